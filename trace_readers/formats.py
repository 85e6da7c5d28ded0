"""The table of formats, and the choice of one by a file's content."""

from hintcache.c_shim.errors import unknown
from hintcache.trace_readers.byte_stream import ByteStream
from hintcache.trace_readers.champsim import ChampSim, CloudSuite
from hintcache.trace_readers.lackey import Lackey
from hintcache.trace_readers.pages import Pages
from hintcache.trace_readers.reader import HEAD, Reader
from hintcache.trace_readers.stream import Stream
from hintcache.trace_readers.table import Table

READERS: tuple[type[Reader], ...] = (
    Stream,
    ChampSim,
    CloudSuite,
    Lackey,
    Table,
    Pages,
)
"""The first that recognises a file reads it, so those with a magic number stand first."""


def named_reader(name: str) -> type[Reader]:
    readers = {reader.format: reader for reader in READERS}
    if reader := readers.get(name.lower().replace("-", "_")):
        return reader
    raise unknown("format", name, readers)


def detected_reader(stream: ByteStream) -> type[Reader]:
    head = stream.peek(HEAD)
    for reader in READERS:
        if reader.recognises(head):
            return reader
    raise stream.failure or stream.error("it is not a trace in any known format")

"""Opens a trace, whatever holds it."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Protocol, TypeAlias

from numpy.typing import NDArray

from hintcache.c_shim.records import Accesses
from hintcache.trace_readers.arrays import Arrays
from hintcache.trace_readers.byte_stream import ByteStream, open_bytes
from hintcache.trace_readers.formats import detected_reader, named_reader
from hintcache.trace_readers.reading import ReaderTrace
from hintcache.trace_readers.trace import ReadOptions
from hintcache.trace_readers.unwrapping import unwrap


class Frame(Protocol):
    """Columns by name, as in a data frame."""

    @property
    def columns(self) -> Any: ...

    def __getitem__(self, name: str, /) -> Any: ...


Source: TypeAlias = (
    str | os.PathLike[str] | Accesses | NDArray[Any] | Sequence[int] | Mapping[str, Any] | Frame
)
"""A path, `-` for standard input, byte addresses, or columns: pc, address, kind, cpu, hint."""

DEFAULTS = ReadOptions()


def open_stream(stream: ByteStream, options: ReadOptions = DEFAULTS) -> ReaderTrace:
    """The trace in a stream of bytes, which it then owns."""
    try:
        named = named_reader(options.format) if options.format else None
        stream = unwrap(stream)
        return ReaderTrace((named or detected_reader(stream))(stream, options))
    except BaseException:
        stream.close()
        raise


def open_trace(source: Source, options: ReadOptions = DEFAULTS) -> ReaderTrace:
    """A file's format and compression are told by its content, never by its name."""
    if isinstance(source, str | os.PathLike):
        return open_stream(open_bytes(source), options)
    return ReaderTrace(Arrays(source, options))

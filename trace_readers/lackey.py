"""The output of `valgrind --tool=lackey --trace-mem=yes`."""

import re
from typing import Any

from hintcache.c_shim.native import lib
from hintcache.trace_readers.byte_stream import ByteStream
from hintcache.trace_readers.reader import HEAD
from hintcache.trace_readers.text import TextReader, sample, shown
from hintcache.trace_readers.trace import ReadOptions

RECORD = re.compile(rb"[ILSM][ \t]+(0x)?[0-9a-fA-F]+, ?\d+$")
START = re.compile(rb"\s*[ILSM][ \t]+\w+(,|\s*$)")


class Lackey(TextReader):
    """Valgrind's own messages and the program's output may stand between the records."""

    format = "lackey"
    level = "program"

    def __init__(self, stream: ByteStream, options: ReadOptions) -> None:
        super().__init__(stream, options)
        fetch = re.search(rb"(?m)^ *I[ \t]+\w+, ?\d", stream.peek(HEAD))
        self.has_instructions = self.has_pcs = fetch is not None

    @classmethod
    def recognises(cls, head: bytes) -> bool:
        return any(map(RECORD.match, sample(head)))

    def parse(self, text: Any, out: Any) -> None:
        lib.hc_parse_lackey(text, out)

    def fault(self, line: bytes) -> str | None:
        return f"{shown(line)} is not a lackey record" if START.match(line) else None

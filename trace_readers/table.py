"""CSV: `pc,address[,type][,hint]`, or any columns under a header."""

from typing import Any

from hintcache.c_shim.native import ffi, lib
from hintcache.trace_readers.byte_stream import ByteStream
from hintcache.trace_readers.columns import HINT_WORDS, NAMES, find_columns, kind_words
from hintcache.trace_readers.reader import HEAD
from hintcache.trace_readers.text import TextReader, sample, shown
from hintcache.trace_readers.trace import ReadOptions


class Table(TextReader):
    format = "csv"
    level = "llc"

    def __init__(self, stream: ByteStream, options: ReadOptions) -> None:
        super().__init__(stream, options)
        rows = [line.decode().lower().split(",") for line in sample(stream.peek(HEAD))]
        places = find_columns(rows[0])
        self.lines_before = int(bool(places))
        places = places or dict(
            zip(("pc", "address", "kind", "hint"), range(len(rows[0])), strict=False)
        )
        self.has_pcs, self.has_hints = "pc" in places, "hint" in places
        self._table = table = ffi.new("hc_table *", [ord(","), len(rows[0])])
        for column, place in places.items():
            table.roles[place] = 1 + list(NAMES).index(column)
            table.notations[place] = lib.HC_PREFIXED_HEX if "x" in rows[-1][place] else 0
        words = [(w.encode(), lib.HC_COLUMN_KIND, v) for w, v in kind_words({"rfo"}).items()]
        words += [(w.encode(), lib.HC_COLUMN_HINT, v) for w, v in HINT_WORDS.items()]
        table.words, table.word_count = words, len(words)

    @classmethod
    def recognises(cls, head: bytes) -> bool:
        return any(b"," in line for line in sample(head)[:1])

    def parse(self, text: Any, out: Any) -> None:
        lib.hc_parse_table(text, out, self._table)

    def fault(self, line: bytes) -> str | None:
        return f"cannot read {shown(line)}"

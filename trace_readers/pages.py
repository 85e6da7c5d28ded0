"""Page ids, one a line or in a named column. An id is any text."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hintcache.c_shim.errors import warn
from hintcache.c_shim.native import lib
from hintcache.c_shim.records import Accesses
from hintcache.trace_readers.arrays import plain_accesses
from hintcache.trace_readers.byte_stream import ByteStream
from hintcache.trace_readers.columns import HINT_WORDS
from hintcache.trace_readers.events import AccessBuffer
from hintcache.trace_readers.layout import Layout, header_layout
from hintcache.trace_readers.numerals import HEX_DIGITS
from hintcache.trace_readers.reader import HEAD, Reader
from hintcache.trace_readers.table import has_header, naming, read_word, row_cells
from hintcache.trace_readers.text import (
    LineError,
    Lines,
    decoded,
    first_lines,
    line_blocks,
    sample,
    shown,
)
from hintcache.trace_readers.text_encoding import CONTROL
from hintcache.trace_readers.trace import ReadOptions

NAMED = 2**63
"""A decimal id below this is its own number. Any other gets the next one from here."""
SKIP = 2**64 - 1
NUMBER = re.compile("0|[1-9][0-9]{0,18}")
COMMENT = re.compile(r"(#|//)(\s|#|$)")


class _Numbers(dict[bytes, int]):
    """The number of the page that each line names, or `SKIP`."""

    def __init__(self, all_numeric: bool) -> None:
        super().__init__()
        self._all_numeric, self._next = all_numeric, NAMED

    def __missing__(self, line: bytes) -> int:
        text = decoded(line).strip()
        # Among ids that are not numbers, #tag can be one.
        if not text or COMMENT.match(text) or (self._all_numeric and text[0] == "#"):
            return SKIP
        self[line] = number = self.of(text[1:-1] if text[0] == text[-1] == '"' else text)
        return number

    def of(self, page: str) -> int:
        if NUMBER.fullmatch(page) and int(page) < NAMED:
            return int(page)
        key = page.encode()
        if key not in self:
            self[key], self._next = self._next, self._next + 1
        return self[key]


class Pages(Reader):
    format = "pages"
    level = "pages"
    has_pcs = False

    def __init__(self, stream: ByteStream, options: ReadOptions) -> None:
        super().__init__(stream, options)
        head = stream.peek(HEAD)
        with naming(stream):
            layout = header_layout(first_lines(head), "page")
        ids = sample(head)
        numeric = [bool(HEX_DIGITS.fullmatch(page.strip('"'))) for page in ids]
        # Among ids that are words, "key" is one more.
        if layout and layout.width == 1 and not all(numeric[layout.lines_before :]):
            layout = None
        self._layout = layout
        self._numbers = _Numbers(any(numeric) and all(numeric[1:]))
        if layout:
            self.has_hints = "hint" in layout.places
            self.layout = f"page from {layout.header[layout.places['page']]!r}"
        elif not options.format:
            self._doubt(ids)

    @classmethod
    def recognises(cls, head: bytes) -> bool:
        return bool(sample(head))

    def _doubt(self, ids: list[str]) -> None:
        name, numeric = self.stream.name, [bool(NUMBER.fullmatch(page)) for page in ids]
        if all(page[:2].lower() == "0x" for page in ids):
            warn(f"{name}: each line is read as a page id; --format csv reads byte addresses")
        elif sum(bool(re.search(r"[\s,;]", page)) for page in ids) > len(ids) / 2:
            warn(
                f"{name}: it is in no other known format, so each whole line, such as "
                f"{shown(ids[0])}, is read as a page id; --format pages confirms that"
            )
        elif len(ids) > 20 and not all(numeric) and sum(numeric) > 0.9 * len(ids):
            odd = ids[numeric.index(False)]
            warn(f"{name}: {shown(odd)} is read as a page id, though most others are numbers")

    def batches(self) -> Iterator[Accesses]:
        layout, buffer, count = self._layout, AccessBuffer(), 0
        for block in line_blocks(self.stream):
            lines = Lines(block, count)
            while layout and lines and lines.text.line < layout.lines_before:
                lines.pop()
            while not layout or layout.width == 1:
                lib.hc_parse_pages(lines.text, buffer.out)
                if not buffer.out.count:
                    break
                yield buffer.take()
            rest, count = lines.data[lines.text.offset :], lines.text.line
            binary = CONTROL.search(rest)
            rows = rest[: binary.start() if binary else None].split(b"\n")[:-1]
            yield (
                self._table(rows, count, layout) if layout and layout.width > 1 else self._ids(rows)
            )
            count += len(rows)
            if binary:
                raise self.stream.damaged(
                    f"line {count + 1} is corrupt: the text turns to binary data"
                )

    def _ids(self, rows: list[bytes]) -> Accesses:
        pages = np.fromiter(map(self._numbers.__getitem__, rows), np.uint64, len(rows))
        return plain_accesses(pages[pages != np.uint64(SKIP)])

    def _table(self, rows: list[bytes], first: int, layout: Layout) -> Accesses:
        pages, hints = [], []
        for number, row in enumerate(rows, first + 1):
            try:
                if not (cells := row_cells(decoded(row), layout)):
                    continue
                if not (page := cells[layout.places["page"]]):
                    raise LineError("the page is empty")
                pages.append(self._numbers.of(page))
                if self.has_hints:
                    hints.append(read_word("hint", cells[layout.places["hint"]], HINT_WORDS))
            except LineError as error:
                raise self.stream.error(f"line {number}: {error}") from None
        accesses = plain_accesses(np.array(pages, np.uint64))
        return replace(accesses, hint=np.array(hints, np.uint8)) if self.has_hints else accesses


class PageTable(Pages):
    """A table whose header names a column of pages. It is tried before the other texts."""

    @classmethod
    def recognises(cls, head: bytes) -> bool:
        return has_header(head, "page")

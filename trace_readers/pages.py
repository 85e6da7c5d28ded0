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
from hintcache.trace_readers.layout import Layout, header_layout, rows_from, split
from hintcache.trace_readers.numerals import HEX_DIGITS
from hintcache.trace_readers.reader import HEAD, Reader
from hintcache.trace_readers.table import has_header, naming, read_word, row_cells
from hintcache.trace_readers.text import (
    TURNS_BINARY,
    LineError,
    Lines,
    decoded,
    first_lines,
    is_comment,
    line_blocks,
    shown,
)
from hintcache.trace_readers.text_encoding import CONTROL
from hintcache.trace_readers.trace import ReadOptions

NAMED = 2**63
"""A decimal id below this is its own number. Any other gets the next one from here."""
SKIP = 2**64 - 1
NUMBER = re.compile("0|[1-9][0-9]{0,18}")
COMMENT = re.compile(r"(#|//)(\s|#|$)")
ROUNDED = re.compile(r"\d([.,]\d{1,9})?E\+[12]\d")
MAX_TITLE = 3


class _Numbers(dict[bytes, int]):
    """The number of the page that each line names, or `SKIP`."""

    def __init__(self, all_numeric: bool) -> None:
        super().__init__()
        self._all_numeric, self._next = all_numeric, NAMED

    def __missing__(self, line: bytes) -> int:
        if line.isalnum() and not line.isdigit():
            return self._new(line)
        text = decoded(line).strip()
        # Among ids that are not numbers, #tag can be one.
        if (
            not text
            or COMMENT.match(text)
            or (self._all_numeric and text[0] == "#" and is_comment(text))
        ):
            return SKIP
        self[line] = number = self.of(text[1:-1] if text[0] == text[-1] == '"' else text)
        return number

    def of(self, page: str) -> int:
        if NUMBER.fullmatch(page) and int(page) < NAMED:
            return int(page)
        key = page.encode()
        return self[key] if key in self else self._new(key)

    def _new(self, key: bytes) -> int:
        self[key], self._next = self._next, self._next + 1
        return self[key]


class Pages(Reader):
    """Naming the format settles every doubt: each line is then an id."""

    format = "pages"
    level = "pages"
    has_pcs = False

    def __init__(self, stream: ByteStream, options: ReadOptions) -> None:
        super().__init__(stream, options)
        lines, self._table_layout = first_lines(stream.peek(HEAD)), None
        with naming(stream):
            layout = header_layout(lines, "page")
            self._lines_before = layout.lines_before if layout else 0
            ids = [line.strip(' \t"') for line in rows_from(lines, self._lines_before)]
            if layout and layout.width > 1:
                self._table_layout, place = layout, layout.places["page"]
                self.has_hints = "hint" in layout.places
                self.layout = f"page from {layout.header[place]!r}"
                rows = (
                    split(row, layout.delimiter) for row in rows_from(lines, layout.lines_before)
                )
                ids = [row[place] for row in rows if len(row) > place]
        numeric = [bool(HEX_DIGITS.fullmatch(page)) for page in ids]
        if layout and layout.width == 1 and not all(numeric):
            self._lines_before = 0  # among ids that are words, "key" is one more
        self._numbers = _Numbers(any(numeric) and all(numeric[MAX_TITLE:] or numeric))
        if not layout and ids[1:] and ids[0].lower() == "id" and all(numeric[1:]):
            self._lines_before = 1 + [line.strip(' \t"') for line in lines].index(ids[0])
        elif ids and not options.format:
            self._doubt(lines, ids, named=layout is not None)

    @classmethod
    def recognises(cls, head: bytes) -> bool:
        return any(
            line.strip() and not re.match(r"\s*(#|//\s)", line) for line in first_lines(head)
        )

    def _doubt(self, lines: list[str], ids: list[str], named: bool) -> None:
        odd = [page for page in ids if not NUMBER.fullmatch(page)]
        rounded = next(filter(ROUNDED.fullmatch, odd), None)
        if rounded:
            raise self.stream.error(
                f"the page {shown(rounded)} has been rounded by a spreadsheet; export it again "
                "with that column as text"
            )
        if odd and len(ids) > 20 and len(odd) < len(ids) / 10:
            doubt = f"{shown(odd[0])} is read as a page id, though most others are numbers"
            if not named and odd == ids[: min(len(odd), MAX_TITLE)] and len(set(odd)) == len(odd):
                self._lines_before = 1 + [line.strip(' \t"') for line in lines].index(odd[-1])
                doubt = f"{shown(odd[0])} is taken for a title; --format pages reads it as an id"
        elif named:
            return
        elif all(page[:2].lower() == "0x" for page in ids):
            doubt = "each line is read as a page id; --format csv reads byte addresses"
        elif sum(bool(re.search(r"[\s,;]", page)) for page in ids) > len(ids) / 2:
            doubt = (
                f"it is in no other known format, so each whole line, such as {shown(ids[0])}, is "
                "read as a page id; --format pages confirms that"
            )
        else:
            return
        warn(f"{self.stream.name}: {doubt}")

    def batches(self) -> Iterator[Accesses]:
        layout, buffer, count = self._table_layout, AccessBuffer(), 0
        for block in line_blocks(self.stream):
            lines = Lines(block, count)
            lines.skip_to(self._lines_before)
            while not layout:
                lib.hc_parse_pages(lines.text, buffer.out)
                if not buffer.out.count:
                    break
                yield buffer.take()
            rest, count = lines.data[lines.text.offset :], lines.text.line
            binary = CONTROL.search(rest)
            rows = rest[: binary.start() if binary else None].split(b"\n")[:-1]
            yield self._table(rows, count, layout) if layout else self._ids(rows)
            count += len(rows)
            if binary:
                raise self.stream.damaged(f"line {count + 1} {TURNS_BINARY}")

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

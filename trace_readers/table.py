"""CSV and its relatives: `pc,address[,type][,hint]`, or any columns under a header."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from hintcache.c_shim.errors import HintcacheError, warn
from hintcache.c_shim.native import ffi, lib
from hintcache.trace_readers.arrays import WIDE
from hintcache.trace_readers.byte_stream import ByteStream
from hintcache.trace_readers.columns import HINT_WORDS, kind_words
from hintcache.trace_readers.layout import (
    Layout,
    bare_layout,
    bare_table,
    header_layout,
    is_row,
    is_value,
    rows_from,
    split,
)
from hintcache.trace_readers.numerals import (
    DECIMAL,
    DESCRIPTIONS,
    choose_notations,
    read_number,
)
from hintcache.trace_readers.reader import HEAD
from hintcache.trace_readers.text import LineError, TextReader, decoded, first_lines, shown
from hintcache.trace_readers.trace import ReadOptions

MAX_COLUMNS: int = lib.HC_MAX_COLUMNS
ROLES = {
    "pc": lib.HC_COLUMN_PC,
    "address": lib.HC_COLUMN_ADDRESS,
    "kind": lib.HC_COLUMN_KIND,
    "cpu": lib.HC_COLUMN_CPU,
    "hint": lib.HC_COLUMN_HINT,
}
LINE_START = re.compile("[048cC]0$")
EXPECTED = {"kind": "LOAD, RFO, PREFETCH, WRITEBACK, TRANSLATION, R, W or 0 to 4", "hint": "0 or 1"}


@contextmanager
def naming(stream: ByteStream) -> Iterator[None]:
    """Puts the file's name before an error about its layout."""
    try:
        yield
    except (HintcacheError, LineError) as error:
        raise stream.error(str(error)) from None


def has_header(head: bytes, key: str) -> bool:
    try:
        return header_layout(first_lines(head), key) is not None
    except (HintcacheError, LineError):
        return True  # a faulty one, which the reader will explain


def read_word(column: str, cell: str, words: dict[str, int]) -> int:
    """A kind or a hint. NumPy's savetxt writes 1 as 1.000000000000000000e+00."""
    word = re.sub(r"^\+?0*(\d)([.,]0*)?(e\+0+)?$|^\w+(?:\.|::)(?=[a-z])", r"\1", cell.lower())
    if word not in words:
        raise LineError(f"the {column} is {shown(cell)}; it must be {EXPECTED[column]}")
    return words[word]


def row_cells(line: str, layout: Layout) -> list[str]:
    """The cells of a row; none of an empty row, or of the header again in joined files."""
    cells = split(line, layout.delimiter) if is_row(line) else []
    if not cells or cells == layout.header:
        return []
    if line.count('"') % 2:
        raise LineError(f"a quote in {shown(line)} is not closed on its line")
    count = len(cells)
    if layout.delimiter != " " and count < layout.width:
        count = min(len(split(f"{line}{layout.delimiter}.", layout.delimiter)) - 1, layout.width)
    if count != layout.width:
        source = "the header" if layout.header else "the first row"
        raise LineError(
            f"{shown(line)} has {count} column{'s' * (count != 1)}, and {source} has {layout.width}"
        )
    return cells + [""] * (count - len(cells))


def _kinds_seen(kinds: list[str], pcs: list[str], head: bytes) -> set[str]:
    """The words that tell what WRITE means. The first rows may lack them."""
    seen = set(kinds)
    if "write" not in seen or seen & {"rfo", "read"}:
        return seen
    seen |= {word for word in ("rfo", "load") if word.encode() in head.lower()}
    # ChampSim's writebacks have no PC.
    if any(kind == "write" and pc.strip("0xX") for kind, pc in zip(kinds, pcs, strict=False)):
        seen.add("read")
    return seen


class Table(TextReader):
    format = "csv"
    level = "llc"

    def __init__(self, stream: ByteStream, options: ReadOptions) -> None:
        super().__init__(stream, options)
        head = stream.peek(HEAD)
        with naming(stream):
            self._layout = layout = self.find_layout(first_lines(head))
            if layout.width > MAX_COLUMNS:
                raise LineError(f"it has more columns than the limit of {MAX_COLUMNS:,}")
            cells = self._columns(list(rows_from(first_lines(head), layout.lines_before)))
        self.lines_before, self.has_hints = layout.lines_before, "hint" in cells
        numbers = {column: cells[column] for column in cells if column in WIDE}
        if any(all(c.isdigit() or c == "0x0" for c in column) for column in numbers.values()):
            self._add_later_cells(head, numbers)
        self._notations = choose_notations(stream, numbers, options.base)
        self.has_pcs = "pc" in cells and (
            any(cell.strip("0xX") for cell in cells["pc"]) or len(cells["pc"]) == 0
        )
        kinds = [cell.lower() for cell in cells.get("kind", ())]
        if not layout.header:
            self._doubt_order(cells)
        seen = _kinds_seen(kinds, cells.get("pc", []), head)
        self._words = {"kind": kind_words(seen), "hint": HINT_WORDS}
        self._table = self._new_table(Counter(kinds))
        self.layout = ", ".join(map(self._describe, layout.places))

    def find_layout(self, lines: Sequence[str]) -> Layout:
        return header_layout(lines, "address") or bare_layout(lines)

    @classmethod
    def recognises(cls, head: bytes) -> bool:
        return has_header(head, "address")

    def _columns(self, lines: Sequence[str]) -> dict[str, list[str]]:
        layout = self._layout
        rows = [split(line, layout.delimiter) for line in lines]
        rows = [row for row in rows if row != layout.header]
        return {
            column: [row[place] for row in rows if len(row) > place]
            for column, place in layout.places.items()
        }

    def _add_later_cells(self, head: bytes, numbers: dict[str, list[str]]) -> None:
        """Digits alone may be hex whose first letter comes later, and PCs may be 0 at first."""
        lines = head.split(b"\n")[len(first_lines(head)) : -1]
        some = [line for line in map(decoded, lines[:: len(lines) // 500 + 1]) if is_row(line)]
        with naming(self.stream):
            later = self._columns(some)
        for column, cells in numbers.items():
            cells += later[column]

    def _doubt_order(self, cells: dict[str, list[str]]) -> None:
        """Warns where a table without a header seems not to be `pc,address[,type][,hint]`."""
        kinds = set(cells.get("kind", ())) if self._layout.width == 3 else set()
        if kinds and (kinds <= {"0", "1"} or kinds <= {"1", "2", "4"}):
            warn(
                f"{self.stream.name}: the third column is read as the type; if it holds hints or "
                "sizes, add a header such as pc,address,hint"
            )
        pcs, addresses = set(cells.get("pc", ())), set(cells.get("address", ()))
        aligned = [all(map(LINE_START.search, column)) for column in (pcs, addresses)]
        if len(pcs) >= 16 and (aligned == [True, False] or len(pcs) > 4 * len(addresses)):
            warn(
                f"{self.stream.name}: the first column is read as the PC, but looks more like the "
                "address; a header such as address,pc settles it"
            )

    def _describe(self, column: str) -> str:
        place, header = self._layout.places[column], self._layout.header
        source = repr(header[place]) if header else f"column {place + 1}"
        base = f" ({DESCRIPTIONS[self._notations[column]]})" if column in self._notations else ""
        return f"{column} from {source}{base}"

    def _new_table(self, frequency: Counter[str]) -> Any:
        table = ffi.new("hc_table *", [ord(self._layout.delimiter), self._layout.width])
        for column, place in self._layout.places.items():
            table.roles[place] = ROLES[column]
            table.notations[place] = self._notations.get(column, DECIMAL)
        # The parser tries the words in order.
        frequency.update(dict.fromkeys(HINT_WORDS, 1))
        words = [
            (word.encode(), ROLES[column], value)
            for column, values in self._words.items()
            if column in self._layout.places
            for word, value in values.items()
        ]
        table.words = sorted(words, key=lambda word: -frequency[word[0].decode()])
        table.word_count = len(words)
        return table

    def parse(self, text: Any, out: Any) -> None:
        lib.hc_parse_table(text, out, self._table)

    def mend(self, line: str) -> str:
        if not (cells := row_cells(line, self._layout)):
            return ""
        plain = ["0"] * len(cells)
        for column, place in self._layout.places.items():
            notation = self._notations.get(column, DECIMAL)
            if column in self._words:
                value = read_word(column, cells[place], self._words[column])
            else:
                value = read_number(
                    column, cells[place], notation, 255 if column == "cpu" else 2**64 - 1
                )
            plain[place] = str(value) if notation == DECIMAL else hex(value)
        return self._layout.delimiter.join(plain)


class BareTable(Table):
    """A table that no header marks as one. It is tried after the formats that are tables too."""

    @classmethod
    def recognises(cls, head: bytes) -> bool:
        lines = first_lines(head)
        try:
            delimiter, start = bare_table(lines)
            rows = [split(line, delimiter) for line in rows_from(lines[: start + 50], start)]
        except LineError:
            return False
        tabular = sum(
            sum(map(is_value, row)) > 1 or (len(row) > 1 and any(c[:2] == "0x" for c in row))
            for row in rows
        )
        return tabular > 0 and tabular >= len(rows) / 2

"""From a name or a line of the source to its addresses in a binary."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np

from hintcache.trace_readers.binary import Binary
from hintcache.trace_readers.dwarf import Table, Unit
from hintcache.trace_readers.dwarf_functions import INLINED
from hintcache.trace_readers.elf_names import spellings
from hintcache.trace_readers.elf_symbols import Symbols

OWN_LINE = 1 << 32
"""The closeness of an instruction's own line, which exceeds that of any call around it."""


class Extent(NamedTuple):
    """Addresses in memory."""

    closeness: int
    """Where extents overlap, the greater says more exactly what the code or the data is."""
    start: int
    end: int


class SourceIndex:
    def __init__(self, binary: Binary) -> None:
        self.binary = binary

    def function(self, name: str) -> Iterator[Extent]:
        """Its copies, inlined or not, each with all that is inlined into it."""
        symbols = self.binary.function_symbols
        for index in self._function_symbols.get(name, ()):
            yield self._placed(0, *symbols.extent(index))
        for full_name in self._spelt.get(name, ()):
            for unit, span in self._functions[full_name]:
                start, end, entry = unit.spans[span].item()
                yield self._placed(2 * int(unit.entries["depth"][entry]), start, end)

    def lines(self, file: str, first: int, last: int) -> Iterator[Extent]:
        """Their code, and that of the calls that are inlined there."""
        for unit in self._units:
            for start, end, *_ in unit.rows[_on_lines(unit, unit.rows, file, first, last)].tolist():
                yield self._placed(OWN_LINE, start, end)
            entries = unit.entries[unit.spans["entry"]]
            calls = np.flatnonzero(entries["tag"] == INLINED)
            for span in calls[_on_lines(unit, entries[calls], file, first, last)].tolist():
                start, end, _ = unit.spans[span].item()
                yield self._placed(2 * int(entries["depth"][span]) - 1, start, end)

    def data(self, name: str) -> Iterator[Extent]:
        for index in self._object_symbols.get(name, ()):
            start, end = self.binary.object_symbols.extent(index)
            yield self._placed(end - start, start, end)

    def names(self, of_functions: bool) -> Iterable[str]:
        return {*self._function_symbols, *self._spelt} if of_functions else self._object_symbols

    @property
    def has_lines(self) -> bool:
        return any(len(unit.rows) for unit in self._units)

    @property
    def _units(self) -> list[Unit]:
        return [unit for unit in self.binary.functions.dwarf.units if len(unit.extent)]

    @cached_property
    def _functions(self) -> dict[str, list[tuple[Unit, int]]]:
        found = defaultdict[str, list[tuple[Unit, int]]](list)
        for unit in self._units:
            for span, entry in enumerate(unit.spans["entry"].tolist()):
                if name := self.binary.functions.name(unit, entry):
                    found[name].append((unit, span))
        return found

    @cached_property
    def _spelt(self) -> dict[str, list[str]]:
        names = list(self._functions)
        return {key: [names[i] for i in found] for key, found in _by_spelling(names).items()}

    @cached_property
    def _function_symbols(self) -> dict[str, list[int]]:
        return _by_spelling(_names(self.binary.function_symbols))

    @cached_property
    def _object_symbols(self) -> dict[str, list[int]]:
        return _by_spelling(_names(self.binary.object_symbols))

    def _placed(self, closeness: int, start: int, end: int) -> Extent:
        start, end = (
            min(max(edge, self.binary.elf.start), self.binary.elf.end) for edge in (start, end)
        )
        return Extent(closeness, start + self.binary.bias, end + self.binary.bias)


def _names(symbols: Symbols) -> Iterator[str]:
    return map(symbols.name, range(len(symbols)))


def _by_spelling(names: Iterable[str]) -> dict[str, list[int]]:
    found = defaultdict[str, list[int]](list)
    for index, name in enumerate(names):
        for spelling in spellings(name):
            found[spelling].append(index)
    return found


def _on_lines(unit: Unit, rows: Table, file: str, first: int, last: int) -> Table:
    """The indexes of the rows on those lines of a file whose path ends in `file`."""
    found = np.flatnonzero((first <= rows["line"]) & (rows["line"] <= last))
    ending, files = str(PurePosixPath("/", file)), rows["file"][found]
    numbers = [n for n in set(files.tolist()) if f"/{unit.path(n)}".endswith(ending)]
    return found[np.isin(files, numbers)]

"""The DWARF information of one file. A unit is read only when something in it is asked for."""

import posixpath
from bisect import bisect_right
from functools import cached_property
from io import BytesIO
from typing import Any

import numpy as np
from elftools.dwarf.structs import DWARFStructs
from numpy.typing import NDArray

from hintcache.c_shim.errors import HintcacheError
from hintcache.c_shim.native import ffi, lib
from hintcache.trace_readers.elf import Elf
from hintcache.trace_readers.elf_debug import shared_debug_file
from hintcache.trace_readers.elf_names import text_at

Table = NDArray[Any]
ENTRY = np.dtype(
    [(name, "u8") for name in ("offset", "origin", "name", "linkage_name")]
    + [(name, "u4") for name in ("parent", "tag", "depth", "file", "line", "has_file")]
)
SPAN = np.dtype([("start", "u8"), ("end", "u8"), ("entry", "u8")])
ROW = np.dtype([("start", "u8"), ("end", "u8"), ("file", "u4"), ("line", "u4")])
"""`hc_dwarf_entry`, `hc_dwarf_span` and `hc_dwarf_row`."""

C_SECTIONS = ("info", "abbrev", "addr", "str_offsets", "ranges", "rnglists", "line")
STRINGS = {lib.HC_IN_INFO: "info", lib.HC_IN_STR: "str", lib.HC_IN_LINE_STR: "line_str"}
STRING_FORMS = {
    "DW_FORM_strp": lib.HC_IN_STR,
    "DW_FORM_line_strp": lib.HC_IN_LINE_STR,
    "DW_FORM_GNU_strp_alt": lib.HC_IN_SHARED_STR,
    "DW_FORM_strp_sup": lib.HC_IN_SHARED_STR,
}
PLACE = 1 << 60
"""A reference is its place times this, plus an offset."""


class Dwarf:
    def __init__(self, elf: Elf) -> None:
        self.elf = elf
        names = (*C_SECTIONS, "str", "line_str")
        self.sections = {name: elf.section(f".debug_{name}") for name in names}
        data = [self.sections[name] for name in C_SECTIONS]
        code = elf.code_regions
        self.native = ffi.new(
            "hc_dwarf *",
            [
                *((ffi.from_buffer("uint8_t[]", each), len(each)) for each in data),
                min((region.start for region in code), default=0),
                max((region.end for region in code), default=0),
                not elf.little_endian,
            ],
        )
        self.units: list[Unit] = []
        offset = 0
        while offset < len(self.sections["info"]):
            self.units.append(Unit(self, offset))
            offset = self.units[-1].end

    @cached_property
    def shared(self) -> "Dwarf | None":
        elf = shared_debug_file(self.elf)
        return Dwarf(elf) if elf else None

    def string(self, reference: int) -> str | None:
        place, offset = divmod(reference, PLACE)
        if place == lib.HC_IN_SHARED_STR:
            return self.shared.string(lib.HC_IN_STR * PLACE + offset) if self.shared else None
        try:
            return text_at(self.sections[STRINGS[place]], offset) if place else None
        except (KeyError, ValueError):
            raise self.elf.damaged(f"there is no DWARF string at {offset:#x}") from None

    def entry(self, reference: int) -> "tuple[Unit, int] | None":
        """The unit and the index of the entry that another refers to."""
        place, offset = divmod(reference, PLACE)
        if place == lib.HC_IN_SHARED_INFO:
            return self.shared.entry(lib.HC_IN_INFO * PLACE + offset) if self.shared else None
        if place != lib.HC_IN_INFO or not self.units:
            return None
        unit = self.units[bisect_right(self.units, offset, key=lambda unit: unit.offset) - 1]
        index = unit.indexes.get(offset)
        return None if index is None else (unit, index)


class Unit:
    """What one run of the compiler produced. At first only its extent in the code is known."""

    def __init__(self, dwarf: Dwarf, offset: int) -> None:
        self.dwarf, self.offset = dwarf, offset
        out, self._top, self.extent = self._read(whole=False)
        self.end: int = out.end
        self._line_program: int | None = out.line_program if out.has_lines else None
        self._address_size: int = out.address_size

    @property
    def entries(self) -> Table:
        """In the order of the file, so that each comes after those that enclose it."""
        return self._whole[0]

    @property
    def spans(self) -> Table:
        """Of its functions and inlined calls."""
        return self._whole[1]

    @cached_property
    def indexes(self) -> dict[int, int]:
        return {offset: index for index, offset in enumerate(self.entries["offset"].tolist())}

    @cached_property
    def rows(self) -> Table:
        """Its line table, without the code that has no line."""
        rows = np.empty(0, ROW)
        while self._line_program is not None:
            room = ffi.from_buffer("hc_dwarf_row[]", rows)
            count = lib.hc_dwarf_read_lines(self.dwarf.native, self._line_program, room, len(rows))
            if count < 0:
                raise self._damaged("line table")
            if count == len(rows):
                break
            rows = np.empty(count, ROW)
        return rows[rows["line"] > 0]

    @cached_property
    def files(self) -> dict[int, str]:
        """The paths of its source files, by their numbers."""
        if self._line_program is None:
            return {}
        folder = self.dwarf.string(int(self._top["linkage_name"][0])) or ""
        with self.dwarf.elf.reading(f"the files of the DWARF unit at {self.offset:#x}"):
            header = self._line_header(self._line_program)
            if header.version >= 5:
                folders = self._paths(header.directories, header.directory_entry_format)
                names = self._paths(header.file_names, header.file_name_entry_format)
                places = [file.get("DW_LNCT_directory_index", 0) for file in header.file_names]
                # The first folder is the unit's own, and the others are relative to it.
                folder, folders[0] = folders[0] or folder, ""
            else:
                folders = ["", *(_text(each) for each in header.include_directory)]
                names = [_text(file.name) for file in header.file_entry]
                places = [file.dir_index for file in header.file_entry]
            paths = (
                posixpath.normpath(posixpath.join(folder, folders[place], name))
                for place, name in zip(places, names, strict=True)
            )
            return dict(enumerate(paths, 0 if header.version >= 5 else 1))

    @cached_property
    def _whole(self) -> tuple[Table, Table]:
        _, entries, spans = self._read(whole=True)
        return entries, spans[spans["entry"] > 0]

    def _read(self, whole: bool) -> tuple[Any, Table, Table]:
        capacity = (self.end - self.offset) // 32 + 1 if whole else 4
        while True:
            entries, spans = np.empty(capacity, ENTRY), np.empty(capacity, SPAN)
            room = (
                ffi.from_buffer("hc_dwarf_entry[]", entries),
                ffi.from_buffer("hc_dwarf_span[]", spans),
            )
            out = ffi.new("hc_dwarf_unit *", [*room, capacity])
            if not lib.hc_dwarf_read_unit(self.dwarf.native, self.offset, whole, out):
                raise self._damaged("entries")
            if max(out.entry_count, out.span_count) <= capacity:
                return out, entries[: out.entry_count].copy(), spans[: out.span_count].copy()
            capacity = max(out.entry_count, out.span_count)

    def _line_header(self, offset: int) -> Any:
        stream = BytesIO(self.dwarf.sections["line"])
        stream.seek(offset)
        wide = stream.read(4) == b"\xff" * 4
        stream.seek(offset)
        little = self.dwarf.elf.little_endian
        structs: Any = DWARFStructs(little, 64 if wide else 32, self._address_size)
        return structs.Dwarf_lineprog_header.parse_stream(stream)

    def _paths(self, entries: list[Any], layout: list[Any]) -> list[str]:
        form = next((f.form for f in layout if f.content_type == "DW_LNCT_path"), None)
        paths = [entry["DW_LNCT_path"] for entry in entries]
        if form == "DW_FORM_string":
            return [_text(path) for path in paths]
        return [self.dwarf.string(STRING_FORMS[str(form)] * PLACE + path) or "" for path in paths]

    def _damaged(self, part: str) -> HintcacheError:
        return self.dwarf.elf.damaged(
            f"cannot read the {part} of the DWARF unit at {self.offset:#x}"
        )


def _text(name: bytes) -> str:
    return name.decode(errors="backslashreplace")

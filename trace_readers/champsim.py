"""ChampSim's instruction traces: 64-byte records, and CloudSuite's of 96 bytes."""

from collections.abc import Iterator

import numpy as np

from hintcache.c_shim.native import ffi, lib
from hintcache.trace_readers.events import EventBuffer, Events
from hintcache.trace_readers.reader import Reader

SIZES = (64, 96, *range(16, 264, 8))
"""The two record sizes, and then those that a changed tracer might write."""


def _fits(data: bytes, size: int) -> bool:
    """Whether records of `size` bytes begin as ChampSim's do: with a PC and two flags."""
    count = min(len(data) // size, 48)
    words = np.frombuffer(data, "<u8", count * size // 8).reshape(count, size // 8)
    pcs = np.count_nonzero(words[:, 0])
    return bool(count and pcs > 0.75 * count and not (words[:, 1] & np.uint64(0xFEFE)).any())


def record_size(data: bytes) -> int | None:
    """The likely size of the records that `data` starts with."""
    return next((size for size in SIZES if _fits(data, size)), None)


class ChampSim(Reader):
    format = "champsim"
    level = "program"
    has_instructions = True
    splits_instructions = False
    size = 64

    @classmethod
    def recognises(cls, head: bytes) -> bool:
        return record_size(head) == cls.size

    def batches(self) -> Iterator[Events]:
        buffer, count = EventBuffer(), 0
        for records in self.stream.records(self.size):
            taken = lib.hc_parse_champsim(
                ffi.from_buffer("uint8_t[]", records),
                len(records) // self.size,
                self.size == 96,
                self.options.line_shift,
                buffer.out,
            )
            count += taken
            yield buffer.take()
            if taken * self.size < len(records):
                raise self.stream.damaged(f"record {count + 1} is not a ChampSim record")


class CloudSuite(ChampSim):
    format = "cloudsuite"
    size = 96

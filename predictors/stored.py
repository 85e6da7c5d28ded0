"""Hints that were made beforehand: a file or an array."""

from dataclasses import dataclass

from hintcache.c_shim.records import Bytes


@dataclass(frozen=True, eq=False)
class StoredHints:
    """One hint for each access of the LLC, the warm-up included."""

    name: str
    bits: Bytes

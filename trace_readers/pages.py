"""One page id a line. An id is any text, and pages are numbered as they first appear."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count

import numpy as np

from hintcache.c_shim.records import Accesses
from hintcache.trace_readers.arrays import plain_accesses
from hintcache.trace_readers.reader import Reader
from hintcache.trace_readers.text import line_blocks, sample


class Pages(Reader):
    format = "pages"
    level = "pages"
    has_pcs = False

    @classmethod
    def recognises(cls, head: bytes) -> bool:
        return bool(sample(head))

    def batches(self) -> Iterator[Accesses]:
        numbers: dict[bytes, int] = defaultdict(count().__next__)
        for block in line_blocks(self.stream):
            ids = filter(None, map(bytes.strip, block.split(b"\n")))
            yield plain_accesses(np.fromiter(map(numbers.__getitem__, ids), np.uint64))

"""Files of hints: one bit for each access of the LLC."""

import io
import os
from contextlib import closing

import numpy as np

from hintcache.c_shim.records import Bytes
from hintcache.trace_readers.arrays import checked_column
from hintcache.trace_readers.byte_stream import open_bytes
from hintcache.trace_readers.unwrapping import unwrap


def read_hints(path: str | os.PathLike[str]) -> Bytes:
    """The hints in a `.npy` file or a text."""
    with closing(open_bytes(path)) as stream:
        data = b"".join(unwrap(stream))
    values = np.load(io.BytesIO(data)) if data.startswith(b"\x93NUMPY") else data.split()
    return checked_column("hint", values)

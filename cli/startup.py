"""Shortens the start and the end of a command."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def lasting_imports() -> Iterator[None]:
    """The collector leaves what these imports make alone, now and at exit. No user code may run."""
    first = not gc.get_freeze_count()
    gc.disable()
    try:
        yield
    finally:
        if first:
            gc.freeze()
        gc.enable()

"""Prints where the shim is. Simulators that are already built run this module by its name."""

from pathlib import Path

SHIM = Path(__file__).with_name("libhintcache.champsim.so")

if __name__ == "__main__":
    import os
    import sys

    sys.stdout.buffer.write(b"\n" + os.fsencode(SHIM) + b"\n")

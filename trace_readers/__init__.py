"""Bytes to chunks of accesses, one format a file; the L1/L2 filter; ELF symbols."""

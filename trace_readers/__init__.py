"""Bytes to chunks of accesses, one format a file, and the L1/L2 filter."""

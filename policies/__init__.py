"""Eviction policies, one a file, each beside its C twin."""

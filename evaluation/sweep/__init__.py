"""Grids of experiments on many cores, and the store of their rows. Start at sweep.py."""

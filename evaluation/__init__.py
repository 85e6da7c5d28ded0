"""Runs and their results, error counts and bounds, adversaries, sweeps and reports."""

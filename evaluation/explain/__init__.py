"""The code and the data behind the misses, and static hints for them. Start at explain.py."""

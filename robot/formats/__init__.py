"""Bytes to a `Log`. `reader.py` is the way in, and each format has a folder."""

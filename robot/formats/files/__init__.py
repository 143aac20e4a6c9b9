"""A file before its format is known: its kind, its packing and its code page."""

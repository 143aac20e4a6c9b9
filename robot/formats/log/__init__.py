"""What a log is, whatever its format: its QSOs, its exchange and its header."""

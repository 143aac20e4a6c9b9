"""Logs that are kept as tables: CSV, workbooks, and columns that were typed as text."""

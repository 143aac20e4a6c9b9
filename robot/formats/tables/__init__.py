"""Logs that are kept as tables: CSV and workbooks."""

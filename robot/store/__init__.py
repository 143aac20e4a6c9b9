"""The robot's SQLite database. Facts are only appended, and results are derived from them."""

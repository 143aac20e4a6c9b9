"""Cabrillo 2 and 3. Tidy lines are read in bulk or quickly, and typed ones with care."""

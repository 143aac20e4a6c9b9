"""Changing a club's contest files for it, as the desk and the first run do."""

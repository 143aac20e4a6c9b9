"""The pages that `logrobot start` adds to the desk: the first run, the settings, and old logs.

Whatever needs several answers is a series of pages. `visit.py` lists the series.
"""

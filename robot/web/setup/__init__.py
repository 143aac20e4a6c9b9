"""The pages that `logrobot start` adds to the desk: the first run, the settings, and old logs."""

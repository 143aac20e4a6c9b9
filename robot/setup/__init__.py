"""Setting a robot up, for `logrobot init` and for the first run in the browser alike."""

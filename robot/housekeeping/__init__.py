"""Looking after a club's data: exporting and erasing it, for the shell and the browser alike."""

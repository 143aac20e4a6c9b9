"""The committee's desk: the pages that do in a browser all that mail and the command line do."""

"""The committee's desk: the door of the browser to all that mail and the command line do."""

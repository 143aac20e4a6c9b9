"""The committee's commands, the same by mail, at the desk and at the command line."""

"""The committee's verbs, the same by mail and at the command line."""

"""The checks before anything that cannot be taken back: rehearsing it, and asking a member."""

"""Runs an amateur radio contest from the club's mailbox to the diplomas."""

__version__ = "1.2.0"

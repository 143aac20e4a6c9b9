"""Logs that were pasted or typed into a word processor's document."""

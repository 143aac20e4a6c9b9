"""Work on plain text: the Serbian scripts, text from outside, and translated messages."""

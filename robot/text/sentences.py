"""Finds where a sentence ends."""

import re


def first_sentence(text: str) -> str:
    """The first sentence, without its full stop. The dot in a date like "17. jula" ends none."""
    ends = (stop.start() for stop in re.finditer(r"\. (?=(.))", text) if not stop[1].islower())
    return text[: next(ends, None)].rstrip(".")

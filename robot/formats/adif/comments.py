"""Finds the exchange in a QSO's comment, since general loggers have no other place for it."""

import re
from collections import Counter
from collections.abc import Sequence

from robot.formats.conversion.records import Record
from robot.formats.conversion.words import is_own_series
from robot.formats.log.exchange import Layout

COMMENTS = ("COMMENT", "NOTES", "APP_N1MM_MISCTEXT")
SENT_PART = "{} (1)"  # the name of what is taken out of a comment as sent
_LABEL = re.compile(r"(SENT|SNT|TX|STX|S|RCVD|RECV|RECEIVED|RX|SRX|R|NR|EXCH)[:=]|SENT|RCVD")
_TELLING = 3  # QSOs


def tidy_comments(records: Sequence[Record], layout: Layout) -> None:
    """Cleans the records' comments in place, so that they hold only what was received.

    The words that all of them have, such as the contest's name, are dropped. What was sent is moved
    to a cell of its own.
    """
    for name in COMMENTS:
        own = [record for record in records if name in record.cells]
        cells = [_words(record.cells[name]) for record in own]
        if len(own) < _TELLING:
            continue
        counts = Counter(word for words in cells for word in set(words))
        titles = {word for word, n in counts.items() if n == len(own) and len(word) > 3}
        titles = {word for word in titles if not layout.is_doubtful((word,))}
        cells = [[word for word in words if word not in titles] for words in cells]
        halves = [_halves(words, layout) for words in cells]
        sent = _place_of_the_sent(halves)
        for record, words, pair in zip(own, cells, halves, strict=True):
            if sent is not None and pair:
                record.cells |= {SENT_PART.format(name): pair[sent], name: pair[1 - sent]}
            else:
                record.cells[name] = " ".join(words)


def _words(comment: str) -> list[str]:
    return [
        word for word in re.findall(r"[\w/]+[:=]?", comment.upper()) if not _LABEL.fullmatch(word)
    ]


def _halves(words: list[str], layout: Layout) -> tuple[str, ...]:
    """The words cut into two exchanges, or nothing if they are not enough for two."""
    middle, is_odd = divmod(len(words), 2)
    needed = sum(field.kind != "report" for field in layout.fields)
    if is_odd or middle < max(needed, 1) + (words[:1] in (["59"], ["599"])):
        return ()
    return " ".join(words[:middle]), " ".join(words[middle:])


def _place_of_the_sent(halves: list[tuple[str, ...]]) -> int | None:
    """Which half is one station's own series, where the comments have both exchanges."""
    pairs = [pair for pair in halves if pair]
    have_figures = [pair for pair in pairs if all(re.search(r"\d", half) for half in pair)]
    if 2 * len(have_figures) <= len(halves):
        return None
    return next((n for n in (0, 1) if is_own_series([pair[n] for pair in pairs])), None)

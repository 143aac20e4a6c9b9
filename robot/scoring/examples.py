"""Runs the worked examples of a contest file."""

from robot.formats.log.model import NotALog
from robot.rules.contest import Contest
from robot.rules.schema import Example
from robot.scoring.adjudicate import claim
from robot.scoring.model import Entry
from robot.scoring.tally import total_score
from robot.terms import calls
from robot.terms.dates import moment, read_time


def example_score(contest: Contest, example: Example) -> int | None:
    """The score that the rules give, or None when a line of the example cannot be read."""
    if example.totals:
        return total_score(contest.rules.scoring.formula, example.totals)
    entry = example_entry(contest, example)
    lines = [line for line in example.qsos.splitlines() if line.strip()]
    return entry.claimed.score if entry and entry.log.read == len(lines) else None


def example_entry(contest: Contest, example: Example) -> Entry | None:
    """The example's QSOs as a scored entry, or None if they cannot be read.

    Its first QSO is in line 2.
    """
    # An example leaves out the date and the own call, so it holds in every year's edition.
    zone = contest.rules.periods[0].start.partition(" ")[2]
    lines = ["START-OF-LOG: 3.0"]
    for words in filter(None, (line.split() for line in example.qsos.splitlines())):
        time, _, later = "".join(words[2:3]).partition("+")
        if read_time(time) is None or not (later or "0").isdecimal():
            return None
        at = moment(contest.minute_of(int(min(float(later or 0), 999)), f"{time} {zone}".strip()))
        head = [*words[:2], f"{at:%Y-%m-%d %H%M}", example.call or "N0CALL"]
        lines.append(" ".join(["QSO:", *head, *words[3:]]))
    try:
        log = contest.reader().read("\n".join(lines).encode())[0]
    except NotALog:
        return None
    entry = Entry(log, calls.station(log.call), example.category)
    claim(contest, [entry])
    return entry

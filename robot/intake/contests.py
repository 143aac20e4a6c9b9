"""Which contests the logs of a mail go into."""

from collections import defaultdict
from collections.abc import Callable

from robot.review.find import Found
from robot.review.meant import Candidate, choose
from robot.review.naming import named_in_subject
from robot.rules.contest import Contest

Weigh = Callable[[Contest, str], Candidate]  # for the log of this call


def for_the_contests_meant(
    logs: list[Found], subject: str, is_reply: bool, weigh: Weigh
) -> list[Found]:
    """Of the logs that one file has for several contests, those that are entered or asked about."""
    by_source: dict[tuple[int, int], dict[Contest, list[Found]]] = defaultdict(dict)
    for found in logs:
        if found.contest:
            by_source[id(found.file), found.part].setdefault(found.contest, []).append(found)
    kept = [found for found in logs if not found.contest]
    for by_contest in by_source.values():
        kept += _of_one_file(by_contest, subject, is_reply, weigh)
    return kept


def doubted_by_the_subject(logs: list[Found], subject: str, running: list[Contest]) -> list[Found]:
    """A log that was written over last round's file may still have last round's date.

    A subject that names an earlier contest is itself the likelier to be left over.
    """
    named = named_in_subject(subject, running)
    if any(found.contest in named for found in logs):
        return logs

    def is_doubted(found: Found) -> bool:
        return bool(found.contest and any(other.start >= found.contest.end for other in named))

    return [found._replace(unsure="subject") if is_doubted(found) else found for found in logs]


def _of_one_file(
    by_contest: dict[Contest, list[Found]], subject: str, is_reply: bool, weigh: Weigh
) -> list[Found]:
    if len(by_contest) == 1:
        return next(iter(by_contest.values()))
    weighed = [weigh(contest, own[0].log.call) for contest, own in by_contest.items()]
    # A chat during a contest's hours has no exchange, and is no sign of taking part.
    readable = [one for one in weighed if any(found.log.read for found in by_contest[one.contest])]
    meant, unsure = choose(readable or weighed, subject, is_reply)
    also = tuple(contest for contest in by_contest if contest not in (*meant, *unsure))
    return [
        found._replace(unsure="several" if contest in unsure else "", also=also)
        for contest in (*unsure, *meant)
        for found in by_contest[contest]
    ]

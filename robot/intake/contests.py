"""Which contests the logs of a mail go into."""

from collections import defaultdict
from collections.abc import Callable

from robot.review.find import Found
from robot.review.meant import Candidate, Choice
from robot.review.naming import named_in_subject, numbers_of, rounds_in
from robot.rules.contest import Contest

Choose = Callable[[list[Candidate]], Choice]
Weigh = Callable[[Contest, str], Candidate]  # for the log of this call


def for_the_contests_meant(logs: list[Found], choose: Choose, weigh: Weigh) -> list[Found]:
    """Of the logs that one file has for several contests, those that are entered or asked about."""
    by_source: dict[tuple[int, int], dict[Contest, list[Found]]] = defaultdict(dict)
    for found in logs:
        if found.contest:
            by_source[id(found.file), found.part].setdefault(found.contest, []).append(found)
    kept = [found for found in logs if not found.contest]
    for by_contest in by_source.values():
        kept += _of_one_file(by_contest, choose, weigh)
    return kept


def doubted_by_the_subject(logs: list[Found], subject: str, running: list[Contest]) -> list[Found]:
    """Marks as doubtful each log whose mail names a later contest in its subject.

    A log that was written over last round's file may still have last round's date. A subject that
    names an earlier contest is itself the likelier to be left over.
    """
    named = named_in_subject(subject, running)
    if any(found.contest in named for found in logs):
        return logs

    def is_doubted(found: Found) -> bool:
        if not (own := found.contest) or not running:
            return False
        # The round that it names may have no contest file yet.
        numbers = numbers_of(own)
        is_later = bool(numbers) and min(rounds_in(subject), default=0) > max(numbers)
        return is_later or any(other.start >= own.end for other in named)

    return [found._replace(unsure="subject") if is_doubted(found) else found for found in logs]


def _of_one_file(
    by_contest: dict[Contest, list[Found]], choose: Choose, weigh: Weigh
) -> list[Found]:
    if len(by_contest) == 1:
        return next(iter(by_contest.values()))
    weighed = [weigh(contest, own[0].log.call) for contest, own in by_contest.items()]
    # A chat during a contest's hours has no exchange, and is no sign of taking part.
    readable = [one for one in weighed if any(found.log.read for found in by_contest[one.contest])]
    meant, unsure = choose(readable or weighed)
    also = tuple(contest for contest in by_contest if contest not in (*meant, *unsure))
    return [
        found._replace(unsure="several" if contest in unsure else "", also=also)
        for contest in (*unsure, *meant)
        for found in by_contest[contest]
    ]

"""Whether the station worked, or the entrant, fits a description: a column of yes and no."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from robot.formats.log.qso_columns import BLANK, Column
from robot.rules.keys import Partner, Station, listed
from robot.rules.stations import call_tests, has_overlay, has_power, is_nowhere
from robot.scoring.columns import all_of
from robot.scoring.model import Entry
from robot.scoring.qsos import Qsos


class Side(NamedTuple):
    """One end of each QSO."""

    of_call: Callable[[Callable[[str], object], type], Column]  # any function of its call
    values: Column  # what it sent, field by field
    of_entry: Callable[[Callable[[Entry], bool]], Column]  # no, for one that sent no log


def partners(qsos: Qsos) -> Side:
    def of_entry(test: Callable[[Entry], bool]) -> Column:
        return qsos.is_in(
            qsos.station, (qsos.name_of(entry.station) for entry in qsos.entries if test(entry))
        )

    return Side(lambda meaning, kind: qsos.each(qsos.call, meaning, kind), qsos.received, of_entry)


def entrants(qsos: Qsos) -> Side:
    def of_call(meaning: Callable[[str], object], kind: type) -> Column:
        return qsos.of_entry([meaning(entry.log.call) for entry in qsos.entries], kind)

    return Side(of_call, qsos.sent, lambda test: qsos.of_entry(list(map(test, qsos.entries))))


def worked(qsos: Qsos, who: Station) -> Column:
    """Whether the station worked in each line fits the description."""
    return fits(qsos, who, partners(qsos))


def holds(qsos: Qsos, rule: Partner) -> Column:
    """Whether a rule is about this entrant and this partner."""
    if rule.entrant.is_anybody:
        return worked(qsos, rule)
    return all_of([qsos.of_entry(entries_that_fit(qsos, rule.entrant)), worked(qsos, rule)])


def entries_that_fit(qsos: Qsos, who: Station) -> list[bool]:
    """For each entry, whether it fits the description.

    What an entrant sends is what most of its lines say.
    """
    if who.is_anybody:
        return [True] * len(qsos.entries)
    counts = qsos.count(fits(qsos, who, entrants(qsos)))
    return [
        2 * count > lines
        for count, lines in zip(counts, np.diff(qsos.starts).tolist(), strict=True)
    ]


def fits(qsos: Qsos, who: Station, side: Side) -> Column:
    """Whether that side of each QSO fits the description."""
    contest = qsos.contest
    parts = [side.of_call(test, bool) for test in call_tests(contest, who)]
    for name, values in who.sent_values.items():
        parts.append(is_one_of(qsos, side.values[contest.field_index(name)], values))
    for name, relation in who.sent_relations.items():
        index = contest.field_index(name)
        parts.append(_compared(qsos.sent[index], qsos.received[index], relation))
    for name, relation in who.relations.items():
        ours = trait(qsos, name, entrants(qsos))
        theirs = trait(qsos, name, partners(qsos))
        parts.append(_compared(ours, theirs, relation))
    if who.category:
        parts.append(side.of_entry(lambda entry: entry.category in listed(who.category)))
    if who.overlay:
        parts.append(side.of_entry(lambda entry: has_overlay(who, entry.named("overlay"))))
    if who.power:
        parts.append(
            side.of_entry(lambda entry: has_power(contest, who, entry.log, entry.category))
        )
    if who.but_not:
        parts.append(~fits(qsos, who.but_not, side))
    return all_of(parts)


def trait(qsos: Qsos, name: str, side: Side) -> Column:
    """The country, the continent or a zone; BLANK where the country file does not say."""
    locate = qsos.contest.countries.locate
    return side.of_call(lambda call: qsos.word(getattr(locate[call], name)), np.int32)


def is_one_of(qsos: Qsos, column: Column, values: list[str]) -> Column:
    test = qsos.contest.value_test(values)
    return qsos.each(column, lambda text: bool(test(text)))


def sends_the_wrong_kind(qsos: Qsos, index: int, side: Side) -> Column:
    """Whether that side has sent, in this field, a kind of value that is not its own to send.

    Examples are a county from abroad, and a serial from a station that must send its county.
    """
    field, value = qsos.contest.rules.exchange[index], side.values[index]
    if field.sent_by is None or not field.judged:
        return np.array(False)
    is_special = is_one_of(qsos, value, field.values) if field.values else value != BLANK
    is_unknown = side.of_call(lambda call: is_nowhere(qsos.contest, call), bool)
    excused = is_unknown | ((value == BLANK) & field.optional)
    return all_of([is_special != fits(qsos, field.sent_by, side), ~excused])


def _compared(ours: Column, theirs: Column, relation: str) -> Column:
    """Whether two values are the "same" or "other", as asked. An unknown one is neither."""
    return all_of([ours != BLANK, theirs != BLANK, (ours == theirs) == (relation == "same")])

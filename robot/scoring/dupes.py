"""Which lines repeat a contact that has scored already."""

from typing import NamedTuple

import numpy as np

from robot.formats.log.qso_columns import Column
from robot.scoring import rules
from robot.scoring.columns import key
from robot.scoring.qsos import Qsos


class Repeated(NamedTuple):
    """The rows of each contact that a log has more than once, one contact after another."""

    rows: Column
    contacts: Column


def repeated(qsos: Qsos) -> Repeated:
    """Finds the stations that a log has more than once where the rules count them once."""
    contacts = key(*rules.once_per(qsos, qsos.contest.rules.scoring.once_per), qsos.station)
    order = np.argsort(contacts, kind="stable")
    same = np.diff(contacts[order]) == 0
    rows = order[np.append(same, False) | np.insert(same, 0, False)] if qsos.size else order
    return Repeated(rows, contacts[rows])


def strike_dupes(
    qsos: Qsos, repeated: Repeated, scores: Column, credited: Column
) -> tuple[Column, Column]:
    """Whether each line is a dupe, and the line that it repeats.

    It is one if its log marks it so, or if an earlier line has scored that contact.
    """
    is_marked = scores & (qsos.mark == qsos.word("dupe")) & ~credited
    scoring = scores[repeated.rows]
    rows, contacts = repeated.rows[scoring], repeated.contacts[scoring]
    anew = _counts_anew(qsos, rows, contacts, ~is_marked[rows], credited[rows])
    last = np.maximum.accumulate(np.where(anew, np.arange(len(rows)), 0))
    is_repeat = ~anew & anew[last] & (contacts[last] == contacts)
    repeats = np.zeros(qsos.size, np.int32)
    repeats[rows[is_repeat]] = qsos.line[rows[last[is_repeat]]]
    if qsos.contest.rules.scoring.repeat_voids_first:
        again = is_repeat & ~is_marked[rows] & ~credited[rows[last]]
        repeats[rows[last[again]]] = -qsos.line[rows[again]]
    return is_marked | (repeats != 0), repeats


def _counts_anew(
    qsos: Qsos, rows: Column, contacts: Column, may: Column, credited: Column
) -> Column:
    """Whether each line counts as a new contact.

    Of a contact's lines that `may` count, the first does, and so does any that comes after
    `again_after_minutes`. A credited line always does.
    """
    anew = credited.copy()
    again_after = qsos.contest.rules.scoring.again_after_minutes
    candidates = np.flatnonzero(may)
    anew[candidates[np.diff(contacts[candidates], prepend=-1) != 0]] = True
    minutes, then = qsos.minute[rows], 0
    for place in candidates.tolist() if again_after else ():
        if anew[place] or minutes[place] - then >= again_after:
            anew[place], then = True, minutes[place]
    return anew

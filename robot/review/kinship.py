"""What a station's later log is to an earlier one, judged by the QSOs of both."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from robot.formats.log.model import Log, Qso
from robot.review.join import ALIKE_BY_CHANCE, are_parts, contact
from robot.review.same_qso import Pair, same_qsos
from robot.rules.contest import Contest

#   part    It has other periods or bands of the same entry.
#   slip    It has the same QSOs on another band, in other periods or for another entry.
#   alike   It has the same QSOs on another band, but both may be real.
#   unlike  It would replace the earlier one, and has other QSOs.
#   plain   It replaces the earlier one, or is for another entry.
Kinship = Literal["part", "slip", "alike", "unlike", "plain"]

_TELLING = 5  # QSOs. A shorter log may well share none with its correction
_MENDED = 2  # so many QSOs may be added or dropped along with a slip


class Side(NamedTuple):
    """One of the two logs that are compared, with the slot of its entry."""

    log: Log
    slot: str


def kinship(contest: Contest, earlier: Side, later: Side, came_together: bool) -> Kinship:
    """What the later log is to the earlier. `came_together` says that one mail brought both."""
    is_one_entry = earlier.slot == later.slot
    old, new = (_own_qsos(contest, side, is_one_entry) for side in (earlier, later))
    fewer, repeated = min(len(old), len(new)), _repeated(old, new)
    if _most(repeated, fewer, lambda a, b: a.band != b.band):
        is_sure = fewer > ALIKE_BY_CHANCE and _most(repeated, len(old), _at_the_same_time)
        if not came_together:
            return "slip" if is_sure and _are_all_the_same(old, new) else "alike"
        if is_sure:
            return "alike"
    elif not came_together and fewer > ALIKE_BY_CHANCE and _are_on_two_bands(old, new):
        return "alike"

    def has_moved(a: Qso, b: Qso) -> bool:
        return not is_one_entry or contest.period_at(a.minute) != contest.period_at(b.minute)

    if not came_together and _most(repeated, len(old), has_moved):
        return "slip"
    if not is_one_entry:
        return "plain"
    if are_parts(contest, earlier.log, later.log):
        return "part"
    return "unlike" if _has_other_qsos(contest, later, old, new) else "plain"


def _has_other_qsos(contest: Contest, later: Side, old: list[Qso], new: list[Qso]) -> bool:
    """Whether the later log shares too few QSOs with the earlier to be its correction."""
    if later.log.made_from == "table" and 2 * len(new) < len(old):  # perhaps just its mended rows
        return True
    is_telling = bool(old and new) and (
        len(old) >= _TELLING or _names_its_band_once(contest, later)
    )
    could_be_shared = min(len(old), len(_in_the_periods_of(contest, old, new)))
    return is_telling and 2 * len(same_qsos(old, new)) <= could_be_shared


def _in_the_periods_of(contest: Contest, old: list[Qso], new: list[Qso]) -> list[Qso]:
    """The new QSOs in the periods that the old ones cover, or all if there are none.

    The earlier log may be only one part of the entry that the later one replaces.
    """
    periods = {contest.period_at(qso.minute) for qso in old}
    return [qso for qso in new if contest.period_at(qso.minute) in periods] or new


def _most(pairs: list[Pair], of: int, holds: Callable[[Qso, Qso], bool]) -> bool:
    """Whether it holds for at least half `of` so many QSOs."""
    return 2 * sum(holds(*pair) for pair in pairs) >= of > 0


def _are_all_the_same(old: list[Qso], new: list[Qso]) -> bool:
    """Whether the logs have the same QSOs, but for one or two.

    If not, one file may have the QSOs of two bands, and a slip would take out real ones.
    """
    return max(len(old), len(new)) - len(same_qsos(old, new)) <= _MENDED


def _at_the_same_time(a: Qso, b: Qso) -> bool:
    return a.minute == b.minute


def _own_qsos(contest: Contest, side: Side, all_of_them: bool) -> list[Qso]:
    """The QSOs in the periods and bands of the log's own entry, or else `all_of_them`.

    One file may be sent for two entries, of which each scores its own periods.
    """
    qsos = [qso for qso in side.log.qsos if qso.station]
    codes = [code for code in contest.categories if contest.slot(code) == side.slot]
    if all_of_them or not codes:
        return qsos
    cells = {cell[:2] for code in codes for cell in contest.scored_by(code)}
    return [qso for qso in qsos if (contest.period_at(qso.minute), qso.band) in cells]


def _repeated(old: list[Qso], new: list[Qso]) -> list[Pair]:
    """The old QSOs that the new log has again, perhaps on another band or in another hour.

    Of a QSO that stands there twice, the one that has not moved is taken.
    """
    anywhere = {contact(qso): qso for qso in new}
    in_place = {(contact(qso), qso.band, qso.minute): qso for qso in new}
    found = (
        in_place.get((contact(qso), qso.band, qso.minute)) or anywhere.get(contact(qso))
        for qso in old
    )
    return [(qso, again) for qso, again in zip(old, found, strict=True) if again]


def _are_on_two_bands(old: list[Qso], new: list[Qso]) -> bool:
    """Whether most QSOs have the same stations in the same minutes, but another band.

    The exchanges may have been mended too.
    """
    bands = {(qso.minute, qso.station): qso.band for qso in new}
    moved = sum(bands.get((qso.minute, qso.station), qso.band) != qso.band for qso in old)
    return 2 * moved > min(len(old), len(new))


def _names_its_band_once(contest: Contest, side: Side) -> bool:
    """Whether the log gives its band only in the header, as EDI does.

    Then one slip in its header puts all its QSOs on another band.
    """
    return len(contest.rules.bands) > 1 and side.log.format == "edi"

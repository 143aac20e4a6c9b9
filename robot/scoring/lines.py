"""The verdicts that a line earns by itself, before any other log is opened."""

from bisect import bisect_left, bisect_right
from collections import Counter
from itertools import repeat
from operator import attrgetter

from robot.formats.model import ANY_MODE, Exchange, Qso
from robot.memo import Memo
from robot.rules.contest import NO_PERIOD, Contest
from robot.scoring.model import Channel, Entry, Line


class Screen:
    """Holds the answers for each minute and channel, which repeat across all logs."""

    def __init__(self, contest: Contest) -> None:
        self._contest = contest
        self._periods = Memo(contest.period_at)
        self._channels: Memo[tuple[int, str, str], Channel] = Memo(lambda key: Channel(*key))
        self._faults = Memo(self._fault)
        self._by_khz = contest.rules.checking.outside_segments == "void"

    def lines(self, entry: Entry) -> list[Line]:
        """The entry's lines in the order of time."""
        qsos = _in_order(entry.log.qsos)
        periods = self._periods.of([qso.minute for qso in qsos])
        bands, modes = [qso.band for qso in qsos], [qso.mode for qso in qsos]
        channels = self._channels.of(zip(periods, bands, modes, strict=True))
        khz = [qso.khz for qso in qsos] if self._by_khz else repeat(0)
        marks = [qso.mark for qso in qsos]
        faults = self._faults.of(zip(repeat(entry.category), channels, khz, marks))
        owner, log = repeat(entry.station), repeat(entry.log)
        return list(map(Line, qsos, owner, log, channels, faults, [qso.sent for qso in qsos]))

    def _fault(self, key: tuple[str, Channel, int, str]) -> str:
        category, channel, khz, mark = key
        number, band, mode = channel.period, channel.band, channel.mode
        contest = self._contest
        if mark == "unreadable":
            return "unreadable"
        if number == NO_PERIOD:
            return "out_of_period"
        period = contest.periods[number - 1]
        if band not in period.bands:
            return "out_of_band"
        crossed = mode == "CROSS" and contest.rules.checking.cross_mode
        unnamed = mode == ANY_MODE == contest.mode_at(period.first)
        if mode not in period.modes and not (crossed or unnamed):
            return "wrong_mode"
        if not contest.in_segment(khz, band, mode):
            return "off_frequency"
        if mark == "excluded" or not contest.scores(category, number, band, mode):
            return "not_in_category"
        return ""


def natural(exchange: Exchange) -> list[str]:
    """A sort key under which serial 9 comes before serial 10."""
    return [value.zfill(6) for value in exchange]


def _in_order(qsos: list[Qso]) -> list[Qso]:
    """By time. Repeats within a minute go by what they say, not by where they stand."""
    qsos = sorted(qsos, key=attrgetter("minute"))
    keys = [(qso.minute, qso.station) for qso in qsos]
    if len(set(keys)) < len(keys):
        minutes = [qso.minute for qso in qsos]
        for minute in {key[0] for key, count in Counter(keys).items() if count > 1}:
            same = slice(bisect_left(minutes, minute), bisect_right(minutes, minute))
            qsos[same] = sorted(
                qsos[same],
                key=lambda q: (natural(q.sent + q.received), q.mark, q.band, q.mode, q.khz),
            )
    return qsos

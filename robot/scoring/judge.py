"""Gives each paired or unpaired line its verdict. Dupes are left to the tally."""

from collections import Counter
from collections.abc import Sequence

from robot.formats.model import Exchange, Qso
from robot.memo import Memo
from robot.rules.contest import NO_PERIOD, Contest
from robot.scoring.doubt import other_calls
from robot.scoring.model import Entry, Line
from robot.scoring.pair import differences


class Legality(Memo[Exchange, list[int]]):
    """For an exchange, the fields whose value the contest does not know."""

    def __init__(self, contest: Contest) -> None:
        legal = [field.values for field in contest.layout().fields]
        super().__init__(lambda values: [i for i, v in enumerate(values) if v and not legal[i][v]])


class Judge:
    def __init__(self, contest: Contest, entries: Sequence[Entry], illegal: Legality) -> None:
        self._checking = contest.rules.checking
        self.illegal = illegal
        self._speaks: dict[str, set[tuple[int, str]]] = {}
        heard: dict[str, list[set[str]]] = {}
        self._other_calls = {(e.station, call) for e in entries for call in other_calls(e)}
        doubted: set[str] = set()
        for entry in entries:
            if entry.refused or not entry.lines[0].is_witness:
                doubted.add(entry.station)
            else:
                self._speaks.setdefault(entry.station, set()).update(_spoken_for(contest, entry))
            by_period = heard.setdefault(entry.station, [])
            if self._checking.min_logs or self._checking.min_logs_percent:
                by_period += [set() for _ in range(len(contest.periods) + 1 - len(by_period))]
                for line in entry.lines:
                    by_period[line.channel.period].add(line.qso.station)
        # For each period: in how many logs each call stands, and in how many it must.
        self.appearances = [Counter[str]() for _ in range(len(contest.periods) + 1)]
        active = Counter[int]()
        for station, by_period in heard.items():
            for period, worked in enumerate(by_period):
                self.appearances[period].update(worked - {station})
                active[period] += bool(worked) and station not in doubted
        self.needed = [
            max(
                self._checking.min_logs, -(-active[period] * self._checking.min_logs_percent // 100)
            )
            for period in range(len(contest.periods) + 1)
        ]

    def verdicts(self, entry: Entry, claimed: list[str]) -> list[str]:
        """`claimed` are the verdicts of the lines on their own."""
        threshold = any(self.needed)
        return [
            own if line.fault or (line.agreed and not threshold) else self._verdict(line, own)
            for line, own in zip(entry.lines, claimed, strict=True)
        ]

    def is_rare(self, line: Line) -> bool:
        needed = self.needed[line.channel.period]
        if not needed or (line.partner and self._checking.min_logs_for != "all"):
            return False
        return self.appearances[line.period][line.qso.station] < needed

    def _verdict(self, line: Line, own: str) -> str:
        qso, partner = line.qso, line.partner
        if partner is None:
            if (line.channel.period, qso.band) in self._speaks.get(qso.station, ()):
                return "not_in_log"
            if own != "ok":
                return own
            return "too_few_logs" if self.is_rare(line) else "no_log"
        if not self._is_call_of(partner.owner, qso.station):
            return "busted_call"
        if line.far_apart:
            return "time_mismatch"
        theirs = partner.qso
        if own != "ok" or differences(qso.received, partner.vouched):
            return "busted_exchange"
        if partner.is_witness and self._costs_us_too(line, theirs):
            return "partner_error"
        return "too_few_logs" if self.is_rare(line) else "ok"

    def _costs_us_too(self, line: Line, theirs: Qso) -> bool:
        checking, wrong_call = self._checking, not self._is_call_of(line.owner, theirs.station)
        if wrong_call and checking.miscopied_call_costs == "both":
            return True
        miscopied = differences(theirs.received, line.vouched)
        return bool(miscopied) and checking.miscopied_exchange_costs == "both"

    def _is_call_of(self, station: str, logged: str) -> bool:
        return logged == station or (station, logged) in self._other_calls


def _spoken_for(contest: Contest, entry: Entry) -> set[tuple[int, str]]:
    """The periods, band by band, in which this log's silence means "not in log"."""
    category = contest.categories.get(entry.category)
    channels = {line.channel for line in entry.lines}
    present = {
        (channel.period, channel.band) for channel in channels if channel.period != NO_PERIOD
    }
    periods = {period for period, _ in present}
    for span in contest.periods if category else ():
        if any(
            contest.scores(entry.category, span.number, b, m)
            for b in span.bands
            for m in span.modes
        ):
            periods.add(span.number)
    bands = (category.bands if category else None) or contest.rules.bands
    return present | {(period, band) for period in periods for band in bands}

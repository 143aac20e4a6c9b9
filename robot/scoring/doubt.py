"""What a log says that it sent, and we doubt. None of it is held against a partner."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise

from robot.formats import calls
from robot.formats.model import Exchange, Qso
from robot.rules.contest import Contest
from robot.scoring.model import Entry, Finding, Line
from robot.scoring.pair import differences

_MOST = 0.8
_AGREEING = 0.75
_PARTNERS = 3
_ENOUGH = 4


def doubt_by_itself(contest: Contest, entry: Entry, illegal: Mapping[Exchange, list[int]]) -> None:
    """Before pairing. `illegal` gives the fields of an exchange that cannot be right."""
    lines, qsos = entry.lines, [line.qso for line in entry.lines]
    if entry.refused or is_swapped(contest, entry.station, qsos):
        for line in lines:
            _doubt(line, range(len(line.vouched)))
            line.is_witness = False
        return
    for line in lines:
        if not line.qso.tidy:
            _doubt(line, [*line.qso.guessed, *illegal[line.qso.sent]])
    for index, usual in fixed_values(contest, qsos).items():
        for line in [line for line in lines if line.qso.sent[index] != usual]:
            _doubt(line, [index])
    if stuck_serial(contest, qsos) and (serial := contest.field_of("serial")) is not None:
        for line in lines:
            _doubt(line, [serial])


def doubt_by_partners(contest: Contest, entry: Entry) -> list[Finding]:
    """After pairing: where the partners agree with each other, the log is likelier wrong.

    Only the committee corrects that, but until it does, nobody is told "your error".
    """
    paired = [line for line in entry.lines if line.partner is not None]
    disputed = [(line, line.partner.qso) for line in paired if line.partner and not line.agreed]
    copies: dict[tuple[int, str, str], list[Line]] = {}
    shifts: dict[tuple[int, int], list[Line]] = {}
    for line, theirs in disputed:
        for index in differences(theirs.received, line.qso.sent):
            logged, copied = line.qso.sent[index], theirs.received[index]
            copies.setdefault((index, logged, copied), []).append(line)
            if logged.isdecimal() and copied.isdecimal():
                shifts.setdefault((index, int(copied) - int(logged)), []).append(line)
    found = []
    for (index, logged, copied), lines in copies.items():
        concerned = (line.qso.sent[index] == logged for line in paired)
        if len(lines) >= _PARTNERS and len(lines) >= _AGREEING * sum(concerned):
            args = {"field": contest.field_names[index], "logged": logged, "copied": copied}
            found.append(Finding("sent_exchange", entry.station, {**args, "count": len(lines)}))
            _dispute(lines)
    for (index, shift), lines in shifts.items():
        serial = contest.rules.exchange[index].type == "serial"
        if serial and len(lines) >= max(_ENOUGH, len(paired) / 4):
            found.append(
                Finding("serial_shift", entry.station, {"shift": shift, "count": len(lines)})
            )
            _dispute(lines)
    return found + list(_own_call(entry, disputed, len(paired)))


def other_calls(entry: Entry) -> set[str]:
    """The calls that the station may have used, by its own QSO lines."""
    own = (call for call, n in entry.log.own_calls.items() if 2 * n > len(entry.lines))
    return set(map(calls.station, own)) - {entry.station}


def fixed_values(contest: Contest, qsos: list[Qso]) -> dict[int, str]:
    """For each field that a station keeps for the whole contest, its usual value."""
    usual = {}
    for index, field in enumerate(contest.rules.exchange):
        if field.type in ("report", "number") or (field.type == "serial" and not field.values):
            continue
        values = Counter(filter(None, (qso.sent[index] for qso in qsos)))
        for value, _ in values.most_common(1):
            if field.type != "serial" or not value.isdigit():
                usual[index] = value
    return usual


def stuck_serial(contest: Contest, qsos: list[Qso]) -> str:
    if (index := contest.field_of("serial")) is None or len(qsos) < 5:
        return ""
    first = qsos[0].sent[index]
    return first if first.isdigit() and all(qso.sent[index] == first for qso in qsos) else ""


def is_swapped(contest: Contest, station: str, qsos: list[Qso]) -> bool:
    """Whether the sent and the received columns have changed places."""
    if sum(qso.station == station for qso in qsos) >= max(2, _MOST * len(qsos)):
        return True
    if (index := contest.field_of("serial")) is None or len(qsos) < 5:
        return False
    sent, received = [q.sent[index] for q in qsos], [q.received[index] for q in qsos]
    return _is_own_series(received) and not _is_own_series(sent)


def _is_own_series(values: list[str]) -> bool:
    """What one station sends: serials that count up, or one fixed value such as M24."""
    if len(set(values)) == 1:
        return bool(values[0]) and not values[0].isdigit()
    numbers = [int(value) for value in values if value.isdecimal()]
    enough = _MOST * (len(values) - 1)
    rises = sum(a < b for a, b in pairwise(numbers)) >= enough
    return rises and sum(b - a == 1 for a, b in pairwise(sorted(numbers))) >= enough


def _own_call(entry: Entry, disputed: list[tuple[Line, Qso]], paired: int) -> Iterator[Finding]:
    for call, count in Counter(qso.station for _, qso in disputed).most_common(1):
        if call != entry.station and count >= _PARTNERS and 2 * count > paired:
            _dispute(line for line, theirs in disputed if theirs.station == call)
            yield Finding("own_call", entry.station, {"copied": call, "count": count})


def _dispute(lines: Iterable[Line]) -> None:
    for line in lines:
        line.disputed = True


def _doubt(line: Line, fields: Iterable[int]) -> None:
    doubted = set(fields)
    line.vouched = tuple("" if n in doubted else value for n, value in enumerate(line.vouched))

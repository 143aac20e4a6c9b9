"""The findings that all the logs together give: clocks, senders' slips and contradicted lines."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from robot.formats.log.exchange import as_written
from robot.scoring.alone import is_ruled
from robot.scoring.checked import Checked
from robot.scoring.consensus.model import CALL, Clock, Slip
from robot.scoring.findings.stakes import Noticed
from robot.scoring.judge import is_forgiven
from robot.scoring.model import Entry, Finding, Remedy
from robot.terms.calls import entry_name
from robot.terms.dates import moment


def notice(checked: Checked) -> Iterator[Noticed]:
    consensus, entries = checked.consensus, checked.qsos.entries
    yield from (_clock(checked, number, clock) for number, clock in consensus.clocks.items())
    for number, finding in consensus.in_true_time.trust.findings:
        yield Noticed(_about(entries[number], finding.code, finding.args, _sent(finding.args)))
    yield from (_slip(checked, slip) for slip in consensus.slips)
    yield from _contradicted(checked)
    yield from _own_calls_worked(checked)


def what_others_have(checked: Checked, row: int) -> dict[str, Any]:
    """The facts of a line that the other logs contradict."""
    qsos, found = checked.qsos, checked.consensus.contradicted[row]
    words = qsos.vocabulary.words
    facts = {"line": int(qsos.line[row]), "worked": words[qsos.call[row]], "logs": found.logs}
    if found.field == CALL:
        return facts | {"right": found.right}
    field = qsos.contest.rules.exchange[found.field]
    logged = as_written(field.type, words[qsos.received[found.field, row]], "")
    around = [(f"{moment(minute):%H:%M}", f"{serial:03}") for minute, serial in found.around]
    time = f"{moment(int(checked.consensus.in_true_time.qsos.minute[row])):%H:%M}"
    facts |= {"field": field.name, "logged": logged}
    return facts | ({"right": found.right} if found.right else {"time": time, "around": around})


def open_contradictions(checked: Checked) -> list[int]:
    """The contradicted lines that could score, and on which the committee has not ruled."""
    qsos = checked.qsos
    rows = np.array(sorted(checked.consensus.contradicted), int)
    is_open = (checked.alone.claim[rows] == qsos.word("ok")) & (checked.counted.repeats[rows] == 0)
    is_open &= ~(is_ruled(qsos, "credit") | is_ruled(qsos, "void"))[rows]
    if qsos.contest.rules.checking.contradicted != "void":
        is_open &= checked.counted.scores[rows]
    found: list[int] = rows[is_open].tolist()
    return found


def _name_of(entry: Entry) -> str:
    return entry_name(entry.station, entry.slot and (entry.category or entry.slot))


def _about(entry: Entry, code: str, args: dict[str, Any], *remedies: Remedy) -> Finding:
    """A finding about this entry, whose remedies name the entry too."""
    call = {"call": _name_of(entry)}
    named = [Remedy(remedy.verb, call | remedy.words) for remedy in remedies]
    return Finding(code, entry.station, args, entry.slot, named)


def _sent(args: dict[str, Any]) -> Remedy:
    return Remedy("sent", {"field": args["field"], "value": args["copied"]})


def _clock(checked: Checked, number: int, clock: Clock) -> Noticed:
    """The finding about a wrong clock, with what it has cost and the shift that would mend it."""
    qsos, entry = checked.qsos, checked.qsos.entries[number]
    own = qsos.rows_of(number)
    is_corrected = (qsos.minute[own] == checked.consensus.in_true_time.qsos.minute[own]).all()
    rows = np.zeros(0, int) if is_corrected else np.flatnonzero(checked.judged.by_a_clock == number)
    rows = rows[checked.is_loss[rows]]
    lost = int((qsos.entry[rows] == number).sum())
    args = {"minutes": clock.minutes, "lost": lost, "partners_lost": len(rows) - lost}
    args |= {"logs": clock.logs, "steady": clock.is_steady, "decided": bool(is_corrected)}
    args["shifted"] = entry.shifted
    # A shift counts from the times as they were sent, and replaces an earlier one.
    shift = Remedy("shift", {"minutes": f"{entry.shifted - clock.minutes:+}"})
    remedies = [shift] if clock.is_steady and not is_corrected else []
    finding = _about(entry, "clock_offset", args, *remedies)
    if remedies:
        finding.remedies += _credits_with_a_shift(checked, own, clock)
    return Noticed(finding, rows)


def _credits_with_a_shift(checked: Checked, own: slice, clock: Clock) -> list[Remedy]:
    """Credits the odd QSO with the right time, which a shift would move and cost both sides."""
    on_time = np.setdiff1d(np.arange(own.start, own.stop), clock.rows)
    paired = on_time[checked.pairs.is_paired[on_time]]
    both_sides = (*paired, *checked.pairs.partner[paired])
    return [_credit(checked, row) for row in both_sides if not checked.is_loss[row]]


def _slip(checked: Checked, slip: Slip) -> Noticed:
    """The finding about a sender's slip, with what it has cost and the command that mends it."""
    qsos = checked.qsos
    rows = slip.copies[checked.judged.by_a_slip[slip.copies]]
    decided = is_forgiven(qsos, slip)
    own = checked.pairs.partner[rows]
    own = own[checked.counted.verdict[own] == qsos.word("partner_error")]  # where both sides lose
    rows = rows[checked.is_loss[rows]] if not decided else rows[:0]
    args = slip.args | {"logs": len(set(qsos.owner[slip.copies].tolist())), "decided": decided}
    args |= {"lost": len(own), "partners_lost": len(rows)}
    remedies = [Remedy("forgive", {})] if len(rows) or (len(slip.own) and not decided) else []
    if args.get("throughout") and (len(own) or not decided):  # then the log itself is put right
        remedies, rows = [_sent(args)], np.hstack([rows, own])
    finding = _about(qsos.entries[slip.entry], slip.code, args, *remedies)
    return Noticed(finding, rows, repriced=slip.own[:0] if decided else slip.own)


def _contradicted(checked: Checked) -> Iterator[Noticed]:
    qsos, by_entry = checked.qsos, defaultdict(list)
    decided = qsos.contest.rules.checking.contradicted == "void"
    for row in open_contradictions(checked):
        by_entry[int(qsos.entry[row])].append(row)
    for number, rows in by_entry.items():
        lines = [what_others_have(checked, row) for row in rows]
        voids = [Remedy("void", {"line": str(facts["line"])}) for facts in lines]
        remedies = [] if decided else voids
        args = {"count": len(rows), "lines": lines, "decided": decided}
        yield Noticed(_about(qsos.entries[number], "contradicted", args, *remedies), np.array(rows))


def _own_calls_worked(checked: Checked) -> Iterator[Noticed]:
    """Finds the logs that have their own call in place of a partner's, who loses by that.

    Where a miscopied call costs both sides there is no finding, since the loss is by the rules.
    """
    qsos = checked.qsos
    own_calls = checked.consensus.own_calls
    by_entry = defaultdict(list)
    if qsos.contest.rules.checking.miscopied_call_costs == "both":
        return
    for theirs, ours in sorted(own_calls.items(), key=lambda rows: rows[1]):
        if checked.counted.verdict[theirs] == qsos.word("not_in_log"):
            by_entry[int(qsos.entry[ours])].append(theirs)
    for number, rows in by_entry.items():
        partners = [qsos.entries[qsos.entry[row]].station for row in rows]
        args = {"lines": [int(qsos.line[own_calls[row]]) for row in rows], "partners": partners}
        finding = _about(qsos.entries[number], "own_call_worked", args)
        finding.remedies += [_credit(checked, row) for row in rows]
        yield Noticed(finding, np.array(rows))


def _credit(checked: Checked, row: int) -> Remedy:
    qsos = checked.qsos
    return Remedy(
        "credit", {"call": _name_of(qsos.entries[qsos.entry[row]]), "line": str(qsos.line[row])}
    )

"""Why a line did not score in full, and whose error that was."""

from collections import defaultdict
from typing import Any

import numpy as np
from msgspec import Struct

from robot.formats.log.exchange import as_written
from robot.formats.log.qso_columns import Column
from robot.scoring.checked import Checked
from robot.scoring.columns import all_of, any_of
from robot.scoring.consensus.model import CALL
from robot.scoring.findings.of_the_consensus import what_others_have
from robot.scoring.model import Line
from robot.scoring.steps import NOBODY
from robot.terms.dates import moment

# Reports store two different things as the fact "disputed", and the verdict tells them apart.
# The receiver has what was sent, and the sender's log is wrong. That is said to the receiver with
# "busted_call" or "busted_exchange", and to the sender with "partner_error".
_BY_THE_SENDERS_SLIP = {"disputed": True}
# With "not_in_log": the partner's log has the QSO, but with the partner's own call in it.
_LOGGED_UNDER_ITS_OWN_CALL = {"disputed": True}

_MISCOPIES = ("busted_call", "busted_exchange")
# By verdict, the heading under which a report lists a loss.
_CAUSES = {
    "busted_call": "call",
    "busted_exchange": "exchange",
    **dict.fromkeys(("unreadable", "out_of_period", "out_of_band"), "line"),
    **dict.fromkeys(("wrong_mode", "off_frequency"), "line"),
    "not_in_log": "not in log",
    "time_mismatch": "time",
    "partner_error": "others",
    "dupe": "repeat",
    "not_in_category": "outside",
}


class Loss(Struct):
    """A line that did not score in full, or a partner's line in which we were miscopied."""

    line: int
    text: str
    public_text: str
    worked: str
    verdict: str
    points: int
    args: dict[str, Any] = {}
    partner: str = ""
    partner_text: str = ""

    @property
    def cause(self) -> str:
        """The heading under which a report lists this loss."""
        if "clock" in self.args:
            return "clock" if self.args["is_own"] else "others"
        if "disputed" in self.args:
            return "sent" if self.verdict == "partner_error" else "others"
        if "others" in self.args:
            return "exchange" if "field" in self.args["others"] else "call"
        return _CAUSES.get(self.verdict, "rules")


class Losses:
    """Makes objects of the lost lines, with what the consensus says of each."""

    def __init__(self, checked: Checked) -> None:
        self._checked, self._qsos = checked, checked.qsos
        self._layout = checked.qsos.contest.layout()
        # By row and field: what the partner most likely sent, where its log has something else.
        self._really_sent: dict[int, dict[int, str]] = defaultdict(dict)
        for slip in checked.consensus.slips:
            sent = self._qsos.vocabulary.spelt(slip.sent)
            for row, value in zip(slip.copies.tolist(), sent, strict=True):
                self._really_sent[row][slip.field] = value

    def of_its_own(self, rows: Column) -> list[Loss]:
        """The losses in these rows, as their own entrant sees them.

        Most are repeats, which need no look at any line's text.
        """
        qsos, counted = self._qsos, self._checked.counted
        is_repeat = (counted.verdict[rows] == qsos.word("dupe")) & (counted.repeats[rows] >= 0)
        plain = rows[is_repeat]
        numbers = (
            column[plain].tolist() for column in (qsos.line, counted.points, counted.repeats)
        )
        repeats = (
            Loss(line, "", "", call, "dupe", points, {"earlier": earlier})
            for call, line, points, earlier in zip(
                qsos.vocabulary.spelt(qsos.call[plain]), *numbers, strict=True
            )
        )
        others = iter(self._losses(rows[~is_repeat]))
        return [next(repeats if plain else others) for plain in is_repeat.tolist()]

    def of_partners(self, rows: Column) -> list[Loss]:
        """The losses in these rows, as the station that was miscopied may see them."""
        return self._losses(rows, seen_by_partner=True)

    def miscopies(self) -> Column:
        """The lines that miscopied their partner, as far as all the logs show."""
        checked, qsos, pairs = self._checked, self._qsos, self._checked.pairs
        judged = checked.judged
        rows = np.flatnonzero(qsos.is_in(checked.counted.verdict, _MISCOPIES) & pairs.is_paired)
        sides = zip((qsos.station, *qsos.received), (qsos.owner, *qsos.sent), strict=True)
        differs = any_of(copy[rows] != value[pairs.partner[rows]] for copy, value in sides)
        is_its_error = ~judged.by_a_slip[rows] & (judged.by_a_clock[rows] == NOBODY)
        found: Column = rows[all_of([differs, is_its_error])]
        return found

    def _losses(self, rows: Column, seen_by_partner: bool = False) -> list[Loss]:
        losses = []
        for row, line in zip(rows.tolist(), self._checked.lines(rows), strict=True):
            qso, partner = line.qso, line.partner
            public = line.log.public_text(qso)
            text = public if seen_by_partner or qso.tidy else line.log.text(qso.line)
            facts = self._of_a_clock(row) or self._facts(row, line)
            loss = Loss(qso.line, text, public, qso.call, line.verdict, line.points, facts)
            is_evidence = not line.fault and line.verdict not in ("dupe", "too_few_logs")
            if seen_by_partner:
                loss.partner = line.owner
            elif partner and is_evidence and not self._is_mispaired(row):
                loss.partner = partner.owner
                loss.partner_text = partner.log.public_text(partner.qso)
            losses.append(loss)
        return losses

    def _is_mispaired(self, row: int) -> bool:
        """Whether the line would have another partner if the clocks were put right."""
        true_pairs = self._checked.consensus.in_true_time.pairs
        return bool(self._checked.pairs.partner[row] != true_pairs.partner[row])

    def _of_a_clock(self, row: int) -> dict[str, Any]:
        """The facts of the wrong clock that has cost this line, if one has."""
        checked, qsos = self._checked, self._qsos
        entry = int(checked.judged.by_a_clock[row])
        if entry == NOBODY or checked.counted.verdict[row] == qsos.word("dupe"):
            return {}
        clock = checked.consensus.clocks[entry]
        is_own = bool(entry == qsos.entry[row])
        whose = {"whose": qsos.entries[entry].station, "is_own": is_own}
        return {"clock": clock.minutes, "steady": clock.is_steady} | whose

    def _facts(self, row: int, line: Line) -> dict[str, Any]:
        """The figures that the explanation of this line's verdict needs."""
        qso, partner = line.qso, line.partner
        match line.verdict:
            case "time_mismatch" if partner:
                return {
                    "minutes": abs(qso.minute - partner.qso.minute),
                    "own": f"{moment(qso.minute):%H:%M}",
                    "theirs": f"{moment(partner.qso.minute):%H:%M}",
                }
            case "busted_call":
                return self._of_a_call(row, line)
            case "busted_exchange":
                return self._of_an_exchange(row, line)
            case "partner_error" if partner:
                partners_row = int(self._checked.pairs.partner[row])
                return self._of_a_partners_error(partners_row, partner, line)
            case "not_in_log" if row in self._checked.consensus.own_calls:
                return dict(_LOGGED_UNDER_ITS_OWN_CALL)
            case "too_few_logs":
                return {"count": line.appearances, "needed": line.needed} | self._doubts(row)
            case "no_log":
                return self._doubts(row)
            case "void" if row in self._checked.consensus.contradicted:
                return self._doubts(row)
            case "wrong_mode" if qso.mode == "CROSS":
                return {"cross": True}
            case "dupe":
                return {"later": -line.repeats}
            case "off_frequency":
                return {"khz": qso.khz}
        return {}

    def _doubts(self, row: int) -> dict[str, Any]:
        """What the other logs say against a line that no partner's line answers."""
        consensus = self._checked.consensus
        if row in consensus.contradicted:
            return {"others": what_others_have(self._checked, row)}
        return {"like": like} if (like := consensus.uniques.get(row)) else {}

    def _of_a_call(self, row: int, line: Line) -> dict[str, Any]:
        if line.qso.station == line.owner:
            return {"own_call": True}
        if not line.partner:  # the other logs contradict it
            return self._of_an_exchange(row, line)
        if by_a_slip := self._of_a_slip(row):
            return {"right": line.partner.owner} | by_a_slip
        return {"right": self._really_sent.get(row, {}).get(CALL, line.partner.owner)}

    def _of_a_slip(self, row: int) -> dict[str, Any]:
        return dict(_BY_THE_SENDERS_SLIP) if self._checked.judged.by_a_slip[row] else {}

    def _of_an_exchange(self, row: int, line: Line) -> dict[str, Any]:
        contest, received = self._qsos.contest, line.qso.received
        by_a_slip = self._of_a_slip(row)
        if line.partner and (wrong := self._miscopied(row, line, line.partner)):
            return {"fields": wrong} | by_a_slip
        illegal = self._layout.illegal(received)
        if not illegal and row in self._checked.consensus.contradicted:
            return self._doubts(row)
        index = [*illegal, line.wrong_kind - 1][0]
        facts = {"field": contest.field_names[index], "value": received[index]}
        return facts | (by_a_slip if illegal else {"kind": "wrong"})

    def _of_a_partners_error(self, row: int, receiver: Line, sender: Line) -> dict[str, Any]:
        by_a_slip = self._of_a_slip(row)
        if receiver.qso.station != sender.owner:
            return {"call": receiver.qso.call} | by_a_slip
        return {"fields": self._miscopied(row, receiver, sender)} | by_a_slip

    def _miscopied(self, row: int, receiver: Line, sender: Line) -> list[tuple[str, str, str]]:
        """For each miscopied field: its name, what was logged and what was sent."""
        really = {} if self._checked.judged.by_a_slip[row] else self._really_sent.get(row, {})
        mode, wrong = sender.qso.mode, []
        for index, field in enumerate(self._qsos.contest.rules.exchange):
            copy = receiver.qso.received[index]
            in_its_log = sender.vouched[index]
            sent = really.get(index, in_its_log)
            if in_its_log and copy not in (in_its_log, sent):
                shown = as_written(field.type, copy, mode), as_written(field.type, sent, mode)
                wrong.append((field.name, *shown))
        return wrong

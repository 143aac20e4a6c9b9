"""Reads Cabrillo 2 and 3, as loggers write it and as people edit it."""

import re
from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from itertools import compress

from robot.basics.memo import Memo
from robot.formats import limits
from robot.formats.cabrillo.bulk import BulkReader
from robot.formats.cabrillo.column_order import Plan, plan_for
from robot.formats.cabrillo.tidy_line import TRANSMITTERS, read_tidy
from robot.formats.cabrillo.typed_line import AS_TYPED, Attempt, as_read, read_line
from robot.formats.log import header
from robot.formats.log.exchange import Layout, Words
from robot.formats.log.model import NO_TIME, Log, Qso
from robot.formats.log.sent import note_doubts
from robot.terms import calls
from robot.terms.locator import is_locator, mend_locator
from robot.text.scripts import fold

_QSO = re.compile(
    r"(?i)[\s\">]*(?:\d{1,4}[.)]?\s+)?(X[- ]?)?(?:Q[S5][O0ОØ]|QOS|OSO|ЉСО)(?![^\W\d])[\s:;.,]*"
)
_NEXT_QSO = re.compile(r"(?i)(?<=\s)(?=(?:X-)?QSO:)")
# A line with a date and two calls is a QSO, whatever became of its tag. After "»" it is our own.
_UNTAGGED = re.compile(
    r"(?i)(?!\s*»)[\s>]*(?:[^\W\d]\w{0,4}:(?=\s*(?:[A-Z]{2,3}\s+)?\d))?(?!.*[^\W\d]:|.*@)"
    r"(?=.*\d[-./]\d\d?[-./]\d|.*\b\d{6}).*?(?:\b\w{1,2}\d[A-Z]{1,4}\b.*){2}"
)
_QTC = re.compile(r"(?i)[\s\">]*(?:X[- ]?)?QTC\b[\s:]*\d")
_TAG = re.compile(r"[\s\">]*([^\W\d][\w -]{1,30}?)\s*[:=](.*)")
_BARE_TAG = re.compile(r"(?i)\s*(CALLSIGN|CATEGORY|NAME|END.OF.LOG|START.OF.LOG)\b[\s;-]*(.*)")
_TAGS = {
    "call": "CALLSIGN CALL ZNAK POZIVNIZNAK",
    "category": "CATEGORY KATEGORIJA CATEGORIA CAT",
    "tags": "CATEGORYOPERATOR CATEGORYMODE CATEGORYBAND CATEGORYSTATION CATEGORYTRANSMITTER",
    "assisted": "CATEGORYASSISTED",
    "overlay": "CATEGORYOVERLAY",
    "club": "CLUB KLUB CLUBNAME RADIOKLUB",
    "team": "TEAM XTEAM TIM EKIPA",
    "power": "CATEGORYPOWER POWER SNAGA",
    "name": "NAME IME IMEIPREZIME",
    "address": "ADDRESS ADRESA ADDRESSCITY ADDRESSPOSTALCODE ADDRESSSTATEPROVINCE ADDRESSCOUNTRY",
    "email": "EMAIL MAIL EPOSTA",
    "contest": "CONTEST",
    "claimed": "CLAIMEDSCORE",
    "locator": "GRIDLOCATOR LOCATOR LOKATOR QTHLOCATOR",
    "location": "LOCATION",
    "operators": "OPERATORS",
    "inferred": "XSENTINFERRED",
    "presumed": "XSENTPRESUMED",
    "start": "STARTOFLOG",
    "end": "ENDOFLOG",
}
_ONE_DIGIT = (("0",), ("1",))
_MEANINGS = {tag: meaning for meaning, tags in _TAGS.items() for tag in tags.split()}


@dataclass
class _Draft:
    """A log while it is being read."""

    log: Log
    plan: Plan
    tags: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    typed: dict[int, tuple[Words, Words]] = field(default_factory=dict)  # of the untidy lines
    end: int = 0  # the position of the next log


class CabrilloReader:
    """Reads Cabrillo logs. It keeps what it learns of words, so use one for a whole contest."""

    def __init__(self, layout: Layout | None, near: date | None) -> None:
        self._layout, self._near = layout, near
        self._bulk = BulkReader(layout, near) if layout else None
        self._meanings = Memo(_meaning)

    def read(self, text: str) -> list[Log]:
        """The logs in the text: none when it is not Cabrillo, several when files were joined."""
        return self._in_bulk(text) or self._line_by_line(text)

    def _in_bulk(self, text: str) -> list[Log]:
        """Reads a log the quick way, or gives none unless the rest is only its header."""
        if not (block := self._bulk and self._bulk.read(text)):
            return []
        logs = self._line_by_line(block.rest)
        if [len(log.qsos) for log in logs] != [1] or any(p.line for p in logs[0].problems):
            return []
        log = logs[0]
        log.source, log.qsos = text.encode(), block.qsos
        log.own_calls[block.own_call] = len(block.qsos)
        return logs

    def _line_by_line(self, text: str) -> list[Log]:
        """Reads each log as it is typed, and once more if its columns call for another plan."""
        source, lines = text.encode(), text.split("\n")
        logs: list[Log] = []
        no_tidy: list[Qso | None] = [None] * len(lines)
        tidy, own_calls = self._tidy(lines)
        ends = [index for index, qso in enumerate(tidy) if qso is None] + [len(lines)]
        start = 0
        while start < len(lines) and len(logs) <= limits.LOGS_IN_FILE:
            draft = _Draft(Log("cabrillo", source), AS_TYPED, end=start)
            self._read_log(draft, lines, tidy, ends)
            if (plan := self._plan(draft, lines)) != AS_TYPED:
                draft = _Draft(Log("cabrillo", source), plan, end=start)
                self._read_log(draft, lines, no_tidy, ends)
                self._say_the_plan(draft)
            else:
                span = slice(start, draft.end)
                draft.log.own_calls.update(compress(own_calls[span], tidy[span]))
            limits.check_damage(draft.log)
            if _is_a_log(draft):
                _apply_header(draft.log, draft.tags)
                if self._layout:
                    note_doubts(draft.log, draft.tags, self._layout)
                logs.append(draft.log)
            start = draft.end
        return [log for log in logs if log.qsos] or logs[:1]

    def _tidy(self, lines: list[str]) -> tuple[list[Qso | None], list[str]]:
        """For each line its QSO, or None where it needs more care; and its own call."""
        layout, numbered = self._layout, enumerate(lines, 1)
        found = [read_tidy(n, line, layout, self._near) if layout else None for n, line in numbered]
        return [x[0] if x else None for x in found], [x[1] if x else "" for x in found]

    def _read_log(
        self, draft: _Draft, lines: list[str], tidy: list[Qso | None], ends: list[int]
    ) -> None:
        """Reads up to the start of the next log, or until it is damaged beyond the limit."""
        log, at = draft.log, draft.end
        while at < len(lines) and not limits.is_damaged(log):
            if tidy[at]:
                end = ends[bisect_left(ends, at)]
                log.qsos += filter(None, tidy[at:end])
                at = end
                continue
            line = lines[at]
            at += 1
            if not line or line.isspace():
                continue
            if _QTC.match(line[:40]):
                log.report("qtc_line", "note", at)
            elif _is_qso(line):
                at = self._read_untidy_line(draft, lines, at)
            elif found := _TAG.match(line := line[: limits.LINE_LENGTH]) or _BARE_TAG.match(line):
                meaning = self._meanings[found[1]]
                if meaning == "start" and log.qsos:
                    at -= 1
                    break
                if meaning == "start":  # what stood before the log was a covering note
                    draft.tags.pop("end", None)
                draft.tags[meaning].append(found[2].strip(' \t\xa0";,'))
        draft.end = at

    def _plan(self, draft: _Draft, lines: list[str]) -> Plan:
        """How the lines must be rearranged, judging by a first reading of them all."""
        qsos, layout = draft.log.qsos, self._layout
        if not layout or not qsos or draft.tags["presumed"] or draft.tags["inferred"]:
            return AS_TYPED
        ends_in_one_digit = lines[qsos[len(qsos) // 2].line - 1].split()[-1] in TRANSMITTERS
        if not draft.typed and not (ends_in_one_digit and any(map(_ends_in_0_or_1, qsos))):
            return AS_TYPED
        size = len(layout.fields)
        tidy = (tuple(lines[qso.line - 1].split()) for qso in qsos if qso.tidy)
        rows = [*draft.typed.values(), *((row[6 : 6 + size], row[7 + size :]) for row in tidy)]
        if not rows:  # each line has a question mark for what was sent, and is otherwise tidy
            return AS_TYPED
        plan = plan_for(layout, rows)
        places = [n for n, f in enumerate(layout.fields) if f.kind in ("locator", "square")]
        if any(not qso.sent[place] for qso in qsos for place in places):
            plan = plan._replace(locator=_own_locator(draft.tags))
        # After a whole exchange, a transmitter's number is understood line by line.
        whole = all(len(received) > size for _, received in rows if received[-1:] in _ONE_DIGIT)
        return AS_TYPED if plan == Plan(transmitter=True) and whole else plan

    def _say_the_plan(self, draft: _Draft) -> None:
        log, plan = draft.log, draft.plan
        first = next((qso for qso in log.qsos if qso.mark != "unreadable"), None)
        if first and (plan.sent.columns or plan.received.columns):
            log.report("columns_arranged", "note", reading=as_read(self._layout, first))
        if plan.locator:
            log.report("locator_from_header", "note", locator=plan.locator)

    def _read_untidy_line(self, draft: _Draft, lines: list[str], number: int) -> int:
        """Reads line `number`, and returns the number of the last line that belongs to it."""
        line, last, log = lines[number - 1], number, draft.log
        *whole, piece = _NEXT_QSO.split(line.strip())
        for earlier in whole:  # a mail program ran the lines together
            if _QSO.match(earlier) and len(earlier) > 20 and not limits.is_damaged(log):
                _keep(draft, self._attempt(number, earlier, draft.plan), crowded=True)
        best = self._attempt(number, piece, draft.plan)
        for following in range(number, min(number + 4, len(lines))):
            tail = lines[following]
            if not best.cost or _QSO.match(tail) or _TAG.match(tail):
                break
            if _is_qso(tail) and len(piece.split()) > 3:
                break
            piece += " " + tail
            joined = self._attempt(number, piece, draft.plan)
            if joined.cost < best.cost:
                best, last, log.rejoined[number] = joined, following + 1, piece
        if last > number:
            log.report("line_rejoined", "note", number)
        _keep(draft, best, crowded=bool(whole))
        return last

    def _attempt(self, number: int, line: str, plan: Plan) -> Attempt:
        if len(line) > limits.LINE_LENGTH:
            blank = read_line(number, "", self._layout, self._near)
            return blank._replace(remarks=[("line_too_long", {"limit": limits.LINE_LENGTH})])
        tag = _QSO.match(line)
        text = line[tag.end() :] if tag else re.sub(r"^[\s>]*(?:[^\W\d]\w{0,4}:)?", "", line)
        attempt = read_line(number, text, self._layout, self._near, plan)
        if tag and tag[1] and not attempt.qso.mark:
            attempt.qso.mark = "excluded"
        return attempt


def _keep(draft: _Draft, attempt: Attempt, crowded: bool) -> None:
    """Adds a line's QSO and problems to the log. A `crowded` line holds several QSOs."""
    log, qso = draft.log, attempt.qso
    log.qsos.append(qso)
    if attempt.typed:
        draft.typed[qso.line] = attempt.typed
    if attempt.own_call:
        log.own_calls[attempt.own_call] += 1
    for code, args in attempt.remarks:
        log.report(code, "error" if qso.mark == "unreadable" else "note", qso.line, **args)
    if crowded or qso.mark == "unreadable" or any(c == "extra_text" for c, _ in attempt.remarks):
        log.untidy.add(qso.line)


def _ends_in_0_or_1(qso: Qso) -> bool:
    return qso.received[-1] in TRANSMITTERS


def _is_a_log(draft: _Draft) -> bool:
    log, tags = draft.log, draft.tags
    only_incomplete = sum(bool(qso.call) and qso.minute != NO_TIME for qso in log.qsos) >= 2
    return bool(log.read or only_incomplete or "start" in tags or (log.qsos and "call" in tags))


def _own_locator(tags: dict[str, list[str]]) -> str:
    typed = (calls.spell(text.replace(" ", "")) for text in tags["locator"] + tags["location"])
    return next(filter(is_locator, map(mend_locator, typed)), "")


def _name(tags: dict[str, list[str]]) -> str:
    """The entrant's name. Ermak has no NAME, but "OPERATORS: surname, name, patronymic, ..."."""
    ermak = (re.match(r"([^\W\d][^\d,]*),([^\d,]+),", text) for text in tags["operators"])
    operators = [f"{found[2].strip()} {found[1].strip()}" for found in ermak if found]
    return next(filter(None, tags["name"]), "") or ", ".join(operators)


def _is_qso(line: str) -> bool:
    start = line[:160]
    if not _QSO.match(start):
        return _UNTAGGED.match(start) is not None
    # Neither "QSO-COUNT: 45" nor "QSO: 45" is one, nor a sentence that begins with QSO.
    tagged = re.match(r"\s*QSO:(?!\s*\d{1,3}\s*$)", start)
    return bool(tagged) or len(re.findall(r"\d+", start)) >= 3


def _meaning(tag: str) -> str:
    """The key of `_TAGS` that a header's tag means, even if it is mistyped, or else ""."""
    key = re.sub(r"[^A-Z]", "", fold(tag))
    if key in _MEANINGS or len(key) < 6 or key.startswith("X"):
        return _MEANINGS.get(key, "")
    from rapidfuzz.distance import OSA

    distance, nearest = min((OSA.distance(key, known), known) for known in _MEANINGS)
    return _MEANINGS[nearest] if distance <= (2 if len(key) > 8 else 1) else ""


def _apply_header(log: Log, tags: dict[str, list[str]]) -> None:
    def first(meaning: str) -> str:
        return next(filter(None, tags[meaning]), "")

    log.cut_short = "start" in tags and "end" not in tags
    log.category, log.power = " ".join(tags["category"]).strip(), first("power")
    assisted = [tag for tag in tags["assisted"] if tag.upper() == "ASSISTED"]
    log.category_tags = [*tags["tags"], *tags["overlay"], *assisted][:10]
    log.club, log.team = header.group_name(first("club")), header.group_name(first("team"))
    log.overlay = header.group_name(" ".join(tags["overlay"]))
    log.contest_name, log.locator = first("contest"), _own_locator(tags)
    log.email = header.email_in(tags["email"] + tags["address"])
    header.fill(log, first("call"), _name(tags), tags["address"], first("claimed"))

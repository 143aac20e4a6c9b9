"""Reads EDI (REG1TEST), the IARU Region 1 format for VHF contests."""

import re
from collections import defaultdict
from typing import NamedTuple

from robot.formats import limits
from robot.formats.cabrillo.typed_line import exchange_fault
from robot.formats.contest_profile import ContestProfile
from robot.formats.log import header
from robot.formats.log.exchange import Layout, Reading
from robot.formats.log.model import NO_TIME, Log, Qso
from robot.terms import calls
from robot.terms.bands import read_frequency, read_mode
from robot.terms.dates import read_date, read_time
from robot.terms.locator import is_locator, mend_locator

_START = re.compile(r"(?i)\s*\[REG[1IL]TEST")
_SECTION = re.compile(r"(?i)\s*\[\s*(REMARKS|QSO ?RECORDS|END)\W{0,3}(\d{0,6})")
_RECORD = re.compile(r"\s*\d[\d./-]{5,10}\s*;[^;]*;[^;]*;")
_LOOKS_LIKE_EDI = re.compile(r"(?im)^[ \t]*(?:\[REG[1IL]TEST|\[QSORecords|PCall[ \t]*[=:])")
_OTHER_SEPARATORS = re.compile(r"\s*\d[\d./-]{5,10}[,;\t|: ]+\d\d?:?\d\d[,;\t|: ]")
_HAS_A_CALL = re.compile(r"(?i)\b\w{1,2}\d[A-Z]{1,4}\b")
_KEY = re.compile(r"\s*(\w+)\s*[=:](.*)")
_MODES = {"1": "SSB", "2": "CW", "3": "CROSS", "4": "CROSS", "5": "AM", "6": "FM", "7": "DIGI"}
_FIELDS = 15


class _Own(NamedTuple):
    """What the header says that the station sent."""

    exchange: str
    locator: str


class _Sorted(NamedTuple):
    """The lines of one log, by what they are."""

    keys: dict[str, str]  # of the header, in lower case; one that it lacks gives ""
    records: list[tuple[int, str]]  # each with the number of its line
    rejoined: dict[int, str]  # the records that a mail program broke
    is_cut_short: bool


def is_edi(text: str) -> bool:
    return ("[" in text or "=" in text) and _LOOKS_LIKE_EDI.search(text) is not None


def read_edi(text: str, profile: ContestProfile) -> list[Log]:
    source, lines = text.encode(), list(enumerate(text.split("\n"), 1))
    starts = [0, *[number - 1 for number, line in lines if _START.match(line)][1:]]
    spans = list(zip(starts, [*starts[1:], len(lines)], strict=True))[: limits.LOGS_IN_FILE + 1]
    logs = [_read_log(Log("edi", source), lines[a:b], profile) for a, b in spans]
    return [log for log in logs if log.qsos] or logs[:1]


def _read_log(log: Log, lines: list[tuple[int, str]], profile: ContestProfile) -> Log:
    keys, records, log.rejoined, log.cut_short = _sort_lines(lines)
    own = _own_exchange(log, keys)
    band = _band(log, keys["pband"], profile)
    for number, record in records:
        _read_record(log, number, record, band, own, profile)
        limits.check_damage(log)
    _apply_header(log, keys)
    return log


def _sort_lines(lines: list[tuple[int, str]]) -> _Sorted:
    """Tells the header's lines from the QSO records, and joins the records that were broken."""
    keys: dict[str, str] = defaultdict(str)
    records: list[tuple[int, str]] = []
    rejoined: dict[int, str] = {}
    section, promised = "", 0
    for number, line in lines:
        if section != "REM" and _OTHER_SEPARATORS.match(line[:40]):
            line = _with_semicolons(line[: limits.LINE_LENGTH])
        if found := _SECTION.match(line):
            section = found[1].upper()[:3]
            promised = int(found[2] or 0) if section == "QSO" else promised
        elif _RECORD.match(line[:200]) and (section != "REM" or line.count(";") >= 9):
            records.append((number, line))
        elif section == "QSO" and ";" in line and line.strip("; \t"):
            if records and records[-1][1].count(";") + line.count(";") < _FIELDS:
                first, start = records.pop()
                records.append((first, start + line))
                rejoined[first] = start + line
            elif line.count(";") > 3 or _is_meant_as_a_record(line):
                records.append((number, line))
        elif section == "QSO" and _is_meant_as_a_record(line):
            records.append((number, line))
        elif section != "REM" and (found := _KEY.match(line[: limits.LINE_LENGTH])):
            keys[found[1].lower()] = keys[found[1].lower()] or found[2].strip()
    return _Sorted(keys, records, rejoined, len(records) < promised and section != "END")


def _own_exchange(log: Log, keys: dict[str, str]) -> _Own:
    """What the station sent, as it was typed. The log gets the locator as it was meant."""
    typed = calls.spell(keys["pwwlo"].replace(" ", ""))
    log.locator = mend_locator(typed) if is_locator(mend_locator(typed)) else typed
    if log.locator != typed:
        log.report("locator_mended", "note", locator=log.locator)
    return _Own(keys["pexch"].upper(), typed[:10])


def _band(log: Log, typed: str, profile: ContestProfile) -> str:
    """The header's band, or else, with a warning, the contest's only one."""
    if not (band := (read_frequency(typed) or (0, ""))[1]):
        band = profile.only_band
        log.report("band_unknown", "warning", band=band)
    return band


def _apply_header(log: Log, keys: dict[str, str]) -> None:
    log.category, log.power, log.contest_name = keys["psect"], keys["spowe"], keys["tname"]
    log.club, log.team = header.group_name(keys["pclub"]), header.group_name(keys["pteam"])
    address = [keys[key] for key in ("radr1", "radr2", "rpoco", "rcity", "rcoun")]
    log.email = header.email_in([keys["rhbbs"], keys["remail"], keys["rmail"]])
    header.fill(log, keys["pcall"], keys["rname"], address, keys["ctosc"])


def _with_semicolons(record: str) -> str:
    """A QSO record with semicolons in place of the separators that it was typed with."""
    if record.count(";") < 9 and re.search(r"[,\t|]", record):
        record = re.sub(r"[,|]|\t" if record.count(",") > 3 else r"[|\t]", ";", record)
    if record.count(";") < 9 and record.count(":") > 8:
        record = record.replace(":", ";")
    words = record.split()
    if ";" not in record and len(words) > 8:  # spaces hide the empty cell before the locator
        return ";".join([*words[:8], *[""] * is_locator(words[8].upper()), *words[8:]])
    return record


def _is_meant_as_a_record(line: str) -> bool:
    """Whether a line looks like a QSO, unlike a signature under the log.

    If such a line cannot be read, it is at least named.
    """
    start = line[:200]
    return len(re.findall(r"\d{2,}", start)) > 2 and bool(_HAS_A_CALL.search(start))


def _read_record(
    log: Log, number: int, record: str, band: str, own: _Own, profile: ContestProfile
) -> None:
    layout, near = profile.layout, profile.day
    cells = [cell.strip()[:30] for cell in record[: limits.LINE_LENGTH].upper().split(";")]
    cells += [""] * _FIELDS
    call = calls.spell(cells[2].replace(" ", "")).strip("'`´’.,*+=_-!#~^")
    if call == "ERROR":
        return
    # Six digits are always YYMMDD here, so the contest's date must not reorder them.
    days = read_date(cells[0], None if len(cells[0]) == 6 else near)
    time = read_time(cells[1])
    minute = days[0] + time if days and time is not None else NO_TIME
    mode = _MODES.get(cells[3]) or read_mode(cells[3]) or "OTHER"
    if layout and cells[3] in ("", "0"):
        mode = profile.mode_at(minute)
    sent = _side(layout, mode, cells[4], cells[5], *own)
    received = _side(layout, mode, *cells[6:10])
    station = calls.station(call)
    qso = Qso(number, minute, 0, band, mode, call, station, sent.values, received.values)
    qso.guessed = sent.guessed
    log.qsos.append(qso)
    fault = exchange_fault(layout, sent, received)
    parts = {"mode": mode, "call": call, "time": time is not None, "date": days}
    for part, found in parts.items():
        fault = fault if found else ("unreadable_line", {"part": part})
    if fault:
        qso.mark = "unreadable"
        log.report(fault[0], "error", number, **fault[1])
    elif "D" in cells[_FIELDS - 2 : _FIELDS + 1]:
        qso.mark = "dupe"
    if not fault and layout and cells[3] in ("", "0"):
        log.report("mode_assumed", "warning", number)
    if fault or any(len(cell) > 6 for cell in cells[8:]):
        log.untidy.add(number)


def _side(
    layout: Layout | None, mode: str, report: str, serial: str, other: str, locator: str
) -> Reading:
    """Reads one side's exchange from the four cells that EDI has for it."""
    serial = re.sub(r"/\w?$", "", serial)  # some loggers add a band letter: 011/B
    if layout is None:
        return Reading(0, tuple(f"{report} {serial} {other} {locator}".split()))
    cells = {"report": report, "serial": serial, "locator": locator, "square": locator[:4]}
    words = [cells.get(field.kind, other) for field in layout.fields]
    values = tuple(f.values[word] or "" for f, word in zip(layout.fields, words, strict=True))
    if all(values):
        return Reading(0, values)
    # The cells may be fused (59001) or shifted (020 KN33GY).
    spelt = [word.replace("Ø", "0") for word in " ".join(dict.fromkeys(words)).split()]
    if report == serial:
        spelt.insert(0, report)
    return layout.read(tuple(filter(None, spelt)), mode != "CW")

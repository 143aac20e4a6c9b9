"""Reads a log that is a table, from its rows to records."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from robot.formats.adif.fields import record_of, sources_in
from robot.formats.contest_profile import ContestProfile
from robot.formats.conversion.convert import Draft
from robot.formats.conversion.logbook import is_inside
from robot.formats.conversion.records import Record, Source, band_of, minute_of
from robot.formats.log.model import NO_TIME, Problem
from robot.formats.tables import title
from robot.formats.tables.body import Body
from robot.formats.tables.cells import Row, clock, day_as_typed, is_blank, plain_day
from robot.formats.tables.columns import (
    TITLE_ROWS,
    Settled,
    has_adif_names,
    heading_row,
    headings_and_body,
    is_headings,
    settle,
)
from robot.formats.tables.headings import LOOSE, is_local, member_form, read_heading
from robot.formats.tables.times import in_utc, only_day
from robot.terms import calls
from robot.terms.bands import read_mode
from robot.terms.dates import DAY, read_time
from robot.text.outside import one_line

_LIKE_A_CALL = re.compile(r"(?=.*\d)(?=.*[^\W\d])[\w/?]{3,}")
_NAME_LENGTH = 40


class Table(NamedTuple):
    """The rows of a CSV file, a workbook or a typed table, sheet by sheet."""

    sheets: list[list[Row]]
    dropped: int  # QSOs far from the contest, whose rows are not in the sheets


def read_table(table: Table, profile: ContestProfile) -> Draft | None:
    """Reads all sheets as one log, or gives None when no sheet has a log's headings.

    There may be a sheet for each period or band.
    """
    starts = [heading_row(rows, profile) for rows in table.sheets]
    if all(start is None for start in starts):
        return None
    draft, titles = Draft("table", [], [], False, table.dropped), list[Row]()
    for rows, start in zip(table.sheets, starts, strict=True):
        titles += rows[: TITLE_ROWS if start is None else start]
        for part, begins in _parts(rows, start, profile) if start is not None else ():
            _read_part(draft, part, begins, profile)
    draft.header = title.header_of(titles)
    for source, value in title.sent_in(titles, profile).items():
        draft.sources.append(source)
        for record in draft.records:
            record.cells[source.name] = value
    if "CALLSIGN" not in draft.header and not any(r.own_call or r.operator for r in draft.records):
        worked = (record.call for record in draft.records)
        draft.likely_call = title.call_in(table.sheets[0][: starts[0] or 0], worked, profile)
    draft.is_a_logbook = bool(table.dropped) or _is_a_logbook(draft.records, profile)
    return draft


def is_a_qso(row: Row, roles: list[str]) -> bool:
    """Whether a row is a QSO, and not a title, a total, or one only numbered in advance."""
    said = {role: cell for role, cell in zip(roles, row, strict=False) if not is_blank(cell)}
    call, time = said.get("call", ""), said.get("time", "")
    if not re.search(r"\d", time) and title.is_a_total(row):
        return False
    if _LIKE_A_CALL.fullmatch(call) and not (band_of(call) or read_mode(call)):
        return bool(re.search(r"\d", time) or "exchange" in said) or calls.is_call(call.upper())
    if title.is_a_total(row):
        return False
    if read_time(clock(time)) is not None and not band_of(time):
        return bool(call) or "exchange" in said or _has_a_call(row)
    return _has_a_call(row) and sum(bool(re.search(r"\d", cell)) for cell in row) > 2


def _has_a_call(row: Row) -> bool:
    words = (calls.spell(word) for cell in row for word in cell.split())
    return any(map(calls.is_only_a_call, words))


def _parts(rows: list[Row], start: int, profile: ContestProfile) -> Iterator[tuple[list[Row], int]]:
    """Cuts a sheet where other headings begin. Each piece comes with the place of its headings."""
    first, headings = 0, rows[start]
    for number in range(start + 2, len(rows)):
        row = rows[number]
        has_no_figure = not any(map(str.isdigit, "".join(row)))
        is_another = list(filter(None, row)) != list(filter(None, headings))
        if has_no_figure and is_another and is_headings(row, profile):
            has_a_title = number - 1 > start and not _has_a_call(rows[number - 1])
            begins = number - has_a_title
            yield rows[first:begins], start - first
            first, start, headings = begins, number, row
    yield rows[first:], start - first


def _read_part(draft: Draft, rows: list[Row], start: int, profile: ContestProfile) -> None:
    """Adds the QSOs under one row of headings, which is at `start`, to the draft."""
    headings, body = headings_and_body(rows, start, profile)
    if has_adif_names(headings):
        _read_adif_rows(draft, headings, [row for row in body if row != rows[start]], profile)
        return
    roles = [read_heading(heading, profile.layout).role for heading in headings]
    qsos = [is_a_qso(row, roles) for row in body]
    settled = settle(headings, [row for row, qso in zip(body, qsos, strict=True) if qso], profile)
    if any(forms := [member_form(heading, profile.layout) for heading in headings]):
        body = [_with_members_letters(row, forms) for row in body]
    reader = Body(settled.columns, _sources(draft, headings, settled), profile)
    if draft.records:  # a further sheet or table goes on where the last has ended
        reader.note({"day": draft.records[-1].day})
    for row in rows[:start]:
        reader.note(title.settings_in(row, profile, is_title=True))
    records = []
    for row, is_one in zip(body, qsos, strict=True):
        if is_one:
            records.append(reader.qso(row))
        else:
            reader.other(row)
    draft.remarks += (
        Problem("row_passed_over", "warning", args={"row": row}) for row in reader.passed_over[:3]
    )
    if local := _says_local_time(headings, settled, rows[:start]):
        records = in_utc(draft, records, local, profile, "day" in roles)
    draft.records += records


def _read_adif_rows(draft: Draft, headings: Row, rows: list[Row], profile: ContestProfile) -> None:
    """Adds the QSOs of a table whose headings are the names of ADIF's fields."""
    read = (_adif_record(headings, row, profile) for row in rows)
    records = [record for record in read if record.call or record.time]
    draft.sources += [s for s in sources_in(records, profile) if s not in draft.sources]
    draft.records += records


def _says_local_time(headings: Row, settled: Settled, above: list[Row]) -> str:
    """The time's heading, or the row above the headings, that says that the times are local."""
    times = (h for h, c in zip(headings, settled.columns, strict=True) if c.role == "time")
    said = [next(times, ""), *(" ".join(row) for row in above)]
    return next(filter(is_local, said), "")


def _with_members_letters(row: Row, forms: list[str]) -> Row:
    """The row with letters added in a column for members' numbers, where 24 is M24."""
    cells = zip(row, forms, strict=False)
    return [re.sub("#+", cell, form) if form and cell.isdecimal() else cell for cell, form in cells]


def _adif_record(headings: Row, row: Row, profile: ContestProfile) -> Record:
    record = record_of({name.upper(): cell for name, cell in zip(headings, row, strict=False)})
    day = plain_day(day_as_typed(record.day, record.time), profile.day) or only_day(profile)
    has_lost_a_zero = record.time.isdigit() and len(record.time) == len("80115")
    return replace(record, day=day, time=clock("0" * has_lost_a_zero + record.time))


def _sources(draft: Draft, headings: Row, settled: Settled) -> dict[int, str]:
    """Adds the columns of the exchange to the draft. Returns their names, by their places."""
    names: dict[int, str] = {}
    own = [(n, c) for n, c in enumerate(settled.columns) if c.side]
    for place, column in sorted(own, key=lambda item: item[1].field == LOOSE):
        assert column.side
        name = one_line(headings[place], _NAME_LENGTH).lstrip(title.IN_THE_TITLE)
        field = column.field
        holds = Source(name, column.side, "words", is_headed=True)
        source = holds if field == LOOSE else holds._replace(holds="field", field=field)
        if field != LOOSE and settled.reports.get("sent") == headings[place]:
            source = source._replace(doubt="inferred")
        is_taken = any(s.name == name and s != source for s in draft.sources)
        if is_taken or name in names.values():
            source = source._replace(name=f"{name} ({len(draft.sources) + 1})")
        draft.sources += [] if source in draft.sources else [source]
        names[place] = source.name
    draft.sources.sort(key=lambda source: source.holds != "field")
    said = Problem(
        "his_and_my", "warning", args={s: one_line(h) for s, h in settled.reports.items()}
    )
    draft.remarks += [said] if len(settled.reports) == 2 and said not in draft.remarks else []
    return names


def _is_a_logbook(records: list[Record], profile: ContestProfile) -> bool:
    """Whether the table has QSOs of other days too, and not just a slip or two in a date.

    In a contest's own table, a row with such a slip is kept, and named.
    """
    minutes = [minute for r in records if (minute := minute_of(r, profile)) != NO_TIME]
    far = [m for m in minutes if all(abs(m - period[0]) > DAY for period in profile.periods)]
    far = [minute for minute in far if not is_inside(minute, profile)]
    many_days = len({minute // DAY for minute in far}) > 1
    return bool(profile.periods) and len(far) < len(minutes) and (many_days or len(far) > 2)

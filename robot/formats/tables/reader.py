"""A log as a table: from its rows to records."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from robot.formats.adif.fields import record_of, sources_in
from robot.formats.conversion.convert import Draft
from robot.formats.conversion.logbook import is_inside
from robot.formats.conversion.records import Record, Source, band_of, minute_of
from robot.formats.frame import Frame
from robot.formats.log.model import NO_TIME, Problem
from robot.formats.tables import title
from robot.formats.tables.cells import (
    Row,
    clock,
    day_as_typed,
    is_blank,
    is_ditto,
    plain_day,
    repeated,
)
from robot.formats.tables.columns import (
    TITLE_ROWS,
    Settled,
    has_adif_names,
    heading_row,
    headings_and_body,
    is_headings,
    settle,
)
from robot.formats.tables.headings import (
    LOOSE,
    Column,
    is_local,
    member_form,
    named_offset,
    read_heading,
)
from robot.terms import calls
from robot.terms.channel import MODES, read_mode
from robot.terms.locator import is_locator
from robot.terms.when import DAY, moment, read_date, read_time
from robot.text import one_line

_LIKE_A_CALL = re.compile(r"(?=.*\d)(?=.*[^\W\d])[\w/?]{3,}")
_NAME_LENGTH = 40


class Table(NamedTuple):
    sheets: list[list[Row]]
    dropped: int  # QSOs far from the contest, whose rows are not in the sheets


def read_table(table: Table, frame: Frame) -> Draft | None:
    """None when no sheet has a log's headings. There may be one for each period or band."""
    starts = [heading_row(rows, frame) for rows in table.sheets]
    if all(start is None for start in starts):
        return None
    draft, titles = Draft("table", [], [], False, table.dropped), list[Row]()
    for rows, start in zip(table.sheets, starts, strict=True):
        titles += rows[: TITLE_ROWS if start is None else start]
        for part, begins in _parts(rows, start, frame) if start is not None else ():
            _read_part(draft, part, begins, frame)
    draft.header = title.header_of(titles)
    for source, value in title.sent_in(titles, frame).items():
        draft.sources.append(source)
        for record in draft.records:
            record.cells[source.name] = value
    if "CALLSIGN" not in draft.header and not any(r.own_call or r.operator for r in draft.records):
        worked = (record.call for record in draft.records)
        draft.likely_call = title.call_in(table.sheets[0][: starts[0] or 0], worked, frame)
    draft.is_a_logbook = bool(table.dropped) or _is_a_logbook(draft.records, frame)
    return draft


def is_a_qso(row: Row, roles: list[str]) -> bool:
    """Otherwise it is a title, a total, or a row that was only numbered in advance."""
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
    return any(calls.is_call(word) and not is_locator(word) for word in words)


def _without_remark(cell: str) -> str:
    """YU1AB dupe is not the call YU1ABDUPE, but YU 1 AB and YU1AB /P are calls."""
    call, *rest = cell.split() or [""]
    is_a_remark = calls.is_call(calls.spell(call)) and re.match(r"\(|\w{3}", "".join(rest))
    return call if is_a_remark else cell


def _parts(rows: list[Row], start: int, frame: Frame) -> Iterator[tuple[list[Row], int]]:
    """A sheet, or each piece of it that has other headings, with the place of those."""
    first, headings = 0, rows[start]
    for number in range(start + 2, len(rows)):
        row = rows[number]
        has_no_figure = not any(map(str.isdigit, "".join(row)))
        is_another = list(filter(None, row)) != list(filter(None, headings))
        if has_no_figure and is_another and is_headings(row, frame):
            begins = number if _has_a_call(rows[number - 1]) else number - 1  # with its title
            yield rows[first:begins], start - first
            first, start, headings = begins, number, row
    yield rows[first:], start - first


def _read_part(draft: Draft, rows: list[Row], start: int, frame: Frame) -> None:
    headings, body = headings_and_body(rows, start, frame)
    if has_adif_names(headings):
        records = [_adif_record(headings, row, frame) for row in body if row != rows[start]]
        records = [record for record in records if record.call or record.time]
        draft.sources += [s for s in sources_in(records, frame) if s not in draft.sources]
        draft.records += records
        return
    roles = [read_heading(heading, frame.layout).role for heading in headings]
    qsos = [is_a_qso(row, roles) for row in body]
    settled = settle(headings, [row for row, qso in zip(body, qsos, strict=True) if qso], frame)
    if any(forms := [member_form(heading, frame.layout) for heading in headings]):
        body = [_with_members_letters(row, forms) for row in body]
    reader = _Rows(settled.columns, _sources(draft, headings, settled), frame)
    if draft.records:  # a further sheet or table goes on where the last has ended
        reader.note({"day": draft.records[-1].day})
    for row in rows[:start]:
        reader.note(title.settings_in(row, frame, is_title=True))
    records = []
    for row, is_one in zip(body, qsos, strict=True):
        if is_one:
            records.append(reader.qso(row))
        else:
            reader.other(row)
    draft.remarks += (
        Problem("row_passed_over", "warning", args={"row": row}) for row in reader.passed_over[:3]
    )
    times = (
        h for h, column in zip(headings, settled.columns, strict=True) if column.role == "time"
    )
    said = [next(times, ""), *(" ".join(row) for row in rows[:start])]
    if local := next((text for text in said if is_local(text)), ""):
        records = _in_utc(draft, records, local, frame, "day" in roles)
    draft.records += records


def _with_members_letters(row: Row, forms: list[str]) -> Row:
    """In a column for members, 24 is M24."""
    cells = zip(row, forms, strict=False)
    return [re.sub("#+", cell, form) if form and cell.isdecimal() else cell for cell, form in cells]


def _adif_record(headings: Row, row: Row, frame: Frame) -> Record:
    record = record_of({name.upper(): cell for name, cell in zip(headings, row, strict=False)})
    day = plain_day(day_as_typed(record.day, record.time), frame.day) or _only_day(frame)
    time = record.time.zfill(6) if len(record.time) == len("80115") else record.time
    return replace(record, day=day, time=time and clock(time if time.isdigit() else record.time))


def _sources(draft: Draft, headings: Row, settled: Settled) -> dict[int, str]:
    """Adds the columns of the exchange to the draft. Returns their names, by their places."""
    names: dict[int, str] = {}
    own = [(n, c) for n, c in enumerate(settled.columns) if c.side]
    for place, column in sorted(own, key=lambda item: item[1].field == LOOSE):
        assert column.side
        name, field = (
            one_line(headings[place], _NAME_LENGTH).lstrip(title.IN_THE_TITLE),
            column.field,
        )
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


class _Rows:
    """Reads the rows in their order, since each may repeat something of those above it."""

    def __init__(self, columns: list[Column], sources: dict[int, str], frame: Frame) -> None:
        self._roles, self._sources, self._frame = [c.role for c in columns], sources, frame
        self._cells = [""] * len(columns)  # the last that each column had
        self._above: dict[str, str] = {}
        self._minute = NO_TIME
        self._has_decimals = False  # in its times
        self._in_doubt = ""  # a row that may have changed the band
        self.passed_over: list[str] = []  # those under which a QSO has no band of its own
        # Then the time of a QSO tells its mode.
        self._is_fixed = bool(frame.periods) and all(
            frame.mode_at(first) in MODES for first, _ in frame.periods
        )

    def note(self, settings: dict[str, str]) -> None:
        if "frequency" in settings or "band" in settings:
            self._above |= {"frequency": "", "band": ""}
            self._in_doubt = ""
        self._above |= settings

    def other(self, row: Row) -> None:
        """A row that is no QSO may say the band, the mode or the date of those under it."""
        if title.is_a_total(row):
            return
        settings, day = title.settings_in(row, self._frame), self._frame.day
        for role, cell in zip(self._roles, row, strict=False):
            if role in ("band", "frequency") and band_of(cell):
                settings = settings | {"frequency": cell}
            elif role == "day" and read_date(plain_day(cell, None), day):
                settings = settings | {"day": plain_day(cell, day)}
        self.note(settings)
        if "frequency" not in settings and title.may_change_the_band(row, self._frame):
            self._in_doubt = one_line(" ".join(filter(None, row)), 80)
        if "mode" in settings and "mode" in self._roles:
            self._cells[self._roles.index("mode")] = settings["mode"]

    def qso(self, row: Row) -> Record:
        cells = [repeated(cell, above) for cell, above in zip(row, self._cells, strict=False)]
        # The date and the band above may have changed since their cells.
        for place, role in enumerate(self._roles[: len(cells)]):
            is_carried = role in ("day", "frequency", "band") and is_ditto(row[place])
            cells[place] = "" if is_carried or is_blank(cells[place]) else cells[place]
            self._cells[place] = cells[place] or self._cells[place]
        said = {role: cell for role, cell in zip(self._roles, cells, strict=False) if cell}
        typed = day_as_typed(said.get("day", ""), said.get("time", ""))
        said["day"] = plain_day(typed, self._frame.day) if typed else ""
        self.note({role: said[role] for role in ("day", "frequency", "band") if said.get(role)})
        if self._in_doubt:
            self.passed_over.append(self._in_doubt)
            self._in_doubt = ""
        self._above["mode"] = said.get("mode") or ("" if self._is_fixed else self._get("mode"))
        time = clock(said.get("time", ""))
        record = Record(
            self._get("day") or _only_day(self._frame) or _day_by_the_time(time, self._frame),
            time,
            self._get("frequency"),
            self._get("band"),
            self._get("mode"),
            _without_remark(said.get("call", "")),
            {name: cells[n] for n, name in self._sources.items() if n < len(cells) and cells[n]},
            said.get("own_call", ""),
        )
        self._has_decimals |= re.fullmatch(r"\d\d?[.,]\d\d?", said.get("time", "")) is not None
        if len(said.get("time", "")) <= 2 and record.time.isdecimal():
            self._fill_in_the_time(record)
        if not typed:
            self._go_past_midnight(record)
        self._minute = minute_of(record, self._frame)
        return record

    def _fill_in_the_time(self, record: Record) -> None:
        """Where 00:17 cannot be meant, 17 is 17.00 as a number, or minutes without their hour."""
        midnight = minute_of(replace(record, time="0000"), self._frame)
        number, hour = int(record.time), self._minute // 60 * 60
        if midnight == NO_TIME or is_inside(midnight + number, self._frame):
            return
        as_minutes, as_an_hour = [hour + number, hour + 60 + number], [midnight + 60 * number]
        readings = as_an_hour + as_minutes if self._has_decimals else as_minutes + as_an_hour
        fitting = (m for m in readings if m >= self._minute and is_inside(m, self._frame))
        if number < 60 and (minute := next(fitting, 0)):
            record.time = f"{moment(minute):%H%M}"

    def _go_past_midnight(self, record: Record) -> None:
        """A date that is written once is not written again at midnight."""
        minute = minute_of(record, self._frame)
        went_back = minute != NO_TIME and minute < self._minute - DAY // 2
        if went_back and is_inside(minute + DAY, self._frame):
            record.day = self._above["day"] = f"{moment(minute + DAY):%Y-%m-%d}"

    def _get(self, role: str) -> str:
        return self._above.get(role, "")


def _in_utc(
    draft: Draft, records: list[Record], heading: str, frame: Frame, has_days: bool
) -> list[Record]:
    """By the zone that is named, the contest's, or none: whichever brings most into the hours."""

    def moved(record: Record, offset: int) -> int:
        minute = minute_of(record, frame)
        utc = minute - offset
        return utc if has_days or is_inside(utc, frame) else minute // DAY * DAY + utc % DAY

    timed = [record for record in records if minute_of(record, frame) != NO_TIME]
    offsets = [*filter(None, [named_offset(heading)]), frame.utc_offset, 0, 60, 120, 180]
    offset = max(offsets, key=lambda o: sum(is_inside(moved(r, o), frame) for r in timed))
    for record in timed:
        record.day, record.time = f"{moment(moved(record, offset)):%Y-%m-%d %H%M}".split()
    said = Problem("times_were_local", "warning", args={"minutes": offset})
    draft.remarks += [said] if timed and said not in draft.remarks else []
    return records


def _only_day(frame: Frame) -> str:
    days = {minute // DAY for period in frame.periods for minute in period}
    return f"{moment(min(days) * DAY):%Y-%m-%d}" if len(days) == 1 else ""


def _day_by_the_time(time: str, frame: Frame) -> str:
    """In a contest of 24 hours or less, each time of day comes only once."""
    minute, midnights = read_time(time.upper()), {e // DAY * DAY for p in frame.periods for e in p}
    days = [day for day in midnights if minute is not None and is_inside(day + minute, frame)]
    return f"{moment(days[0]):%Y-%m-%d}" if len(days) == 1 else ""


def _is_a_logbook(records: list[Record], frame: Frame) -> bool:
    """In a contest's own table, a row with a slip in the date is kept, and named."""
    minutes = [minute for r in records if (minute := minute_of(r, frame)) != NO_TIME]
    far = [m for m in minutes if all(abs(m - period[0]) > DAY for period in frame.periods)]
    far = [minute for minute in far if not is_inside(minute, frame)]
    many_days = len({minute // DAY for minute in far}) > 1
    return bool(frame.periods) and len(far) < len(minutes) and (many_days or len(far) > 2)

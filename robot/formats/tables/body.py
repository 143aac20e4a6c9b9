"""Reads the rows under a table's headings, each of which may rely on those above it."""

import re
from dataclasses import replace

from robot.formats.contest_profile import ContestProfile
from robot.formats.conversion.logbook import is_inside
from robot.formats.conversion.records import Record, band_of, minute_of
from robot.formats.log.model import NO_TIME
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
from robot.formats.tables.headings import Column
from robot.formats.tables.times import day_by_the_time, only_day
from robot.terms import calls
from robot.terms.bands import MODES
from robot.terms.dates import DAY, moment, read_date
from robot.text.outside import one_line


class Body:
    """Makes records of a table's rows, which must be given in their order."""

    def __init__(
        self, columns: list[Column], sources: dict[int, str], profile: ContestProfile
    ) -> None:
        self._roles, self._sources, self._profile = [c.role for c in columns], sources, profile
        self._cells = [""] * len(columns)  # the last that each column had
        self._above: dict[str, str] = {}
        self._minute = NO_TIME
        self._written: tuple[str, str | None] = "", None  # a row's mode, and the rules' under it
        self._has_decimals = False  # in its times
        self._in_doubt = ""  # a row that may have changed the band
        self.passed_over: list[str] = []  # those under which a QSO has no band of its own
        # Then the time of a QSO tells its mode.
        self._is_fixed = bool(profile.periods) and all(
            profile.mode_at(first) in MODES for first, _ in profile.periods
        )

    def note(self, settings: dict[str, str]) -> None:
        """Notes a date, a frequency, a band or a mode for the QSOs that follow."""
        if "frequency" in settings or "band" in settings:
            self._above |= {"frequency": "", "band": ""}
            self._in_doubt = ""
        self._above |= settings

    def other(self, row: Row) -> None:
        """Reads a row that is no QSO. It may give the band, mode or date of those under it."""
        if title.is_a_total(row):
            return
        settings, day = title.settings_in(row, self._profile), self._profile.day
        for role, cell in zip(self._roles, row, strict=False):
            if role in ("band", "frequency") and band_of(cell):
                settings = settings | {"frequency": cell}
            elif role == "day" and read_date(plain_day(cell, None), day):
                settings = settings | {"day": plain_day(cell, day)}
        self.note(settings)
        if "frequency" not in settings and title.may_change_the_band(row, self._profile):
            self._in_doubt = one_line(" ".join(filter(None, row)), 80)
        if "mode" in settings:
            self._written = settings["mode"], None
        if "mode" in settings and "mode" in self._roles:
            self._cells[self._roles.index("mode")] = settings["mode"]

    def qso(self, row: Row) -> Record:
        """Makes the record of a QSO's row, taking what it leaves out from the rows above."""
        cells = self._without_dittos(row)
        said = {role: cell for role, cell in zip(self._roles, cells, strict=False) if cell}
        typed = day_as_typed(said.get("day", ""), said.get("time", ""))
        said["day"] = plain_day(typed, self._profile.day) if typed else ""
        self.note({role: said[role] for role in ("day", "frequency", "band") if said.get(role)})
        if self._in_doubt:
            self.passed_over.append(self._in_doubt)
            self._in_doubt = ""
        self._above["mode"] = said.get("mode") or ("" if self._is_fixed else self._get("mode"))
        time = clock(said.get("time", ""))
        record = Record(
            self._get("day") or only_day(self._profile) or day_by_the_time(time, self._profile),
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
        self._minute = minute_of(record, self._profile)
        record.mode = record.mode or self._written_mode()
        return record

    def _without_dittos(self, row: Row) -> Row:
        """The row's cells with what their ditto marks stand for. They are kept for the next row."""
        cells = [repeated(cell, above) for cell, above in zip(row, self._cells, strict=False)]
        # The date and the band above may have changed since their cells.
        for place, role in enumerate(self._roles[: len(cells)]):
            is_carried = role in ("day", "frequency", "band") and is_ditto(row[place])
            cells[place] = "" if is_carried or is_blank(cells[place]) else cells[place]
            self._cells[place] = cells[place] or self._cells[place]
        return cells

    def _written_mode(self) -> str:
        """The mode that a row of its own has given, if that still holds.

        Where each period has one mode, it holds until the period ends.
        """
        mode, under_it = self._written
        by_the_rules = self._profile.mode_at(self._minute)
        self._written = (mode, by_the_rules) if under_it in (None, by_the_rules) else ("", None)
        return self._written[0]

    def _fill_in_the_time(self, record: Record) -> None:
        """Completes a time of one or two figures, by the contest's hours.

        Where 00:17 cannot be meant, 17 is 17.00 as a number, or minutes without their hour.
        """
        midnight = minute_of(replace(record, time="0000"), self._profile)
        number, hour = int(record.time), self._minute // 60 * 60
        if midnight == NO_TIME or is_inside(midnight + number, self._profile):
            return
        as_minutes, as_an_hour = [hour + number, hour + 60 + number], [midnight + 60 * number]
        readings = as_an_hour + as_minutes if self._has_decimals else as_minutes + as_an_hour
        fitting = (m for m in readings if m >= self._minute and is_inside(m, self._profile))
        if number < 60 and (minute := next(fitting, 0)):
            record.time = f"{moment(minute):%H%M}"

    def _go_past_midnight(self, record: Record) -> None:
        """Moves a QSO to the next day if its time has gone past midnight.

        A date that is written once is not written again then.
        """
        minute = minute_of(record, self._profile)
        went_back = minute != NO_TIME and minute < self._minute - DAY // 2
        if went_back and is_inside(minute + DAY, self._profile):
            record.day = self._above["day"] = f"{moment(minute + DAY):%Y-%m-%d}"

    def _get(self, role: str) -> str:
        return self._above.get(role, "")


def _without_remark(cell: str) -> str:
    """The call in a cell, without a remark after it.

    YU1AB dupe is not the call YU1ABDUPE, but YU 1 AB and YU1AB /P are calls.
    """
    call, *rest = cell.split() or [""]
    is_a_remark = calls.is_call(calls.spell(call)) and re.match(r"\(|\w{3}", "".join(rest))
    return call if is_a_remark else cell

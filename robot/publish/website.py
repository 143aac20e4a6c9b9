"""Keeps the site up to date, handing it only what its stage has made public."""

import re
import threading
from collections.abc import Iterator
from datetime import datetime
from itertools import chain

from robot import __version__
from robot.ledger.absentees import Absentees
from robot.ledger.dossier import CHECKED, PUBLIC, Dossier
from robot.ledger.for_scoring import read_entry
from robot.ledger.ledger import Ledger
from robot.machine.clock import Clock
from robot.machine.files import write_whole
from robot.publish.downloads import StageResults
from robot.publish.reports import WordedReport
from robot.publish.season import season_diploma
from robot.publish.site import Entrant, Intake, Received, Site
from robot.publish.words import Words
from robot.settings import Settings
from robot.store import carried_over, facts

_MARKER = ".written-from"
_PUBLICATION = re.compile(r", \((\d+), ")  # its number, in the marker


class Website:
    """Rewrites those parts of the site that no longer agree with the ledger."""

    def __init__(self, ledger: Ledger, settings: Settings, words: Words, clock: Clock) -> None:
        self._ledger, self._settings, self._words, self._clock = ledger, settings, words, clock
        web = settings.web
        self._site = Site(settings.site, words, web.url.rstrip("/") if web else None)
        self._shown: dict[str, object] = {}
        self._lock = threading.Lock()

    def refresh_front(self) -> None:
        """Rewrites the pages that change with every log. It is cheap when nothing has changed."""
        with self._lock:
            if not (self._settings.site / "index.html").exists():
                self._shown.clear()
            dossiers = self._ledger.dossiers()
            listed = [(d.contest.id, d.edition.rules.id) for d in dossiers]
            if self._shown.get("") != listed:
                self._site.write_home([dossier.contest for dossier in dossiers])
                self._shown[""] = listed
            for dossier in dossiers:
                if not dossier.edition.is_lost:  # its pages can only stay as they are
                    self._refresh_front(dossier)

    def _refresh_front(self, dossier: Dossier) -> None:
        contest, rules = dossier.contest, dossier.edition.rules.id
        has_mail = dossier.edition.has_mail
        received = [
            Received(s.version.call, s.listed_category, s.version.arrived if has_mail else None)
            for s in dossier.roster.entries.values()
            if not dossier.edition.is_silent
        ]
        announced = [decision.args["text"] for decision in dossier.announcements]
        address = self._settings.address.lower() if has_mail else ""
        dates, stages, intake = self._dates(dossier), self.stages(dossier), self._intake(dossier)
        content = dates, received, stages, address, announced, intake
        if self._shown.get(f"{contest.id}/blank") != rules:
            self._site.write_blank_tables(contest)
            self._shown[f"{contest.id}/blank"] = rules
        if self._shown.get(contest.id) != (rules, content):
            self._site.write_front(contest, *content)
            self._shown[contest.id] = rules, content

    def _intake(self, dossier: Dossier) -> Intake:
        now, refused_from = self._clock(), dossier.refused_from
        if refused_from and now >= refused_from:
            return "closed"
        return "late" if now >= dossier.timetable.closes else "open"

    def stages(self, dossier: Dossier) -> list[str]:
        """The stages whose pages are there to link to."""
        folder = self._settings.site / dossier.contest.id
        return [s for s in PUBLIC if dossier.published(s) and (folder / f"{s}.csv").exists()]

    def results_are_stale(self, dossier: Dossier) -> bool:
        """Whether the pages of results were written from other facts, and may be written anew."""
        marker = self._settings.site / dossier.contest.id / _MARKER
        written = marker.read_text(encoding="utf-8") if marker.exists() else ""
        if dossier.edition.is_lost or written == self._source(dossier):
            return False
        # Until a restore is through, the database may have people who have been erased.
        return not (carried_over.is_pending(self._ledger.store) or self._is_ahead(written, dossier))

    def _is_ahead(self, written: str, dossier: Dossier) -> bool:
        """Whether the pages show a correction that a restored backup does not have."""
        shown, official = _PUBLICATION.search(written), dossier.published("official")
        restored = self._ledger.store.get_time("restored")
        if not (shown and official and restored):
            return False
        return official.at < restored and official.id < int(shown[1])

    def refresh_results(self, dossier: Dossier) -> None:
        """Rewrites a contest's results, and those of its season's last round if they are stale.

        That round may have the diploma of somebody who was erased.
        """
        self._write_results(dossier)
        for round in dossier.edition.rounds_after:
            later = self._ledger.kept_dossier(self._ledger.edition(round.id))
            if later.season_tables_ended and self.results_are_stale(later):
                self._write_results(later)

    def _write_results(self, dossier: Dossier) -> None:
        store = self._ledger.store
        publications = [
            publication for stage in PUBLIC if (publication := dossier.published(stage))
        ]
        tables = [
            StageResults(
                p.stage, p.at, facts.rows(store, p.id), p.seed, facts.standings(store, p.id)
            )
            for p in publications
        ]
        contest, stages = dossier.contest, [table.stage for table in tables]
        written = [self._site.write_entrant(contest, stages, e) for e in self._entrants(dossier)]
        self._site.write_tables(contest, tables, chain.from_iterable(written))
        marker = self._settings.site / dossier.contest.id / _MARKER
        write_whole(marker, self._source(dossier).encode())

    def _source(self, dossier: Dossier) -> str:
        """A text that changes whenever the pages of results must. It is kept beside them."""
        if not (latest := dossier.published(*PUBLIC)):
            return ""
        web, erased = self._settings.web, [v.id for v in dossier.versions if v.erased]
        shown = latest.id, latest.at, latest.queued, bool(dossier.versions), erased
        kept = dossier.season_facts.logs_kept
        return repr((__version__, shown, dossier.edition.rules.id, web and web.url, *kept))

    def _entrants(self, dossier: Dossier) -> Iterator[Entrant]:
        if not (publication := dossier.published(*PUBLIC)) or dossier.edition.is_lost:
            return
        store, contest, reader = self._ledger.store, dossier.contest, dossier.contest.reader()
        versions = {version.id: version for version in dossier.versions}
        # While late logs are taken, a published log could be copied from.
        with_logs = dossier.refused_from is not None and dossier.contest.rules.site.logs
        absentees = Absentees(self._ledger, dossier)
        for sheets in facts.sheets(store, publication.id):
            for sheet in sheets:
                if (row := sheet.report.row).last_seen:
                    entry = absentees.latest_entry(row)
                    pdf = season_diploma(store, self._words, contest, row, entry)
                    yield Entrant(row, None, None, pdf)
                    continue
                if versions[sheet.version].erased:
                    continue
                files = dossier.roster.logs_of(versions[sheet.version])
                report, log = None, None
                if publication.stage in CHECKED:
                    report = WordedReport(self._words, contest, sheet.report)
                if with_logs:
                    whole = read_entry(store, contest, files, reader)
                    log = self._site.write_log(contest, row, whole)
                yield Entrant(row, report, log, facts.diploma(store, sheet.id))

    def _dates(self, dossier: Dossier) -> list[tuple[str, datetime, bool]]:
        """Each step with its time, and whether it has been reached."""
        now, contest, table = self._clock(), dossier.contest, dossier.timetable
        dates = [("start", contest.start, now >= contest.start)]
        dates.append(("deadline", table.deadline, now >= table.closes))
        coming = {step.stage: step.due for step in self._ledger.schedule(dossier, now).steps()}
        for stage in PUBLIC:
            if publication := dossier.published(stage):
                dates.append((stage, publication.at, True))
            elif stage in coming:
                dates.append((stage, coming[stage].replace(second=0, microsecond=0), False))
        if end := self._end_of_appeals(dossier, {name: at for name, at, _ in dates}):
            place = len(dates) if table.late_appeal_window else -1  # else before the official ones
            dates.insert(place, ("appeals", end.replace(second=0, microsecond=0), now >= end))
        return dates

    def _end_of_appeals(self, dossier: Dossier, dates: dict[str, datetime]) -> datetime | None:
        """When appeals end, as promised in the letters or else as planned, if there are any."""
        table = dossier.timetable
        if "official" not in dates or not dossier.edition.has_mail:
            return None
        if promised := self._ledger.schedule(dossier, self._clock()).last_appeal():
            return promised
        opens = dates.get(table.appeals_after)
        return opens + table.appeal_window if opens else None

"""Keeps the site up to date, handing it only what its stage has made public."""

import threading
from collections.abc import Iterator
from datetime import datetime
from itertools import chain

from robot import __version__
from robot.clock import Clock
from robot.ledger.dossier import CHECKED, PUBLIC, Dossier
from robot.ledger.entries import read_version
from robot.ledger.ledger import Ledger
from robot.publish.reports import WordedReport
from robot.publish.site import Entrant, Received, Site, Table
from robot.publish.words import Words
from robot.settings import Settings
from robot.store import facts

_MARKER = ".written-from"


class Website:
    def __init__(self, ledger: Ledger, settings: Settings, words: Words, clock: Clock) -> None:
        self._ledger, self._settings, self._words, self._clock = ledger, settings, words, clock
        web = settings.web
        self._site = Site(settings.site, words, web.url.rstrip("/") if web else None)
        self._shown: dict[str, object] = {}
        self._lock = threading.Lock()

    def refresh_front(self) -> None:
        """The pages that change with every log. Cheap when nothing has changed."""
        with self._lock:
            if not (self._settings.site / "index.html").exists():
                self._shown.clear()
            if not self._shown:
                self._site.write_home(self._ledger.contests)
            for contest in self._ledger.contests:
                dossier = self._ledger.dossier(contest)
                received = [
                    Received(s.version.call, s.listed_category, s.version.arrived)
                    for s in dossier.roster.entries.values()
                ]
                content = self._dates(dossier), received, self.stages(dossier)
                if self._shown.get(contest.id) != content:
                    self._site.write_front(contest, *content, self._settings.address.lower())
                    self._shown[contest.id] = content

    def stages(self, dossier: Dossier) -> list[str]:
        """The stages whose pages are there to link to."""
        folder = self._settings.site / dossier.contest.id
        return [s for s in PUBLIC if dossier.published(s) and (folder / f"{s}.csv").exists()]

    def results_are_stale(self, dossier: Dossier) -> bool:
        marker = self._settings.site / dossier.contest.id / _MARKER
        return (marker.read_text() if marker.exists() else "") != self._source(dossier)

    def refresh_results(self, dossier: Dossier) -> None:
        store = self._ledger.store
        publications = [
            publication for stage in PUBLIC if (publication := dossier.published(stage))
        ]
        tables = [Table(e.stage, e.at, facts.rows(store, e.id), e.seed) for e in publications]
        contest, stages = dossier.contest, [table.stage for table in tables]
        written = [self._site.write_entrant(contest, stages, e) for e in self._entrants(dossier)]
        self._site.write_tables(contest, tables, chain.from_iterable(written))
        marker = self._settings.site / dossier.contest.id / _MARKER
        marker.write_text(self._source(dossier))

    def _source(self, dossier: Dossier) -> str:
        if not (latest := dossier.published(*PUBLIC)):
            return ""
        rules, web = dossier.contest.rules, self._settings.web
        shown = latest.id, latest.at, latest.queued, bool(dossier.versions)
        return repr((__version__, shown, rules.site, rules.language, web and web.url))

    def _entrants(self, dossier: Dossier) -> Iterator[Entrant]:
        if not (publication := dossier.published(*PUBLIC)):
            return
        store, reader = self._ledger.store, dossier.contest.reader()
        versions = {version.id: version for version in dossier.versions}
        # While late logs are taken, a published log could be copied from.
        with_logs = dossier.refused_from is not None and dossier.contest.rules.site.logs
        for sheets in facts.sheets(store, publication.id):
            for sheet in sheets:
                yield Entrant(
                    sheet.report.row,
                    WordedReport(self._words, dossier.contest, sheet.report)
                    if publication.stage in CHECKED
                    else None,
                    self._site.write_log(
                        dossier.contest,
                        sheet.report.row,
                        read_version(store, reader, versions[sheet.version]),
                    )
                    if with_logs
                    else None,
                    facts.diploma(store, sheet.id),
                )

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
        return dates

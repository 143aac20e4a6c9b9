"""Queues a publication's letters, one entrant at a time, so that it can stop and go on anywhere."""

from collections.abc import Iterable
from datetime import timedelta
from functools import cached_property

from robot.calendar.awards import drawn_stations, send_awards
from robot.calendar.excerpts import by_ranking, excerpt_for
from robot.ledger.absentees import Absentees
from robot.ledger.dossier import CHECKED, PUBLIC, Dossier
from robot.ledger.ledger import Ledger
from robot.mail.compose import Attachment
from robot.publish import season
from robot.publish.diploma import diploma
from robot.publish.document import Document
from robot.publish.downloads import StageResults, downloads, printed
from robot.publish.post import Post
from robot.publish.reports import WordedReport, stem
from robot.scoring.adjudicate import Results
from robot.scoring.model import Row, Standings
from robot.store import facts, letters
from robot.store.facts import Publication, Sheet

# A letter that says until when to appeal is worded again if it has waited so long.
_FRESH_FOR = timedelta(hours=12)
_MOST_ATTACHED_ROWS = 1000  # every letter is stored with its own copy of the table


class Mailing:
    """The letters of one publication. `rows` and `standings` are the tables that they show."""

    def __init__(
        self,
        ledger: Ledger,
        post: Post,
        dossier: Dossier,
        publication: Publication,
        rows: list[Row],
        standings: list[Standings],
        basis: str,
    ) -> None:
        self._ledger, self._post, self._dossier = ledger, post, dossier
        self._publication, self._basis = publication, basis
        self._by_category, self._standings = by_ranking(rows), standings
        self.table = StageResults(
            publication.stage, publication.at, rows, publication.seed, standings
        )
        self._printed: dict[str, bytes] = {}  # by language
        officials = [p for p in dossier.publications if p.stage == "official"]
        self.corrected = [p for p in officials if p.id < publication.id]
        self.absentees = Absentees(ledger, dossier)
        self.drawn = drawn_stations(dossier.contest, rows, publication)
        schedule = ledger.schedule(dossier, post.clock())
        self._last_appeal = schedule.last_appeal()
        self._next = next((s for s in schedule.steps() if s.stage in CHECKED), None)

    @property
    def opens_appeals(self) -> bool:
        """Whether these results begin a time for appeals."""
        stage, times = self._publication.stage, self._dossier.timetable
        return stage == times.appeals_after or bool(
            stage == "official" and times.late_appeal_window
        )

    def last_heard(self, station: str) -> Publication | None:
        """The earlier official results that the station knows. A letter may never have left."""
        missed = False
        for earlier in reversed(self.corrected):
            own = letters.under_key(self._ledger.store, f"results:{earlier.id}:{station}:")
            if any(letter.state in ("waiting", "dropped") for letter in own):
                missed = True
            elif own or not missed:
                return earlier
        return None

    def write_to_station(self, sheets: list[Sheet]) -> None:
        """Queues a letter to each address of one station, unless the station knows all of it."""
        station = sheets[0].station
        heard = self.last_heard(station)
        before = self.sheets_in(heard, station)
        is_known = self._is_unchanged_since(heard, before, sheets) or self._is_a_repeat(sheets)
        recipients = [] if is_known else [sheet.recipient for sheet in sheets if sheet.recipient]
        for recipient in dict.fromkeys(recipients):
            self.send([s for s in sheets if s.recipient == recipient], before, recipient)
        for sheet in sheets:
            if self._publication.stage == "official" and sheet.recipient not in recipients:
                self._attachments(sheet)  # its diploma, for the site

    def write_to_absentee(self, sheet: Sheet) -> None:
        """Queues the season's letter to a station that has no entry in this round.

        None goes if the station knows all of it, or if a round that was added later has had its
        official results since.
        """
        dossier, report = self._dossier, sheet.report
        before = self.sheets_in(self.last_heard(sheet.station), sheet.station)
        told = [(earlier.report.row.outcome, earlier.report.decisions) for earlier in before]
        is_known = told == [(report.row.outcome, report.decisions)]
        later_stages = [p.stage for p in dossier.rounds if p not in dossier.earlier_rounds]
        is_overtaken = not dossier.has_the_seasons_last_word and "official" in later_stages
        if not (is_known or is_overtaken):
            self.send([sheet], before, sheet.recipient)

    def sheets_in(self, publication: Publication | None, station: str) -> list[Sheet]:
        """The station's sheets in an earlier publication, if there is one."""
        return facts.sheets_of(self._ledger.store, publication.id, station) if publication else []

    def send(self, sheets: list[Sheet], before: list[Sheet], to: str, key: str = "") -> None:
        """Queues one letter with these sheets. `before` are the sheets that it corrects."""
        post, dossier, publication = self._post, self._dossier, self._publication
        contest, station, row = dossier.contest, sheets[0].station, sheets[0].report.row
        template = "correction" if before else publication.stage
        language, log = post.language_for(contest, station, to), None
        if row.last_seen:
            if not (latest := self.absentees.latest_entry(row)) or not (row.placings or before):
                return
            template = season.CORRECTION if before else season.FIRST_LETTER
            # The letter names that log, and so is erased with it.
            language, log = season.language_of(self._ledger.store, latest), latest.entry.version.id
        is_first_news = not (before or row.last_seen)
        invites_appeals = is_first_news and self.opens_appeals and self._is_time_left()
        since = self.corrected[0] if self.corrected and not before else publication
        context = excerpt_for(sheets, before, self._by_category, self._standings) | {
            "appeals_end": self._last_appeal if invites_appeals else None,
            "next": self._next,
            "drawn": self.drawn,
            "seed": publication.seed,
            "announced": _announced(dossier, since, publication),
        }
        files = [file for sheet in sheets for file in self._attachments(sheet)]
        if _attaches_the_table(post, self.table.rows) and not post.is_dry:
            files.append(self._whole_table(language))
            context["has_the_table"] = True
        post.send(
            template,
            key or f"results:{publication.id}:{station}:{to}",
            to,
            contest,
            language,
            context,
            priority=letters.BULK,
            attachments=files,
            publication=publication.id,
            version=log,
            stale=post.clock() + _FRESH_FOR if invites_appeals else None,
            basis=self._basis,
        )

    def _is_unchanged_since(
        self, heard: Publication | None, before: list[Sheet], sheets: list[Sheet]
    ) -> bool:
        """Whether a correction leaves the station's results and its draw as they were."""
        if heard is None:
            return False
        station = sheets[0].station
        was_drawn, is_drawn = station in self._drawn_before[heard.id], station in self.drawn
        return _gist(before) == _gist(sheets) and was_drawn == is_drawn

    @cached_property
    def _drawn_before(self) -> dict[int, list[str]]:
        """The stations that were drawn in each of the results that these correct."""
        store, contest = self._ledger.store, self._dossier.contest
        return {p.id: drawn_stations(contest, facts.rows(store, p.id), p) for p in self.corrected}

    def _is_a_repeat(self, sheets: list[Sheet]) -> bool:
        """Whether the station has been sent the same by an earlier publication of this stage.

        A new deadline, or a wrong clock, has cancelled that publication since.
        """
        if self.corrected or self.opens_appeals:
            return False
        store, publication = self._ledger.store, self._publication
        station, recipient = sheets[0].station, sheets[0].recipient
        for earlier in reversed(self._dossier.all_publications):
            key = f"results:{earlier.id}:{station}:{recipient}"
            same_stage = earlier.stage == publication.stage and earlier.id < publication.id
            if same_stage and letters.where(store, "key = ? AND state != 'dropped'", key):
                return _gist(self.sheets_in(earlier, station)) == _gist(sheets)
        return False

    def _attachments(self, sheet: Sheet) -> list[Attachment]:
        """The report and the diploma that go with one sheet of checked results."""
        post, contest, store = self._post, self._dossier.contest, self._ledger.store
        if self._publication.stage not in CHECKED or post.is_dry:
            return []
        if (row := sheet.report.row).last_seen:
            entry = self.absentees.latest_entry(row)
            pdf = season.season_diploma(store, post.words, contest, row, entry)
            return [(f"diploma-{stem(row)}.pdf", pdf)] if pdf else []
        language = post.language_for(contest, sheet.station, sheet.recipient)
        files = [WordedReport(post.words, contest, sheet.report).file(language)]
        if self._publication.stage == "official" and row.diploma:
            files.append((f"diploma-{stem(row)}.pdf", self._diploma(sheet, language)))
        return files

    def _diploma(self, sheet: Sheet, language: str) -> bytes:
        """The sheet's diploma, which is made and stored when it is first needed."""
        store, report = self._ledger.store, sheet.report
        if stored := facts.diploma(store, sheet.id):
            return stored
        pdf = diploma(self._post.words, self._dossier.contest, report.row, report.name, language)
        store.update("sheets", sheet.id, diploma=pdf)
        return pdf

    def _whole_table(self, language: str) -> Attachment:
        contest = self._dossier.contest
        if language not in self._printed:
            self._printed[language] = printed(self._post.words, contest, self.table, language)
        return f"{contest.id}-{self.table.stage}.pdf", self._printed[language]

    def _is_time_left(self) -> bool:
        """Whether an appeal is still possible, which after a correction it may not be."""
        return not self.corrected or (self._last_appeal or self._post.clock()) > self._post.clock()


def queue_letters(ledger: Ledger, post: Post, dossier: Dossier, publication: Publication) -> None:
    """Queues all the letters of a publication, and then marks it as queued."""
    store, contest = ledger.store, dossier.contest
    rows, standings = facts.rows(store, publication.id), facts.standings(store, publication.id)
    basis = dossier.letter_basis if dossier.is_as_published(publication) else ""
    mailing = Mailing(ledger, post, dossier, publication, rows, standings, basis)
    winners, absent = _write_to_everybody(mailing, facts.sheets(store, publication.id))
    is_official = publication.stage == "official"
    files: dict[str, bytes] = {}
    if is_official and not post.is_dry:
        files = downloads(post.words, contest, mailing.table, post.committee_language(contest))
    with store.transaction():
        if is_official:
            corrected = bool(mailing.corrected)
            send_awards(post, contest, publication, rows, winners, absent, files, corrected)
        store.update("publications", publication.id, queued=True)


def _write_to_everybody(
    mailing: Mailing, by_station: Iterable[list[Sheet]]
) -> tuple[list[Sheet], list[Sheet]]:
    """Queues each station's letters. Returns the sheets of the winners and of the absentees."""
    winners: list[Sheet] = []
    absent: list[Sheet] = []
    for sheets in by_station:
        if sheets[0].report.row.last_seen:
            absent.append(mailing.absentees.addressed(sheets[0]))
            mailing.write_to_absentee(absent[-1])
        else:
            winners += [s for s in sheets if s.report.row.award or s.station in mailing.drawn]
            mailing.write_to_station(sheets)
    return winners, absent


def letter_to_come(
    ledger: Ledger, post: Post, dossier: Dossier, results: Results, sheets: list[Sheet]
) -> Document:
    """One station's next letter with checked results, for the committee to look at.

    It has no draw, which is made only when the results go out.
    """
    contest, schedule, first = dossier.contest, ledger.schedule(dossier, post.clock()), sheets[0]
    stage, official = schedule.next_checked(), dossier.published("official")
    is_correction = official is not None and dossier.is_outdated(official)
    before = (
        facts.sheets_of(ledger.store, official.id, first.station)
        if official and is_correction
        else []
    )
    steps = {step.stage: step for step in schedule.steps()}
    opens = stage == dossier.timetable.appeals_after
    last = dossier.published(*PUBLIC)
    context = excerpt_for(sheets, before, by_ranking(results.rows), results.standings) | {
        "appeals_end": steps[stage].due + dossier.timetable.appeal_window if opens else None,
        "next": steps.get("official") if stage == "unofficial" else None,
        "announced": [
            d.args["text"]
            for d in dossier.announcements
            if d.args["after"] >= (last.id if last else 0)
        ],
    }
    context |= {"contest": contest, "drawn": [], "seed": "", "key": "", "site": post.site}
    context["has_the_table"] = _attaches_the_table(post, results.rows)
    language = post.language_for(contest, first.station, first.recipient)
    return post.words.document(
        f"letters/{'correction' if before else stage}.j2", language, **context
    )


def _attaches_the_table(post: Post, rows: list[Row]) -> bool:
    """Whether letters carry the whole table.

    With no public site, an entrant would otherwise see only one category.
    """
    return not post.site and len(rows) <= _MOST_ATTACHED_ROWS


def _announced(dossier: Dossier, first: Publication, last: Publication) -> list[str]:
    """What the committee has announced for these publications."""
    earlier = [p.id for p in dossier.publications if p.stage in PUBLIC and p.id < first.id]
    since, said = max(earlier, default=0), (decision.args for decision in dossier.announcements)
    return [one["text"] for one in said if since <= one["after"] < last.id]


def _gist(sheets: list[Sheet]) -> list[tuple[object, ...]]:
    """All in a station's sheets that its entrant must be told of if it changes."""
    gists = ((s.recipient, s.report.name, s.report.row.call, s.report.row.outcome) for s in sheets)
    return sorted(gists, key=repr)  # other rules may put a station's entries in another order

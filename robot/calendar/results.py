"""Queues a publication's letters, one entrant at a time, so that it can stop and go on anywhere."""

from datetime import timedelta

from robot.calendar.awards import drawn_stations, send_awards
from robot.calendar.excerpts import by_ranking, excerpt_for
from robot.ledger.absentees import Absentees
from robot.ledger.dossier import CHECKED, PUBLIC, Dossier
from robot.ledger.ledger import Ledger
from robot.mail.compose import Attachment
from robot.publish import season
from robot.publish.diploma import diploma
from robot.publish.document import Document
from robot.publish.downloads import Table, downloads, printed
from robot.publish.post import Post
from robot.publish.reports import WordedReport, stem
from robot.scoring.adjudicate import Results
from robot.scoring.model import Row, Standings
from robot.store import facts, letters
from robot.store.db import Store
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
        self._table = Table(publication.stage, publication.at, rows, publication.seed, standings)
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

    def send(self, sheets: list[Sheet], before: list[Sheet], to: str, key: str = "") -> None:
        """`before` are the sheets that this letter corrects."""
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
        is_first = not (before or row.last_seen) and self.opens_appeals and self._is_time_left()
        since = self.corrected[0] if self.corrected and not before else publication
        context = excerpt_for(sheets, before, self._by_category, self._standings) | {
            "appeals_end": self._last_appeal if is_first else None,
            "next": self._next,
            "drawn": self.drawn,
            "seed": publication.seed,
            "announced": _announced(dossier, since, publication),
        }
        files = [file for sheet in sheets for file in self.files(sheet)]
        if _attaches_the_table(post, self._table.rows) and not post.is_dry:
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
            stale=post.clock() + _FRESH_FOR if is_first else None,
            basis=self._basis,
        )

    def files(self, sheet: Sheet) -> list[Attachment]:
        post, contest, store = self._post, self._dossier.contest, self._ledger.store
        if self._publication.stage not in CHECKED or post.is_dry:
            return []
        if (row := sheet.report.row).last_seen:
            entry = self.absentees.latest_entry(row)
            pdf = season.season_diploma(store, post.words, contest, row, entry)
            return [(f"diploma-{stem(row)}.pdf", pdf)] if pdf else []
        report, language = sheet.report, post.language_for(contest, sheet.station, sheet.recipient)
        files = [WordedReport(post.words, contest, report).file(language)]
        if self._publication.stage == "official" and report.row.diploma:
            if not (pdf := facts.diploma(store, sheet.id)):
                pdf = diploma(post.words, contest, report.row, report.name, language)
                store.update("sheets", sheet.id, diploma=pdf)
            files.append((f"diploma-{stem(report.row)}.pdf", pdf))
        return files

    def _whole_table(self, language: str) -> Attachment:
        contest = self._dossier.contest
        if language not in self._printed:
            self._printed[language] = printed(self._post.words, contest, self._table, language)
        return f"{contest.id}-{self._table.stage}.pdf", self._printed[language]

    def _is_time_left(self) -> bool:
        return not self.corrected or (self._last_appeal or self._post.clock()) > self._post.clock()


def queue_letters(ledger: Ledger, post: Post, dossier: Dossier, publication: Publication) -> None:
    store, contest = ledger.store, dossier.contest
    rows, standings = facts.rows(store, publication.id), facts.standings(store, publication.id)
    basis = dossier.letter_basis if dossier.is_as_published(publication) else ""
    mailing = Mailing(ledger, post, dossier, publication, rows, standings, basis)
    drawn = {p.id: drawn_stations(contest, facts.rows(store, p.id), p) for p in mailing.corrected}
    may_repeat = not (mailing.corrected or mailing.opens_appeals)
    winners: list[Sheet] = []
    absent: list[Sheet] = []
    for sheets in facts.sheets(store, publication.id):
        if sheets[0].report.row.last_seen:
            absent.append(mailing.absentees.addressed(sheets[0]))
            _write_to_an_absentee(store, mailing, dossier, absent[-1])
            continue
        station, is_drawn = sheets[0].station, sheets[0].station in mailing.drawn
        winners += [sheet for sheet in sheets if sheet.report.row.award or is_drawn]
        heard = mailing.last_heard(station)
        before = facts.sheets_of(store, heard.id, station) if heard else []
        is_known = heard and (_gist(before), station in drawn[heard.id]) == (
            _gist(sheets),
            is_drawn,
        )
        if is_known or (may_repeat and _was_told_before(store, dossier, publication, sheets)):
            recipients = []
        else:
            recipients = [sheet.recipient for sheet in sheets if sheet.recipient]
        for recipient in dict.fromkeys(recipients):
            mailing.send([s for s in sheets if s.recipient == recipient], before, recipient)
        for sheet in sheets:
            if publication.stage == "official" and sheet.recipient not in recipients:
                mailing.files(sheet)  # its diploma, for the site
    files: dict[str, bytes] = {}
    if publication.stage == "official" and not post.is_dry:
        table = Table("official", publication.at, rows, publication.seed, standings)
        files = downloads(post.words, contest, table, post.committee_language(contest))
    with store.transaction():
        if publication.stage == "official":
            corrected = bool(mailing.corrected)
            send_awards(post, contest, publication, rows, winners, absent, files, corrected)
        store.update("publications", publication.id, queued=True)


def _write_to_an_absentee(store: Store, mailing: Mailing, dossier: Dossier, sheet: Sheet) -> None:
    """Unless it knows all this, or a round that was added later has had its results since."""
    heard = mailing.last_heard(sheet.station)
    before = facts.sheets_of(store, heard.id, sheet.station) if heard else []
    told = [(earlier.report.row.outcome, earlier.report.decisions) for earlier in before]
    is_known = told == [(sheet.report.row.outcome, sheet.report.decisions)]
    later = [p for p in dossier.rounds if p not in dossier.earlier_rounds]
    is_overtaken = not dossier.has_the_seasons_last_word and any(
        p.stage == "official" for p in later
    )
    if not (is_known or is_overtaken):
        mailing.send([sheet], before, sheet.recipient)


def letter_to_come(
    ledger: Ledger, post: Post, dossier: Dossier, results: Results, sheets: list[Sheet]
) -> Document:
    """One station's next letter with checked results. The draw is made only when they go out."""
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
    """With no public site, an entrant would see only the own category."""
    return not post.site and len(rows) <= _MOST_ATTACHED_ROWS


def _announced(dossier: Dossier, first: Publication, last: Publication) -> list[str]:
    """What the committee has announced for these publications."""
    earlier = [p.id for p in dossier.publications if p.stage in PUBLIC and p.id < first.id]
    since, said = max(earlier, default=0), (decision.args for decision in dossier.announcements)
    return [one["text"] for one in said if since <= one["after"] < last.id]


def _was_told_before(
    store: Store, dossier: Dossier, publication: Publication, sheets: list[Sheet]
) -> bool:
    """By a publication of this stage that a new deadline, or a wrong clock, has cancelled since."""
    station, recipient = sheets[0].station, sheets[0].recipient
    for earlier in reversed(dossier.all_publications):
        key = f"results:{earlier.id}:{station}:{recipient}"
        same_stage = earlier.stage == publication.stage and earlier.id < publication.id
        if same_stage and letters.where(store, "key = ? AND state != 'dropped'", key):
            return _gist(facts.sheets_of(store, earlier.id, station)) == _gist(sheets)
    return False


def _gist(sheets: list[Sheet]) -> list[tuple[object, ...]]:
    """All that, if it changes, the entrant must be told."""
    gists = ((s.recipient, s.report.name, s.report.row.call, s.report.row.outcome) for s in sheets)
    return sorted(gists, key=repr)  # other rules may put a station's entries in another order

"""Publishes a stage: works out what it says, and stores that as a publication.

The committee's own letter, a summary or a preview, is queued with it. The entrants' letters are
queued afterwards, by `results.py`.
"""

import logging
from collections.abc import Iterator
from typing import NamedTuple

from robot.calendar.digest import news_of, take_the_news
from robot.committee.status import contest_status, mail_status
from robot.committee.verbs import VERBS
from robot.ledger import season
from robot.ledger.absentees import Absentees
from robot.ledger.dossier import CHECKED, Dossier
from robot.ledger.ledger import Ledger
from robot.ledger.moves import checked, moves
from robot.ledger.schedule import PREVIEW
from robot.mail.compose import Attachment
from robot.publish.csvfiles import results_csv
from robot.publish.downloads import StageResults, workbook
from robot.publish.post import Post
from robot.rules.contest import Contest
from robot.scoring.adjudicate import Results, claim
from robot.scoring.findings import findings
from robot.scoring.missing import missing_logs
from robot.scoring.model import Entry, Finding, Row, Standings
from robot.scoring.rank import draw_seed, rank
from robot.scoring.report import Report, claimed_report, reports
from robot.scoring.standings import Ending
from robot.store import facts, places
from robot.store.facts import Publication, Sheet

log = logging.getLogger(__name__)

_TOLD_TO_THE_ENTRANT = (
    "category",
    "checklog",
    "disqualify",
    "unrank",
    "credit",
    "void",
    "shift",
    "forgive",
    "sent",
    "assign",
)


class Worked(NamedTuple):
    """What a stage says. `context` is for the committee's own letter, if it is one."""

    rows: list[Row]
    standings: list[Standings]
    sheets: list[Sheet]
    context: dict[str, object]


def work_out(ledger: Ledger, dossier: Dossier, stage: str) -> Worked:
    """Scores the contest for a stage, and returns what the stage would say. Nothing is stored."""
    contest, read = dossier.contest, ledger.read_logs()
    if stage in ("summary", "claimed"):
        logs = read.entries(dossier)
        qsos = claim(contest, logs)
        table = rank(contest, logs, checked=False)
        rows = [row for row, _ in table]
        if stage == "summary":
            return Worked(rows, [], [], {"missing": missing_logs(qsos)})
        sheets = [_sheet(dossier, claimed_report(row, entry), entry) for row, entry in table]
        return Worked(rows, [], sheets, {})
    results = checked(read, dossier)
    if stage in CHECKED:
        sheets = list(sheets_for(dossier, results, findings(results)))
        if stage == "official":
            sheets += Absentees(ledger, dossier).sheets(results.absent)
        return Worked(results.rows, results.standings, sheets, {})
    last = dossier.published(*CHECKED)
    context: dict[str, object] = {
        "findings": findings(results),
        "stage": stage.removeprefix(PREVIEW),
        "since_last": moves(facts.rows(ledger.store, last.id), results.rows) if last else None,
    }
    return Worked(results.rows, results.standings, [], context)


def publish(ledger: Ledger, post: Post, dossier: Dossier, stage: str) -> None:
    """Works a stage out and stores it as a publication.

    It does nothing if the facts change meanwhile: the stage is then still due.
    """
    contest = dossier.contest
    rows, standings, sheets, context = work_out(ledger, dossier, stage)
    files = _tables(post, contest, stage, rows, standings) if context and not post.is_dry else []
    with ledger.store.transaction():
        if _all_it_rests_on(ledger.dossier(contest)) != _all_it_rests_on(dossier):
            return
        publication = _store_publication(ledger, post, dossier, stage, rows, sheets)
        ledger.store.update("publications", publication.id, standings=standings)
        if stage in CHECKED:
            season.note_ending(ledger.store, publication, dossier.ending)
        if context:
            _tell_committee(ledger, post, publication, rows, context, files)
        elif unread := places.unread(ledger.store):  # the committee's own letters list them
            post.alert_once("went_on", str(publication.id), contest, stage=stage, places=unread)
    if not post.is_dry:
        log.info("%s: %s, with %d entries", contest.id, stage, len(rows))


def _all_it_rests_on(dossier: Dossier) -> object:
    rules = [version.id for version in dossier.edition.history]
    return rules, dossier.basis, dossier.all_decisions, dossier.all_publications, dossier.appeals


def _store_publication(
    ledger: Ledger, post: Post, dossier: Dossier, stage: str, rows: list[Row], sheets: list[Sheet]
) -> Publication:
    publication = Publication(
        contest=dossier.contest.id,
        stage=stage,
        closes=dossier.timetable.closes,
        at=post.clock(),
        facts=dossier.checksum,
        rules=dossier.edition.rules.id,
        decisions=[decision.id for decision in dossier.all_decisions],
        queued=stage == "summary" or stage.startswith(PREVIEW),
    )
    if stage == "official" and dossier.contest.rules.draw:
        first = dossier.published("official")  # a correction does not draw again
        publication.seed = first.seed if first else draw_seed(rows)
    publication.id = ledger.store.insert("publications", publication, rows=rows)
    for sheet in sheets:
        sheet.publication = publication.id
        ledger.store.insert("sheets", sheet)
    return publication


def _tell_committee(
    ledger: Ledger,
    post: Post,
    publication: Publication,
    rows: list[Row],
    context: dict[str, object],
    files: list[Attachment],
) -> None:
    """Queues the committee's summary or preview."""
    contest = ledger.edition(publication.contest).contest
    dossier = ledger.dossier(contest)
    template = "summary" if publication.stage == "summary" else "preview"
    context |= {
        "rows": rows,
        "standings": facts.standings(ledger.store, publication.id),
        "status": contest_status(ledger, dossier, post.clock()),
        "mail": mail_status(ledger, post.settings, post.clock(), contest),
        "troubled": [
            (entry.version.call, codes)
            for _, entry in sorted(dossier.roster.entries.items())
            if (codes := _troubles_of(entry.version.problems, entry.category, entry.lacks))
        ],
        "remarks": news_of(ledger.store, dossier).messages,  # for a club's own, older template
        "verbs": VERBS,
    }
    context |= _seasons_end(dossier)
    if template == "summary":  # it takes the place of that day's last digest
        news, originals = take_the_news(ledger.store, dossier)
        context, files = context | news, [*files, *originals]
    key = f"{template}:{publication.id}"
    post.tell_committee(
        template, key, contest, context, attachments=files, publication=publication.id
    )


def _tables(
    post: Post, contest: Contest, stage: str, rows: list[Row], standings: list[Standings]
) -> list[Attachment]:
    """The tables for the summary or a preview: a workbook for people, and CSV for programs."""
    name, shown = ("summary", "claimed") if stage == "summary" else ("preview", "checked")
    table, language = (
        StageResults(shown, None, rows, "", standings),
        post.committee_language(contest),
    )
    document = post.words.document("results.j2", language, contest=contest, results=table)
    return [
        (f"{contest.id}-{name}.xlsx", workbook(document, contest)),
        (f"{contest.id}-{name}.csv", results_csv(rows)),
    ]


def _seasons_end(dossier: Dossier) -> dict[str, object]:
    """What a preview says of the season.

    The robot only infers that a round is the last, so the committee must be able to check it.
    """
    ending = dossier.ending or Ending()
    ended = (table.season for table in dossier.contest.rules.tables if table.key in ending.ends)
    return {
        "seasons_ending": list(dict.fromkeys(ended)),
        "seasons_unfinished": {t.season: t.rounds for t in season.lacking_rounds(dossier.edition)},
        "rounds_left_out": season.left_out(dossier.edition, ending, dossier.rounds),
    }


def sheets_for(
    dossier: Dossier, results: Results, found: list[Finding], station: str = ""
) -> Iterator[Sheet]:
    """The sheets of checked results: everybody's, or one station's."""
    for report, entry in reports(results, found, station):
        yield _sheet(dossier, report, entry)


def _sheet(dossier: Dossier, report: Report, scored: Entry) -> Sheet:
    """An entry's sheet, whose report gets the decisions that its entrant is told of."""
    entry = dossier.roster.entries[scored.station, scored.slot]
    report.decisions = [
        {"verb": d.verb, "station": scored.station, "reason": d.reason}
        | {"args": d.args | {"line": line} if (line := scored.decided[d.id]) else d.args}
        for d in entry.decisions
        if d.verb in _TOLD_TO_THE_ENTRANT and d.id in scored.decided
    ]
    return Sheet(
        station=scored.station,
        slot=scored.slot,
        recipient=entry.recipient,
        address=entry.address,
        version=entry.version.id,
        report=report,
    )


def _troubles_of(problems: list[str], category: str, lacks: dict[str, str]) -> list[str]:
    """The codes of what is still wrong with an entry."""
    codes = (code for code in problems if code != "category_unknown" or not category)
    return [*["sent_lacking"] * bool(lacks), *codes]

"""The results before they go out, and what can be downloaded."""

import io
import zipfile

from starlette.responses import Response

from robot.calendar.results import letter_to_come
from robot.ledger.absentees import Absentees
from robot.ledger.dossier import CHECKED
from robot.publish.csvfiles import results_csv
from robot.publish.diploma import diploma
from robot.publish.downloads import StageResults, downloads, workbook
from robot.publish.reports import WordedReport, stem
from robot.publish.season import season_diploma
from robot.scoring.model import Row
from robot.scoring.rank import draw_order
from robot.store import facts
from robot.terms.calls import entry_name
from robot.web.desk.visit import NotFound, Visit
from robot.without_mail.club import undeclared_rounds


def results_page(visit: Visit) -> Response:
    club, dossier, table = visit.club, visit.dossier, _table(visit)
    with visit.bench.scored(dossier) as scored:
        findings = scored.findings if dossier.edition.is_live else []
    steps = club.ledger.schedule(dossier, club.clock()).steps()
    return visit.show(
        "results",
        results=table,
        absent=_absent_winners(visit, table),
        findings=findings,
        undeclared=[] if visit.has_mail else undeclared_rounds(club, dossier),
        drawn=_drawn(visit, table),
        step=next((step for step in steps if step.stage in CHECKED), None),
        now=club.clock(),
        is_open=club.clock() < dossier.timetable.closes,
    )


def letter_page(visit: Visit) -> Response:
    """Shows the letter and the reports that a station would get with the results."""
    club, dossier = visit.club, visit.dossier
    with visit.bench.scored(dossier) as scored:
        if not (sheets := scored.sheets(visit.query["call"] or "?")):
            raise NotFound
        about = club.ledger, club.post, dossier, scored.results, sheets
        letter = letter_to_come(*about) if visit.has_mail else None
    language = club.post.language_for(visit.contest, sheets[0].station, sheets[0].recipient)
    texts = [WordedReport(club.words, visit.contest, s.report).file(language)[1] for s in sheets]
    reports = [text.decode("utf-8-sig") for text in texts]
    return visit.show("letter", letter=letter, sheets=sheets, reports=reports, written_in=language)


def diploma_file(visit: Visit) -> Response:
    rows = _with_diplomas(visit, _table(visit))
    row = next(
        (row for row in rows if entry_name(row.station, row.slot) == visit.query["call"]), None
    )
    if not row:
        raise NotFound
    return visit.download(f"diploma-{stem(row)}", "pdf", _diploma(visit, row))


def download(visit: Visit) -> Response:
    table, what, id = _table(visit), visit.query["what"], visit.contest.id
    if what == "csv":
        return visit.download(f"{id}-{table.stage}", what, results_csv(table.rows))
    if what in ("xlsx", "pdf"):
        files = downloads(visit.club.words, visit.contest, table, visit.language)
        return visit.download(f"{id}-{table.stage}", what, files[what])
    if what == "prizes":
        return visit.download(f"{id}-prizes", "xlsx", _prizes(visit, table))
    if what == "diplomas" and (rows := _with_diplomas(visit, table)):
        return visit.download(f"{id}-diplomas", "pdf", _all_diplomas(visit, rows))
    if what == "reports" and visit.dossier.edition.is_live:
        return visit.download(f"{id}-reports", "zip", _all_reports(visit, table))
    raise NotFound


def _table(visit: Visit) -> StageResults:
    """The official results while they stand; else the results as they would be now."""
    dossier, store = visit.dossier, visit.club.store
    official = dossier.published("official")
    if official and not (dossier.edition.is_live and dossier.is_outdated(official)):
        rows, standings = facts.rows(store, official.id), facts.standings(store, official.id)
        return StageResults("official", official.at, rows, official.seed, standings)
    with visit.bench.scored(dossier) as scored:
        seed = official.seed if official else ""
        return StageResults("checked", None, scored.results.rows, seed, scored.results.standings)


def _drawn(visit: Visit, table: StageResults) -> list[str]:
    """The stations that win a prize in the draw, once it has been made."""
    draw = visit.contest.rules.draw
    order = draw_order(visit.contest, table.rows, table.seed) if draw and table.seed else []
    return order[: draw.prizes if draw else 0]


def _prizes(visit: Visit, table: StageResults) -> bytes:
    """A workbook of the winners of awards and of the draw."""
    contest, entries = visit.contest, visit.dossier.roster.entries
    prizes = [(row.award, row) for row in table.rows if row.award]
    for call in _drawn(visit, table):
        prizes.append(("draw", next(row for row in table.rows if row.station == call)))
    winners = [(p, row, own) for p, row in prizes if (own := entries.get((row.station, row.slot)))]
    listed = visit.club.words.document(
        "prizes.j2", visit.language, contest=contest, winners=winners
    )
    return workbook(listed, contest)


def _with_diplomas(visit: Visit, table: StageResults) -> list[Row]:
    entered = [row for row in table.rows if _has_diploma(visit, row)]
    return entered + _absent_winners(visit, table)


def _absent_winners(visit: Visit, table: StageResults) -> list[Row]:
    """The rows of those who win a season's diploma, but have no entry in this round."""
    absentees = Absentees(visit.club.ledger, visit.dossier)
    if table.stage == "official":
        rows = absentees.published()
    else:
        with visit.bench.scored(visit.dossier) as scored:
            rows = scored.results.absent
    return [row for row in rows if row.diploma and absentees.latest_entry(row)]


def _has_diploma(visit: Visit, row: Row) -> bool:
    """Whether the row gets a diploma. One whose owner has been erased does not."""
    entry = visit.dossier.roster.entries.get((row.station, row.slot))
    return bool(row.diploma and entry and not entry.version.erased)


def _diploma(visit: Visit, row: Row) -> bytes:
    club = visit.club
    if row.last_seen:
        latest = Absentees(club.ledger, visit.dossier).latest_entry(row)
        if not (pdf := season_diploma(club.store, club.words, visit.contest, row, latest)):
            raise NotFound
        return pdf
    entry = visit.dossier.roster.entries[row.station, row.slot]
    language = club.post.language_for(visit.contest, row.station, entry.recipient)
    return diploma(club.words, visit.contest, row, entry.name, language)


def _all_reports(visit: Visit, table: StageResults) -> bytes:
    """Each entrant's report and diploma as single files, for a club that sends them itself."""
    club, contest, file = visit.club, visit.contest, io.BytesIO()
    with visit.bench.scored(visit.dossier) as scored:
        sheets = scored.sheets("")
    entries = visit.dossier.roster.entries
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for sheet in (s for s in sheets if not entries[s.station, s.slot].version.erased):
            language = club.post.language_for(contest, sheet.station, sheet.recipient)
            archive.writestr(*WordedReport(club.words, contest, sheet.report).file(language))
        for row in _with_diplomas(visit, table):
            archive.writestr(f"diploma-{stem(row)}.pdf", _diploma(visit, row))
    return file.getvalue()


def _all_diplomas(visit: Visit, rows: list[Row]) -> bytes:
    from pypdf import PdfWriter

    whole, file = PdfWriter(), io.BytesIO()
    for row in rows:
        whole.append(io.BytesIO(_diploma(visit, row)))
    whole.compress_identical_objects()  # the logo, once
    whole.write(file)
    return file.getvalue()

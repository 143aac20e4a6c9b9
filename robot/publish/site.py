"""The static site. It is handed only what may be public, and writes it as plain files."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Literal, NamedTuple

from robot.formats.log.model import Log, without_contact_details
from robot.machine.files import remove, write_whole
from robot.publish import plots
from robot.publish.blank import blank_table
from robot.publish.csvfiles import results_csv
from robot.publish.downloads import StageResults, downloads
from robot.publish.reports import WordedReport, stem
from robot.publish.words import Words
from robot.rules.contest import Contest
from robot.scoring.model import Row
from robot.scoring.rank import draw_order

Intake = Literal["open", "late", "closed"]  # a log sent now is an entry, a check log, or refused
# What a correction or a change of the rules has withdrawn must not stay readable.
_WITHDRAWABLE = (
    "diplomas/*.pdf",
    "logs/*.txt",
    "*/entry-*.html",
    "*/claimed.*",
    "*/*official.*",
    "*.csv",
)


class Received(NamedTuple):
    """One line of the public list of logs received."""

    call: str
    category: str
    arrived: datetime | None


class Entrant(NamedTuple):
    """What the site may show of one entry."""

    row: Row
    report: WordedReport | None
    log: Path | None  # as `write_log` gave it
    diploma: bytes | None


def languages(contest: Contest) -> list[str]:
    """The languages of a contest's pages: its own, and English."""
    return list(dict.fromkeys([contest.rules.language, "en"]))


def _public_log(log: Log, row: Row) -> str:
    """A log's text for the site.

    It is built from the few fields that may be public, so no other can slip through.
    """
    if log.format == "edi":
        head = ["[REG1TEST;1]", f"PCall={row.call}", f"PWWLo={log.locator[:6]}"]
        bands = ", ".join(dict.fromkeys(qso.band for qso in log.qsos))
        head += [f"PSect={row.category}", f"PBand={bands}"]
        head, foot = [*head, f"[QSORecords;{len(log.qsos)}]"], []
    else:
        head = ["START-OF-LOG: 3.0", f"CALLSIGN: {row.call}", f"CATEGORY: {row.category}"]
        foot = ["END-OF-LOG:"]
    lines = [*map(without_contact_details, head), *log.public_lines(), *foot]
    return "\n".join(lines) + "\n"


def _others(found: Iterable[Path], kept: set[Path]) -> list[Path]:
    """The files that were found and are not to be kept.

    On macOS a file that was written anew may be found in the case that its name had before.
    """
    others = [path for path in found if path not in kept]
    twins = {str(path).lower(): path for path in kept} if others else {}

    def is_kept(path: Path) -> bool:
        twin = twins.get(str(path).lower())
        return twin is not None and twin.samefile(path)

    return [path for path in others if not is_kept(path)]


class Site:
    """Writes the site's pages and files into a folder. `Website` decides what and when."""

    def __init__(self, folder: Path, words: Words, form_url: str | None = None) -> None:
        """Takes in `form_url` where the form is served: "" for here, and None for nowhere."""
        self._folder, self._words, self._form_url = folder, words, form_url

    def write_home(self, contests: Sequence[Contest]) -> None:
        listed = [(contest, languages(contest)) for contest in contests]
        page = self._words.render("site/home.html", contests[0].rules.language, contests=listed)
        write_whole(self._folder / "index.html", page.encode())
        write_whole(self._folder / "style.css", self._words.file("site/style.css").read_bytes())

    def write_front(
        self,
        contest: Contest,
        dates: list[tuple[str, datetime, bool]],
        received: list[Received],
        stages: list[str],
        address: str = "",
        announced: Sequence[str] = (),
        intake: Intake = "open",
    ) -> None:
        """Writes a contest's calendar and its list of logs received."""
        context = {"dates": dates, "address": address, "announced": announced, "intake": intake}
        self._page(contest, "index", "calendar", stages, **context)
        self._page(contest, "logs", "logs", stages, received=sorted(received, key=lambda r: r.call))

    def write_blank_tables(self, contest: Contest) -> None:
        for language in languages(contest):
            path = self._folder / contest.id / language / "log.xlsx"
            if contest.rules.convert:
                write_whole(path, blank_table(self._words, contest, language))
            else:
                remove(path)

    def write_log(self, contest: Contest, row: Row, log: Log) -> Path | None:
        """Writes an entry's public log and returns its path, if the rules publish logs."""
        if not contest.rules.site.logs:
            return None
        path = self._folder / contest.id / "logs" / f"{stem(row)}.txt"
        return self._write(path, _public_log(log, row).encode())

    def write_entrant(self, contest: Contest, stages: list[str], entrant: Entrant) -> list[Path]:
        """Writes an entry's page and diploma. Returns the paths of all its files on the site."""
        row, name, folder = entrant.row, stem(entrant.row), self._folder / contest.id
        paths = {"log": entrant.log, "diploma": None}
        if entrant.diploma:
            paths["diploma"] = self._write(folder / "diplomas" / f"{name}.pdf", entrant.diploma)
        files = {kind: path and f"{path.parent.name}/{path.name}" for kind, path in paths.items()}
        written = list(filter(None, paths.values()))
        report = entrant.report if contest.rules.site.reports else None
        if row.last_seen or not (report or written):
            return written
        return written + self._page(
            contest,
            f"entry-{name}",
            "entrant",
            stages,
            row=row,
            files=files,
            report=report,
            activity=report and plots.activity(contest, report.facts),
            compass=report and plots.compass(report.facts),
        )

    def write_tables(
        self,
        contest: Contest,
        tables: list[StageResults],
        entrants: Iterable[Path],
        made: dict[str, dict[str, bytes]] | None = None,
    ) -> None:
        """Writes each stage's results, and removes the files that are no longer public.

        `entrants` is all that `write_entrant` wrote for the last table. `made` has the downloads of
        a single table, by language, if they are made already.
        """
        stages, folder = [table.stage for table in tables], self._folder / contest.id
        kept = set(entrants)
        pages = {path.stem.removeprefix("entry-") for path in kept if path.suffix == ".html"}
        diplomas = {path.stem for path in kept if path.suffix == ".pdf"}
        for table in tables:
            latest = table is tables[-1]
            kept.update(self._write_downloads(contest, table, made or {}))
            kept.update(
                self._page(
                    contest,
                    table.stage,
                    "results",
                    stages,
                    results=table,
                    stem=stem,
                    pages=pages if latest else (),
                    diplomas=diplomas if latest else (),
                    absent=sorted(diplomas - set(map(stem, table.rows))) if latest else (),
                    draw=draw_order(contest, table.rows, table.seed) if table.seed else [],
                )
            )
        for pattern in _WITHDRAWABLE:
            for path in _others(folder.glob(pattern), kept):
                remove(path)

    def _write_downloads(
        self, contest: Contest, table: StageResults, made: dict[str, dict[str, bytes]]
    ) -> list[Path]:
        """Writes one stage's results as CSV, and in each language as a workbook and a PDF."""
        folder = self._folder / contest.id
        paths = [self._write(folder / f"{table.stage}.csv", results_csv(table.rows))]
        for language in languages(contest):
            files = made.get(language) or downloads(self._words, contest, table, language)
            for ending, data in files.items():
                paths.append(self._write(folder / language / f"{table.stage}.{ending}", data))
        return paths

    def _page(
        self, contest: Contest, name: str, template: str, stages: list[str], **context: object
    ) -> list[Path]:
        """Writes one page in each of the contest's languages."""
        context |= {"contest": contest, "page": name, "stages": stages, "root": "../../"}
        context |= {"languages": languages(contest), "form_url": self._form_url}
        return [
            self._write(
                self._folder / contest.id / language / f"{name}.html",
                self._words.render(f"site/{template}.html", language, **context).encode(),
            )
            for language in languages(contest)
        ]

    def _write(self, path: Path, data: bytes) -> Path:
        write_whole(path, data)
        return path

"""The prize draw, and the letter that gives the committee the winners and the official tables."""

from robot.publish.csvfiles import prizes_csv, results_csv
from robot.publish.post import Post
from robot.rules.contest import Contest
from robot.scoring.model import Row
from robot.scoring.rank import draw_order
from robot.store.facts import Publication, Sheet


def drawn_stations(contest: Contest, rows: list[Row], publication: Publication) -> list[str]:
    """The stations that win the draw, in order, or none if the publication has no draw."""
    draw = contest.rules.draw
    return (
        draw_order(contest, rows, publication.seed)[: draw.prizes]
        if draw and publication.seed
        else []
    )


def send_awards(
    post: Post,
    contest: Contest,
    publication: Publication,
    rows: list[Row],
    winners: list[Sheet],
    absent: list[Sheet],
    files: dict[str, bytes],
    corrected: bool,
) -> None:
    """Queues the committee's letter with the prizes.

    `files` are the official tables, by their endings.
    """
    drawn = drawn_stations(contest, rows, publication)
    order = {(row.station, row.slot): index for index, row in enumerate(rows)}
    winners.sort(key=lambda sheet: order[sheet.station, sheet.slot])
    prizes = [(sheet.report.row.award, sheet) for sheet in winners if sheet.report.row.award]
    prizes += [("draw", next(s for s in winners if s.station == station)) for station in drawn]
    listed = [(prize, s.report.row, s.report.name, s.address, s.recipient) for prize, s in prizes]
    absentees = [(s.report.row, bool(s.recipient)) for s in absent if s.report.row.diploma]
    post.tell_committee(
        "awards",
        f"awards:{publication.id}",
        contest,
        {"prizes": prizes, "seed": publication.seed, "corrected": corrected, "absent": absentees},
        attachments=[
            (f"{contest.id}-prizes.csv", prizes_csv(listed)),
            (f"{contest.id}-official.csv", results_csv(rows)),
            *((f"{contest.id}-official.{ending}", data) for ending, data in files.items()),
        ],
    )

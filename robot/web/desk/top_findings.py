"""The findings that the first page puts before the committee."""

from robot.ledger.dossier import Dossier
from robot.scoring.model import Finding
from robot.web.desk.workbench import Scored, Workbench

_QUICKLY_SCORED = 25_000  # QSOs; a larger contest would make the first page wait
_REAL_SHARE = 0.05  # of the entry's own score
# The first two are most often right as they stand, and the third has a card of its own.
_PASSED_OVER = ("unique_call", "unlisted", "no_category")
_ASKING = (
    "sent_lacking",
    "same_log",
    "two_bands",
    "high_power",
    "power_class",
    "similar_name",
    "no_reserve",
    "too_many_members",
)


def top_findings(bench: Workbench, dossier: Dossier) -> list[Finding] | None:
    """The findings that deserve the committee's look, with those that move places first.

    None if it would take too long to find them.
    """
    if scored := bench.at_hand(dossier):
        return _those_that_matter(scored)
    if sum(entry.qsos for entry in dossier.roster.entries.values()) > _QUICKLY_SCORED:
        return None
    with bench.scored(dossier) as scored:
        return _those_that_matter(scored)


def _those_that_matter(scored: Scored) -> list[Finding]:
    scores = {(row.station, row.slot): row.score for row in scored.results.rows}
    found = [f for f in scored.findings if _matters(f, scores.get((f.call, f.slot), 0))]
    return sorted(found, key=lambda finding: (not finding.places, -finding.points))


def _matters(finding: Finding, score: int) -> bool:
    is_settled = finding.args.get("decided") or finding.args.get("then", "flag") != "flag"
    if is_settled or finding.code in _PASSED_OVER:
        return False
    return finding.code in _ASKING or finding.places > 0 or finding.points > _REAL_SHARE * score

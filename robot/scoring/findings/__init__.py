"""What a committee should see, with what is at stake first."""

from collections import defaultdict
from collections.abc import Iterator

from msgspec import structs

from robot.scoring.adjudicate import Results
from robot.scoring.findings import of_groups, of_lines, of_logs, of_the_consensus
from robot.scoring.findings.stakes import with_their_stakes
from robot.scoring.model import Finding


def findings(results: Results) -> list[Finding]:
    """All the findings, entrant by entrant. Whoever has the weightiest comes first."""
    checked = results.checked
    noticed = [
        *of_the_consensus.notice(checked),
        *of_logs.notice(checked),
        *of_lines.notice(checked),
        *of_groups.notice(results),
    ]
    by_entrant = defaultdict(list)
    for finding in sorted(with_their_stakes(results, noticed), key=_weight):
        by_entrant[finding.call].append(finding)
    return [finding for own in by_entrant.values() for finding in own]


def call_by_call(found: list[Finding]) -> Iterator[Finding]:
    """The findings for programs: one that sums up several calls becomes one for each."""
    for finding in found:
        for args in finding.args.get("calls", [finding.args]):
            yield structs.replace(finding, args=args)


def _weight(finding: Finding) -> tuple[bool, int, str]:
    """A sort key that puts first what would move places, and then what is worth most points.

    A call that only one log has, or that a list lacks, is most often right. Those come last.
    """
    if finding.code in ("unique_call", "unlisted"):
        return True, 1, finding.call
    return not finding.places, -finding.points, finding.call

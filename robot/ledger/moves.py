"""What a decision or a change of the rules moves in the checked results."""

from collections.abc import Iterable
from dataclasses import replace

from robot.ledger.dossier import Dossier
from robot.ledger.edition import in_force
from robot.ledger.for_scoring import ReadLogs
from robot.ledger.ledger import Ledger
from robot.ledger.versions import judged_again
from robot.scoring.adjudicate import Results, adjudicate
from robot.scoring.model import Row
from robot.scoring.standings import Ending, Round
from robot.store import facts
from robot.store.rules import RulesVersion

Move = tuple[Row | None, Row | None]  # an entry's row before and after


def table(logs: ReadLogs, dossier: Dossier) -> list[Row]:
    """The rows of the checked results, as they would be now."""
    return checked(logs, dossier).rows


def checked(logs: ReadLogs, dossier: Dossier) -> Results:
    """Adjudicates the dossier's entries, with the results of its season's earlier rounds."""
    days = dossier.edition.other_rounds
    earlier = [
        Round(days[p.contest], facts.rows(logs.store, p.id), p.contest)
        for p in dossier.earlier_rounds
    ]
    return adjudicate(dossier.contest, logs.entries(dossier), earlier, dossier.ending or Ending())


def under(ledger: Ledger, dossier: Dossier, rules: RulesVersion) -> Dossier:
    """The dossier as it would be with these rules in force."""
    edition = replace(dossier.edition, rules=rules, contest=ledger.under(rules))
    return judged_again(ledger.store, replace(dossier, edition=edition))


def under_released_rules(ledger: Ledger, dossier: Dossier) -> Dossier:
    """The dossier under the rules that its own decisions put in force.

    It is for a dossier with decisions that are not stored yet.
    """
    edition = dossier.edition
    rules = in_force(edition.history, dossier.released_rules)
    return dossier if rules == edition.rules else under(ledger, dossier, rules)


def moves(before: Iterable[Row], after: Iterable[Row]) -> list[Move]:
    """The rows whose outcome differs, each as it was and as it is.

    None stands for a missing row.
    """
    old, new = ({(row.station, row.slot): row for row in rows} for rows in (before, after))
    # A slot is named after one of its categories, so other rules may name it otherwise.
    for key in [key for key in old if key not in new]:
        unmatched = [k for k in new if k not in old and k[0] == key[0]]
        alike = [k for k in unmatched if new[k].outcome == old[key].outcome]
        alike += [k for k in unmatched if new[k].category == old[key].category]
        if alike:
            old[alike[0]] = old.pop(key)
    pairs = [(old.get(key), new.get(key)) for key in {**new, **old}]
    return [(a, b) for a, b in pairs if (a and a.outcome) != (b and b.outcome)]

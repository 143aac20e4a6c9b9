"""Gives the decisions of an earlier release the names by which they follow an entry or a QSO."""

from robot.ledger.corrections import ABOUT_QSOS, EntryLog
from robot.ledger.dossier import Dossier
from robot.ledger.entry import Entry
from robot.ledger.lapsed import ABOUT_AN_ENTRY
from robot.ledger.ledger import Ledger
from robot.store.db import Store
from robot.store.facts import Decision

_VERBS = (*ABOUT_AN_ENTRY, *ABOUT_QSOS)


def name_what_they_are_about(ledger: Ledger) -> None:
    """Adds to each such decision the logs, or the QSO, that it is about.

    One that had lapsed is left as it is, so that the upgrade moves nobody.
    """
    store = ledger.store
    unnamed = f"verb IN {_VERBS} AND json_extract(args, '$.logs') IS NULL"
    contests = {decision.contest for decision in store.select(Decision, "decisions", unnamed)}
    for edition in ledger.editions if contests else ():
        if edition.id in contests and edition.is_live:
            _in_one_contest(store, Dossier.load(store, edition))


def _in_one_contest(store: Store, dossier: Dossier) -> None:
    for decision in dossier.decisions:
        if decision.verb not in _VERBS or "logs" in decision.args:
            continue
        entries = [e for e in dossier.roster.entries.values() if decision in e.decisions]
        if entries and (names := _names(store, dossier, decision, entries)):
            store.update("decisions", decision.id, args=decision.args | names)


def _names(
    store: Store, dossier: Dossier, decision: Decision, entries: list[Entry]
) -> dict[str, object]:
    """The arguments to add to a decision, or none if its line is gone."""
    if not (line := decision.args.get("line")):
        return {"logs": [version.id for entry in entries for version in entry.logs]}
    # That release joined a log only to those that had arrived before it.
    last = entries[0].version
    files = [version for version in entries[0].logs if version.id in (*last.adds_to, last.id)]
    read = EntryLog(store, dossier.contest, files)
    return read.name_of(line) if read.line_of(decision) else {}

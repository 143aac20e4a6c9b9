"""Changes that no decision explains: an accepted log that is out, or published results that move.

Whatever their cause, they wait for the committee's `release`.
"""

from dataclasses import replace
from datetime import datetime

import msgspec
from msgspec import Struct

from robot import __version__
from robot.ledger.dossier import CHECKED, Dossier
from robot.ledger.told import stands_worse, what_to_tell
from robot.store.db import Store
from robot.store.facts import Version


class Difference(Struct):
    """The unexplained changes that were found when the edition was last looked at."""

    basis: str = ""  # of that look
    results: str = ""  # a mark of how the published results would move
    logs: list[int] = []  # that would be taken out
    shown: datetime | None = None  # when the committee was told

    @property
    def acceptance(self) -> dict[str, object]:
        """The arguments of a release that accepts it."""
        return {"accepts": self.results, "out": self.logs}


def last_found(store: Store, contest: str) -> Difference:
    return msgspec.convert(store.get_json(f"difference {contest}") or {}, Difference)


def note(store: Store, contest: str, found: Difference) -> None:
    """Stores what a look at the edition has found."""
    store.set(f"difference {contest}", msgspec.to_builtins(found))


def waiting(store: Store, dossier: Dossier) -> Difference | None:
    """The difference that the committee has been shown, and has not accepted."""
    found = last_found(store, dossier.contest.id)
    return found if waits(dossier, found) else None


def waits(dossier: Dossier, found: Difference) -> bool:
    """Whether any part of the difference has not been accepted by a `release`."""
    accepted = [d for d in dossier.decisions if "accepts" in d.args]
    results_wait = found.results and all(d.args["accepts"] != found.results for d in accepted)
    since = found.shown and found.shown.replace(microsecond=0)
    out = {id for d in accepted if since and d.at >= since for id in d.args["out"]}
    return bool(results_wait) or not out.issuperset(found.logs)


def basis(store: Store, dossier: Dossier) -> str:
    """A text that changes whenever a new look might find another difference."""
    last, out = dossier.published(*CHECKED), [v.id for v in unexplained_exits(store, dossier)]
    facts = last and last.id, dossier.basis, len(dossier.all_decisions), out
    return repr((__version__, dossier.edition.rules.meaning, *facts))


def needs_a_look(store: Store, dossier: Dossier) -> bool:
    """Whether the facts suggest a difference that has not been looked for yet.

    This test scores nothing, and so is cheap. Other scores from the same facts are found later,
    before anything is published.
    """
    if not dossier.edition.is_live or dossier.edition.is_unproven:
        return False
    last = dossier.published(*CHECKED)
    has_drifted = last is not None and last.facts != dossier.as_last_checked.checksum
    if not (has_drifted or waiting(store, dossier) or unexplained_exits(store, dossier)):
        return False
    return last_found(store, dossier.contest.id).basis != basis(store, dossier)


def unexplained_exits(store: Store, dossier: Dossier) -> list[Version]:
    """The logs that stand worse than their senders were told, and not by a decision."""
    if not (found := _exits(dossier)):
        return []
    told_until = _told_until(store, dossier)
    then = replace(dossier, all_decisions=[d for d in dossier.all_decisions if d.id <= told_until])
    if then.released_rules != dossier.released_rules:
        return []
    accepted = {id for d in dossier.decisions if d.id > told_until for id in d.args.get("out", ())}
    anyway = _exits(then)
    return [version for version in found if version in anyway and version.id not in accepted]


def is_all_told(store: Store, dossier: Dossier) -> bool:
    """Whether the senders have been told of what every decision so far has changed."""
    told_until = _told_until(store, dossier)
    return all(decision.id <= told_until for decision in dossier.all_decisions)


def note_all_told(store: Store, dossier: Dossier) -> None:
    """Notes that the senders are up to date, so the decisions so far explain no later change."""
    if not is_all_told(store, dossier):
        last = max(decision.id for decision in dossier.all_decisions)
        store.set(f"told until {dossier.contest.id}", str(last))


def _told_until(store: Store, dossier: Dossier) -> int:
    return int(store.get(f"told until {dossier.contest.id}") or 0)


def _exits(dossier: Dossier) -> list[Version]:
    """The logs that stand worse than their senders were told, whatever the cause.

    A log whose place another log of the station has taken is not among them.
    """
    found = []
    for version in dossier.versions:
        if version.told and stands_worse(version.told, now := what_to_tell(dossier, version)):
            entry = dossier.roster.entry_for(version)
            is_replaced = not now.is_entry and entry is not None and not entry.late
            if now.reason != "superseded" and not is_replaced:
                found.append(version)
    return found

"""Brings the stored conclusions about logs into line with the rules that are now in force."""

from datetime import timedelta

from msgspec import structs

from robot.ledger.dossier import CHECKED, Dossier
from robot.ledger.ledger import Ledger
from robot.ledger.stored import read_version
from robot.ledger.versions import judged_again
from robot.review.find import lines_inside
from robot.store.db import Store
from robot.store.facts import Version

_UNREVIEWED = -1
_SAME_WEEKEND = timedelta(days=2)


def judge_logs_again(ledger: Ledger) -> None:
    """It can be stopped anywhere, since each log is stored with the rules that judged it."""
    store, judged = ledger.store, ledger.rules_in_force()
    editions = ledger.all_editions()
    live = [Dossier.load(store, edition, "") for edition in editions if edition.is_live]
    for edition in editions:
        dossier = Dossier.load(store, edition)
        for version in dossier.versions:
            if version.judged != judged and (better := _better_fit(store, dossier, version, live)):
                _move(store, version, better)
    for edition in editions:
        before = Dossier.load(store, edition)
        after = judged_again(store, before) if edition.is_live else before
        with store.transaction():
            for old, new in zip(before.versions, after.versions, strict=True):
                # Only what has changed: others may be noting what was told, or erasing.
                was, now = structs.asdict(old), structs.asdict(new) | {"judged": judged}
                if changed := {name: value for name, value in now.items() if value != was[name]}:
                    store.update("versions", old.id, **changed)


def _better_fit(store: Store, own: Dossier, version: Version, live: list[Dossier]) -> str:
    """Another contest that was running when the log came, and has more of its QSOs."""
    decided = any(
        d.args.get("version") == version.id and d.verb in ("admit", "add") for d in own.decisions
    )
    published = own.roster.is_let_in(version) and own.published(*CHECKED)
    if not version.has_log or version.door == "committee" or decided or published:
        return ""
    misfit = bool(version.fault) or not own.roster.is_let_in(version)
    doubtful = misfit or version.rules != own.edition.rules.meaning or not own.edition.is_live
    rivals = [
        other
        for other in live
        if other.contest.id != own.contest.id
        and other.is_running(version.arrived)
        and (misfit or not own.edition.is_live or version.arrived < other.timetable.closes)
        and (doubtful or abs(other.contest.start - own.contest.start) < _SAME_WEEKEND)
    ]

    def fit(dossier: Dossier) -> int:
        contest = dossier.contest
        return lines_inside(contest, read_version(store, contest, version))

    # Of equals the first wins. A dropped edition keeps no log that another would take.
    ours = [own] if own.edition.is_live else []
    best = max([*ours, *rivals], key=fit) if rivals else own
    return best.contest.id if best is not own and fit(best) else ""


def _move(store: Store, version: Version, contest: str) -> None:
    with store.transaction():
        store.update("versions", version.id, contest=contest, rules=_UNREVIEWED)
        store.execute("UPDATE mails SET contest = ? WHERE id = ?", contest, version.mail)

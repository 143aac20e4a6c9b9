"""Brings the stored conclusions about logs into line with the rules that are now in force."""

from msgspec import structs

from robot.ledger.dossier import CHECKED, Dossier
from robot.ledger.ledger import Ledger
from robot.ledger.stored import read_version
from robot.ledger.versions import UNREVIEWED, judged_again, store_conclusions
from robot.review.find import lines_inside
from robot.store import facts, mails
from robot.store.db import Store
from robot.store.facts import Version


def judge_logs_again(ledger: Ledger) -> None:
    """Reviews again each log that was judged under other rules, and stores the conclusions.

    It can be stopped anywhere, since each log is stored with the rules that judged it.
    """
    store, judged = ledger.store, ledger.rules_in_force()
    editions = ledger.all_editions()
    live = [Dossier.load(store, edition, "") for edition in editions if edition.is_live]
    for edition in editions:
        dossier = Dossier.load(store, edition)
        for version in dossier.versions:
            if version.judged != judged and version.has_log and version.door in ("mail", "web"):
                _offer_to_others(store, dossier, version, live)
    for edition in editions:
        before = Dossier.load(store, edition)
        after = judged_again(store, before) if edition.is_live else before
        with store.transaction():
            for old, new in zip(before.versions, after.versions, strict=True):
                store_conclusions(store, old, structs.replace(new, judged=judged))


def _offer_to_others(store: Store, own: Dossier, version: Version, live: list[Dossier]) -> None:
    """Offers a log to the contests that are new, or have changed, since it was judged.

    A log that is out may move to one of them. A log that is in never leaves its contest, but its
    mail is read again and may feed another contest as well.
    """
    others = [other for other in live if _is_news_to(store, other, own, version)]
    if not others:
        return

    def fit(dossier: Dossier) -> int:
        contest = dossier.contest
        return lines_inside(contest, read_version(store, contest, version))

    best, is_live = max(others, key=fit), own.edition.is_live
    if not (lines := fit(best)):
        return
    is_out = not is_live or own.edition.is_silent or _is_turned_away(own, version)
    if is_out and lines > (fit(own) if is_live else 0):
        _move(store, version, best.contest.id)
    if version.mail and not version.erased:
        mails.look_again(store, version.mail)


def _is_turned_away(dossier: Dossier, version: Version) -> bool:
    return dossier.roster.state(version) in ("rejected", "refused")


def _is_news_to(store: Store, other: Dossier, own: Dossier, version: Version) -> bool:
    """Whether that contest ran when the log came, and has not been weighed for it as it is now."""
    if other.contest.id in (own.contest.id, *version.also) or not other.is_running(version.arrived):
        return False
    weighed = {rules.rstrip("*") for rules in version.judged.split()}
    both = {str(dossier.edition.rules.meaning) for dossier in (own, other)}
    if own.edition.is_live and both <= weighed:
        return False
    is_out = not own.edition.is_live or _is_turned_away(own, version)
    is_too_late = other.timetable.closes <= version.arrived
    is_old = version.inherited and other.edition.first_seen <= version.arrived
    if not is_out and (is_too_late or is_old or other.published(*CHECKED)):
        return False
    siblings = facts.versions_of_mail(store, version.mail) if version.mail else []
    return all((v.contest, v.file) != (other.contest.id, version.file) for v in siblings)


def _move(store: Store, version: Version, contest: str) -> None:
    """Puts a log and its mail into another contest, where the log has yet to be reviewed."""
    with store.transaction():
        store.update("versions", version.id, contest=contest, rules=UNREVIEWED)
        store.execute("UPDATE mails SET contest = ? WHERE id = ?", contest, version.mail)

"""`hold`, `release` and `extend`."""

from datetime import UTC, datetime, time, timedelta

from robot.committee.order import Order, Refused, Verb
from robot.formats.model import moment
from robot.formats.when import read_date, read_time
from robot.ledger.dossier import CHECKED, PUBLIC
from robot.ledger.schedule import PREVIEW
from robot.text import fold


def _hold(order: Order) -> None:
    order.end()
    if not order.dossier.held:
        order.decide()


def _release(order: Order) -> None:
    """It answers whatever the committee was last asked about."""
    if at_once := [fold(word) for word in order.words] in (["NOW"], ["ODMAH"]):
        order.word()
    order.end()
    dossier, new_rules = order.dossier, _rules_shown(order)
    if dossier.edition.is_silent:
        order.decide(stage="", wakes=True)
    elif official := dossier.published("official"):
        step = order.ledger.schedule(dossier, order.post.clock()).next_step()
        if new_rules or dossier.held or (step and step.waits_for == "approval"):
            order.decide(stage="", corrects=official.id, **new_rules)
    else:
        _release_next(order, at_once, new_rules)


def _rules_shown(order: Order) -> dict[str, int]:
    """A release that was written before the committee saw the change cannot have meant it."""
    proposed = order.dossier.edition.proposed
    if not proposed or not proposed.shown or proposed.shown.replace(microsecond=0) > order.at:
        return {}
    taken = any(d.args.get("rules") == proposed.id for d in order.dossier.decisions)
    return {} if taken else {"rules": proposed.id}


def _release_next(order: Order, at_once: bool, new_rules: dict[str, int]) -> None:
    dossier, last = order.dossier, order.dossier.last("hold", "release")
    stage = order.ledger.schedule(dossier, order.at).next_checked()
    unseen = not at_once and not dossier.published(PREVIEW + stage)
    # Results that nobody has previewed go out only if that is plainly meant: after a hold,
    # a release just lifts it, and so does a second member's release.
    just_lifted = (
        last and not last.args.get("stage") and all(p.at <= last.at for p in dossier.publications)
    )
    if unseen and (dossier.held or just_lifted or new_rules):
        if dossier.held or new_rules:
            order.decide(stage="", **new_rules)
        return
    if order.at < dossier.timetable.closes:
        raise Refused("before_deadline")
    if last and last.args.get("stage") == stage and not new_rules:
        return
    # A second member answering the same preview must not release the next stage unseen.
    if unseen and dossier.published("unofficial"):
        raise Refused("no_preview_yet")
    order.decide(stage=stage, **new_rules)


def _extend(order: Order) -> None:
    dossier = order.dossier
    if dossier.published(*CHECKED):
        raise Refused("results_out")
    days = read_date(order.word(), None)
    clock = read_time(order.word()) if order.words else 23 * 60 + 59
    order.end()
    if len(days) != 1 or clock is None:
        raise Refused("form")
    day = moment(days[0]).date()
    last_minute = datetime.combine(day, time(*divmod(clock, 60)), dossier.contest.zone)
    closes = last_minute.astimezone(UTC) + timedelta(minutes=1)
    if closes < dossier.timetable.closes:
        raise Refused("earlier_deadline")
    if closes != dossier.timetable.closes:
        order.decide(closes=closes.isoformat())


def _announce(order: Order) -> None:
    order.need_reason()
    text = order.take_text()
    if all(earlier.args["text"] != text for earlier in order.dossier.announcements):
        last = order.dossier.published(*PUBLIC)
        order.decide(text=text, after=last.id if last else 0)


ANNOUNCE = Verb("announce TEXT", "saopšti", _announce, "calendar")
HOLD = Verb("hold", "zadrži", _hold, "calendar")
RELEASE = Verb("release [now]", "objavi", _release, "calendar")
EXTEND = Verb("extend YYYY-MM-DD [HH:MM]", "produži", _extend, "calendar", moves_scores=True)

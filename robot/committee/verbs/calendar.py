"""The verbs about the calendar: `hold`, `resume`, `release`, `extend` and `announce`."""

from datetime import UTC, datetime, time, timedelta
from functools import partial

from robot.committee.order import Order, Refused, Verb
from robot.ledger import difference
from robot.ledger.dossier import CHECKED, PUBLIC
from robot.ledger.new_rules import are_results_out, make_way_for_new_rules
from robot.ledger.schedule import PREVIEW
from robot.terms.dates import moment, read_date, read_time
from robot.text.scripts import fold

AT_ONCE = ("NOW", "ODMAH")  # the argument of `release`, in its two documented spellings


def _hold(order: Order) -> None:
    order.end()
    if not order.dossier.held:
        order.decide()


def _release(order: Order) -> None:
    """Lets go whatever the committee was last asked about: a change, a hold or results."""
    if at_once := len(order.words) == 1 and fold(order.words[0]) in AT_ONCE:
        order.word()
    order.end()
    dossier, changes = order.dossier, _rules_shown(order) | _difference_shown(order)
    if changes and dossier.held and not dossier.edition.is_silent:
        order.guesses.add("change")
    if dossier.edition.is_silent:
        order.decide(stage="", wakes=True)
    elif (official := dossier.published("official")) and (not changes or _is_bound(order)):
        step = order.ledger.schedule(dossier, order.post.clock()).next_step()
        if changes or dossier.held or (step and step.waits_for == "approval"):
            order.decide(stage="", corrects=official.id, **changes)
    elif changes and not (at_once and order.at >= dossier.timetable.closes):
        # It answers the change, and so brings no results forward that were not released before.
        last = dossier.last("hold", "release")
        order.decide(stage=last.args.get("stage", "") if last else "", **changes)
    else:
        _release_next(order, at_once, changes)
    if order.decisions and "rules" in changes:
        order.errands.append(partial(make_way_for_new_rules, order.ledger.store, dossier))


def _is_bound(order: Order) -> bool:
    return are_results_out(order.ledger.store, order.dossier)


def _rules_shown(order: Order) -> dict[str, object]:
    """The argument that accepts changed rules, if the committee has been shown them."""
    proposed = order.dossier.edition.proposed
    if not proposed or not _was_seen(order, proposed.shown):
        return {}
    return {} if proposed.id in order.dossier.released_rules else {"rules": proposed.id}


def _difference_shown(order: Order) -> dict[str, object]:
    """The arguments that accept an unexplained change, if the committee has been shown it."""
    found = difference.waiting(order.ledger.store, order.dossier)
    return found.acceptance if found and _was_seen(order, found.shown) else {}


def _was_seen(order: Order, shown: datetime | None) -> bool:
    """Whether the committee was shown a change before it wrote this release."""
    return shown is not None and shown.replace(microsecond=0) <= order.at


def _release_next(order: Order, at_once: bool, changes: dict[str, object]) -> None:
    """Releases the next checked results, or only lifts a hold if nobody has previewed them."""
    dossier, last = order.dossier, order.dossier.last("hold", "release")
    stage = order.ledger.schedule(dossier, order.at).next_checked()
    unseen = not at_once and not dossier.published(PREVIEW + stage)
    # Results that nobody has previewed go out only if that is plainly meant: after a hold,
    # a release just lifts it, and so does a second member's release.
    just_lifted = (
        last and not last.args.get("stage") and all(p.at <= last.at for p in dossier.publications)
    )
    if unseen and (dossier.held or just_lifted):
        if dossier.held:
            order.decide(stage="")
        return
    if order.at < dossier.timetable.closes:
        raise Refused("before_deadline")
    if last and last.args.get("stage") == stage and not changes:
        return
    # A second member answering the same preview must not release the next stage unseen.
    if unseen and dossier.published("unofficial"):
        raise Refused("no_preview_yet")
    order.decide(stage=stage, **changes)


def _resume(order: Order) -> None:
    """Lifts a hold. It is stored as a release of nothing, so the calendar goes on as it was."""
    order.end()
    if (last := order.dossier.last("hold", "release")) and last.verb == "hold":
        order.verb = "release"
        order.decide(stage="")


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
RESUME = Verb("resume", "nastavi", _resume, "calendar")
RELEASE = Verb("release [now]", "objavi", _release, "calendar")
EXTEND = Verb("extend YYYY-MM-DD [HH:MM]", "produži", _extend, "calendar", moves_scores=True)

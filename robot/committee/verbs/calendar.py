"""`hold`, `release` and `extend`."""

from datetime import UTC, datetime, time, timedelta

from robot.committee.order import Order, Refused, Verb
from robot.formats.model import moment
from robot.formats.when import read_date, read_time
from robot.ledger.dossier import CHECKED
from robot.ledger.schedule import PREVIEW
from robot.text import fold


def _hold(order: Order) -> None:
    order.end()
    if not order.dossier.held:
        order.decide()


def _release(order: Order) -> None:
    dossier, last = order.dossier, order.dossier.last("hold", "release")
    if now := [fold(word) for word in order.words] in (["NOW"], ["ODMAH"]):
        order.word()
    order.end()
    stage = order.ledger.schedule(dossier, order.at).next_checked()
    unseen = not now and not dossier.published(PREVIEW + stage)
    # Results that nobody has previewed go out only if that is plainly meant: after a hold,
    # a release just lifts it, and so does a second member's release.
    just_lifted = (
        last and not last.args.get("stage") and all(e.at <= last.at for e in dossier.publications)
    )
    if dossier.published("official") or (unseen and (dossier.held or just_lifted)):
        if dossier.held:
            order.decide(stage="")
        return
    if order.at < dossier.timetable.closes:
        raise Refused("before_deadline")
    if last and last.args.get("stage") == stage:
        return
    # A second member answering the same preview must not release the next stage unseen.
    if unseen and dossier.published("unofficial"):
        raise Refused("no_preview_yet")
    order.decide(stage=stage)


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


HOLD = Verb("hold", "zadrži", _hold, "calendar")
RELEASE = Verb("release [now]", "objavi", _release, "calendar")
EXTEND = Verb("extend YYYY-MM-DD [HH:MM]", "produži", _extend, "calendar", moves_scores=True)

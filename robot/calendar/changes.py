"""Shows the committee what a change of the rules, or a correction that waits, would move."""

import difflib
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from robot.committee.rehearsal import Rehearsal
from robot.committee.status import contest_status
from robot.ledger.dossier import CHECKED, PUBLIC, Dossier
from robot.ledger.edition import Edition, may_rule
from robot.ledger.ledger import Ledger
from robot.ledger.moves import Move, moves, table, under
from robot.ledger.new_rules import are_results_out, make_way_for_new_rules
from robot.ledger.told import stands_worse, what_to_tell
from robot.publish.post import Post
from robot.rules.contest import COUNTRY_FILE, Contest
from robot.scoring.examples import example_score
from robot.store import facts
from robot.store.rules import RulesVersion

# Rehearses `release`, after the given function has put a change before the committee.
Foresee = Callable[[Dossier, Callable[[Ledger], None]], Rehearsal]


class _Effect(NamedTuple):
    """What a change of the rules does."""

    moves: list[Move]
    is_harmless: bool = False  # so that it need not wait for the committee
    rehearsal: Rehearsal | None = None  # of the `release` that would put it in force


def has_unshown_rules(edition: Edition) -> bool:
    return edition.history[-1].shown is None


def show_rules(
    ledger: Ledger, post: Post, dossier: Dossier, foresee: Foresee | None, may_wait: bool = True
) -> None:
    """Weighs the latest change of the rules, and tells the committee what it does.

    Unless the change `may_wait` for the committee, only a harmless one is dealt with.
    """
    edition, latest, now = dossier.edition, dossier.edition.history[-1], post.clock()
    earlier = edition.rules if edition.proposed else _last_shown(edition)
    old, new = ledger.under(earlier), ledger.under(latest)
    matters = not edition.erased and (bool(edition.proposed) or not old.says_the_same(new))
    if matters and not edition.proposed and not post.is_dry:
        effect = _effect_of_rules_in_force(ledger, dossier, earlier)
    elif matters and edition.proposed and foresee:
        effect = _weigh(ledger, dossier, foresee, now)
    else:
        effect = _Effect([])
    harmless = effect.is_harmless
    if edition.proposed and not (harmless or may_wait):
        return
    with ledger.store.transaction():
        if harmless:
            make_way_for_new_rules(ledger.store, ledger.dossier(new))
        ledger.store.update("rules", latest.id, shown=now, harmless=harmless or latest.harmless)
        found_as_it_was = harmless and (edition.is_unproven or edition.is_lost)
        if matters and not found_as_it_was:
            _tell_of_rules(ledger, post, dossier, earlier, effect, now)


def _tell_of_rules(
    ledger: Ledger,
    post: Post,
    dossier: Dossier,
    earlier: RulesVersion,
    effect: _Effect,
    now: datetime,
) -> None:
    """Queues the committee's letter about the change from the `earlier` rules to the latest."""
    edition, latest = dossier.edition, dossier.edition.history[-1]
    old, new = ledger.under(earlier), ledger.under(latest)
    context = {
        "what": "rules",
        "waits": bool(edition.proposed) and not effect.is_harmless,
        "is_bound": are_results_out(ledger.store, dossier),
        "rehearsal": None if effect.is_harmless else effect.rehearsal,
        "unproven": edition.is_unproven or edition.is_lost,
        "lines": [] if edition.is_lost else _changed_lines(old, new),
        "moves": effect.moves,
        "new_countries": old.files.get(COUNTRY_FILE) != new.files.get(COUNTRY_FILE),
        "wrong_examples": any(example_score(new, x) != x.score for x in new.rules.examples),
        "status": contest_status(ledger, ledger.dossier(new), now),
    }
    # With the old file at hand, a change that nobody wanted can be taken back.
    kept = [(f"{Path(earlier.path).name}.txt", old.text.encode())] if context["lines"] else []
    post.tell_committee("changes", f"rules:{latest.id}", new, context, attachments=kept)


def _effect_of_rules_in_force(ledger: Ledger, dossier: Dossier, earlier: RulesVersion) -> _Effect:
    """What a change that did not have to wait has moved."""
    logs = ledger.read_logs()
    return _Effect(moves(table(logs, under(ledger, dossier, earlier)), table(logs, dossier)))


def has_unshown_correction(ledger: Ledger, post: Post, dossier: Dossier) -> bool:
    """Whether a correction waits for approval, and the committee has not seen it as it is now."""
    step = ledger.schedule(dossier, post.clock()).next_step()
    waits = dossier.finished is not None and step is not None and step.waits_for == "approval"
    return waits and ledger.store.get(f"shown {dossier.contest.id}") != dossier.basis


def show_correction(ledger: Ledger, post: Post, dossier: Dossier, foresee: Foresee | None) -> None:
    """Tells the committee what the correction that waits for its approval would move."""
    store, contest, official = ledger.store, dossier.contest, dossier.published("official")
    assert official is not None
    context = {
        "what": "correction",
        "ends_season": dossier.has_become_the_last_round,
        "moves": moves(facts.rows(store, official.id), table(ledger.read_logs(), dossier)),
        "decisions": [decision for decision in dossier.decisions if decision.at > official.at],
        "rehearsal": foresee(dossier, lambda _: None) if foresee else None,
    }
    with store.transaction():
        key = f"correction:{official.id}:{dossier.basis}"
        post.tell_committee("changes", key, contest, context)
        store.set(f"shown {contest.id}", dossier.basis)


def _last_shown(edition: Edition) -> RulesVersion:
    """The latest rules in force that the committee has been told of."""
    known = (v for v in reversed(edition.history) if v.shown and may_rule(v, edition.released))
    return next(known, edition.history[0])


def _weigh(ledger: Ledger, dossier: Dossier, foresee: Foresee, now: datetime) -> _Effect:
    """What the proposed rules move, whether they need not wait, and what `release` would do."""
    latest = dossier.edition.history[-1].id

    def rehearsed() -> Rehearsal:
        return foresee(dossier, lambda where: where.store.update("rules", latest, shown=now))

    if are_results_out(ledger.store, dossier):
        moved, is_slight = effect_on_results(ledger, dossier)
        return _Effect(moved, is_slight, None if is_slight else rehearsed())
    found = rehearsed()
    due = {step.stage for step in ledger.schedule(dossier, now).steps() if step.due <= now}
    is_early = not due.issuperset(found.stages) or _brings_a_date_forward(ledger, dossier)
    return _Effect(found.moves, not found.taken_out and not is_early, found)


def _brings_a_date_forward(ledger: Ledger, dossier: Dossier) -> bool:
    """Whether the proposed rules close earlier, publish earlier, or leave less time to appeal."""
    old, new = dossier.timetable, under(ledger, dossier, dossier.edition.history[-1]).timetable
    dates = [(getattr(old, s), getattr(new, s)) for s in PUBLIC if not dossier.published(s)]
    is_earlier = any(before and after and after < before for before, after in dates)
    return is_earlier or new.closes < old.closes or new.appeal_window < old.appeal_window


def effect_on_results(ledger: Ledger, dossier: Dossier) -> tuple[list[Move], bool]:
    """What the proposed rules move in published results, and whether they change nothing at all."""
    store, edition, logs = ledger.store, dossier.edition, ledger.read_logs()
    proposed, published = edition.history[-1], dossier.published(*CHECKED)
    if published and (edition.is_unproven or edition.is_lost):
        # The rules that made the results are not known, so the results themselves must serve.
        then = under(ledger, dossier.as_decided_by(published.at), proposed)
        moved = moves(facts.rows(store, published.id), table(logs, then))
        return moved, not moved
    changed = under(ledger, dossier, proposed)
    moved = moves(table(logs, dossier), table(logs, changed))
    entries = (entry.version for entry in dossier.roster.entries.values())
    now = {version.id: what_to_tell(changed, version) for version in changed.versions}
    is_worse = any(stands_worse(what_to_tell(dossier, v), now[v.id]) for v in entries)
    return moved, not moved and not is_worse and _promises(dossier) == _promises(changed)


def _promises(dossier: Dossier) -> object:
    """What entrants rely on, beside the table."""
    contest, times = dossier.contest, dossier.timetable
    draw = contest.rules.draw and (
        contest.rules.draw.prizes,
        contest.stations(contest.rules.draw.without),
    )
    if dossier.finished:
        return draw, times.late_appeal_window
    return (
        draw,
        times.official,
        times.appeal_window,
        times.late_appeal_window,
        contest.rules.calendar.approval,
    )


def _changed_lines(old: Contest, new: Contest) -> list[tuple[bool, str]]:
    """The lines in which two contest files differ, each with whether it is the new file's."""
    before, after = (
        [line.strip() for line in c.text.splitlines() if line.strip()[:1] not in ("", "#")]
        for c in (old, new)
    )
    lines = difflib.ndiff(before, after)
    return [(line[0] == "+", line[2:]) for line in lines if line[0] in "+-"]

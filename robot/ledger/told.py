"""The difference between where each log stands and what its sender was last told."""

from collections import defaultdict
from typing import NamedTuple

from msgspec import structs

from robot.ledger.dossier import Dossier
from robot.ledger.roster import Roster
from robot.store.facts import Told, Version


class Change(NamedTuple):
    """A log that stands otherwise than its sender was last told."""

    version: Version
    now: Told
    recipient: str
    is_news: bool  # otherwise another letter says it, or it goes without saying
    replaces: Version | None = None  # the entry as the sender last heard of it


def what_to_tell(dossier: Dossier, version: Version) -> Told:
    """What the sender would be told of this log now."""
    kind, reason = dossier.roster.outcome(version)
    told = Told(
        dossier.contest.id, kind, reason, letters=version.told.letters if version.told else 0
    )
    entry = dossier.roster.entry_for(version)
    if entry is None or entry.version.id != version.id:
        return told
    category, must_mend = entry.listed_category, bool(version.fault)
    is_unnoted = version.told is not None and version.told.is_entry and not version.told.files
    files = 0 if is_unnoted else len(entry.logs)
    return structs.replace(told, is_entry=True, category=category, must_mend=must_mend, files=files)


def changes(dossier: Dossier) -> list[Change]:
    """The logs that stand otherwise than their senders were last told.

    Among one sender's logs for one entry, only one is news, and so is each open question.
    """
    roster = dossier.roster
    by_sender: dict[tuple[str, str, str], list[Change]] = defaultdict(list)
    were_entries = [v for v in roster.versions if v.told and v.told.is_entry]
    last = {(v.station, v.slot, v.sender): v.id for v in roster.versions}
    for version in roster.versions:
        if (now := what_to_tell(dossier, version)) == version.told:
            continue
        key = version.station, version.slot, version.sender
        if now.is_entry:
            change = _change_of_an_entry(dossier, version, now, were_entries)
        else:
            is_last = _is_open_question(roster, version) or last[key] == version.id
            is_news = _is_out_anew(dossier, version, now, is_last)
            change = Change(version, now, version.sender, is_news)
        by_sender[key].append(change)
    return [change for own in by_sender.values() for change in _with_one_news(roster, own)]


def _change_of_an_entry(
    dossier: Dossier, version: Version, now: Told, were_entries: list[Version]
) -> Change:
    """The change for a log that is now the last of its entry."""
    roster = dossier.roster
    entry = roster.entry_for(version)
    recipient = entry.recipient if entry else version.sender
    is_news = dossier.finished is None or _enters(version.told, now)
    replaced = [old for old in were_entries if _takes_the_place(roster, version, old)]
    return Change(version, now, recipient, is_news, replaced[-1] if replaced else None)


def _is_open_question(roster: Roster, version: Version) -> bool:
    return roster.state(version) == "asking" and version in roster.waiting()


def _with_one_news(roster: Roster, own: list[Change]) -> list[Change]:
    """One sender's changes, with only the main one and the open questions left as news."""
    news = [change for change in own if change.is_news]
    chosen = next((change for change in news if change.now.is_entry), news[-1] if news else None)
    questions = {_topic(c): c for c in news if _is_open_question(roster, c.version)}
    told = {change.version.id for change in (chosen, *questions.values()) if change}
    return [change._replace(is_news=change.version.id in told) for change in own]


def _topic(question: Change) -> object:
    """What a question is about, so that the same is not asked twice.

    One answer says which contest all the bands of a file are for.
    """
    version = question.version
    return (version.mail, version.file) if question.now.reason == "contest" else version.id


def _enters(before: Told | None, now: Told) -> bool:
    """Whether a log has become an entry, or has become or ceased to be late.

    After the official results only that is news: the corrected results say all the rest.
    """
    return not before or not before.is_entry or (before.reason == "late") != (now.reason == "late")


def _is_out_anew(dossier: Dossier, version: Version, now: Told, is_last: bool) -> bool:
    """Whether the sender must hear that this log is not the entry."""
    before = version.told
    was_entry = before is not None and before.is_entry
    if not version.has_log or now.reason == "superseded":
        return False
    if was_entry:
        return True
    if now.reason == "withdrawn" or version.door == "committee":
        return False
    if before and before.kind == now.kind == "rejected" and before.contest == now.contest:
        return False
    return is_last and version.arrived >= dossier.contest.start  # else it is another year's


def _takes_the_place(roster: Roster, version: Version, old: Version) -> bool:
    """Whether this log replaces an `old` one that its sender knew as the entry."""
    is_put_right = roster.as_corrected(old).id == version.id
    same_log = (old.station, old.slot) == (version.station, version.slot)
    may_yet_replace_it = roster.state(old) == "asking" and old.arrived > version.arrived
    return old.id != version.id and (same_log or is_put_right) and not may_yet_replace_it


def stands_worse(before: Told, now: Told) -> bool:
    """Whether an entry is now out, or without a place, or charged with an error."""
    if not before.is_entry:
        return False
    became_late = now.reason == "late" and before.reason != "late"
    lost_its_place = became_late or (before.kind == "accepted" and now.kind != "accepted")
    return not now.is_entry or lost_its_place or (now.must_mend and not before.must_mend)

"""Tells senders where their logs stand: at once for a new log, and again when that changes."""

from typing import NamedTuple

from msgspec import structs

from robot.ledger import difference
from robot.ledger.dossier import CHECKED, Dossier
from robot.ledger.ledger import Ledger
from robot.ledger.receipt import receipt, review_again
from robot.ledger.told import Change, changes, what_to_tell
from robot.mail.compose import Thread
from robot.mail.message import read_envelope
from robot.publish.blank import blank_file
from robot.publish.post import Post
from robot.publish.reports import log_file
from robot.review.answer import Answer, LeftBehind
from robot.store import carried_over, letters, mails
from robot.store.db import Store
from robot.store.facts import Version

# Answers to one address in a day. A club's secretary may send the logs of many stations.
STATION_CAP, ADDRESS_CAP, WEB_CAP = 20, 200, 10


class Prompt(NamedTuple):
    """A mail or an upload about one version. It is answered even if it changed nothing."""

    version: Version
    sender: str
    thread: Thread | None
    reviewed: Answer | None = None  # for a new log


def may_tell(ledger: Ledger, post: Post, dossier: Dossier) -> bool:
    """Whether what has changed is final enough to be told unasked."""
    edition, schedule = dossier.edition, ledger.schedule(dossier, post.clock())
    waits = edition.is_silent or dossier.is_in_doubt or schedule.correction_waits_for()
    settled = edition.is_live and not waits
    return settled and ledger.is_up_to_date() and not carried_over.is_pending(ledger.store)


def tell_changes(ledger: Ledger, post: Post, dossier: Dossier) -> None:
    """Tells each sender whose log's position has changed, if that may be told yet.

    It must run in a transaction, on a whole dossier that was loaded in it.
    """
    if _may_tell_all(ledger, post, dossier):
        for change in _explained(ledger.store, dossier, changes(dossier)):
            _tell(ledger.store, post, dossier, change)
        difference.note_all_told(ledger.store, dossier)


def tell_all_changes(ledger: Ledger, post: Post) -> None:
    for dossier in ledger.dossiers():
        tell_changes_if_any(ledger, post, dossier)


def tell_changes_if_any(ledger: Ledger, post: Post, dossier: Dossier) -> None:
    """Calls `tell_changes` in a transaction, but only if there is something to tell.

    Usually there is nothing, and then the database is not locked.
    """
    found = _explained(ledger.store, dossier, changes(dossier))
    is_due = found or not difference.is_all_told(ledger.store, dossier)
    if is_due and _may_tell_all(ledger, post, dossier):
        with ledger.store.transaction():
            tell_changes(ledger, post, ledger.dossier(dossier.contest))


def _may_tell_all(ledger: Ledger, post: Post, dossier: Dossier) -> bool:
    """As `may_tell`, but false while published results may have moved without a decision."""
    store = ledger.store
    in_doubt = dossier.published(*CHECKED) and (
        difference.needs_a_look(store, dossier) or difference.waiting(store, dossier)
    )
    return not in_doubt and may_tell(ledger, post, dossier)


def _explained(store: Store, dossier: Dossier, found: list[Change]) -> list[Change]:
    """The changes, without those of stations whose entry is gone with no decision to say why."""
    unexplained = difference.unexplained_exits(store, dossier) if found else []
    stations = {version.station for version in unexplained}
    return [change for change in found if change.version.station not in stations]


def answer(ledger: Ledger, post: Post, dossier: Dossier, prompt: Prompt) -> Answer:
    """Answers a new log, or a reply that settled one, and tells whomever else it moved."""
    store, version, found = ledger.store, prompt.version, changes(dossier)
    if (entry := dossier.roster.entry_with(version)) and entry.version.id != version.id:
        version = entry.version  # a further file of it, which had come before its last
        if all(change.version.id != version.id for change in found):
            found.append(Change(version, what_to_tell(dossier, version), entry.recipient, True))
    own = next((change for change in found if change.version.id == version.id), None)
    said = _receipt(store, post, dossier, version, own.replaces if own else None, prompt.reviewed)
    if own is None or dossier.edition.is_silent:
        return said
    _write(store, post, dossier, own, said, prompt)
    others = _explained(store, dossier, [change for change in found if change is not own])
    if dossier.published(*CHECKED):
        others = []  # they are told once the results have been looked at
    for change in others if others and may_tell(ledger, post, dossier) else ():
        _tell(store, post, dossier, change)
    return said


def say_again(ledger: Ledger, post: Post, dossier: Dossier, prompt: Prompt) -> None:
    """Sends the last answer once more, in the language that its reader has asked for."""
    version = prompt.version
    said = _receipt(ledger.store, post, dossier, version, None)
    change = Change(version, what_to_tell(dossier, version), prompt.sender, True)
    _write(ledger.store, post, dossier, change, said, prompt)


def tell_anew(ledger: Ledger, post: Post, version: Version) -> None:
    """Sends a new receipt in place of one that became untrue before it left."""
    dossier = ledger.dossier(ledger.edition(version.contest).contest, version.station)
    now, entry = what_to_tell(dossier, version), dossier.roster.entry_for(version)
    recipient = entry.recipient if entry and now.is_entry else version.sender
    _tell(ledger.store, post, dossier, Change(version, now, recipient, True))


def may_answer(
    store: Store, post: Post, address: str, cap: int = STATION_CAP, station: str | None = None
) -> bool:
    """Whether the address is still under its cap of answers for today.

    The cap ends any loop between two robots, and the logs are entered all the same.
    """
    if letters.answers_today(store, address, post.clock(), station) < cap:
        return True
    post.note_the_cap(address)
    return False


def _tell(store: Store, post: Post, dossier: Dossier, change: Change) -> None:
    if change.is_news:
        said = _receipt(store, post, dossier, change.version, change.replaces)
        _write(store, post, dossier, change, said, None)
    else:
        store.update("versions", change.version.id, told=change.now)


def _receipt(
    store: Store,
    post: Post,
    dossier: Dossier,
    version: Version,
    replaces: Version | None,
    reviewed: Answer | None = None,
) -> Answer:
    entry = dossier.roster.entry_with(version)
    if not reviewed or len(dossier.roster.logs_of(version)) > 1 or (entry and entry.is_completed):
        reviewed = review_again(store, dossier, version)
    return receipt(store, reviewed, version, dossier, replaces, post.clock())


def _write(
    store: Store, post: Post, dossier: Dossier, change: Change, said: Answer, prompt: Prompt | None
) -> None:
    """Queues a receipt for all who are owed it, and stores what they were told."""
    version, now, contest = change.version, change.now, dossier.contest
    is_ruled_out = now.reason in ("withdrawn", "turned down")
    taken_out = is_ruled_out or (_was_told_it_is_in(version) and _was_taken_out(dossier, version))
    if now.kind == "held" and not taken_out:
        _ask_consent(store, post, dossier, version)
    if said.stands and now.reason in ("late", "closed"):
        _report_a_late_correction(post, dossier, version)
    if now.is_entry:
        _report_what_may_be_wrong(post, dossier, version, said.left)

    recipients = _recipients(store, change, prompt)
    count, log = now.letters, said.entry.log if said.entry else None
    ours = [log_file(log, version.call or "log")] if log and log.is_our_text and log.qsos else []
    for address, thread in recipients.items():
        if prompt and not _within_caps(store, post, version, address):
            continue
        key = f"answer:{version.id}" + (f"#{count}" if version.told or count else "")
        language = post.language_for(contest, version.call, address, version.language)
        context = {"answer": said, "version": version}
        template = "withdrawn" if taken_out else said.kind
        blank = [blank_file(post.words, contest, language)] if said.offers_a_table else []
        post.send(
            template,
            key,
            address,
            contest,
            language,
            context,
            thread=thread,
            version=version.id,
            attachments=blank or ours,
        )
        count += 1
    store.update("versions", version.id, told=structs.replace(now, letters=count))
    if not post.is_muted:
        carried_over.forget(store, version.code)


def _recipients(store: Store, change: Change, prompt: Prompt | None) -> dict[str, Thread | None]:
    """The addresses that get a receipt, each with the thread that it belongs in."""
    version = change.version
    recipients = {prompt.sender: prompt.thread} if prompt else {}
    if not (prompt and prompt.reviewed):
        recipients.setdefault(change.recipient, _first_thread(store, version))
    by_reply = prompt is not None and prompt.reviewed is None
    is_owed = change.now.is_entry or _was_told_it_is_in(version) or by_reply
    if version.trust == "withheld" and not is_owed:
        return {}  # automatic mail is never answered
    return recipients


def _was_told_it_is_in(version: Version) -> bool:
    return version.told is not None and version.told.is_entry


def _report_what_may_be_wrong(
    post: Post, dossier: Dossier, version: Version, left: LeftBehind
) -> None:
    """Notes for the digest what is odd about an entry, such as a second call of its sender."""
    roster, contest, call = dossier.roster, dossier.contest, version.call
    if left.call:
        about = {"call": call, "other": left.call, "where": left.contests}
        post.note("two_calls", f"{contest.id}:{call}:{left.call}", contest, **about)
    if left.twin:
        theirs = [d for d in dossier.decisions if d.station == left.twin and "logs" in d.args]
        both = ":".join(sorted((version.station, left.twin)))
        post.note(
            "twins", f"{contest.id}:{both}", contest, call=call, other=left.twin, decisions=theirs
        )
    if left.swapped:
        post.note("swapped", f"{contest.id}:{left.swapped}", contest, call=call, log=left.swapped)
    key, slips = (version.station, version.slot), (*version.same_as, *version.alike)
    own = [v for v in roster.versions if (v.station, v.slot) == key or v.id in slips]
    withdrawn = [v for v in own if roster.state(v) == "withdrawn"]
    if withdrawn and version.door != "committee" and not version.told:
        code = version.category if version.category in contest.categories else version.slot
        entry = f"{version.station}_{version.slot and code}".rstrip("_").replace(" ", "-")
        last = max(withdrawn, key=lambda v: v.id)
        post.note("back", f"{contest.id}:{last.id}", contest, call=last.call, entry=entry)


def _report_a_late_correction(post: Post, dossier: Dossier, late: Version) -> None:
    """Notes for the digest that a log which corrects an entry came too late.

    Otherwise the entry would keep a call or a band that its own sender has called wrong.
    """
    roster, contest = dossier.roster, dossier.contest
    for slip in roster.versions:
        if slip.id in (*late.same_as, *late.alike) and roster.entry_with(slip):
            what = "late_band" if slip.station == late.station else "late_call"
            about = {"call": late.call, "other": slip.call, "log": late.id}
            post.note(what, f"{contest.id}:{late.id}", contest, **about)


def _was_taken_out(dossier: Dossier, version: Version) -> bool:
    """Whether the committee took the log out, by `withdraw` or by undoing its admission."""
    roster = dossier.roster
    admitted = any(
        d.verb in ("admit", "add")
        and d.args["version"] == version.id
        and d not in dossier.decisions
        for d in dossier.all_decisions
    )
    return roster.state(version) == "withdrawn" or (admitted and not roster.is_let_in(version))


def _first_thread(store: Store, version: Version) -> Thread | None:
    """The thread of the log's mail, if the log has had no answer yet.

    A first answer belongs under the mail, however late it comes.
    """
    if version.told or not version.mail:
        return None
    return read_envelope(mails.raw(store, version.mail)).thread


def _within_caps(store: Store, post: Post, version: Version, address: str) -> bool:
    if version.door == "web" and not version.told:
        return may_answer(store, post, address, WEB_CAP)
    in_all = may_answer(store, post, address, ADDRESS_CAP)
    return in_all and may_answer(store, post, address, STATION_CAP, version.station)


def _ask_consent(store: Store, post: Post, dossier: Dossier, held: Version) -> None:
    """Notes a held log for the digest, and asks the entry's own sender whether it may count."""
    contest, automatic = dossier.contest, held.trust == "withheld"
    about = {"call": held.call, "address": held.sender, "log": held.id}
    if (station := dossier.roster.held_for(held)) != held.station:
        about["other"] = station
    post.note("automatic" if automatic else "held", f"{contest.id}:{held.id}", contest, **about)
    own = [s for (station, _), s in dossier.roster.entries.items() if station == held.station]
    entry = dossier.roster.entry_for(held) or next(iter(own), None)
    if entry and not automatic and may_answer(store, post, entry.recipient, WEB_CAP):
        language = post.language_for(contest, held.call, entry.recipient)
        context: dict[str, object] = {"held": held, "entry": entry.version}
        post.send("consent", f"consent:{held.id}", entry.recipient, contest, language, context)

"""Knows a mail again by what it says, before anything is done about it.

Each mail is looked at once. A copy is dropped there and then, so no later step can enter, answer
or obey it, and it brings nothing back that was erased.
"""

import logging
from contextlib import suppress

from robot.ledger.erasures import is_to_be_erased
from robot.mail.message import read_envelope
from robot.mail.traits import read_traits, traits_of_header
from robot.opening.opener import Opener
from robot.opening.worker import JobFailed, OverBudget
from robot.publish.post import Post
from robot.store import carried_over, mails, rules
from robot.store.db import Store
from robot.store.identity import Known, Traits, original_of
from robot.store.mails import StoredMail

log = logging.getLogger(__name__)


def catch_up(store: Store, post: Post) -> None:
    """Notes the traits of all mail that must be known before any new mail is read."""
    for stored in mails.read_without_traits(store):
        traits = _traits(store, stored, Opener())
        with store.without_waiting_for_the_disk():
            mails.note_traits(store, stored.id, traits)
    # After a restore, mail gets its old stamp back, and those give the order of reading.
    if carried_over.is_pending(store) and (new := mails.without_traits(store)):
        lost = carried_over.lost_mails(store)
        for stored in new:
            _sort(store, post, stored, _traits(store, stored, Opener()), lost)


def drop_if_a_copy(
    store: Store, post: Post, stored: StoredMail, opener: Opener, is_quick_try: bool
) -> bool:
    """Drops the mail if it is a copy of a stored one, and returns whether it was."""
    if mails.has_traits(store, stored.id):
        return False
    traits = _traits(store, stored, opener)
    if opener.overrun and is_quick_try:
        raise OverBudget(opener.overrun.code)
    return _sort(store, post, stored, traits, [])


def _traits(store: Store, stored: StoredMail, opener: Opener) -> Traits:
    if not (raw := mails.raw(store, stored.id)):
        return Traits()
    with suppress(JobFailed):
        if traits := opener.run(read_traits, raw, stored.size):
            return traits
    with suppress(Exception):  # the header may be what breaks the work
        return traits_of_header(raw)
    return Traits()


def _sort(store: Store, post: Post, stored: StoredMail, traits: Traits, lost: list[Known]) -> bool:
    """Stores the mail's traits, drops it if it is a copy, and returns whether it was.

    `lost` are the mails that a restore has taken away.
    """
    with store.without_waiting_for_the_disk():
        mails.note_traits(store, stored.id, traits)
        mail = mails.known(store, stored.id)
        if any(other.fingerprint == mail.fingerprint for other in lost):
            return False  # it was no copy before the restore
        original = _among_the_lost(mail, lost)
        if original and not mails.by_fingerprint(store, original.fingerprint):
            mails.take_the_place_of(store, stored.id, original)
            return False
        if not (original or _is_stored_already(store, post, stored, mail)):
            return False
        mails.drop_copy(store, stored.id)
    log.info("mail %d: %s", stored.id, mails.COPY)
    return True


def _among_the_lost(mail: Known, lost: list[Known]) -> Known | None:
    """The lost mail that this one is.

    Of an earlier release's mail whose id was replaced, only the stamp is left to go by.
    """
    same_stamp = [other for other in lost if not other.outline and other.arrived == mail.arrived]
    return original_of(mail, lost) or (same_stamp[0] if len(same_stamp) == 1 else None)


def _is_stored_already(store: Store, post: Post, stored: StoredMail, mail: Known) -> bool:
    alike = mails.alike(store, mail)
    if original_of(mail, alike):
        return True
    has_a_dropped_mails_stamp = any(not x.outline and x.arrived == mail.arrived for x in alike)
    return has_a_dropped_mails_stamp and _may_have_been_dropped(store, post, stored)


def _may_have_been_dropped(store: Store, post: Post, stored: StoredMail) -> bool:
    """Whether it is mail of a kind whose content the robot drops: erased, old or a member's.

    A stamp alone is little proof, and must not cost another entrant a log.
    """
    sender = read_envelope(mails.raw(store, stored.id)).sender
    contests = ["", *(contest.id for contest in rules.contests(store))]
    is_erased = any(is_to_be_erased(store, contest, sender, None) for contest in contests)
    is_old = post.clock() - stored.arrived > mails.KEPT_FOR
    return is_erased or is_old or sender in post.committee

"""Whether a letter that was worded earlier still agrees with the ledger."""

from collections.abc import Callable
from datetime import datetime
from typing import Literal

from robot.ledger import erasures
from robot.ledger.absentees import Absentees
from robot.ledger.dossier import PUBLIC, Dossier
from robot.ledger.edition import may_rule
from robot.ledger.entry import Entry
from robot.ledger.ledger import Ledger
from robot.ledger.schedule import PREVIEW
from robot.ledger.told import what_to_tell
from robot.publish import season
from robot.store import carried_over, facts, letters, passes
from robot.store.db import Store
from robot.store.facts import Version
from robot.store.letters import Letter

#   true       It may go.
#   needless   Another letter has taken its place, or its occasion has passed.
#   outdated   Its reader is still owed a letter, which must be worded again.
#   unsettled  What its reader is to be told is still being decided.
Truth = Literal["true", "needless", "outdated", "unsettled"]
RECEIPTS = ("accepted", "checklog", "needs-answer", "held", "rejected", "withdrawn")
_REFUSALS = ("rejected", "set-aside")


def truth_of(ledger: Ledger, letter: Letter, now: datetime) -> Truth:
    """Whether a waiting letter may still go.

    A kind of letter that has no check reports an event, and stays true.
    """
    if letter.kind == "sign-in":
        return _while(passes.is_expected(ledger.store, letter.id))
    store, first = ledger.store, letters.original(ledger.store, letter)
    version = log_of(store, first)
    if truth := _during_a_restore(store, letter, version):
        return truth
    if letter.kind in _REFUSALS and _is_overtaken_by_a_receipt(ledger, first, version):
        return "needless"
    if not (check := _CHECKS.get(letter.kind)):
        return "true"
    edition = next((e for e in ledger.all_editions() if e.id == letter.contest), None)
    if edition is None or not edition.is_live:
        return "true"
    if version and not _is_to_an_absentee(letter):  # one station's logs are enough, and quicker
        dossier = Dossier.load(store, edition, version.station)
    else:
        dossier = ledger.kept_dossier(edition)
    return check(_Look(ledger, dossier, letter, first, version, now))


def log_of(store: Store, letter: Letter) -> Version | None:
    """The log that a letter is about, if any."""
    number = _number_in(letter) if letter.kind == "consent" else letter.version
    return next(iter(store.select(Version, "versions", "id = ?", number)), None)


def _during_a_restore(store: Store, letter: Letter, version: Version | None) -> Truth | None:
    """What keeps back a letter to an entrant while a restore is not through, if anything."""
    if letter.priority == letters.COMMITTEE or not carried_over.is_pending(store):
        return None
    entered = version.contest if version and _is_to_an_absentee(letter) else letter.contest
    if erasures.is_to_be_erased(store, entered, letter.recipient, version):
        return "needless"
    if letter.priority == letters.BULK:  # mail that is still to be read again may stop it
        return "unsettled"
    if letter.kind == "set-aside":  # and the sender's next log may be among that mail
        return "unsettled"
    return None


def _is_to_an_absentee(letter: Letter) -> bool:
    """Whether it is the season's letter to a station whose log is of an earlier round."""
    return letter.kind in season.KINDS


def _is_overtaken_by_a_receipt(ledger: Ledger, refusal: Letter, version: Version | None) -> bool:
    """Whether a refusal's reader has since been told that a later log is in.

    That receipt must stay the last word.
    """
    store = ledger.store
    rules = [e.contest.rules for e in ledger.all_editions() if e.id == refusal.contest]
    if any(category.separate_log for own in rules for category in own.categories):
        return False  # the refused file may be of another band, which is still missing
    later = (
        "recipient = ? AND contest = ? AND id > ? AND state IN ('sent', 'recalled')"
        " AND kind IN ('accepted', 'checklog', 'needs-answer') AND key NOT LIKE 'again:%'"
    )
    receipts = letters.where(store, later, refusal.recipient, refusal.contest, refusal.id)
    logs = [log for receipt in receipts if (log := log_of(store, receipt))]
    stations = {log.station for log in logs if not version or log.arrived > version.arrived}
    if not stations or (version and version.station in stations):
        return bool(stations)
    # A secretary sends the logs of many stations, and the refusal may be of any of them.
    theirs = facts.versions_from(store, refusal.recipient)
    named = {v.station for v in theirs if v.contest == refusal.contest} - {""}
    return len(named) == 1


class _Look:
    """The checks, one for each kind of letter, with the facts that they need.

    `first` is the letter itself, or the one that it is a copy of.
    """

    def __init__(
        self,
        ledger: Ledger,
        dossier: Dossier,
        letter: Letter,
        first: Letter,
        version: Version | None,
        now: datetime,
    ) -> None:
        self.ledger, self.dossier, self.now = ledger, dossier, now
        self.letter, self.first = letter, first
        self.version = version if version in dossier.versions else None

    def results(self) -> Truth:
        dossier, letter, first = self.dossier, self.letter, self.first
        latest = dossier.published(*PUBLIC)
        if not latest:
            return "needless"
        if letter is first and letter.publication != latest.id:
            return "outdated" if self._is_left_without_a_successor() else "needless"
        as_published = dossier.is_as_published(latest)
        if not letter.basis:
            is_true = as_published and first.publication == latest.id
        else:
            is_true = letter.basis == dossier.letter_basis
        return "true" if is_true and (as_published or latest.stage != "official") else "outdated"

    def seasons_results(self) -> Truth:
        """Checks the season's results to a station that has no entry in the last round.

        Its address is a fact of another round.
        """
        store, letter, first = self.ledger.store, self.letter, self.first
        official, station = self.dossier.published("official"), letters.station_of(store, letter)
        sheets = facts.sheets_of(store, official.id, station) if official else []
        if not sheets or not sheets[0].report.row.last_seen:
            return "needless"
        if not (latest := Absentees(self.ledger, self.dossier).latest_entry(sheets[0].report.row)):
            return "needless"
        truth = self.results()
        is_left = letter.recipient == first.recipient != latest.entry.recipient
        if is_left and truth == "true":
            return "outdated" if letter is first else "needless"
        return truth

    def receipt(self) -> Truth:
        version, letter = self.version, self.letter
        if not version:  # it has moved to another contest, which answers it
            return "needless" if letter.version else "true"
        if self._is_followed_by_one_about([version.id]):
            return "needless"
        now = what_to_tell(self.dossier, version)
        agrees = not now.is_entry if letter.kind == "withdrawn" else letter.kind == now.kind
        same_log = [v.id for v in self.dossier.versions if v.slot == version.slot]
        if now.reason == "superseded":  # it may go before the newer log's receipt, but not after
            return _while(not self._is_followed_by_one_about(same_log, "state = 'sent'"))
        if agrees and not self._is_misaddressed(version):
            return "true"
        if not now.is_entry and self._is_followed_by_one_about(same_log):
            return "needless"
        return "outdated" if version.told == now else "unsettled"

    def reminder(self) -> Truth:
        roster, version = self.dossier.roster, self.version
        asked = [s.version for s in roster.entries.values() if s.status == "needs_answer"]
        is_open = version in asked or version in roster.waiting()
        return _while(is_open and self.now < self.dossier.timetable.closes)

    def consent(self) -> Truth:
        roster, held = self.dossier.roster, self.version
        return _while(held is not None and roster.state(held) == "held")

    def ruling(self) -> Truth:
        undone = {d.args["number"] for d in self.dossier.all_decisions if d.verb == "undo"}
        return _while(_number_in(self.first) not in undone)

    def standing(self) -> Truth:
        """Checks an answer that brings a report or diploma again, which later results replace."""
        number, _, station = self.first.basis.partition(" ")
        later = [p for p in self.dossier.publications if number and p.id > int(number)]
        store, entries = self.ledger.store, self.dossier.roster.entries.values()
        is_replaced = any(letters.under_key(store, f"results:{p.id}:{station}:") for p in later)
        own = [entry for entry in entries if entry.version.station == station]
        is_misaddressed = bool(own) and all(e.recipient != self.letter.recipient for e in own)
        return _while(not (is_replaced or is_misaddressed))

    def preview(self) -> Truth:
        own = next((p for p in self.dossier.publications if p.id == self.first.publication), None)
        return _while(own is not None and not self.dossier.published(own.stage[len(PREVIEW) :]))

    def awards(self) -> Truth:
        official = self.dossier.published("official")
        if not official or official.id != _number_in(self.first):
            return "needless"
        return "unsettled" if self.dossier.is_outdated(official) else "true"

    def change(self) -> Truth:
        """Checks a letter about changes. One about rules is needless once the file is put back."""
        edition, number = self.dossier.edition, _number_in(self.first)
        if not self.first.key.startswith("rules:") or number == edition.history[-1].id:
            return "true"
        return _while(
            any(v.id == number and may_rule(v, edition.released) for v in edition.history)
        )

    def nudge(self) -> Truth:
        steps = self.ledger.schedule(self.dossier, self.now).steps()
        return _while(bool(self.dossier.open_appeals) or any(step.waits_for for step in steps))

    def _is_left_without_a_successor(self) -> bool:
        """Whether the official results were corrected with no letter to this station.

        An earlier release wrote only to those whose row had changed.
        """
        store, letter = self.ledger.store, self.letter
        officials = [p.id for p in self.dossier.publications if p.stage == "official"]
        if letter.publication not in officials:
            return False
        station = letters.station_of(store, letter)
        later = officials[officials.index(letter.publication) + 1 :]
        return not any(letters.under_key(store, f"results:{id}:{station}:") for id in later)

    def _is_followed_by_one_about(self, logs: list[int], that: str = "state != 'dropped'") -> bool:
        later = (
            "version IN (SELECT value FROM json_each(?)) AND id > ? AND recipient = ?"
            f" AND kind IN {RECEIPTS} AND {that} AND key NOT LIKE 'again:%'"
        )
        first = self.first
        return bool(letters.where(self.ledger.store, later, logs, first.id, first.recipient))

    def _is_misaddressed(self, version: Version) -> bool:
        entry, letter = self.dossier.roster.entry_for(version), self.letter
        if not entry or entry.version != version or entry.recipient == letter.recipient:
            return False
        return has_moved(entry, letter)


def has_moved(entry: Entry, letter: Letter) -> bool:
    """Whether the committee has given the entry a mail address since the letter was made."""
    moved = (d for d in entry.decisions if d.verb == "address" and "mail" in d.args)
    return any(d.at >= letter.created.replace(microsecond=0) for d in moved)


def _while(holds: bool) -> Truth:
    """ "true" as long as the letter's occasion holds, and then "needless"."""
    return "true" if holds else "needless"


def _number_in(letter: Letter) -> int:
    """The number of the log, decision or publication that the letter's key names, or 0."""
    number = "".join(letter.key.split(":")[1:2])
    return int(number) if number.isdecimal() else 0


_CHECKS: dict[str, Callable[[_Look], Truth]] = {
    **dict.fromkeys(letters.RESULTS, _Look.results),
    **dict.fromkeys(season.KINDS, _Look.seasons_results),
    **dict.fromkeys(RECEIPTS, _Look.receipt),
    "reminder": _Look.reminder,
    "consent": _Look.consent,
    "ruling": _Look.ruling,
    "passed-on": _Look.standing,
    "preview": _Look.preview,
    "awards": _Look.awards,
    "changes": _Look.change,
    "waiting": _Look.nudge,
}

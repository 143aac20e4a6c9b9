"""Erases one person's data. The call, the QSOs and the score stay: others' results rest on them."""

import re
import secrets
from datetime import UTC, datetime

from msgspec import structs

from robot.formats.cabrillo.completing import complete
from robot.formats.log.model import NotALog, without_contact_details
from robot.ledger.dossier import Dossier
from robot.ledger.stored import read_file
from robot.opening.opener import Opener
from robot.rules.contest import Contest
from robot.store import facts, letters, log_files, mails, messages, notices
from robot.store.db import Store
from robot.store.facts import Appeal, Decision, Sheet, Version

_EVER = datetime.max.replace(tzinfo=UTC)
_KEPT_LINE = re.compile(
    r"(?i)\W*(START-OF-LOG|END-OF-LOG|CALLSIGN|CATEGORY|CONTEST|X-SENT|GRID-LOCATOR|CLAIMED"
    r"|(RADIO.?|P)?[CK]LUB|(X-|P)?TEAM|TIM\b|EKIPA"
    r"|REG.TEST|QSORecords|Remarks\]|TName|TDate|PCall|PWWLo|PExch|PSect|PBand|SPowe|CToSc)"
)


def belongs_to(dossier: Dossier, call: str, address: str) -> set[str]:
    """The stations that are one person's, given that person's call, address or both."""
    stations = {v.station for v in dossier.versions if call and v.station == call}
    if address:
        stations |= _stations_of_address(dossier, address)
    return _with_mistyped_calls(dossier, stations) - {""}


def _stations_of_address(dossier: Dossier, address: str) -> set[str]:
    """The stations that an address has entered or gets letters for.

    A held log does not make a station its sender's.
    """
    versions, roster = dossier.versions, dossier.roster
    entered = {v.station for v in versions if roster.is_let_in(v)}
    theirs = [v for v in versions if v.sender == address]
    sent_for = {v.station for v in theirs if roster.is_let_in(v) or v.station not in entered}
    written_to = {key[0] for key, entry in roster.entries.items() if entry.recipient == address}
    return sent_for | written_to


def _with_mistyped_calls(dossier: Dossier, stations: set[str]) -> set[str]:
    """These stations, and the calls under which their logs came before or after a correction."""
    own = [v for v in dossier.versions if v.station in stations]
    slips = {id for version in own for id in version.same_as}
    wrong_calls = {v.station for v in dossier.versions if v.id in slips}
    right_calls = {
        dossier.roster.as_corrected(v).station for v in own if _is_only_a_slip(dossier, v)
    }
    return stations | wrong_calls | right_calls


def _is_only_a_slip(dossier: Dossier, version: Version) -> bool:
    """Whether the log's call has no entry. If it had, that entrant would be the one meant."""
    return not dossier.roster.entries_of(version.station)


class Eraser:
    """Erases people's data that came `until` a moment, and remembers whom it has erased.

    It must be used in a transaction.
    """

    def __init__(self, store: Store, until: datetime = _EVER) -> None:
        self._store, self._until = store, until
        self._aliases: dict[str, str] = {}
        # Those erased, each after its contest.
        self.stations: set[tuple[str, str]] = set()
        self.addresses: set[tuple[str, str]] = set()
        self.senders: set[str] = set()  # of the stations' logs

    def station(self, dossier: Dossier, station: str) -> None:
        """Erases one station's personal data in one contest."""
        store, contest, until = self._store, dossier.contest.id, self._until
        own = [v for v in dossier.versions if v.station == station and v.arrived <= until]
        decisions = [d for d in dossier.all_decisions if d.station == station and d.at <= until]
        appeals = [a for a in dossier.appeals if a.station == station and a.arrived <= until]
        addresses = _own_addresses(dossier, own, decisions, appeals)
        self.senders |= {version.sender for version in own} - {""}
        for version in own:
            self._log(dossier, version)
        for decision in decisions:
            self._decision(decision)
        self._appeals_and_messages(contest, station)
        self._sheets(dossier, station, own)
        for address in addresses:
            self.address(dossier, address)
            self.mail(address, "")
        _erase_mentions(store, contest, [station, *addresses])
        for round in dossier.edition.rounds_after:  # the season's letters name it too
            _erase_mentions(store, round.id, [station, *addresses])
        self.stations.add((contest, station))

    def address(self, dossier: Dossier, address: str) -> None:
        """Erases an address's mail and logs in one contest, whichever stations they were for."""
        store, contest = self._store, dossier.contest.id
        own = [v for v in facts.versions_from(store, address) if v.contest == contest]
        if any(version.arrived > self._until for version in own):
            return  # who has entered again since wants to be written to
        for version in own:
            self._log(dossier, version)
        self.mail(address, contest)
        _erase_mentions(store, contest, [address])

    def mail(self, address: str, contest: str) -> None:
        """Erases an address's mail, letters and messages in one contest.

        With "" for the contest, it erases those that belong to none.
        """
        store = self._store
        theirs = f"sender = ? AND contest = ? AND arrived <= ? AND state NOT IN {mails.COMMANDS}"
        store.execute(f"{mails.DROP} WHERE {theirs}", address, contest, self._until)
        store.execute("DELETE FROM letters WHERE recipient = ? AND contest = ?", address, contest)
        messages.erase(store, contest, address)
        self.addresses.add((contest, address))

    def still_written_to(self) -> list[str]:
        """The addresses that have also sent a log under another call, in the same contest."""
        contests = {contest for contest, _ in self.stations}
        logs = (v for sender in self.senders for v in facts.versions_from(self._store, sender))
        return sorted({version.sender for version in logs if version.contest in contests})

    def _alias(self, address: str) -> str:
        """A random name that stands for an erased address.

        Blank addresses would all be one person's, and one's held log would be let in.
        """
        return address and self._aliases.setdefault(address, f"erased {secrets.token_hex(8)}")

    def _appeals_and_messages(self, contest: str, station: str) -> None:
        store, theirs = self._store, "contest = ? AND station = ? AND arrived <= ?"
        sql = f"UPDATE appeals SET sender = '', text = '' WHERE {theirs}"
        store.execute(sql, contest, station, self._until)
        store.execute(f"DELETE FROM messages WHERE {theirs}", contest, station, self._until)
        notices.erase(store, contest, station)

    def _sheets(self, dossier: Dossier, station: str, own: list[Version]) -> None:
        for publication in dossier.all_publications:
            for sheet in facts.sheets_of(self._store, publication.id, station):
                if any(version.id == sheet.version for version in own):
                    _erase_sheet(self._store, sheet)

    def _decision(self, decision: Decision) -> None:
        args = {k: "" if k in ("name", "mail", "postal") else v for k, v in decision.args.items()}
        if address := decision.args.get("mail"):
            args["alias"] = self._alias(address)
        who = "" if decision.verb in ("answer", "agree") else decision.who
        self._store.update("decisions", decision.id, args=args, reason="", who=who)

    def _log(self, dossier: Dossier, version: Version) -> None:
        store = self._store
        bare = _only_qsos(store, dossier.contest, version)
        # Of a shared logbook, each copy keeps the QSOs of its own station.
        for id in log_files.copies_of(store, version.id) if version.has_log else [version.id]:
            copy = facts.version(store, id)
            is_alike = (copy.call, copy.sent) == (version.call, version.sent)
            log_files.replace(
                store, id, bare if is_alike else _only_qsos(store, dossier.contest, copy)
            )
        blank = {"sender": "", "name": "", "address": "", "file": "", "subject": version.category}
        alias = version.alias or self._alias(version.sender)
        store.update("versions", version.id, **blank, alias=alias, erased=True, has_log=bool(bare))
        store.execute(f"{mails.DROP} WHERE id = ?", version.mail)
        store.execute("DELETE FROM letters WHERE version = ?", version.id)


def _own_addresses(
    dossier: Dossier, own: list[Version], decisions: list[Decision], appeals: list[Appeal]
) -> set[str]:
    """The addresses in a station's logs, decisions and appeals that serve no other station."""
    addresses = {v.sender for v in own} | {d.args.get("mail", "") for d in decisions}
    addresses |= {appeal.sender for appeal in appeals}
    # A club's secretary sends the logs of others too, and stays their address.
    return addresses - {"", *(v.sender for v in dossier.versions if v.station and v not in own)}


def _erase_sheet(store: Store, sheet: Sheet) -> None:
    losses = [structs.replace(loss, text=loss.public_text) for loss in sheet.report.losses]
    report = structs.replace(sheet.report, name="", decisions=[], losses=losses)
    store.update("sheets", sheet.id, recipient="", address="", report=report, diploma=None)


def _only_qsos(store: Store, contest: Contest, version: Version) -> bytes:
    """The log with only its QSOs and the headers that the scoring needs.

    Other lines stay, but empty, since decisions name QSOs by their line.
    """
    try:
        logs = read_file(store, contest, version)
    except NotALog:
        return b""
    logs[0].take_call(version.call)
    complete(logs[0], contest.layout(), version.sent)  # the subject that gave them is erased
    lines = logs[0].source.decode().split("\n")
    kept = [line if _KEPT_LINE.match(line) else "" for line in lines]
    for log in logs:
        for qso in log.qsos:
            line = log.rejoined.get(qso.line, lines[qso.line - 1])
            kept[qso.line - 1] = line if qso.tidy else without_contact_details(line)
    return "\n".join(kept).encode()


def _erase_mentions(store: Store, contest: str, words: list[str]) -> None:
    """Erases the letters and commands that name one of these calls or addresses.

    The rest of the committee's post stays.
    """
    mention = re.compile("|".join(rf"(?<!\w){re.escape(word)}(?!\w)" for word in words), re.I)
    _erase_letters_that_mention(store, contest, mention)
    _erase_mails_that_mention(store, contest, mention)


def _erase_letters_that_mention(store: Store, contest: str, mention: re.Pattern[str]) -> None:
    sql = "SELECT id, key, text, priority FROM letters WHERE contest = ? AND state != 'waiting'"
    for id, key, text, priority in store.execute(sql, contest).fetchall():
        to_or_about = priority == letters.COMMITTEE or key.startswith("consent:")
        about = mention.search(text) and to_or_about
        if about or mention.search(key):
            # Its key stays, so that it is not written again.
            key = f"erased:{id}" if "@" in "".join(mention.findall(key)) else key
            store.update("letters", id, raw=b"", text="", subject="", key=key)


def _erase_mails_that_mention(store: Store, contest: str, mention: re.Pattern[str]) -> None:
    sql = "SELECT id, +deed FROM mails WHERE contest = ? AND state IN ('done', 'noted')"
    for id, deed in store.execute(sql, contest).fetchall():
        raw = mails.raw(store, id)
        if not facts.versions_of_mail(store, id) and mention.search(
            " ".join([raw.decode("latin-1"), deed or "", *Opener().mail(raw, len(raw)).bodies])
        ):
            store.execute(f"{mails.DROP} WHERE id = ?", id)

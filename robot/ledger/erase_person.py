"""Erases one person's data. The call, the QSOs and the score stay: others' results rest on them."""

import re

from msgspec import structs

from robot.formats.model import NotALog, without_contact_details
from robot.ledger.dossier import Dossier
from robot.mail.unpack import unpack_mail
from robot.rules.contest import Contest
from robot.store import facts, letters, mails, messages
from robot.store.db import Store
from robot.store.facts import Version

_KEPT_LINE = re.compile(
    r"(?i)\W*(START-OF-LOG|END-OF-LOG|CALLSIGN|CATEGORY|CONTEST|GRID-LOCATOR|CLAIMED"
    r"|(RADIO.?|P)?[CK]LUB|(X-|P)?TEAM|TIM\b|EKIPA"
    r"|REG.TEST|QSORecords|Remarks\]|TName|TDate|PCall|PWWLo|PExch|PSect|PBand|SPowe|CToSc)"
)


def belongs_to(dossier: Dossier, call: str, address: str) -> set[str]:
    """The stations of a call, or of an address."""
    versions = dossier.versions
    stations = {v.station for v in versions if call and v.station == call}
    stations |= {v.station for v in versions if address and v.sender == address}
    entries = dossier.roster.entries
    stations |= {key[0] for key, s in entries.items() if address and s.recipient == address}
    wrong_calls = {id for v in versions if v.station in stations for id in v.same_as}
    return (stations | {v.station for v in versions if v.id in wrong_calls}) - {""}


def erase_station(store: Store, dossier: Dossier, station: str) -> None:
    contest = dossier.contest
    own = [version for version in dossier.versions if version.station == station]
    decisions = [decision for decision in dossier.all_decisions if decision.station == station]
    addresses = {v.sender for v in own} | {d.args.get("mail", "") for d in decisions}
    addresses |= {appeal.sender for appeal in dossier.appeals if appeal.station == station}
    # A club's secretary sends the logs of others too, and stays their address.
    addresses -= {"", *(v.sender for v in dossier.versions if v.station not in ("", station))}
    for version in own:
        _erase_log(store, dossier, version)
    for decision in decisions:
        args = {k: "" if k in ("name", "mail", "postal") else v for k, v in decision.args.items()}
        who = "" if decision.verb in ("answer", "agree") else decision.who
        store.update("decisions", decision.id, args=args, reason="", who=who)
    sql = "UPDATE appeals SET sender = '', text = '' WHERE contest = ? AND station = ?"
    store.execute(sql, contest.id, station)
    store.execute("DELETE FROM messages WHERE contest = ? AND station = ?", contest.id, station)
    for publication in dossier.all_publications:
        for sheet in facts.sheets_of(store, publication.id, station):
            losses = [structs.replace(x, text=x.public_text) for x in sheet.report.losses]
            report = structs.replace(sheet.report, name="", decisions=[], losses=losses)
            store.update("sheets", sheet.id, recipient="", address="", report=report, diploma=None)
    for address in addresses:
        erase_address(store, address, contest.id)
        erase_address(store, address, "")
    _erase_mentions(store, contest.id, [station, *addresses])


def erase_address(store: Store, address: str, contest: str) -> None:
    """With no contest, its mail that belongs to none."""
    store.execute(
        f"{mails.DROP} WHERE sender = ? AND contest = ? AND state NOT IN {mails.COMMANDS}",
        address,
        contest,
    )
    store.execute("DELETE FROM letters WHERE recipient = ? AND contest = ?", address, contest)
    messages.erase(store, contest, address)
    sql = "UPDATE versions SET sender = '', subject = '' WHERE sender = ? AND contest = ?"
    store.execute(sql, address, contest)


def _erase_log(store: Store, dossier: Dossier, version: Version) -> None:
    data = facts.log_data(store, version.id)
    bare = _only_qsos(dossier.contest, data, version) if data else b""
    sql = "UPDATE versions SET data = ?, charset = '' WHERE contest = ? AND data = ?"
    store.execute(sql, bare, version.contest, data)  # also in others' copies of a shared file
    blank = {"sender": "", "name": "", "address": "", "file": "", "subject": version.category}
    store.update("versions", version.id, **blank, erased=True, has_log=bool(bare))
    store.execute(f"{mails.DROP} WHERE id = ?", version.mail)
    store.execute("DELETE FROM letters WHERE version = ?", version.id)


def _only_qsos(contest: Contest, data: bytes, version: Version) -> bytes:
    """Other lines stay, but empty, since decisions name QSOs by their line."""
    try:
        logs = contest.reader().read(data, version.charset)
    except NotALog:
        return b""
    logs[0].take_call(version.call)
    lines = logs[0].source.decode().split("\n")
    kept = [line if _KEPT_LINE.match(line) else "" for line in lines]
    for log in logs:
        for qso in log.qsos:
            line = log.rejoined.get(qso.line, lines[qso.line - 1])
            kept[qso.line - 1] = line if qso.tidy else without_contact_details(line)
    return "\n".join(kept).encode()


def _erase_mentions(store: Store, contest: str, words: list[str]) -> None:
    """Letters and commands that are about the person. The rest of the committee's post stays."""
    mention = re.compile("|".join(rf"(?<!\w){re.escape(word)}(?!\w)" for word in words), re.I)
    sql = "SELECT id, key, text, priority FROM letters WHERE contest = ? AND state != 'waiting'"
    for id, key, text, priority in store.execute(sql, contest).fetchall():
        to_or_about = priority == letters.COMMITTEE or key.startswith("consent:")
        about = mention.search(text) and to_or_about
        if about or mention.search(key):
            # Its key stays, so that it is not written again.
            key = f"erased:{id}" if "@" in "".join(mention.findall(key)) else key
            store.update("letters", id, raw=b"", text="", subject="", key=key)
    sql = "SELECT id FROM mails WHERE contest = ? AND state IN ('done', 'noted')"
    for (id,) in store.execute(sql, contest).fetchall():
        raw = mails.raw(store, id)
        if not facts.versions_of_mail(store, id) and mention.search(
            " ".join([raw.decode("latin-1"), *unpack_mail(raw, len(raw)).bodies])
        ):
            store.execute(f"{mails.DROP} WHERE id = ?", id)

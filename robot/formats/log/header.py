"""The header fields that Cabrillo and EDI share."""

import re
import unicodedata

from robot.formats.log.model import Log, without_contact_details
from robot.terms import calls
from robot.text.outside import is_address, one_line
from robot.text.scripts import fold


def fill(log: Log, call: str, name: str, address: list[str], claimed: str) -> None:
    """Cleans the header's call, name, address and claimed score, and puts them into the log."""
    log.call = _own_call(log, call)
    log.name = " ".join(one_line(unicodedata.normalize("NFC", name), 120).split())
    log.address = one_line(", ".join(filter(None, address)))
    score = re.match(r"\d{1,12}", re.sub(r"(?<=\d)[ .,](?=\d{3})", "", claimed), re.ASCII)
    log.claimed = int(score[0]) if score else None
    if log.cut_short:
        log.report("cut_short", "warning")


def email_in(texts: list[str]) -> str:
    """The first mail address in these texts, or ""."""
    words = (word.strip("<>(),;.").lower() for text in texts for word in text[:300].split())
    return next((word for word in words if is_address(word) and "." in word.partition("@")[2]), "")


def group_name(typed: str) -> str:
    """A club's or a team's name, fit to be published, or "" where it only says "none"."""
    name = without_contact_details(one_line(unicodedata.normalize("NFC", typed), 60))
    is_none = re.fullmatch(r"\W*(NONE|NO|NO CLUB|N\W?A|NIL|NEMA|BEZ( KLUBA)?|0|X*)\W*", fold(name))
    return "" if is_none else " ".join(name.split())


def _own_call(log: Log, typed: str) -> str:
    words = [calls.spell(word) for word in re.split(r"[\s,;()]+", typed[:100].strip(" ."))]
    in_lines = next((call for call, _ in log.own_calls.most_common(1)), "")
    for word in (*words, "".join(words)):
        if calls.is_call(word):
            return word
    if calls.is_call(in_lines):
        log.report("call_from_lines", "warning", call=in_lines)
        return in_lines
    return re.sub(r"[^A-Z0-9/]", "", words[0] or in_lines)[:20]

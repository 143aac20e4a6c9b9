"""Reads a bounce: whether it is a failure, for whom, why, and of which letter."""

import re
from typing import NamedTuple

from robot.formats.log.model import NotALog
from robot.mail import message
from robot.mail.compose import ID_HEADER, OWN_MESSAGE_ID
from robot.prose.plain import html_to_text
from robot.text.outside import one_line

_ONLY_DELAYED = re.compile(
    r"(?i)\bdelay(ed)?\b|warning only|only a warning|not yet been delivered|been delivered yet"
    r"|will (continue|keep) (to )?(try|attempt)|will (be )?retr(y|ied)|still (being retried|trying)"
    r"|attempts will continue|(do not|don.t) need to resend"
    r"|^\W*warning\b|(still|remains?|kept) (in|on) (the|our) queue|still queued|will try again"
)
_GIVEN_UP = re.compile(
    r"(?i)permanent|given up|giving up|will not (be )?retr|won.t retry|discarded"
)
_RETURNED_LETTER = re.compile(
    r"(?im)^\W*(this is a copy of the|below this line is a copy|original message"
    r"|(unsent|returned) message follows|message headers follow)|^(received|return-path):"
)
_REPLY = re.compile(r"\b[45]\d\d[ -][^\n]{6,}(?:\n[ \t]+\S[^\n]*){0,5}")
_IN_WORDS = re.compile(
    r"(?i)[^\n]*(exceed|quota|limit|unknown|no such|not found|n.t be found|does ?n.t exist|full"
    r"|unrouteable|disabled|blocked|rejected|timeout)[^\n]*(?:\n[ \t]+\S[^\n]*){0,3}"
)
_ADDRESS = re.compile(r"[\w.+'=-]{1,64}@[\w-]{1,63}(?:\.[\w-]{1,63}){0,8}")


class Bounce(NamedTuple):
    """What a server says about a letter that it has not delivered, or not yet."""

    is_failure: bool
    reason: str
    letters: list[str]  # the robot's ids in the returned letter, its own first
    recipients: list[str]  # addresses that it may be about, the likeliest first
    subject: str  # of the returned letter, if that is there


def read_bounce(raw: bytes, subject: str) -> Bounce:
    text, notice = raw[:500_000].decode("ascii", "replace"), _notice(raw[:500_000])
    whole = f"{text}\n{notice}".replace("\r\n", "\n")
    notice = _RETURNED_LETTER.split(notice, maxsplit=1)[0][:20_000]
    actions = set(re.findall(r"(?im)^Action: *(\w+)", whole.lower()))
    if actions:
        is_failure = bool(actions & {"failed", "failure", "expired"})
    else:
        said = f"{subject}\n{notice}"
        is_failure = not _ONLY_DELAYED.search(said) or bool(_GIVEN_UP.search(said))
    returned = whole.partition("\n\n")[2]
    # The returned letter also names the earlier ones of its thread.
    ids = re.findall(rf"(?i)(?:{ID_HEADER}|Message-ID):\s*({OWN_MESSAGE_ID.pattern})", returned)
    failed = re.findall(r"(?im)^(?:X-Failed-Recipients|(?:Final|Original)-Recipient):(.*)", whole)
    addresses = _ADDRESS.findall(" ".join([*failed[:20], notice]).lower())
    subjects = re.findall(r"(?im)^[ \t>]*Subject: *(.*(?:\n[ \t]+=\?.*)*)", returned)
    its_subject = message.header_text(" ".join(subjects[0][:2000].split())) if subjects else ""
    reason = _reason(whole, notice) or subject
    return Bounce(is_failure, reason, ids, list(dict.fromkeys(addresses))[:20], its_subject)


def _notice(raw: bytes) -> str:
    """The part of a bounce that is written for a person."""
    try:
        parts = [p for p in message.parse(raw).walk() if p.get_content_maintype() == "text"]
    except NotALog:
        return ""
    payload = parts[0].get_payload(decode=True) if parts else None
    if not isinstance(payload, bytes):
        return ""
    text = message.declared(payload, "")
    return html_to_text(text) if parts[0].get_content_subtype() == "html" else text


def _reason(whole: str, notice: str) -> str:
    code = re.search(r"(?im)^Diagnostic-Code: *(?:[\w-]+; *)?(.*(?:\n[ \t].*)*)", whole)
    short = "\n".join(line[:400] for line in notice.split("\n")[:200])
    found = _REPLY.search(short) or _IN_WORDS.search(short)
    return one_line(" ".join((code[1] if code else found[0] if found else "").split()))

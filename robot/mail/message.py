"""What a mail's header says: who wrote it, what it answers, and whether a machine sent it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from email.errors import HeaderParseError
from email.header import decode_header
from email.message import Message
from email.parser import BytesParser
from email.utils import getaddresses, parsedate_to_datetime

from robot.formats.files.decode import decode
from robot.formats.log.model import NotALog
from robot.mail.compose import KIND_HEADER, Thread
from robot.mail.forgery import is_forged
from robot.text.outside import is_address, one_line

PARTS = 200
LINES = 1_000_000
_HEADER_LENGTH = 2000
_BLANK_LINE = re.compile(rb"(?<=\n)\r?\n")
_DAEMON = re.compile(
    r"(mail(er)?[-_.]?(daemon|delivery[\w.-]*)|post[-_]?master|microsoftexchange\w+)@"
)
_DAEMONS_NAME = re.compile(r"(?i)mailer.daemon|mail delivery (sub)?(system|service)")
# The subjects that mail servers and programs write, whatever the club's own language.
_RETURNED = re.compile(
    r"(?i)undeliver|returned mail|failure notice|delivery (status|fail|has fail|problem|delay)"
    r"|(could not be|not) delivered|delayed mail|unzustellbar|neisporu[čc]|nije isporu[čc]"
)
_MACHINE = re.compile(
    r"(no-?reply|do-?not-?reply|bounces?)([-+.].*)?@|owner-|.*-(request|bounces)@"
)
_AWAY = re.compile(
    r"(?i)\s*(auto(matic)?[ -]?(reply|response)|out of (the )?office|automatski odg)"
)


@dataclass
class Envelope:
    """What the robot needs to know from a mail's header."""

    sender: str = ""
    subject: str = ""
    recipients: list[str] = field(default_factory=list)
    message_id: str = ""
    references: list[str] = field(default_factory=list)
    own_letter: bool = False
    draft: bool = False
    automatic: bool = False
    bounce: bool = False
    forged: bool = False
    date: datetime | None = None  # by the sender's clock
    received: list[datetime] = field(default_factory=list)  # by each server, the last first
    name: str = ""  # the sender's

    @property
    def thread(self) -> Thread:
        return Thread(self.subject, [*self.references, self.message_id] if self.message_id else [])


class _Headers(dict[str, list[str]]):
    """The values of each header, under its name in lower case."""

    def first(self, name: str) -> str:
        return self.get(name, [""])[0]


def parse(raw: bytes, headers_only: bool = False) -> Message:
    """Parses a mail within limits, since the parser's time and memory grow with the input."""
    count = 0

    class Part(Message):
        def __init__(self, policy: object = None) -> None:
            nonlocal count
            if (count := count + 1) > PARTS:
                raise NotALog("too_many_parts", limit=PARTS)
            super().__init__()

        def set_raw(self, name: str, value: str) -> None:
            if len(self) < 500:
                keeps_its_end = name.lower() == "references"  # where the newest ids stand
                kept = value[-_HEADER_LENGTH:] if keeps_its_end else value[:_HEADER_LENGTH]
                super().set_raw(name, kept)

    if not headers_only and max(raw.count(b"\n"), raw.count(b"\r")) > LINES:
        raise NotALog("too_many_lines", limit=LINES)
    data = _BLANK_LINE.split(raw[: 256 * 1024], 1)[0] if headers_only else raw
    return BytesParser(Part).parsebytes(data.removeprefix(b"\xef\xbb\xbf"), headers_only)


def read_envelope(raw: bytes, filter_domains: Sequence[str] = ()) -> Envelope:
    """Reads a mail's header.

    `filter_domains` are those of servers that check our mail before our provider gets it.
    """
    message = parse(raw, headers_only=True)
    in_order = [(name.lower(), " ".join(value.split())) for name, value in message.raw_items()]
    headers = _Headers()
    for name, value in in_order:
        headers.setdefault(name, []).append(value)
    sender, subject = sender_of(message), header_text(headers.first("subject"))
    is_a_bounce = _is_a_bounce(headers, sender, subject)
    earlier = _ids(headers.first("references")) + _ids(headers.first("in-reply-to"))
    hops = headers.get("received", [])[:30]
    return Envelope(
        sender=sender,
        subject=subject,
        recipients=_addresses(headers.get("to", []) + headers.get("cc", [])),
        message_id=next(iter(_ids(headers.first("message-id"))), ""),
        references=list(dict.fromkeys(earlier)),
        own_letter=KIND_HEADER.lower() in headers,
        draft=_is_a_draft(headers),
        automatic=is_a_bounce or _is_automatic(headers, sender, subject),
        bounce=is_a_bounce,
        forged=is_forged(in_order, filter_domains),
        date=_time(headers.first("date")),
        received=[at for hop in hops if (at := _time(hop.rpartition(";")[2]))],
        name=header_text(headers.first("from").rpartition("<")[0]).strip(' "'),
    )


def _is_a_bounce(headers: _Headers, sender: str, subject: str) -> bool:
    is_a_machines = _has_no_sender(headers, sender) or _MACHINE.match(sender)
    return bool(
        "delivery-status" in headers.first("content-type").lower()
        or "x-failed-recipients" in headers
        or _DAEMON.match(sender)
        or _DAEMONS_NAME.search(headers.first("from"))
        or ((is_a_machines or "auto-submitted" in headers) and _RETURNED.search(subject))
    )


def _is_automatic(headers: _Headers, sender: str, subject: str) -> bool:
    return bool(
        _has_no_sender(headers, sender)
        or not re.match(r"(?i)(no\b|$)", headers.first("auto-submitted"))
        or headers.first("precedence").lower() in ("bulk", "list", "junk", "auto_reply")
        or {"list-id", "list-unsubscribe", "x-autoreply", "x-autorespond"} & headers.keys()
        or headers.first("content-type").lower().startswith("multipart/report")
        or _MACHINE.match(sender)
        or _AWAY.match(subject)
    )


def _has_no_sender(headers: _Headers, sender: str) -> bool:
    return not sender or headers.first("return-path").replace(" ", "") == "<>"


def _is_a_draft(headers: _Headers) -> bool:
    return (
        "x-mozilla-draft-info" in headers
        or headers.first("x-unsent") == "1"
        or "mail-draft" in headers.first("x-uniform-type-identifier")
    )


def sender_of(message: Message) -> str:
    """The address in the From header, or "" unless there is exactly one."""
    values = [" ".join(v.split()) for name, v in message.raw_items() if name.lower() == "from"]
    senders = _addresses(values)
    return senders[0] if len(senders) == 1 else ""


def header_text(value: str) -> str:
    """A header's value as one line of text, from encoded words and raw 8-bit text alike."""
    value = decode(value.encode("utf-8", "surrogateescape" if _is_escaped(value) else "replace"))

    def unwrap(run: re.Match[str]) -> str:
        try:
            parts = decode_header(run[0])
        except (HeaderParseError, ValueError):
            return run[0]
        return "".join(p if isinstance(p, str) else declared(p, c or "") for p, c in parts)

    word = r"=\?[\w*.-]{1,40}\?[BbQq]\?[!->@-~ ]*\?="
    return " ".join(one_line(re.sub(rf"{word}(?:\s*{word})*", unwrap, value)).split())


def declared(data: bytes, charset: str) -> str:
    """Decodes text that a mail program encoded itself, so that its charset can be believed."""
    try:
        text = data.decode(charset) if charset.lower().startswith(("iso", "win", "koi")) else ""
    except (LookupError, ValueError):
        text = ""
    # Latin-1 is what they say when they do not know.
    known = text and charset.lower() not in ("iso-8859-1", "windows-1252")
    return decode(text.encode() if known else data)


def _is_escaped(value: str) -> bool:
    return re.search("[\ud800-\udc7f\udd00-\udfff]", value) is None


def _addresses(values: list[str]) -> list[str]:
    found: list[str] = []
    for value in values[:5]:
        value = value.encode("utf-8", "surrogateescape").decode(errors="replace")
        # Deep comments overflow the library's parser, and an unquoted comma splits a name.
        pairs = getaddresses([value]) if value.count("(") + value.count(":") < 30 else []
        plain = [address for _, address in pairs if is_address(address)]
        bracketed = re.findall(r"<([^<>\s]+)>\s*$", value) if value.count("<") == 1 else []
        found += bracketed if len(plain) != 1 and bracketed else plain
    return list(dict.fromkeys(address.lower() for address in found if is_address(address)))


def _time(text: str) -> datetime | None:
    try:
        at = parsedate_to_datetime(text.strip())
        return (at if at.tzinfo else at.replace(tzinfo=UTC)).astimezone(UTC)
    except (ValueError, OverflowError, IndexError):
        return None


def _ids(text: str) -> list[str]:
    return re.findall(r"<[!-;=?-~]{1,400}>", text)

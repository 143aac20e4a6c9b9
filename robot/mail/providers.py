"""What is known of providers: how fast they take letters, and what their refusals mean."""

import re
from datetime import timedelta
from typing import Literal

from robot.settings import Smtp

MINUTE, HOUR, DAY = timedelta(minutes=1), timedelta(hours=1), timedelta(days=1)
# A little under what each publishes or is reported to allow. docs/setup.md has the table.
_RATES = {
    r"smtp\.(gmail|googlemail)\.com": {DAY: 450},
    r"smtp-mail\.outlook\.com|smtp\.live\.com": {DAY: 250, MINUTE: 25},
    r"smtp\.office365\.com": {DAY: 9000, MINUTE: 25},
    r"smtp\.mail\.yahoo\.[a-z.]+": {DAY: 450, HOUR: 90},
    r"smtp\.mail\.me\.com": {DAY: 900},
    r"smtp\.fastmail\.com": {DAY: 3600, HOUR: 1800},
}

Blame = Literal["recipient", "us", "unknown"]

OUR_QUOTA = re.compile(
    r"(?i)5\.4\.5|RefuseQuota|SubmissionQuota|OutboundSpam|(sending|send|relay) (quota|limit|rate)"
    r"|limit for sending|max(imum)? (number of )?(e-?mails|messages|defers)\b.{0,30} per (hour|day)"
    r"|(daily|hourly) (message |e-?mail |user )?(limit|quota)|too many (messages|e-?mails|mails)"
)
THEIR_QUOTA = re.compile(
    r"(?i)\b[45]\.2\.2\b|over ?quota|quota (is )?exceeded|mailbox (is )?full|out of storage"
)
_SENDER = re.compile(
    r"(?i)sender (address|verif|denied|rejected|is not|not)|not owned by|SendAs|\b5\.1\.[78]\b"
    r"|from address|not (allowed|permitted|authori[sz]ed) to send"
)
_NO_LOGIN = re.compile(r"(?i)relay(ing)? (access |is )?(denied|not)|unable to relay|authenticat")
_BLOCKED = re.compile(r"(?i)spam|black ?list|block ?list|blocked|reputation")
_NO_SUCH_ADDRESS = re.compile(
    r"(?i)\b[45]\.1\.(1|2|3|6|10)\b|\b[45]\.2\.1\b|no such (user|recipient|mailbox|person|domain)"
    r"|(user|recipient|mailbox|domain|address|account) (is )?(unknown|not found|does ?n.t exist"
    r"|does not exist|disabled|unavailable)|(unknown|invalid|bad) (user|recipient|mailbox|address)"
    r"|unrouteable address"
)
_ADVICE = (
    (
        r"5\.7\.139|SmtpClientAuthentication is disabled",
        "Microsoft has SMTP login turned off for this mailbox, and no new password or consent "
        'helps. Have its administrator turn on "Authenticated SMTP", or use another SMTP server.',
    ),
    (r"5\.7\.9\b|application-specific", "Make an app password, and use that as the password."),
    (
        r"BasicAuthBlocked|basic authentication",
        "This provider takes only OAuth2: see docs/setup.md.",
    ),
    (r"not enabled for IMAP|IMAP.{0,20} disabled", "Turn on IMAP in the mailbox's own settings."),
    (r"too many (login|connection)|thread limit|concurrent", "That passes by itself."),
    (
        r"5\.2\.2 .*STOREDRV",
        "The club's own mailbox is full, so the provider sends nothing. Delete some mail.",
    ),
    (
        OUR_QUOTA.pattern,
        'That is the provider\'s quota, and it passes. Set a lower "daily_limit" or "hourly_limit" '
        "in [smtp].",
    ),
    (_SENDER.pattern, 'The server does not let this login send as the "address" in the settings.'),
)
_AFTER_LOGIN = (
    (_NO_LOGIN.pattern, 'The server wants a login. Give "user" and its password in [smtp].'),
    (_BLOCKED.pattern, "The provider takes the letters for spam. Ask its support to let them go."),
)


def rates(settings: Smtp, learnt_hourly: int | None = None) -> dict[timedelta, int]:
    """The most letters in any span of each length."""
    known = (rate for host, rate in _RATES.items() if re.fullmatch(host, settings.host.lower()))
    own = {HOUR: settings.hourly_limit or learnt_hourly, DAY: settings.daily_limit}
    return {**next(known, {}), **{span: limit for span, limit in own.items() if limit}}


def blame(code: int, message: str, of_recipient: bool) -> Blame:
    """`of_recipient` says that RCPT was refused, which is also where Postfix refuses a sender."""
    ours = (OUR_QUOTA, _SENDER, _NO_LOGIN)
    if code in (421, 454, 530, 535) or any(kind.search(message) for kind in ours):
        return "us"
    theirs = _NO_SUCH_ADDRESS.search(message) or THEIR_QUOTA.search(message)
    return "recipient" if of_recipient and theirs and not _BLOCKED.search(message) else "unknown"


def advice(said: str, logged_in: bool = False) -> str:
    table = (*_ADVICE, *(_AFTER_LOGIN if logged_in else ()))
    return next((text for reply, text in table if re.search(reply, said, re.IGNORECASE)), "")

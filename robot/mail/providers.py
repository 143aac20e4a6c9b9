"""What is known of providers: how fast they take letters, and what to do when they refuse."""

import re
from datetime import timedelta

from robot.settings import Smtp

MINUTE, HOUR, DAY = timedelta(minutes=1), timedelta(hours=1), timedelta(days=1)
# A little under what each publishes or is reported to allow. docs/providers.md has the table.
_RATES = {
    r"smtp\.(gmail|googlemail)\.com": {DAY: 450},
    r"smtp-mail\.outlook\.com|smtp\.live\.com": {DAY: 250, MINUTE: 25},
    r"smtp\.office365\.com": {DAY: 9000, MINUTE: 25},
    r"smtp\.mail\.yahoo\.[a-z.]+": {DAY: 450, HOUR: 90},
    r"smtp\.mail\.me\.com": {DAY: 900},
    r"smtp\.fastmail\.com": {DAY: 3600, HOUR: 1800},
}

# These only choose the advice that a person reads.
_ADVICE = (
    (
        r"5\.7\.139|SmtpClientAuthentication is disabled",
        "Microsoft has SMTP login turned off for this mailbox, and no new password or consent "
        'helps. Have its administrator turn on "Authenticated SMTP", or use another SMTP server.',
    ),
    (r"5\.7\.9\b|application-specific", "Make an app password, and use that as the password."),
    (
        r"BasicAuthBlocked|basic authentication",
        "This provider takes only OAuth2: see docs/guides/running/oauth2.md.",
    ),
    (r"not enabled for IMAP|IMAP.{0,20} disabled", "Turn on IMAP in the mailbox's own settings."),
    (r"too many (login|connection)|thread limit|concurrent", "That passes by itself."),
    (
        r"5\.2\.2 .*STOREDRV",
        "The club's own mailbox is full, so the provider sends nothing. Delete some mail.",
    ),
)
_AFTER_LOGIN = (
    (
        r"5\.3\.4|\bsize\b|too (big|large)",
        "The letters are too large for the server. Ask the provider to allow larger ones.",
    ),
    (
        r"quota|limit|too many|per (hour|day)",
        'That is the provider\'s quota, and it passes. Set a lower "daily_limit" or "hourly_limit" '
        "in [smtp].",
    ),
    (r"sender|SendAs", 'The server does not let this login send as the "address" in the settings.'),
    (r"relay|authenticat", 'The server wants a login. Give "user" and its password in [smtp].'),
    (r"spam|block", "The provider takes the letters for spam. Ask its support to let them go."),
)


def rates(settings: Smtp) -> dict[timedelta, int]:
    """The most letters in any span of each length, by the provider and by the settings."""
    known = (rate for host, rate in _RATES.items() if re.fullmatch(host, settings.host.lower()))
    own = {HOUR: settings.hourly_limit, DAY: settings.daily_limit}
    return {**next(known, {}), **{span: limit for span, limit in own.items() if limit}}


def advice(said: str, logged_in: bool = False) -> str:
    """What a person can do about these words of a server, or "" if they are not known."""
    table = (*_ADVICE, *(_AFTER_LOGIN if logged_in else ()))
    return next((text for reply, text in table if re.search(reply, said, re.IGNORECASE)), "")

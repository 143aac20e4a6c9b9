"""The mail providers whose servers the robot knows."""

import re
from typing import NamedTuple

OTHER = "other"


class Provider(NamedTuple):
    """A provider's servers. `domains` is a regular expression for the domains of its addresses."""

    domains: str
    imap: str
    smtp: str
    needs_oauth2: bool = False  # the others need an app password


PROVIDERS = {
    "gmail": Provider(r"gmail\.com|googlemail\.com", "imap.gmail.com:993", "smtp.gmail.com:465"),
    "outlook": Provider(
        r"(outlook|hotmail|live|msn)\.[a-z.]+",
        "outlook.office365.com:993",
        "smtp-mail.outlook.com:587",
        needs_oauth2=True,
    ),
    "microsoft365": Provider(
        r".*\.onmicrosoft\.com",
        "outlook.office365.com:993",
        "smtp.office365.com:587",
        needs_oauth2=True,
    ),
    "yahoo": Provider(r"yahoo\.[a-z.]+", "imap.mail.yahoo.com:993", "smtp.mail.yahoo.com:465"),
    "icloud": Provider(r"icloud\.com|me\.com", "imap.mail.me.com:993", "smtp.mail.me.com:587"),
    "fastmail": Provider(r"fastmail\.com", "imap.fastmail.com:993", "smtp.fastmail.com:465"),
}


def provider_of(address: str) -> str:
    """The name of the address's provider, judged by its domain. `OTHER` if it is not known."""
    domain = address.rpartition("@")[2].lower()
    return next((n for n, p in PROVIDERS.items() if re.fullmatch(p.domains, domain)), OTHER)


def usual_servers(address: str) -> tuple[str, str]:
    """A guess at the IMAP and SMTP servers of an address, as most plain hosts name them."""
    domain = address.rpartition("@")[2].lower()
    return f"mail.{domain}:993", f"mail.{domain}:465"


def password_as_meant(provider: str, typed: str) -> str:
    """The typed password without stray spaces. Google shows an app password in groups of four."""
    return "".join(typed.split()) if provider == "gmail" else typed.strip()

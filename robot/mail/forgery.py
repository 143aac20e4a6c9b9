"""Whether our own provider found a mail to be forged, by its Authentication-Results.

A provider writes its headers above all that came with the mail. Some write one for each check, and
a sender can add more below those, so a failure is believed from any of the provider's headers, but
a pass only from that header or one above it.
"""

import re
from collections.abc import Iterable, Iterator

_UNDER_A_COUNTRY = {"ac", "co", "com", "edu", "gov", "in", "net", "org"}
_CLAUSE = re.compile(r"\s*(spf|dkim|dmarc|compauth) ?= ?(\w+)(?:.*\breason ?= ?(\d+))?")


def is_forged(headers: Iterable[tuple[str, str]]) -> bool:
    """`headers` are all of the mail's, from the top, with their names in lower case."""
    checked: set[str] = set()
    passed = False
    for number, header in enumerate(_providers_own(headers)):
        clauses = filter(None, map(_CLAUSE.match, header.split(";")))
        results = [found.groups("") for found in clauses if found[1] not in checked]
        verdicts = {(method, result) for method, result, _ in results}
        checked |= {method for method, _ in verdicts}
        # Microsoft's 130 is a failure that a trusted forwarder explains. Its 001 and 601 only
        # say that the domain publishes nothing to check against.
        reasons = {reason for method, _, reason in results if method == "compauth"}
        if "130" in reasons:
            return False
        by_microsoft = ("compauth", "fail") in verdicts and not reasons & {"001", "601"}
        if ("dmarc", "fail") in verdicts or by_microsoft:
            return True
        passed |= any(r in ("pass", "bestguesspass") and m != "compauth" for m, r in verdicts)
        # A lower header's broken signature may be outweighed by a pass that is lower still.
        failed = ("spf", "fail") in verdicts or (number == 0 and ("dkim", "fail") in verdicts)
        if failed and not passed:
            return True
    return False


def _providers_own(headers: Iterable[tuple[str, str]]) -> Iterator[str]:
    """The top result, and those of the same domain down to where the mail came in."""
    provider = None
    for name, value in headers:
        text = re.sub(r"\([^()]*\)", " ", re.sub(r'"[^"]*"', '""', value.lower()))
        if name == "authentication-results":
            server = text.partition(";")[0].strip()
            if provider is None:
                provider = "" if "=" in server else _domain(server)  # Microsoft gives no name
                yield text
            elif provider and "=" not in server and _domain(server) == provider:
                yield text
        elif name == "received" and provider is not None:
            hosts = re.findall(r"\b(?:from|by) ([\w.-]+\.[a-z]+)", text.partition(";")[0])
            if any(_domain(host) != provider for host in hosts):
                return


def _domain(host: str) -> str:
    labels = host.partition(" ")[0].split(".")
    longer = len(labels) > 2 and labels[-2] in _UNDER_A_COUNTRY and len(labels[-1]) == 2
    return ".".join(labels[-3 if longer else -2 :])

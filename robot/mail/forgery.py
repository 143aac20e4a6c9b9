"""Whether our own provider found a mail to be forged, by its Authentication-Results.

Anybody can write such a header. It is the provider's if it stands among the provider's Received
lines, or bears its name: some filters write theirs under the last of those lines. There a sender
could add one too, so a pass counts only above the failure, or where no sender can write.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

_UNDER_A_COUNTRY = {"ac", "co", "com", "edu", "gov", "in", "net", "org"}
_RESULTS = "authentication-results"
_CLAUSE = re.compile(r"\s*(spf|dkim|dmarc|arc|compauth) ?= ?(\w+)(?:.*\breason ?= ?(\d+))?")
_HOP = re.compile(r"\s*(?:from +(\S+))?.*?\bby +([^\s;]+)")
_FORWARDED = re.compile(r"\bdmarc=fail \(p=none\b([^()]*)\)")
_PRIVATE_NAME = re.compile(r"localhost|\[127\.0\.0\.1]|.*\.(internal|local|localdomain|lan)")
_PRIVATE_ADDRESS = re.compile(r"[\[(](10\.|192\.168\.|172\.(1[6-9]|2\d|3[01])\.|ipv6:f[cd]\w\w:)")

Header = tuple[str, str]


class _Hop(NamedTuple):
    """A Received line."""

    place: int  # among the headers
    source: str
    server: str
    is_local: bool  # it came from the same machine or a private network
    is_handover: bool  # within one system, as from the mail server to the mailbox


def is_forged(headers: Iterable[Header], filter_domains: Iterable[str] = ()) -> bool:
    """`headers` are all of the mail's, from the top, with their names in lower case."""
    headers = [(name, value.lower()) for name, value in headers]
    hops = _hops(headers)
    own = _providers_own(headers, hops, {_domain(name.lower()) for name in filter_domains})
    out_of_reach = next((hop.place for hop in hops if not hop.is_handover), 0)
    passed = any(_passes(text) for place, text in own if place < out_of_reach)
    checked: set[str] = set()
    for _, text in own:
        results = [result for result in _results(text) if result[0] not in checked]
        verdicts = {(method, verdict) for method, verdict, _ in results}
        checked |= {method for method, _ in verdicts}
        # Microsoft's 130 is a failure that a trusted forwarder explains. Its 001 and 601 only
        # say that the domain publishes nothing to check against.
        reasons = {reason for method, _, reason in results if method == "compauth"}
        if "130" in reasons or _was_forwarded(text):
            return False
        by_microsoft = ("compauth", "fail") in verdicts and not reasons & {"001", "601"}
        if ("dmarc", "fail") in verdicts or by_microsoft:
            return True
        # A signature that fails counts as none (RFC 6376, 6.1).
        passed = passed or _passes(text)
        if ("spf", "fail") in verdicts and not passed:
            return True
    return False


def _results(header: str) -> list[tuple[str, ...]]:
    """Each check's method, its verdict, and Microsoft's reason."""
    return [found.groups("") for found in map(_CLAUSE.match, _bare(header).split(";")) if found]


def _passes(header: str) -> bool:
    checks = (result for result in _results(header) if result[0] in ("spf", "dkim", "dmarc"))
    return any(verdict in ("pass", "bestguesspass") for _, verdict, _ in checks)


def _was_forwarded(header: str) -> bool:
    """As Gmail says it: the forwarder vouches for the mail, and the domain forbids nothing."""
    found = _FORWARDED.search(re.sub(r'"[^"]*"', "", header))
    return bool(found and ("arc=pass" in found[1] or ("arc", "pass", "") in _results(header)))


def _providers_own(
    headers: list[Header], hops: list[_Hop], filters: set[str]
) -> list[tuple[int, str]]:
    """Its results, each with its place among the headers."""
    found = [(n, text) for n, (name, text) in enumerate(headers) if name == _RESULTS]
    names = _providers_names(hops) | filters
    last_hop = max((hop.place for hop in hops if _domain(hop.server) in names), default=-1)
    next_hop = next((hop.place for hop in hops if hop.place > last_hop), len(headers))
    if found and (not hops or found[0][0] < hops[0].place):  # nothing stands above it
        names.add(_signer(found[0][1]))
        last_hop = max(last_hop, found[0][0])

    def is_own(place: int, signer: str) -> bool:
        is_a_programs_name = "." not in signer and place < next_hop  # such as "OpenDMARC"
        return place <= last_hop or (bool(signer) and (signer in names or is_a_programs_name))

    return [(place, text) for place, text in found if is_own(place, _signer(text))]


def _providers_names(hops: list[_Hop]) -> set[str]:
    """The domains of its servers, down to the one that took the mail from outside."""
    names = set()
    for hop in hops:
        names.add(_domain(hop.server))
        # A server with a private name cannot be the one that the world sends to.
        is_inner = hop.is_handover or hop.is_local or _PRIVATE_NAME.fullmatch(hop.server)
        if not (is_inner or _domain(hop.source) in names):
            break
    return names


def _hops(headers: list[Header]) -> list[_Hop]:
    hops = []
    for place, (name, value) in enumerate(headers):
        if name == "received" and (hop := _HOP.match(text := _bare(value))):
            source, server = hop[1] or "", hop[2]
            about_source = value.partition(" by ")[0]
            is_local = _PRIVATE_NAME.fullmatch(source) or _PRIVATE_ADDRESS.search(about_source)
            is_handover = not source or re.search(r"\bwith lmtp", text[hop.end() :])
            hops.append(_Hop(place, source, server, bool(is_local), bool(is_handover)))
    return hops


def _signer(header: str) -> str:
    """The domain that a result names as its writer. Microsoft names none."""
    server = _bare(header).partition(";")[0].strip()
    return "" if "=" in server else _domain(server)


def _bare(value: str) -> str:
    """Without quoted text and comments, in which a sender's own words may stand."""
    text = re.sub(r'"[^"]*"', '""', value)
    for _ in range(3):  # comments nest
        text = re.sub(r"\([^()]*\)", " ", text)
    return text


def _domain(host: str) -> str:
    labels = host.partition(" ")[0].rstrip(".").split(".")
    longer = len(labels) > 2 and labels[-2] in _UNDER_A_COUNTRY and len(labels[-1]) == 2
    return ".".join(labels[-3 if longer else -2 :])

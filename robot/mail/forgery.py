"""Whether our own provider found a mail to be forged, by its Authentication-Results.

Anybody can write such a header. It is the provider's if it stands among the provider's Received
lines, or bears its name: some filters write theirs under the last of those lines. There a sender
could add one too, so a DMARC pass there hides no failure.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

_UNDER_A_COUNTRY = {"ac", "co", "com", "edu", "gov", "in", "net", "org"}
_RESULTS = "authentication-results"
_CLAUSE = re.compile(r"\s*(spf|dkim|dmarc|arc|compauth) ?= ?(\w+)(.*)")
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
    is_handover: bool  # within one system, as to the mailbox or by fetchmail


def is_forged(headers: Iterable[Header], filter_domains: Iterable[str] = ()) -> bool:
    """Whether the provider's own checks say that the mail is not from its author.

    `headers` are all of the mail's, from the top, with their names in lower case.
    """
    headers = [(name, value.lower()) for name, value in headers]
    hops = _hops(headers)
    own = _providers_own(headers, hops, {_domain(name.lower()) for name in filter_domains})
    out_of_reach = next((hop.place for hop in hops if not hop.is_handover), 0)
    author = _author(headers)
    sure = [text for place, text in own if place < out_of_reach]
    # With no Received line to go by, only the first verdict can be the provider's for sure.
    judges = [text for _, text in own if _has_a_verdict_on_the_author(text)]
    is_first_sure = bool(judges) and (judges[0] in sure or not hops)
    if any(map(_fails_the_author, judges[:1] if is_first_sure else judges)):
        return True
    passed = any(_passes(text, author) for text in sure)
    for _, text in own:
        passed = passed or _passes(text, author) or _is_explained(text)
        if not passed and any(result[:2] == ("spf", "fail") for result in _results(text)):
            return True
    return False


def _results(header: str) -> list[tuple[str, str, str]]:
    """Each check's method, its verdict, and its details."""
    clauses = filter(None, map(_CLAUSE.match, _bare(header).split(";")))
    return [(clause[1], clause[2], clause[3]) for clause in clauses]


def _has_a_verdict_on_the_author(header: str) -> bool:
    return any(method in ("dmarc", "compauth") for method, _, _ in _results(header))


def _fails_the_author(header: str) -> bool:
    # Microsoft's 001 and 601 only say that the domain publishes nothing to check against.
    failures = (result for result in _results(header) if result[1] == "fail")
    return not _is_explained(header) and any(
        method == "dmarc" or (method == "compauth" and not re.search(r"reason ?= ?[06]01", details))
        for method, _, details in failures
    )


def _passes(header: str, author: str) -> bool:
    """Whether a check has passed for the author's domain.

    A forger passes any check with a domain of his own. A signature that fails counts as none.
    """
    for method, verdict, details in _results(header):
        checked = re.search(r"(?:header\.[di]|smtp\.\w+)=(?:\S*@)?([\w.-]+)", details)
        is_anothers = checked is not None and _domain(checked[1]) != author
        is_a_check = method in ("spf", "dkim", "dmarc")
        if is_a_check and verdict in ("pass", "bestguesspass") and not is_anothers:
            return True
    return False


def _author(headers: list[Header]) -> str:
    """The domain in the From line."""
    senders = (re.findall(r"@([\w.-]+)", text) for name, text in headers if name == "from")
    return _domain("".join(next(senders, [])[-1:]))


def _is_explained(header: str) -> bool:
    """Whether a forwarder that vouches for the mail explains a failure, at Microsoft or Gmail."""
    results = _results(header)
    if any(m == "compauth" and re.search(r"reason ?= ?130", details) for m, _, details in results):
        return True
    lenient = _FORWARDED.search(re.sub(r'"[^"]*"', "", header))
    is_sealed = any(result[:2] == ("arc", "pass") for result in results)
    return bool(lenient and (is_sealed or "arc=pass" in lenient[1]))


def _providers_own(
    headers: list[Header], hops: list[_Hop], filters: set[str]
) -> list[tuple[int, str]]:
    """The results that the provider wrote, each with its place among the headers."""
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
    """The domains of the provider's servers, down to the one that took the mail from outside."""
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
            is_handover = not source or re.search(r"\bwith (lmtp|imap|pop3)", text[hop.end() :])
            hops.append(_Hop(place, source, server, bool(is_local), bool(is_handover)))
    return hops


def _signer(header: str) -> str:
    """The domain that a result names as its writer. Microsoft names none."""
    server = _bare(header).partition(";")[0].strip()
    return "" if "=" in server else _domain(server)


def _bare(value: str) -> str:
    """The header without quoted text and comments, in which a sender's own words may stand."""
    text = re.sub(r'"[^"]*"', '""', value)
    for _ in range(3):  # comments nest
        text = re.sub(r"\([^()]*\)", " ", text)
    return text


def _domain(host: str) -> str:
    """The registered domain of a host: example.org for mail.example.org."""
    labels = host.partition(" ")[0].rstrip(".").split(".")
    longer = len(labels) > 2 and labels[-2] in _UNDER_A_COUNTRY and len(labels[-1]) == 2
    return ".".join(labels[-3 if longer else -2 :])

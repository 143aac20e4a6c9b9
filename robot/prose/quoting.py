"""Tells a sender's own words from those that are quoted or forwarded."""

import re
from collections.abc import Sequence

from robot.text.outside import QUOTE_MARK

_QUOTE_BEGINS = re.compile(
    r"(?i)\s*(?:-{2,}\s*(?:original|forwarded|izvorna|originalna|prosle[đd]|оригинал|прослеђ|изворна)"
    r"|_{10,}|begin forwarded message|\*?(?:from|od|šalje|von|од|шаље):\*? .*[@<]|-- $)"
)
_OF_A_LOG = re.compile(
    r"(?i)\W*(?:(?:START|END).OF.LOG|(?:X-)?QSO:|CALLSIGN:|CATEGORY\S*:|REG.TEST|QSORecords|END\W"
    r"|PCall[=:]|\d{6};\d{4};)"
)
# Samsung's mail program joins this to the line before it.
_JOINED_QUOTE = re.compile(r"(?i)(?<=[^-\n])(?=-{8} (?:original|izvorna|оригинал|изворна))")
_FROM = re.compile(r"(?i)\*?(?:from|od|šalje|von|од|шаље):\*? ")
_SENT = re.compile(r"(?i)\*?(?:sent|date|posla[tn]o|datum|gesendet|послато|датум):")
_WROTE = r"(?:wrote|napisa[ol]\S*(?: je)?|piše|написа[ол]\S*(?: је)?|пише|schrieb)"
# "On ...", "Dana ...", "uto, 22. dec ..." or "22.12.2026. ...".
_WHEN = r"(?i:(?:on|am|dana|дана) |(?:[uу] )?(?:\w{3,10}\.?, )?\d)"
_WHO = r"(?:\"?[A-ZČĆŠĐŽЂ-Ш][\w.-]*\"? ){0,5}(?:<?\S+@\S+ )?(?:je |је )?"
_ATTRIBUTION = re.compile(
    rf"(?:{_WHEN}.*|{_WHO})\b{_WROTE} ?:|{_WHEN}.*\d:\d\d.*\b{_WROTE} .{{1,120}}:"
)
_DATED = re.compile(rf"(?=.*\b20\d\d\b)(?=.*\d[:.]\d\d\b){_WHEN}")


def own_words(text: str, robot_letters: Sequence[str] = ()) -> str:
    """The part of a mail's text that its sender wrote.

    Some programs quote with no mark, so the sentences of `robot_letters` are taken out too.
    """
    sentences = (
        line for letter in robot_letters for line in letter.split("\n") if QUOTE_MARK not in line
    )
    ours = " ".join(" ".join(sentences).split())
    openings = [letter.split("\n")[0][:40] for letter in robot_letters if len(letter) > 40]
    lines = _JOINED_QUOTE.sub("\n", text).split("\n")
    kept: list[str] = []
    since_quote = 0  # where the kept lines that follow the last quoted one begin
    for number, line in enumerate(lines):
        plain = " ".join(line[:500].split())
        if _QUOTE_BEGINS.match(line[:500]) or _is_a_header(plain, lines[number + 1 : number + 3]):
            break
        opens_ours = bool(plain) and plain[:40] in openings
        is_ours = number < 2000 and len(plain) > 25 and plain in ours
        if opens_ours or is_ours or plain.startswith((">", QUOTE_MARK)):
            kept[since_quote:] = _without_attribution(kept[since_quote:])
            since_quote = len(kept)
        else:
            kept.append(line)
        if opens_ours:
            break
    return "\n".join(kept).strip()


def _is_a_header(line: str, following: list[str]) -> bool:
    """Whether the line begins the header of a quoted mail.

    Outlook's "From:" may have only a name, so it is known by the "Sent:" under it.
    """
    return bool(_FROM.match(line)) and any(_SENT.match(later.strip()) for later in following)


def _without_attribution(lines: list[str]) -> list[str]:
    """The lines before a quotation, without the "On Monday, Ana wrote:" that leads into it."""
    end = len(lines)
    while end and not lines[end - 1].strip():
        end -= 1
    for start in range(end - 1, max(end - 4, -1), -1):
        if _is_attribution(lines[start:end]):
            is_a_tail = start > 0 and _is_attribution(lines[start - 1 : end])
            return lines[: start - 1 if is_a_tail else start] + lines[end:]
    return lines


def _is_attribution(lines: list[str]) -> bool:
    """Whether the lines are one "On Monday, Ana wrote:".

    One that is wrapped has its date and time in the first line, and only there.
    """
    first, *rest = (" ".join(line[:300].split()) for line in lines)
    if rest and (not _DATED.match(first) or not all(rest) or any(map(_DATED.match, rest))):
        return False
    return _ATTRIBUTION.fullmatch(" ".join([first, *rest])) is not None


def forwarded_sender(text: str) -> str:
    """The address after the first "From:" of a mail that is forwarded in the text."""
    found = re.search(
        r"(?im)^[\s>*]*(?:from|od|šalje|von|од|шаље):.*?([\w.+-]+@[\w.-]+\w)", text[:20_000]
    )
    return found[1].lower() if found else ""


def unquoted(text: str) -> str:
    """A forwarded text without its quotation marks."""
    return re.sub(r"(?m)^[ \t]*>[> ]*", "", text)


def without_log(text: str) -> str:
    """What stands before and after a log that was pasted in. A single QSO line is a remark."""
    lines = text.split("\n")
    own = [number for number, line in enumerate(lines) if _OF_A_LOG.match(line)]
    return "\n".join(lines[: own[0]] + lines[own[-1] + 1 :]).strip() if len(own) > 3 else text

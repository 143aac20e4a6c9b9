"""The text of an RTF document. striprtf reads it, once what would hold it up is taken out."""

import re

from robot.formats.log.model import NotALog

_FIELD = re.compile(r"(?i)(\{\\field)(?=\{)")
_CHARSET = re.compile(r"\\fcharset\d+")
_INSTRUCTION = re.compile(r"(?:\\\*\s?)?\\fldinst(?![a-z]) ?")
_TOKEN = re.compile(r"\\par(?![a-z])|\\.|[{}]")
_LINK = re.compile(r'(?i) ?HYPERLINK\s*(?:"[^"{}\\\s]*"? ?)*')


def text_of_rtf(data: bytes) -> str:
    from striprtf.striprtf import rtf_to_text

    source = _without_open_links(data.decode("latin-1"))
    # striprtf's patterns for links and fonts search for minutes when they find no end. After
    # the space, which means nothing in RTF, it sees no link; and each font gets an end at once.
    source = _FIELD.sub(r"\1 ", source)
    source = _CHARSET.sub(r"\g<0>{\\*;}", source)
    try:
        text: str = rtf_to_text(source, errors="replace")  # type: ignore[no-untyped-call]
    except (ValueError, LookupError, OverflowError, TypeError):
        raise NotALog("broken_file") from None
    return text


def _without_open_links(source: str) -> str:
    """The RTF without the instructions of links that are never closed.

    An instruction is not shown, so such a one would hide all that follows it.
    """
    before, *fields = _INSTRUCTION.split(source)
    mended = (r"\*\fldinst " + x if _is_closed(x) else _LINK.sub("", x) for x in fields)
    return before + "".join(mended)


def _is_closed(instruction: str) -> bool:
    """Whether the instruction's group ends within its paragraph."""
    depth = 1
    for token in _TOKEN.finditer(instruction):
        depth += (token[0] == "{") - (token[0] == "}")
        if depth == 0 or token[0] == r"\par":
            break
    return depth == 0

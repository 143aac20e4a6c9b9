"""A mail's text as plain lines, whether it came as HTML or as flowed text."""

import re
from html import unescape

_TAG = re.compile(r"<(/?)([a-zA-Z][\w:]*|!|\?)[^<>]*>")
_BREAKS = {"br", "p", "div", "tr", "li", "pre", "h1", "h2", "h3", "table", "blockquote", "hr"}
_HIDDEN = {"style", "script", "head", "title"}


def html_to_text(html: str) -> str:
    """One line for each line on the screen, with "> " before those inside a quotation."""
    lines, line = [], ""
    position = depth = pre = 0
    hidden = ""
    for tag in _TAG.finditer(html + "<br>"):
        text, position = html[position : tag.start()], tag.end()
        if not hidden:
            line += unescape(text if pre else re.sub(r"\s+", " ", text))
        name, closing = tag[2].lower(), bool(tag[1])
        if name in _HIDDEN and hidden in ("", name):
            hidden = "" if closing else name
        if name in _BREAKS and (line.strip() or name == "br"):
            lines += [("> " if depth else "") + part.strip() for part in line.split("\n")]
            line = ""
        line += " " if name in ("td", "th") else ""
        depth = max(0, depth + (name == "blockquote") * (-1 if closing else 1))
        pre = max(0, pre + (name == "pre") * (-1 if closing else 1))
    return "\n".join(lines).replace("\xa0", " ")


def unflow(text: str, delete_space: bool) -> str:
    """Undoes format=flowed (RFC 3676) for lines that are not quoted."""
    lines: list[list[str]] = []
    open_ended = False
    for line in text.split("\n"):
        quoted = line.startswith(">")
        line = line.removeprefix(" ")
        if not open_ended or quoted:
            lines.append([])
        open_ended = line.endswith(" ") and line != "-- " and not quoted
        lines[-1].append(line[:-1] if open_ended and delete_space else line)
    return "\n".join(map("".join, lines))

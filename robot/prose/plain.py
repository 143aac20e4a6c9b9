"""A mail's text as plain lines, whether it came as HTML or as flowed text."""

import re
from html import unescape

_TAG = re.compile(r"<(/?)([a-zA-Z][\w:]*|!|\?)[^<>]*>")
_BREAKS = {"br", "p", "div", "tr", "li", "pre", "h1", "h2", "h3", "table", "blockquote", "hr"}
_HIDDEN = {"style", "script", "head", "title"}
_ROW = re.compile(r"(?i)<(/?)(tr|table)\b[^<>]*>")
_CELL = re.compile(r"(?i)<t[dh]\b([^<>]*)>")
_LINE = re.compile(r"(?i)<(?:br|p|div)\b")
_NO_DATA = re.compile(r"(?i)<(?:pre|blockquote|style|script)\b")
_CELL_LINES = 3  # a cell with more is a page's column
_CELL_END = "\ue000"  # of private use; a tab would be taken for a space


def html_to_text(html: str) -> str:
    """Turns HTML into text, with one line for each line on the screen.

    A line inside a quotation begins with "> ". A table's row is one line, with a tab between its
    cells.
    """
    html = _with_rows_as_lines(html)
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
    return "\n".join(lines).replace("\xa0", " ").replace(_CELL_END, "\t")


def _with_rows_as_lines(html: str) -> str:
    """The HTML with each table's row made one line, unless the table only lays out the page."""
    parts: list[str] = []
    spans: dict[int, int] = {}  # by column: the further rows that a cell above covers
    position, start = 0, None
    for tag in _ROW.finditer(html):
        is_a_row = tag[2].lower() == "tr"
        row = html[start : tag.start()] if start is not None and (is_a_row or tag[1]) else ""
        if line := row and _row_as_a_line(row, spans):
            parts += [html[position:start], line]
            position = tag.start()
        start = tag.end() if is_a_row and not tag[1] else None
        spans = spans if is_a_row else {}
    return "".join([*parts, html[position:]])


def _row_as_a_line(row: str, spans: dict[int, int]) -> str:
    """Joins a row's cells, or gives "" if it holds no data. Brings `spans` to the next row."""
    _, *parts = _CELL.split(row)
    contents = parts[1::2]
    is_long = any(len(_LINE.findall(content)) > _CELL_LINES for content in contents)
    if len(contents) + len(spans) < 2 or is_long or _NO_DATA.search(row):
        return ""
    cells: list[str] = []
    covered = set(spans)
    spans |= {column: rows - 1 for column, rows in spans.items()}
    for attributes, content in zip(parts[::2], contents, strict=True):
        while len(cells) in covered:
            cells.append("")
        spans[len(cells)] = _span("rowspan", attributes) - 1
        text = _TAG.sub(lambda tag: " " * (tag[2].lower() in _BREAKS), content)
        cells += [text.replace("&nbsp;", " ").strip(), *[""] * (_span("colspan", attributes) - 1)]
    for column in [column for column, rows in spans.items() if rows < 1]:
        del spans[column]
    return _CELL_END.join(cells) if any(cells) else ""


def _span(name: str, attributes: str) -> int:
    found = re.search(rf"(?i){name}\W{{1,4}}(\d\d?)", attributes)
    return max(int(found[1]), 1) if found else 1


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

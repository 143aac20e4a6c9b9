"""A letter or report as a list of blocks, from which both its text and its HTML are made.

A template writes paragraphs as plain text, and calls `heading`, `table` and the like for the
rest. Those return JSON behind a mark that no outside text can know.
"""

import os
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from itertools import groupby
from typing import Any, NamedTuple

import msgspec
from markupsafe import Markup

from robot.scoring.losses import Loss
from robot.text.outside import QUOTE_MARK

_MARK = f"\x00{os.urandom(8).hex()}"

Block = list[Any]  # its kind, then its content


class Document(NamedTuple):
    subject: str
    blocks: list[Block]


def _block(*block: object) -> str:
    return f"\n\n{_MARK}{msgspec.json.encode(block).decode()}\n\n"


def link(url: str) -> Block:
    """The block for a link, which must be to an address of our own.

    A club's older letter.html shows it as a paragraph.
    """
    return ["text", url, "link"]


def _cells(row: Iterable[object]) -> list[str]:
    return ["" if cell is None else str(cell) for cell in row]


def _table(head: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """The block for a table. A title in `head` that begins with ">" is over a column of numbers."""
    right = [title.startswith(">") for title in head]
    return _block("table", [t.lstrip(">") for t in head], [_cells(row) for row in rows], right)


def _paragraphs(text: str) -> str:
    """The blocks for a person's own text, with its paragraphs as they were written."""
    return "".join(_block("text", " ".join(part.split())) for part in text.split("\n\n"))


def _lost_lines(
    losses: list[Loss],
    why: list[str],
    public: bool,
    line: str,
    own: str,
    points: str,
    places: Iterable[int] | None = None,
) -> str:
    """The blocks for a report's lost lines: a bullet and its quotes for each.

    A loop in the template would double a report's time.
    """
    blocks: list[Block] = []
    for place in range(len(losses)) if places is None else places:
        loss, reason = losses[place], why[place]
        if loss.verdict != "not_in_category":
            earned = f" {points.format(loss.points)}" if loss.points else ""
            blocks.append(["bullet", f"{line} {loss.line}. {reason}{earned}"])
            text = loss.public_text if public else loss.text
            blocks += [["quote", [text], own]] if text else []
            blocks += [["quote", [loss.partner_text], loss.partner]] if loss.partner else []
    return _block("several", blocks)


def _in_runs(blocks: list[Block]) -> Iterator[Block]:
    """The blocks for a page, with each run of bullets and quotes as one block of HTML.

    A report has thousands of them.
    """
    for is_run, run in groupby(blocks, key=lambda block: block[0] in ("bullet", "quote")):
        own = list(run)
        yield from [["html", Markup("\n".join(map(_as_html, own)))]] if is_run else own


def _as_html(block: Block) -> str:
    if block[0] == "bullet":
        return f'<p class="bullet">{escape(block[1], False)}</p>'
    label = f"<b>{escape(block[2], False)}:</b> " if block[2] else ""
    return "".join(
        [f'<p class="line">{label}<code>{escape(x, False)}</code></p>' for x in block[1]]
    )


BLOCKS: dict[str, Any] = {
    "subject": lambda text: _block("subject", text),
    "heading": lambda text: _block("heading", text),
    "bullet": lambda text: _block("bullet", text),
    "link": lambda url: _block(*link(url)),
    "small": lambda text: _block("small", text),
    "quote": lambda text, label="": _block("quote", text.splitlines(), label),
    "paragraphs": _paragraphs,
    "facts": lambda *pairs: _block("facts", [_cells(pair) for pair in pairs if pair[1] != ""]),
    "table": _table,
    "as_worded": lambda blocks: _block("several", blocks),
    "blocks_of": lambda output: parse(str(output)).blocks,  # for a page to show a letter's part
    "in_runs": _in_runs,
    "lost_lines": _lost_lines,
}


def parse(output: str) -> Document:
    """Cuts what a template has rendered into its subject and its blocks."""
    subject, blocks = "", []
    for chunk in output.split("\n\n"):
        chunk = chunk.strip()
        if not chunk.startswith(_MARK):
            lines = [line.strip() for line in chunk.split("\n")]
            blocks += [["text", " ".join(filter(None, lines))]] if chunk else []
        elif (block := msgspec.json.decode(chunk[len(_MARK) :]))[0] == "subject":
            subject = block[1]
        elif block[0] == "several":
            blocks += block[1]
        else:
            blocks.append(block)
    return Document(subject, blocks)


def as_text(document: Document) -> str:
    lines: list[str] = []
    previous = ""
    for block in document.blocks:
        kind = block[0]
        if kind == "quote":
            start = f"  {QUOTE_MARK} {block[2]}: " if block[2] else f"  {QUOTE_MARK} "
            for line in block[1]:
                lines.append((start + line).rstrip())
        else:
            lines += [""] if lines and not kind == previous == "bullet" else ()
            lines += [f"* {block[1]}"] if kind == "bullet" else _lines(kind, block[1:])
        previous = kind
    return "\n".join(lines) + "\n"


def _lines(kind: str, content: list[Any]) -> Iterator[str]:
    if kind == "heading":
        yield from (content[0], "-" * min(len(content[0]), 72))
    elif kind == "facts":
        width = max((len(name) for name, _ in content[0]), default=0) + 1
        yield from (f"  {name + ':':<{width}} {value}" for name, value in content[0])
    elif kind == "table":
        head, rows, right = content
        widths = [max(map(len, column)) for column in zip(head, *rows, strict=True)]
        for row in (head, *rows):
            cells = zip(row, widths, right, strict=True)
            yield "  " + "  ".join(c.rjust(w) if r else c.ljust(w) for c, w, r in cells).rstrip()
    else:
        yield content[0]

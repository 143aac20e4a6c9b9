"""Cuts a cell into words, and finds which field of the exchange each word is."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise, product

from robot.formats.log.exchange import Field, Layout, plain

FULL_REPORTS = ("599", "59", "5NN")
_JOINED_REPORT = re.compile(r"[3-5][3-9N][\dN]{2,}.*")
_USUAL_REPORT = re.compile(r"[3-5][3-9N][1-9N]?")
_RUNS = re.compile(r"\d+|[^\W\d]+")


def words_of(cell: str, layout: Layout, phone: bool) -> list[str]:
    """The words of a cell. What was run together is taken apart, and "M 24" is one word."""
    words: list[str] = []
    cell = cell.upper()
    if any(field.kind == "locator" for field in layout.fields):
        cell = re.sub(r"\b([A-R]{2}) (\d\d) ([A-X]{2})\b", r"\1\2\3", cell)
    for word in re.split(r"[\s,;]+", cell)[:24]:
        last = words[-1] if words else ""
        if last and not _is_known(last, layout) and _is_known(last + word, layout):
            words[-1] += word
        elif word.strip("-"):
            words += _apart(word, layout, phone, is_first=not words)
    return words


def is_a_report(word: str) -> bool:
    return _USUAL_REPORT.fullmatch(word) is not None


def is_same(word: str, value: str) -> bool:
    """Whether a word is this value again, even if it is written 007 for 7 or 5NN for 599."""
    return plain(word) == plain(value) or (is_a_report(value) and word.replace("N", "9") == value)


def is_own_series(cells: Sequence[str]) -> bool:
    """Whether a column counts up or never changes, as what one station sends does."""
    return own_series(cells) > 0


def own_series(cells: Sequence[str]) -> int:
    """How like one station's sent values a column is: 2 if it counts up, 1 if it never changes."""
    rows, likeness = [cell.split() for cell in cells], 0
    for place in range(1, 1 + min(map(len, rows))) if len(rows) > 1 else ():
        words = [row[-place] for row in rows]
        numbers = [int(word) for word in words if word.isdecimal()]
        if 2 * sum(after - before == 1 for before, after in pairwise(numbers)) > len(rows) - 1:
            return 2
        likeness |= len(set(words)) == 1 and not _may_be_a_report(words[0], rows[0])
    return likeness


def fits(field: Field, word: str) -> bool:
    """Whether the word is a legal value of the field, or can be mended into one."""
    return bool(field.values[word] or field.mend(word))


def placed(
    words: Sequence[str], fields: Mapping[int, Field], known: Mapping[int, str]
) -> tuple[dict[int, str], list[str]]:
    """The word for each field that has one, and the words that are left over.

    `known` has what the logger has looked up, which tells a name from a state.
    """
    in_order = dict(zip(fields, words, strict=False))
    is_plain = len(words) == len(fields) and sum(f.kind == "text" for f in fields.values()) < 2
    if is_plain and all(fits(fields[index], word) for index, word in in_order.items()):
        return in_order, []
    found, left = dict[int, str](), list(words)
    for index, value in known.items():
        if index in fields and value in left and not value.isdigit():
            found[index] = left.pop(left.index(value))
    turns = _in_turn(fields, known, is_short=len(words) < len(fields))
    for is_exact, index in product((True, False), turns):
        if index not in found and (word := _first_fitting(fields[index], left, is_exact)):
            found[index] = left.pop(left.index(word))
    # What fits no field takes an empty place, so that the answer can name it.
    for index in sorted(fields.keys() - found.keys(), key=lambda n: (fields[n].optional, n)):
        if left and fields[index].kind != "report":
            found[index] = left.pop(0)
    return found, left


def _in_turn(fields: Mapping[int, Field], known: Mapping[int, str], is_short: bool) -> list[int]:
    """The order in which the fields choose their words.

    A text takes any word, so it comes last. Where words are short, so do the fields that can do
    without one.
    """

    def turn(index: int) -> tuple[int, ...]:
        field = fields[index]
        return field.kind == "text", is_short and field.optional, is_short and index in known, index

    return sorted(fields, key=turn)


def _first_fitting(field: Field, words: list[str], is_exact: bool) -> str:
    """The first word that is legal in the field, or else can be mended. A report must be first."""
    candidates = filter(is_a_report, words[:1]) if field.kind == "report" else words
    return next((w for w in candidates if (field.values[w] if is_exact else field.mend(w))), "")


def _may_be_a_report(word: str, row: list[str]) -> bool:
    return is_a_report(word) and (word == row[0] or word in ("59", "599"))


def _is_known(word: str, layout: Layout) -> bool:
    return any(field.values[word] for field in layout.fields if field.kind != "text")


def _apart(word: str, layout: Layout, phone: bool, is_first: bool) -> list[str]:
    """Takes apart words that were run together: 599001, 004/KG and 174M are two each."""
    has_report = is_first and layout.fields[0].kind == "report"
    has_serials = any(field.kind == "serial" for field in layout.fields)
    is_no_value = word[:2] == "59" and (len(word) > len("5900") or not has_serials)
    if (
        has_report
        and _JOINED_REPORT.fullmatch(word)
        and (is_no_value or not _is_known(word, layout))
    ):
        size = 2 if word[2] not in "9N" and phone else 3 if word[5:6].isdigit() or not phone else 2
        return [word[:size], *_apart(word[size:], layout, phone, is_first=False)]
    if any(fits(field, word) for field in layout.fields):
        return [word]
    runs = _RUNS.findall(word)
    cuts = ([*runs[:n], "".join(runs[n:])] for n in range(len(runs) - 1, 0, -1))
    for parts in (re.split("[/-]", word), *cuts):
        if all(any(field.values[part] for field in layout.fields) for part in parts):
            return parts
    return [word]

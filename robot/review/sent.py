"""What a converted log lacks of the sent exchange, and the entrant's words that complete it."""

import re
from collections.abc import Sequence
from itertools import pairwise

from robot.formats.cabrillo.completing import complete
from robot.formats.conversion.words import placed
from robot.formats.log.exchange import Field, Layout
from robot.formats.log.model import Log
from robot.formats.tables.headings import read_heading
from robot.review.subject import Subject
from robot.rules import categories
from robot.rules.contest import Contest
from robot.rules.stations import may_enter
from robot.scoring.model import Entry
from robot.terms import calls
from robot.text import fold

# In place of a value: the log has none, or has only the logger's counter, or that is right.
EMPTY, COUNTED, NUMBERS = "", "?", "#"
_FILLER = re.compile(
    r"LOGS?|DNEVNIK\w*|ADIF?|CABRILLO|EXCEL|TABELA|CONTEST|TAKMICENJ\w|CORRECT(ED|ION)|ISPRAV\w+"
    r"|NEW|NOVI|CAT(EGORY)?|KAT(EGORIJ\w)?|HELLO|ZDRAVO|POZDRAV|PLEASE|MOLIM|THANKS|HVALA|SORRY"
    r"|SENT|SEND|GAVE|WAS|THE|AND|FOR|FROM|MOJA?|SAM|SLAO|POSLAO|DAVAO|PREDAVAO|BIO|BILA"
    r"|EXCHANGE|RAZMENA|MEMBER|CLANSKI|NUMBER|BROJ|LO[CK]ATOR|QTH|599?|5NN"
)
# These may be a county or a state too.
_SHORT_FILLER = re.compile(r"I|IS|MY|IT|JE|DE|ZA|OD|HI|CQ|ITU|73")
_SAYS_NUMBERS = re.compile(r"\W*(0*1|SERIALS?( NUMBERS?)?|NUMBERS|(REDN[IE] )?BROJEV[IE])\W*")


def lacking(contest: Contest, entry: Entry) -> dict[str, str]:
    """The fields that its entrant must be asked for, each `EMPTY` or `COUNTED`."""
    if not entry.log.doubted or entry.checklog:
        return {}
    log, layout, found = entry.log, contest.layout(), {}
    for index in log.open_fields(layout):
        field, is_empty = layout.fields[index], not any(qso.sent[index] for qso in log.qsos)
        if (is_empty and not field.optional) or _must_send_listed(contest, entry, index):
            found[field.name] = EMPTY if is_empty else COUNTED
    return found


def lacks_its_serials(contest: Contest, entry: Entry) -> bool:
    """Then no answer can complete the log."""
    index = contest.field_of("serial")
    if index is None or contest.field_names[index] not in entry.lacks:
        return False
    return not may_send_listed(contest, entry, index)


def may_send_listed(contest: Contest, entry: Entry, index: int) -> bool:
    """Otherwise its call or its category shows that it has sent serial numbers."""
    category, name = contest.categories.get(entry.category), contest.field_names[index]
    is_closed = category is not None and any(name in who.sent_values for who in category.closed_to)
    return not is_closed and contest.sends_listed(index, entry.log.call) is not False


def completed_by(contest: Contest, log: Log, subject: Subject) -> Subject:
    """Takes the values that the subject gives into the log. Returns the rest of the subject."""
    if not log.doubted:
        return subject
    layout, words = contest.layout(), [*subject.words.split(), *subject.calls]
    year = str(contest.start.year)
    said = values_in(contest, log, [word for word in words if word != year])
    if not said:
        return subject
    complete(log, layout, said)
    fields = [layout.fields[contest.field_index(name)] for name in said]

    def rest(own: Sequence[str]) -> list[str]:
        left = [word for word in own if not any(_is_label(word, layout, f) for f in fields)]
        for field in fields:
            places = [n for n, word in enumerate(left) if _value(field, word) == said[field.name]]
            left = [word for n, word in enumerate(left) if n not in places[-1:]]
        return left

    return subject._replace(
        calls=rest(subject.calls),
        words=" ".join(rest(subject.words.split())),
        beside=" ".join(rest(subject.beside.split())),
    )


def values_in(
    contest: Contest, log: Log, typed: Sequence[str], asked: bool = False
) -> dict[str, str]:
    """The doubted sent values that a few words give, by the fields' names.

    `asked` says that they answer our question, so that no other meaning goes first.
    """
    layout = contest.layout()
    doubted = {
        n: layout.fields[n] for n in sorted(log.doubted) if layout.fields[n].kind != "report"
    }
    wanted = {n: field for n, field in doubted.items() if n in log.open_fields(layout)}
    words = [w.upper() for w in typed if calls.station(calls.spell(w)) != calls.station(log.call)]
    said = _labelled(words, layout, doubted) | _unmistakable(words, doubted)
    fields = {n: field for n, field in wanted.items() if n not in said}
    words = [
        word
        for word in words
        if not any(_value(doubted[n], word) == value for n, value in said.items())
        if not any(_is_label(word, layout, field) for field in doubted.values())
        if not _FILLER.fullmatch(fold(word)) and not calls.is_call(calls.spell(word))
    ]
    said |= _bare(contest, words, fields or ({} if said or not asked else doubted), asked)
    return {layout.fields[index].name: value for index, value in said.items()}


def has_other_words(contest: Contest, typed: Sequence[str], said: dict[str, str]) -> bool:
    """Whether the values stand in a sentence that may be about something else."""
    layout = contest.layout()
    fields = [layout.fields[contest.field_index(name)] for name in said]
    return any(
        not any(_value(f, word) or _is_label(word, layout, f) for f in fields)
        and not (_FILLER.fullmatch(fold(word)) or _SHORT_FILLER.fullmatch(fold(word)))
        for word in typed
    )


def says_numbers(line: str) -> bool:
    return _SAYS_NUMBERS.fullmatch(fold(line)) is not None


def _must_send_listed(contest: Contest, entry: Entry, index: int) -> bool:
    log, category = entry.log, contest.categories.get(entry.category)
    field = contest.rules.exchange[index]
    if (field.type == "serial" and not field.values) or not may_send_listed(contest, entry, index):
        return False
    lists = (rule.calls for rule in contest.rules.listed if rule.field == field.name)
    is_on_a_list = any(entry.station in contest.stations(own) for own in lists)
    is_its_ticket = category is not None and not may_enter(contest, category, log)
    return bool(contest.sends_listed(index, log.call)) or is_on_a_list or is_its_ticket


def _value(field: Field, word: str) -> str:
    """No one number can stand for a whole log's serial numbers."""
    word = word.upper()
    value = field.values[word] or ("" if word.isascii() else field.mend(word)) or ""
    return "" if field.kind == "serial" and value.isdecimal() else value


def _is_label(word: str, layout: Layout, field: Field) -> bool:
    column = read_heading(word, layout)
    is_named = column.field >= 0 and layout.fields[column.field] is field and len(word) > 2
    return is_named or fold(word) == fold(field.name).replace("_", " ").split()[-1]


def _labelled(words: list[str], layout: Layout, fields: dict[int, Field]) -> dict[int, str]:
    """As in "zone 15" or "moja zona je 15"."""
    words = [word for word in words if fold(word) not in ("IS", "JE", "WAS")]
    return {
        index: value
        for label, word in pairwise(words)
        for index, field in fields.items()
        if _is_label(label, layout, field) and (value := _value(field, word))
    }


def _unmistakable(words: list[str], fields: dict[int, Field]) -> dict[int, str]:
    """A value with both letters and figures, such as KN04LP or M24, is one wherever it stands."""
    mixed = [w for w in words if re.search(r"\d", w) and not w.isdecimal()]
    found = {
        index: {value for word in mixed if (value := _value(field, word))}
        for index, field in fields.items()
        if field.kind != "text"
    }
    return {index: values.pop() for index, values in found.items() if len(values) == 1}


def _bare(
    contest: Contest, words: list[str], fields: dict[int, Field], asked: bool
) -> dict[int, str]:
    """Values count without a label only where nothing but the category stands beside them."""
    longer = [word for word in words if not _SHORT_FILLER.fullmatch(fold(word))]
    for own in (longer, words if asked and words != ["73"] else []):
        for size in range(min(len(fields), len(own)), 0, -1):
            for values, rest in ((own[-size:], own[:-size]), (own[:size], own[size:])):
                found, left = placed(values, fields, {})
                said = {index: _value(fields[index], word) for index, word in found.items()}
                if all(said.values()) and not left and _are_apart(contest, values, rest, asked):
                    return said
    return {}


def _are_apart(contest: Contest, values: list[str], rest: list[str], asked: bool) -> bool:
    """Whether the rest is just a category, and the values are no part of that."""
    if rest and not categories.is_only_category(contest, " ".join(rest)):
        return False
    terms = [word for word in values if categories.is_term(contest, word)]
    if not terms or (asked and not rest):
        return True
    named = categories.named_categories(contest, " ".join(rest))
    is_whole = len(named) == 1 and not set(terms) & set(named[0].split())
    return is_whole and all(word.isdecimal() for word in terms)

"""Reads ADIF, as ADI text and as ADX. The page on log formats says why no library does."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice

from robot.formats import limits
from robot.formats.adif.fields import Fields, record_of, sources_in
from robot.formats.contest_profile import ContestProfile
from robot.formats.conversion.convert import Draft
from robot.formats.conversion.far_qsos import SPARED, Sieve
from robot.formats.files.text import Text
from robot.formats.log.model import NotALog

_TAG = re.compile(r"<\s*(\w{1,60})\s*(?::\s*(\d{1,7})\s*(?::\s*\w?)?)?>")
_ADI = re.compile(r"(?i)<call:\d+")
_ADX = re.compile(r"(?i)<ADX[\s>]")
_ADI_END, _ADX_END = re.compile(r"(?i)<\s*EOR\s*>"), re.compile("</RECORD>")
_ADI_DAY = re.compile(r"(?i)<QSO_DATE:\d+(?::\w)?>([^<\s]*)")
_ADX_DAY = re.compile(r"<QSO_DATE>([^<]*)<")


def is_adif(text: str) -> bool:
    return "<" in text and bool(_ADI.search(text) or _ADX.search(text[:2000]))


def read_adif(text: Text, profile: ContestProfile) -> Draft:
    sieve = Sieve(profile)
    if _ADI.search(text.head):
        parts = _sifted(text.split(_ADI_END), _day_in_adi, sieve)
        found: Iterable[Fields] = chain.from_iterable(map(_adi, parts))
    else:
        found = _adx(_sifted(text.split(_ADX_END), _day_in_adx, sieve))
    records = list(map(record_of, found))
    return Draft("adif", records, sources_in(records, profile), True, sieve.dropped)


def _sifted(parts: Iterable[str], day_in: Callable[[str], str], sieve: Sieve) -> list[str]:
    """The text of each record that is worth reading."""
    most = limits.QSO_LINES + SPARED + 1
    kept = list(islice((part for part in parts if not sieve.drops(day_in(part))), most + 1))
    if len(kept) > most:
        raise NotALog("too_many_lines", limit=limits.QSO_LINES)
    return kept


def _day_in_adi(part: str) -> str:
    """The date in a record's text, or "" unless it has just one.

    It has two where an <EOR> was lost.
    """
    days = _ADI_DAY.findall(part)
    return days[0] if len(days) == 1 else ""


def _day_in_adx(part: str) -> str:
    """The date in a record's XML, or "" if the file would not stay whole without this part."""
    is_a_record = part.lstrip().startswith("<RECORD>") and "</ADX>" not in part
    found = _ADX_DAY.search(part) if is_a_record else None
    return found[1] if found else ""


def _adi(text: str) -> Iterator[Fields]:
    """The fields of each QSO in ADI text.

    A value ends at the next tag, whatever its stated length: loggers count bytes or letters, and
    people edit by hand.
    """
    fields: Fields = {}
    tags = (tag for tag in _TAG.finditer(text + "<EOR>") if tag[2] or _is_an_end(tag[1]))
    last = None
    for tag in tags:
        if last and last[2]:
            value = text[last.end() : tag.start()]
            size, name = int(last[2]), last[1].upper()
            # After the value there may be a comment.
            whole = value[:size] if not value[size : size + 1].strip() else value.split("\n")[0]
            fields.setdefault(name, whole.partition("//")[0].strip()[:200])
        last = tag
        if not tag[2]:
            if tag[1].upper() == "EOR" and ("CALL" in fields or "QSO_DATE" in fields):
                yield fields
            fields = {}
        elif tag[1].upper() == "CALL" and "CALL" in fields and "QSO_DATE" in fields:
            yield fields  # its <EOR> was lost
            fields = {}


def _is_an_end(name: str) -> bool:
    return name.upper() in ("EOR", "EOH")


class _AdxFile:
    """The parts of an ADX text, put together again as the parser reads them."""

    def __init__(self, parts: list[str]) -> None:
        rest = (_ADX_END.pattern + part for part in parts[1:])
        self._pieces = chain([parts[0].lstrip()], rest)

    def read(self, size: int = -1, /) -> str:
        return next(self._pieces, "")


def _adx(parts: list[str]) -> Iterator[Fields]:
    from defusedxml.ElementTree import ParseError, iterparse

    try:
        for _, element in iterparse(_AdxFile(parts), forbid_dtd=True):
            if element.tag.rpartition("}")[2].upper() == "RECORD":
                yield {
                    _name_in_adx(part.tag, part.attrib): value[:200]
                    for part in element
                    if (value := (part.text or "").strip())
                }
                element.clear()
    except (ParseError, ValueError):
        raise NotALog("broken_file") from None


def _name_in_adx(tag: str, attributes: dict[str, str]) -> str:
    name = tag.rpartition("}")[2]
    if name.upper() == "APP":
        name = f"APP_{attributes.get('PROGRAMID')}_{attributes.get('FIELDNAME')}"
    return name.upper().removesuffix("_INTL")

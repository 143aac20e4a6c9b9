"""ADIF, as ADI text and as ADX. docs/formats.md says why no library reads it for us."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice

from robot.formats import limits
from robot.formats.conversion.records import Record, as_cabrillo, exchange, of_the_contest
from robot.formats.conversion.sieve import SPARED, Sieve
from robot.formats.files.text import Text
from robot.formats.frame import Frame
from robot.formats.log.exchange import Field, Layout, plain
from robot.formats.log.model import Made, NotALog
from robot.terms.channel import read_frequency, read_mode

Fields = dict[str, str]

_TAG = re.compile(r"<\s*(\w{1,60})\s*(?::\s*(\d{1,7})\s*(?::\s*\w?)?)?>")
_ADI = re.compile(r"(?i)<call:\d+")
_ADX = re.compile(r"(?i)<ADX[\s>]")
_ADI_END, _ADX_END = re.compile(r"(?i)<\s*EOR\s*>"), re.compile("</RECORD>")
_ADI_DAY = re.compile(r"(?i)<QSO_DATE:\d+(?::\w)?>([^<\s]*)")
_ADX_DAY = re.compile(r"<QSO_DATE>([^<]*)<")
# Where loggers keep a value that is in neither STX nor SRX. A word in the field's name chooses.
_USUAL = {
    "itu": ("MY_ITU_ZONE", "ITUZ"),
    "zon": ("MY_CQ_ZONE", "CQZ"),
    "name|ime": ("MY_NAME", "NAME"),
    "age|godin": ("", "AGE"),
    "power|snaga": ("TX_PWR", "RX_PWR"),
    "iota": ("MY_IOTA", "IOTA"),
    "class": ("", "CLASS"),
}
_PLACES = (
    "MY_STATE MY_CNTY MY_ARRL_SECT MY_DARC_DOK MY_SIG_INFO MY_CITY",
    "APP_N1MM_EXCHANGE1 STATE CNTY ARRL_SECT DARC_DOK SIG_INFO REGION QTH",
)
_HEADER = {"NAME": "MY_NAME", "GRID-LOCATOR": "MY_GRIDSQUARE", "CATEGORY-POWER": "TX_PWR"}
_SENT, _RECEIVED = 0, 1


def is_adif(text: str) -> bool:
    return "<" in text and bool(_ADI.search(text) or _ADX.search(text[:2000]))


def from_adif(text: Text, frame: Frame) -> Made:
    sieve = Sieve(frame)
    if _ADI.search(text.head):
        parts = _sifted(text.split(_ADI_END), _day_in_adi, sieve)
        found: Iterable[Fields] = chain.from_iterable(map(_adi, parts))
    else:
        found = _adx(_sifted(text.split(_ADX_END), _day_in_adx, sieve))
    records = [_record(fields, frame.layout) for fields in found]
    taken, nearby = of_the_contest(records, frame)
    count = len(records) + sieve.dropped
    if count and not taken:
        raise NotALog("no_contest_qsos", count=count)
    return Made(as_cabrillo(taken, {}, frame), "adif", count - len(taken), nearby)


def _sifted(parts: Iterable[str], day_in: Callable[[str], str], sieve: Sieve) -> list[str]:
    """The text of each record that is worth reading."""
    most = limits.QSO_LINES + SPARED + 1
    kept = list(islice((part for part in parts if not sieve.drops(day_in(part))), most + 1))
    if len(kept) > most:
        raise NotALog("too_many_lines", limit=limits.QSO_LINES)
    return kept


def _day_in_adi(part: str) -> str:
    """Empty unless there is just one, as there is not where an <EOR> was lost."""
    days = _ADI_DAY.findall(part)
    return days[0] if len(days) == 1 else ""


def _day_in_adx(part: str) -> str:
    """Empty unless the XML stays whole without this part."""
    is_a_record = part.lstrip().startswith("<RECORD>") and "</ADX>" not in part
    found = _ADX_DAY.search(part) if is_a_record else None
    return found[1] if found else ""


def _adi(text: str) -> Iterator[Fields]:
    """A value ends at the next tag: loggers count bytes or letters, and people edit by hand."""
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
                    part.tag.rpartition("}")[2].upper().removesuffix("_INTL"): value[:200]
                    for part in element
                    if (value := (part.text or "").strip())
                }
                element.clear()
    except (ParseError, ValueError):
        raise NotALog("broken_file") from None


def _record(fields: Fields, layout: Layout | None) -> Record:
    def first(*names: str) -> str:
        return next(filter(None, map(fields.get, names)), "")

    frequency = first("FREQ").replace(",", ".")
    in_mhz = re.fullmatch(r"\d{1,3}(\.\d*)?", frequency)
    named = read_frequency(f"{float(frequency):.6f}MHZ" if in_mhz else frequency) or (0, "")
    modes = (first("SUBMODE"), first("MODE"))
    return Record(
        first("QSO_DATE", "QSO_DATE_OFF"),
        first("TIME_ON", "TIME_OFF"),
        str(named[0] or named[1]) if named[1] else first("BAND", "FREQ"),
        next(filter(read_mode, modes), "DIGI" if any(modes) else ""),
        first("CALL"),
        _side(fields, layout, _SENT),
        _side(fields, layout, _RECEIVED),
        first("STATION_CALLSIGN", "OPERATOR", "OWNER_CALLSIGN"),
        first("CONTEST_ID").upper(),
        {tag: fields[name] for tag, name in _HEADER.items() if name in fields},
    )


def _side(fields: Fields, layout: Layout | None, side: int) -> list[str]:
    report, number, string = (
        fields.get(name, "")
        for name in (("RST_SENT", "STX", "STX_STRING"), ("RST_RCVD", "SRX", "SRX_STRING"))[side]
    )
    report, _, after_report = report.partition(" ")
    number = number.zfill(3) if number.isdigit() else number
    number = number if number.strip("0") else ""
    words = f"{after_report} {string}".upper().split()
    words = [part for word in words for part in _apart(word, number)]
    if layout is None:
        return list(dict.fromkeys(filter(None, (report, number, *words))))
    kinds = [field.kind for field in layout.fields]
    given = {kinds.index("report"): report} if report and "report" in kinds else {}
    if number and not _stands_in(words, number, layout):
        words.insert(len(words) > 0 and words[0] == report, number)
    spare = {n: _spare(fields, field, side) for n, field in enumerate(layout.fields)}
    return exchange(layout, given, " ".join(words), spare)


def _apart(word: str, number: str) -> tuple[str, ...]:
    """The string may have the number again, joined to what follows: 004/KG."""
    found = re.fullmatch(r"(\d+)[/-]?([A-Z].*)", word)
    return found.groups() if found and plain(found[1]) == plain(number) else (word,)


def _stands_in(words: list[str], number: str, layout: Layout) -> bool:
    """Whether the string makes STX or SRX needless: it repeats it, or has M12 in its place."""
    numeric = [field for field in layout.fields if field.kind in ("serial", "number")]
    instead = any(f.values[word] and not word.isdigit() for f in numeric for word in words)
    return not numeric or instead or plain(number) in map(plain, words)


def _spare(fields: Fields, field: Field, side: int) -> list[str]:
    if field.kind in ("locator", "square"):
        locator = fields.get(("MY_GRIDSQUARE", "GRIDSQUARE")[side], "")
        return [locator[: 6 if field.kind == "locator" else 4]]
    usual = [names[side] for word, names in _USUAL.items() if re.search(word, field.name.lower())]
    places = _PLACES[side].split() if field.kind in ("code", "text") or field.forms else []
    return [fields[name].split()[0] for name in (usual or places) if fields.get(name)]

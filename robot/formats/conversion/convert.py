"""The steps from the records of ADIF or a table to the log that is scored."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from robot.formats.contest_profile import ContestProfile, NamedCalls
from robot.formats.conversion import logbook
from robot.formats.conversion.cabrillo import Line, as_cabrillo
from robot.formats.conversion.offers import Values
from robot.formats.conversion.records import Record, Source, band_of, channel_of
from robot.formats.conversion.sources import Choice, fill_with_the_usual, sources_of
from robot.formats.log.exchange import Field, Layout, as_written, plain
from robot.formats.log.model import Conversion, Doubt, NotALog, Origin, Problem, Provenance
from robot.formats.log.sent import UNKNOWN, doubt_tags
from robot.terms import calls

_MOST_IDS = 5


@dataclass
class Draft:
    """What the reader of ADIF or of a table has found in a file, before it is converted."""

    origin: Origin
    records: list[Record]
    sources: list[Source]  # the likeliest first
    is_a_logbook: bool  # it may have QSOs that are not the contest's
    dropped: int = 0  # QSOs far from the contest, which are not among the records
    header: dict[str, str] = field(default_factory=dict)
    likely_call: str = ""  # one that stands in a title, with nothing to say whose it is
    is_guessed: bool = False  # its columns have no headings
    remarks: list[Problem] = field(default_factory=list)

    @property
    def count(self) -> int:
        """How many QSOs the file has."""
        return len(self.records) + self.dropped


class _Exchanges(NamedTuple):
    """The QSO lines of a log, and what is known of each field of their exchanges."""

    lines: list[Line]
    doubts: dict[int, Doubt]  # of the sent fields
    sent_from: dict[int, list[Source]]
    received_from: dict[int, list[Source]]


def convert(draft: Draft, profile: ContestProfile, named: NamedCalls) -> Conversion:
    """Picks the station's QSOs of the contest out of a draft, and writes them as Cabrillo."""
    sure = logbook.surely_of_the_contest(draft.records, profile)
    own_call, in_rows, remarks = _whose(draft, sure, named)
    sure = [record for record in sure if logbook.is_of_the_station(record, in_rows)]
    name, sure, received = _the_contests_own(sure, draft.sources, profile)
    of_the_contest = _pick(draft, profile, name, received)
    left_out = draft.count - len(of_the_contest.records)
    records, about_others = logbook.of_the_station(of_the_contest.records, in_rows)
    remarks += [*of_the_contest.remarks, *about_others, *draft.remarks]
    remarks += _about_the_records(records, profile)
    header = draft.header | {"CALLSIGN": own_call}
    if not (profile.layout and received):
        lines = [_as_it_stands(record, draft.sources) for record in records]
        return Conversion(as_cabrillo(lines, header, profile), draft.origin, left_out, remarks)
    sent = Choice("sent", draft.sources, sure, profile, own_call)
    exchanges = _exchanges(records, sent, received, profile.layout)
    doubts = exchanges.doubts
    if draft.is_guessed:
        doubts = {
            index: doubts.get(index, "presumed") for index in range(len(profile.layout.fields))
        }
        remarks.append(Problem("no_headings", "warning"))
    text = as_cabrillo(exchanges.lines, header | doubt_tags(doubts, profile.layout), profile)
    remarks += _about_the_guesses(exchanges.received_from, records, profile.layout)
    return Conversion(text, draft.origin, left_out, remarks, _provenance(exchanges))


def _pick(
    draft: Draft, profile: ContestProfile, name: str, received: Choice | None
) -> logbook.Taken:
    """The records that are the contest's. Raises `NotALog` for a logbook that has none."""
    if not draft.is_a_logbook:
        return logbook.Taken(draft.records, [])
    has_exchange = received.is_whole if received else lambda record: False
    taken = logbook.of_the_contest(draft.records, profile, name, has_exchange)
    if draft.count and not taken.records:
        raise NotALog("no_contest_qsos", count=draft.count)
    return taken


def _exchanges(records: list[Record], sent: Choice, received: Choice, layout: Layout) -> _Exchanges:
    """Reads both exchanges of each record, and marks what the file lacks of the sent one."""
    ours, theirs = list(map(sent.of, records)), list(map(received.of, records))
    fill_with_the_usual(ours, layout)
    sent_from, received_from = sources_of(ours), sources_of(theirs)
    doubts = _doubts(ours, sent_from, layout)
    _mark_the_unknown(ours, doubts.keys() - sent_from, layout)
    lines = [
        Line(record, _words(own, layout), _words(other, layout))
        for record, own, other in zip(records, ours, theirs, strict=True)
    ]
    return _Exchanges(lines, doubts, sent_from, received_from)


def _provenance(exchanges: _Exchanges) -> list[Provenance]:
    return [
        Provenance(sources[0].side, index, [source.name for source in sources])
        for side in (exchanges.sent_from, exchanges.received_from)
        for index, sources in side.items()
    ]


def _whose(
    draft: Draft, records: list[Record], named: NamedCalls
) -> tuple[str, str, list[Problem]]:
    """Whose log it is: its call, the own call that its records have, and remarks on those."""
    if titled := draft.header.get("CALLSIGN", ""):
        in_rows, _ = logbook.own_call_of(records, NamedCalls((titled,)))
        calls_named = {"header": titled, "lines": in_rows, "call": titled}
        differs = in_rows and calls.station(in_rows) != calls.station(titled)
        return (
            titled,
            in_rows,
            [Problem("own_call_differs", "warning", args=calls_named)] if differs else [],
        )
    in_rows, remarks = logbook.own_call_of(records, named)
    if not in_rows and (likely := _likely_call(draft.likely_call, named)):
        return likely, "", [Problem("call_from_title", "note", args={"call": likely})]
    return in_rows, in_rows, remarks


def _likely_call(in_title: str, named: NamedCalls) -> str:
    """The call in the title, unless the mail's subject names another.

    The title's may then be that of a club or of a greeting.
    """
    said = map(calls.station, named.in_subject)
    is_named = any(calls.edits(call, calls.station(in_title)) < 2 for call in said)
    return in_title if is_named or not named.in_subject else ""


def _the_contests_own(
    records: list[Record], sources: list[Source], profile: ContestProfile
) -> tuple[str, list[Record], Choice | None]:
    """The logger's name for this contest, the records under it, and how they are read.

    Of several names, it is the one under which most QSOs have this contest's exchange.
    """
    if not profile.layout:
        return "", records, None
    names = [name for name, _ in Counter(r.contest for r in records).most_common(_MOST_IDS) if name]
    rivals = []
    for name in names or [""]:
        own = [record for record in records if record.contest in ("", name)]
        rivals.append((name, own, Choice("received", sources, own, profile, "")))
    name, own, choice = max(rivals, key=lambda rival: sum(map(rival[2].is_whole, rival[1])))
    if len(rivals) > 1:  # the others may be the same contest, with values that this part lacks
        by_name = {other: choice for other, _, choice in rivals}
        own = [
            record
            for record in records
            if record.contest in ("", name) or by_name.get(record.contest, choice).is_whole(record)
        ]
        choice = Choice("received", sources, own, profile, "")
    return name, own, choice


def _doubts(rows: list[Values], used: dict[int, list[Source]], layout: Layout) -> dict[int, Doubt]:
    """The sent fields that the file lacks, or for which we rely on more than the entrant's word."""
    found = dict[int, Doubt]()
    is_unclear = 2 * sum(bool(row.extra or _has_odd_words(row, layout)) for row in rows) > len(rows)
    for index, own in enumerate(layout.fields):
        doubts = [source.doubt for source in used.get(index, []) if source.doubt]
        if doubts:
            found[index] = "inferred" if "inferred" in doubts else "presumed"
        elif rows and index not in used and _can_be_asked_for(own) and not is_unclear:
            found[index] = "presumed"
    return found


def _can_be_asked_for(own: Field) -> bool:
    """Whether the entrant can give the field in one word, unlike reports or serial numbers."""
    return own.kind != "report" and (own.kind != "serial" or own.has_two_sorts)


def _has_odd_words(row: Values, layout: Layout) -> bool:
    fields = layout.fields
    return any(not fields[n].mend(word) for n, word in row.words.items())


def _mark_the_unknown(rows: list[Values], lacking: set[int], layout: Layout) -> None:
    for index in lacking:
        for row in rows if not layout.fields[index].optional else ():
            row.words[index] = UNKNOWN


def _words(row: Values, layout: Layout) -> list[str]:
    def written(index: int, word: str) -> str:
        is_serial = layout.fields[index].kind == "serial" and word.isdecimal()
        return as_written("serial", plain(word), "") if is_serial else word

    return [*(written(index, row.words[index]) for index in sorted(row.words)), *row.extra]


def _as_it_stands(record: Record, sources: list[Source]) -> Line:
    """A record's line when no contest is known: what was copied or given, each word once."""
    sides: dict[str, dict[str, str]] = defaultdict(dict)
    for source in sources:
        cell = record.cells.get(source.name, "") if source.holds not in ("remark", "lookup") else ""
        for word in cell.upper().split():
            word = word.zfill(3) if source.holds == "number" and word.isdecimal() else word
            if word.strip("0"):
                sides[source.side].setdefault(
                    source.name + word if source.is_headed else plain(word), word
                )
    return Line(record, list(sides["sent"].values()), list(sides["received"].values()))


def _about_the_records(records: list[Record], profile: ContestProfile) -> Iterator[Problem]:
    if count := sum(not record.is_claimed for record in records):
        yield Problem("not_claimed", "note", args={"count": count})
    bands = ((band_of(r.frequency), band_of(r.band), r) for r in records)
    conflicts = Counter(
        (by_frequency, named, band_of(channel_of(record, profile)))
        for by_frequency, named, record in bands
        if by_frequency and named and by_frequency != named
    )
    for (by_frequency, named, taken), count in conflicts.most_common(3):
        said = {"frequency": by_frequency, "band": named, "taken": taken, "count": count}
        yield Problem("band_conflict", "warning", args=said)


def _about_the_guesses(
    used: dict[int, list[Source]], records: list[Record], layout: Layout
) -> Iterator[Problem]:
    for index, sources in used.items():
        for source in sources:
            # Where only the square is sent, a whole locator was not copied.
            cells = (record.cells.get(source.name, "") for record in records)
            is_a_square = source.holds == "lookup" and layout.fields[index].kind == "square"
            if source.is_a_guess or (is_a_square and any(len(cell) > 4 for cell in cells)):
                said = {"field": layout.fields[index].name, "source": source.name}
                yield Problem("source_guessed", "warning", args=said)

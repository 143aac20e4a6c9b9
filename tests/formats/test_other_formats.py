"""ADIF, tables and documents."""

import random
import tracemalloc
from contextlib import suppress
from datetime import date, datetime
from datetime import time as clock

import msgspec
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from robot.demo.simulate import log_text, plant_error, simulate
from robot.formats.log.exchange import Field, Layout
from robot.formats.log.model import Conversion, NotALog
from robot.formats.tables.headings import read_heading
from robot.publish.blank import blank_table
from robot.publish.words import Words
from robot.review.identify import identify
from robot.review.subject import read_subject
from robot.rules.loader import load_contest
from robot.scoring.adjudicate import adjudicate
from robot.terms.dates import moment
from tests.harness import writers
from tests.harness.logs import cabrillo, check, contest, contests_of_one_file, edi, variant
from tests.harness.writers import adi, adx, csv, docx, ods, odt, rtf, xls, xlsx

SCWC, BEOGRAD, VHF = "scwc-2013-1", "beogradski-pobednik-2018", "smederevo-75-2025"
WANTED = [
    ("17:01", "DL2BBB", ("59", "1"), ("59", "4")),
    ("17:10", "OK3CCC", ("59", "2"), ("57", "M7")),
]
FIRST = {"CALL": "DL2BBB", "QSO_DATE": "20130315", "TIME_ON": "170159", "FREQ": "3.520"}
FIRST |= {"MODE": "CW", "RST_SENT": "599", "RST_RCVD": "599", "STX": "1", "SRX": "4"}
FIRST |= {"STATION_CALLSIGN": "DL1AAA"}
SECOND = FIRST | {"CALL": "OK3CCC", "TIME_ON": "1710", "STX": "2", "SRX": "7"}
SECOND |= {"SRX_STRING": "M07", "RST_RCVD": "579"}
HEAD = ["Date", "UTC", "kHz", "Mode", "Call", "RST sent", "Nr sent", "RST rcvd", "Nr rcvd"]
ROWS = [
    ["2013-03-15", "1701", "3520", "CW", "DL2BBB", "599", "001", "599", "004"],
    ["2013-03-15", "1710", "3520", "CW", "OK3CCC", "599", "002", "579", "M07"],
]


def answer(data, name=SCWC, subject="DL1AAA NM", file="log"):
    (found,) = check(file, data, contest(name), subject)
    return found


def qsos(found):
    assert found.entry, found.reason
    return [(f"{moment(q.minute):%H:%M}", q.call, q.sent, q.received) for q in found.entry.log.qsos]


def assert_read(data):
    found = answer(data)
    assert (found.outcome, found.call, qsos(found)) == ("accepted", "DL1AAA", WANTED)
    said = {problem.code for problem in found.problems}
    assert said - {"call_from_subject", "sources"} == {"converted"}
    assert qsos(answer(found.entry.log.source)) == WANTED
    assert b"N0CALL" not in found.entry.log.source


@pytest.mark.parametrize(
    "data",
    [
        adi(FIRST, SECOND),
        adx(FIRST, SECOND),
        adi(FIRST, SECOND, head="").lower(),
        adi(FIRST, SECOND).removesuffix(b"<EOR>\n"),
        adi(FIRST, SECOND).replace(b"<CALL:6>", b"<CALL:5>"),
        adi(FIRST, SECOND).replace(b"<CALL:6>", b"<CALL:7:S>"),
        adi({"NAME": "Đorđe Šešić"} | FIRST, {"COMMENT": "a <b> c"} | SECOND).replace(b" <", b"<"),
        adi(FIRST, SECOND).decode().encode("utf-16"),
        adi(FIRST | {"STATION_CALLSIGN": ""}, SECOND | {"STATION_CALLSIGN": "", "SRX": "0"}),
        adi(
            FIRST | {"FREQ": "", "BAND": "80M", "SRX_STRING": "599 004"}, SECOND | {"FREQ": "3,52"}
        ),
        adi(FIRST | {"SRX": "", "RST_RCVD": "599 004", "STX_STRING": "001"}, SECOND),
    ],
    ids=range(11),
)
def test_adif_as_loggers_and_people_write_it(data):
    assert_read(data)


def test_adif_has_the_exchange_in_its_usual_fields():
    record = FIRST | {"QSO_DATE": "20181026", "STATE": "KG", "MY_STATE": "NS", "QTH": "Kragujevac"}
    assert qsos(answer(adi(record), BEOGRAD))[0][2:] == (("59", "1", "NS"), ("59", "4", "KG"))
    record = FIRST | {"QSO_DATE": "20181026", "STX_STRING": "001NS", "SRX_STRING": "004/KG"}
    assert qsos(answer(adi(record), BEOGRAD))[0][2:] == (("59", "1", "NS"), ("59", "4", "KG"))


def test_of_a_logbook_only_the_contest_is_taken_or_shown():
    private = [
        FIRST | {"CALL": "G1SECRET", "QSO_DATE": "20130314"},
        FIRST | {"CALL": "G2SECRET", "TIME_ON": "2130"},
        FIRST | {"CALL": "G3SECRET", "FREQ": "14.025"},
        FIRST | {"CALL": "G4SECRET", "TIME_ON": "1903", "STX": "", "SRX": ""},
        FIRST | {"CALL": "G5SECRET", "MODE": "FT8", "SRX": ""},
    ]
    a_minute_late = FIRST | {"CALL": "S51DDD", "TIME_ON": "1900"}
    found = answer(adi(*private[:2], FIRST, SECOND, *private[2:], a_minute_late))
    assert [qso[1] for qso in qsos(found)] == ["DL2BBB", "OK3CCC", "S51DDD"]
    assert [p.args["count"] for p in found.problems if p.code == "left_out"] == [5]
    assert "left_out_nearby" in [problem.code for problem in found.problems]
    assert "SECRET" not in f"{found.entry.log.source} {found.problems}"
    assert answer(adi(*private[:2])).reason == "no_contest_qsos"


def stored(row):
    """As a spreadsheet stores what was typed."""
    hour, minute = int(row[1][:2]), int(row[1][2:])
    rest = [int(cell) if cell.isdigit() else cell for cell in row[2:]]
    return [date(2013, 3, 15), clock(hour, minute), *rest]


def with_times(*times, day="2013-03-15"):
    return [HEAD, *([day, at, *row[2:]] for at, row in zip(times, ROWS, strict=True))]


SERBIAN = ["Datum", "Vreme", "Frekvencija", "Vrsta rada", "Pozivni znak"]
SERBIAN += ["Predati RST", "Predati broj", "Primljeni RST", "Primljeni broj"]
TITLE = [["Dnevnik takmičenja"], [], ["Znak:", "DL1AAA", "", "Kategorija: NM"], []]
TWO_ROWS = [
    ["R.br.", "Време", "Знак", "Предато", "", "Примљено", "", "Поени"],
    ["", "", "", "RST", "Бр.", "RST", "Бр.", ""],
    *([n, row[1], *row[4:], 3] for n, row in enumerate(ROWS, 1)),
    [3, "", "", 599, 3],
    ["", "", "Укупно", "", "", "", "", 6],
]
TABLES = {
    "plain": [HEAD, *ROWS],
    "Serbian, under a title": [*TITLE, SERBIAN, *ROWS],
    "backwards": [row[::-1] for row in (HEAD, *ROWS)],
    "headings in two rows": TWO_ROWS,
    "whole exchanges": [
        ["Time", "Callsign", "Sent", "Received"],
        *([row[1], row[4], " ".join(row[5:7]), " ".join(row[7:])] for row in ROWS),
    ],
    "the date only once": [HEAD, ROWS[0], HEAD, ["", *ROWS[1][1:]]],
    "a dot in the time": with_times(17.01, 17.1, day="15. 3. 2013."),
    "serial numbers": with_times(0.709027777777, 0.715277777777, day=41348),
    "numbers with a point": [HEAD, *([*r[:2], "3.52e+03", *r[3:5], "599.0", *r[6:]] for r in ROWS)],
    "American": with_times("5:01:30 PM", "5:10 PM", day="3/15/13"),
}


@pytest.mark.parametrize("write", [csv, xlsx])
@pytest.mark.parametrize("name", TABLES)
def test_tables(name, write):
    assert_read(write(TABLES[name]))


def test_each_kind_of_table_with_its_own_dates_and_times():
    typed = [HEAD, *map(stored, ROWS)]
    both = [["Date and time", *HEAD[2:]]]
    both += [[datetime.combine(*row[:2]), *row[2:]] for row in typed[1:]]
    for data in (xlsx(typed), xls(typed), xlsx(both), ods([HEAD, *ROWS])):
        assert_read(data)
    assert_read(xlsx([["Notes"]], [HEAD, ROWS[0]], [HEAD, ROWS[1]]))
    assert_read(csv([*TITLE, SERBIAN, *ROWS], "\t", "cp1250"))


def test_the_title_gives_call_category_and_locator():
    head = ["UTC", "Call", "RS sent", "Nr sent", "RS rcvd", "Nr rcvd", "Locator"]
    title = [["Dnevnik YU1AAA"], ["Lokator", "kn04lp"], ["Kategorija", "B"]]
    rows = [[801, "YU7BBB", 59, 1, 59, 4, "KN05LV"], [805, "YU7CCC", 59, 2, 59, 9, "KN04LP"]]
    found = answer(xlsx([*title, head, *rows]), VHF, "")
    assert (found.call, found.category, found.entry.claimed.score) == ("YU1AAA", "B", 141)


@pytest.mark.parametrize(
    "head",
    [
        [*HEAD[:5], "RST", "Nr", "RST", "Nr"],
        [*HEAD[:5], "RST sent", "Nr sent", "RST rcvd", "Nr"],
        [*HEAD[:5], "RST sent", "Nr sent", "RST sent", "Nr rcvd"],
        [*HEAD[:5], "A", "B", "C", "D"],
        ["Time", *HEAD[1:]],
    ],
)
def test_columns_are_never_guessed(head):
    assert answer(csv([head, *ROWS])).reason == "table_columns"


def test_a_row_that_cannot_be_read_is_named():
    rows = [HEAD, ROWS[0], [*ROWS[1][:1], "17.75", *ROWS[1][2:]], [*ROWS[1][:4], "", *ROWS[1][5:]]]
    found = answer(csv(rows))
    assert [p.args["part"] for p in found.problems if p.severity == "error"] == ["time", "call"]


@pytest.mark.parametrize("name", contests_of_one_file())
def test_the_blank_table_is_read_back_in_each_language(name):
    from tests.harness.logs import read_sheets

    rules = contest(name)
    operator = simulate(rules, 4, 1.0, random.Random(1))[0]
    wanted = rules.reader().read(log_text(rules, operator).encode())[0]
    for language in {"en", rules.rules.language}:
        (rows,) = read_sheets(blank_table(Words(), rules, language), 100, 60)
        rows[2] = [rows[2][0], operator.call]
        (log,) = rules.reader().read(csv(rows + table_rows(operator)))
        assert (log.call, contents(log)) == (operator.call, contents(wanted))


def contents(log):
    return [(q.minute, q.band, q.mode, q.call, q.sent, q.received) for q in log.qsos]


@pytest.mark.parametrize("write", [docx, odt, rtf])
def test_a_log_pasted_into_a_document(write):
    lines = ["1701 599 001 DL2BBB 599 004", "1710 599 002 OK3CCC 579 M07"]
    text = "Dear committee,\n" + cabrillo(qsos=lines, name="Đorđe Šešić")
    assert_read(write(text))
    assert answer(write(text)).entry.log.name == "Đorđe Šešić"
    found = answer(write(edi("250921;0801;YU7BBB;1;59;001;59;004;;KN05LV;;;;;")), VHF, "")
    assert (found.outcome, found.entry.claimed.score) == ("accepted", 140)
    assert answer(write("Dear committee, 73")).reason == "word"


LINK = rb'{\field{\*\fldinst{HYPERLINK "https://example.org/"'
HELD_UP = {
    "links without a text": (LINK + b"}}}") * 1700,
    "links that are never closed": LINK * 1800,
    "links with a text that is never closed": (LINK + rb"}}{\fldrslt ") * 1500,
    "fonts without an end": rb"{\fonttbl" + rb"\f1\fcharset0 " * 1000 + b"}",
}


@pytest.mark.parametrize("before", [b"START-OF-LOG", b"END-OF-LOG"])
@pytest.mark.parametrize("name", HELD_UP)
def test_a_log_is_read_whole_from_an_rtf_with_broken_parts(name, before):
    data = rtf(cabrillo()).replace(before, HELD_UP[name] + rb"\par " + before)
    (log,) = contest(SCWC).reader().read(data)
    assert log.source.decode().split() == cabrillo().split()


def test_of_a_link_in_an_rtf_only_the_text_is_read():
    link = LINK + rb"}}{\fldrslt{\ul ana@example.org}}}"
    data = rtf(cabrillo(extra="EMAIL: link")).replace(b"link", link)
    assert b"\nEMAIL: ana@example.org\n" in contest(SCWC).reader().read(data)[0].source


def test_what_was_deleted_in_word_is_not_read():
    struck = "<w:del><w:r><w:delText>99</w:delText></w:r></w:del>"
    assert answer(docx(cabrillo(), struck)).entry.log.qsos[0].khz == 3520


@pytest.mark.parametrize(
    ("origin", "data"),
    [
        ("adif", adi(FIRST | {"STATION_CALLSIGN": ""}, SECOND | {"QSO_DATE": "20120101"})),
        ("table", csv([HEAD, *ROWS])),
        ("table", xlsx([HEAD, *ROWS])),
        ("document", docx(cabrillo())),
    ],
    ids=range(4),
)
def test_a_stored_conversion_gives_the_same_log_again(origin, data):
    (log,) = contest(SCWC).reader().read(data)
    stored = msgspec.json.decode(msgspec.json.encode(log.conversion), type=Conversion)
    assert stored.origin == origin
    (again,) = contest(SCWC).reader().read_conversion(stored)
    assert (again.source, again.qsos, again.problems) == (log.source, log.qsos, log.problems)
    assert list(again.sources) == list(log.sources)


def test_a_log_that_came_as_it_is_has_no_conversion():
    assert contest(SCWC).reader().read(cabrillo().encode())[0].conversion is None


def test_a_contest_can_turn_it_off(tmp_path):
    strict = load_contest(variant(tmp_path, SCWC, ("bands =", "convert = false\nbands =")))
    files = (adi(FIRST), csv([HEAD, *ROWS]), xlsx([HEAD, *ROWS]), docx(cabrillo()))
    assert [check("x", data, strict)[0].reason for data in files] == [
        "adif",
        "excel",
        "excel",
        "word",
    ]


def table_rows(operator):
    return [
        [*f"{moment(c.minute):%d.%m.%Y %H:%M}".split(), c.khz, c.mode, c.call, *c.sent, *c.received]
        for c in operator.contacts
    ]


@settings(max_examples=30)
@given(st.sampled_from(contests_of_one_file()), st.integers(0, 10**6))
def test_a_log_scores_the_same_in_every_format(name, seed):
    rules, rng = contest(name), random.Random(seed)
    operators = [o for o in simulate(rules, 8, 0.9, rng) if o.contacts]
    for operator in rng.choices(operators, k=12):
        plant_error(operator, rng)
    for operator in operators:
        operator.groups.clear()  # these files have no header

    def as_adif(operator):
        strings = rng.random() < 0.5
        records = [writers.adif_fields(rules, operator.call, c, strings) for c in operator.contacts]
        return rng.choice([adi, adx])(*records)

    def as_table(operator):
        head = Words().phrase("headings", rng.choice(["en", "sr-Cyrl"]), rules).split("|")
        order = rng.sample(range(len(head)), len(head))
        return csv([[row[n] for n in order] for row in (head, *table_rows(operator))])

    def outcome(write):
        entries = [
            identify(
                rules, rules.reader().read(write(o))[0], read_subject(f"{o.call} {o.category}")
            ).entry
            for o in operators
        ]
        results = adjudicate(rules, entries)
        return results.rows, [[line.verdict for line in entry.lines] for entry in results.entries]

    wanted = outcome(lambda operator: log_text(rules, operator).encode())
    assert outcome(as_adif) == wanted
    assert outcome(as_table) == wanted


SAMPLES = [adi(FIRST, SECOND), adx(FIRST, SECOND), csv(TWO_ROWS), csv([*TITLE, SERBIAN, *ROWS])]
SAMPLES += [rtf(cabrillo()), docx(cabrillo()), odt(cabrillo())]
NOISE = st.binary(max_size=6) | st.sampled_from(
    [x.encode() for x in ("<", ">", ":0>", ";", "\n", '"', "\\u-1?", "\\'", "{", "²", "٣", "99999")]
)
DAMAGE = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 9), NOISE), max_size=5)


def read_damaged(data, damage):
    for place, length, noise in damage:
        at = int(place * len(data))
        data = data[:at] + noise + data[at + length :]
    for rules in (contest(SCWC), None):
        (found, *_) = check("x", data, rules, "DL1AAA")
        assert found.outcome in ("accepted", "rejected", "needs_answer")


@settings(max_examples=400)
@given(st.sampled_from(SAMPLES), DAMAGE)
def test_no_bytes_crash_the_readers(data, damage):
    read_damaged(data, damage)


@settings(max_examples=15)
@given(st.sampled_from([xlsx(TWO_ROWS), xls(TWO_ROWS), ods(TWO_ROWS)]), DAMAGE)
def test_no_bytes_crash_the_reader_of_workbooks(data, damage):
    read_damaged(data, damage)


BOMBS = {
    "a huge document": lambda: writers.packed({"word/document.xml": b" " * (101 << 20)}),
    "a huge sheet": lambda: writers.packed({"xl/workbook.xml": b" " * (101 << 20)}),
    "a long text": lambda: docx("x" * (6 << 20)),
    "entities": lambda: b'<!DOCTYPE a [<!ENTITY a "aaaa">]><ADX>&a;</ADX>',
}


@pytest.mark.parametrize("name", BOMBS)
def test_a_packed_document_past_the_limit_is_refused_in_little_memory(name):
    data, reader = BOMBS[name](), contest(SCWC).reader()
    with suppress(NotALog):
        reader.read(docx("loads the libraries"))
    tracemalloc.start()
    with pytest.raises(NotALog, match=r"too_big|broken_file"):
        reader.read(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 60 << 20


@pytest.mark.parametrize("name", ["name", "zone", "member", "power", "age", "county", "year"])
def test_a_translated_heading_finds_its_field(name):
    layout = Layout([Field("serial", "serial"), Field(name, "number")])
    heading = f"Примљено: {Words().phrase('field', 'sr-Cyrl', name)}"
    assert read_heading(heading, layout) == ("exchange", "received", 1)

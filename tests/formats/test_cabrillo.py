import pytest
from hypothesis import given
from hypothesis import strategies as st

from robot.formats.log.model import NotALog
from robot.formats.reader import Reader
from robot.terms.dates import moment
from tests.harness.logs import cabrillo, contest

PLAIN = "QSO: 3520 CW 2018-10-26 1705 YU1AAA 599 001 NS YU7BBB 599 012 KG"


def read(text, name="beogradski-pobednik-2018"):
    reader = contest(name).reader() if name else Reader()
    return reader.read(text if isinstance(text, bytes) else text.encode())[0]


def with_line(line, **options):
    return read(f"START-OF-LOG: 3.0\nCALLSIGN: YU1AAA\n{line}\nEND-OF-LOG:\n", **options)


def gist(qso):
    when = f"{moment(qso.minute):%F %R}"
    return when, qso.band, qso.mode, qso.station, qso.sent, qso.received, qso.mark


@pytest.mark.parametrize(
    ("old", "new"),
    [
        *(("2018-10-26", date) for date in (
            "26.10.2018", "26.10.2018.", "26. 10. 2018.", "26.10.18", "2018/10/26", "20181026",
            "181026", "10/26/2018", "26/10/2018", "26-Oct-2018", "26 okt 2018", "2018 10 26",
            "2018–10–26", "2O18-1O-26",
        )),
        *(("1705", time) for time in (
            "17:05", "17.05", "17:05:59", "170512", "1705z", "17h05", "17O5", "1705 UTC",
        )),
        *(("3520", khz) for khz in (
            "3520.4", "3520,4", "3.520", "3,52", "3.5", "80m", "80", "3520 kHz", "3520000",
        )),
        *(("QSO:", tag) for tag in (
            "qso:", "QSO", "QSO :", "QS0:", "QSO;", "  QSO:", "", "12. QSO:", "ЉСО:",
        )),
        ("QSO: ", "QSO:"),
        ("QSO: ", "QSO"),
        ("QSO: ", "> QSO: "),
        ("QSO: ", "QSO:\n"),
        ("QSO: 3520 CW", "VEZA: CW 3520"),
        ("QSO: 3520 CW 2018-10-26 1705", "2018-10-26 1705 3520 CW"),
        ("2018-10-26", "Oct 26, 2018"),
        ("1705", "17 05"),
        ("3520", "3 520"),
        ("YU1AAA 599", "YU1AAA599"),
        ("YU7BBB", "YU7 BBB"),
        ("599 001 NS YU7BBB 599 012 KG", "599001NSYU7BBB599012KG"),
        (" ", "\t"),
        (" ", "\xa0"),
        (" ", ";"),
        (" ", ","),
        ("3520 CW", "CW 3520"),
        ("3520 CW", "3520CW"),
        ("3520 CW 2018-10-26 1705", "2018-10-26 1705 3520 CW"),
        ("2018-10-26 1705", "2018-10-26T17:05"),
        ("1705 YU1AAA", "1705YU1AAA"),
        ("1705 YU1AAA", "1705"),
        ("CW", "A1A"),
        ("599 001", "599001"),
        ("599 012", "5NN 12"),
        ("599 012", "59 0012"),
        ("599 012", "599/012"),
        ("012", "Ø12"),
        ("012", "O12"),
        ("001 NS", "001NS"),
        ("599 012 KG", "599012KG"),
        ("NS YU7BBB", "NSYU7BBB"),
        ("YU7BBB 599", "YU7BBB599"),
        ("YU7BBB", "yu7bbb/p"),
        ("YU7BBB", "YU7BBB / QRP"),
        ("YU7BBB", "YU7ВВВ"),
        ("YU7BBB", "ЅУ7БББ"),
        ("NS", "НС"),
        ("NS", "<NS"),
        ("KG", "KG 1"),
        ("KG", "KG tnx"),
        ("YU7BBB 599", "YU7BBB\n599"),
        ("NS YU7BBB", "NS\n\nYU7BBB"),
        ("012 KG", "012\nKG"),
    ],
)  # fmt: skip
def test_an_untidy_line_reads_as_the_clean_one(old, new):
    (qso,) = with_line(PLAIN.replace(old, new)).qsos
    assert qso.line == 3
    assert gist(qso) == (
        "2018-10-26 17:05", "80m", "CW", "YU7BBB", ("59", "1", "NS"), ("59", "12", "KG"), "",
    )  # fmt: skip


@pytest.mark.parametrize(
    ("words", "mode"), [("SSB USB LSB PH J3E", "SSB"), ("PSK63 BPSK63 DG RY PM PS DI", "DIGI")]
)
def test_modes(words, mode):
    assert {with_line(PLAIN.replace("CW", word)).qsos[0].mode for word in words.split()} == {mode}


@pytest.mark.parametrize(
    ("mode", "received", "values"),
    [
        ("CW", "599LE", ("59", "LE")),
        ("PH", "59LE", ("59", "LE")),
        ("PH", "59123", ("59", "123")),
        ("CW", "59912", ("59", "12")),
        ("PH", "599001", ("59", "1")),
        ("CW", "579 7", ("57", "7")),
    ],
)
def test_a_joined_report(mode, received, values):
    line = f"QSO: 3520 {mode} 2020-07-17 1705 YU1AAA 59 001 YU7BBB {received}"
    assert with_line(line, name="yu70hfg-jubilej-2020").qsos[0].received == values


@pytest.mark.parametrize(
    ("old", "new", "code", "args"),
    [
        ("2018-10-26", "2018-13-46", "unreadable_line", {"part": "date"}),
        ("1705", "2765", "unreadable_line", {"part": "time"}),
        ("1705 ", "", "unreadable_line", {"part": "time"}),
        ("3520 ", "", "unreadable_line", {"part": "frequency"}),
        ("CW", "XQ", "unreadable_line", {"part": "mode"}),
        ("YU7BBB", "", "unreadable_line", {"part": "call"}),
        (" KG", "", "missing_field", {"side": "received", "field": "code"}),
        ("012 ", "", "missing_field", {"side": "received", "field": "serial"}),
        (" NS", "", "missing_field", {"side": "sent", "field": "code"}),
        ("KG", "KG NI", "extra_field", {"words": "NI"}),
        ("KG", "KG " + "x" * 3000, "line_too_long", {"limit": 2000}),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_line_is_named_and_costs_only_itself(old, new, code, args):
    log = with_line(f"{PLAIN.replace(old, new)}\n{PLAIN}")
    assert [(p.code, p.line, p.args) for p in log.problems] == [(code, 3, args)]
    assert [qso.mark for qso in log.qsos] == ["unreadable", ""]


@pytest.mark.parametrize("start", ["SOAPBOX: ", "» line 3: ", "X-NOTE: "])
def test_a_remark_about_a_qso_is_no_qso(start):
    assert with_line(start + PLAIN).qsos == with_line(start + PLAIN[5:]).qsos == []


def test_a_doubtful_reading_is_not_held_against_the_partner():
    (qso,) = with_line(PLAIN.replace("1705", "5:05 PM")).qsos
    assert (qso.mark, qso.sent) == ("unreadable", ("", "", ""))


def test_a_lone_report_is_not_cut_into_report_and_serial():
    line = "QSO: 3520 CW 2013-03-15 1705 YU1AAA 599 001 YU7BBB 599"
    assert with_line(line, name="scwc-2013-1").qsos[0].received == ("59", "")


def test_a_report_that_was_not_logged_as_sent_is_no_fault():
    (qso,) = with_line(PLAIN.replace("599 001", "001")).qsos
    assert (qso.sent, qso.mark) == (("", "1", "NS"), "")


def test_what_was_assumed_is_said():
    (problem,) = with_line(PLAIN.replace("YU7BBB", "YU7ВВВ")).problems
    assert (problem.code, problem.args) == (
        "cyrillic_letters",
        {"reading": "599 001 NS YU7BBB 599 012 KG"},
    )
    (problem,) = with_line(PLAIN.replace("2018-10-26", "01/05/2015"), name=None).problems
    assert (problem.code, problem.args) == ("date_assumed", {"date": "2015-05-01"})


def test_header_tags_as_typed():
    log = read(
        "Postovani, evo dnevnika:\n\nstart of log: 2.0\nCALSIGN = yuØa\nCategoria: LP CW\n"
        "Name:  Ana   Anić\nX-ANY: 1\nQSO-COUNT: 1\nADDRESS: Prva 1\nADDRESS-CITY: Niš\n"
        f"CLAIMED SCORE: 1.985\n{PLAIN}\nEND-OF-LOG:\n73 de Ana\nQSO was nice"
    )
    assert (log.call, log.category, log.name) == ("YU0A", "LP CW", "Ana Anić")
    assert (log.address, log.claimed, log.read, log.problems) == ("Prva 1, Niš", 1985, 1, [])


def test_a_log_without_a_header_takes_its_call_from_the_lines():
    log = read(PLAIN)
    assert (log.call, [problem.code for problem in log.problems]) == ("YU1AAA", ["call_from_lines"])


def test_a_log_cut_short_is_noticed():
    assert [p.code for p in read(cabrillo().replace("END-OF-LOG:", ""), None).problems] == [
        "cut_short"
    ]


def test_lines_run_together_and_lines_after_the_end_are_read():
    log = read(f"START-OF-LOG:\nCALLSIGN: YU1AAA\n{PLAIN} X-{PLAIN}\nEND-OF-LOG:\n{PLAIN}")
    assert [(qso.line, qso.mark) for qso in log.qsos] == [(3, ""), (3, "excluded"), (5, "")]


def test_joined_files_are_separate_logs():
    logs = Reader().read((cabrillo("DL1AAA") + cabrillo("DL9ZZZ")).encode())
    assert [(log.call, log.qsos[0].line, log.read) for log in logs] == [
        ("DL1AAA", 5, 3),
        ("DL9ZZZ", 13, 3),
    ]


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (b"", "empty_file"),
        (b"Dear friends", "not_a_log"),
        (b"%PDF-1.4", "pdf"),
        (b"Rar!\x1a\x07", "rar"),
        (b"{\\rtf1 QSO:", "word"),
        (b"PK\x03\x04 word/document.xml", "broken_file"),
        (b"PK\x03\x04 xl/workbook.xml", "broken_file"),
        (b"\xd0\xcf\x11\xe0" + "Workbook".encode("utf-16-le"), "broken_file"),
        (b"\xd0\xcf\x11\xe0 WordDocument", "word"),
        (b"SQLite format 3\0", "database"),
        (b"\xff\xd8\xff\xe0", "picture"),
        (b"x" * (5 * 2**20 + 1), "file_too_big"),
        (b"QSO: 1 2 3\n" * 3002, "too_many_errors"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_log_is_named(data, code):
    with pytest.raises(NotALog, match=code):
        Reader().read(data)


@given(
    space=st.sampled_from([" ", "   ", "\t", " \t"]),
    ending=st.sampled_from(["\n", "\r\n", "\r", "\r\r\n", " \n", "\n\n"]),
    case=st.sampled_from([str, str.lower, str.upper]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1250"]),
    zero=st.sampled_from(["0", "00", ""]),
    around=st.sampled_from(["", "Hello, here is my log.\n", "-----\n"]),
)
def test_harmless_respellings_change_nothing(space, ending, case, encoding, zero, around):
    text = around + cabrillo().replace("599 0", f"599 {zero}") + around
    log = read(case(text).replace(" ", space).replace("\n", ending).encode(encoding), "scwc-2013-1")
    clean = read(cabrillo(), "scwc-2013-1")
    assert (log.call, [*map(gist, log.qsos)], log.problems) == (
        "DL1AAA",
        [*map(gist, clean.qsos)],
        [],
    )

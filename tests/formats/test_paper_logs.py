"""Tables as people keep them: in a spreadsheet, a text, a mail, HTML or Word."""

from html import escape

import pytest

from robot.formats.log.model import NO_TIME
from robot.publish.document import as_text
from robot.publish.words import Words
from robot.terms.dates import moment
from tests.harness.logs import check, contest, mail
from tests.harness.writers import csv, docx_table, odt, rtf, sparse_ods, xls, xlsx

SCWC, YUDX, UKT = "scwc-2013-1", "yu-dx-2024", "ukt-kup-srs-2011"
HEAD = ["Time", "Call", "RST sent", "Nr sent", "RST rcvd", "Nr rcvd"]
ROWS = [
    ["1702", "DL2BBB", "599", "001", "579", "004"],
    ["1711", "OK3CCC", "599", "002", "579", "M07"],
    ["1738", "DL2BBB", "599", "003", "579", "021"],
]
WANTED = [
    "15 17:02 80m CW 59 1 DL2BBB 57 4",
    "15 17:11 80m CW 59 2 OK3CCC 57 M7",
    "15 17:38 80m CW 59 3 DL2BBB 57 21",
]


def answer(data, name=SCWC, subject="DL1AAA NM", file="log"):
    (said,) = check(file, data, contest(name), subject)
    return said


def read(said):
    assert said.entry, said.reason

    def line(q):
        when = "?" if q.minute == NO_TIME else f"{moment(q.minute):%d %H:%M}"
        return " ".join([when, q.band, q.mode, *q.sent, q.call, *q.received])

    return list(map(line, said.entry.log.qsos))


def warnings(said):
    return {problem.code for problem in said.problems if problem.severity != "note"}


def spaced(rows, between="  "):
    widths = [max(len(row[n]) for row in rows if n < len(row)) for n in range(max(map(len, rows)))]
    lines = (between.join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return "\n".join(lines) + "\n"


def html(rows):
    cells = ("".join(f"<td>\n<p>{escape(c) or '&nbsp;'}</p></td>" for c in row) for row in rows)
    return "<html><body><table>" + "".join(f"<tr>{row}</tr>" for row in cells) + "</table></html>"


def in_a_mail(text, subtype="plain"):
    message = mail(subject="DL1AAA NM")
    message.set_content(text, subtype=subtype)
    return bytes(message)


WAYS = {
    "CSV": lambda rows: csv(rows),
    "CSV with commas": lambda rows: csv(rows, ","),
    "XLSX": xlsx,
    "columns of text": lambda rows: spaced(rows).encode(),
    "text with bars": lambda rows: spaced(rows, " | ").encode(),
    "text with single spaces": lambda rows: "\n".join(map(" ".join, rows)).encode(),
    "a mail": lambda rows: in_a_mail(f"Dear committee,\n\n{spaced(rows)}\n73, Ana"),
    "a mail in HTML": lambda rows: in_a_mail(html(rows), "html"),
    "HTML": lambda rows: html(rows).encode(),
    "a table in Word": docx_table,
    "columns in a document": lambda rows: odt(spaced(rows)),
    "columns in RTF": lambda rows: rtf(spaced(rows)),
}


def with_days(*days):
    return [["Date", *HEAD], *([day, *row] for day, row in zip(days, ROWS, strict=True))]


def with_dittos(mark):
    return [HEAD, ROWS[0], *([*row[:2], mark, row[3], mark, row[5]] for row in ROWS[1:])]


def with_times(heading, *times):
    return [[heading, *HEAD[1:]], *([at, *row[1:]] for at, row in zip(times, ROWS, strict=True))]


TABLES = {
    "plain": [HEAD, *ROWS],
    **{f"ditto {mark}": with_dittos(mark) for mark in ('"', "-||-", "''", "-II-", "isto")},
    "a ditto for the report": [
        ["UTC", "Call", "Sent", "Rcvd"],
        ["1702", "DL2BBB", "599 001", "579 004"],
        ["1711", "OK3CCC", '" 002', '" M07'],
        ["1738", "DL2BBB", '" 003', '" 021'],
    ],
    "periods and totals": [
        HEAD,
        ["1. period"],
        *ROWS[:2],
        ["Ukupno", "2", "", "", "", "12"],
        ["", "Period 2"],
        ROWS[2],
        ["Najduža veza", "OK3CCC", "", "", "", "650"],
        ["3", "Total", "", "", "", "15"],
    ],
    "a column for members": [
        [*HEAD, "Član br."],
        [*ROWS[0], ""],
        [*ROWS[1][:5], "", "M7"],
        [*ROWS[2], ""],
    ],
    "only the minutes": with_times("Time", "17:02", "11", "38"),
    "no year": with_days("15.03.", "15.3", "15/03"),
    "a month's name": with_days("15-Mar", "", '"'),
    "points after the exchange": [[*HEAD, "Points"], *([*row, "3"] for row in ROWS)],
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", TABLES)
def test_each_table_in_each_way(name, way):
    said = answer(WAYS[way](TABLES[name]), file="log.eml" if "mail" in way else "log")
    assert (read(said), warnings(said)) == (WANTED, set())


@pytest.mark.parametrize("way", WAYS)
def test_a_band_a_mode_and_a_date_on_a_row_of_their_own(way):
    rows = [["Time", "Band", "Mode", "Call", "Sent", "Rcvd"], ["20.04.2024"], ["40 m CW"]]
    rows += [["2350", "", "", "YU1BBB", "599 001", "599 BGD"], ["", "20", "SSB"]]
    rows += [
        ["2358", "", "", "YU1BBB", "59 002", "59 BGD"],
        ["0004", "", "", "HA5CCC", "59 003", "59 017"],
    ]
    said = answer(WAYS[way](rows), YUDX, "DL1AAA F", "log.eml" if "mail" in way else "log")
    assert read(said) == [
        "20 23:50 40m CW 59 1 YU1BBB 59 BGD",
        "20 23:58 20m SSB 59 2 YU1BBB 59 BGD",
        "21 00:04 20m SSB 59 3 HA5CCC 59 17",
    ]


@pytest.mark.parametrize(
    ("row", "band", "warned"),
    [
        ("Page 2: 14 Mc, CW (vertical antenna, 10 m high)", "20m", set()),
        ("Changed from 40m to 20m", "20m", set()),
        ("40m -> 20m", "20m", set()),
        ("QSY 14", "20m", set()),
        ("20 mtrs CW", "20m", set()),
        ("now on 14 until the end", "40m", {"row_passed_over"}),
        ("40 m and 20 m", "40m", {"row_passed_over"}),
        ("Pause until 10:20", "40m", set()),
        ("20", "40m", set()),
    ],
)
def test_a_row_that_may_change_the_band_is_understood_or_named(row, band, warned):
    rows = [["20.04.2024 40 m CW"], ["Time", "Call", "Sent", "Rcvd"]]
    rows += [
        ["0800", "YU1BBB", "599 001", "599 BGD"],
        [row],
        ["1030", "YU1CCC", "599 002", "599 BGD"],
    ]
    said = answer(csv(rows), YUDX, "DL1AAA F")
    assert (said.entry.log.qsos[1].band, warnings(said)) == (band, warned)


@pytest.mark.parametrize("write", [xlsx, xls, sparse_ods])
def test_a_sheets_name_may_be_its_band(write):
    head = ["Time", "Call", "Mode", "Sent", "Rcvd"]
    first = [["20.04.2024"], head, ["0800", "YU1BBB", "CW", "599 001", "599 BGD"]]
    second = [head, ["0900", "YU1BBB", "CW", "599 002", "599 BGD"]]
    said = answer(write(first, second, names=["40", "20m"]), YUDX, "DL1AAA F")
    assert [line[:12] for line in read(said)] == ["20 08:00 40m", "20 09:00 20m"]


def test_a_time_that_comes_once_tells_the_day_and_two_locators_tell_nothing():
    rows = [["Home locator:", "KN04FS"], ["Locator on the hill:", "KN03KN"], ["144 MHz"]]
    rows += [["Time", "Call", "Sent", "Rcvd"], ["0605", "YU7BBB", "59 1", "59 4 KN05LP"]]
    said = answer(csv(rows), UKT, "YU1AAA B")
    assert (read(said)[0][:8], said.lacks) == ("08 06:05", {"locator": ""})


@pytest.mark.parametrize("way", ["CSV", "columns of text"])
def test_a_bare_number_in_the_column_for_members_is_a_members(way):
    rows = [[*HEAD, "Member no."], ROWS[0], [*ROWS[1][:5], "", "7"], ROWS[2]]
    assert read(answer(WAYS[way](rows))) == WANTED


KT_KUP = "kt-kup-srbije-2009"


def test_cyrillic_codes_are_read_by_their_sound_and_a_ditto_stays_on_its_side():
    at = f"{contest(KT_KUP).start:%H%M}"
    text = f"Vreme Znak Predato Primljeno\n{at} YU7BBB 599 001 ВА 599 004 НС\n"
    said = answer(f'{text}{at} 9A2CCC 599 002 " 599 009\n'.encode(), KT_KUP, "YU1AAA C")
    assert [(qso.sent, qso.received) for qso in said.entry.log.qsos] == [
        (("59", "1", "VA"), ("59", "4", "NS")),
        (("59", "2", "VA"), ("59", "9", "")),
    ]


def test_a_mode_on_its_own_row_is_not_overruled_by_the_period():
    rules = contest(KT_KUP)
    first, second = (f"{moment(period.first):%H%M}" for period in rules.periods[:2])
    (mode,) = rules.periods[1].modes
    rows = [["Time", "Call", "Sent", "Rcvd"], [f"Period {mode}"]]
    rows += [[at, "9A2CCC", f"599 {n} VA", "599 9"] for n, at in enumerate((first, second), 1)]
    said = answer(csv(rows), KT_KUP, "YU1AAA")
    assert [qso.mode for qso in said.entry.log.qsos] == [mode, mode]
    assert "wrong_mode" in warnings(said)


def test_a_report_column_may_hold_the_number_too_and_a_locator_spaces():
    rows = [["144 MHz"], ["R.br", "Vreme", "Znak", "Dat raport", "Primljen raport", "QTH lokator"]]
    rows += [["1", "1405", "YU7BBB", "59 001", "59 004", "KN 05 LP"]]
    rows += [["2", "1409", "YU7CCC", "59 002", "59 011", "KN 03 KN"]]
    said = answer(csv(rows), UKT, "YU1AAA B KN04LP")
    assert read(said)[0].endswith("59 1 KN04LP YU7BBB 59 4 KN05LP")


def test_a_full_hour_that_a_spreadsheet_has_made_a_number():
    assert read(answer(csv(with_times("Time", "17", "17,1", "18"))))[2].startswith("15 18:00")


@pytest.mark.parametrize("title", [["Band:", "432 MHz"], ["Dnevnik za 70 cm"], ["Opseg 432"]])
def test_the_title_gives_the_band_and_what_was_sent(title):
    rows = [title, ["Antena: 23 el, 2 m"], ["Locator:", "kn04lp"], ["Datum: 07.05.2011"]]
    rows += [["Time", "Call", "Mode", "Sent", "Rcvd", "Locator"]]
    rows += [
        ["1405", "YU7BBB", "SSB", "59 1", "59 4", "KN05LP"],
        ["1409", "YU7CCC", "SSB", "59 2", "59 6", "KN03KN"],
    ]
    assert (
        read(answer(csv(rows), UKT, "YU1AAA"))[0]
        == "07 14:05 70cm SSB 59 1 KN04LP YU7BBB 59 4 KN05LP"
    )


@pytest.mark.parametrize(
    "head",
    [
        ["His RST", "Nr sent", "My RST", "Nr rcvd"],
        ["His RST", "His nr", "My RST", "My nr"],
        ["My RST", "My nr", "His RST", "His nr"],
        ["Njegov raport", "Predati broj", "Moj raport", "Primljeni broj"],
    ],
)
def test_his_report_is_the_one_given_unless_the_numbers_say_otherwise(head):
    said = answer(csv([[*HEAD[:2], *head], *ROWS]))
    assert (read(said), warnings(said)) == (WANTED, {"his_and_my"})
    assert said.entry.log.doubted == {0: "inferred"}


@pytest.mark.parametrize(
    "rows",
    [
        with_times("Vreme (lokalno)", "18:02", "18:11", "18:38"),
        with_times("Time UTC+2", "1902", "1911", "1938"),
        with_times("Local time", "1702", "1711", "1738"),
        [["All times are CET"], *with_times("Time", "1802", "1811", "1838")],
    ],
)
def test_times_that_are_headed_as_local(rows):
    said = answer(csv(rows))
    assert (read(said), warnings(said)) == (WANTED, {"times_were_local"})


def test_beside_utc_the_local_time_is_passed_over():
    said = answer(csv([["Local time", *HEAD], *(["1800", *row] for row in ROWS)]))
    assert (read(said), warnings(said)) == (WANTED, set())


def test_a_table_under_the_names_of_adif():
    head = ["call", "qso_date", "time_on", "rst_sent", "stx", "rst_rcvd", "srx_string"]
    rows = [[row[1], "20130315", f"{row[0]}30", *row[2:]] for row in ROWS]
    said = answer(
        csv([[*head, "station_callsign"], *([*row, "DL1AAA"] for row in rows)]), subject="NM"
    )
    assert (said.call, read(said)) == ("DL1AAA", WANTED)


def test_a_second_table_may_have_other_columns():
    turned = [[row[1], row[0], *row[4:], *row[2:4]] for row in (HEAD, ROWS[2])]
    assert read(answer(csv([HEAD, *ROWS[:2], ["Second period"], *turned]))) == WANTED
    assert read(answer(csv([HEAD, *ROWS[:2], HEAD[::-1], *turned]))) == WANTED


def test_a_quote_that_is_never_closed_swallows_no_qso():
    rows = [[*HEAD, "Remarks"], [*ROWS[0], '"very loud'], *ROWS[1:]]
    assert read(answer(csv(rows))) == WANTED


def test_a_remark_may_have_several_lines_or_stand_beside_the_call():
    rows = [["Remarks", *HEAD], ['"loud;\nbut drifting"', *ROWS[0]], ["", *ROWS[1]]]
    rows += [["", ROWS[2][0], "DL2BBB again", *ROWS[2][2:]]]
    assert read(answer(csv(rows))) == WANTED


def test_a_title_with_another_call_than_the_rows_is_named():
    rows = [["Call:", "DL1AAA"], [*HEAD, "My call"], *([*row, "DL9ZZZ"] for row in ROWS)]
    said = answer(csv(rows))
    assert (said.call, read(said), warnings(said)) == ("DL1AAA", WANTED, {"own_call_differs"})


def test_stf():
    text = "STF1\nHeader\nMyCall DL1AAA\nCategory NM\n"
    text += "QsoOrder Date Time Band Mode Call SRst Sent RRst Rcvd Pts\nEndHeader\nQsoList\n"
    text += "".join(f"20130315 {row[0]} 80 CW {' '.join(row[1:])} 3\n" for row in ROWS)
    said = answer(f"{text}EndQsoList\n".encode(), subject="")
    assert (said.call, said.category, read(said), warnings(said)) == ("DL1AAA", "NM", WANTED, set())


@pytest.mark.parametrize(
    "line",
    [
        "{0} {1} {2} {3} {4} {5}",
        "{n}. {0} {2} {3} {1} {4} {5}",
        "15.03.2013 {0} 80m CW {1} {4} {5} {2} {3}",
        "{n}. {0} {1} {2}/{3} {4}/{5}",
        "{0} {1} {2}{3} / {4}{5}",
        "{0} - {1} - {2} {3} - {4} {5}",
        "{1}, {0}, {2} {3}, {4} {5}",
    ],
)
def test_lines_without_headings_are_told_by_what_they_hold(line):
    said = answer("\n".join(line.format(*row, n=n) for n, row in enumerate(ROWS, 1)).encode())
    assert (read(said), warnings(said)) == (WANTED, {"no_headings"})
    assert set(said.entry.log.doubted) == {0, 1}


def test_without_headings_or_a_series_the_sides_are_not_guessed():
    text = "1702 DL2BBB 599 017 579 004\n1711 OK3CCC 599 009 579 031\n1738 DL2BBB 599 044 579 021"
    assert answer(text.encode()).reason == "table_columns"


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("slip", [(0, "17:75"), (0, ""), (1, ""), (5, "")])
def test_a_row_with_a_slip_is_named_in_the_tables_own_words(slip, way):
    rows = [HEAD, ROWS[0], [*ROWS[1][: slip[0]], slip[1], *ROWS[1][slip[0] + 1 :]], ROWS[2]]
    said = answer(WAYS[way](rows), file="log.eml" if "mail" in way else "log")
    assert [qso.mark for qso in said.entry.log.qsos] == ["", "unreadable", ""]
    letter = as_text(Words().document("check.j2", "en", answer=said, contest=said.contest))
    assert "in the column" in letter
    assert "QSO:" not in letter

"""A converted log that lacks what was sent: the question, the answer, and what follows."""

from datetime import timedelta

import pytest

from robot.ledger.erase_person import Eraser
from robot.ledger.for_scoring import ReadLogs
from tests.formats.test_loggers import COUNTER, SCWC, UKT, WW, ZONES, records
from tests.harness.club import kinds, only
from tests.harness.logs import read_sheets
from tests.harness.writers import adi, csv

ANA = "yu1zaa@example.org"
GRIDS = {"STX": COUNTER, "SRX": [7, 3, 9, 2], "GRIDSQUARE": "KN05LP"}
ON_70CM = {"FREQ": "432.2", "CALL": ["YU1B", "YU2C", "YU3D", "YU4E"]}
LOGS = {
    UKT: ("B", GRIDS),
    WW: ("SO ALL LP", {"STX": COUNTER, "CQZ": ZONES}),
    SCWC: ("M", {"STX": COUNTER, "SRX": [7, 3, 9, 2]}),
}


def enter(club, subject=None, sender=ANA, **more):
    category, columns = LOGS[club.contest.id]
    data = adi(*records(club.contest.id, **(columns | more)))
    return club.send(sender, subject or f"YU1ZAA {category}", [("log.adi", data)])


def scored(club):
    return ReadLogs(club.robot.store).entries(club.dossier)


def sent(club):
    return [qso.sent[-1] for entry in scored(club) for qso in entry.log.qsos]


def status(club):
    return [(category, state) for _, category, state, _ in club.entries]


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        (UKT, "kn04lp", "KN04LP"),
        (UKT, "Zdravo,\n\nmoj lokator je KN04LP. Hvala!", "KN04LP"),
        (UKT, "Not KN04LP", ""),
        (UKT, "KN04LP or KN04LO", ""),
        (UKT, "KN04", ""),
        (UKT, "Poštovani,\nkn04 lp", "KN04LP"),
        (UKT, "Sorry, not JN04LP but KN04LP", "KN04LP"),
        (UKT, "I was on a hill, and will look it up.\n73 Ana YU1ZAA\nKN05AA", ""),
        (UKT, "Sutra javljam. 73 Ana, KN05AA", ""),
        (UKT, "Thanks\nYU1ZAA KN05AA", ""),
        (WW, "Which zone, CQ or ITU?\nAna\nITU zone 28", ""),
        (WW, "I sent 5NN 15 to everybody.", "15"),
        (SCWC, "599 M 24", "M24"),
        (WW, "15\n\n73, Ana", "15"),
        (WW, "I sent 599 15", "15"),
        (WW, "Moja zona je 15", "15"),
        (WW, "73", ""),
        (WW, "I will look it up in 2 days.", ""),
        (SCWC, "M24", "M24"),
        (SCWC, "м24", "M24"),
    ],
)
def test_a_reply_completes_the_log(open_club, name, text, value):
    club = open_club(name)
    question = only(enter(club), "needs-answer")
    assert status(club) == [(LOGS[name][0], "needs_answer")]
    letters = club.reply(question, text)
    if value:
        assert kinds(letters) == [("accepted", ANA)]
        assert (sent(club), status(club)) == ([value] * 4, [(LOGS[name][0], "accepted")])
    else:
        assert kinds(letters) == [("passed-on", ANA)]
        assert status(club) == [(LOGS[name][0], "needs_answer")]


def test_a_stranger_cannot_say_what_was_sent(open_club):
    club = open_club(UKT)
    club.reply(only(enter(club), "needs-answer"), "KN04LP", "mallory@example.org")
    assert sent(club) == [""] * 4


def test_one_answer_serves_every_band_and_a_corrected_log(open_club):
    club = open_club(UKT)
    first, _ = enter(club, "YU1ZAA B E", FREQ=["144.3", "144.3", "432.2", "432.2"])
    assert kinds(club.reply(first, "KN04LP")) == [("accepted", ANA)] * 2
    letters = enter(club, "YU1ZAA B E", FREQ=["144.3", "144.3", "432.2", "432.2"], SRX=[7, 3, 9, 5])
    assert (kinds(letters), sent(club)) == ([("accepted", ANA)] * 2, ["KN04LP"] * 4)
    assert all(entry["claimed_score"] > 200 for entry in club.status["entries"])


def test_the_last_word_holds_for_every_band_and_against_a_stale_file(open_club):
    club = open_club(UKT)
    club.reply(only(enter(club), "needs-answer"), "KN04LP")
    receipt = only(enter(club, "YU1ZAA E", **ON_70CM, MY_GRIDSQUARE="KN03AA"), "accepted")
    assert "KN03AA" in receipt.text
    assert sent(club) == ["KN04LP"] * 8
    club.reply(receipt, "KN04MQ")
    assert sent(club) == ["KN04MQ"] * 8


def test_each_band_may_have_its_own_value_in_its_subject(open_club):
    club = open_club(UKT)
    enter(club, "YU1ZAA B KN04LP")
    enter(club, "YU1ZAA E KN04MQ", **ON_70CM)
    assert sent(club) == ["KN04LP"] * 4 + ["KN04MQ"] * 4


def test_what_the_committee_has_set_is_not_changed_by_a_reply(open_club):
    club = open_club(UKT)
    question = only(enter(club), "needs-answer")
    club.decide("sent YU1ZAA locator KN04LP")
    club.reply(question, "KN04MQ")
    assert "KN04MQ" in club.digest().text
    assert sent(club) == ["KN04LP"] * 4


def test_a_secretary_answers_for_several_stations_at_once(open_club):
    club = open_club(UKT)
    for n, call in enumerate(("YU1ZAA", "YU2YBB", "YU3XCC")):
        (question,) = enter(club, f"{call} B", STATION_CALLSIGN=call, SRX=n + 1, CALL=f"HA{n}AA")
    letters = club.reply(
        question, "Hello,\nYU1ZAA KN01AA\nYU2YBB KN02BB\nThe third comes tomorrow."
    )
    assert [letter.kind for letter in letters if letter.to == ANA] == ["accepted"] * 2
    assert sent(club) == ["KN01AA"] * 4 + ["KN02BB"] * 4 + [""] * 4


@pytest.mark.parametrize(
    ("subject", "replies", "value"),
    [
        ("YU1ZAA C NS", ["OK", "TU 73", "Ha"], "NS"),
        ("YU1ZAA C NS", ["code KG"], "KG"),
        ("YU1ZAA C 73 GL", ["Ok"], ""),
        ("YU1ZAA C SO", [], ""),
        ("YU1ZAA C", ["SO", "Ok, thanks"], "SO"),
        ("YU1ZAA C", ["code OK"], "OK"),
        ("YU1ZAA C", ["ВА"], "VA"),
    ],
)
def test_small_talk_is_no_value(open_club, subject, replies, value):
    club = open_club("kt-kup-srbije-2009")
    at = {"QSO_DATE": f"{club.contest.start:%Y%m%d}", "TIME_ON": f"{club.contest.start:%H%M}"}
    data = adi(*records(SCWC, STX=COUNTER, SRX=7, **at))
    (letter,) = club.send(ANA, subject, [("log.adi", data)])
    for text in replies:
        club.reply(letter, text)
    assert sent(club) == [value] * 4


def test_a_reply_corrects_what_we_inferred_but_a_signature_does_not(open_club):
    club = open_club(UKT)
    receipt = only(enter(club, MY_GRIDSQUARE="KN03AA"), "accepted")
    club.reply(receipt, "Thanks\nYU1ZAA, KN04LP")
    assert sent(club) == ["KN03AA"] * 4
    assert "KN04LP" in only(club.reply(receipt, "KN04LP"), "accepted").text
    assert sent(club) == ["KN04LP"] * 4


@pytest.mark.parametrize(
    ("subject", "text", "category", "first"),
    [
        ("YU1ZAA", "M24", "M", "M24"),
        ("YU1ZAA", "NM", "NM", "1"),
        ("YU1ZAA NM", "M24", "M", "M24"),
        ("YU1ZAA M", "NM", "NM", "1"),
        ("YU1ZAA M", "001", "NM", "1"),
    ],
)
def test_a_members_number_and_the_category_settle_each_other(
    open_club, subject, text, category, first
):
    club = open_club(SCWC)
    (letter,) = enter(club, subject)
    only(club.reply(letter, text), "accepted")
    assert (status(club), sent(club)[0]) == ([(category, "accepted")], first)


def test_with_no_answer_it_is_reminded_of_and_not_ranked_until_the_committee_says(open_club):
    club = open_club(UKT, top="reminder_hours = 24")
    enter(club, STATION_CALLSIGN="OK1ZAA", subject="OK1ZAA B")
    reminder = only(club.run(club.dossier.timetable.closes - timedelta(hours=24)), "reminder")
    assert "KN04LP" in reminder.text
    letters = club.run_until("claimed")
    assert "not ranked until we know what was sent" in only(letters, "summary").text
    assert "does not say what you sent" in only(letters, "claimed").text
    club.decide("sent OK1ZAA locator KN04LP")
    assert (status(club), [entry.lacks for entry in scored(club)]) == ([("B", "accepted")], [[]])


def test_erasing_keeps_the_value_from_the_subject_and_each_stations_own_qsos(open_club):
    club = open_club(UKT)
    both = {"STATION_CALLSIGN": ["YU1ZAA", "YU1ZAA", "YU1ZAA", "YU1ZBB"]}
    enter(club, "YU1ZAA B KN04LP", **both)
    enter(club, "YU1ZBB B KN03AA", "yu1zbb@example.org", **both)
    with club.robot.store.transaction():
        Eraser(club.robot.store).station(club.dossier, "YU1ZAA")
    assert sent(club) == ["KN04LP"] * 3 + ["KN03AA"]


@pytest.mark.parametrize(
    "data", [csv([["Time", "Call", "A", "B"], [1701, "DL2BBB", 1, 2]]), b"%PDF-1.4 scan"]
)
def test_what_cannot_be_read_is_answered_with_the_blank_table(club, data):
    (letter,) = club.send(files=[("log.csv", data)])
    (table,) = letter.message.iter_attachments()
    assert "QSO:" not in letter.text
    assert "Received: serial number" in read_sheets(table.get_content())[0][-1]


def test_qsos_typed_in_a_reply_do_not_replace_the_log(club):
    (receipt,) = club.enter()
    rows = "".join(f"17{n:02} DL2BBB 599 {n:03} 599 004\n" for n in range(1, 8))
    for text in (f"DL1AAA\nTime Call Sent Rcvd\n{rows}", rows, rows.replace(" 00", " 05", 1)[:62]):
        assert only(club.reply(receipt, f"Please look at these:\n{text}"), "passed-on")
    assert club.entries == [("DL1AAA", "NM", "accepted", 3)]


def test_a_log_that_was_typed_in_a_mail_is_corrected_in_the_same_way(club):
    rows = [f"17{n:02} DL{n}BBB 599 {n:03} 599 0{9 - n}4\n" for n in range(1, 8)]
    club.send(body="".join(rows[:6]))
    assert kinds(club.send(body="".join(rows))) == [("accepted", "dl1aaa@example.org")]
    club.send(body="Please look at these:\n" + "".join(rows[:5]))
    assert club.entries == [("DL1AAA", "NM", "accepted", 7)]


def test_two_mended_rows_do_not_replace_a_log_nor_is_an_appeals_table_one(club):
    (receipt,) = club.enter(qsos=[f"17{n:02} 599 {n:03} DL{n}BBB 599 004" for n in range(1, 8)])
    table = "Call: DL1AAA\nTime Call Sent Rcvd\n1701 DL1BBB 599 001 599 005\n"
    assert "REPLACE" in only(club.reply(receipt, table), "needs-answer").text
    club.run_until("summary")
    assert only(club.reply(receipt, table), "passed-on")
    assert len(club.dossier.versions) == 2
    assert club.entries == [("DL1AAA", "NM", "accepted", 7)]

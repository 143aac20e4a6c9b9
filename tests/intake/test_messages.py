"""Everybody who writes about a contest is answered, and the committee gets the words."""

import random
from datetime import timedelta

import pytest

from robot.formats.tables.workbook import read_named_sheets
from robot.ledger.erase_person import Eraser
from tests.harness.club import address, kinds, only, receipt_code
from tests.harness.logs import CHAIR, cabrillo, mail

BEOGRAD, DAY, QSO = "beogradski-pobednik-2018", "2018-10-26", ["1701 599 1 NY YU7BBB 599 1 KG"]
ANA, STRANGER = address("DL1AAA"), "somebody@example.org"
ABOUT_THE_CONTEST = [
    ("Smetnje", "Neko je celo veče ometao ostale širokim signalom."),
    ("Nosilac", "Sinoć je neko držao nosilac na 3525 skoro pola sata."),
    ("Ponuda", "Naša firma bi donirala nagrade za Beogradskog pobednika."),
    ("Offer", "We would like to sponsor a prize."),
    ("Pitanje", "Имам само папирни дневник, шта да радим?"),
    ("", "I am not in the results. DL9ZZZ"),
    ("Nema me", "Nema me na listi. Pera YU1PPP"),
    ("did you get my log", ""),
]
OTHER_MAIL = [
    ("Račun za struju", "Radio klub Novi Beograd, račun za oktobar je u prilogu."),
    ("Članarina", "Kada mogu da platim članarinu? Pera YU1PPP"),
    ("Prodajem stanicu", "FT-817, CW i SSB, 5 W. YU1PPP"),
    ("You have won", "Claim your prize now."),
    (
        "Opomena za dug",
        "Vaš dug iznosi 3.540,00 din. Zbog smetnji kasnimo. Prigovor ulažete nama.",
    ),
]


@pytest.fixture
def club(open_club):
    club = open_club(BEOGRAD)
    (club.receipt,) = club.enter("DL1AAA", "LP CW", qsos=QSO, day=DAY)
    return club


def test_a_strangers_mail_about_the_contest_is_answered_and_passed_on(club):
    for number, (subject, text) in enumerate(ABOUT_THE_CONTEST):
        sender = f"s{number}@example.org"
        assert kinds(club.send(sender, subject, body=text)) == [("passed-on", sender)], subject
    for subject, text in OTHER_MAIL:
        assert club.send(STRANGER, subject, body=text) == [], subject
    digest = club.digest().text
    assert all(subject in digest and text in digest for subject, text in ABOUT_THE_CONTEST)
    assert STRANGER not in digest


@pytest.mark.parametrize("text", ["Did you get my log?", "Withdraw my log.", "Povlačim dnevnik."])
def test_an_entrant_hears_where_the_log_stands_and_nothing_is_changed(club, text):
    (answer,) = club.send(ANA, "Hello", body=text)
    assert answer.first_line.startswith("The log of DL1AAA is entered")
    assert "changed nothing" in answer.text and "The deadline is 29 October" in answer.text
    assert answer.message["Auto-Submitted"] == "auto-replied"
    assert club.entries == [("DL1AAA", "LP CW", "accepted", 1)]


def test_who_has_no_log_in_is_told_so_and_gets_the_blank_table(club):
    (answer,) = club.send(STRANGER, "Question", body="I have only a paper log. What do I do?")
    assert answer.first_line.startswith("NO log from this address is entered")
    (table,) = answer.files.values()
    assert read_named_sheets(table)


def test_the_report_and_the_diploma_go_again_only_to_the_entrant(club):
    club.run_until("preview of unofficial")
    assert only(club.send(ANA, "Results", body="Send me my report."), "passed-on").files == {}
    official = only(club.run_until("official"), "official")
    (answer,) = club.send(ANA, "Diploma", body="I have lost my diploma.")
    assert answer.files == official.own_files
    for text in ("Where are the results of DL1AAA?", f"My log, {receipt_code(club.receipt)}"):
        (answer,) = club.send(STRANGER, "Diploma of DL1AAA", body=text)
        assert answer.files == {} and ANA not in answer.text
        assert receipt_code(club.receipt) not in answer.text
    club.decide("hold")
    club.decide("disqualify DL1AAA because of splatter")
    answer = only(club.send(ANA, "Diploma", body="Once more, my diploma."), "passed-on")
    assert answer.files == {} and "disqualif" not in answer.text


def test_a_stranger_hears_only_that_a_log_of_the_call_is_in(club):
    (answer,) = club.send(STRANGER, "DL1AAA", body="Did you get my log? I wrote from work.")
    assert "A log of DL1AAA is entered, but all letters about it go to another" in answer.first_line
    assert not any(private in answer.text for private in (ANA, "LP CW", "QSOs read"))


@pytest.mark.parametrize(
    ("sender", "text"),
    [
        (STRANGER, "Stigli su vaši rezultati."),
        (STRANGER, "bio sam u bolnici, mogu li jos da posaljem? yu4kas"),
        ("yu1ppp@example.org", "Ono od sinoć ne sme da se ponovi."),
        (ANA, "This is private: I cannot pay back the loan yet."),
    ],
)
@pytest.mark.parametrize("answer", ["DA", "Ne, hvala.\n\nPozdrav, Pera", None])
def test_in_doubt_the_sender_decides_who_reads_it(club, sender, text, answer):
    (question,) = club.send(sender, "Between us", body=text)
    assert question.kind == "unsure" and "Between us" not in str(question.message)
    letters = club.reply(question, answer) if answer else []
    assert kinds(letters) == [("passed-on", sender)] * (answer == "DA")
    told = " ".join(letter.text for letter in club.run_until("summary") if letter.to == CHAIR)
    assert (text in told) == ("Between us" in told) == (answer == "DA")


@pytest.mark.parametrize(
    "answers",
    [
        ["da naravno"],
        ["Poštovani,\n\njeste, to je za vas.\n\n73 Pera"],
        ["Zdravo, molim vas prosledite"],
        ["Odnosi se na takmičenje"],
        ["Yes it is"],
        ["Ko ste vi?", "DA DA"],
        ["Hm", "Aha", "da"],
        ["To je uz moj dnevnik"],
        ["Da se razumemo, ovo nije za komisiju.", "da, hvala"],
        ["Da znate, to je za predsednika", "Da, ali ipak", "DA"],
        ["Yes I got your mail, but it is not about the contest", "yes"],
        ["Ne razumem. Hocu da prijavim smetnje u takmicenju", "Da"],
    ],
)
def test_any_yes_passes_the_first_mail_on_and_an_unclear_answer_is_asked_about(club, answers):
    (letter,) = club.send(STRANGER, "Pitanje", body="Dao bih balun. YU1QR")
    for answer in answers:
        assert letter.kind == "unsure"
        (letter,) = club.reply(letter, answer)
    told = club.digest().text
    assert letter.kind == "passed-on" and "Dao bih balun." in told
    assert all(answer in told for answer in answers[:-1])


@pytest.mark.parametrize(
    ("subject", "text", "is_asked"),
    [
        ("Re: your letter", "Thank you", False),
        ("Hvala", "Hvala, primljeno.\n\n73 Pera YU1QR", False),
        ("Hvala", "Hvala na pismu!", False),
        ("Hvala", "Hvala. Dao bih balun.", True),
        ("Balun", "Hvala", True),
    ],
)
def test_mere_thanks_are_not_asked_about(club, subject, text, is_asked):
    sender = "yu1qr@example.org"
    assert kinds(club.send(sender, subject, body=text)) == [("unsure", sender)] * is_asked


def test_a_yes_about_a_mail_that_is_gone_says_so(club):
    (question,) = club.send(STRANGER, "Pitanje", body="Dao bih balun. YU1QR")
    club.restore(club.backup())
    club.run()
    answer = only(club.reply(question, "Da"), "passed-on")
    assert "više nema vašu prvu poruku" in answer.first_line
    club.reply(answer, "Dao bih balun.")
    assert "Dao bih balun." in club.digest().text


@pytest.mark.parametrize(
    ("text", "file"),
    [("Rezultati su u prilogu. Sava YU1SEK", "spisak.pdf"), ("Evo šta je deda pisao.", "IMG.jpg")],
)
def test_a_document_or_a_photograph_with_few_signs_is_asked_about(club, text, file):
    assert kinds(club.send(STRANGER, "", [(file, b"\xff\xd8\xff")], text)) == [("unsure", STRANGER)]


def test_an_address_that_the_committee_gave_is_the_entrants(club):
    club.decide(f"address DL1AAA {STRANGER}")
    club.run_until("unofficial")
    (new,) = club.send(STRANGER, "Hello", body="Why did I lose the one with Mika?")
    assert new.first_line.startswith("The log of DL1AAA is entered") and new.files
    (old,) = club.send(ANA, "Hello", body="Send me my report.")
    assert "A log of DL1AAA is entered" in old.text and not old.files
    assert "does not count" not in old.text and "No log" not in old.text


def test_a_disqualification_is_told_once_it_is_published(club):
    club.decide("disqualify DL1AAA because of splatter")
    assert "disqualified" not in club.send(ANA, "Hello", body="Am I ranked?")[0].text
    club.run_until("unofficial")
    assert "disqualified" in club.send(ANA, "Hello", body="Am I ranked?")[0].first_line


def test_words_beside_a_log_are_acknowledged_in_its_receipt(club):
    assert "passed to the committee" not in club.receipt.text
    log = cabrillo("DL1AAA", "LP CW", QSO, DAY)
    (receipt,) = club.send(ANA, "DL1AAA LP CW", [log], "Could you put my club on the diploma")
    assert "is accepted" in receipt.first_line and "passed to the committee" in receipt.text
    assert "put my club" in club.digest().text


def test_a_recording_beside_a_log_reaches_the_committee(club):
    files = [cabrillo("DL1AAA", "LP CW", QSO, DAY), ("1701.mp3", b"ID3\0\0\0")]
    assert only(club.send(ANA, "DL1AAA LP CW", files), "accepted")
    assert "1701.mp3" in club.digest().text


def test_a_no_to_the_committees_question_takes_no_log_back(club):
    first = [f"170{n} 599 {n} NY YU7BB{c} 599 1 KG" for n, c in enumerate("ABCDEF", 1)]
    club.enter("DL2BBB", "LP CW", qsos=first, day=DAY)
    other = [qso.replace("YU7BB", "YT1ZZ") for qso in first]
    assert only(club.enter("DL2BBB", "LP CW", qsos=other, day=DAY), "needs-answer")
    club.send(address("DL2BBB"), "Power", body="Which power counts as low?")
    club.decide("reply DL2BBB Did you use an amplifier?")
    assert only(club.reply(only(club.run(), "reply"), "No"), "passed-on")
    assert [log["state"] for log in club.status["waiting"]] == ["asking"]


def test_a_photo_of_a_log_reaches_the_committee(club):
    photo = ("page1.jpg", b"\xff\xd8\xff" + bytes(300_000))
    assert only(club.send(STRANGER, "DL9ZZZ LP CW", [photo]), "rejected")
    (original,) = club.digest().files.values()
    assert b"page1.jpg" in original and len(original) > 300_000


def test_the_word_appeal_takes_the_earlier_reasons_with_it(club):
    results = only(club.run_until("unofficial"), "unofficial")
    (answer,) = club.reply(results, "Thanks, I have nothing to appeal but line 5.")
    assert "not counted as an appeal" in answer.text and not club.dossier.appeals
    appeal = only(club.reply(answer, "APPEAL"), "appeal", CHAIR)
    assert "line 5" in appeal.text
    assert not [letter for letter in club.wait(days=1) if letter.kind == "digest"]


def test_a_member_answers_a_forwarded_letter_in_plain_words_after_a_yes(club):
    forward = only(club.send(ANA, "Appeal", body="Too early, I know."), "forward")
    question = only(club.reply(forward, "Dear Ana,\n\nplease wait for the results."), "command")
    assert "please wait for the results." in only(club.reply(question, "yes"), "reply", ANA).text


def test_a_machine_that_hides_what_it_is_gets_only_so_many_answers(club):
    answers = [club.send(STRANGER, f"Your log {n}", body="Ticket opened.") for n in range(14)]
    assert sum(map(len, answers)) == 10
    assert club.digest().text.count("Ticket opened.") == 14


def test_the_last_hours_before_results_do_not_wait_for_the_evening(club):
    club.run_until("preview of official")
    due = club.next_step.due
    club.run(due - timedelta(hours=5))
    club.send(STRANGER, "Results", body="YU7BBB used a remote receiver.")
    assert kinds(club.run(due - timedelta(hours=3))) == [("digest", CHAIR)]
    assert only(club.send(ANA, "Line 5", body="That QSO was good."), "forward")


def test_what_is_settled_by_the_evening_is_left_out(club):
    club.enter("DL1AAA", "LP CW", STRANGER, qsos=QSO, day=DAY)
    club.send(ANA, "Question", body="Is my name right?")
    club.reply(club.receipt, "Hvala, primljeno")
    club.decide("refuse DL1AAA")
    club.decide(f"reply {ANA} It is.")
    assert CHAIR not in [letter.to for letter in club.wait(days=1)]


@pytest.mark.parametrize("start", ["open", "deadline", "unofficial"])
def test_forty_messages_in_a_day_make_at_most_three_letters_and_none_is_dropped(club, start):
    if start == "deadline":
        club.run(club.dossier.timetable.closes - timedelta(hours=23))
    elif start == "unofficial":
        club.run_until(start)
    rng, letters = random.Random(1), []
    for number in range(40):
        subject, text = rng.choice(ABOUT_THE_CONTEST)
        sender = ANA if number % 5 == 0 else f"s{number}@example.org"
        club.deliver(mail(sender, subject, body=f"{text}\nNumber {number}."))
        sent = club.wait(minutes=36)
        assert kinds(x for x in sent if x.kind == "passed-on") == [("passed-on", sender)]
        letters += sent
    about_messages = ("digest", "forward", "summary", "alert")
    assert sum(letter.kind in about_messages for letter in letters) <= 3
    letters += club.wait(days=1)
    told = " ".join(letter.text for letter in letters if letter.to == CHAIR)
    assert [told.count(f"Number {number}.") for number in range(40)] == [1] * 40


def test_a_message_is_erased_with_its_sender(club):
    club.enter("DL1AAA", "LP CW", STRANGER, qsos=QSO, day=DAY)
    club.send(STRANGER, "My log", body="Why is it held?")
    club.decide(f"reply {STRANGER} We will see.")
    store = club.robot.store
    with store.transaction():
        Eraser(store).address(club.dossier, STRANGER)
    counts = [store.value(f"SELECT count(*) FROM {t}") for t in ("messages", "replies", "notices")]
    assert counts == [0, 0, 0]

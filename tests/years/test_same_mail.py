"""A move of provider: the same mail in other bytes, and the same words in another mail."""

import email
import email.policy
from datetime import timedelta
from email.message import EmailMessage
from email.utils import format_datetime, make_msgid

import pytest

from robot.cli import main
from robot.mail.traits import read_traits
from robot.store import mails
from tests.harness.club import address, kinds, only, receipt_code, to_entrants
from tests.harness.cup import CALLS, cup_log, write_cup
from tests.harness.logs import CHAIR, mail

ANA = address("DL1AAA")
SHIFTS = {"kept": timedelta(0), "shifted": timedelta(hours=-1), "new": None}


def encoded_anew(message, id="kept"):
    """With other boundaries, transfer encodings, charsets, line ends and folding."""
    copy = email.message_from_bytes(bytes(message), policy=email.policy.SMTP)
    for part in copy.walk():
        if part.is_multipart():
            part.set_boundary("moved")
        elif name := part.get_filename():
            text = part.get_content().decode()
            part.set_content(text, charset="utf-8", cte="quoted-printable", filename=name)
        else:
            part.set_content(part.get_content(), charset="utf-8", cte="base64")
    if id != "kept":
        del copy["Message-ID"]
    if id == "replaced":
        copy["Message-ID"] = make_msgid(domain="new.example.org")
    return copy.as_bytes(policy=email.policy.SMTP.clone(max_line_length=40, refold_source="all"))


class Mailbox:
    """It remembers what was delivered, so that all of it can be moved."""

    def __init__(self, club):
        self.club, self.delivered = club, []

    def deliver(self, *args, **headers):
        self.club.clock.now += timedelta(minutes=1)
        now = self.club.clock.now
        message = mail(*args, **{"Date": format_datetime(now), **headers})
        self.delivered.append((message, now))
        self.club.deliver(message, now)

    def send(self, *args, **headers):
        self.deliver(*args, **headers)
        return self.club.run()

    def enter(self, call, **headers):
        return self.send(address(call), call, [cup_log(call)], "Pozdrav, Đorđe", **headers)

    def command(self, text, **headers):
        subject = f"Re: {only(self.club.openings, 'opening').message['Subject']}"
        return self.send(CHAIR, subject, body=text, **headers)

    def move(self, id="kept", stamps="kept"):
        client = self.club.account.client
        client.select_folder("INBOX")
        client.delete_messages(client.search())
        client.expunge()
        self.club.clock.now += timedelta(hours=2)
        for message, stamp in reversed(self.delivered):
            shift = SHIFTS[stamps]
            self.club.deliver(encoded_anew(message, id), None if shift is None else stamp + shift)


@pytest.fixture
def box(open_cup):
    return Mailbox(open_cup())


def entered(club):
    return [call for call, *_ in club.entries]


def as_an_earlier_release_left_it(club):
    sql = "UPDATE mails SET outline = NULL, wording = '', dated = NULL, posted = NULL"
    club.robot.store.execute(sql)


def erase(club, call):
    assert main(["erase", "--call", call, "--yes", "--config", str(club.config)]) == 0


@pytest.mark.parametrize(
    ("id", "stamps", "is_upgraded"),
    [
        ("kept", "kept", False),
        ("replaced", "shifted", False),
        ("missing", "new", False),
        ("replaced", "kept", True),
    ],
)
def test_after_a_move_nothing_is_entered_answered_or_obeyed_again(box, id, stamps, is_upgraded):
    club = box.club
    for call in CALLS[:3]:
        box.enter(call)
    box.send(ANA, "A question", body="When do the results come?")
    box.command("withdraw OK2BBB")
    box.command("withdraw HA3CCC")
    box.command("undo")
    if is_upgraded:
        as_an_earlier_release_left_it(club)
    box.move(id, stamps)
    assert (club.run(), entered(club)) == ([], ["DL1AAA", "HA3CCC"])
    assert (len(club.dossier.versions), len(club.dossier.all_decisions), club.health) == (3, 3, [])


def test_a_copy_stays_out_under_new_rules(box, file):
    box.enter("DL1AAA")
    box.move()
    box.club.run()
    write_cup(file, days=4)
    box.club.restart()
    assert (to_entrants(box.club.run()), len(box.club.dossier.versions)) == ([], 1)


def test_both_copies_in_one_round_get_one_answer(box):
    box.deliver(ANA, "DL1AAA", [cup_log("DL1AAA")])
    message, stamp = box.delivered[0]
    box.club.deliver(encoded_anew(message, "replaced"), stamp)
    assert kinds(box.club.run()) == [("accepted", ANA)]


@pytest.mark.parametrize(
    "headers",
    [
        {},
        {"Message_ID": "<always@example.org>"},
        {"Date": "Mon, 01 Jan 2001 00:00:00 +0000"},
    ],
)
def test_the_same_log_sent_again_is_answered_again(box, headers):
    for _ in range(2):
        assert kinds(box.enter("DL1AAA", **headers)) == [("accepted", ANA)]


def test_the_same_command_with_no_id_and_no_date_is_obeyed_again(box):
    subject = f"Re: {only(box.club.openings, 'opening').message['Subject']}"
    for word, is_held in [("hold", True), ("release", False)] * 2:
        received = f"by mx.example.org; {format_datetime(box.club.clock.now)}"
        message = mail(CHAIR, subject, body=word, Received=received)
        del message["Message-ID"]
        box.club.deliver(message)
        assert (kinds(box.club.run()), box.club.dossier.held) == ([("command", CHAIR)], is_held)


@pytest.mark.parametrize(
    ("id", "stamps", "is_upgraded"),
    [("replaced", "new", False), ("kept", "new", True), ("replaced", "kept", True)],
)
def test_an_erased_entrant_does_not_come_back(box, id, stamps, is_upgraded):
    club = box.club
    box.enter("DL1AAA")
    erase(club, "DL1AAA")
    if is_upgraded:
        as_an_earlier_release_left_it(club)
    box.move(id, stamps)
    assert club.run() == []
    assert ANA.encode() not in club.backup().read_bytes()
    assert kinds(box.enter("OK2BBB")) == [("accepted", address("OK2BBB"))]


def test_mail_that_was_set_aside_is_reported_once(box, monkeypatch):
    monkeypatch.setattr("robot.intake.process.route", lambda mail: 1 / 0)
    assert kinds(box.enter("DL1AAA")) == [("alert", CHAIR), ("set-aside", ANA)]
    box.move("replaced")
    assert (box.club.run(), len(mails.in_state(box.club.robot.store, "failed"))) == ([], 1)


@pytest.mark.parametrize(("stamps", "is_read_first"), [("kept", True), ("new", False)])
def test_a_restore_after_a_move_repeats_what_was_done_and_tells_nobody(box, stamps, is_read_first):
    club = box.club
    box.enter("DL1AAA")
    backup = club.backup()
    code = receipt_code(only(box.enter("OK2BBB"), "accepted"))
    box.enter("HA3CCC")
    box.command("withdraw HA3CCC")
    arrivals = [version.arrived for version in club.dossier.versions]
    box.move("replaced", stamps)
    if is_read_first:
        club.run()
    club.restore(backup)
    assert (to_entrants(club.run()), entered(club)) == ([], ["DL1AAA", "OK2BBB"])
    assert [version.arrived for version in club.dossier.versions] == arrivals
    assert club.dossier.versions[1].code == code


def traits_of(text, charset, subject="Žalba"):
    message = EmailMessage()
    message["From"], message["Subject"] = ANA, subject
    message.set_content(text, charset=charset, cte="base64")
    return read_traits(bytes(message), 500)


def test_the_charset_does_not_count_but_every_letter_does():
    in_utf8 = traits_of("Ђорђе, 73", "utf-8")
    assert traits_of("Ђорђе, 73", "windows-1251") == in_utf8
    assert traits_of("Марко, 73", "utf-8").wording != in_utf8.wording
    assert traits_of("?????, 73", "us-ascii").outline == in_utf8.outline
    assert traits_of("Ђорђе, 88", "utf-8").outline != in_utf8.outline

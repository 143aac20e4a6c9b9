"""Refusals, bounces, pace, and slow servers."""

import asyncio
import email
import email.policy
from datetime import timedelta

import pytest

from robot.committee.status import mail_status
from robot.mail import connection, providers, smtp
from robot.mail.refusals import names_no_such_address
from robot.settings import Smtp
from tests.harness.bounces import FAILURES, WARNINGS, bounce
from tests.harness.club import address, only, to_entrants
from tests.harness.cup import CALLS, cup_log
from tests.harness.logs import mail
from tests.harness.providers import CPANEL_LIMIT, OUTLOOK_QUOTA, SENDER_REFUSED, SMTP_LOGIN_OFF

ANA, ALL = address(CALLS[0]), sorted(map(address, CALLS))
NO_USER = "550 5.1.1 No such user"


def undelivered(club):
    sql = "SELECT recipient, error FROM letters WHERE state IN ('failed', 'bounced')"
    return [tuple(row) for row in club.robot.store.execute(sql)]


@pytest.mark.parametrize("where", ["refuse_recipient", "refuse_data"])
@pytest.mark.parametrize(
    "said",
    [NO_USER, SENDER_REFUSED, OUTLOOK_QUOTA, "554 5.7.1 Relay access denied", "550 Nope", "451 Hm"],
    ids=lambda said: said[:24],
)
def test_a_refusal_of_everybody_keeps_every_letter(open_cup, where, said):
    club = open_cup()
    setattr(club.smtp, where, lambda *_: said)
    club.mail_logs(troubles=1)
    club.run(club.clock.now + timedelta(hours=1), troubles=1)
    assert (undelivered(club), said[:20] in club.health[0]) == ([], True)
    setattr(club.smtp, where, lambda *_: None)
    letters = club.run()
    assert to_entrants(letters) == [("accepted", to) for to in ALL]
    assert ("could not send letters" in only(letters, "alert").first_line, club.health) == (
        True,
        [],
    )


def test_a_run_is_noticed_when_the_letters_come_one_by_one(open_cup):
    club = open_cup()
    club.smtp.refuse_recipient = lambda _: NO_USER
    for call in CALLS[:3]:
        club.mail_logs([call], troubles=None)
    club.smtp.refuse_recipient = lambda _: None
    assert len(to_entrants(club.run())) == 3


@pytest.mark.parametrize(
    ("said", "dead"),
    [
        (NO_USER, ALL[:4]),
        ("550 Not today", ALL[:3]),
        ("554 5.7.1 Relay access denied", ALL[2:]),
        ("450 Sending quota exceeded", ALL[4:]),
    ],
)
def test_dead_addresses_hold_up_nothing(cup, said, dead):
    cup.smtp.refuse_recipient = lambda to: said if to in dead else None
    for _ in range(15):
        if step := cup.next_step:
            cup.run(max(step.due, cup.clock.now))
    assert cup.clock.now == cup.dossier.timetable.official
    assert {x.to for x in cup.smtp.letters if x.kind == "official"} == {*ALL} - {*dead}


def test_the_last_letter_of_a_stage_cannot_hold_it_by_making_the_server_hang_up(cup):
    cup.smtp.refuse_recipient = lambda to: "421 Closing" if to == ALL[-1] else None
    cup.run(cup.next_step.due)
    cup.run(cup.next_step.due, troubles=1)
    cup.wait(minutes=16)
    assert (cup.status["stage"], cup.health) == ("claimed", [])


def test_a_refused_address_is_tried_for_days_ever_less_often(open_cup):
    club, tries = open_cup(), []
    club.smtp.refuse_recipient = lambda to: tries.append(1) or "550 No" if to == ANA else None
    club.mail_logs(CALLS[:1])
    club.decide("hold")
    by_day = []
    for _ in range(6):
        for _ in range(8):
            club.wait(hours=3)
        by_day.append((len(tries), bool(undelivered(club))))
        tries.clear()
    assert by_day == [(7, False), (4, False), (4, False), (4, False), (4, False), (1, True)]


@pytest.mark.parametrize("where", ["refuse_recipient", "refuse_data"])
def test_a_rate_limit_in_any_words_blames_no_letter(cup, where):
    def two_an_hour(*_):
        since = [at for at in taken if cup.clock.now - at < timedelta(hours=1)]
        return "550 5.1.1 Recipient address rejected: Quota" if len(since) >= 2 else None

    cup.run_until("preview of unofficial")
    taken, cup.clock.now = [], cup.next_step.due
    cup.smtp.rewrite = lambda raw: taken.append(cup.clock.now) or raw
    setattr(cup.smtp, where, two_an_hour)
    letters = []
    for _ in range(16):
        letters += cup.run(cup.clock.now + timedelta(minutes=20), troubles=None)
    assert to_entrants(letters) == [("unofficial", to) for to in ALL]
    assert (undelivered(cup), cup.health) == ([], [])


@pytest.mark.parametrize("spared", [0, 6])
def test_a_limit_that_spares_some_addresses_shortens_nobodys_time_for_appeals(open_club, spared):
    def two_an_hour(to):
        since = [at for at in taken if club.clock.now - at < timedelta(hours=1)]
        return "550 Not now" if len(since) >= 2 and to in limited else None

    def note(raw):
        if any(f"To: {to}".encode() in raw for to in limited):
            taken.append(club.clock.now)
        return raw

    club, taken = open_club("beogradski-pobednik-2018"), []
    operators, _ = club.enter_field(16)
    limited = [address(operator.call) for operator in operators[spared:]]
    club.run_until("preview of unofficial")
    club.smtp.refuse_recipient, club.smtp.rewrite = two_an_hour, note
    began = club.clock.now = club.next_step.due
    while len(taken) < len(limited):
        assert club.clock.now - began < timedelta(hours=14)
        club.run(club.clock.now + timedelta(minutes=31), troubles=None)
    schedule = club.robot.ledger.schedule(club.dossier, club.clock.now)
    assert schedule.appeals_end() >= taken[-4] + club.dossier.timetable.appeal_window


def test_a_receipt_that_came_back_does_not_go_after_that_of_a_newer_log(cup):
    cup.deliver(bounce(only(cup.receipts, "accepted", ANA), reason="552 Mailbox full"))
    assert to_entrants(cup.mail_logs(CALLS[:1], category="B")) == [("accepted", ANA)]
    assert to_entrants(cup.wait(hours=3)) == []


@pytest.mark.parametrize(("other", "is_dropped"), [(None, True), (CALLS[1], False)])
@pytest.mark.parametrize("subject", [CALLS[0], "My log for the Cup"])
def test_a_refusal_does_not_go_after_the_receipt_that_followed_it(
    open_cup, subject, other, is_dropped
):
    club = open_cup()
    (refusal,) = club.send(ANA, subject, [b"%PDF-1.4"])
    club.deliver(bounce(refusal, reason="552 Mailbox full"))
    club.send(ANA, "Log", [cup_log(other or CALLS[0])])
    if other:  # a secretary, whose first file may have been anybody's
        club.send(ANA, "Log", [cup_log(CALLS[2])])
    assert to_entrants(club.wait(hours=3)) == ([] if is_dropped else [("rejected", ANA)])


@pytest.mark.parametrize("stage", ["unofficial", "official"])
def test_a_stage_of_which_no_letter_went_stays_in_health(cup, stage):
    for letter in cup.run_until(stage):
        cup.deliver(bounce(letter))
    cup.wait(days=9)
    assert any("stands still" in trouble for trouble in cup.health)


@pytest.mark.parametrize("said", ["421 Too many messages", "452 Enough", "550 Sender blocked"])
def test_a_server_that_wants_a_new_connection_gets_one_at_once(open_cup, said):
    club = open_cup()
    club.smtp.refuse_sender = lambda number: said if number > 2 else None
    club.smtp.connections = 0
    assert (len(club.mail_logs()), club.smtp.connections) == (5, 3)


def test_an_address_that_was_only_asked_about_gets_nobodys_letter(open_cup):
    club = open_cup()
    club.smtp.refuse_recipient = lambda to: NO_USER if to == ANA else None
    club.smtp.refuse_reset = lambda: "502 Not here"
    letters = club.mail_logs()
    assert [x.to for x in letters] == [x.message["To"] for x in letters]
    assert to_entrants(letters) == [("accepted", to) for to in ALL if to != ANA]


@pytest.mark.parametrize("refusal", ["554 5.7.1 Content not wanted", "hang up"])
def test_a_letter_that_the_server_dislikes_blocks_no_other(open_cup, refusal):
    async def handle_DATA(server, session, envelope):
        if b"Kind: accepted" not in envelope.content or ANA not in envelope.rcpt_tos:
            return await accept(server, session, envelope)
        return server.transport.abort() if refusal == "hang up" else refusal

    club = open_cup()
    accept, club.smtp.handle_DATA = club.smtp.handle_DATA, handle_DATA
    assert len(to_entrants(club.mail_logs())) == 4
    assert len(to_entrants(club.run_until("claimed"))) == 5
    assert undelivered(club) == []


def test_a_slow_answer_is_waited_for_while_others_go(open_cup, monkeypatch):
    async def until_the_others_have_gone(letter):
        while letter.to == ANA and len(club.smtp.letters) < 6:
            await asyncio.sleep(0.01)

    monkeypatch.setattr(smtp, "SLOW_SECONDS", 0.3)
    club = open_cup(settings={"smtp_extra": "timeout_seconds = 0.25"})
    club.smtp.before_answer = until_the_others_have_gone
    assert to_entrants(club.mail_logs()) == [("accepted", to) for to in ALL]
    assert club.run() == []


def test_a_letter_that_was_never_answered_is_not_repeated_on_every_run(open_cup, monkeypatch):
    async def never(letter):
        await asyncio.sleep(60 if letter.to == ANA else 0)

    monkeypatch.setattr(connection, "FINAL_DOT_SECONDS", 0)
    monkeypatch.setattr(connection, "_SLOWEST_UPLOAD", 10_000)
    club = open_cup()
    club.smtp.before_answer = never
    assert len(club.mail_logs()) == 5
    assert club.wait(minutes=10) == []


def test_the_time_for_appeals_is_worded_when_the_letters_go(cup):
    cup.run_until("preview of unofficial")
    cup.smtp.refuse_data = lambda: OUTLOOK_QUOTA
    cup.run(cup.next_step.due, troubles=1)
    cup.run(cup.clock.now + timedelta(days=5), troubles=1)
    assert (cup.status["stage"], cup.next_step.waits_for) == ("preview", "letters")
    cup.smtp.refuse_data = lambda: None
    assert "by 2 April 2017, 12:00 UTC" in only(cup.run(), "unofficial", ANA).text
    assert cup.status["stage"] == "unofficial"


def test_the_hourly_limit(open_cup):
    club = open_cup(settings={"smtp_extra": "hourly_limit = 3"})
    assert [len(club.mail_logs()), len(club.wait(minutes=30))] == [2, 0]
    assert "limit on sending" in club.health[0]
    assert (len(club.wait(minutes=31)), club.health) == (3, [])


def test_a_providers_own_rate_is_the_default():
    def rates(**keys):
        return providers.rates(Smtp(host="smtp.office365.com", **keys))

    assert rates() == {providers.DAY: 9000, providers.MINUTE: 25}
    assert rates(daily_limit=7)[providers.DAY] == 7


@pytest.mark.parametrize("shape", FAILURES)
@pytest.mark.parametrize("id_replaced", [False, True])
def test_the_committee_reads_the_reason_of_any_bounce(cup, shape, id_replaced):
    receipt = only(cup.receipts, "accepted", ANA)
    if id_replaced:
        receipt.raw = receipt.raw.replace(b".robot@", b".other@")
    cup.deliver(bounce(receipt, shape))
    assert f"{ANA} (accepted): 550 5.1.1 No such user here\n" in only(cup.run(), "alert").text


@pytest.mark.parametrize("shape", WARNINGS)
def test_a_delay_is_no_failure(cup, shape):
    cup.deliver(bounce(cup.receipts[0], shape, "451 4.4.1 Connection timed out", delayed=True))
    assert (cup.run(), undelivered(cup)) == ([], [])


def test_the_bounce_of_the_secretarys_own_mail_is_not_ours(cup):
    receipt = only(cup.receipts, "accepted", ANA)
    receipt.raw = bytes(mail("logs@example.org", "Your membership fee", To=ANA))
    cup.deliver(bounce(receipt, "qmail"))
    assert (cup.run(), undelivered(cup)) == ([], [])


@pytest.mark.parametrize(("reason", "hours"), [(CPANEL_LIMIT, 1), ("552 5.2.2 Mailbox full", 12)])
def test_a_letter_that_bounces_for_a_quota_goes_again(cup, reason, hours):
    cup.wait(hours=2)
    cup.deliver(bounce(only(cup.receipts, "accepted", ANA), "exim", reason))
    assert to_entrants(cup.run() + cup.wait(minutes=59)) == []
    assert to_entrants(cup.wait(hours=hours)) == [("accepted", ANA)]


def test_results_that_mostly_bounced_hold_their_stage_until_they_have_gone(cup):
    for letter in cup.run_until("unofficial"):
        if letter.kind == "unofficial" and letter.to != ANA:
            cup.deliver(bounce(letter, reason="550 5.7.26 The sender is unauthenticated"))
    assert "keeps trying" in only(cup.wait(minutes=20), "alert").text
    assert ("resend all" in cup.health[0], cup.next_step.waits_for) == (True, "letters")
    assert to_entrants(cup.wait(hours=2)) == [("unofficial", to) for to in ALL[1:]]
    assert (cup.next_step.due, cup.health) == (cup.clock.now + timedelta(days=1), [])


def test_a_letter_that_always_bounces_is_given_up_within_a_week(cup):
    copies, alerts = [only(cup.receipts, "accepted", ANA)], []
    new = copies[:]
    for _ in range(7 * 4):
        for letter in new:
            cup.deliver(bounce(letter, reason="554 Not wanted"))
        letters = cup.wait(hours=6)
        copies += (new := [x for x in letters if (x.kind, x.to) == ("accepted", ANA)])
        alerts += [x for x in letters if x.kind == "alert"]
    assert (len(copies), undelivered(cup)) == (7, [(ANA, "554 Not wanted")])
    assert ["keeps trying" in alert.text for alert in alerts] == [True, False]


@pytest.mark.parametrize(
    ("said", "is_unknown"),
    [
        ("550-5.1.1 The account that you tried to reach is gone", True),
        ("550 Unrouteable address", True),
        ("450 4.1.1 User unknown", False),
        ("554 5.7.1 Client host [10.5.1.2] blocked", False),
        ("550 5.1.8 <logs@example.org>: Domain not found", False),
        ("550 5.1.0 Sender address rejected: User unknown", False),
    ],
)
def test_only_the_plainest_words_say_that_an_address_does_not_exist(said, is_unknown):
    assert names_no_such_address(said) == is_unknown


def learnt_limit(club):
    return mail_status(club.robot.ledger, club.robot.settings, club.clock.now)["learnt_limit"]


def test_a_limit_that_was_learnt_is_shown_and_expires(cup):
    cup.deliver(bounce(only(cup.receipts, "accepted", ANA), "exim", CPANEL_LIMIT))
    cup.run()
    assert learnt_limit(cup)["per_hour"] == 4
    cup.wait(hours=2)
    assert (
        "a limit of 4 letters an hour" in only(cup.reply(cup.openings[0], "status"), "command").text
    )
    cup.wait(days=1)
    assert (learnt_limit(cup), len(cup.mail_logs())) == (None, 5)


def test_a_limit_on_failures_is_no_limit_on_letters(cup):
    reason = "Domain example.org has exceeded the max defers and failures per hour (5/5 (100%))"
    cup.deliver(bounce(only(cup.receipts, "accepted", ANA), "exim", reason))
    assert (to_entrants(cup.run()), learnt_limit(cup)) == ([], None)
    assert to_entrants(cup.wait(hours=2)) == [("accepted", ANA)]


@pytest.mark.parametrize(
    ("said", "advice"),
    [
        (SMTP_LOGIN_OFF, "no new password or consent"),
        ("534 5.7.9 Application-specific password required", "Make an app password"),
        ("535 5.7.8 Bad credentials", "Check the user and the password"),
    ],
)
def test_the_advice_fits_the_reply_and_one_attempt_is_one_login(open_cup, smtp, said, advice):
    logins = []
    smtp.refuse_login = lambda: logins.append(1) or said
    club = open_cup(run=False, settings={"smtp_extra": 'user = "a"\npassword_file = "password"'})
    club.run(troubles=1)
    club.run(troubles=1)
    assert (advice in club.troubles[0], len(logins)) == (True, 1)


def test_photographs_stay_in_the_mailbox(cup):
    photo = ("station.jpg", b"\xff\xd8\xff" + bytes(range(256)) * 8000)
    letters = cup.send(ANA, "Appeal", [photo, ("note.txt", "Hello")], "Look at this!")
    (letter,) = (letter for letter in letters if letter.kind == "forward")
    assert (len(letter.raw) < 30_000, "station.jpg" in letter.text) == (True, True)
    original = email.message_from_bytes(letter.files["original.eml"], policy=email.policy.default)
    assert "note.txt" in [part.get_filename() for part in original.iter_attachments()]


def test_a_reply_is_matched_by_its_text_when_the_id_was_replaced(open_cup):
    club = open_cup()
    for call in CALLS[:2]:
        (question,) = club.send(ANA, "Log", [cup_log(call, category="")])
    quoted = "".join(f"> {line}\n" for line in question.text.splitlines())
    club.send(ANA, "Odgovor na: Log", body=f"B\n\n{quoted}", In_Reply_To="<new@example.org>")
    assert [entry[:2] for entry in club.entries] == [("DL1AAA", None), ("OK2BBB", "B")]

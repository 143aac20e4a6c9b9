from datetime import timedelta

import pytest

from robot.committee.understand import read_mail
from robot.ledger.for_scoring import ReadLogs
from robot.ledger.keys import KEY
from robot.scoring.adjudicate import adjudicate
from tests.harness.club import kinds, only
from tests.harness.logs import CHAIR, DEPUTY, cabrillo, mail

ANA, BOB = "dl1aaa@example.org", "dl2bbb@example.org"
DAY = "2018-10-26"
OURS = [
    "1701 599 001 NY DL2BBB 599 001 NY",
    "1705 599 002 NY YU7ZZZ 599 009 NS",
    "1710 599 003 NY YU1YYY 599 005 KG",
]
THEIRS = ["1701 599 001 NY DL1AAA 599 001 NY", "1706 599 002 NY YU7ZZZ 599 010 NS"]


@pytest.fixture
def club(open_club):
    """DL1AAA leads DL2BBB by 18 to 6, and the committee has its summary."""
    club = open_club("beogradski-pobednik-2018", top=f'committee = ["{CHAIR}", "{DEPUTY}"]')
    club.enter("DL1AAA", "LP CW", qsos=OURS, day=DAY, extra="ADDRESS: Erste Straße 1")
    club.enter("DL2BBB", "LP CW", qsos=THEIRS, day=DAY)
    club.summary = only(club.run_until("claimed"), "summary", CHAIR)
    return club


def table(club):
    rows = adjudicate(club.contest, ReadLogs(club.robot.store).entries(club.dossier)).rows
    return {row.call: (row.category, row.place, row.score) for row in rows}


@pytest.mark.parametrize(
    ("command", "ours", "theirs"),
    [
        ("category DL1AAA hp cw", ("HP CW", 1, 18), (1, 6)),
        ("checklog DL1AAA", ("CHECKLOG", None, 18), (1, 6)),
        ("disqualify dl1aaa because of splatter", ("LP CW", None, 18), (1, 6)),
        ("дисквалификуј DL1AAA јер је сметао", ("LP CW", None, 18), (1, 6)),
        ("void DL1AAA 7", ("LP CW", 1, 6), (1, 6)),
        ("shift DL1AAA +10", ("LP CW", 1, 12), (2, 3)),
        ("sent DL1AAA code NS", ("LP CW", 1, 18), (2, 3)),
        ("sent DL1AAA serial 7 5", ("LP CW", 1, 18), (2, 3)),
    ],
)
def test_a_decision_by_mail_applies_once_and_can_be_undone(club, command, ours, theirs):
    before = table(club)
    *receipts, answer = club.reply(club.summary, f"Hello,\n\n{command}\n\nSent from my phone")
    assert [letter.to for letter in receipts] == [ANA] * (ours[0] != "LP CW")
    assert (answer.kind, answer.to, answer.first_line) == ("command", CHAIR, "Done.")
    assert "What moved" in answer.text
    assert table(club) == {"DL1AAA": ours, "DL2BBB": ("LP CW", *theirs)}
    assert "already so" in club.reply(club.summary, command)[0].first_line
    (decision,) = club.dossier.decisions
    assert (decision.who, decision.at) == (CHAIR, club.clock.now - timedelta(seconds=1))
    club.reply(answer, "undo")
    assert "already so" in club.reply(answer, "undo")[0].first_line
    assert table(club) == before
    assert [d["undone"] for d in club.status["decisions"]] == [True, False]


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("banish DL1AAA", 'Reply "help" for the list'),
        ("void DL1AAB 5", "Did you mean DL1AAA?"),
        ("void DL1AAA 2", "lines 5 to 7"),
        ("void DL1AAA", "void CALL LINE"),
        ("disqualify DL1AAA", "because REASON"),
        ("category DL1AAA Q", "HP MIX, HP CW"),
        ("shift DL1AAA 1 hour", "do not belong"),
        ("sent DL1AAA code XX", "not a valid value"),
        ("checklog DL2BBB\nundo 99", "no such decision"),
        ("extend 2018-10-01", "only be moved later"),
        ("resolve 1 No.", "no such appeal"),
        ("add", "Attach it"),
    ],
)
def test_a_wrong_command_changes_nothing_and_shows_the_form(club, command, said):
    (answer,) = club.reply(club.summary, command)
    assert answer.first_line.startswith("Nothing was changed")
    assert said in answer.text
    assert club.dossier.all_decisions == []


def test_forged_commands_are_refused(club):
    order = "disqualify DL1AAA because I say so"
    (refusal,) = club.send(CHAIR, "Re: summary", body=order)
    assert (refusal.kind, refusal.to, KEY.search(refusal.text)) == ("refused", CHAIR, None)
    club.send(CHAIR, "Re: summary [KEY-AAAAAAAAAAAAAAAA]", body=order)
    club.reply(club.summary, order, sender=DEPUTY)
    club.reply(club.summary, order, Authentication_Results="mx.example.org; dmarc=fail")
    club.reply(club.summary, order, Auto_Submitted="auto-replied")
    alert = only(club.reply(club.summary, order, sender=BOB), "alert", CHAIR)
    club.reply(club.summary, order)
    club.reply(alert, "new-keys")
    club.reply(alert, order)
    assert club.dossier.all_decisions == []


def test_a_log_that_came_another_way_and_a_late_one(club):
    paper = cabrillo("DL3CCC", "", OURS[1:], DAY)
    letters = club.reply(club.summary, "add LP CW dl3ccc@example.org", files=[paper])
    assert kinds(letters) == [("accepted", "dl3ccc@example.org"), ("command", CHAIR)]
    assert club.enter("DL4DDD", "LP CW", qsos=OURS[1:], day=DAY)[0].kind == "checklog"
    assert only(club.reply(club.summary, "admit DL4DDD"), "accepted").to == "dl4ddd@example.org"
    assert table(club)["DL3CCC"] == table(club)["DL4DDD"] == ("LP CW", 2, 12)


def test_a_rejected_log_can_be_admitted_and_shifted(club):
    assert club.enter("DL3CCC", "LP CW", qsos=OURS[1:], day="2018-10-27")[0].kind == "rejected"
    letters = club.reply(club.summary, "admit DL3CCC\nshift DL3CCC -1440")
    assert "mend" not in only(letters, "accepted").text
    assert club.status["entries"][-1]["claimed_score"] == 12
    assert table(club)["DL3CCC"] == ("LP CW", 2, 12)


def test_names_and_addresses_reach_the_letters_and_the_list_of_prizes(club):
    club.reply(
        club.summary,
        "name DL2BBB Bob Beispiel\naddress DL2BBB bob@example.org\naddress DL2BBB Zweite 2, Ulm",
    )
    letters = club.run_until("official")
    assert {x.to for x in letters if x.kind == "official"} == {ANA, "bob@example.org"}
    awards = only(letters, "awards", CHAIR)
    assert "DL1AAA: plaque (LP CW, 1.)\n  » Ana, Erste Straße 1, dl1aaa@example.org" in awards.text
    assert (
        "medal,LP CW,2,DL2BBB,Bob Beispiel"
        in awards.files[f"{club.contest.id}-prizes.csv"].decode()
    )


def test_an_appeal_that_changes_the_winner(club):
    club.reply(club.summary, "void DL1AAA 6\nvoid DL1AAA 7 because doubtful")
    unofficial = only(club.run_until("unofficial"), "unofficial", ANA)
    assert "place 2" in unofficial.first_line
    thanks = club.reply(unofficial, "Thanks, no appeal from me!")  # and ours is only quoted
    assert {letter.kind for letter in thanks} == {"passed-on"}
    letters = club.reply(unofficial, "Улажем жалбу: I have the recordings.")
    assert kinds(letters) == [("appeal", CHAIR), ("appeal", DEPUTY), ("appeal", ANA)]
    assert "number 1" in only(letters, "appeal", ANA).first_line
    passed = only(letters, "appeal", CHAIR)
    assert "The committee voided this QSO" in passed.files["DL1AAA.txt"].decode()
    club.reply(unofficial, "One more thing about my appeal")
    assert len(club.dossier.appeals) == 1

    club.run_until("preview of official")
    assert {letter.kind for letter in club.wait(days=3)} == {"waiting"}
    key = KEY.search(passed.text)[0]
    letters = club.reply(
        passed, f"credit DL1AAA 6\ncredit DL1AAA 7\nresolve 1 Upheld because {key} they were made."
    )
    assert "» Upheld because … they were made." in only(letters, "ruling", ANA).text
    assert "place 1" in only(letters, "official", ANA).first_line
    assert "place 2" in only(letters, "official", BOB).first_line
    for letter in (x for x in club.smtp.letters if x.to not in (CHAIR, DEPUTY)):
        assert not KEY.search(
            f"{letter.message.items()} {letter.text} {letter.html} {letter.files}"
        )


def test_an_appeal_outside_the_window_or_from_a_stranger_holds_nothing(club):
    assert only(club.send(ANA, "Appeal", body="Too early"), "passed-on")
    club.run_until("unofficial")
    assert only(club.send("eve@example.org", "Appeal DL1AAA"), "passed-on")
    end = club.robot.ledger.schedule(club.dossier, club.robot.clock()).appeals_end()
    club.deliver(mail(BOB, "Prigovor"), end)
    club.deliver(mail(ANA, "Žalba"), end - timedelta(seconds=1))
    club.run(end + timedelta(days=5))
    assert [appeal.station for appeal in club.dossier.appeals] == ["DL1AAA"]


def test_a_wrapped_ruling_is_one_command():
    text = (
        "resolve 1 The committee has looked at both logs and finds that the\nQSO was made.\n\nPetar"
    )
    (command,) = read_mail(text).commands
    assert command.reason.endswith("finds that the QSO was made.")


def test_two_members_lifting_a_hold_publish_nothing(club):
    for command in ("hold", "release", "release"):
        assert [letter.kind for letter in club.reply(club.summary, command)] == ["command"]
    assert only(club.reply(club.summary, "release now"), "unofficial", ANA)


def test_each_added_file_gets_its_own_address(club):
    files = [
        (f"{call} final.log", cabrillo(call, "LP CW", OURS, DAY)) for call in ("DL3CCC", "DL4DDD")
    ]
    assert "several stations" in club.reply(club.summary, "add c@example.org", files=files)[0].text
    commands = "add DL3CCC final.log c@example.org\nadd DL4DDD d@example.org"
    club.reply(club.summary, commands, files=files)
    assert [entry["address"] for entry in club.status["entries"][2:]] == [
        "c@example.org",
        "d@example.org",
    ]


def test_after_downtime_mail_takes_effect_in_the_order_it_came(club):
    subject = f"Re: {club.summary.message['Subject']}"
    paper = cabrillo("DL3CCC", "LP CW", OURS[:1], DAY)
    club.deliver(mail(CHAIR, subject, [paper], "extend 2018-11-05\nadd dl3ccc@example.org"))
    club.deliver(mail("dl3ccc@example.org", "DL3CCC", [cabrillo("DL3CCC", "LP CW", OURS, DAY)]))
    letters = club.wait(hours=5)
    assert [letter.kind for letter in letters if letter.to != CHAIR] == ["accepted"] * 2
    assert club.entries[-1] == ("DL3CCC", "LP CW", "accepted", 3)


def test_admit_passes_over_a_rejected_file_and_undoing_it_tells_the_entrant(club):
    club.enter("DL3CCC", "LP CW", qsos=OURS, day=DAY)
    club.enter("DL3CCC", "LP CW", qsos=OURS[:1], day="2017-10-26")
    club.decide("admit DL3CCC")
    assert club.entries[-1] == ("DL3CCC", "LP CW", "accepted", 3)
    assert club.decide("admit DL3CCC").refused
    club.run_until("unofficial")
    club.enter("DL4DDD", "LP CW", qsos=OURS, day=DAY)
    club.decide("admit DL4DDD")
    assert [letter.kind for letter in club.run()] == ["accepted"]
    club.decide("undo")
    assert [letter.kind for letter in club.run()] == ["withdrawn"]


def test_a_command_can_be_typed_again_after_the_robot_quoted_it(club):
    command = "address DL3CCC somebody@example.org"
    club.reply(club.summary, command)
    club.reply(club.summary, f"add\n{command}", files=[cabrillo("DL3CCC", "LP CW", OURS, DAY)])
    assert club.status["entries"][-1]["address"] == "somebody@example.org"


def test_a_letter_can_be_resent_to_one_address_after_another(club):
    for to in ("typo@example.org", "right@example.org"):
        assert only(club.reply(club.summary, f"resend 3 {to}"), "accepted").to == to


def test_thanks_for_a_ruling_is_no_new_appeal(club):
    club.run_until("unofficial")
    thread = only(club.send(ANA, "Appeal DL1AAA"), "appeal", ANA).message["Message-ID"]
    club.decide("resolve 1 Rejected.")
    club.send(ANA, "Odp: Appeal DL1AAA", body="Thank you", In_Reply_To=thread)
    assert len(club.dossier.appeals) == 1


def test_one_of_a_stations_two_logs_can_be_disqualified(open_club):
    club = open_club("sumadija-kup-2015")
    club.enter(category="A", qsos=["1701 599 001 YU7ZZZ 599 004"], day="2015-05-01")
    club.enter(category="D", qsos=["3585 DG 1805 599 001 YU7ZZZ 599 001"], day="2015-05-01")
    club.decide("disqualify DL1AAA_D because of splatter")
    assert [entry[2] for entry in club.entries] == ["accepted", "disqualified"]

"""`reply`, `refuse` and `help`."""

import pytest

from robot.committee.commands import command
from robot.committee.threads import threads, unanswered
from robot.committee.verbs import VERBS
from tests.harness.club import only, to_entrants
from tests.harness.logs import CHAIR, QSOS, mail

ANA, EVE = "dl1aaa@example.org", "eve@example.org"


@pytest.fixture
def asked(club):
    club.enter()
    club.question = mail(ANA, "My name", body="Is my name spelt right on the list?")
    club.deliver(club.question)
    club.run()
    return club


@pytest.mark.parametrize("line", [f"reply {ANA}", "odgovori DL1AAA", f"reply {ANA} <mailto:{ANA}>"])
def test_a_reply_goes_in_the_clubs_name_and_is_kept(asked, line):
    sent = asked.reply(asked.openings[0], f"{line} Dear Ana,\n\nit is right.\n\nThe committee")
    letter = only(sent, "reply", ANA)
    assert "it is right." in letter.text and "mailto" not in letter.text
    assert CHAIR not in str(letter.message) and "KEY-" not in str(letter.message)
    assert letter.message["In-Reply-To"] == asked.question["Message-ID"]
    (thread,) = threads(asked.robot.store, asked.contest.id)
    assert [reply.who for reply in thread.replies] == [CHAIR]
    assert unanswered(asked.robot.store, asked.dossier) == []


def test_a_reply_that_arrives_twice_goes_once(asked):
    for expected in ([("reply", ANA)], []):
        assert to_entrants(asked.reply(asked.openings[0], f"reply {ANA} It is right.")) == expected


@pytest.mark.parametrize(
    "text",
    [
        f"reply {EVE} It is right.",
        "reply It is right.",
        f"reply {ANA} It is right.\nPera, do we even know?",
        f"reply {ANA} Dear Ana,\nit is right.\nrepy {EVE} We have your number.",
        f"odgovori {ANA} Poštovana,\ntačno je.\nodgovor DL2BBB Imamo vaš broj.",
        "reply DL1AAA and DL2BBB It is right.",
        "I would reply DL1AAA that it is right.",
    ],
)
def test_no_reply_goes_on_a_guess(asked, text):
    assert to_entrants(asked.reply(asked.openings[0], text)) == []


def test_a_reply_with_a_question_in_it_goes_after_a_yes(asked):
    question = only(asked.reply(asked.openings[0], f"reply {ANA} Which list?"), "command")
    assert f"This answer goes to {ANA}" in question.text and "Which list?" in question.text
    assert "Which list?" in only(asked.reply(question, "yes"), "reply", ANA).text


def test_files_go_with_a_reply_after_a_yes(asked):
    sent = asked.reply(asked.openings[0], f"reply {ANA} The form.", files=[("form.pdf", b"%PDF")])
    assert to_entrants(sent) == [] and "form.pdf" in only(sent, "command").text
    assert only(asked.reply(sent[0], "yes"), "reply").files == {"form.pdf": b"%PDF"}


def test_a_number_in_place_of_the_address_gets_the_remedy(asked):
    (answer,) = asked.reply(asked.openings[0], "reply 1 It is right.")
    assert "Copy the address" in answer.text


def test_a_second_member_hears_that_it_is_answered(asked):
    asked.decide(f"reply {ANA} It is right.")
    (question,) = [x for x in asked.reply(asked.openings[0], f"reply {ANA} No.") if x.to == CHAIR]
    assert "tester has answered that message already" in question.text
    assert "yes" in question.first_line


def test_a_refused_log_stays_out_until_it_is_admitted(club):
    club.enter()
    club.enter(sender=EVE, qsos=QSOS[:1])
    sent = club.reply(club.openings[0], "refuse DL1AAA")
    assert to_entrants(sent) == [("withdrawn", EVE)]
    assert "committee has refused it" in only(sent, "withdrawn").first_line
    assert (club.status["waiting"], club.entries) == ([], [("DL1AAA", "NM", "accepted", 3)])
    assert club.decide("refuse DL1AAA").repeated
    assert club.decide("admit DL1AAA").refused
    preview = only(club.reply(club.openings[0], "Please do admit DL1AAA 2 after all"), "command")
    assert f"will go to {EVE}, and no longer to {ANA}" in preview.text
    assert "would be replaced" in preview.text
    club.reply(preview, "yes")
    assert club.entries == [("DL1AAA", "NM", "accepted", 1)]


def test_a_refusal_can_be_undone_and_never_takes_an_entry_out(club):
    club.enter()
    assert club.decide("refuse DL1AAA").refused
    club.enter(sender=EVE, qsos=QSOS[:1])
    club.decide("refuse DL1AAA")
    club.decide("undo")
    assert [log["state"] for log in club.status["waiting"]] == ["held"]


def test_help_gives_every_command(club):
    text = only(club.reply(club.openings[0], "Pomoć"), "command").text
    assert all(f"» {name}" in text for name in VERBS)


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("diskvalifikuj YU1AAA jer je ometao druge", "jer je ometao druge"),
        ("дисквалификуј YU1AAA, јер је ометао друге", "јер је ометао друге"),
        ("disqualify YU1AAA because of splatter", "because of splatter"),
        ("disqualify YU1AAA because he used 2 kW", "he used 2 kW"),
        ("diskvalifikuj YU1AAA razlog: snaga", "snaga"),
    ],
)
def test_a_reason_can_be_read_by_itself(line, reason):
    assert command([line]).reason == reason

"""Letters that wait for the mail server while the facts move."""

from contextlib import contextmanager

import pytest

from tests.harness.club import address, kinds, only, to_entrants
from tests.harness.cup import CALLS
from tests.harness.logs import CHAIR

ANA, BOB = map(address, CALLS[:2])


@contextmanager
def server_down(club):
    club.smtp.refuse_data = lambda: "451 Try later"
    yield
    club.smtp.refuse_data = lambda: None


def queued(club, stage, *commands):
    """The stage is made while no letter goes, and then the committee decides."""
    club.run_until("summary" if stage == "claimed" else f"preview of {stage}")
    with server_down(club):
        club.run(club.next_step.due, troubles=1)
        assert club.dossier.published(stage)
        for command in commands:
            assert club.decide(command).decisions
            club.run(troubles=None)
    return club.run()


def each(kind, calls=CALLS):
    return sorted((kind, address(call)) for call in calls)


def test_the_winner_who_is_disqualified_meanwhile_gets_no_diploma(cup):
    letters = queued(cup, "official", "disqualify DL1AAA because of splatter")
    assert to_entrants(letters) == each("official")
    assert "disqualified" in only(letters, "official", ANA).first_line
    assert not [name for name in only(letters, "official", ANA).own_files if name.endswith(".pdf")]
    assert "place 1" in only(letters, "official", BOB).first_line
    assert "DL1AAA" not in only(letters, "awards").text
    assert (cup.wait(days=1), cup.health) == ([], [])


@pytest.mark.parametrize("stage", ["claimed", "unofficial", "official"])
def test_results_follow_a_new_address_and_leave_out_a_withdrawn_log(cup, stage):
    letters = queued(cup, stage, "withdraw DL1AAA", "address OK2BBB new@example.org")
    told = [*each(stage, CALLS[2:]), (stage, "new@example.org"), ("withdrawn", ANA)]
    assert to_entrants(letters) == sorted(told)
    assert "DL1AAA" not in only(letters, stage, "new@example.org").text.rpartition("OM5EEE")[2]
    assert cup.status["stage"] == stage and cup.health == []


def test_official_letters_wait_for_a_held_correction_and_go_when_it_is_undone(cup):
    assert to_entrants(queued(cup, "official", "hold", "unrank DL1AAA")) == []
    cup.decide("undo")
    cup.decide("release")
    letters = cup.run()
    assert to_entrants(letters) == each("official")
    assert "place 1" in only(letters, "official", ANA).first_line


def test_claimed_results_are_dropped_when_the_deadline_moves_and_made_again(cup):
    assert to_entrants(queued(cup, "claimed", "extend 2017-03-30")) == []
    cup.decide("undo")
    assert to_entrants(cup.run()) == each("claimed")


def test_only_the_last_word_about_a_log_goes(open_cup):
    club = open_cup()
    with server_down(club):
        club.mail_logs(CALLS[:3], troubles=1)
        for command in ("withdraw DL1AAA", "category OK2BBB B", "address HA3CCC new@example.org"):
            club.decide(command)
    letters = club.run()
    assert kinds(letters) == [
        ("accepted", "new@example.org"),
        ("accepted", BOB),
        ("withdrawn", ANA),
    ]


def test_a_ruling_that_is_undone_before_it_leaves_is_dropped(cup):
    cup.reply(only(cup.run_until("unofficial"), "unofficial", ANA), "I appeal.")
    cup.decide("resolve 1 Rejected.")
    cup.decide("undo")
    assert cup.run() == []


def test_resend_gives_what_is_true_now(cup):
    def number(kind):
        sql = "SELECT id FROM letters WHERE kind = ? AND recipient = ?"
        return cup.robot.store.value(sql, kind, ANA)

    cup.run_until("official")
    cup.decide("disqualify DL1AAA because of splatter")
    cup.run()
    cup.decide(f"resend {number('official')} other@example.org")
    (again,) = cup.run()
    assert "disqualified" in again.first_line and list(again.own_files) == ["DL1AAA.txt"]
    cup.decide("withdraw DL1AAA")
    cup.run()
    for kind in ("official", "accepted"):
        (answer,) = cup.reply(cup.openings[0], f"resend {number(kind)}")
        assert answer.to == CHAIR and "no longer true" in answer.text


def test_a_reminder_is_dropped_once_the_log_is_mended(open_cup):
    club = open_cup()
    club.mail_logs(CALLS[:1], category="")
    with server_down(club):
        club.run(club.dossier.timetable.deadline, troubles=1)
        club.decide("category DL1AAA A")
    assert to_entrants(club.run()) == [("accepted", ANA)]


def test_official_letters_that_an_earlier_release_queued_survive_its_correction(cup):
    """That release corrected only the rows that had changed, whoever was still to be told."""
    cup.run_until("preview of official")
    store = cup.robot.store
    with server_down(cup):
        cup.run(cup.next_step.due, troubles=1)
        assert cup.decide("name DL1AAA Ana Druga").decisions
        cup.run(troubles=None)
        first, last = (p.id for p in cup.dossier.publications if p.stage == "official")
        store.execute("DELETE FROM letters WHERE publication = ? AND recipient != ?", last, ANA)
        as_then = "state = 'waiting', stale = NULL, basis = ''"
        store.execute(f"UPDATE letters SET {as_then} WHERE publication IN (?, ?)", first, last)
    assert to_entrants(cup.wait(hours=1)) == each("official")


@pytest.mark.parametrize("kind", ["accepted", "official"])
def test_resend_follows_a_new_address_and_works_again_another_day(cup, kind):
    cup.run_until("official")
    cup.reply(cup.openings[0], "address DL1AAA new@example.org")
    sql = "SELECT id FROM letters WHERE kind = ? AND recipient = ?"
    resend = f"resend {cup.robot.store.value(sql, kind, ANA)}"
    for _ in range(2):
        cup.wait(days=1)
        assert to_entrants(cup.reply(cup.openings[0], resend)) == [(kind, "new@example.org")]
        (answer,) = cup.reply(cup.openings[0], resend)
        assert "already so" in answer.first_line

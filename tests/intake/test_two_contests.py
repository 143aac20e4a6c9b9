"""Two contests take appeals at once, and one entrant is in both."""

from datetime import timedelta

import pytest

from tests.harness.club import address, kinds, only
from tests.harness.cup import CALLS, DAY, cup_log, evening, write_cup
from tests.harness.logs import CHAIR, mail

ANA = address("DL1AAA")


@pytest.fixture
def both(open_club, file):
    write_cup(file)
    write_cup(file.with_name("winter.toml"), hour=19, name="Winter Cup")
    club = open_club("contests", now=evening() + timedelta(hours=1))
    for call in CALLS[:2]:
        for hour in (17, 19):
            club.deliver(mail(address(call), call, [cup_log(call, DAY, hour=hour)]))
    club.run()
    letters = [x for x in club.run_until("unofficial") if (x.kind, x.to) == ("unofficial", ANA)]
    club.results = {"winter" if "Winter" in x.message["Subject"] else "cup": x for x in letters}
    return club


def appeals(club):
    return [tuple(row) for row in club.robot.store.execute("SELECT contest, number FROM appeals")]


def passed_on(club):
    sql = "SELECT contest, kind FROM messages WHERE kind != 'appeal'"
    return [tuple(row) for row in club.robot.store.execute(sql)]


@pytest.mark.parametrize("contest", ["cup", "winter"])
def test_a_follow_up_opens_no_appeal_in_the_other_contest(both, contest):
    receipt = only(both.reply(both.results[contest], "I appeal line 5."), "appeal", ANA)
    letters = both.reply(receipt, "I also appeal line 6.")
    assert kinds(letters) == [("forward", CHAIR), ("passed-on", ANA)]
    assert (appeals(both), passed_on(both)) == ([(contest, 1)], [(contest, "letter")])


def test_a_follow_up_to_ones_own_mail_stays_in_its_contest(both):
    both.send(ANA, "Appeal", body="I appeal in the Winter Cup.", Message_ID="<1@example.org>")
    both.send(ANA, "Line 6", body="I appeal this too.", In_Reply_To="<1@example.org>")
    assert (appeals(both), passed_on(both)) == ([("winter", 1)], [("winter", "letter")])


@pytest.mark.parametrize("how", ["reply", "subject", "text", "wrong letter"])
def test_an_appeal_about_the_other_contest_is_numbered_there(both, how):
    both.reply(both.results["cup"], "I appeal line 5.")
    if how == "reply":
        both.reply(both.results["winter"], "I appeal line 5.")
    elif how == "subject":
        both.send(ANA, "Žalba, winter", body="Line 5 is right.")
    elif how == "text":
        both.send(ANA, "Appeal", body="In the Winter Cup my line 5 is right.")
    else:
        both.reply(both.results["cup"], "I appeal my result in the Winter Cup 2017.")
    assert appeals(both) == [("cup", 1), ("winter", 1)]


def test_in_doubt_the_committee_decides(both):
    both.reply(both.results["cup"], "I appeal line 5.")
    letter = only(both.send(ANA, "Appeal", body="I appeal line 6."), "forward")
    assert (appeals(both), passed_on(both)) == ([("cup", 1)], [("winter", "possible appeal")])
    both.reply(letter, "appeal")
    assert appeals(both) == [("cup", 1), ("winter", 1)]


def test_a_first_appeal_that_names_no_contest_is_not_numbered_by_a_guess(both):
    letters = both.send(ANA, "Appeal DL1AAA", body="Line 5 is right.")
    assert kinds(letters) == [("forward", CHAIR), ("passed-on", ANA)]
    assert (appeals(both), passed_on(both)[0][1]) == ([], "possible appeal")


def test_a_comparison_with_the_other_contest_opens_no_appeal_there(both):
    receipt = only(both.reply(both.results["cup"], "I appeal line 5."), "appeal", ANA)
    both.reply(receipt, "I appeal line 6 too, since in the Winter Cup such a QSO counted.")
    assert appeals(both) == [("cup", 1)]


@pytest.mark.parametrize("contest", ["cup", "winter"])
@pytest.mark.parametrize(
    "text",
    [
        "Further to my appeal: see line 6.",
        "Dopuna žalbe: i red 6.",
        "I forgot line 6 in my appeal.",
    ],
)
def test_a_follow_up_in_a_new_mail_goes_where_the_appeal_is_open(both, contest, text):
    both.reply(both.results[contest], "I appeal line 5.")
    both.send(ANA, "DL1AAA", body=text)
    assert (appeals(both), passed_on(both)) == ([(contest, 1)], [(contest, "letter")])

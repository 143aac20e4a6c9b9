"""An edition is more than a file's name."""

from datetime import date, timedelta

import pytest

from robot.cli import main
from tests.harness.club import address, kinds, only, to_entrants
from tests.harness.cup import CALLS, DAY, NEXT_YEAR, cup_log, evening, write_cup
from tests.harness.logs import CHAIR, mail


def ids(club):
    return [contest.id for contest in club.robot.ledger.contests]


def test_last_years_file_with_a_new_date_is_a_new_edition(cup, file):
    cup.run_until("official")
    write_cup(file, NEXT_YEAR)
    assert kinds(cup.run(evening(NEXT_YEAR))) == [("opening", CHAIR)]
    assert {letter.kind for letter in cup.mail_logs(CALLS[:2], NEXT_YEAR)} == {"accepted"}
    assert (ids(cup), len(cup.entries)) == (["cup-2018", "cup"], 5)
    home = (cup.robot.settings.site / "index.html").read_text()
    assert ('"cup/en/index.html"' in home, '"cup-2018/en/index.html"' in home) == (True, True)


def test_a_slip_in_the_date_of_a_running_contest_harms_nobody(cup, file):
    write_cup(file, NEXT_YEAR)
    assert kinds(cup.run()) == [("alert", CHAIR), ("opening", CHAIR)]
    assert to_entrants(cup.mail_logs(CALLS[:1])) == [("accepted", address(CALLS[0]))]
    write_cup(file)
    assert (cup.run(), ids(cup), len(cup.entries)) == ([], ["cup"], 5)


@pytest.mark.parametrize("wrong", [date(2016, 3, 19), date(2017, 3, 12), NEXT_YEAR])
def test_a_wrong_date_is_mended_in_place(open_cup, file, wrong):
    club = open_cup(day=wrong)
    assert "alert" in [letter.kind for letter in club.mail_logs()]
    assert club.health
    write_cup(file)
    assert [kind for kind, _ in to_entrants(club.run())] == ["accepted"] * 5
    assert (ids(club), club.status["stage"], club.health) == (["cup"], "open", [])


def test_a_renamed_file_keeps_its_entries_and_keys(cup, file):
    file.rename(file.with_name("spring.toml"))
    cup.restart()
    assert (cup.run(), ids(cup), len(cup.entries)) == ([], ["cup"], 5)
    assert cup.reply(cup.openings[0], "hold")[0].first_line == "Done."
    assert cup.robot.ledger.edition("spring").id == "cup"


def test_a_copy_of_a_file_is_no_second_contest(cup, file):
    copy = write_cup(file.with_name("a copy.toml"))
    assert "same name and hours" in only(cup.run(), "alert").text
    write_cup(copy, NEXT_YEAR)
    assert (kinds(cup.run()), ids(cup)) == ([("opening", CHAIR)], ["a-copy", "cup"])


def test_a_past_edition_keeps_its_pages_and_can_be_erased_without_its_file(cup, file):
    cup.run_until("official")
    file.unlink()
    write_cup(file.with_name("next.toml"), NEXT_YEAR)
    cup.restart()
    cup.run()
    site = cup.robot.settings.site
    assert '"cup/en/index.html"' in (site / "index.html").read_text()
    assert (site / "cup/diplomas/DL1AAA.pdf").exists()
    assert main(["erase", "cup", "--yes", "--config", str(cup.config)]) == 0
    assert not (site / "cup/diplomas/DL1AAA.pdf").exists()
    assert "DL1AAA" in (site / "cup/en/official.html").read_text()


def test_a_contest_that_is_long_over_is_silent_until_released(open_cup):
    club = open_cup(now=evening() + timedelta(days=900), run=False)
    ana, bob = map(address, CALLS[:2])
    club.deliver(mail(ana, CALLS[0], [cup_log(CALLS[0], qsos=1)]), evening())
    club.deliver(mail(ana, CALLS[0], [cup_log(CALLS[0])]), evening() + timedelta(hours=1))
    club.deliver(mail(ana, "A question", body="Žalba?"), evening() + timedelta(days=1))
    club.deliver(mail(bob, "OK2BBB A"), evening())
    club.deliver(mail(bob, CALLS[1], [cup_log(CALLS[1], NEXT_YEAR)]), evening(NEXT_YEAR))
    (opening,) = club.run() + club.wait(days=30)
    assert "long over" in opening.first_line
    assert "long over" in club.health[0]
    assert to_entrants(club.reply(opening, "release")) == [("accepted", ana), ("claimed", ana)]
    assert to_entrants(club.run_until("official")) == [("official", ana), ("unofficial", ana)]


def test_the_old_contest_of_a_first_start_goes_away_with_its_file(open_cup, file):
    club = open_cup(now=evening(NEXT_YEAR), run=False)
    club.deliver(mail(address(CALLS[0]), CALLS[0], [cup_log(CALLS[0], DAY)]), evening())
    club.mail_logs(CALLS[1:2], NEXT_YEAR)
    write_cup(file, NEXT_YEAR)
    assert to_entrants(club.run()) == [("accepted", address(CALLS[1]))]
    assert (ids(club), club.health) == (["cup-2018"], [])

"""Two editions whose files have one name, each in the folder of its year."""

import shutil

import pytest

from robot.basics.errors import RobotError
from robot.club import Club
from robot.setup.contest_files.restoring import put_back
from robot.web.desk import routes
from tests.harness.club import address
from tests.harness.cup import DAY, NEXT_YEAR, cup_log, write_cup
from tests.harness.desk import Member


@pytest.fixture
def old(tmp_path):
    return write_cup(tmp_path / "2017" / "cup.toml")


@pytest.fixture
def new(tmp_path):
    return write_cup(tmp_path / "2018" / "cup.toml", NEXT_YEAR)


@pytest.fixture
def chair(open_web, old, new, monkeypatch):
    monkeypatch.setattr(routes, "SAME_SECONDS", 0)
    web = open_web("2017", "2018")
    web.club.send(address("DL1AAA"), "DL1AAA", [cup_log("DL1AAA")])
    return Member(web.port, web.club).sign_in()


def page(chair, name, contest):
    return chair.get(f"{name}?contest={contest}")


def editions(robot):
    return {e.id: (e.history[-1].day, e.stored.listing) for e in robot.ledger.editions}


BOTH = {"cup": (DAY, "listed"), "cup-2018": (NEXT_YEAR, "listed")}


def test_each_year_is_edited_in_its_own_file(chair, old, new):
    chair.save(page(chair, "edit", "cup-2018"), organiser="The new club")
    chair.save(page(chair, "edit", "cup"), organiser="The old club")
    assert ("The old club" in old.read_text(), "The new club" in new.read_text()) == (True, True)
    assert editions(chair.club.robot) == BOTH


def test_a_mended_date_stays_with_the_edition_of_its_folder(open_club, old, new):
    club = open_club("2017", "2018")
    write_cup(old, DAY.replace(day=26))
    write_cup(new, NEXT_YEAR.replace(day=24))
    club.config.write_text(club.config.read_text().replace('"2017", "2018"', '"2018", "2017"'))
    club.restart()
    assert editions(club.robot) == {
        "cup": (DAY.replace(day=26), "listed"),
        "cup-2018": (NEXT_YEAR.replace(day=24), "listed"),
    }


def test_only_the_chosen_year_is_removed(chair, old, new):
    preview = chair.press(page(chair, "rules", "cup-2018"), "Remove this edition")
    chair.press(preview, "Confirm")
    assert (old.exists(), new.exists()) == (True, False)
    assert editions(chair.club.robot) == {"cup": (DAY, "listed")}


def test_the_next_edition_is_put_beside_the_one_that_it_is_made_from(chair, new):
    chair.save(page(chair, "new", "cup-2018"), date="2019-03-16")
    assert 'name = "Cup 2019"' in new.with_name("cup-2019.toml").read_text()
    assert list(editions(chair.club.robot)) == ["cup", "cup-2019", "cup-2018"]


def test_a_broken_file_is_mended_in_its_own_year_and_stops_no_other(chair, old, new):
    sound = new.read_text()
    new.write_text(f"{sound}\n[broken")
    chair.club.robot.read_contest_files()
    chair.save(page(chair, "edit", "cup"), organiser="The old club")
    form = page(chair, "text", "cup-2018")
    assert "[broken" in form.text
    chair.save(form, text=sound)
    assert (new.read_text().strip(), "The old club" in old.read_text()) == (sound.strip(), True)
    assert editions(chair.club.robot) == BOTH


def test_a_broken_file_does_not_stand_in_for_another_years(chair, old, new):
    old.write_text("[broken")
    new.unlink()
    chair.club.robot.read_contest_files()
    assert editions(chair.club.robot) == {"cup": (DAY, "listed")}


def test_of_two_copies_the_one_in_use_stays(chair, old, new):
    old.write_text(new.read_text())
    chair.club.robot.read_contest_files()
    (fault,) = chair.club.robot.store.get_json("file faults")
    assert (fault.startswith(str(old)), editions(chair.club.robot)) == (True, BOTH)


def test_a_named_file_that_never_worked_stops_the_start_whatever_its_name(open_club, old, new):
    club = open_club("2017/cup.toml")
    new.write_text("[broken")
    club.config.write_text(club.config.read_text().replace('toml"]', 'toml", "2018/cup.toml"]'))
    with pytest.raises(RobotError, match="2018"):
        Club(club.config)


@pytest.mark.parametrize("lost", [["2018"], ["2017", "2018"]])
def test_each_lost_file_is_put_back(chair, tmp_path, lost):
    club = chair.club
    for id in BOTH:
        chair.save(page(chair, "edit", id), organiser=f"Club of {id}")
    for folder in lost:
        (tmp_path / folder / "cup.toml").unlink()
    assert len(put_back(Club(club.config, club.clock, read_files=False))) == len(lost)
    club.restart()
    assert editions(club.robot) == BOTH
    assert club.robot.ledger.edition("cup-2018").contest.rules.organiser == "Club of cup-2018"


def test_the_command_line_takes_a_file_with_its_folder(open_club, old, new):
    club = open_club("2017", "2018")
    names = ["cup", "cup-2018", "2017/cup", "2018/cup.toml"]
    assert [club.robot.ledger.edition(name).id for name in names] == ["cup", "cup-2018"] * 2
    for file in (old, new):
        shutil.move(file, file.with_name("rules.toml"))
    club.restart()
    with pytest.raises(RobotError, match="Name one of these: cup, cup-2018"):
        club.robot.ledger.edition("rules")

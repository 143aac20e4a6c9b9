"""Contest files, edited at the desk."""

import shutil

import pytest

from robot.rules.loader import find_contest, load_contest
from tests.harness.club import address, kinds, named_in, only, to_entrants
from tests.harness.cup import CALLS
from tests.harness.desk import Member
from tests.harness.logs import CHAIR, DEPUTY
from tests.harness.writers import png
from tests.store.test_upkeep import command
from tests.web.test_desk_access import everything

EXAMPLE = '[[examples]]\nname = "One"\nqsos = "3520 CW 1701 599 1 F1XYZ 599 1"\nscore = 2\n'


def test_the_form_changes_what_was_typed_and_keeps_the_comments(chair, file):
    before = file.read_text()
    assert "already so" in chair.save(chair.get("edit")).text and file.read_text() == before
    typed = {"name": 'Cup "Đak"\\', "list__ours": "DL1AAA\nOK2BBB", "unranked": "@ours, HA3CCC"}
    typed |= {"signatory__0": "Ana", "title__0": "president", "deadline": "contest + 4 days"}
    page = chair.save(chair.get("edit"), ("our.png", png()), **typed)
    assert "Not ranked: DL1AAA, OK2BBB, HA3CCC." in page.text and "Ana (president)" in page.text
    assert all(remark in file.read_text() for remark in ("# a remark", "# kept"))
    contest = chair.club.contest
    assert (contest.rules.name, list(contest.files.values())) == ('Cup "Đak"\\', [png()])
    assert "in force" in only(chair.club.run(), "changes", CHAIR).first_line
    chair.save(chair.get("edit"), signatory__0="", signatory__1="Bob", no_logo="on")
    diplomas = load_contest(file).rules.diplomas
    assert (diplomas.logo, [who.name for who in diplomas.signatories]) == ("", ["Bob"])
    assert f"{CHAIR}, in force" in chair.get("history").text


@pytest.mark.parametrize(
    ("more", "said"),
    [
        ('organiser = "Us\n', 'That line: organiser = "Us'),
        ("[scoring]\nunrankd = []", 'Did you mean "unranked"?'),
        (EXAMPLE, 'The example "One" should give 2, but these rules give 1.'),
        ('[diplomas]\nlogo = "../outside.png"', "must be a file in the folder"),
        ('[diplomas]\nlogo = "FOLDER/outside.png"', "must be a file in the folder"),
        ('[diplomas]\nlogo = "link.png"', "must be a file in the folder"),
        ('[diplomas]\nlogo = "cup.toml"', "must be a file in the folder"),
        (
            '[diplomas]\nsignatories = [{ name = "A", signature = "../outside.png" }]',
            "in the folder",
        ),
        ('[diplomas]\nlogo = "torn.png"', "A picture is damaged"),
    ],
)
def test_an_unsound_file_is_not_saved_and_the_text_is_kept(chair, file, tmp_path, more, said):
    (tmp_path / "outside.png").write_bytes(png())
    file.with_name("link.png").symlink_to(tmp_path / "outside.png")
    file.with_name("torn.png").write_bytes(png()[:20])
    before, text = everything(chair.club), file.read_text() + more.replace("FOLDER", str(tmp_path))
    page = chair.save(chair.get("text"), text=text)
    assert (page.status, page.form("Show what would happen").fields["text"]) == (422, text)
    assert said in page.text and everything(chair.club) == before


def test_a_date_that_would_make_another_edition_is_refused(chair):
    before = everything(chair.club)
    assert "another edition" in chair.save(chair.get("edit"), date="2018-03-18").text
    assert "Nothing was saved" in chair.save(chair.get("new"), date="2017-03-19").text
    assert everything(chair.club) == before
    form = chair.get("new")
    preview = chair.press(form, "Show what would happen", date="2018-03-17")
    assert "another day of the week" in preview.text and everything(chair.club) == before
    assert named_in(preview.text) == [CHAIR, DEPUTY]
    chair.press(preview, "Confirm")
    assert kinds(chair.club.run()) == [("opening", CHAIR), ("opening", DEPUTY)]
    assert chair.save(form, date="2018-03-17").status == 422
    assert [contest.id for contest in chair.club.robot.ledger.contests] == ["cup-2018", "cup"]


def test_two_members_see_each_others_change_and_both_are_kept(chair, file):
    deputy = Member(chair.port, chair.club).sign_in(DEPUTY)
    form, text = chair.get("edit"), chair.get("text")
    theirs = deputy.press(deputy.get("edit"), "Show what would happen", organiser="Deputy's club")
    deputy.press(theirs, "Confirm")
    assert "sent already" in deputy.press(theirs, "Confirm", organiser="Again").text
    assert "Deputy's club" in chair.save(text).text
    warned = chair.save(form, name="Chair's cup")
    assert warned.status == 409 and "Deputy's club" in warned.text
    chair.save(warned)
    rules = load_contest(file).rules
    assert (rules.name, rules.organiser) == ("Chair's cup", "Deputy's club")


def test_a_change_after_checked_results_waits_and_shows_what_it_moves(chair, file):
    club = chair.club
    club.run_until("unofficial")
    text = file.read_text().replace("points = 1", "points = 2")
    chair.sign_in()
    file.write_text(text)
    club.robot.read_contest_files()
    assert "working out" in chair.get("rules").text
    club.run()
    assert "waits for your release" in chair.get().text
    assert "Before: Points – any station: 1 Now: Points – any station: 2" in chair.get("rules").text
    preview = chair.press(chair.get("rules"), "See what it would move")
    assert "A 1. 8 → 16" in preview.text and club.contest.rules.points[0].points == 1
    chair.press(preview, "Confirm")
    assert club.contest.rules.points[0].points == 2


def test_a_mistyped_date_is_shown_with_its_letters_before_anything_is_saved(chair):
    club, before = chair.club, everything(chair.club)
    preview = chair.press(chair.get("edit"), "Show what would happen", date="2017-03-18")
    assert "Your log is NOT accepted (5): DL1AAA" in preview.text
    assert (everything(club), club.run()) == (before, [])
    edited = chair.press(preview, "Confirm", date="2017-03-17")
    assert "you have edited the form" in edited.text and club.contest.rules.date.day == 19
    chair.press(edited, "Confirm")
    letters = club.run()
    assert named_in(edited.text) == sorted(letter.to for letter in letters)
    assert to_entrants(letters) == sorted(("rejected", address(call)) for call in CALLS)


def test_a_save_is_shown_again_when_a_log_has_come_and_lifts_no_hold(chair, file):
    club = chair.club
    club.decide("hold")
    text = file.read_text().replace("points = 1", "points = 2")
    preview = chair.press(chair.get("text"), "Show what would happen", text=text)
    club.decide("name DL1AAA Anna")
    again = chair.press(preview, "Confirm")
    assert "something has happened" in again.text and "points = 1" in file.read_text()
    chair.press(again, "Confirm")
    assert (club.contest.rules.points[0].points, club.dossier.held) == (2, True)


@pytest.mark.parametrize(("change", "corrected"), [("points = 2", 5), ("points = 1, mode='CW'", 0)])
def test_a_save_after_the_official_results_corrects_whom_it_names(chair, file, change, corrected):
    club = chair.club
    club.run_until("official")
    club.wait(days=40)
    text = file.read_text().replace("points = 1", change.replace("mode='CW'", 'modes = ["CW"]'))
    preview = chair.press(chair.sign_in().get("text"), "Show what would happen", text=text)
    chair.press(preview, "Confirm")
    letters = club.run()
    assert named_in(preview.text) == sorted(letter.to for letter in letters)
    assert (len(to_entrants(letters)), club.health) == (corrected, [])


def test_an_edition_without_entries_can_be_removed_and_started_again(chair, file):
    assert "Remove this edition" not in chair.get("rules").text
    for _ in range(2):
        started = chair.save(chair.get("new"), date="2018-03-18")
        assert [contest.id for contest in chair.club.robot.ledger.contests] == ["cup-2018", "cup"]
        preview = chair.press(started, "Remove this edition")
        assert "The edition is removed." in chair.press(preview, "Confirm").text
        chair.club.restart()
        assert [contest.id for contest in chair.club.robot.ledger.contests] == ["cup"]
    assert (chair.club.run(), chair.club.health) == ([], [])
    assert "date = 2018-03-18" in file.with_name("cup-2018.toml.removed").read_text()


@pytest.mark.parametrize("name", ["beogradski-pobednik-2018", "yu-dx-2024"])
def test_a_shipped_contest_is_edited_and_renewed_without_a_folder(open_web, name):
    web, shipped = open_web(name), find_contest(name).read_text()
    chair = Member(web.port, web.club).sign_in()
    chair.save(chair.get("edit"), signatory__0="Ana")
    chair.save(chair.get("new"), date="2030-04-20")
    web.club.restart()
    contests = web.club.robot.ledger.contests
    assert [contest.id for contest in contests] == [name, f"{name[:-4]}2030"]
    assert {contest.rules.diplomas.signatories[0].name for contest in contests} == {"Ana"}
    assert find_contest(name).read_text() == shipped
    remarks = [line.partition("#")[2] for line in shipped.splitlines()[1:]]
    assert all(remark in contests[1].text for remark in remarks)


def test_a_restore_on_a_new_machine_keeps_what_was_saved_at_the_desk(open_web, tmp_path):
    web = open_web("beogradski-pobednik-2018")
    club, chair = web.club, Member(web.port, web.club).sign_in()
    chair.save(chair.get("edit"), ("our.png", png()), signatory__0="Ana")
    chair.save(chair.get("new"), date="2030-04-20")
    before = club.robot.ledger.editions
    assert command(club, "backup", tmp_path / "backup") == 0
    club.close()
    shutil.rmtree(club.robot.settings.data)
    assert command(club, "restore", tmp_path / "backup") == 0
    club.restart()
    after = club.robot.ledger.editions
    assert [(e.stored, e.history) for e in after] == [(e.stored, e.history) for e in before]

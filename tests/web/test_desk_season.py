"""A season at the desk."""

from tests.harness.desk import Member
from tests.years.test_season import FIRST, LAST, decide, enter, text_of, write_round


def test_the_desk_shows_what_a_season_waits_for_and_has_all_its_diplomas(open_web, tmp_path):
    web = open_web(*(write_round(tmp_path, id) for id in ("one", "two")))
    club = web.club
    enter(club, "one", FIRST)
    decide(club, "one", "hold")
    enter(club, "two", LAST)
    club.run_until("preview of official")
    chair = Member(web.port, club).sign_in()
    for page in ("/desk", "/desk/results"):
        assert "rounds: Round one, 1 March 2024" in chair.request(f"{page}?contest=two").text
    decide(club, "one", "release now")
    for stage in ("before", "after"):
        assert bool(club.robot.ledger.dossiers()[1].finished) == (stage == "after")
        assert "no entry in this round DL1AAA" in chair.get("results?contest=two").text
        for link in ("download?what=diplomas", "diploma?call=DL1AAA"):
            assert "DL1AAA Ana for 1st place" in text_of(chair.get(f"{link}&contest=two").data)
        club.wait(hours=1)
        decide(club, "two", "release")
    shown = chair.press(chair.get("new?contest=two"), "Show what would happen", date="2024-04-07")
    assert 'the same season as the old edition: "Spring"' in shown.text

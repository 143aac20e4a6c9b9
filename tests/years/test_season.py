"""A season's results go to all who have a place in it, and wait for every round."""

import io
import shutil
from datetime import UTC, date, datetime

import pytest
from pypdf import PdfReader

from robot.cli import main
from robot.rules.editing import next_edition
from robot.rules.loader import load_contest
from tests.harness.club import address, only, to_entrants
from tests.harness.logs import CHAIR, COUNTRIES, mail
from tests.harness.meet import logs_of, write_rules
from tests.store.test_upkeep import command

DAYS = {"one": "2024-03-01", "two": "2024-03-10", "three": "2024-03-20"}
STATIONS = '{ season = "Spring", add_up = "station", diplomas_to_place = 1 }'
CLUBS = '{ season = "Spring", add_up = "club", diplomas_to_place = 1 }'
CHAMPION, SECOND, THIRD = CALLS = "DL1AAA", "DL2BBB", "DL3CCC"
HEADERS = {CHAMPION: "A\nCLUB: Alpha", SECOND: "A\nCLUB: Alpha", THIRD: "A"}
# The champion makes 6 points in the first round. The others make 2 and 1, and then 1 each.
FIRST = [f"1000 {CHAMPION} {SECOND}", f"1001 {CHAMPION} {THIRD}", f"1010 {SECOND} OK9XYZ"]
FIRST += [f"100{n + 1} {CHAMPION} OK{n}XYZ" for n in range(1, 5)]
LAST = [f"1000 {SECOND} {THIRD}"]


def write_round(folder, id, table=STATIONS):
    (folder / "rounds").mkdir(exist_ok=True)
    keys = {"name": f'"Round {id}"', "date": DAYS[id], "tables": f"[{table}]"}
    shutil.copy(COUNTRIES, folder / "rounds/cty.dat")
    return write_rules(folder / "rounds", id, country_file='"cty.dat"', **keys)


@pytest.fixture
def season(tmp_path, open_club):
    def season(*ids, table=STATIONS, **options):
        for id in ids or ("one", "two"):
            write_round(tmp_path, id, table)
        return open_club(tmp_path / "rounds", now=end_of("one"), **options)

    return season


def end_of(id):
    return datetime.fromisoformat(f"{DAYS[id]}T23:59").replace(tzinfo=UTC)


def enter(club, id, meetings, headers=HEADERS):
    club.contest_id = id
    club.run(end_of(id))
    active = {call: head for call, head in headers.items() if call in " ".join(meetings)}
    for call, text in logs_of(meetings, active, DAYS[id]).items():
        club.deliver(mail(address(call), call, [text]))
    club.run()


def play(club, id, meetings, headers=HEADERS):
    enter(club, id, meetings, headers)
    return club.run_until("official")


def decide(club, id, text):
    club.contest_id = id
    assert not club.decide(text).refused
    return club.run() + club.run()


def text_of(pdf):
    return " ".join(" ".join(p.extract_text() for p in PdfReader(io.BytesIO(pdf)).pages).split())


def flat(letter):
    return " ".join(letter.text.split())


def season_letters(letters):
    return [(kind, to) for kind, to in to_entrants(letters) if kind.startswith("season")]


def test_a_champion_who_misses_the_last_round_gets_the_results_and_the_diploma(season):
    club = season()
    early = only(play(club, "one", FIRST), "official", address(CHAMPION))
    assert "Spring" not in text_of(early.files["diploma-DL1AAA.pdf"])
    decide(club, "one", f"name {CHAMPION} Ana Mended")
    decide(club, "one", f"address {CHAMPION} ana@example.org")
    letters = play(club, "two", LAST)
    assert 'last round of the season "Spring"' in flat(only(letters, "preview"))
    letter = only(letters, "season", "ana@example.org")
    assert letter.first_line == "Results of the season, DL1AAA. Spring: place 1, with a score of 6."
    assert "DL1AAA has no entry in this round (Round two)." in flat(letter)
    diploma = text_of(letter.files["diploma-DL1AAA.pdf"])
    assert all(part in diploma for part in ("Spring", "Ana Mended", "1st place", "6 points"))
    assert "Round two" not in diploma
    assert "DL1AAA: Spring: place 1" in only(letters, "awards").text
    site = club.robot.settings.site / "two"
    assert text_of((site / "diplomas/DL1AAA.pdf").read_bytes()) == diploma
    assert "diplomas/DL1AAA.pdf" in (site / "en/official.html").read_text()
    club.restart()
    assert club.wait(days=3) == []


def test_a_clubs_place_reaches_an_absent_member_and_one_with_a_check_log(season):
    club = season(table=CLUBS)
    play(club, "one", FIRST)
    letters = play(club, "two", LAST, HEADERS | {SECOND: "CHECKLOG"})
    assert season_letters(letters) == [("season", address(CHAMPION))]
    assert "Clubs (Alpha): place 1, with a score of 8." in only(letters, "season").first_line
    diploma = text_of(only(letters, "official", address(SECOND)).files["diploma-DL2BBB.pdf"])
    assert "1st place Spring, Clubs (Alpha), with 8 points" in diploma


def test_an_absentee_is_written_to_in_the_language_of_its_latest_round(season):
    club = season("one", "two", "three")
    play(club, "one", FIRST)
    assert season_letters(play(club, "two", LAST)) == []
    club.send(address(THIRD), "Round two", [], "srpski")
    letters = play(club, "three", [])
    assert season_letters(letters) == [("season", address(call)) for call in CALLS]
    assert only(letters, "season", address(THIRD)).first_line.startswith("Rezultati sezone")
    assert not only(letters, "season", address(THIRD)).own_files


def test_a_correction_of_an_earlier_round_reaches_the_absentees_whom_it_moves(season):
    club = season()
    play(club, "one", FIRST)
    play(club, "two", [f"1000 {THIRD} OK1XYZ"])
    letters = decide(club, "one", f"name {SECOND} Bob Example")
    assert season_letters(letters) == [("season-correction", address(SECOND))]
    letters = decide(club, "one", f"disqualify {CHAMPION} too much power")
    fallen, risen = (only(letters, "season-correction", address(c)) for c in (CHAMPION, SECOND))
    assert fallen.first_line.endswith("Spring: DL1AAA no longer has a place in the season.")
    assert "Spring: place 1, with a score of 6." in fallen.text and not fallen.own_files
    assert "Bob Example" in text_of(risen.files["diploma-DL2BBB.pdf"])
    assert not (club.robot.settings.site / "two/diplomas/DL1AAA.pdf").exists()
    assert season_letters(decide(club, "one", f"name {THIRD} Cid Example")) == []


def test_the_last_round_waits_for_an_earlier_one_and_says_so(season):
    club = season()
    enter(club, "one", FIRST)
    decide(club, "one", "hold")
    enter(club, "two", LAST)
    letters = club.wait(days=3) + club.wait(days=3) + decide(club, "two", "release now")
    assert to_entrants(letters) == []
    assert (club.next_step.waits_for, club.next_step.rounds[0]["id"]) == ("rounds", "one")
    nudges = [x for x in letters if "an earlier round" in x.message["Subject"]]
    assert nudges and "earlier rounds: Round one, 1 March 2024." in flat(nudges[0])
    assert "earlier rounds: Round one" in flat(only(club.reply(nudges[0], "status"), "command"))
    letters = decide(club, "one", "release now")
    assert season_letters(letters) == [("season", address(CHAMPION))]
    assert "correction" not in {letter.kind for letter in letters}


def test_a_dropped_or_empty_round_holds_nothing_up(season, tmp_path):
    club = season("one", "two", "three")
    decide(club, "one", "hold")
    (tmp_path / "rounds/one.toml").unlink()
    play(club, "two", [])
    assert "Spring: place 1" in only(play(club, "three", LAST), "official", address(THIRD)).text


def test_a_round_that_is_long_over_is_not_waited_for_but_named(season, tmp_path):
    club = season("two")
    write_rules(tmp_path / "rounds", "old", date="2023-10-01", tables=f"[{STATIONS}]")
    preview = only(play(club, "two", LAST), "preview")
    assert "does not run them: Cup, 1 October 2023." in flat(preview)


def test_a_season_whose_last_round_is_dropped_ends_when_the_committee_says_so(season, tmp_path):
    club = season()
    play(club, "one", FIRST)
    (tmp_path / "rounds/two.toml").unlink()
    letters = club.run() + club.wait(hours=1)
    assert to_entrants(letters) == []
    assert "this round is now the last" in flat(only(letters, "changes"))
    correction = only(decide(club, "one", "release"), "correction", address(CHAMPION))
    assert "Spring" in text_of(correction.files["diploma-DL1AAA.pdf"])
    assert club.wait(days=1) == []


def test_a_round_that_is_added_late_moves_no_published_result(season, tmp_path):
    club = season("one")
    play(club, "one", FIRST)
    write_round(tmp_path, "two")
    assert to_entrants(club.run()) == []
    letters = decide(club, "one", f"name {THIRD} Cid Example")
    assert to_entrants(letters) == [("correction", address(THIRD))]


def test_with_their_number_given_the_rounds_may_be_added_one_by_one(season, tmp_path):
    table = STATIONS.replace(" }", ", rounds = 2 }")
    club = season("one", table=table)
    letters = play(club, "one", FIRST)
    assert "has more rounds (2) than the robot knows" in flat(only(letters, "preview"))
    early = only(letters, "official", address(CHAMPION))
    assert "Spring" not in text_of(early.files["diploma-DL1AAA.pdf"])
    write_round(tmp_path, "two", table)
    assert season_letters(play(club, "two", LAST)) == [("season", address(CHAMPION))]


def test_an_erased_champion_is_not_written_to(season):
    club = season()
    play(club, "one", FIRST)
    assert command(club, "erase", "--call", CHAMPION, "--yes") == 0
    letters = play(club, "two", LAST)
    assert season_letters(letters) == []
    assert "no address for this station" in flat(only(letters, "awards"))
    assert not (club.robot.settings.site / "two/diplomas/DL1AAA.pdf").exists()


def test_erasing_an_absentee_takes_the_seasons_letter_and_diploma_too(season):
    club = season()
    play(club, "one", FIRST)
    play(club, "two", LAST)
    decide(club, "one", f"name {CHAMPION} Ana Example")
    assert command(club, "erase", "--call", CHAMPION, "--yes") == 0
    assert not (club.robot.settings.site / "two/diplomas/DL1AAA.pdf").exists()
    stored = "".join(club.robot.store.connection.iterdump())
    assert "Ana Example" not in stored and address(CHAMPION) not in stored
    assert club.wait(days=1) == []


def test_the_letter_can_be_sent_again_also_after_a_correction_for_others(season):
    club = season()
    play(club, "one", FIRST)
    play(club, "two", LAST)
    number = club.robot.store.value("SELECT id FROM letters WHERE kind = 'season'")
    assert only(decide(club, "two", f"resend {number}"), "season", address(CHAMPION))
    assert season_letters(decide(club, "two", f"disqualify {THIRD} too much power")) == []
    copy = only(decide(club, "two", f"resend {number} ana@example.org"), "season")
    assert (copy.to, list(copy.own_files)) == ("ana@example.org", ["diploma-DL1AAA.pdf"])


def test_a_held_letter_leaves_with_what_is_true_by_then(season, monkeypatch):
    club = season()
    play(club, "one", FIRST)
    enter(club, "two", LAST)
    club.run_until("preview of official")
    with monkeypatch.context() as outbox:
        outbox.setattr("robot.store.letters.next_due", lambda *_: None)
        decide(club, "two", "release")
    assert to_entrants(decide(club, "two", "hold")) == []
    assert season_letters(decide(club, "one", f"address {CHAMPION} ana@example.org")) == []
    assert season_letters(decide(club, "two", "release")) == [("season", "ana@example.org")]


def as_the_earlier_release(monkeypatch):
    """It stored no ending, and scored each round's tables for that round's entries alone."""
    monkeypatch.setattr("robot.ledger.dossier.Dossier.ending", property(lambda _: None))


def test_a_season_that_an_earlier_release_finished_stays_as_it_is(season, monkeypatch):
    with monkeypatch.context() as earlier:
        as_the_earlier_release(earlier)
        club = season()
        play(club, "one", FIRST)
        play(club, "two", LAST)
    club.restart()
    assert club.wait(days=1) == [] and club.next_step is None
    letters = decide(club, "two", f"name {THIRD} Cid Example")
    assert to_entrants(letters) == [("correction", address(THIRD))]


def test_unofficial_results_of_an_earlier_release_need_no_release(tmp_path, open_club, monkeypatch):
    paths = [write_round(tmp_path, id) for id in ("one", "two")]
    stages = 'unofficial = "deadline", official = "deadline + 2 days"'
    paths[0].write_text(paths[0].read_text().replace('official = "deadline"', stages))
    with monkeypatch.context() as earlier:
        as_the_earlier_release(earlier)
        club = open_club(*paths)
        enter(club, "one", FIRST)
        club.run_until("unofficial")
    club.restart()
    assert "changes" not in {letter.kind for letter in club.run_until("official")}


def test_a_rehearsal_names_the_absentee(season):
    club = season()
    play(club, "one", FIRST)
    enter(club, "two", LAST)
    preview = only(club.run_until("preview of official"), "preview", CHAIR)
    answer = only(club.reply(preview, "Please release the results, thank you"), "command")
    assert "Results of the season (1): DL1AAA (dl1aaa@example.org)" in flat(answer)


def test_a_season_from_folders_has_the_absent_champions_diploma(tmp_path):
    flags = []
    for id, meetings in {"one": FIRST, "two": LAST}.items():
        (tmp_path / id).mkdir()
        active = {call: head for call, head in HEADERS.items() if call in " ".join(meetings)}
        for call, text in logs_of(meetings, active, DAYS[id]).items():
            (tmp_path / id / f"{call}.log").write_text(text)
        out = tmp_path / f"{id}-out"
        words = ["score", write_round(tmp_path, id), tmp_path / id, "--out", out, *flags]
        assert main(list(map(str, words))) == 0
        flags = ["--earlier", out, "--diplomas"]
    assert "DL1AAA Ana for 1st place" in text_of((out / "diplomas/DL1AAA.pdf").read_bytes())


@pytest.mark.parametrize(
    ("name", "old", "new", "becomes"),
    [
        ("Winter 2015/16", "2015-11-08", "2015-12-13", "Winter 2015/16"),
        ("Winter 2015/16", "2015-12-13", "2016-01-10", "Winter 2015/16"),
        ("Winter 2015/16", "2015-10-11", "2016-04-10", "Winter 2015/16"),
        ("Winter 2015/16", "2016-02-14", "2015-11-08", "Winter 2015/16"),
        ("Winter 2015/16", "2015-12-13", "2016-12-11", "Winter 2016/17"),
        ("Winter 2015/16", "2016-03-13", "2016-10-09", "Winter 2016/17"),
        ("Winter 2015/2016", "2016-01-10", "2017-01-08", "Winter 2016/2017"),
        ("Winter 2015-16", "2015-12-13", "2019-01-13", "Winter 2018-19"),
        ("Winter 1998/99", "1998-12-13", "1999-12-12", "Winter 1999/00"),
        ("League 2015/16", "2016-06-12", "2016-07-10", "League 2015/16"),
        ("Marathon 2015", "2015-01-09", "2015-12-11", "Marathon 2015"),
        ("Marathon 2015", "2015-12-11", "2016-01-08", "Marathon 2016"),
        ("Winter 2016", "2015-12-13", "2016-01-10", "Winter 2016"),
        ("Winter 2016", "2015-12-13", "2016-12-11", "Winter 2017"),
        ("Winter 2015", "2016-01-10", "2016-02-14", "Winter 2015"),
        ("Winter", "2015-12-13", "2016-12-11", "Winter"),
    ],
)
def test_the_next_editions_season_and_name(tmp_path, name, old, new, becomes):
    table = f'[{{ season = "{name}", add_up = "station" }}]'
    path = write_rules(tmp_path, name=f'"{name}, CW"', date=old, tables=table)
    path.write_text(next_edition(load_contest(path), date.fromisoformat(new))[1])
    rules = load_contest(path).rules
    assert (rules.tables[0].season, rules.name) == (becomes, f"{becomes}, CW")


@pytest.mark.parametrize(
    ("file", "new", "becomes"),
    [
        ("winter-2015-16", "2016-01-10", "winter-2015-16-01-10"),
        ("winter-2015-16", "2016-12-11", "winter-2016-17"),
        ("winter-2015-16-12-13", "2016-01-10", "winter-2015-16-01-10"),
        ("winter-2015-2016-cw", "2016-12-11", "winter-2016-2017-cw"),
        ("winter-2015-12-13", "2016-01-10", "winter-2016-01-10"),
        ("winter-2015-16-2015-12-13", "2016-12-11", "winter-2016-17-2016-12-11"),
        ("winter", "2016-01-10", "winter-2016"),
    ],
)
def test_the_next_editions_file(tmp_path, file, new, becomes):
    table = '[{ season = "Winter 2015/16", add_up = "station" }]'
    old = load_contest(write_rules(tmp_path, file, date="2015-12-13", tables=table))
    assert next_edition(old, date.fromisoformat(new))[0] == becomes


def test_new_says_which_season_it_has_chosen(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = '[{ season = "Winter 2015/16", add_up = "station" }]'
    old = str(write_rules(tmp_path, "winter-2015-16", date="2015-12-13", tables=table))
    assert main(["new", old, "2016-01-10"]) == 0
    said = capsys.readouterr().out
    assert 'the same season as the old edition: "Winter 2015/16"' in said
    assert "It has the same name as the old edition" in said
    assert main(["new", old, "2016-12-11"]) == 0
    assert 'another season than the old edition: "Winter 2016/17"' in capsys.readouterr().out

"""What would take a log out, or move published results, without a decision."""

from datetime import timedelta

import pytest

from robot.cli import main
from robot.ledger import for_scoring, roster, versions
from tests.harness.club import address, kinds, named_in, only, to_entrants
from tests.harness.cup import CALLS, DAY, cup_log, evening, write_cup
from tests.harness.logs import CHAIR, mail
from tests.years.test_rules_change import each

ANA = address(CALLS[0])
MISTAKES = {
    "date": {"day": DAY - timedelta(days=1)},
    "hour": {"hour": 18},
    "deadline": {"days": 0},
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_in_the_file_waits_and_putting_it_back_ends_the_matter(open_cup, file, mistake):
    club = open_cup(now=evening() + timedelta(days=1))
    club.mail_logs(CALLS[:4])
    write_cup(file, **MISTAKES[mistake])
    letters = club.mail_logs(CALLS[4:])
    assert to_entrants(letters) == each("accepted", CALLS[4:])
    asked = only(letters, "changes")
    assert "NOT in force" in asked.first_line and ANA in named_in(asked.text)
    assert to_entrants(club.wait(days=4)) == [] and "changed rules wait" in club.health[0]
    write_cup(file)
    assert (to_entrants(club.run()), club.health) == (each("claimed"), [])


def test_a_change_that_takes_logs_out_is_made_by_release(cup, file):
    write_cup(file, hour=18)
    (asked,) = cup.run()
    letters = [letter for letter in cup.reply(asked, "release") if letter.kind != "command"]
    assert to_entrants(letters) == each("rejected")
    assert named_in(asked.text) == sorted(letter.to for letter in letters)


def test_a_deadline_that_would_send_results_at_once_waits(cup, file):
    cup.wait(days=2)
    write_cup(file, days=0)
    assert kinds(cup.run()) == [("changes", CHAIR)]


def test_a_harmless_change_is_in_force_before_waiting_mail_is_answered(cup, file):
    write_cup(file, points=2)
    (receipt,) = [x for x in cup.mail_logs(CALLS[:1]) if x.to == ANA]
    assert "18" in receipt.text and not cup.status["rules_wait"]


def upgrade_that_refuses(monkeypatch, club, call):
    """As if a new release judged one station's log otherwise."""
    judge = roster.Roster._judge

    def stricter(self, version):
        state = judge(self, version)
        is_hit = version.station == call and not self._on_logs.last(version, "admit")
        return "refused" if is_hit else state

    monkeypatch.setattr(roster.Roster, "_judge", stricter)
    club.restart()


@pytest.mark.parametrize("stage", ["summary", "unofficial", "official"])
@pytest.mark.parametrize("answer", ["release", "admit DL1AAA 1"])
def test_an_upgrade_that_takes_a_log_out_waits(cup, monkeypatch, stage, answer):
    cup.run_until(stage)
    upgrade_that_refuses(monkeypatch, cup, "DL1AAA")
    (asked,) = cup.run()
    assert "you have not decided so" in asked.first_line and ANA in named_in(asked.text)
    assert to_entrants(cup.wait(days=9)) == [] and "without a decision" in cup.health[0]
    letters = cup.reply(asked, answer)
    assert (("rejected", ANA) in kinds(letters)) == (answer == "release")
    cup.run_until("official")
    assert (len(cup.entries), cup.health) == (4 if answer == "release" else 5, [])


def upgrade_that_scores_otherwise(monkeypatch):
    entry_of = for_scoring.entry_of

    def with_a_void_line(contest, standing, log):
        entry = entry_of(contest, standing, log)
        if entry.station == "HA3CCC":
            entry.rulings[5] = "void"
        return entry

    monkeypatch.setattr(for_scoring, "entry_of", with_a_void_line)


@pytest.mark.parametrize("stage", ["unofficial", "official"])
def test_other_scores_from_the_same_facts_ride_on_no_decision(cup, monkeypatch, stage):
    cup.run_until(stage)
    upgrade_that_scores_otherwise(monkeypatch)
    cup.decide("name DL1AAA Anna")
    letters = cup.wait(days=5)
    assert to_entrants(letters) == [] and "without a decision" in cup.health[0]
    assert "HA3CCC A 3. 7 → 6" in " ".join(only(letters, "changes").text.split())
    letters = cup.reply(only(letters, "changes"), "release") + cup.run_until("official")
    assert address("HA3CCC") in [letter.to for letter in letters] and cup.health == []


def test_a_log_that_is_found_after_the_official_results_waits(open_cup):
    club = open_cup()
    club.mail_logs(CALLS[:4])
    club.run_until("official")
    club.deliver(mail(address(CALLS[4]), CALLS[4], [cup_log(CALLS[4])]), evening(), "Archive")
    letters = club.run()
    assert to_entrants(letters) == each("accepted", CALLS[4:])
    assert to_entrants(club.reply(only(letters, "changes"), "release")) == each(
        "official", CALLS[4:]
    )


def test_a_comment_has_no_log_judged_again(cup, file, monkeypatch):
    cup.run_until("official")
    monkeypatch.setattr(versions, "review_stored", None)
    write_cup(file, tail="# a note")
    assert (cup.run(), cup.health) == ([], [])


def is_only_asked_about(club, letter):
    (answer,) = club.reply(letter, "release")
    return 'reply "yes"' in answer.first_line and answer


def test_a_release_of_results_accepts_no_change(cup, file):
    preview = only(cup.run_until("preview of unofficial"), "preview")
    write_cup(file, hour=18)
    cup.run()
    question = is_only_asked_about(cup, preview)
    assert to_entrants(cup.reply(question, "yes")) == each("rejected")


def test_a_release_of_a_change_that_is_put_back_sends_no_results(cup, file):
    cup.run_until("preview of unofficial")
    write_cup(file, hour=18)
    (asked,) = cup.run()
    write_cup(file)
    cup.run()
    assert is_only_asked_about(cup, asked)


def test_a_release_of_one_change_accepts_no_later_one(cup, file):
    cup.run_until("official")
    write_cup(file, points=2)
    (first,) = cup.run()
    write_cup(file, points=3)
    (second,) = cup.run()
    assert is_only_asked_about(cup, first)
    assert to_entrants(cup.reply(second, "release")) == each("correction")


def test_an_earlier_deadline_waits_though_it_is_still_to_come(cup, file):
    write_cup(file, days=1)
    assert "NOT in force" in only(cup.run(), "changes").first_line
    assert to_entrants(cup.wait(days=2)) == []


def test_a_release_that_may_only_lift_a_hold_accepts_no_change(cup, file):
    write_cup(file, hour=18)
    (asked,) = cup.run()
    (held,) = cup.reply(asked, "hold")
    assert is_only_asked_about(cup, held) and is_only_asked_about(cup, asked)
    assert main(["committee", "release", "--config", str(cup.config)]) != 0
    assert to_entrants(cup.run()) == []


def test_a_release_of_a_change_that_status_listed_sends_no_results(cup, file):
    cup.run_until("preview of unofficial")
    write_cup(file, hour=18)
    (status,) = cup.reply(only(cup.run(), "changes"), "status")
    write_cup(file)
    cup.wait(hours=1)
    assert is_only_asked_about(cup, status)


def test_a_hold_of_next_years_edition_says_first_that_this_years_goes_on(open_cup, file):
    club = open_cup()
    club.mail_logs(CALLS)
    club.run_until("preview of unofficial")
    write_cup(file.with_name("next.toml"), DAY.replace(year=2018))
    opening = only(club.run(), "opening")
    assert club.reply(opening, "hold")[0].first_line.startswith("The results of Cup 2017 are NOT")
    file.with_name("next.toml").unlink()
    club.run()
    assert "has been removed" in only(club.reply(opening, "hold"), "command").text

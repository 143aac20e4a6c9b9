"""Messages, replies, stages, restarts and restores in random order, against invariants."""

import random

import pytest

from tests.harness.club import address, only
from tests.harness.logs import CHAIR, mail

TEXTS = ["Did you get my log?", "Withdraw my log.", "I appeal.", "I am not in the results."]


@pytest.mark.parametrize("seed", range(4))
def test_everybody_is_answered_once_and_no_word_is_dropped(open_club, seed):
    club, dice = open_club("yu70hfg-jubilej-2020"), random.Random(seed)
    operators, _ = club.enter_field(4)
    entrants = {address(operator.call): operator.call for operator in operators}
    people, written, replied = [*entrants, "a@example.org", "b@example.org"], {}, {}
    backup = club.backup()
    for step in range(30):
        event = dice.choice(["write"] * 4 + ["reply", "wait", "wait", "restart", "restore"])
        if event == "write":
            text = f"{dice.choice(TEXTS)} Number {step}."
            written[step] = mail(dice.choice(people), "Contest", body=text)
            club.deliver(written[step])
        elif event == "reply" and written:
            replied[step] = dice.choice(list(written.values()))["From"]
            club.reply(club.openings[0], f"reply {replied[step]} Answer {step}.")
        elif event == "wait":
            club.wait(hours=dice.choice([3, 30, 100]))
        elif event == "restart":
            club.restart()
        elif event == "restore":
            club.restore(backup)
            club.run()
            club.decide("resume")
        club.run()
    club.wait(days=1)
    letters = club.smtp.letters
    to_others = [letter for letter in letters if letter.to != CHAIR]
    told = " ".join(letter.text for letter in letters if letter.to == CHAIR)
    for step, message in written.items():
        own = [x for x in to_others if x.message["In-Reply-To"] == message["Message-ID"]]
        assert [x.to for x in own if x.kind != "reply"] == [message["From"]]
        assert f"Number {step}." in told or any(letter.kind == "reply" for letter in own)
    for step, to in replied.items():
        assert only([x for x in to_others if f"Answer {step}." in x.text], "reply").to == to
    for letter in (x for x in to_others if x.kind == "passed-on"):
        reports = [name for name in letter.files if not name.endswith(".xlsx")]
        assert all(entrants.get(letter.to, "nobody") in name for name in reports)

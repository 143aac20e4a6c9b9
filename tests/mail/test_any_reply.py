"""A server that answers each step with any code and any words, for a while."""

import os
import random
from datetime import timedelta

import pytest

from tests.harness.club import address
from tests.harness.cup import CALLS

RUNS = 100 if os.environ.get("LOGROBOT_FAULTS") == "full" else 4
STEPS = ("greeting", "login", "sender", "recipient", "data", "reset")
WORDS = """
    5.4.5 5.7.1 4.7.0 5.2.2 5.2.1 quota exceeded Relay access denied Sender Recipient address
    rejected: blocked spam try later too many messages per hour (5/5) mailbox unavailable full
    authentication required {0} %s <b> ' " \\ ?
"""
UNKNOWN = "550 5.1.1 User unknown"


def any_reply(rng):
    # A 2xx at the letter's end would say that it has gone, which no sender can see through.
    code = rng.choice([rng.randrange(300, 600), 421, 450, 451, 452, 535, 550, 552, 553, 554])
    words = " ".join(rng.choices(WORDS.split(), k=rng.choice([0, 2, 6, 3000])))
    return rng.choice([f"{code} {words}"] * 8 + [f"{code}-{words}\r\n{code} ", "nonsense"])


@pytest.mark.parametrize("seed", range(RUNS))
def test_every_live_address_gets_its_letter_and_the_contest_ends(open_cup, seed):
    rng = random.Random(seed)
    club = open_cup(settings={"smtp_extra": 'user = "a"\npassword_file = "password"'})
    everybody = list(map(address, CALLS))
    dead = {to: rng.choice([UNKNOWN, any_reply(rng)]) for to in rng.sample(everybody, seed % 3)}
    storm_begins = club.clock.now + timedelta(days=rng.choice([0, rng.uniform(0, 14)]))
    storm_ends = storm_begins + timedelta(hours=rng.uniform(1, 72))

    def weather(chance):
        def answer(*about):
            if about and about[0] in dead:
                return dead[about[0]]
            is_on = storm_begins <= club.clock.now < storm_ends and rng.random() < chance
            return any_reply(rng) if is_on else None

        return answer

    for step in STEPS:
        setattr(club.smtp, f"refuse_{step}", weather(rng.choice([0, 0.1, 0.3, 0.6, 1])))
    club.mail_logs(troubles=None)
    calm = 0
    while calm < 3:
        now, step = club.clock.now, club.next_step
        assert now < storm_ends + timedelta(days=30), step
        soon = now + timedelta(hours=rng.choice([0.1, 1, 4]) if now < storm_ends else 4)
        news = [step.due] if step and not step.waits_for else []
        news += [storm_begins] if now < storm_begins else []
        is_quiet = news and not storm_begins <= now < storm_ends
        club.run(max(soon, min(news)) if is_quiet else soon, troubles=None)
        calm += not step and now >= storm_ends

    live = sorted({*everybody} - {*dead})
    assert (club.status["stage"], club.troubles) == ("official", [])
    for kind in ("accepted", "official"):
        assert sorted(x.to for x in club.smtp.letters if x.kind == kind) == live
    assert all(letter.to == letter.message["To"] for letter in club.smtp.letters)

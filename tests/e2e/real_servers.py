"""A whole contest through Postfix and through Exim, with limits and dead addresses.

It needs root and fetches Debian's packages, so it runs only when it is named.
"""

import random
import smtplib
import time
from collections import Counter
from contextlib import closing
from datetime import timedelta

import pytest

from robot.demo.simulate import log_text, simulate
from robot.rules.loader import load_contest
from robot.store import letters
from tests.harness.club import Club, address
from tests.harness.cup import evening, write_cup
from tests.harness.imap import HOST
from tests.harness.logs import CHAIR, MAILBOX, mail
from tests.harness.mta import FULL, NO_RELAY, TRY_LATER, UNKNOWN, Exim, Postfix

ENTRANTS, RATE, PER_CONNECTION = 16, (8, 2), 4
ANSWERS = (UNKNOWN, NO_RELAY, TRY_LATER, FULL)
SHORTEST, LONGEST = timedelta(minutes=2), timedelta(hours=6)
MOST_TIME, MOST_SECONDS = timedelta(days=40), 240  # the contest's calendar takes 9 days


def waiting(club):
    return letters.where(club.robot.store, "state = 'waiting'")


def untold(server, dead):
    """Alerts only, since other letters to the committee list every entrant's address."""
    alerts = [x.text for x in server.letters if x.to == CHAIR and x.kind == "alert"]
    return [to for to in dead if not any(to in text for text in alerts)]


def play(club, server, dead):
    """Rounds until nothing is left to do. Returns whether that point came."""
    last_day, give_up = club.clock.now + MOST_TIME, time.monotonic() + MOST_SECONDS
    pause, hits = SHORTEST, 0
    while club.clock.now < last_day and time.monotonic() < give_up:
        went = club.run(troubles=None)
        pause = SHORTEST if went else min(2 * pause, LONGEST)
        step, now = club.next_step, club.clock.now
        if any(letter.recipient not in dead for letter in waiting(club)):
            club.clock.now += pause
        elif step and step.due > now:
            club.clock.now = step.due
        elif step:
            club.clock.now += pause
        elif untold(server, dead):
            club.clock.now += LONGEST
        else:
            return True
        if server.rate_hits > hits:
            hits = server.rate_hits
            time.sleep(RATE[1])  # the servers' limits run on the real clock
    return False


def state_of(club, server):
    unsent = letters.where(club.robot.store, "state != 'sent'")
    return "\n".join(
        [
            f"At {club.clock.now}, next is {club.next_step}. Troubles: {club.troubles}",
            *(f"{x.kind} to {x.recipient}: {x.state}, {x.error}" for x in unsent),
            *server.log.splitlines()[-10:],
        ]
    )


@pytest.mark.parametrize("kind", [Postfix, Exim])
def test_the_server_delivers_refuses_and_bounces_as_it_was_told(kind):
    refused = {f"dead{n}@example.org": answer for n, answer in enumerate(ANSWERS)}
    with kind(refused=refused, bounced=["moved@example.org"]) as server:
        with smtplib.SMTP(HOST, server.port, "example.org", timeout=30) as client:
            everybody = [CHAIR, "moved@example.org", "far@example.net", *refused]
            answers = client.sendmail(MAILBOX, everybody, "Subject: Test\r\n\r\n73\r\n")
        assert answers.pop("far@example.net")[0] >= 500
        assert {to: code for to, (code, _) in answers.items()} == {
            to: int(answer[:3]) for to, answer in refused.items()
        }
        letter, bounce = sorted(server.letters, key=lambda x: x.to)
        assert (letter.to, letter.text, bounce.to) == (CHAIR, "73\n", MAILBOX)
        assert "moved@example.org" in bounce.text


@pytest.mark.parametrize("kind", [Postfix, Exim])
def test_a_contest_ends_with_no_help_from_the_committee(kind, tmp_path, account, file):
    contest = load_contest(write_cup(file))
    operators = simulate(contest, ENTRANTS, 1.0, random.Random(1))
    everybody = [address(operator.call) for operator in operators]
    # In a row, which is most like a server that refuses everybody.
    dead = everybody[2 : 3 + len(ANSWERS)]
    live = [to for to in everybody if to not in dead]
    refused, bounced = dict(zip(dead[1:], ANSWERS, strict=True)), dead[:1]
    with (
        kind(RATE, PER_CONNECTION, refused, bounced) as server,
        closing(Club(tmp_path, account, server, ["contests"], evening(), run=False)) as club,
    ):
        server.mailboxes[MAILBOX] = club.deliver
        club.run()
        for operator, sender in zip(operators, everybody, strict=True):
            subject = f"{operator.call} {operator.category}"
            club.deliver(mail(sender, subject, [log_text(contest, operator)]))

        came_to_rest = play(club, server, dead)

        state = state_of(club, server)
        for stage in ("claimed", "unofficial", "official"):
            assert club.dossier.published(stage), f"No {stage} results. {state}"
        for letter in ("accepted", "official"):
            got = Counter(x.to for x in server.letters if x.kind == letter and x.to != CHAIR)
            assert got == Counter(live), f"Not one {letter} letter each. {state}"
        copies = Counter((x.to, x.message["Message-ID"]) for x in server.letters)
        assert max(copies.values()) == 1, copies.most_common(3)
        assert server.rate_hits, server.log
        assert server.connection_hits, server.log
        assert not untold(server, dead), state
        assert came_to_rest, state

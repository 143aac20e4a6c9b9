"""One contest through each thing that providers are reported to do."""

from collections import Counter
from datetime import timedelta

import pytest

from robot.store import facts
from tests.harness.club import address, only
from tests.harness.cup import CALLS, cup_log
from tests.harness.logs import CHAIR, mail
from tests.harness.providers import MISBEHAVIOURS, Provider

LOGIN = 'user = "logs"\npassword_file = "password"\ntimeout_seconds = 0.3'
HARMLESS = {  # to a robot that knows of them, so `health` has nothing to say
    "gmail_keeps_drafts_in_all_mail",
    "outlook_replaces_the_message_id",
    "microsoft_fails_a_domain_without_records",
    "icloud_writes_a_header_for_each_check",
    "the_final_dot_is_answered_late",
    "servers_warn_of_delays_in_plain_words",
}


class Running:
    def __init__(self, open_cup, account, proxy, smtp, name):
        self.is_on, self.was_unwell, self.sent_at = False, False, {}
        self.provider = Provider(account, proxy, smtp, lambda: self.is_on)
        getattr(self.provider, name)()
        login = LOGIN if "dot" in name else LOGIN.rpartition("\n")[0]
        self.club = open_cup(settings={"port": proxy.port, "smtp_extra": login})

    def deliver(self, *args, **headers):
        self.club.deliver(self.provider.stamp + bytes(mail(*args, **headers)))

    def reply(self, letter, text):
        subject, thread = f"Odgovor: {letter.message['Subject']}", letter.message["Message-ID"]
        self.deliver(letter.to, subject, body=text, In_Reply_To=thread)

    def run(self, at=None, **later):
        club = self.club
        club.restart()  # as under cron
        club.clock.now = max(at or club.clock.now, club.clock.now) + timedelta(**later)
        self.provider.deliver_bounces(club.clock.now)
        for letter in club.run(troubles=None):
            self.sent_at[letter.kind, letter.to] = club.clock.now
        self.was_unwell |= bool(club.health)

    def storm(self, at=None):
        """Half an hour of it, and then hours of calm."""
        self.is_on = True
        for minutes in (0, 10, 20):
            self.run(at, minutes=minutes)
        self.is_on = False
        for _ in range(3):
            self.run(hours=2)


@pytest.mark.parametrize("name", MISBEHAVIOURS)
def test_a_contest_runs_to_the_right_results(open_cup, account, proxy, smtp, name):
    running = Running(open_cup, account, proxy, smtp, name)
    club, provider = running.club, running.provider
    (opening,) = [letter for letter in club.openings if letter.kind == "opening"]
    provider.deliver_extra(f"Re: {opening.message['Subject']}", club.clock.now)
    for call in CALLS:
        running.deliver(
            address(call), call, [cup_log(call, category="" if call == "DL1AAA" else "A")]
        )
    running.storm()
    running.reply(only(smtp.letters, "needs-answer"), "A")
    running.reply(opening, "void OM5EEE 5")
    for _ in range(12):
        if step := club.next_step:
            (running.storm if step.stage == "unofficial" else running.run)(step.due)
            if club.next_step == step:
                running.run(hours=2)
    running.run(hours=2)

    rows = facts.rows(club.robot.store, club.dossier.published("official").id)
    assert [(row.place, row.call, row.score) for row in rows] == list(
        zip(range(1, 6), CALLS, (9, 8, 7, 6, 4), strict=True)
    )
    got = Counter((letter.kind, letter.to) for letter in smtp.letters)
    for to in map(address, CALLS):
        assert [got[kind, to] for kind in ("accepted", "claimed", "unofficial", "official")] == [
            1
        ] * 4
        window = running.sent_at["official", to] - running.sent_at["unofficial", to]
        assert window >= timedelta(days=2)
    assert (got["summary", CHAIR], got["preview", CHAIR]) == (1, 2)
    assert running.was_unwell == (name not in HARMLESS)
    assert provider.failed_logins <= 4  # in two storms

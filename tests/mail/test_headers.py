import email
import email.policy
from datetime import UTC, datetime

import pytest

from robot.mail.compose import compose
from robot.mail.message import read_envelope
from tests.harness.club import only
from tests.harness.logs import MAILBOX, mail
from tests.harness.providers import NO_RECORDS, icloud

A = "Authentication-Results: "
FROM_OUTSIDE = "Received: from mail.example.net by mx.example.org; 1 Mar 2017 10:00 +0000"
MICROSOFT = f"{A}spf=fail smtp.mailfrom=example.org; dkim=none;dmarc=fail action=none;compauth="


@pytest.mark.parametrize(
    ("forged", "headers"),
    [
        (False, [f"{A}{NO_RECORDS}"]),
        (True, [f"{A}{NO_RECORDS.replace('spf=none', 'spf=fail')}"]),
        (False, [f"{A}{NO_RECORDS.replace('spf=none', 'spf=softfail')}"]),
        (True, [f"{MICROSOFT}fail reason=000"]),
        (False, [f"{MICROSOFT}pass reason=130"]),
        (True, [f"{MICROSOFT}fail reason=000", f"{MICROSOFT}pass reason=130"]),
        (True, icloud("fail").decode().splitlines()),
        (False, icloud("pass").decode().splitlines()),
        (True, (icloud("fail") + icloud("pass")).decode().splitlines()),
        (False, (icloud("pass") + icloud("fail")).decode().splitlines()),
        (True, [f"{A}mx.example.org; spf=fail", f"{A}mx.example.org; dkim=pass"]),
        (False, [f"{A}mx.example.org; dkim=pass", f"{A}mx.example.org; spf=fail"]),
        (True, [f'{A}mx.example.org; spf=fail smtp.mailfrom="a; dkim=pass"@example.net']),
        (False, [f"{A}mx.example.org; spf=pass (not dmarc=fail)"]),
        (False, [f"{A}mx.example.org; spf=none", f"{A}mx.example.net; dmarc=fail"]),
        (False, [f"{A}mx.example.org; spf=none", FROM_OUTSIDE, f"{A}mx.example.org; dmarc=fail"]),
    ],
)
def test_forged_means_that_our_own_provider_saw_a_check_fail(forged, headers):
    assert read_envelope("\r\n".join([*headers, ""]).encode() + bytes(mail())).forged == forged


@pytest.mark.parametrize(
    "name",
    [
        "Cup",
        'The "Spring" Cup of the Example Radio Club, the Example Union, and their friends, 2027',
        "Куп Радио-клуба „Пример“, Савеза радио-аматера, пријатеља и свих осталих, 2027",
    ],
)
@pytest.mark.parametrize(
    ("address", "sent"),
    [(MAILBOX, MAILBOX), ("kup@клуб.example.org", "kup@xn--90ard6a.example.org")],
)
def test_the_sender_is_one_address_with_its_whole_name(name, address, sent):
    parts = {"subject": "s", "text": "t", "html": "h", "kind": "k", "language": "en"}
    parts |= {"message_id": "<1@example.org>", "thread": None, "attachments": []}
    raw = compose(sender=(name, address), to=address, date=datetime.now(UTC), **parts)
    (sender,) = email.message_from_bytes(raw, policy=email.policy.default)["From"].addresses
    assert (raw.isascii(), sender.addr_spec) == (True, sent)
    # The library puts a space between encoded words.
    assert sender.display_name.replace(" ", "") == name.replace(" ", "")


def test_a_club_and_a_member_at_international_domains(open_cup):
    club = open_cup(run=False, settings={"top": 'committee = ["ana@клуб.example.org"]'})
    club.config.write_text(club.config.read_text().replace(MAILBOX, "kup@клуб.example.org"))
    club.restart()
    opening = only(club.run(), "opening", "ana@xn--90ard6a.example.org")
    assert club.reply(opening, "hold")[0].first_line == "Done."

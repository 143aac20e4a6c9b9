import email
import email.policy
from datetime import UTC, datetime

import pytest

from robot.mail.compose import compose, readdress
from robot.mail.message import read_envelope
from tests.harness.club import only
from tests.harness.logs import CHAIR, MAILBOX, mail
from tests.harness.providers import NO_RECORDS, icloud

A = "Authentication-Results: "
FROM_OUTSIDE = "Received: from mail.example.net by mx.example.org; 1 Mar 2017 10:00 +0000"
TO_THE_MAILBOX = "Received: from mx.example.org by store.internal with LMTP; 1 Mar 2017 10:00 +0000"
FROM_THE_FILTER = "Received: from localhost (localhost [127.0.0.1]) by mx.example.org with ESMTP"
INNER = "Received: from {} by {} with ESMTP"
FETCHED = "Received: from imap.example.org by pc.example.com with IMAP (fetchmail)"
SUBMITTED = "Received: from pc (unknown [192.0.2.7]) by mail.example.net with ESMTPSA"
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
        (True, [f"{A}mx.example.org; spf=none", FROM_OUTSIDE, f"{A}mx.example.org; dmarc=fail"]),
        # A plain host writes none, so these are of the sender's own server.
        (False, [TO_THE_MAILBOX, FROM_OUTSIDE, f"{A}mail.example.net; dmarc=fail", SUBMITTED]),
        (False, [FROM_OUTSIDE, SUBMITTED, f"{MICROSOFT}fail reason=000"]),
        (False, [FROM_OUTSIDE, f"{MICROSOFT}fail reason=000", SUBMITTED]),
        (False, [FROM_OUTSIDE, SUBMITTED, f"{A}OpenDMARC; dmarc=fail"]),
        (True, [FROM_OUTSIDE, f"{A}mx.example.org; dmarc=pass", f"{A}mx.example.org; dmarc=fail"]),
        (True, [f"{A}mx.example.org; spf=fail; dkim=pass header.d=example.com"]),
        (False, [f"{A}mx.example.org; spf=fail; dkim=pass header.i=@mail.example.org"]),
        (True, [f"{A}mx.example.org; spf=pass smtp.helo=example.net; spf=fail smtp.mailfrom=a"]),
        (True, [f"{A}example.org; spf=pass smtp.helo=example.net", f"{A}example.org; spf=fail"]),
        (True, [FETCHED, FROM_OUTSIDE, f"{A}mx.example.org; dmarc=fail"]),
        # Providers with an inner network.
        (True, [INNER.format("mx3", "a.internal"), f"{A}mx.example.org; dmarc=fail", FROM_OUTSIDE]),
        (
            True,
            [INNER.format("mx ([10.0.0.5])", "store"), FROM_OUTSIDE, f"{A}example.org; dmarc=fail"],
        ),
        (True, [FROM_OUTSIDE, f"{A}OpenDMARC; dmarc=fail", SUBMITTED]),
        # Filters that write under the provider's own line.
        (True, [FROM_OUTSIDE, f"{A}mx.example.org; dkim=none", f"{A}example.org; dmarc=fail"]),
        (True, [FROM_OUTSIDE, f"{A}mx.example.org; dmarc=fail", f"{A}example.org; dmarc=pass"]),
        (True, [FROM_OUTSIDE, f"{A}mx.example.org; spf=fail", f"{A}mx.example.org; dkim=pass"]),
        (True, [FROM_OUTSIDE, f"{A}example.net; dmarc=pass", f"{A}mx.example.org; dmarc=fail"]),
        (True, [TO_THE_MAILBOX, FROM_THE_FILTER, f"{A}filter; dmarc=fail", FROM_OUTSIDE]),
        (True, [TO_THE_MAILBOX, f"{MICROSOFT}fail reason=000", FROM_OUTSIDE]),
        (False, [f"{A}mx.example.org; spf=fail", f"{A}mx.example.org; dkim=pass", FROM_OUTSIDE]),
        (False, [f"{A}mx.example.org (amavis); dkim=fail (2048-bit key)", FROM_OUTSIDE]),
        (False, [f"{A}mx.example.org; spf=fail; dmarc=fail (p=NONE dis=NONE arc=pass)"]),
        (False, [f"{A}mx.example.org; arc=pass (i=1 spf=pass); dmarc=fail (p=NONE dis=NONE)"]),
        (True, [f"{A}mx.example.org; arc=pass (i=1 spf=pass); dmarc=fail (p=REJECT arc=pass)"]),
        (True, [f"{A}mx.example.org; spf=none (arc=pass@example.net); dmarc=fail (p=NONE)"]),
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


@pytest.mark.parametrize("pad", range(0, 40, 3))
def test_a_subject_keeps_its_spaces_wherever_it_is_folded(pad):
    subject = f"{'х' * pad}Да ли је ваша порука о такмичењу Šumadija kup 2015? [KEY-ABC]"
    parts = {"text": "t", "html": "h", "kind": "k", "language": "en", "subject": subject}
    parts |= {"message_id": "<1@example.org>", "thread": None, "attachments": []}
    raw = compose(sender=("Cup", MAILBOX), to=MAILBOX, date=datetime.now(UTC), **parts)
    for sent in (raw, readdress(raw, CHAIR, "<2@example.org>", datetime.now(UTC))):
        assert email.message_from_bytes(sent, policy=email.policy.default)["Subject"] == subject


def test_a_club_and_a_member_at_international_domains(open_cup):
    club = open_cup(run=False, settings={"top": 'committee = ["ana@клуб.example.org"]'})
    club.config.write_text(club.config.read_text().replace(MAILBOX, "kup@клуб.example.org"))
    club.restart()
    opening = only(club.run(), "opening", "ana@xn--90ard6a.example.org")
    assert club.reply(opening, "hold")[0].first_line == "Done."


LOOKS_FORGED = {"Authentication_Results": "mx.example.org; dmarc=fail"}


@pytest.mark.parametrize("said", ["hold", "disqualify DL1AAA because of his power"])
def test_a_command_that_looks_forged_is_asked_about_and_the_reply_settles_it(cup, said):
    (question,) = cup.reply(cup.openings[0], said, Reply_To="x@example.net", **LOOKS_FORGED)
    assert (question.to, cup.status["decisions"]) == (CHAIR, [])
    assert "doubts that it is from you" in question.text
    cup.reply(question, "yes", **LOOKS_FORGED)
    assert [decision["verb"] for decision in cup.status["decisions"]] == said.split()[:1]


@pytest.mark.parametrize("answer", ["yes", "no"])
def test_a_forger_who_has_only_the_key_cannot_answer_the_question(cup, answer):
    cup.reply(cup.openings[0], "disqualify DL1AAA because of his power", **LOOKS_FORGED)
    (again,) = cup.reply(cup.openings[0], answer, **LOOKS_FORGED)
    assert (again.to, cup.status["decisions"]) == (CHAIR, [])
    assert "doubts that it is from you" in again.text


@pytest.mark.parametrize(("domains", "decisions"), [("[]", 1), ('["Example.net"]', 0)])
def test_a_filter_under_another_domain_is_believed_once_it_is_named(open_cup, domains, decisions):
    club = open_cup(settings={"imap": f"filter_domains = {domains}"})
    path = "\r\n".join([FROM_OUTSIDE, f"{A}mail.example.net; dmarc=fail", SUBMITTED, ""])
    subject = f"Re: {club.openings[0].message['Subject']}"
    club.deliver(path.encode() + bytes(mail(CHAIR, subject, body="hold")))
    club.run()
    assert len(club.status["decisions"]) == decisions

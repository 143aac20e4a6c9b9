"""No single answer of the IMAP server is trusted."""

from datetime import timedelta

import pytest

from tests.harness.club import address, kinds, only, to_entrants
from tests.harness.cup import CALLS, cup_log
from tests.harness.logs import CHAIR, MAILBOX, mail
from tests.harness.proxy import uids_in

ANA = address(CALLS[0])


@pytest.fixture
def club(open_cup, proxy):
    return open_cup(settings={"port": proxy.port})


def spoil_first_mail(proxy, answer):
    proxy.answers.append(
        lambda command, _: answer if 1 in uids_in(command) and "PEEK[]" in command else None
    )


@pytest.mark.parametrize("answer", ["OK Done", "NO [UNAVAILABLE] Sorry", "BYE"])
def test_one_unreadable_mail_holds_up_no_other_and_is_named(club, proxy, answer):
    spoil_first_mail(proxy, answer)
    letters = club.mail_logs(CALLS[:3])
    assert to_entrants(letters) == sorted(("accepted", address(call)) for call in CALLS[1:3])
    assert "dl1aaa@example.org: DL1AAA" in only(letters + club.wait(minutes=15), "alert").text
    assert 'Mail 1 in "INBOX"' in club.health[0]
    proxy.answers.clear()
    assert (kinds(club.wait(minutes=15)), club.health) == ([("accepted", ANA)], [])


def test_a_stage_waits_a_while_and_then_says_what_it_could_not_see(club, proxy):
    spoil_first_mail(proxy, "NO Sorry")
    club.mail_logs(CALLS[:2])
    assert club.run(club.next_step.due) + club.wait(minutes=119) == []
    summary = only(club.wait(minutes=1), "summary")
    assert "could not see" in summary.text
    assert "dl1aaa@example.org: DL1AAA" in summary.text
    letters = club.run(club.next_step.due)
    assert (only(letters, "claimed").to, "although" in only(letters, "alert").first_line) == (
        address(CALLS[1]),
        True,
    )


def test_the_comparison_finds_what_a_consistent_lie_hid_and_downloads_nothing_known(club, proxy):
    club.mail_logs(CALLS[1:])
    club.deliver(mail(ANA, "DL1AAA", [cup_log("DL1AAA")]))
    club.robot.store.execute("UPDATE cursors SET next_uid = 6, messages = 5 WHERE messages = 4")
    assert club.wait(hours=1) == []
    proxy.heard.clear()
    assert kinds(club.wait(days=1)) == [("accepted", ANA)]
    assert [uids_in(command) for command in proxy.heard if "PEEK" in command] == [[5]]


def test_a_gap_in_the_uids_is_no_lost_mail(club):
    client = club.account.client
    club.deliver(mail("shop@example.org", "Half price"))
    client.select_folder("INBOX")
    client.delete_messages([1])
    client.expunge()
    assert (kinds(club.mail_logs(CALLS[:1])), club.health) == (
        [("accepted", address(CALLS[0]))],
        [],
    )


def test_mail_that_vanished_is_reported_and_mail_that_moved_is_not(club, proxy):
    client = club.account.client
    for call in CALLS[:2]:
        club.deliver(mail(address(call), call, [cup_log(call)]))
    proxy.answers.append(lambda command, _: "OK Done" if "PEEK[]" in command else None)
    assert club.run() == []
    proxy.answers.clear()
    client.create_folder("Logs")
    client.select_folder("INBOX")
    client.move([2], "Logs")
    client.delete_messages([1])
    client.expunge()
    letters = club.wait(minutes=1)
    assert kinds(letters) == [("accepted", address(CALLS[1])), ("alert", CHAIR)]
    assert only(letters, "alert").text.count("in the folder INBOX") == 1
    assert ("vanished" in club.health[0], club.wait(days=2), club.health) == (True, [], [])


def test_a_folder_that_cannot_be_opened_can_be_skipped(club, proxy):
    club.account.client.create_folder("Notes")
    proxy.answers.append(lambda command, _: "NO Denied" if "Notes" in command else None)
    assert "The folder Notes" in only(club.mail_logs(CALLS[:1]), "alert").text
    assert "skip_folders" in club.health[0]
    club.config.write_text(
        club.config.read_text().replace("[imap]", '[imap]\nskip_folders = ["Notes"]')
    )
    club.restart()
    assert (club.run(), club.health) == ([], [])


@pytest.mark.parametrize(
    ("folder", "flags", "headers"),
    [
        ("Nacrti", (), {}),
        ("Poslato.2017", (), {}),
        ("Sent Messages", (), {}),
        ("INBOX", ("\\Draft",), {}),
        ("Trash", (), {"X_Mozilla_Draft_Info": "internal/draft"}),
    ],
)
def test_a_draft_is_never_obeyed(cup, folder, flags, headers):
    subject = f"Re: {cup.openings[0].message['Subject']}"
    draft = bytes(mail(CHAIR, subject, body="disqualify DL1AAA because of it", **headers))
    if folder != "INBOX":
        cup.account.client.create_folder(folder)
    cup.account.client.append(folder, draft, flags, cup.clock.now)
    assert (cup.run(), cup.dossier.decisions) == ([], [])


def test_the_clubs_own_address_commands_only_by_mail_that_was_delivered(open_cup):
    club = open_cup(settings={"top": f'committee = ["{MAILBOX}"]'})
    order = mail(MAILBOX, f"Re: {club.openings[0].message['Subject']}", body="hold")
    club.deliver(order, folder="Trash")
    assert club.run() == []
    assert club.reply(club.openings[0], "hold")[0].first_line == "Done."


def test_a_refused_password_rests_until_its_file_changes(club, proxy):
    password = club.folder / "password"
    right = password.read_text()
    password.write_text("wrong")
    proxy.heard.clear()
    for _ in range(12):
        club.restart()
        club.run(club.clock.now + timedelta(minutes=5), troubles=1)
    assert sum(command.startswith("LOGIN") for command in proxy.heard) == 2
    password.write_text(right)
    assert only(club.mail_logs(CALLS[:1]), "accepted")

"""The first run: from an empty folder to settings that work."""

import html
import re
import socket
from urllib.parse import parse_qsl, urlsplit

import pytest
import trustme

from robot.mail import oauth
from robot.rules import loader
from robot.rules.loader import shipped_contests
from robot.settings import load_settings
from robot.setup import mailbox_test, providers
from tests.harness.club import kinds, only
from tests.harness.cup import cup_log
from tests.harness.imap import PASSWORD, Dovecot, free_port
from tests.harness.logs import CHAIR, COUNTRIES, DEPUTY, MAILBOX, cabrillo, mail
from tests.harness.process import logrobot
from tests.harness.writers import png

TEST = "Test the mailbox"


def on_the_disk(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_it_ends_with_a_robot_that_answers(secretary, account):
    members = f'"Example, Ana" <{CHAIR.upper()}>; Bob <{DEPUTY}>\n\n{CHAIR}'
    page = secretary.press(secretary.to_the_check(members), "Start the robot")
    assert "The robot is running" in page.text
    account.deliver(bytes(mail(subject="DL1AAA", files=[cup_log("DL1AAA")])), secretary.clock.now)
    assert kinds(secretary.run()) == [
        ("accepted", "dl1aaa@example.org"),
        ("opening", CHAIR),
        ("opening", DEPUTY),
    ]
    files = on_the_disk(secretary.folder)
    assert [name for name, data in files.items() if PASSWORD.encode() + b"\n" in data] == [
        "robot.password"
    ]
    assert (secretary.folder / "robot.password").stat().st_mode & 0o777 == 0o600
    assert "first.json" not in files


def test_it_writes_the_files_that_init_writes(secretary, tmp_path_factory):
    secretary.first_run()
    other = tmp_path_factory.mktemp("by-init")
    (other / "contests").mkdir()
    (other / "contests/cup.toml").write_bytes(secretary.cup_file()[1])
    answers = [MAILBOX, CHAIR, "contests", "other", *secretary.login.values(), "en"]
    assert logrobot("init", cwd=other, input="\n".join(answers)).returncode == 0
    for name in ("robot.toml", "robot.password", "contests/cup.toml"):
        assert (secretary.folder / name).read_text() == (other / name).read_text()


def test_nothing_is_written_or_sent_to_anybody_before_the_last_button(secretary, smtp):
    secretary.to_the_check()
    assert (secretary.config.exists(), (secretary.folder / "contests").exists()) == (False, False)
    assert smtp.letters == []


def test_it_is_resumed_at_the_page_that_is_not_answered(secretary):
    details = secretary.press(
        secretary.setup("contest?for=first"), "Continue", secretary.cup_file()
    )
    signed = {"signature-0": ("ana.png", png())}
    page = secretary.press(details, "Continue", signed, signatory__0="Ana Example")
    secretary.press(secretary.press(page, "Continue", address=MAILBOX), "Back", **secretary.login)
    assert "Go on where you left off" in secretary.start().text
    page = secretary.setup("check?for=first")
    assert (page["imap"], page["password"]) == (secretary.login["imap"], "")
    check = secretary.press(secretary.press(page, TEST), "Continue", members=CHAIR)
    secretary.press(check, "Start the robot")
    (who,) = secretary.home.club.ledger.contests[0].rules.diplomas.signatories
    assert (who.name, (secretary.folder / "contests" / who.signature).read_bytes()) == (
        "Ana Example",
        png(),
    )


@pytest.mark.parametrize("name", shipped_contests())
def test_every_shipped_contest_can_be_chosen(secretary, name):
    page = secretary.press(
        secretary.setup("contest?for=first"), "Continue", contest=name, date="2031-05-09"
    )
    assert "Where do entrants send" in secretary.press(page, "Continue").text


def test_what_the_rules_leave_open_gets_into_the_file_and_follows_another_date(secretary):
    first = secretary.setup("contest?for=first")
    page = secretary.press(first, "Continue", contest="beogradski-pobednik-2018", date="2030-10-25")
    page = secretary.press(page, "Continue", list__members="YU1AAA, YU1BBB")
    page = secretary.press(page, "Continue", address=MAILBOX)
    secretary.press(secretary.press(page, TEST, **secretary.login), "Continue", members=CHAIR)
    page = secretary.press(
        secretary.setup("contest?for=first&then=check"), "Continue", date="2031-10-24"
    )
    check = secretary.press(page, "Continue")
    assert "Beogradski pobednik 2031" in check.text
    secretary.press(check, "Start the robot")
    (contest,) = secretary.home.club.ledger.contests
    assert (contest.id, contest.expand(["@members"])) == (
        "beogradski-pobednik-2031",
        ["YU1AAA", "YU1BBB"],
    )


@pytest.mark.parametrize(
    ("typed", "file", "field", "said"),
    [
        ({}, None, "contest", "Choose a contest from the list"),
        ({"contest": "own"}, None, "file", "Choose a contest from the list"),
        ({"contest": "../../robot.example"}, None, "contest", "Choose a contest from the list"),
        ({"contest": "scwc-2013-1"}, None, "date", "Choose a date"),
        ({"contest": "scwc-2013-1", "date": "2013-03-15"}, None, "date", "long over"),
        ({"contest": "scwc-2013-1", "date": "2031-03-15"}, ("a.toml", b"x"), "contest", "both"),
        ({}, ("my.log", cabrillo().encode()), "file", "is no contest file"),
        ({}, ("rules.pdf", b"%PDF\xff\xfe\x80"), "file", "is no contest file"),
        ({}, ("cup.toml", b'name = "Cup'), "file", "Check that line"),
    ],
)
def test_a_wrong_contest_is_named_beside_its_field(secretary, typed, file, field, said):
    page = secretary.press(secretary.setup("contest?for=first"), "Continue", file, **typed)
    assert (page.status, page.invalid, said in page.text) == (422, [field], True)
    assert page["date"] == typed.get("date", "")


def test_a_list_of_stations_takes_only_calls_and_the_script_can_be_chosen(secretary):
    page = secretary.setup("contest?for=old")
    page = secretary.press(page, "Continue", contest="beogradski-pobednik-2018", date="2018-10-26")
    typed = {"unranked": "yu1aaa, Ana Example", "list-members": "YU1BBB i YU1CCC"}
    page = secretary.press(page, "Continue", language="sr-Cyrl", **typed)
    assert (sorted(page.invalid), "“ANA” is no call" in page.text) == (sorted(typed), True)
    secretary.press(page, "Continue", unranked="yu1aaa/p", list__members="YU7ØBB (YT2B)")
    assert secretary.home.old_logs.ledger.contests[0].rules.language == "sr-Cyrl"


def test_a_file_that_a_contest_names_is_asked_for_and_never_read_from_the_disk(secretary, tmp_path):
    (tmp_path / "private.png").write_bytes(png())
    file = secretary.cup_file(tail=f'[diplomas]\nlogo = "{tmp_path}/private.png"\n')
    page = secretary.press(secretary.setup("contest?for=first"), "Continue", file)
    assert (page.invalid, "private.png" in page.text) == (["more"], True)
    page = secretary.press(page, "Continue", {"more": ("PRIVATE.png", png())})
    assert "Where do entrants send" in secretary.press(page, "Continue").text


def test_the_country_file_is_asked_for_where_the_machine_has_none(secretary, monkeypatch, tmp_path):
    monkeypatch.setattr(loader, "DEBIANS_COUNTRY_FILE", tmp_path / "none")
    page = secretary.setup("contest?for=old")
    page = secretary.press(page, "Continue", contest="cq-wpx-cw-2025", date="2025-05-24")
    assert (page.invalid, "www.country-files.com" in page.text) == (["more"], True)
    page = secretary.press(page, "Continue", {"more": ("cty.dat", COUNTRIES.read_bytes())})
    assert "Add the logs" in secretary.press(page, "Continue").text


@pytest.mark.parametrize(
    ("wrong", "said"),
    [
        ({"password": "wrong-pony"}, "has refused this password"),
        ({"password": ""}, "must be filled in"),
        ({"imap": "127.0.0.1:{closed}"}, "No mail server answers at 127.0.0.1"),
        ({"smtp": "127.0.0.1:{closed}"}, "No mail server answers at 127.0.0.1"),
        ({"imap": "127.0.0.1:{smtp}"}, "are not swapped"),
        ({"imap": "127.0.0.1:99999"}, "Write the server and its port"),
        ({"smtp": "a..b"}, "cannot be found"),
        ({"user": " "}, "must be filled in"),
    ],
)
def test_a_wrong_login_is_named_beside_its_field_and_the_rest_is_kept(secretary, wrong, said):
    ports = {"closed": free_port(), "smtp": secretary.smtp.port}
    typed = secretary.login | {name: text.format(**ports) for name, text in wrong.items()}
    page = secretary.press(secretary.to_the_mailbox(), TEST, **typed)
    assert (page.status, page.invalid, said in page.text) == (422, list(wrong), True)
    assert [page[name] for name in typed] == [*list(typed.values())[:3], ""]
    assert "wrong-pony" not in page.html
    assert "Let the robot into" in secretary.setup("check?for=first").text


def test_an_untrusted_certificate_is_named(secretary, dovecot, monkeypatch):
    monkeypatch.setattr("robot.setup.settings_file.is_loopback", lambda host: False)
    with Dovecot(trustme.CA().issue_cert("127.0.0.1")) as secure:
        typed = secretary.login | {"imap": f"127.0.0.1:{secure.port}"}
        page = secretary.press(secretary.to_the_mailbox(), TEST, **typed)
    assert (page.invalid, "is not trusted" in page.text) == (["imap"], True)


@pytest.mark.parametrize("server", ["imap", "smtp"])
def test_a_kept_password_goes_to_no_other_server(secretary, server):
    secretary.to_the_check()
    with socket.create_server(("127.0.0.1", 0)) as other:
        elsewhere = {server: f"127.0.0.1:{other.getsockname()[1]}"}
        page = secretary.press(secretary.setup("mailbox?for=first"), TEST, **elsewhere)
        other.setblocking(False)
        with pytest.raises(BlockingIOError):
            other.accept()
    assert (page.invalid, "Type the password again" in page.text) == (["password"], True)
    assert "Let the robot into" in secretary.setup("check?for=first").text


def test_a_letter_that_does_not_come_back_stops_it_until_it_has(secretary, smtp, monkeypatch):
    monkeypatch.setattr(mailbox_test, "WAIT_SECONDS", 0)
    deliver = smtp.mailboxes.pop(MAILBOX)
    page = secretary.press(secretary.to_the_mailbox(), TEST, **secretary.login)
    assert (page.status, "has not reached this mailbox" in page.text) == (422, True)
    deliver(bytes(only(smtp.letters, "doctor").message))
    assert "The mailbox works" in secretary.press(page, TEST).text


def test_going_on_without_that_letter_is_said_at_the_check(secretary, smtp, monkeypatch):
    monkeypatch.setattr(mailbox_test, "WAIT_SECONDS", 0)
    smtp.mailboxes.clear()
    page = secretary.press(secretary.to_the_mailbox(), TEST, **secretary.login)
    page = secretary.press(page, TEST, no_letter="on")
    assert "The mailbox works" not in page.text
    assert "did not come back" in secretary.press(page, "Continue", members=CHAIR).text


@pytest.mark.parametrize("members", ["", f"{CHAIR}\nana example.org", "Ana <ana>", "ana@gmail"])
def test_a_member_needs_an_address(secretary, members):
    page = secretary.to_the_check(members)
    assert (page.status, page.invalid, page["members"]) == (422, ["members"], members)


def test_answers_that_changed_in_another_tab_are_shown_again(secretary):
    check = secretary.to_the_check()
    secretary.press(secretary.setup("members?for=first"), "Continue", members=DEPUTY)
    page = secretary.press(check, "Start the robot")
    assert (page.status, DEPUTY in page.text, secretary.config.exists()) == (409, True, False)


def test_once_it_is_through_its_pages_change_nothing(secretary):
    check, members = secretary.to_the_check(), secretary.setup("members?for=first")
    secretary.press(check, "Start the robot")
    written = secretary.config.read_text()
    for page in (
        secretary.press(members, "Continue", members=DEPUTY),
        secretary.press(check, "Start the robot"),
    ):
        assert "Add a contest" in page.text
    assert secretary.config.read_text() == written


def test_another_language_keeps_what_is_typed(secretary):
    page = secretary.press(secretary.to_the_mailbox(), "Српски", user="ana", password="wrong-pony")
    assert (page["user"], "сачувана" in page.text) == ("ana", True)


@pytest.fixture
def played(secretary, monkeypatch):
    """Makes a provider's servers those of the test."""

    def played(name):
        servers = {server: secretary.login[server] for server in ("imap", "smtp")}
        monkeypatch.setitem(
            providers.PROVIDERS, name, providers.PROVIDERS[name]._replace(**servers)
        )
        page = secretary.choose()
        return secretary.press(page, "Continue", address=MAILBOX, provider=name)

    return played


def test_gmail_has_its_own_steps_and_takes_the_password_in_its_groups(secretary, played, smtp):
    page = played("gmail")
    assert "https://myaccount.google.com/apppasswords" in page.links
    refused = secretary.press(page, TEST, password="my own")
    assert "must be an app password" in refused.text
    grouped = f"{PASSWORD[:2]} {PASSWORD[2:]}"
    page = secretary.press(refused, TEST, password=grouped, imap="127.0.0.1:1", no_letter="on")
    assert "Who is on the committee" in page.text


def test_a_password_is_not_taken_for_a_provider_that_another_tab_has_chosen(secretary, played):
    page = played("gmail")
    secretary.press(secretary.setup("address?for=first"), "Continue", provider="other")
    page = secretary.press(page, TEST, password="wrong-pony")
    assert "Where do entrants send" in page.text
    assert b"wrong-pony" not in b"".join(on_the_disk(secretary.folder).values())


def test_microsoft_is_given_its_consent_in_the_browser(
    secretary, played, token_server, monkeypatch
):
    urls = f"{token_server.url}/auth", f"{token_server.url}/token", "mail"
    monkeypatch.setitem(oauth._PROVIDERS, "microsoft", urls)
    page = secretary.press(played("outlook"), TEST, client_id="ours")
    assert "has not let the robot in yet" in page.text
    consent = html.unescape(re.search(rf'"({token_server.url}[^"]+)', page.html)[1])
    asked = dict(parse_qsl(urlsplit(consent).query))
    assert asked["redirect_uri"] == f"http://localhost:{secretary.port}/"
    assert secretary.request("/?code=stolen&state=guessed").status == 403
    token_server.answers = [{"access_token": PASSWORD, "refresh_token": "kept"}] * 2
    landing = secretary.request(
        f"/?code=granted&state={asked['state']}", Sec_Fetch_Site="cross-site"
    )
    assert (landing.status, urlsplit(secretary.base).path in landing.html) == (200, False)
    check = secretary.press(secretary.press(page, TEST, no_letter="on"), "Continue", members=CHAIR)
    secretary.press(check, "Start the robot")
    settings = load_settings(secretary.config)
    assert (settings.oauth2.client_id, settings.imap.oauth2) == ("ours", True)
    assert (settings.data / "oauth2-token").read_text() == "kept"

"""`logrobot start` as a process, with a real browser."""

from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.harness.club import only
from tests.harness.cup import CALLS, cup_log, write_cup
from tests.harness.logs import CHAIR, DEPUTY, MAILBOX, cabrillo, mail
from tests.harness.started import Started, environment
from tests.harness.windows import like_windows


@pytest.fixture
def page(chromium):
    page = chromium.new_page(viewport={"width": 360, "height": 700}, java_script_enabled=False)
    page.set_default_timeout(60_000)
    return page


def click(page, name, role="button"):
    with page.expect_navigation():
        page.get_by_role(role, name=name, exact=True).first.click()
    assert page.locator("html").bounding_box()["width"] == 360


def has(kind, to):
    return lambda letters: any((letter.kind, letter.to) == (kind, to) for letter in letters)


@pytest.mark.parametrize("system", ["this", "like Windows"])
def test_from_an_empty_folder_to_a_real_receipt(page, tmp_path, account, smtp, postman, system):
    day = (datetime.now(UTC) - timedelta(days=1)).date()
    env = environment(tmp_path, like_windows()) if system == "like Windows" else None
    with Started(tmp_path, env=env) as robot:
        page.goto(robot.link)
        click(page, "Srpski")
        click(page, "Podesi robota", "link")
        page.get_by_label("Takmičenje").first.select_option(label="KTSCWC-1 2013")
        page.get_by_label("Datum takmičenja").fill(str(day))
        click(page, "Nastavi")
        page.get_by_label("Potpisnik 1").fill("Željko Primer")
        click(page, "Nastavi")
        page.get_by_label("Imejl adresa kluba").fill(MAILBOX)
        click(page, "Nastavi")
        page.get_by_label("IMAP").fill(f"127.0.0.1:{account.port}")
        page.get_by_label("SMTP").fill(f"127.0.0.1:{smtp.port}")
        page.get_by_label("Korisničko ime").fill(account.user)
        page.get_by_label("Lozinka").fill(account.password)
        click(page, "Isprobaj sanduče")
        page.get_by_label("Imejl adrese članova").fill(CHAIR)
        click(page, "Nastavi")
        click(page, "Pokreni robota")
        expect(page.get_by_role("status")).to_contain_text("Robot radi")

        account.deliver(bytes(mail(files=[cabrillo(day=str(day))])))
        smtp.wait_for(has("accepted", "dl1aaa@example.org"))
        assert "The log of DL1AAA is accepted" in only(smtp.letters, "accepted").first_line

        click(page, "Podešavanja", "link")  # a change of the settings begins a new daemon
        click(page, "Promeni članove", "link")
        page.get_by_label("Imejl adrese članova").fill(f"{CHAIR}\n{DEPUTY}")
        click(page, "Nastavi")
        click(page, "Potvrdi")
        account.deliver(bytes(mail("ok@example.org", "OK2BBB", [cabrillo("OK2BBB", day=str(day))])))
        smtp.wait_for(has("accepted", "ok@example.org"))
        smtp.wait_for(has("opening", DEPUTY))
        click(page, "Zaustavi robota")
        assert (robot.process.wait(60), "Traceback" in robot.log) == (0, False)
    assert len(smtp.letters) == 4
    assert list((tmp_path / "empty").iterdir()) == []
    assert 'language = "sr-Latn"' in (robot.home / "robot.toml").read_text()


def test_a_folder_of_logs_a_credit_and_the_diplomas(page, tmp_path):
    (tmp_path / "logs/more").mkdir(parents=True)
    for number, call in enumerate(CALLS):
        log = cup_log(call).replace("002 OK2BBB 599 001", "002 OK2BBB 599 077")
        (tmp_path / ("logs/more" if number % 2 else "logs") / f"{call}.log").write_text(log)
    with Started(tmp_path, env=environment(tmp_path, like_windows())) as robot:
        page.goto(robot.link)
        click(page, "English")
        click(page, "Try it on old logs", "link")
        page.locator("summary").click()
        page.get_by_label("Contest file").set_input_files(write_cup(tmp_path / "cup.toml"))
        click(page, "Continue")
        click(page, "Continue")
        page.get_by_label("Or a whole folder").set_input_files(tmp_path / "logs")
        click(page, "Add the logs")
        expect(page.get_by_role("status")).to_contain_text("New logs: 5.")
        click(page, "Results", "link")
        expect(page.get_by_role("row", name="DL1AAA").locator("b")).to_have_text("8")
        click(page, "DL1AAA", "link")
        click(page, "Credit")
        click(page, "Confirm")
        click(page, "Results", "link")
        expect(page.get_by_role("row", name="DL1AAA").locator("b")).to_have_text("9")
        with page.expect_download() as download:
            page.get_by_role("link", name="All diplomas, for printing").click()
        diplomas = [sheet.extract_text() for sheet in PdfReader(download.value.path()).pages]
        assert (len(diplomas), "DL1AAA" in diplomas[0], "9" in diplomas[0]) == (5, True, True)
        assert (robot.stop(), "Traceback" in robot.log) == (0, False)

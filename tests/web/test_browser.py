from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.harness.club import only
from tests.harness.desk import link_in
from tests.harness.logs import CHAIR, cabrillo


@pytest.fixture
def page(chromium):
    return chromium.new_page(viewport={"width": 360, "height": 700}, java_script_enabled=False)


def send(page, text):
    page.get_by_label("Log file").set_input_files(
        {"name": "my.log", "mimeType": "text/plain", "buffer": text.encode()}
    )
    page.get_by_role("button", name="Send the log").press("Enter")
    page.wait_for_load_state()


def test_from_a_broken_log_to_the_diploma(web, page):
    page.goto(web.url)
    page.get_by_role("link", name="English").click()
    page.get_by_role("link", name="Send a log").click()
    page.get_by_label("Category").select_option("NM")
    page.get_by_label("Your mail address").fill("ana@example.org")
    send(page, cabrillo(day="2013-03-16"))
    assert (
        "NOT accepted for KTSCWC-1 2013: the QSOs are dated 2013-03-16"
        in page.get_by_role("status").inner_text()
    )
    assert page.locator(".line").first.inner_text().startswith("line 5: QSO: 3520 CW 2013-03-16")

    send(page, cabrillo())
    page.get_by_text("The log of DL1AAA is accepted for KTSCWC-1 2013.").wait_for()
    page.get_by_role("link", name="Logs received").click()
    assert "NM" in page.get_by_role("row", name="DL1AAA").inner_text()

    with ThreadPoolExecutor() as thread:  # Playwright keeps this thread's event loop busy
        thread.submit(web.club.run_until, "official").result()
    page.reload()
    page.get_by_role("link", name="Official results").click()
    page.get_by_role("link", name="DL1AAA", exact=True).click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the diploma").click()
    assert download.value.path().read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("width", [360, 1280])
def test_the_committee_upholds_an_appeal_and_starts_next_year(chair, chromium, width, file):
    club, ana = chair.club, "dl1aaa@example.org"
    page = chromium.new_page(viewport={"width": width, "height": 700}, java_script_enabled=False)

    def robot(work=club.wait, *args, **named):
        with ThreadPoolExecutor() as thread:  # Playwright keeps this thread's event loop busy
            return thread.submit(work, *args, **named).result()

    results = only(robot(club.run_until, "unofficial"), "unofficial", ana)
    robot(club.reply, results, "I appeal: line 5 is right.")
    robot(club.run, club.next_step.due)

    def click(name, role="button"):
        with page.expect_navigation():
            page.get_by_role(role, name=name, exact=True).first.click()
        assert page.locator("html").bounding_box()["width"] == width
        assert page.evaluate("document.documentElement.scrollWidth") <= width

    page.goto(f"http://127.0.0.1:{chair.port}/desk")
    page.get_by_label("Your mail address").fill(CHAIR)
    click("Mail me a link")
    page.goto(link_in(only(robot(), "sign-in", CHAIR)))
    click("Open the desk")
    click("Open the appeal", "link")
    assert page.locator("mark").all_inner_texts() == ["077", "001"]
    click("Credit")
    assert "A 1. 9" in page.get_by_role("row", name="DL1AAA").inner_text()
    click("Confirm")
    page.go_back()
    assert "sent already" in page.get_by_role("alert").inner_text()
    click("Back", "link")
    page.get_by_label("Your ruling").fill("Dear Ana,\n\nyou are right.")
    click("Send the ruling")
    assert ana in page.get_by_role("main").inner_text()
    click("Confirm")
    click("Results", "link")
    click("Release the results")
    click("Confirm")

    click("Rules", "link")
    click("Start the next edition", "link")
    page.get_by_label("The date of the contest").fill("2018-03-18")
    click("Show what would happen")
    click("Confirm")
    assert "Cup 2018" in page.get_by_role("banner").inner_text()
    assert "date = 2018-03-18" in file.with_name("cup-2018.toml").read_text()

    letters = robot(days=1, minutes=1)
    assert "Dear Ana,\n  »\n  » you are right." in only(letters, "ruling", ana).text
    assert only(letters, "official", ana).first_line.endswith("with a score of 9.")
    assert "Cup 2018" in only(letters, "opening", CHAIR).first_line

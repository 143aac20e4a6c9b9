from concurrent.futures import ThreadPoolExecutor

import pytest
from playwright.sync_api import expect

from tests.harness.club import only
from tests.harness.cup import cup_log
from tests.harness.desk import link_in
from tests.harness.logs import CHAIR, cabrillo
from tests.harness.writers import png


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
    assert "8 → 9" in page.get_by_role("row", name="DL1AAA").inner_text()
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


def test_on_a_phone_a_member_answers_refuses_a_held_log_and_moves_a_date(chair, page, file):
    club, ana = chair.club, "dl1aaa@example.org"

    def robot(work=club.run, *args, **named):
        with ThreadPoolExecutor() as thread:
            return thread.submit(work, *args, **named).result()

    def click(name, role="button"):
        with page.expect_navigation():
            page.get_by_role(role, name=name, exact=True).first.click()
        assert page.evaluate("document.documentElement.scrollWidth") <= 360

    robot(club.send, ana, "DL1AAA", body="Please spell my name as Anna.")
    robot(club.send, "other@example.org", "OK2BBB", [cup_log("OK2BBB", qsos=3)])
    chair.request("/desk", {"email": CHAIR})
    page.goto(link_in(only(robot(), "sign-in", CHAIR)))
    click("Open the desk")

    page.get_by_label("Your answer").fill("It is Anna now.")
    click("Srpski")
    click("English")
    click("Send the answer")
    page.go_back()
    assert page.get_by_label("Your answer").input_value() == "It is Anna now."
    click("Send the answer")
    click("Confirm")
    assert "It is Anna now." in only(robot(), "reply", ana).text
    assert "It is Anna now." in page.get_by_role("blockquote").last.inner_text()

    click("To do", "link")
    click("Look at it and decide", "link")
    assert page.get_by_role("row", name="QSOs").inner_text().split() == ["QSOs", "8", "3"]
    click("Refuse this log")
    click("Confirm")
    assert "refused it" in only(robot(), "withdrawn", "other@example.org").first_line
    assert page.get_by_role("link", name="Change the category").bounding_box()["y"] < 700

    click("Rules", "link")
    click("Edit the name, dates and lists", "link")
    deadline = page.get_by_role("group", name="Deadline for logs").get_by_label("Date")
    assert deadline.get_attribute("type") == "date"
    deadline.fill("2017-03-01")
    click("Show what would happen")
    page.get_by_role("alert").get_by_role("link").click()
    expect(deadline).to_be_focused()
    deadline.fill("2017-03-25")
    click("Show the calendar")
    assert "Saturday, 25 March 2017, 23:59" in page.locator("#calendar").inner_text()
    page.get_by_label("Signatory 1").first.fill("Ana")
    signature = {"name": "ana.png", "mimeType": "image/png", "buffer": png()}
    page.get_by_label("Scanned signature").set_input_files(signature)
    click("Show the diploma")
    assert (
        page.get_by_role("img", name="specimen").evaluate("picture => picture.naturalWidth") > 500
    )
    click("Show what would happen")
    click("Confirm")
    assert 'deadline = "contest + 6 days"' in file.read_text()
    assert list(club.contest.files.values()) == [png()]

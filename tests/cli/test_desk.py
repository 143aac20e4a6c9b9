"""`logrobot desk` and `logrobot demo --desk`, as processes."""

import subprocess
from contextlib import contextmanager
from urllib.parse import urlsplit

from tests.harness.club import write_settings
from tests.harness.desk import Member
from tests.harness.imap import wait_until
from tests.harness.process import LOGROBOT, logrobot


@contextmanager
def signed_in(*args):
    with subprocess.Popen(
        [*LOGROBOT, *map(str, args)], stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            link = next(line.strip() for line in process.stdout if line.startswith("http"))
            assert urlsplit(link).hostname == "127.0.0.1"
            member = Member(urlsplit(link).port)
            yield member, member.use(link)
        finally:
            process.terminate()
            process.communicate(timeout=30)
    assert process.returncode == 0


def test_without_web_the_desk_is_served_on_loopback(tmp_path, account, smtp):
    config = write_settings(tmp_path, account, smtp, ["scwc-2013-1"])
    with signed_in("desk", "--config", config) as (member, page):
        assert "What needs you" in page.text and member.request("/style.css").status == 200
        assert member.request("/upload").status == 404


def test_with_web_it_only_prints_the_link(tmp_path, account, smtp):
    web = '[web]\nlisten = "127.0.0.1:8080"\nurl = "https://example.org/cup/"'
    done = logrobot(
        "desk", "--config", write_settings(tmp_path, account, smtp, ["scwc-2013-1"], tail=web)
    )
    assert done.stdout.startswith("https://example.org/cup/desk/enter?token=")
    assert "not running" in done.stderr


def test_the_demos_appeal_can_be_settled_and_its_results_released(tmp_path):
    with signed_in("demo", "--desk", "--out", tmp_path) as (member, page):
        assert not list(tmp_path.glob("letters/*official*"))
        entry = member.request(next(link for link in page.links if "/entry" in link))
        assert "I appeal" in entry.text and "<mark>" in entry.html
        entry = member.press(member.press(entry, "Credit"), "Confirm")
        member.press(member.press(entry, "Send the ruling", text="Upheld."), "Confirm")
        member.press(member.press(member.get("results"), "Release the results"), "Confirm")
        wait_until(lambda: len(list(tmp_path.glob("diplomas/*.pdf"))) > 10)
        assert list(tmp_path.glob("letters/*ruling*"))

"""No private field, unpublished result or file outside the site can be fetched."""

import pytest

from tests.harness.club import receipt_code
from tests.harness.logs import QSOS, cabrillo, edi, variant

PRIVATE = ("Tajna 7", "ana@example.org", "555123", "my secret remark", "MY SECRET REMARK")
HEADER = (
    "ADDRESS: Tajna 7\nEMAIL: ana@example.org\nPHONE: +381 11 555123\nSOAPBOX: my secret remark"
)
LINES = [*QSOS, "1900 599 004 HA4DDD 599 001 my secret remark", "1740 ana@example.org +38111555123"]


def fetch_all(web):
    site = web.club.robot.settings.site
    paths = [f"/{p.relative_to(site)}" for p in site.rglob("*") if p.is_file()]
    return {path: text for path in paths for status, text in [web.request(path)] if status == 200}


def names(pages):
    return {path.rpartition("/")[2] for path in pages}


def test_nothing_appears_before_its_stage(web):
    club = web.club
    (receipt,) = club.send("ana@example.org", "DL1AAA NM", [cabrillo(qsos=LINES, extra=HEADER)])
    front = {"index.html", "style.css", "logs.html", "log.xlsx"}
    assert names(fetch_all(web)) == front
    assert (
        '<th scope="row">DL1AAA</th><td>NM</td><td>2013-03-15 20:00 UTC</td></tr>'
        in web.request("/scwc-2013-1/en/logs.html")[1]
    )
    club.run_until("preview of official")
    claimed = front | {"claimed.html", "claimed.csv", "claimed.xlsx", "claimed.pdf"}
    assert names(fetch_all(web)) == claimed
    club.run_until("official")
    pages = fetch_all(web)
    assert names(pages) - claimed == {
        "official.html",
        "official.csv",
        "official.xlsx",
        "official.pdf",
        "entry-DL1AAA.html",
        "DL1AAA.txt",
        "DL1AAA.pdf",
    }
    assert "DL2BBB 599 004" in pages["/scwc-2013-1/logs/DL1AAA.txt"]
    for secret in (*PRIVATE, receipt_code(receipt)):
        assert not [path for path, text in pages.items() if secret.lower() in text.lower()]
    assert not [path for path, text in pages.items() if path.endswith("html") and "//" in text]

    club.decide("disqualify DL1AAA because my secret remark")
    club.run()
    pages = fetch_all(web)
    assert "DL1AAA.pdf" not in names(pages)
    assert "secret" not in pages["/scwc-2013-1/en/entry-DL1AAA.html"]


def test_a_published_edi_log_keeps_only_its_qsos(open_web):
    web = open_web("smederevo-75-2025")
    log = edi("250921;0726;YU7BBB;1;59;001;59;011;;KN05LV;140;;;;;my secret remark")
    log = log.replace(
        "[Remarks]",
        "RAdr1=Tajna 7\nRHBBS=ana@example.org\nRPhon=555123\n[Remarks]\nmy secret remark",
    )
    web.upload(log, category="B")
    web.club.run_until("official")
    pages = fetch_all(web)
    assert "YU7BBB, 140 km" in pages["/smederevo-75-2025/en/entry-YU1AAA.html"]
    assert not [secret for secret in PRIVATE for text in pages.values() if secret in text]


def test_a_contest_can_turn_off_logs_and_reports(tmp_path, open_web):
    off = ("[diplomas]", "[site]\nlogs = false\nreports = false\n[diplomas]")
    web = open_web(variant(tmp_path, "scwc-2013-1", off))
    web.club.enter()
    web.club.run_until("official")
    assert not [path for path, text in fetch_all(web).items() if "DL2BBB" in text]


@pytest.mark.parametrize(
    "path",
    [
        "/../robot.sqlite3",
        "/%2e%2e/secret.txt",
        "/..%2fsecret.txt",
        "/link.txt",
        "//etc/passwd",
        "/a%00.html",
        "/" + "a" * 300,
    ],
    ids=lambda path: path[:20],
)
def test_no_file_outside_the_site(web, path):
    settings = web.club.robot.settings
    (settings.data / "secret.txt").write_text("private")
    (settings.site / "link.txt").symlink_to(settings.data / "secret.txt")
    assert web.request(path)[0] == 404

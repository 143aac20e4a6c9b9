import re
import socket
from datetime import timedelta

import pytest

from tests.formats.test_loggers import UKT, records
from tests.harness.club import kinds, receipt_code
from tests.harness.logs import QSOS, cabrillo
from tests.harness.writers import adi

ANA = "ana@example.org"


def test_the_verdict_is_shown_and_mailed(web):
    status, page = web.upload(cabrillo(category=""))
    (receipt,) = web.club.run()
    assert (status, receipt.kind, receipt.to) == (200, "accepted", ANA)
    assert receipt.first_line in page
    assert receipt_code(receipt) in page


def test_replacing_an_entry_always_needs_its_code(web):
    web.upload(cabrillo())
    code = receipt_code(web.club.run()[0])
    assert "NOT entered yet" in web.upload(cabrillo(qsos=QSOS[:1]))[1]
    assert web.club.entries == [("DL1AAA", "NM", "accepted", 3)]
    web.upload(cabrillo(qsos=QSOS[:2]), code=code)
    assert web.club.entries == [("DL1AAA", "NM", "accepted", 2)]


def test_the_deadline_is_the_same(web):
    web.club.clock.now = web.club.dossier.timetable.closes
    assert "came after the deadline" in web.upload(cabrillo())[1]


def test_practice_stores_nothing_and_says_so(web):
    club = web.club
    for now in (club.clock.now, club.contest.start - timedelta(days=9)):
        club.clock.now = now
        page = web.upload(cabrillo(day=str(now.date())), "/practice")[1]
        assert "Your log is NOT entered" in page
        assert "would be accepted" in page
    status, page = web.upload(cabrillo())
    assert (status, "NOT entered" in page) == (403, True)
    club.clock.now = club.contest.end + timedelta(hours=1)
    assert (club.dossier.versions, club.run()) == ([], [])


@pytest.mark.parametrize(
    ("data", "fields", "status", "cause"),
    [
        (b"", {}, 422, "the file is empty"),
        (b"%PDF-1.4", {}, 422, "a PDF document"),
        (bytes(26 * 2**20), {}, 413, "larger than 25 MB"),
        (b"", {"name": ""}, 400, "Choose the log"),
        (cabrillo(), {"email": "ana@example.org, eve@example.org"}, 400, "Write your mail address"),
    ],
    ids=["empty", "wrong", "oversized", "none", "address"],
)
def test_bad_input_gives_the_form_back_filled_in(web, data, fields, status, cause):
    got, page = web.upload(data, **fields)
    assert (got, web.club.dossier.versions) == (status, [])
    for text in (cause, "NOT", f'value="{ANA}', 'value="NM" selected'):
        assert text in page


def test_the_form_cannot_flood_anyone(web):
    statuses = [web.upload(cabrillo(f"DL{n}AAA"))[0] for n in range(1, 32)]
    assert statuses == [200] * 10 + [429] * 21
    assert "too many uploads" in web.upload(cabrillo("OK1AAA"), email="bob@example.org")[1]
    for n in range(5):
        web.upload(cabrillo(), headers={"X-Forwarded-For": f"192.0.2.{n}"})
    assert sum(to == ANA for _, to in kinds(web.club.run())) == 10


def test_text_stays_text(web):
    attack = "<script>alert(1)</script>"
    log = cabrillo(name=attack, qsos=[*QSOS, f"1740 599 004 HA4DDD 599 {attack}"])
    pages = [web.upload(log, code='"><script>')[1], web.upload(b"x", name=attack)[1]]
    pages.append(web.upload(log, email='"><script>')[1])
    web.club.run_until("official")
    pages += [path.read_text() for path in web.club.robot.settings.site.rglob("*.html")]
    assert not [page for page in pages if "<script" in page.lower()]
    assert "&lt;script&gt;" in pages[0]


def test_a_slow_upload_stalls_nobody(web):
    with socket.create_connection(("127.0.0.1", web.port)) as slow:
        slow.sendall(b"POST /upload HTTP/1.1\r\nHost: x\r\nContent-Length: 9999\r\n\r\nabc")
        assert (web.request("/")[0], web.upload(cabrillo())[0], len(web.club.enter("DL9ZZZ"))) == (
            200,
            200,
            2,
        )


def test_the_form_asks_for_what_the_file_lacks(open_web):
    visitor = open_web(UKT)
    data = adi(*records(UKT, STX=[1, 2, 3, 4], SRX=7, GRIDSQUARE="KN05LP"))
    _, page = visitor.upload(data, category="B")
    assert "until you tell us what you sent (locator)" in page
    assert 'name="sent2"' in page
    code = re.search(r'name="code" value="(.+?)"', page)[1]
    _, page = visitor.upload(data, category="B", code=code, sent2="kn04 lp")
    assert "sent 599 001 KN04LP" in page
    assert visitor.club.entries == [("YU1ZAA", "B", "accepted", 4)]

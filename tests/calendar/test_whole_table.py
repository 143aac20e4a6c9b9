"""With no public site, each letter with results carries the whole table."""

import io

import pytest
from pypdf import PdfReader

from robot.calendar import results
from tests.harness.club import only
from tests.harness.cup import CALLS

ANA = "dl1aaa@example.org"


def table_in(letter, stage):
    pages = PdfReader(io.BytesIO(letter.files[f"cup-{stage}.pdf"])).pages
    return " ".join(page.extract_text() for page in pages)


def test_every_stage_and_a_correction_have_all_categories(open_cup):
    club = open_cup()
    club.mail_logs(CALLS[:3])
    club.mail_logs(CALLS[3:], category="B")
    letters = club.run_until("official")
    for stage in ("claimed", "unofficial", "official"):
        letter = only(letters, stage, ANA)
        assert all(call in table_in(letter, stage) for call in CALLS)
        assert "The full table of results is attached" in letter.text
        assert "example.org" not in table_in(letter, stage)
    club.decide("withdraw OM5EEE")
    club.decide("void DL1AAA 5")
    assert "OM5EEE" not in table_in(only(club.run(), "correction", ANA), "official")


@pytest.mark.parametrize("why", ["a site", "too many entries"])
def test_otherwise_it_is_neither_attached_nor_promised(open_cup, monkeypatch, why):
    web = '[web]\nlisten = "127.0.0.1:1"\nurl = "https://contest.example.org"'
    if why == "too many entries":
        monkeypatch.setattr(results, "_MOST_ATTACHED_ROWS", len(CALLS) - 1)
    club = open_cup(settings={"tail": web * (why == "a site")})
    club.mail_logs()
    letter = only(club.run_until("claimed"), "claimed", ANA)
    assert (letter.files, "full table" in letter.text) == ({}, False)

"""A finding's remedy is one reply, or one click, away."""

import re

from robot.web.desk import routes
from tests.harness.club import only
from tests.harness.desk import Member
from tests.harness.logs import CHAIR

DAY, ABSENT = "2018-10-26", "YT5XYZ"
PARTNERS = [f"DL{n}{letter * 3}" for n, letter in enumerate("BCDEF", 1)]


def enter_the_logs(club):
    """DL9AAA has every serial too high. DL3DDD has miscopied a station that sent no log."""
    own = [f"170{n} 599 1{n} NY {call} 599 001 NY" for n, call in enumerate(PARTNERS, 1)]
    club.enter("DL9AAA", "LP CW", qsos=own, day=DAY)
    for n, call in enumerate(PARTNERS, 1):
        qsos = [f"170{n} 599 001 NY DL9AAA 599 {n} NY"]
        qsos += [f"171{n} 599 002 NY {ABSENT} 599 {n} {'NI' if n == 3 else 'NS'}"]
        club.enter(call, "LP CW", qsos=qsos, day=DAY)


def test_the_preview_gives_the_commands_and_the_report_keeps_the_evidence(open_club):
    club = open_club("beogradski-pobednik-2018")
    enter_the_logs(club)
    preview = only(club.run_until("preview of unofficial"), "preview", CHAIR)
    commands = re.findall(r"» [^:\n]+: (\w+ DL\w+.*)", preview.text)
    assert commands == ["void DL3DDD 6", "forgive DL9AAA"]
    club.reply(preview, "\n".join(commands))
    letters = {x.to[:6].upper(): x for x in club.run_until("unofficial") if x.kind == "unofficial"}
    reports = {
        call: " ".join(x.files[f"{call}.txt"].decode().split()) for call, x in letters.items()
    }
    assert "Every QSO scored" in reports["DL1BBB"]
    assert "voided this QSO. YT5XYZ sent NS, not NI" in reports["DL3DDD"]
    assert "its partners lose nothing" in reports["DL9AAA"]


def test_the_desk_has_a_button_for_each(open_web, monkeypatch):
    monkeypatch.setattr(routes, "SAME_SECONDS", 0)
    web = open_web("beogradski-pobednik-2018")
    enter_the_logs(web.club)
    chair = Member(web.port, web.club).sign_in()
    for button in ("Spare its partners", "Void line 6"):
        chair.press(chair.press(chair.get("results"), button), "Confirm")
        assert button not in chair.get("results").text
    assert [decision.verb for decision in web.club.dossier.all_decisions] == ["forgive", "void"]

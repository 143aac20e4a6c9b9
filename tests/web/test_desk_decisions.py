import io
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from pypdf import PdfReader

from robot.committee.verbs import VERBS
from robot.web.desk import deciding
from robot.web.desk.decision_form import FORMS
from tests.e2e.test_serbian import english_in
from tests.harness.club import address, kinds, named_in, only
from tests.harness.cup import cup_log
from tests.harness.desk import Member
from tests.harness.logs import CHAIR, DEPUTY, cabrillo, read_sheets
from tests.web.test_desk_access import everything

ANA = address("DL1AAA")
ADDED = "new.log", cabrillo("YU1ZZZ", "A", ["1720 599 001 F1XYZ 599 009"], "2017-03-19").encode()
TYPED = {
    "hold": {},
    "resume": {},
    "release": {"now": "now"},
    "extend": {"day": "2017-04-01", "time": "18:00"},
    "category": {"call": "DL1AAA", "category": "B"},
    "checklog": {"call": "DL1AAA"},
    "admit": {"call": "OK2BBB", "number": 6},
    "refuse": {"call": "OK2BBB", "number": 6},
    "add": {"file": ADDED, "email": "zoran@example.org"},
    "withdraw": {"call": "DL1AAA"},
    "unrank": {"call": "DL1AAA"},
    "disqualify": {"call": "DL1AAA", "reason": "Splatter"},
    "credit": {"call": "DL1AAA", "line": 5},
    "void": {"call": "DL1AAA", "line": 6},
    "shift": {"call": "DL1AAA", "minutes": "+30"},
    "sent": {"call": "OK2BBB", "field": "serial", "value": "77", "line": 5},
    "forgive": {"call": "DL1AAA"},
    "assign": {"call": "DL1AAA", "kind": "club", "name": "RK Primer"},
    "name": {"call": "DL1AAA", "name": "Ana Anić"},
    "address": {"call": "DL1AAA", "address": "anna@example.org"},
    "reply": {"mail": 7, "text": "We will."},
    "appeal": {"mail": 7},
    "resolve": {"number": 1, "text": "No, because of the rules."},
    "announce": {"text": "Prizes on Friday."},
    "undo": {"number": 1},
    "resend": {"number": 3},
    "retry": {},
    "new-keys": {},
}


def test_every_verb_has_a_form_and_is_tried_here():
    assert set(FORMS) == set(TYPED) == set(VERBS) - {"status", "help"}


@pytest.mark.parametrize("verb", TYPED)
def test_the_preview_changes_nothing_and_names_the_letters_that_then_go(chair, verb):
    club = chair.club
    club.send("other@example.org", "OK2BBB", [cup_log("OK2BBB", qsos=3)])
    club.send(ANA, "DL1AAA", body="Please look at my line 5.")
    club.decide("name HA3CCC Bela")
    if verb == "resolve":
        club.decide("appeal DL1AAA")
    club.run_until("claimed")
    if verb == "resume":
        club.decide("hold")
    chair.sign_in()
    before = everything(club)
    preview = chair.propose(verb, **TYPED[verb])
    assert (preview.status, everything(club)) == (200, before)
    done = chair.press(preview, "Confirm")
    assert ("Done." in done.text) == (verb != "new-keys")
    if len(club.dossier.all_decisions) > 1:
        assert club.dossier.all_decisions[-1].who == CHAIR
    assert named_in(preview.text) == sorted(letter.to for letter in club.run())
    after = everything(club)
    again = chair.press(preview, "Confirm")
    assert again.status == (403 if verb == "new-keys" else 409) and everything(club) == after


def test_the_preview_of_a_correction_names_just_those_who_get_one(chair):
    club = chair.club
    club.run_until("official")
    chair.sign_in()
    for verb, typed in (
        ("credit", {"line": 5}),
        ("name", {"name": "Anna"}),
        ("undo", {"number": 2}),
    ):
        preview = chair.propose(verb, call="DL1AAA", **typed)
        chair.press(preview, "Confirm")
        told = [letter.to for letter in club.wait(seconds=1) if letter.kind == "correction"]
        assert told and f"Corrected official results ({len(told)}):" in preview.text
        assert all(to in preview.text for to in told)


def test_the_preview_of_a_release_names_every_stage_and_a_hold_is_lifted_without_one(chair):
    club = chair.club
    club.run_until("summary")
    club.decide("hold")
    page = chair.sign_in().get("results")
    release, lift = chair.press(page, "Release the results"), chair.press(page, "Lift the hold")
    assert "Claimed results (5)" in release.text and "Unofficial results (5)" in release.text
    assert "Official results: 28 March" in release.text
    assert named_in(lift.text) == []
    chair.press(lift, "Confirm")
    assert (club.run(), club.dossier.held) == ([], False)


def test_a_preview_that_time_has_made_untrue_is_shown_again(chair):
    club = chair.club
    club.run_until("summary")
    club.decide("hold")
    club.run(club.next_step.due - timedelta(minutes=1))
    preview = chair.sign_in().propose("resume")
    club.wait(minutes=2)
    again = chair.press(preview, "Confirm")
    assert (again.status, len(named_in(again.text)), club.dossier.held) == (409, 5, True)


def test_a_wrong_form_keeps_what_was_typed_and_says_why(chair):
    before = everything(chair.club)
    page = chair.propose("shift", call="DL1AAA", minutes="an hour", reason="Summer time")
    assert page.status == 422 and "Nothing was changed." in page.text
    assert page.form("Show what would happen").fields["reason"] == "Summer time"
    page = chair.propose("add", ADDED, email="not an@address@")
    assert page.status == 422 and "Chosen: new.log" in page.text
    assert "no mail address" in chair.press(page, "Show what would happen", email="").text
    edited = chair.press(chair.propose("name", call="DL1AAA", name="Anna"), "Confirm", name="Ann")
    assert "you have edited the form" in edited.text and "is Ann." in edited.text
    assert "already so" in chair.propose("name", call="DL1AAA", name="Ana").text
    assert everything(chair.club) == before


def test_two_members_cannot_overwrite_each_other_unseen(chair):
    club, deputy = chair.club, Member(chair.port, chair.club).sign_in(DEPUTY)
    opened, members = chair.get("entry?call=DL1AAA"), (chair, deputy)
    previews = [m.propose("name", call="DL1AAA", name=f"Ana {n}") for n, m in enumerate(members)]
    with ThreadPoolExecutor() as threads:
        pages = list(threads.map(lambda m, page: m.press(page, "Confirm"), members, previews))
    (first,), late = club.dossier.decisions, max(pages, key=lambda page: page.status)
    assert late.status == 409 and f"is {first.args['name']}. {first.who}" in late.text
    assert "Decided since you opened the page" in chair.press(opened, "Credit").text
    club.send(ANA, "DL1AAA", [cup_log("DL1AAA", qsos=6)])
    assert "the log has been replaced" in chair.press(opened, "Credit").text


def test_a_decision_made_while_a_form_is_weighed_is_shown_with_its_member(chair, monkeypatch):
    deputy = Member(chair.port, chair.club).sign_in(DEPUTY)
    late = chair.propose("name", call="DL1AAA", name="Anka")
    first = deputy.propose("name", call="DL1AAA", name="Anna")
    rehearse = deciding._rehearse

    def rehearse_after_the_deputy(*arguments):
        monkeypatch.setattr(deciding, "_rehearse", rehearse)
        deputy.press(first, "Confirm")
        return rehearse(*arguments)

    monkeypatch.setattr(deciding, "_rehearse", rehearse_after_the_deputy)
    page = chair.press(late, "Confirm")
    assert page.status == 409 and f"is Anna. {DEPUTY}" in page.text
    assert [decision.who for decision in chair.club.dossier.decisions] == [DEPUTY]


def test_what_needs_a_person_is_on_the_first_page_until_it_is_settled(chair):
    club = chair.club
    assert "Nothing. The contest goes on by itself." in chair.get().text
    club.send("other@example.org", "OK2BBB", [cup_log("OK2BBB", qsos=3)])
    club.send(ANA, "DL1AAA", [cup_log("DL1AAA")], "Please spell my name as Anna.")
    club.send("z@example.org", "YU1ZZZ", [ADDED[1].replace(b"CATEGORY: A", b"")])
    page = chair.get()
    for said in ("from other@example.org is held", "name as Anna", "YU1ZZZ has no category"):
        assert said in page.text
    chair.press(page, "Dealt with")
    chair.decide("category", call="YU1ZZZ", category="B")
    chair.press(chair.press(chair.get("entry?call=OK2BBB"), "Admit this log"), "Confirm")
    assert "Nothing. The contest goes on by itself." in chair.get().text
    undone = chair.press(chair.press(chair.get("history"), "Undo"), "Confirm", reason="Not his")
    assert all(said in undone.text for said in ("is admitted. (undone)", "Not his", CHAIR))


def test_a_steady_clock_offers_its_shift_whatever_was_shifted_before(chair):
    chair.club.decide("shift HA3CCC 20")
    chair.press(chair.press(chair.get("entry?call=HA3CCC"), "Shift by +0 min"), "Confirm")
    assert "Every QSO scored" in chair.get("entry?call=HA3CCC").text


def test_the_preview_is_the_letter_that_goes_and_the_downloads_are_whole(chair):
    club = chair.club
    club.run_until("unofficial")
    chair.sign_in().decide("announce", text="Prizes on Friday.")
    preview = chair.get("letter?call=DL1AAA").text
    letter = only(club.run_until("official"), "official", ANA)
    assert letter.first_line in preview and "Prizes on Friday." in preview
    chair.sign_in()
    pages = PdfReader(io.BytesIO(chair.get("download?what=diplomas").data)).pages
    assert len(pages) == 5 and "DL1AAA" in pages[0].extract_text()
    assert (
        chair.get("download?what=csv").data
        == (club.robot.settings.site / "cup/official.csv").read_bytes()
    )
    (prizes,) = read_sheets(chair.get("download?what=prizes").data, 100, 100)
    assert prizes[1][:4] == ["Prize", "Category", "Place", "Call"]
    starts = {"xlsx": b"PK", "pdf": b"%PDF"}
    assert all(chair.get(f"download?what={what}").data.startswith(s) for what, s in starts.items())
    assert kinds(club.run()) == []


def test_every_link_leads_to_a_page_in_serbian(chair):
    club = chair.club
    results = only(club.run_until("unofficial"), "unofficial", ANA)
    club.reply(results, "Žalim se.")
    club.decide("void DL1AAA 6")
    chair.sign_in()
    chair.cookie += "; desk-language=sr-Latn"
    seen, waiting = set(), ["/desk"]
    while waiting:
        url = waiting.pop()
        page = chair.request(url)
        assert page.status == 200, url
        own = (link.partition("#")[0] for link in page.links if link.startswith("/desk"))
        new = {link for link in own if "lang=" not in link and "CCC" not in link} - seen
        seen, waiting = seen | new, [*waiting, *new]
        if not any(f"/{kind}?" in url for kind in ("letter", "text", "edit", "log", "entry")):
            ours = page.text.replace(results.message["Subject"], "")  # the appeal quotes it
            assert english_in(ours, club.contest) <= {"english", "xyz", "ours"}, url
    assert len(seen) > 40

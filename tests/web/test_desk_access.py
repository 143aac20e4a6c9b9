"""Who gets into the desk, and what a stranger sees of it."""

import re
from datetime import timedelta

import pytest

from robot.web.desk.routes import CHANGES, PAGES
from tests.harness.club import address, only
from tests.harness.cup import cup_log
from tests.harness.desk import Member, link_in
from tests.harness.logs import CHAIR, DEPUTY

QUERY = "?contest=cup&call=DL1AAA&number=1&what=prizes&verb=hold"


def everything(club):
    files = [path.read_bytes() for path in sorted(club.folder.glob("contests/*"))]
    rows = club.robot.store.connection.iterdump()
    return files, [row for row in rows if "passes" not in row]


def sound_forms(chair):
    """For each route that changes something, a form that would."""
    chair.club.send(address("DL1AAA"), "DL1AAA", body="Please spell my name as Anna.")

    def confirming(page, **typed):
        return (
            chair.press(chair.get(page), "Show what would happen", **typed).form("Confirm").fields
        )

    text = chair.get("text").form("Show what would happen").fields["text"]
    forms = {
        "decide": chair.propose("hold").form("Confirm").fields,
        "keep": chair.get("edit").form("Srpski").fields,
        "put-aside": chair.get().form("Dealt with").fields,
        "edit": confirming("edit", organiser="Us"),
        "text": confirming("text", text=f"{text}# more\n"),
        "new": confirming("new", date="2018-03-18"),
        "remove": confirming("new", date="2018-03-18"),
        "sign-out": chair.get().form("Sign out").fields,
    }
    assert set(forms) == set(CHANGES)
    return forms


@pytest.mark.parametrize(
    "session", ["none", "made up", "expired", "new keys", "struck out", "left"]
)
def test_no_route_shows_or_changes_anything_without_a_live_session(chair, session):
    club, forms = chair.club, sound_forms(chair)
    assert {chair.get(f"{page}{QUERY}").status for page in PAGES} == {200}
    match session:
        case "none" | "made up":
            chair.cookie = "desk=anything" * (session == "made up")
        case "expired":
            club.clock.now += timedelta(hours=12)
        case "new keys":
            club.decide("new-keys")
        case "struck out":
            club.config.write_text(club.config.read_text().replace(f'"{CHAIR}", ', ""))
        case _:
            chair.press(chair.get(), "Sign out")
    before = everything(club)
    pages = [chair.get(f"{page}{QUERY}") for page in [*PAGES, *CHANGES, "other"]]
    pages += [chair.request(f"/desk/{page}{QUERY}", fields) for page, fields in forms.items()]
    for page in pages:
        assert page.form("Mail me a link") and page.status in (200, 403)
        assert not re.search(r"DL1AAA|OK2BBB|@example", page.text.partition("What you typed")[0])
    assert everything(club) == before


def test_no_change_without_the_sessions_own_token(chair):
    deputy, forms = Member(chair.port, chair.club).sign_in(DEPUTY), sound_forms(chair)
    before = everything(chair.club)
    for page, fields in forms.items():
        url = f"/desk/{page}"
        assert chair.request(url, fields | {"csrf": ""}).status == 403
        assert deputy.request(url, fields).status == 403
        assert chair.request(url, fields, Sec_Fetch_Site="cross-site").status == 403
        chair.get(f"{page}?{'&'.join(f'{n}={v}' for n, v in fields.items() if v.isalnum())}")
    assert everything(chair.club) == before
    assert chair.press(chair.get(), "Dealt with").status == 200 and everything(chair.club) != before


def test_a_link_works_once_for_half_an_hour_and_only_by_its_button(chair):
    club, guest = chair.club, Member(chair.port)
    asked = guest.get("entry?call=DL1AAA")
    pages = [
        guest.press(asked, "Mail me a link", email=to) for to in ("x@example.org", DEPUTY.upper())
    ]
    assert pages[0].html == pages[1].html
    (letter,) = club.run()
    link = link_in(letter)
    assert (letter.kind, letter.to) == ("sign-in", DEPUTY) and "KEY-" not in letter.text
    assert [guest.request(link).status for _ in range(2)] == [200, 200] and not guest.cookie
    form = guest.request(link).form("Open the desk")
    assert "DL1AAA is in place" in guest.use(link).text
    assert Member(chair.port).request(form.action, form.fields).status == 403
    number = club.robot.store.value("SELECT max(id) FROM letters")
    assert club.decide(f"resend {number} x@example.org").refused
    guest.request("/desk", {"email": DEPUTY, "wanted": "//example.org"})
    late = link_in(only(club.run(), "sign-in"))
    club.clock.now += timedelta(minutes=30)
    assert "too old" in Member(chair.port).request(late).text


def test_a_stranger_neither_uses_up_the_post_nor_locks_a_member_out(chair):
    club, stranger, letters = chair.club, Member(chair.port), []
    for _ in range(48):
        assert {stranger.request("/desk", {"email": DEPUTY}).status for _ in range(2)} == {200}
        letters += club.wait(minutes=0) + club.wait(minutes=30)
    assert [letter.kind for letter in letters] == ["sign-in"] * 6
    deputy = Member(chair.port, club)
    deputy.request("/desk", {"email": DEPUTY})
    assert club.run() == [] and deputy.request(link_in(letters[-2])).status == 403
    assert "What needs you" in deputy.use(link_in(letters[-1])).text
    assert Member(chair.port, club).sign_in(DEPUTY).cookie


def test_a_link_counts_from_when_it_leaves_and_is_never_stored(chair):
    club, deputy = chair.club, Member(chair.port)
    club.smtp.refuse_data = lambda: "451 Try later"
    for _ in range(3):
        deputy.request("/desk", {"email": DEPUTY})
        club.run(club.clock.now + timedelta(hours=1), troubles=1)
    club.smtp.refuse_data = lambda: None
    letter = only(club.run(), "sign-in")
    club.reply(letter, "I am away.", Auto_Submitted="auto-replied")
    token = link_in(letter).rpartition("=")[2]
    stored = club.backup().read_bytes().replace(b"=\r\n", b"").replace(b"=\n", b"")
    assert token in letter.html and token.encode() not in stored
    assert letter.message["Content-Language"] == "en"
    club.wait(minutes=29)
    assert "What needs you" in deputy.use(link_in(letter)).text


def test_links_and_cookies_go_by_the_url_in_the_settings(open_desk):
    chair = open_desk(url="https://contest.example.org")
    club = chair.club
    chair.request("/desk", {"email": CHAIR}, Host="other.example.org")
    link = link_in(only(club.run(), "sign-in"))
    assert link.startswith("https://contest.example.org/desk/enter?token=")
    form = chair.request(link).form("Open the desk")
    answer = chair.request(form.action, form.fields, follow=False, Host="other.example.org")
    assert answer.headers["Location"] == "/desk"
    assert re.search("HttpOnly.*Path=/desk; SameSite=lax; Secure", answer.headers["Set-Cookie"])
    headers = chair.get().headers
    assert (headers["Referrer-Policy"], headers["Cache-Control"]) == ("no-referrer", "no-store")
    assert headers["Content-Security-Policy"].startswith("default-src 'none'")
    letters = club.run_until("unofficial")
    assert link_in(only(letters, "preview", CHAIR)).endswith("org/desk/results?contest=cup")
    letters += club.reply(only(letters, "unofficial", address("DL1AAA")), "I appeal.")
    assert link_in(only(letters, "appeal", CHAIR)).endswith("/desk/entry?contest=cup&call=DL1AAA")
    assert not [x for x in letters if "/desk" in x.text and x.to not in (CHAIR, DEPUTY)]
    site = club.robot.settings.site
    assert not [path for path in site.rglob("*.html") if "desk" in path.read_text()]


def test_a_restore_ends_all_sessions(chair):
    chair.club.restore(chair.club.backup())
    assert chair.club.robot.store.value("SELECT count(*) FROM passes") == 0


def test_entrants_text_stays_text_on_every_page(chair):
    club, mark = chair.club, "<i>{{7*7}}</i>"
    log = cup_log("DL1AAA", name=mark, extra=f"ADDRESS: {mark}").replace(
        "599 001", f"599 {mark}", 2
    )
    club.send(address("DL1AAA"), f"DL1AAA {mark}", [(f"{mark}.log", log)], f"Please {mark}")
    club.send("other@example.org", f"OK2BBB {mark}", [cup_log("OK2BBB", name=mark)])
    club.decide(f"name DL1AAA {mark} because {mark}")
    pages = ["", "history", "results", "letter?call=DL1AAA", "entry?call=DL1AAA", "log?number=6"]
    pages = [*map(chair.get, pages), chair.propose("credit", call="DL1AAA", line=5, reason=mark)]
    assert {page.status for page in pages} == {200}
    assert not [page for page in pages if "<i>" in page.html.lower()]
    assert sum(mark in page.text for page in pages) >= 5

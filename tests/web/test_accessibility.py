"""axe-core finds nothing on any page of the desk or the site, and none is wider than a phone."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from robot.web.desk.decision_form import FORMS
from robot.web.desk.routes import PAGES
from robot.web.setup.visit import SERIES
from tests.harness.club import address, only
from tests.harness.cup import cup_log
from tests.harness.desk import Member, link_in
from tests.harness.logs import CHAIR, DEPUTY, cabrillo
from tests.harness.writers import png
from tests.web import axe
from tests.web.test_desk_decisions import ADDED, ANA
from tests.web.test_desk_paper import HEAD, cells
from tests.web.test_old_logs import LOGS

PREVIEW = "Show what would happen"
PHONE, DESKTOP = {"width": 360, "height": 700}, {"width": 1280, "height": 700}
FILES = {"style.css", "diploma", "download", "specimen"}
LANGUAGES = ["en", "sr-Latn"]


def give_it_much_to_do(chair):
    club = chair.club
    club.send("other@example.org", "OK2BBB", [cup_log("OK2BBB", name="Bob", qsos=6)])
    club.send(ANA, "DL1AAA", body="Please spell my name as Anna.")
    club.send(address("SP4DDD"), "SP4DDD", body="Where can I find the rules?")
    chair.decide("reply", mail=8, text="They are on the club's site.")
    club.decide("shift HA3CCC 20")
    club.reply(only(club.run_until("unofficial"), "unofficial", ANA), "I appeal: line 5 is right.")
    club.send(address("YU1ZZZ"), "YU1ZZZ", [ADDED[1]])
    chair.sign_in().save(chair.get("new"), date="2018-03-18")


def desk_requests(chair):
    """For every page and each of its states: its address, and the fields and files to send."""

    def sent(page, button=PREVIEW, file=None, **typed):
        form = chair.get(f"{page}{'&' if '?' in page else '?'}contest=cup").form(button)
        return form.action, form.fields | typed, file

    query, paper = "contest=cup&call=DL1AAA&number=1", "decide?verb=add&paper=yes"
    pages = {page or "first": f"{page}?{query}" for page in PAGES.keys() - FILES - {"decide"}}
    pages |= {call: f"entry?contest=cup&call={call}" for call in ("OK2BBB", "HA3CCC", "YU1ZZZ")}
    pages |= {f"form-{verb}": f"decide?{query}&verb={verb}" for verb in FORMS}
    pages |= {"paper": f"{paper}&contest=cup", "missing": "other", "old-link": "enter?token=x"}
    qsos = "1720|F1XYZ|599|1|599|9", "1930|F2XYZ||2||9"
    signed = {"signature-0": ("ana.png", png())}
    removal = chair.get("rules?contest=cup-2018").form("Remove this edition")
    return {name: (f"/desk/{page}",) for name, page in sorted(pages.items())} | {
        "credit": sent("entry?call=DL1AAA", "Credit"),
        "admit": sent("entry?call=OK2BBB", "Admit this log"),
        "refuse": sent("entry?call=OK2BBB", "Refuse this log"),
        "answer": sent("messages", "Send the answer", text="It is Anna now."),
        "no-answer": sent("messages", "Send the answer"),
        "shift-fault": sent("decide?verb=shift&call=DL1AAA", minutes="an hour"),
        "unconfirmed": ("/desk/decide?contest=cup&verb=shift&call=DL1AAA",),
        "extend-refused": sent("decide?verb=extend", day="2017-04-01"),
        "paper-preview": sent(paper, **HEAD, **cells(*qsos)),
        "paper-fault": sent(paper, **cells(qsos[0], "noon|F2XYZ||||9")),
        "edit-preview": sent(
            "edit", file=signed, **{"signatory-0": "Ana", "claimed-time": "18:00"}
        ),
        "edit-fault": sent("edit", name="", **{"claimed-day": "2017-03-01"}),
        "edit-overtaken": sent("edit", mark="another"),
        "text-fault": sent("text", text='name = "Cup'),
        "new-preview": sent("new", date="2019-03-17"),
        "new-fault": sent("new"),
        "remove": (removal.action, removal.fields),
        "token": sent("edit", csrf="another"),
    }


def desk_pages(chair, language):
    give_it_much_to_do(chair)
    requests, guest = desk_requests(chair), Member(chair.port)
    guest.request("/desk", {"email": DEPUTY})
    link = link_in(only(chair.club.run(), "sign-in"))
    for member in (chair, guest):
        member.cookie += f"; desk-language={language}"
    pages = {name: chair.request(*request) for name, request in requests.items()}
    return pages | {
        "sign-in": guest.get(),
        "link-sent": guest.request("/desk", {"email": CHAIR}),
        "enter": guest.request(link),
        "ended": guest.request(*requests["answer"]),
    }


def findings_on(chromium, script, port, pages, cookie=""):
    """`pages` have their path and their HTML. Their styles and pictures come from the robot."""
    tab, found = chromium.new_page(viewport=PHONE), {}
    if cookie:
        name, value = cookie.partition(";")[0].split("=")
        tab.context.add_cookies([{"name": name, "value": value, "url": f"http://127.0.0.1:{port}"}])
    for name, (path, html) in pages.items():
        url = f"http://127.0.0.1:{port}{path}?shown"
        tab.route(
            url,
            lambda route, _, html=html: route.fulfill(
                body=html, content_type="text/html; charset=utf-8"
            ),
        )
        tab.goto(url)
        tab.set_viewport_size(PHONE)
        found[name] = axe.violations(tab, script)
        if tab.evaluate("document.documentElement.scrollWidth") > PHONE["width"]:
            found[name].append("it is wider than the screen")
        if tab.locator(".extra").count():  # columns that a phone does not show
            tab.set_viewport_size(DESKTOP)
            found[name] += axe.violations(tab, script)
    return {name: own for name, own in found.items() if own}


def beside_the_browser(work, *args):
    with ThreadPoolExecutor() as thread:  # Playwright keeps this thread's event loop busy
        return thread.submit(work, *args).result()


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_desk(chair, chromium, axe_script, language):
    pages = beside_the_browser(desk_pages, chair, language)
    assert not [name for name, page in pages.items() if page.status == 500]
    assert all(f'<html lang="{language}">' in page.html for page in pages.values())
    shown = {name: ("/desk/page", page.html) for name, page in pages.items()}
    assert findings_on(chromium, axe_script, chair.port, shown, chair.cookie) == {}


def pages_of_start(secretary, language):
    """The first run, old logs and the settings, each page also with a fault."""
    pages = {}

    def add(page, file=None, **typed):
        form = secretary.setup(page).forms[0] if typed or file else None
        request = (
            (form.action, form.fields | typed, file)
            if form
            else (f"{secretary.base}/setup/{page}",)
        )
        pages[f"{len(pages)} {page}"] = secretary.request(*request)

    secretary.choose("old")
    secretary.drop(*LOGS, ("short.log", cup_log("DL1AAA", qsos=2)), ("a.pdf", b"%PDF"))
    secretary.to_the_check()
    secretary.cookie += f"; desk-language={language}"
    for page in ("", *SERIES["first"]):
        add(f"{page}?for=first")
    add("mailbox?for=first", imap="127.0.0.1:1", smtp="", password="x")
    add("mailbox?for=first", **secretary.login)
    add("contest?for=old", ("rules.pdf", b"%PDF"))
    add("contest?for=old", contest="beogradski-pobednik-2018", date="2018-10-26")
    pages["enter"] = Member(secretary.port).request(f"{secretary.link()}&lang={language}")
    add("check?for=first", start="yes")
    secretary.run()
    add("address?for=mailbox", address="club@example.org", provider="gmail")
    add("address?for=mailbox", provider="outlook")
    add("members?for=members", members=DEPUTY)
    add("contest?for=add", contest="scwc-2013-1", date="2031-03-14")
    add("details?for=add", name="Cup")
    add("erase", person="nobody")
    add("")
    pages |= {
        f"old {page}": secretary.old(page)
        for page in ("", "results", "letter?call=DL1AAA", "declare", "delete")
    }
    pages["locked"] = Member(secretary.port).request(f"{secretary.base}/setup?lang={language}")
    return pages | {"desk": secretary.get(), "outside": secretary.request("/")}


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_pages_of_start(secretary, chromium, axe_script, language):
    pages = beside_the_browser(pages_of_start, secretary, language)
    assert not [name for name, page in pages.items() if page.status in (404, 500)]
    shown = {name: ("/page", page.html) for name, page in pages.items()}
    assert findings_on(chromium, axe_script, secretary.port, shown, secretary.cookie) == {}


def site_pages(web):
    """The forms in each state, and the site before the deadline and at the end."""
    club, site, pages = web.club, web.club.robot.settings.site, {}

    def add_the_files(when):
        for file in site.rglob("*.html"):
            path = f"/{file.relative_to(site)}"
            pages[f"{when} {path}"] = path, file.read_text()

    club.enter_field(stations=3)
    guest, fields = Member(web.port), {"category": "NM", "email": "ana@example.org"}
    logs = {"good": cabrillo(), "bad": cabrillo(day="2013-03-16"), "none": "Hello"}
    for url in (f"/{form}?lang={code}" for form in ("upload", "practice") for code in LANGUAGES):
        pages[url] = "/upload", guest.request(url).html
        pages[f"{url} empty"] = "/upload", guest.request(url, {"email": ""}).html
        for name, log in logs.items():
            pages[f"{url} {name}"] = (
                "/upload",
                guest.request(url, fields, ("a.log", log.encode())).html,
            )
    pages["missing"] = "/other", guest.request("/other").html
    add_the_files("open")
    club.run_until("official")
    add_the_files("finished")
    return pages


def test_the_site(web, chromium, axe_script):
    pages = beside_the_browser(site_pages, web)
    languages = {html.partition('<html lang="')[2][:2] for _, html in pages.values()}
    assert languages == {"en", "sr"} and any("official" in name for name in pages)
    assert findings_on(chromium, axe_script, web.port, pages) == {}


def test_axe_finds_what_is_wrong(web, chromium, axe_script):
    found = findings_on(chromium, axe_script, web.port, {"bad": ("/", "<input>")})
    assert "label: <input>" in found["bad"]

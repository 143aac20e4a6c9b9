"""Only the link that `logrobot start` prints opens the first run, the settings and old logs."""

from datetime import timedelta
from urllib.parse import urlsplit

import pytest

from robot.web.desk import routes as desk
from robot.web.server import serving
from robot.web.setup import routes
from robot.web.setup.visit import SERIES
from tests.harness.club import only
from tests.harness.desk import Member, link_in
from tests.harness.imap import PASSWORD
from tests.harness.logs import CHAIR, DEPUTY, MAILBOX


@pytest.fixture(params=["in the first run", "running"])
def owner(request, secretary):
    secretary.choose("old")
    secretary.first_run() if request.param == "running" else secretary.to_the_check()
    return secretary


def requests_to(owner, csrf):
    """Each route of the new pages, with a form that would change something."""
    fields = {"csrf": csrf, "members": DEPUTY, "what": "backup", "address": DEPUTY}
    for series in SERIES:
        yield from ((f"{owner.base}/setup/{page}?for={series}", None) for page in routes.PAGES)
        yield from ((f"{owner.base}/setup/{page}?for={series}", fields) for page in routes.CHANGES)
    old = f"{owner.base}/old-logs/desk"
    yield from ((f"{old}/{page}", None) for page in [*desk.PAGES, "site", "declare", "delete"])
    changes = [*desk.CHANGES, "", "drop", "declare", "delete"]
    yield from ((f"{old}/{page}?contest=cup", fields | {"email": CHAIR}) for page in changes)


def token_in(page):
    return next(form.fields["csrf"] for form in page.forms if "csrf" in form.fields)


def state_of(owner):
    files = [
        *owner.folder.glob("robot*"),
        *owner.folder.rglob("*.json"),
        *owner.folder.rglob("*.toml"),
    ]
    return {path: path.read_bytes() for path in files}, owner.home.is_stopped


def assert_all_refused(owner, visitor, csrf, **headers):
    before = state_of(owner)
    for url, fields in requests_to(owner, csrf):
        page = visitor.request(url, fields, follow=False, **headers)
        assert (page.status, MAILBOX in page.html) == (403, False), url
    assert state_of(owner) == before


def test_nobody_gets_in_without_a_session(owner):
    assert_all_refused(owner, Member(owner.port), token_in(owner.old()))


@pytest.mark.parametrize("site", ["cross-site", "same-site"])
def test_nor_another_page_in_the_secretarys_browser(owner, site):
    assert_all_refused(owner, owner, token_in(owner.old()), Sec_Fetch_Site=site)


@pytest.mark.parametrize(
    "host", ["example.org", "127.0.0.1.example.org:80", "localhost.example.org"]
)
def test_nor_a_page_whose_name_has_been_made_to_lead_here(owner, host):
    assert_all_refused(owner, owner, token_in(owner.old()), Host=host, X_Forwarded_Host="localhost")
    assert owner.request(owner.link(), Host=host).status == 403


def test_no_form_counts_without_its_token(owner):
    before = state_of(owner)
    for url, fields in requests_to(owner, "guessed"):
        assert fields is None or owner.request(url, fields).status == 403, url
    assert state_of(owner) == before


def test_a_member_who_signs_in_by_mail_gets_the_desk_alone(secretary):
    secretary.choose("old")
    secretary.first_run()
    member = Member(secretary.port)
    member.request(f"{secretary.base}/desk", {"email": CHAIR})
    link = link_in(only(secretary.run(), "sign-in"))
    assert member.request(link.replace("/desk/", "/setup/")).status == 403
    page = member.use(link)
    assert ("What needs you" in page.text, "Settings" in page.text) == (True, False)
    assert_all_refused(secretary, member, token_in(page))
    assert "What needs you" in member.request(f"{secretary.base}/desk").text


def test_the_public_server_has_none_of_these_pages(secretary):
    secretary.first_run()
    with serving(secretary.home.club, lambda: None) as public:
        link = public.passes.link_for("secretary")
        visitor = Member(urlsplit(link).port)
        assert "Settings" not in visitor.use(link).text
        for path in ("/setup", "/desk/setup", f"{urlsplit(secretary.base).path}/setup"):
            assert visitor.request(path).status == 404


def test_a_link_works_once_and_its_cookie_only_under_the_secret_path(secretary):
    link, visitor = secretary.link(), Member(secretary.port)
    form = visitor.request(link).form("English")
    cookies = visitor.request(form.action, form.fields, follow=False).headers.get_all("Set-Cookie")
    path = urlsplit(secretary.base).path
    assert all(f"Path={path};" in cookie and "HttpOnly" in cookie for cookie in cookies)
    assert Member(secretary.port).request(link).status == 403
    for address in ("/", "/desk", "/setup", path[:-1]):
        page = Member(secretary.port).request(address)
        assert (page.status, path in f"{page.html} {page.headers}") == (403, False)


def test_no_page_has_the_password_and_each_has_the_desks_headers(owner):
    for url, fields in requests_to(owner, ""):
        if fields is None:
            page = owner.request(url)
            assert (page.status != 500, f'"{PASSWORD}"' in page.html) == (True, False), url
            assert page.headers["Cache-Control"] == "no-store"
            assert "frame-ancestors 'none'" in page.headers["Content-Security-Policy"]


def test_a_form_whose_session_has_ended_is_shown_for_copying_without_the_password(secretary):
    page = secretary.to_the_mailbox()
    secretary.clock.now += timedelta(hours=13)
    page = secretary.press(page, "Test the mailbox", user="typed-here", password="wrong-pony")
    assert (page.status, "typed-here" in page.text, "wrong-pony" in page.html) == (403, True, False)

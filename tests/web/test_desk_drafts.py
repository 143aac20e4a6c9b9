"""Nothing that a member has typed is lost."""

from datetime import timedelta

from robot.mail.limits import MAIL_BYTES
from robot.web.desk.drafts import Drafts
from tests.harness.club import address, only
from tests.harness.desk import Member, link_in
from tests.harness.logs import CHAIR, DEPUTY
from tests.harness.writers import png
from tests.web.test_desk_access import everything

PREVIEW = "Show what would happen"


def test_after_signing_in_again_the_form_is_back_and_must_be_confirmed_anew(chair, file):
    club, logo = chair.club, {"logo": ("our.png", png() + bytes(300_000))}
    preview = chair.press(chair.get("edit"), PREVIEW, organiser="Us")
    club.clock.now += timedelta(hours=12)
    ended = chair.press(preview, "Confirm", logo, signatory__0="Ana")
    assert ended.status == 403 and "What you typed is kept" in ended.text
    chair.press(ended, "Mail me a link", email=CHAIR)
    back = chair.use(link_in(only(club.run(), "sign-in")))
    assert (back["organiser"], back["signatory-0"]) == ("Us", "Ana")
    assert "Chosen: our.png" in back.text and "Ana" not in file.read_text()
    chair.press(back, "Confirm")
    assert "Ana" in file.read_text()


def test_a_form_of_an_earlier_session_is_shown_but_not_carried_out(chair):
    preview = chair.propose("announce", text="Prizes on Friday.")
    again = chair.sign_in().press(preview, "Confirm")
    assert (again["text"], chair.club.dossier.decisions) == ("Prizes on Friday.", [])


def test_where_no_draft_can_be_kept_every_field_is_shown_for_copying(chair, monkeypatch):
    form = chair.get("edit")
    chair.cookie = ""
    monkeypatch.setattr(Drafts, "member_with", lambda *_: "")  # as after a restart
    page = chair.press(form, PREVIEW, organiser="Our club", list__ours="YU1AAA")
    assert "Our club" in page.text and "YU1AAA" in page.text and "is kept" not in page.text
    assert form["csrf"] not in page.html


def test_another_language_keeps_the_form_and_the_boxes(chair):
    club = chair.club
    club.reply(only(club.run_until("unofficial"), "unofficial", address("DL1AAA")), "I appeal.")
    chair.sign_in()
    entry = chair.press(chair.get("entry?call=DL1AAA"), "Srpski", box__ruling__1="Dear Ana")
    assert 'lang="sr-Latn">\n<head>' in entry.html and entry["box-ruling-1"] == "Dear Ana"
    form = chair.press(chair.get("edit"), "English", name="", deadline__day="2017-03-25")
    assert (form.status, form["name"], form["deadline-day"]) == (200, "", "2017-03-25")
    preview = chair.press(chair.get("entry?call=DL1AAA"), "Send the ruling")
    assert preview["text"] == "Dear Ana"


def test_another_language_does_not_hide_that_the_file_has_changed(chair, file):
    form = chair.get("text")
    chair.save(chair.get("edit"), organiser="Another's change")
    page = chair.press(chair.press(form, "Srpski"), "English")
    assert "somebody has changed the file" in chair.save(page, text=page["text"] + "# x").text


def test_too_large_a_file_costs_no_other_field(chair):
    files = {"logo": ("big.png", bytes(MAIL_BYTES + 1)), "signature-0": ("ana.png", png())}
    page = chair.press(chair.get("edit"), PREVIEW, files, signatory__0="Ana")
    assert (page.invalid, page["signatory-0"]) == (["logo"], "Ana")
    assert "too large" in page.text and "Chosen: ana.png" in page.text


def test_a_blank_form_offers_what_its_own_member_left_unconfirmed(chair):
    deputy = Member(chair.port, chair.club).sign_in(DEPUTY)
    chair.propose("announce", text="Prizes on Friday.")
    (link,) = [link for link in chair.get("decide?verb=announce").links if "draft=" in link]
    before = everything(chair.club)
    assert "Friday" not in deputy.request(link).text
    assert "earlier" not in deputy.get("decide?verb=announce").text
    preview = chair.request(link)
    assert (preview["text"], everything(chair.club)) == ("Prizes on Friday.", before)
    chair.press(preview, "Confirm")
    assert "earlier" not in chair.get("decide?verb=announce").text
    assert "sent already" in chair.request(link).text


def test_a_ruling_that_is_half_written_outlasts_the_crediting_of_a_qso(chair):
    club = chair.club
    club.reply(only(club.run_until("unofficial"), "unofficial", address("DL1AAA")), "I appeal.")
    entry = chair.sign_in().get("entry?call=DL1AAA")
    done = chair.press(chair.press(entry, "Credit", box__ruling__1="Dear Ana, you"), "Confirm")
    assert "Done." in done.text and done["box-ruling-1"] == "Dear Ana, you"

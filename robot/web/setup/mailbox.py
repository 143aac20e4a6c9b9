"""The page for the mailbox's servers and password, which are tested before anything is saved."""

import hashlib
import re
import tempfile
from dataclasses import astuple
from pathlib import Path

from starlette.responses import Response

from robot.basics import tomlfile
from robot.basics.errors import RobotError
from robot.ledger.edition import LONG_OVER
from robot.settings import OAuth2, load_settings, parse_settings
from robot.setup import changing_mailbox
from robot.setup.mailbox_test import Failed
from robot.setup.providers import OTHER, PROVIDERS, password_as_meant, usual_servers
from robot.setup.settings_file import (
    Login,
    is_a_server,
    settings_text,
    write_password,
)
from robot.text.outside import one_line
from robot.web.desk.form import Fault, Faults, Faulty, Fields
from robot.web.setup.address import address_given, settings_in_use
from robot.web.setup.answers import FOLDER
from robot.web.setup.visit import Question, SetupVisit, Unanswered

_USUAL_PORTS = {"imap": 993, "smtp": 465}


def tested_login(visit: SetupVisit) -> Login:
    """The login that was given. Raises `Unanswered` unless these very answers passed the test."""
    try:
        login = _login(visit)
    except Faulty:
        raise Unanswered("mailbox") from None
    if visit.answers.tested != _mark(visit, login):
        raise Unanswered("mailbox")
    return login


def _blank(visit: SetupVisit) -> Fields:
    (address, _), old = address_given(visit), settings_in_use(visit)
    imap, smtp = usual_servers(address)
    form = Fields(imap=imap, smtp=smtp, user=address)
    if old and old.address.lower().rpartition("@")[2] == address.rpartition("@")[2]:
        form |= {"imap": old.imap.host_and_port, "smtp": old.smtp.host_and_port}
    if old and old.address.lower() == address:
        form["user"] = old.imap.user
    if old and old.oauth2 and old.oauth2.provider == "microsoft":
        form["client_id"] = old.oauth2.client_id
    return form


def _typed(visit: SetupVisit) -> Fields:
    """The page's answers, tidied. A known provider has its own servers, whatever was sent."""
    form = Fields(_blank(visit) | visit.answers.form("mailbox"))
    if known := PROVIDERS.get(address_given(visit)[1]):
        form |= {"imap": known.imap, "smtp": known.smtp, "user": _blank(visit)["user"]}
    for name, port in _USUAL_PORTS.items():
        server = re.sub(r"^[a-z]+://|\s|/$", "", form[name].lower())
        form[name] = server if ":" in server or not server else f"{server}:{port}"
    return form


def _before_keeping(visit: SetupVisit) -> None:
    answers, blank = visit.answers, _blank(visit)
    # What was left as it stood follows another address.
    visit.form = Fields({name: text for name, text in visit.form.items() if text != blank[name]})
    answers.forms["mailbox"] = dict(visit.form)
    if password := password_as_meant(address_given(visit)[1], visit.password):
        form = _typed(visit)
        answers.keep_password(password, form["imap"], form["smtp"])


def _login(visit: SetupVisit) -> Login:
    """The login that the answers give. Raises `Faulty`."""
    form, old = _typed(visit), settings_in_use(visit)
    faults: Faults = {
        name: Fault("server", port=port)
        for name, port in _USUAL_PORTS.items()
        if not is_a_server(form[name])
    }
    if not (user := one_line(form["user"]).strip()):
        faults["user"] = Fault("empty")
    if _needs_a_client(visit):
        login = Login(
            form["imap"], form["smtp"], user, client_id=one_line(form["client_id"]).strip()
        )
        faults |= {} if login.client_id else {"client_id": Fault("empty")}
    else:
        password = visit.answers.password_for(form["imap"], form["smtp"])
        login = Login(form["imap"], form["smtp"], user, password)
        if not (password or (old and changing_mailbox.has_the_same_servers(old, login))):
            faults["password"] = Fault("password_anew" if old or visit.answers.secret else "empty")
        elif re.search(r"[\x00-\x1f]", password):
            faults["password"] = Fault("password_anew")
    if faults:
        raise Faulty(faults)
    return login


def _needs_a_client(visit: SetupVisit) -> bool:
    known = PROVIDERS.get(address_given(visit)[1])
    return known is not None and known.needs_oauth2


def _mark(visit: SetupVisit, login: Login) -> str:
    return hashlib.sha256(repr((address_given(visit), astuple(login))).encode()).hexdigest()


def _text_with(visit: SetupVisit, login: Login, password_file: str) -> str:
    """The text of the settings file as it would be with this login."""
    address, config = address_given(visit)[0], visit.home.config
    if old := settings_in_use(visit):
        text = tomlfile.read_text(config)
        return changing_mailbox.with_the_mailbox(text, old, address, login, password_file)
    return settings_text(address, [address], ["."], login, password_file)


def _client(visit: SetupVisit) -> OAuth2 | None:
    """The OAuth2 client that these answers would log in with, if they are complete."""
    try:
        settings = parse_settings(_text_with(visit, _login(visit), "none"), visit.home.config)
    except (Faulty, RobotError):
        return None
    return settings.oauth2 if settings.imap.oauth2 or settings.smtp.oauth2 else None


def _context(visit: SetupVisit) -> dict[str, object]:
    (address, provider), form, old = address_given(visit), _typed(visit), settings_in_use(visit)
    visit.form = Fields(_blank(visit) | visit.form)
    is_stored = old and changing_mailbox.has_the_same_servers(
        old, Login(form["imap"], form["smtp"], "")
    )
    client = _client(visit)
    return {
        "address": address,
        "provider": provider,
        "needs_a_client": _needs_a_client(visit),
        "has_a_password": bool(is_stored or visit.answers.password_for(form["imap"], form["smtp"])),
        "consent_at": client and visit.consent.address_to_ask_at(client, form["user"]),
    }


def _take(visit: SetupVisit) -> Response:
    login, answers = _login(visit), visit.answers
    if (left := _left_behind(visit, login)) and not visit.form["leaving"]:
        raise Faulty({"leaving": left})
    answers.remarks, answers.tested = _test(visit, login), _mark(visit, login)
    visit.save_answers()
    return _save(visit, login) if visit.series == "mailbox" else visit.go_on()


def _left_behind(visit: SetupVisit, login: Login) -> Fault | None:
    """A warning, if the robot would stop reading a mailbox that entrants still write to."""
    if not (old := settings_in_use(visit)):
        return None
    before = old.address.lower(), old.imap.host_and_port.lower(), old.imap.user
    dossiers, now = visit.club.ledger.dossiers(), visit.home.clock()
    running = [d for d in dossiers if d.edition.is_live and not d.is_over(now - LONG_OVER)]
    if before == (address_given(visit)[0], login.imap, login.user) or not running:
        return None
    names = [dossier.contest.name_in(visit.language) for dossier in running]
    return Fault("leaving", address=old.address, names=names)


def _test(visit: SetupVisit, login: Login) -> list[str]:
    """Tests the very settings that would be saved, and returns the remarks. Raises `Faulty`."""
    home, client, old = visit.home, _client(visit), settings_in_use(visit)
    if client and not (visit.consent.is_given or (old and old.oauth2 == client)):
        raise Faulty({"consent": Fault("no_consent")})
    with tempfile.TemporaryDirectory(dir=home.store.folder / FOLDER) as folder:
        write_password(file := Path(folder, "password"), login.password)
        try:
            settings = parse_settings(_text_with(visit, login, str(file)), home.config)
            tokens = visit.consent.tokens(client) if client else None
            return visit.mailbox_test.run(settings, tokens, not visit.form["no_letter"])
        except Failed as failed:
            raise Faulty(_faults_of(visit, failed, client is not None)) from None
        except RobotError as error:  # such as a stored password that is no longer there
            raise Faulty({"password": Fault("said", text=str(error))}) from None


def _faults_of(visit: SetupVisit, failed: Failed, is_by_consent: bool) -> Faults:
    provider, server = address_given(visit)[1], _typed(visit)[failed.part]
    said = {"said": failed.said, "advice": failed.advice, "provider": provider, "server": server}
    if failed.cause == "login":
        name, code = ("consent", "no_consent") if is_by_consent else ("password", "login")
        return {name: Fault(code, part=failed.part, **said)}
    if failed.cause == "no_letter":
        return {"no_letter": Fault("no_letter", address=address_given(visit)[0])}
    return {failed.part if provider == OTHER else "": Fault(failed.cause, **said)}


def _save(visit: SetupVisit, login: Login) -> Response:
    home = visit.home
    old = load_settings(home.config)
    file = changing_mailbox.place_for_the_password(home.config, old, login)
    try:
        text = _text_with(visit, login, file.name)
        if login.password:
            write_password(file, login.password)
        visit.consent.put_in_force()
        home.save_settings(text)
    except (RobotError, OSError) as error:
        raise Faulty({"": Fault("said", text=str(error))}) from None
    if home.runs_the_robot:  # another process reads the old file until it is restarted
        changing_mailbox.remove_unused_passwords(home.config, old, visit.club.settings)
    visit.forget_answers()
    return visit.go_to(visit.setup_url(done="mailbox"))


MAILBOX = Question(_blank, _context, _take, _before_keeping, address_given)

"""The page for the club's address, and the provider of its mailbox."""

from starlette.responses import Response

from robot.settings import Settings, load_settings
from robot.setup.providers import OTHER, PROVIDERS, provider_of
from robot.setup.settings_file import is_a_full_address
from robot.web.desk.form import Fault, Faulty, Fields
from robot.web.setup.visit import Question, SetupVisit, Unanswered


def address_given(visit: SetupVisit) -> tuple[str, str]:
    """The club's address, and its provider. Raises `Unanswered`."""
    form = Fields(_blank(visit) | visit.answers.form("address"))
    address = form["address"].strip().lower()
    if not is_a_full_address(address):
        raise Unanswered("address")
    is_named = form["provider"] in (*PROVIDERS, OTHER)
    return address, form["provider"] if is_named else provider_of(address)


def settings_in_use(visit: SetupVisit) -> Settings | None:
    """The settings whose mailbox is being changed, read afresh. None in a first run."""
    return load_settings(visit.home.config) if visit.series == "mailbox" else None


def _blank(visit: SetupVisit) -> Fields:
    if not (old := settings_in_use(visit)):
        return Fields()
    servers = old.imap.host_and_port, old.smtp.host_and_port
    known = (name for name, one in PROVIDERS.items() if (one.imap, one.smtp) == servers)
    provider = next(known, OTHER)
    is_plain = provider == provider_of(old.address)
    return Fields(address=old.address, provider="" if is_plain else provider)


def _before_keeping(visit: SetupVisit) -> None:
    """Forgets the consent and the ticks if the address has changed: they are for one mailbox."""
    if dict(visit.form) != visit.answers.form("address"):
        visit.consent.forget()
        for tick in ("leaving", "no_letter"):
            visit.answers.forms.get("mailbox", {}).pop(tick, None)


def _take(visit: SetupVisit) -> Response:
    if not is_a_full_address(visit.form["address"].strip().lower()):
        raise Faulty({"address": Fault("email")})
    return visit.go_on()


ADDRESS = Question(
    _blank,
    lambda visit: {"providers": PROVIDERS},
    _take,
    _before_keeping,
)

"""What an upload does: the same intake as mail, from an address that proves nothing."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

from robot.formats.files.contents import Contents
from robot.formats.log.model import Problem
from robot.intake.enter import enter
from robot.ledger.keys import receipt_codes
from robot.ledger.ledger import Ledger
from robot.ledger.versions import Origin
from robot.opening.opener import Opener
from robot.publish.post import Post
from robot.review.answer import Answer, refusal
from robot.review.check import check
from robot.review.find import Found, lines_inside
from robot.review.join import in_order_of_entry, is_alone
from robot.review.subject import read_subject
from robot.rules.contest import CHECKLOG, Contest
from robot.store import facts
from robot.store.db import Store
from robot.store.upkeep import is_erased
from robot.terms import calls
from robot.text.outside import is_address

STATIONS_PER_ADDRESS = 10  # each brings letters with results, so this bounds those
UPLOADS_A_DAY = 2000


class FormError(Exception):
    """An upload is refused, and nothing was stored.

    `templates/site/upload.html` has the words for each code.
    """

    def __init__(self, code: str, status: int = 400) -> None:
        super().__init__(code)
        self.code, self.status = code, status


@dataclass
class Form:
    """What an entrant has put into the upload form."""

    category: str = ""
    email: str = ""
    code: str = ""
    file_name: str = ""
    data: bytes = b""
    sent: dict[int, str] = field(default_factory=dict)  # by the place of the exchange's field

    def subject(self, contest: Contest) -> str:
        """What a mail would have in its subject."""
        names = enumerate(contest.field_names)
        sent = (f"{name} {self.sent[n].upper()}" for n, name in names if self.sent.get(n))
        return " ".join([self.category, *sent]).strip()


def practise(contest: Contest, form: Form, now: datetime) -> list[Answer]:
    """What the robot would answer to the log. Nothing is stored."""
    _check_form(contest, form)
    opener = Opener()
    contents = opener.file_or_saved_mail(form.file_name, form.data)
    return check(
        contents, contest, form.subject(contest), any_day=now < contest.start, find=opener.find_logs
    )


def upload(
    ledger: Ledger, post: Post, contest: Contest, form: Form, language: str, now: datetime
) -> list[Answer]:
    """Enters the form's logs, and returns the answer to each. Raises `FormError`."""
    judged, contest = ledger.rules_in_force(), ledger.edition(contest.id).contest
    if now < contest.start or is_erased(ledger.store, contest.id):
        raise FormError("not_open", 403)
    _check_form(contest, form)
    if not is_address(email := form.email.strip().lower()):
        raise FormError("email")
    opener = Opener()
    contents = opener.file(form.file_name or "log", form.data)
    logs, others = opener.find_logs(contents, [contest])
    if not logs:
        return [refusal(contest, others or [Problem("not_a_log", "error")])]
    if any(found.log.conversion and found.log.conversion.left_out for found in logs):
        also = _other_contests(ledger, contest, opener, contents, now)
        logs = [found._replace(also=also) for found in logs]
    entries = in_order_of_entry(logs)
    origin = Origin(
        "web", email, now, judged, form.subject(contest), is_alone(logs), language=language
    )
    origin.codes = receipt_codes(form.code)
    subject = read_subject(origin.subject)
    with ledger.store.transaction():
        if _is_over_a_limit(ledger.store, contest, email, logs, now):
            raise FormError("too_many", 429)
        return [said for files in entries for said in enter(ledger, post, origin, files, subject)]


def _is_over_a_limit(
    store: Store, contest: Contest, email: str, logs: list[Found], now: datetime
) -> bool:
    """Whether this address would have too many stations, or the day too many uploads."""
    theirs = [v for v in facts.versions_from(store, email) if v.contest == contest.id]
    stations = {v.station for v in theirs} | {calls.station(found.log.call) for found in logs}
    if len(stations) > STATIONS_PER_ADDRESS:
        return True
    today = "SELECT count(*) FROM versions WHERE door = 'web' AND arrived > ?"
    return bool(store.value(today, now - timedelta(days=1)) >= UPLOADS_A_DAY)


def _other_contests(
    ledger: Ledger, contest: Contest, opener: Opener, contents: Contents, now: datetime
) -> tuple[Contest, ...]:
    """The other running contests that a logbook has QSOs of. The form enters it only in its own."""
    live = (ledger.dossier(other, "") for other in ledger.live_contests(now))
    running = [d.contest for d in live if d.is_running(now) and d.contest.id != contest.id]
    logs = opener.find_logs(contents, running).logs if running else []
    fitting = (f.contest for f in logs if f.contest and lines_inside(f.contest, f.log))
    return tuple(dict.fromkeys(fitting))


def _check_form(contest: Contest, form: Form) -> None:
    if not form.file_name and not form.data:
        raise FormError("no_file")
    if form.category not in ("", CHECKLOG, *contest.categories):
        raise FormError("category")

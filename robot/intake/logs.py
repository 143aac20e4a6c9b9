"""The logs in a mail: which have a contest, and entering those."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

from robot.formats.log.model import NO_TIME, Log
from robot.intake import replies
from robot.intake.choosing_again import choose_again, have_later_mail_read_again
from robot.intake.enter import enter
from robot.intake.incoming import Incoming
from robot.intake.wrong_dates import settle_wrong_dates
from robot.ledger.versions import Origin
from robot.publish.post import Post
from robot.review.answer import Answer
from robot.review.entrant import entrants_address
from robot.review.find import Found, lines_inside
from robot.review.join import in_order_of_entry, is_alone
from robot.review.subject import is_forward
from robot.rules.categories import named_categories
from robot.rules.contest import Contest
from robot.store import facts
from robot.store.facts import Version
from robot.terms import calls
from robot.terms.dates import DAY, moment


def has_a_contest(mail: Incoming, found: Found) -> bool:
    """Whether the log's contest is running, or has begun and has some of its QSOs."""
    contest = found.contest
    if contest is None or mail.stored.arrived < contest.start:
        return False
    return mail.is_running(contest) or lines_inside(contest, found.log) > 0


def enter_logs(mail: Incoming, logs: list[Found], post: Post) -> list[Answer]:
    """Enters those of the mail's logs that are not stored yet, and returns the answers."""
    if mail.stored.state == "new" and logs[0].contest:
        _hear_the_category(mail, logs[0].contest)
    earlier = [v for v in facts.versions_of_mail(mail.store, mail.stored.id) if v.has_log]
    if earlier:
        _weigh_again(mail, earlier, logs)
    origin = replace(mail.origin, alone=is_alone(mail.finds.logs))
    new, answers = _not_yet_weighed(logs, earlier), []
    for files in in_order_of_entry(new):
        if contest := files[0].contest:
            answers += _enter_one_entry(mail, post, origin, contest, files)
            if answers[-1].kind == "rejected":
                _suspect_a_missing_contest(mail, contest, files[-1].log)
            elif not files[0].unsure:
                _say_where_it_stays(mail, files[0], earlier)
    if new:
        have_later_mail_read_again(mail)
    return answers


def _enter_one_entry(
    mail: Incoming, post: Post, origin: Origin, contest: Contest, files: Sequence[Found]
) -> list[Answer]:
    is_new = mail.stored.state == "new"
    subject, whose = mail.subject_for(contest), _whose(mail, origin, files[0])
    if is_new and whose.sender == mail.sender:
        settle_wrong_dates(mail, files[-1])
    answers = enter(mail.ledger, post, whose, files, subject, is_new)
    if is_new and mail.sender in mail.post.committee:
        _tell_the_member(mail, contest, answers[-1], whose.sender)
    return answers


def _not_yet_weighed(logs: list[Found], earlier: list[Version]) -> list[Found]:
    """The logs that no earlier reading of this mail has entered or passed over."""
    new = [found for found in logs if not any(_is_weighed(found, v) for v in earlier)]
    entered = {version.contest for version in earlier}
    return [f._replace(also=tuple(c for c in f.also if c.id not in entered)) for f in new]


def _weigh_again(mail: Incoming, earlier: list[Version], logs: list[Found]) -> None:
    """Brings the stored logs of a mail that is read again into line with the other contests."""
    choose_again(mail, earlier, logs)
    if all(version.sender == mail.sender and not version.inherited for version in earlier):
        for found in logs:
            settle_wrong_dates(mail, found)


def _is_weighed(found: Found, earlier: Version) -> bool:
    """Whether an earlier reading of the mail has entered this log, or passed it over."""
    if not found.contest or (earlier.file, earlier.part) != (found.file.name, found.part):
        return False
    return found.contest.id in (earlier.contest, *earlier.also)


def _say_where_it_stays(mail: Incoming, found: Found, earlier: list[Version]) -> None:
    """Tells the committee if the same file stays entered in another contest.

    Its own contest's file came late, and it may have been accepted for the other only for that.
    """
    for version in earlier:
        if version.file != found.file.name or version.contest not in mail.dossiers:
            continue
        other = mail.dossiers[version.contest].contest
        if found.contest and mail.ledger.dossier(other, version.station).roster.entry_with(version):
            about = {"call": version.call, "other": found.contest.rules.name}
            mail.post.note("stays", f"{other.id}:{version.station}", other, **about)


def last_qso(log: Log) -> int:
    """The minute of the log's last QSO."""
    return max((qso.minute for qso in log.qsos), default=NO_TIME)


def _whose(mail: Incoming, origin: Origin, found: Found) -> Origin:
    """The origin to store with the log. A log that a member forwards belongs to its entrant."""
    post = mail.post
    if mail.sender not in post.committee or not origin.proven or origin.automatic:
        return origin
    own = [version.station for version in mail.earlier_logs if version.state != "rejected"]
    if calls.station(found.log.call) in own and not _is_forwarded(mail):
        return origin
    address = entrants_address(found, mail.contents, (post.address, mail.sender))
    return replace(origin, sender=address, thread=None) if address else origin


def _is_forwarded(mail: Incoming) -> bool:
    return is_forward(mail.envelope.subject) or any(file.sender for file in mail.contents.files)


def _tell_the_member(mail: Incoming, contest: Contest, answer: Answer, address: str) -> None:
    if address != mail.sender or _is_forwarded(mail):
        context = {"answer": answer, "address": "" if address == mail.sender else address}
        key = f"handed-in:{mail.stored.id}:{answer.call}:{answer.category}"
        mail.post.tell_committee("handed-in", key, contest, context, only=mail.sender)


def _hear_the_category(mail: Incoming, contest: Contest) -> None:
    """Settles an open question first, since its answer may come with the log attached again."""
    late = mail.stored.arrived >= mail.dossiers[contest.id].timetable.closes
    named = named_categories(contest, mail.subject_for(contest).words)
    if mail.envelope.automatic or replies.settle_doubt(mail):
        return
    if not (mail.is_reply and replies.settle_sent(mail)) and (late or not named):
        replies.settle_category(mail)


def _suspect_a_missing_contest(mail: Incoming, contest: Contest, log: Log) -> None:
    """Alerts the committee to fresh QSOs from well after this contest.

    They are likely those of a contest that the robot does not know.
    """
    last, arrived = last_qso(log), mail.stored.arrived
    fresh = arrived - timedelta(days=30) < moment(last) <= arrived
    if fresh and last > contest.last_minute + 2 * DAY and not mail.is_silent(contest):
        day = moment(last).date()
        mail.post.alert("misfit", str(day), contest, call=log.call, day=day)

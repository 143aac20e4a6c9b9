"""One mail among the club's contests: which of them it may be about, and which logs it has."""

from dataclasses import replace
from functools import cached_property

from robot.formats.log.model import Log, Problem
from robot.intake.contests import doubted_by_the_subject, for_the_contests_meant
from robot.intake.opened import OpenedMail, squeezed
from robot.intake.typed_rows import Typist
from robot.ledger.dossier import Dossier
from robot.ledger.edition import LONG_OVER
from robot.ledger.keys import receipt_codes, without_keys
from robot.ledger.ledger import Ledger
from robot.ledger.versions import Origin
from robot.opening.opener import Opener
from robot.publish.post import Post
from robot.review.find import Finds, Found, lines_inside
from robot.review.meant import Candidate, Choice, choose
from robot.review.naming import named_in_subject
from robot.review.subject import Subject, read_subject
from robot.rules.contest import Contest
from robot.store import facts
from robot.store.facts import Version
from robot.store.mails import StoredMail
from robot.terms import calls
from robot.text.outside import one_line


class Incoming(OpenedMail):
    """An opened mail with its contests and logs. Each is looked for when it is first needed."""

    def __init__(
        self, ledger: Ledger, post: Post, stored: StoredMail, opener: Opener | None = None
    ) -> None:
        self.judged = ledger.rules_in_force()  # first, so that a change after this is not missed
        super().__init__(ledger, post, stored, opener)

    def open(self) -> Problem | None:
        """Does the slow part now, before the database is locked. Returns why it did not finish."""
        _ = self.finds, self.bounce
        return self._opener.overrun

    @cached_property
    def dossiers(self) -> dict[str, Dossier]:
        """The dossiers of the live editions by their ids, without their logs."""
        live = (edition for edition in self.ledger.editions if edition.is_live)
        return {edition.id: Dossier.load(self.store, edition, "") for edition in live}

    @cached_property
    def contests(self) -> list[Contest]:
        """The contests that the mail may be about, the likeliest first."""
        arrived = self.stored.arrived
        replied = self.replied_to.contest if self.replied_to else ""
        return sorted(
            (dossier.contest for dossier in self.dossiers.values()),
            key=lambda contest: (
                contest.start > arrived,
                self.is_silent(contest),
                contest.id != replied,
                not self.subject_for(contest).names_contest,
                abs(arrived - contest.start),
            ),
        )

    @cached_property
    def finds(self) -> Finds:
        """The logs that the mail sends in, each with its contest, and why other files are none."""
        # While one contest is running, another one's log is the wrong file, not a late entry.
        contests = list(filter(self.is_running, self.contests)) or self.contests
        entered = [version for version in self.earlier_logs if version.state != "rejected"]
        typist = Typist(self.stored, entered, self.dossiers)
        logs, others = self._search(contests, typist.has_entry)
        if not logs and typist.may_type_again:
            logs = list(filter(typist.is_a_correction, self._search(contests, False).logs))
        if logs and not any(map(_fits, logs)):
            logs = self._logs_of_an_ended_contest(contests, typist.has_entry) or logs
        logs = [f for f in logs if not (typist.is_a_late_remark(f) or self._is_only_quoted(f))]
        logs = for_the_contests_meant(logs, self._choose, self.weigh)
        running = [] if self.is_reply else list(filter(self.is_running, contests))
        return Finds(doubted_by_the_subject(logs, self.envelope.subject, running), others)

    def _search(self, contests: list[Contest], has_entry: bool) -> Finds:
        contents = replace(self.contents, subject=self.envelope.subject)
        return self._opener.find_logs(contents, contests, self.is_reply, has_entry)

    def _logs_of_an_ended_contest(self, running: list[Contest], has_entry: bool) -> list[Found]:
        """The logs as read for a contest that has just ended, if all of them fit that one."""
        ended = self._ended_and_meant(running)
        logs = self._search(ended, has_entry).logs if ended else []
        return logs if all(map(_fits, logs)) else []

    def _ended_and_meant(self, running: list[Contest]) -> list[Contest]:
        """Contests that have just ended, if the mail names or answers them and none that runs."""
        arrived = self.stored.arrived
        ended = [
            dossier.contest
            for dossier in self.dossiers.values()
            if dossier.finished and arrived <= dossier.finished + LONG_OVER
            if dossier.contest not in running
        ]
        if not ended:
            return []
        named = named_in_subject(self.envelope.subject, [*running, *ended])
        if any(contest in running for contest in named):
            return []
        replied = self.replied_to.contest if self.replied_to else ""
        return [contest for contest in ended if contest in named or contest.id == replied]

    def _choose(self, candidates: list[Candidate]) -> Choice:
        return choose(candidates, self.envelope.subject, self.prose, self.is_reply)

    def weigh(self, contest: Contest, call: str) -> Candidate:
        """What speaks for this contest as the one that a logbook of this call is meant for."""
        arrived, station = self.stored.arrived, calls.station(call)
        own = (v for v in self.earlier_logs if v.contest == contest.id and v.arrived < arrived)
        sent = [v for v in own if v.state == "usable" and not v.unsure]
        sent = [v for v in sent if station in ("", v.station)]
        others = [self._others_in_the_file_of(version) for version in sent]
        return Candidate(
            contest,
            is_open=arrived < self.dossiers[contest.id].timetable.closes,
            has_entry=bool(sent),
            is_replied_to=self.replied_to is not None and self.replied_to.contest == contest.id,
            beside=frozenset.intersection(*others) if others else frozenset(),
        )

    def _others_in_the_file_of(self, log: Version) -> frozenset[str]:
        """The other contests that this log's file has QSOs of, whether entered there or not."""
        with_it = (v.contest for v in self.earlier_logs if v.came_with(log) and v.file == log.file)
        return frozenset((*with_it, *log.also)) - {log.contest}

    def _is_only_quoted(self, found: Found) -> bool:
        """Whether the log is only quoted: by a member who answers it, or by its own sender."""
        if not found.quoted or found.contest is None:
            return False
        earlier = [v for v in self.earlier_logs[-5:] if v.has_log and v.mail != self.stored.id]
        logs = self.origin.earlier.latest(self.store, found.contest, earlier)
        lines = [_lines(log) for _, log in logs]
        return self.sender in self.post.committee or _lines(found.log) in lines

    @cached_property
    def other_files(self) -> list[str]:
        """The names of the attachments that are no logs."""
        logs = {found.file.name for found in self.finds.logs}
        names = (file.name for file in self.contents.files if file.name and file.name not in logs)
        return [one_line(name, 100) for name in names][:20]

    @cached_property
    def earlier_logs(self) -> list[Version]:
        """The sender's logs and attempts so far, in the contests that the robot answers for."""
        live = {contest.id for contest in self.contests if not self.is_silent(contest)}
        found = [v for v in facts.versions_from(self.store, self.sender) if v.contest in live]
        return [v for v in found if self.stored.state == "new" or v.arrived <= self.stored.arrived]

    @cached_property
    def origin(self) -> Origin:
        """What is stored with each log of this mail about where it came from."""
        envelope = self.envelope
        return Origin(
            "mail",
            self.sender,
            self.stored.arrived,
            self.judged,
            without_keys(envelope.subject),
            mail=self.stored.id,
            thread=envelope.thread,
            codes=receipt_codes(self.all_text),
            proven=not envelope.forged,
            automatic=envelope.automatic,
        )

    def is_running(self, contest: Contest) -> bool:
        return self.dossiers[contest.id].is_running(self.stored.arrived)

    def takes_logs(self, contest: Contest) -> bool:
        closes = self.dossiers[contest.id].timetable.closes
        return contest.start <= self.stored.arrived < closes

    def is_silent(self, contest: Contest) -> bool:
        return self.dossiers[contest.id].edition.is_silent

    def subject_for(self, contest: Contest) -> Subject:
        return read_subject(self.envelope.subject, contest)


def _fits(found: Found) -> bool:
    return found.contest is not None and lines_inside(found.contest, found.log) > 0


def _lines(log: Log) -> list[str]:
    return [squeezed(log.text(qso.line)) for qso in log.qsos]

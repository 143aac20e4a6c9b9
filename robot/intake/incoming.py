"""One stored mail, opened as far as each check needs."""

import re
from dataclasses import replace
from functools import cached_property

from robot.formats.files.contents import Contents
from robot.formats.log.model import Log, Problem
from robot.intake.contests import doubted_by_the_subject, for_the_contests_meant
from robot.intake.meaning import language_asked, language_of
from robot.ledger.dossier import Dossier
from robot.ledger.edition import LONG_OVER
from robot.ledger.keys import KEY, committee_key, receipt_codes, without_keys
from robot.ledger.ledger import Ledger
from robot.ledger.versions import Origin
from robot.mail.bounce import Bounce
from robot.mail.compose import Attachment
from robot.mail.message import read_envelope
from robot.opening.opener import Opener
from robot.prose import courtesy
from robot.prose.quoting import own_words, without_log
from robot.publish.post import Post
from robot.review.find import Finds, Found, lines_inside
from robot.review.meant import Candidate, Choice, choose
from robot.review.naming import named_in_subject
from robot.review.subject import Subject, bare_subject, is_forward, read_subject
from robot.rules.contest import Contest
from robot.rules.schema import Language
from robot.store import facts, letters, mails
from robot.store.facts import Version
from robot.store.letters import Letter
from robot.store.mails import StoredMail
from robot.store.messages import Kind, Message
from robot.terms import calls
from robot.text.outside import on_the_wire, one_line
from robot.text.scripts import fold

_LONGEST_TEXT = 10_000
_MOST = 0.9  # of the entry's QSOs must be typed again in a correction


class Incoming:
    def __init__(
        self, ledger: Ledger, post: Post, stored: StoredMail, opener: Opener | None = None
    ) -> None:
        self._opener = opener or Opener()
        self.ledger, self.store, self.post, self.stored = ledger, ledger.store, post, stored
        self.judged = ledger.rules_in_force()  # first, so that a change after this is not missed
        self.raw = mails.raw(ledger.store, stored.id)
        self.envelope = read_envelope(self.raw, post.settings.imap.filter_domains)
        own = {on_the_wire(address): address for address in (post.address, *post.committee)}
        self.sender = own.get(on_the_wire(self.envelope.sender), self.envelope.sender)
        self.contents = self._opener.mail(self.raw, stored.size)

    def open(self) -> Problem | None:
        """Does the slow part now, before the database is locked. Returns why it did not finish."""
        _ = self.finds, self.bounce
        return self._opener.overrun

    @cached_property
    def bounce(self) -> Bounce | None:
        envelope = self.envelope
        return self._opener.bounce(self.raw, envelope.subject) if envelope.bounce else None

    @cached_property
    def dossiers(self) -> dict[str, Dossier]:
        """Of the live editions, without their logs."""
        live = (edition for edition in self.ledger.editions if edition.is_live)
        return {edition.id: Dossier.load(self.store, edition, "") for edition in live}

    @cached_property
    def contests(self) -> list[Contest]:
        """Those that the mail may be about, the likeliest first."""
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
    def is_reply(self) -> bool:
        """Mail programs have a prefix in each language, so the thread counts too."""
        subject = self.envelope.subject
        return read_subject(subject).is_reply or bool(self.replied_to and not is_forward(subject))

    @cached_property
    def finds(self) -> Finds:
        # While one contest is running, another one's log is the wrong file, not a late entry.
        contests = list(filter(self.is_running, self.contests)) or self.contests
        has_entry = any(version.state != "rejected" for version in self.earlier_logs)
        contents = replace(self.contents, subject=self.envelope.subject)
        logs, others = self._opener.find_logs(contents, contests, self.is_reply, has_entry)
        if has_entry and not logs:
            logs = self._typed_again(contents, contests)
        if logs and not any(map(_fits, logs)) and (ended := self._ended_and_meant(contests)):
            theirs, _ = self._opener.find_logs(contents, ended, self.is_reply, has_entry)
            logs = theirs if theirs and all(map(_fits, theirs)) else logs
        logs = [found for found in logs if not self._is_only_talked_of(found)]
        subject = self.envelope.subject
        logs = for_the_contests_meant(logs, self._choose, self.weigh)
        running = [] if self.is_reply else list(filter(self.is_running, contests))
        return Finds(doubted_by_the_subject(logs, subject, running), others)

    def _ended_and_meant(self, running: list[Contest]) -> list[Contest]:
        """Those that have just ended, if the mail names or answers them and none that runs."""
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
        """The contests that it has QSOs of too, whether it was entered there or not."""
        with_it = (v.contest for v in self.earlier_logs if v.came_with(log) and v.file == log.file)
        return frozenset((*with_it, *log.also)) - {log.contest}

    def _typed_again(self, contents: Contents, contests: list[Contest]) -> list[Found]:
        """Who has typed a log into a mail corrects it so too. Fewer lines are a remark about it."""
        last = next(v for v in reversed(self.earlier_logs) if v.state != "rejected")
        dossier = self.dossiers.get(last.contest)
        if last.file or not dossier or self.stored.arrived >= dossier.timetable.closes:
            return []
        logs = self._opener.find_logs(contents, contests, self.is_reply).logs
        tables = (found for found in logs if found.log.made_from == "table" and not found.quoted)
        return [found for found in tables if len(found.log.qsos) >= _MOST * last.qsos]

    def _is_late_with_an_entry(self, contest: Contest) -> bool:
        own = (v for v in self.earlier_logs if v.contest == contest.id and v.mail != self.stored.id)
        dossier = self.dossiers.get(contest.id)
        is_late = dossier is not None and self.stored.arrived >= dossier.timetable.closes
        return is_late and any(version.state != "rejected" for version in own)

    def _is_only_talked_of(self, found: Found) -> bool:
        """A quoted log is not sent in by a member who answers it, nor again by its sender."""
        is_typed = found.log.made_from == "table" and not found.file.name
        if is_typed and found.contest and self._is_late_with_an_entry(found.contest):
            return True  # as an appeal cites its QSOs
        if not found.quoted or found.contest is None:
            return False
        earlier = [v for v in self.earlier_logs[-5:] if v.has_log and v.mail != self.stored.id]
        logs = self.origin.earlier.latest(self.store, found.contest, earlier)
        lines = [_lines(log) for _, log in logs]
        return self.sender in self.post.committee or _lines(found.log) in lines

    @cached_property
    def replied_to(self) -> Letter | None:
        """By its id; or, where our provider replaced that, by what the reply repeats of it."""
        envelope = self.envelope
        if found := letters.by_message_id(self.store, envelope.references):
            return found
        if not envelope.references or is_forward(envelope.subject):
            return None
        text, subject = _squeezed(self.contents.body[:100_000]), bare_subject(envelope.subject)
        earlier = self.earlier_letters
        quoted = (x for x, said in earlier if said and _squeezed(said[:400])[:200] in text)
        return next(quoted, None) or next(
            (x for x, _ in earlier if subject and bare_subject(x.subject) == subject), None
        )

    @cached_property
    def earlier_letters(self) -> list[tuple[Letter, str]]:
        """The robot's last letters to this sender, with their texts."""
        return letters.recent_to(self.store, self.sender)

    @cached_property
    def own_words(self) -> str:
        return own_words(self.contents.body[:100_000], [text for _, text in self.earlier_letters])

    @cached_property
    def parted_at_the_signature(self) -> tuple[str, list[str]]:
        """The sender's words above a line of "--", and the lines under it."""
        body = re.sub(r"(?m)^[ \t]*-- $", "--", self.contents.body[:100_000])
        whole = own_words(body, [text for _, text in self.earlier_letters])
        above, *below = re.split(r"(?m)^--$", whole, maxsplit=1)
        lines = (line.strip() for line in "".join(below).split("\n")[:400])
        return above.strip(), list(filter(None, lines))

    @property
    def signer(self) -> str:
        return f"{self.envelope.name} {self.sender}"

    @property
    def own_words_to_quote(self) -> str:
        lines = without_keys(self.own_words[:_LONGEST_TEXT]).split("\n")
        return "\n".join(one_line(line, 2000) for line in lines)

    @cached_property
    def prose(self) -> str:
        """The sender's own words, without a log that was pasted among them."""
        return without_log(self.own_words_to_quote)

    @cached_property
    def language_asked(self) -> Language | None:
        """The language that one of the first lines asks for, as in "In English, please"."""
        return next(filter(None, map(language_asked, self.prose.split("\n")[:8])), None)

    @cached_property
    def own_subject(self) -> str:
        """Without what a reply repeats of one of our letters."""
        subject = bare_subject(without_keys(self.envelope.subject))
        for ours, _ in self.earlier_letters if self.is_reply else ():
            subject = subject.replace(bare_subject(without_keys(ours.subject)) or "\0", " ")
        return subject.strip()

    @cached_property
    def written(self) -> str:
        """The sender's own subject and words."""
        return f"{self.own_subject}\n{self.prose}".strip()

    @cached_property
    def named_calls(self) -> list[str]:
        """The stations in the sender's name and address, then in the subject and the text."""
        text = f"{self.envelope.name} {self.sender.partition('@')[0]} {self.written[:3000]}"
        words = map(calls.spell, re.findall(r"[^\W_]+(?:/[^\W_]+)*", text))
        return list(dict.fromkeys(map(calls.station, filter(calls.is_only_a_call, words))))

    @cached_property
    def other_files(self) -> list[str]:
        """The names of those that are no logs."""
        logs = {found.file.name for found in self.finds.logs}
        names = (file.name for file in self.contents.files if file.name and file.name not in logs)
        return [one_line(name, 100) for name in names][:20]

    def as_a_message(self, contest: Contest, station: str, kind: Kind) -> Message:
        is_cut = len(self.own_words) > _LONGEST_TEXT or not self.prose
        return Message(
            contest=contest.id,
            mail=self.stored.id,
            kind=kind,
            station=station,
            sender=self.sender,
            arrived=self.stored.arrived,
            text=self.prose,
            subject=without_keys(self.envelope.subject),
            files=self.other_files,
            language="" if self.earlier_logs else self.language_to_answer_in(contest),
            is_whole=not (is_cut or is_forward(self.envelope.subject) or self._has_a_postscript),
        )

    def language_to_answer_in(self, contest: Contest) -> str:
        """For somebody without a log: that of the mail, or else that which its call suggests."""
        written_in, own = language_of(self.written), contest.rules.language
        if not written_in:
            return contest.language_for(next(iter(self.named_calls), ""))
        return own if own.startswith(written_in) else {"sr": "sr-Latn"}.get(written_in, "en")

    @property
    def _has_a_postscript(self) -> bool:
        """Whether more than a signature stands under a line of "--"."""
        return bool(courtesy.substance("\n".join(["73", *self.parted_at_the_signature[1]])))

    def substance(self, contest: Contest, also_harmless: str = "") -> str:
        """What the sender wrote beyond greetings and "here is my log"."""
        lines = [line for line in self.prose.split("\n") if not language_asked(line)]
        # Another category than the subject's is news.
        idle = self.idle_words(contest, f"{self.subject_for(contest).words} {also_harmless}")
        return courtesy.substance("\n".join(lines), idle)

    def idle_words(self, contest: Contest, more: str = "") -> frozenset[str]:
        """Those that tell the committee nothing: the names of the contest and of the sender."""
        logs = [found.log for found in self.finds.logs]
        own = [text for log in logs for text in (log.name, log.category)]
        own += [version.name for version in self.earlier_logs]
        about = [contest.rules.name, contest.rules.organiser, contest.id, self.envelope.name]
        return frozenset(re.findall(r"\w+", fold(" ".join([*about, *own, more]))))

    @cached_property
    def outsiders(self) -> list[str]:
        """The other recipients, who are neither the robot nor members."""
        ours = set(map(on_the_wire, (self.post.address, *self.post.committee)))
        others = [to for to in self.envelope.recipients if on_the_wire(to) not in ours]
        # With a single recipient, that is the robot under another name.
        return others if len(self.envelope.recipients) > 1 else []

    @property
    def about_mail(self) -> int | None:
        """The entrant's mail, if this one answers the letter that passed it on."""
        found = (
            re.match(r"forward:.*:(\d+):[^:]+$", self.replied_to.key) if self.replied_to else None
        )
        return int(found[1]) if found else None

    @property
    def writer_passed_on(self) -> str:
        """The address of that entrant."""
        return mails.by_id(self.store, self.about_mail).sender if self.about_mail else ""

    @cached_property
    def keys_shown(self) -> list[tuple[str, Contest]]:
        """Whose valid keys the mail has in it, and for which contests."""
        shown = {key.upper() for key in KEY.findall(self.all_text)}
        return [
            (member, edition.contest)
            for edition in (self.ledger.all_editions() if shown else ())
            for member in self.post.committee
            if committee_key(self.store, edition.id, member) in shown
        ]

    @cached_property
    def to_pass_on(self) -> tuple[list[Attachment], list[str]]:
        """The mail as an attachment, and the names of the files that are too large for that."""
        slim, left_out = self._opener.slimmed(self.raw)
        return [("original.eml", slim)] if slim else [], left_out

    @cached_property
    def earlier_logs(self) -> list[Version]:
        live = {contest.id for contest in self.contests if not self.is_silent(contest)}
        found = [v for v in facts.versions_from(self.store, self.sender) if v.contest in live]
        return [v for v in found if self.stored.state == "new" or v.arrived <= self.stored.arrived]

    @cached_property
    def all_text(self) -> str:
        return "\n".join([self.envelope.subject, *(b[:100_000] for b in self.contents.bodies[:3])])

    @cached_property
    def origin(self) -> Origin:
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

    @cached_property
    def keyed_contest(self) -> Contest | None:
        """The one whose key the mail shows, if it names as sender the member whose key that is."""
        if self.sender not in self.post.committee:
            return None
        own = [contest for member, contest in self.keys_shown if member == self.sender]
        keys = {committee_key(self.store, contest.id, self.sender): contest for contest in own}
        shown = (key.upper() for key in KEY.findall(self.all_text))
        return next((keys[key] for key in shown if key in keys), None)

    def subject_for(self, contest: Contest) -> Subject:
        return read_subject(self.envelope.subject, contest)


def _fits(found: Found) -> bool:
    return found.contest is not None and lines_inside(found.contest, found.log) > 0


def _lines(log: Log) -> list[str]:
    return [_squeezed(log.text(qso.line)) for qso in log.qsos]


def _squeezed(text: str) -> str:
    """Without the line breaks and marks that quoting adds."""
    return "".join(text.split()).replace(">", "")

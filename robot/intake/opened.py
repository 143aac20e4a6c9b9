"""A stored mail that has been opened: who wrote it, what it answers, and what its words are."""

import re
from functools import cached_property

from robot.intake.meaning import language_asked
from robot.ledger.keys import KEY, committee_key, without_keys
from robot.ledger.ledger import Ledger
from robot.mail.bounce import Bounce
from robot.mail.compose import Attachment
from robot.mail.message import read_envelope
from robot.opening.opener import Opener
from robot.prose.quoting import own_words, without_log
from robot.publish.post import Post
from robot.review.subject import bare_subject, is_forward, read_subject
from robot.rules.contest import Contest
from robot.rules.schema import Language
from robot.store import letters, mails
from robot.store.letters import Letter
from robot.store.mails import StoredMail
from robot.terms import calls
from robot.text.outside import on_the_wire, one_line

LONGEST_TEXT = 10_000  # characters of the sender's words that are passed on


class OpenedMail:
    """The header, the thread and the words of one mail. Each is read when it is first needed."""

    def __init__(
        self, ledger: Ledger, post: Post, stored: StoredMail, opener: Opener | None = None
    ) -> None:
        self._opener = opener or Opener()
        self.ledger, self.store, self.post, self.stored = ledger, ledger.store, post, stored
        self.raw = mails.raw(ledger.store, stored.id)
        self.envelope = read_envelope(self.raw, post.settings.imap.filter_domains)
        own = {on_the_wire(address): address for address in (post.address, *post.committee)}
        self.sender = own.get(on_the_wire(self.envelope.sender), self.envelope.sender)
        self.contents = self._opener.mail(self.raw, stored.size)

    @cached_property
    def bounce(self) -> Bounce | None:
        envelope = self.envelope
        return self._opener.bounce(self.raw, envelope.subject) if envelope.bounce else None

    @cached_property
    def is_reply(self) -> bool:
        """Whether it is a reply, by its subject or its thread. Prefixes differ by language."""
        subject = self.envelope.subject
        return read_subject(subject).is_reply or bool(self.replied_to and not is_forward(subject))

    @cached_property
    def replied_to(self) -> Letter | None:
        """The robot's letter that the mail answers.

        It is known by its id or, where our provider replaced that, by what the reply repeats.
        """
        envelope = self.envelope
        if found := letters.by_message_id(self.store, envelope.references):
            return found
        if not envelope.references or is_forward(envelope.subject):
            return None
        text, subject = squeezed(self.contents.body[:100_000]), bare_subject(envelope.subject)
        earlier = self.earlier_letters
        quoted = (x for x, said in earlier if said and squeezed(said[:400])[:200] in text)
        return next(quoted, None) or next(
            (x for x, _ in earlier if subject and bare_subject(x.subject) == subject), None
        )

    @cached_property
    def earlier_letters(self) -> list[tuple[Letter, str]]:
        """The robot's last letters to this sender, with their texts."""
        return letters.recent_to(self.store, self.sender)

    @property
    def about_mail(self) -> int | None:
        """The number of an entrant's mail, if this one answers the letter that passed it on."""
        key = self.replied_to.key if self.replied_to else ""
        found = re.match(r"forward:.*:(\d+):[^:]+$", key)
        return int(found[1]) if found else None

    @property
    def writer_passed_on(self) -> str:
        """The address of the entrant who wrote `about_mail`."""
        return mails.by_id(self.store, self.about_mail).sender if self.about_mail else ""

    @cached_property
    def outsiders(self) -> list[str]:
        """The other recipients, who are neither the robot nor members."""
        ours = set(map(on_the_wire, (self.post.address, *self.post.committee)))
        others = [to for to in self.envelope.recipients if on_the_wire(to) not in ours]
        # With a single recipient, that is the robot under another name.
        return others if len(self.envelope.recipients) > 1 else []

    @property
    def signer(self) -> str:
        """The name and the address in the From header, by which a signature is known."""
        return f"{self.envelope.name} {self.sender}"

    @cached_property
    def all_text(self) -> str:
        """The subject and the text, with all that is quoted."""
        return "\n".join([self.envelope.subject, *(b[:100_000] for b in self.contents.bodies[:3])])

    @cached_property
    def own_words(self) -> str:
        """The text without what it quotes."""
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
    def own_words_to_quote(self) -> str:
        """The sender's own words, made safe to show to others: shortened, and without keys."""
        lines = without_keys(self.own_words[:LONGEST_TEXT]).split("\n")
        return "\n".join(one_line(line, 2000) for line in lines)

    @cached_property
    def prose(self) -> str:
        """The sender's own words, without a log that was pasted among them."""
        return without_log(self.own_words_to_quote)

    @cached_property
    def own_subject(self) -> str:
        """The subject without what a reply repeats of one of our letters."""
        subject = bare_subject(without_keys(self.envelope.subject))
        for ours, _ in self.earlier_letters if self.is_reply else ():
            subject = subject.replace(bare_subject(without_keys(ours.subject)) or "\0", " ")
        return subject.strip()

    @cached_property
    def written(self) -> str:
        """The sender's own subject and words."""
        return f"{self.own_subject}\n{self.prose}".strip()

    @cached_property
    def language_asked(self) -> Language | None:
        """The language that one of the first lines asks for, as in "In English, please"."""
        return next(filter(None, map(language_asked, self.prose.split("\n")[:8])), None)

    @cached_property
    def named_calls(self) -> list[str]:
        """The stations in the sender's name and address, then in the subject and the text."""
        text = f"{self.envelope.name} {self.sender.partition('@')[0]} {self.written[:3000]}"
        words = map(calls.spell, re.findall(r"[^\W_]+(?:/[^\W_]+)*", text))
        return list(dict.fromkeys(map(calls.station, filter(calls.is_only_a_call, words))))

    @cached_property
    def keys_shown(self) -> list[tuple[str, Contest]]:
        """The members whose valid keys stand in the mail, each with the key's contest."""
        shown = {key.upper() for key in KEY.findall(self.all_text)}
        return [
            (member, edition.contest)
            for edition in (self.ledger.all_editions() if shown else ())
            for member in self.post.committee
            if committee_key(self.store, edition.id, member) in shown
        ]

    @cached_property
    def keyed_contest(self) -> Contest | None:
        """The contest whose key the mail shows, if the sender is the member who has that key."""
        if self.sender not in self.post.committee:
            return None
        own = [contest for member, contest in self.keys_shown if member == self.sender]
        keys = {committee_key(self.store, contest.id, self.sender): contest for contest in own}
        shown = (key.upper() for key in KEY.findall(self.all_text))
        return next((keys[key] for key in shown if key in keys), None)

    @cached_property
    def to_pass_on(self) -> tuple[list[Attachment], list[str]]:
        """The mail as an attachment, and the names of the files that are too large for that."""
        slim, left_out = self._opener.slimmed(self.raw)
        return [("original.eml", slim)] if slim else [], left_out


def squeezed(text: str) -> str:
    """The text without the line breaks and marks that quoting adds."""
    return "".join(text.split()).replace(">", "")

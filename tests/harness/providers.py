"""What providers are reported to do, played on loopback. `is_on` says when."""

import asyncio
import re
from email.utils import make_msgid

from tests.harness.bounces import bounce
from tests.harness.logs import CHAIR, MAILBOX, mail
from tests.harness.proxy import uids_in
from tests.harness.smtp import Letter

OUTLOOK_QUOTA = (
    "554 5.2.0 STOREDRV.Submission.Exception:OutboundSpamException; Failed to process message due "
    "to a permanent exception with message WASCL UserAction verdict is not None. Actual verdict "
    "is RefuseQuota"
)
SENDER_REFUSED = f"553 5.7.1 <{MAILBOX}>: Sender address rejected: not owned by user logs"
SMTP_LOGIN_OFF = "535 5.7.139 Authentication unsuccessful, SmtpClientAuthentication is disabled"
CPANEL_LIMIT = (
    "Domain example.org has exceeded the max emails per hour (5/4 (125%)) allowed. "
    "Message discarded."
)
NO_RECORDS = (
    "spf=none (sender IP is 192.0.2.1) smtp.mailfrom=example.org; dkim=none (message not signed) "
    "header.d=none;dmarc=none action=none header.from=example.org;compauth=fail reason=001"
)


def icloud(result):
    names = ("bimi.icloud.com; bimi=skipped", f"dmarc.icloud.com; dmarc={result}")
    names += ("dkim-verifier.icloud.com; dkim=none", f"spf.icloud.com; spf={result}")
    return "".join(f"Authentication-Results: {name}\r\n" for name in names).encode()


class Provider:
    """The servers as the robot sees them, and the mail that they make by themselves."""

    def __init__(self, account, proxy, smtp, is_on):
        self.account, self.proxy, self.smtp, self.is_on = account, proxy, smtp, is_on
        self.stamp = b""  # put on top of all incoming mail
        self.folder = "INBOX"
        self.returned = []  # bounces that are still to be delivered
        self.extra = []  # each gets the subject of a letter with the chair's key
        self.failed_logins = 0
        self._rewrites, self._data_refusals = [], []
        smtp.rewrite, smtp.refuse_data = self._rewrite, self._refuse_data

    def _rewrite(self, raw):
        for change in self._rewrites:
            raw = raw and change(raw)
        return raw

    def _refuse_data(self):
        return next((said for said in self._data_refusals if self.is_on()), None)

    def _say_nothing_to(self, verb):
        def answer(command, folder):
            return "OK Done" if command.startswith(f"UID {verb}") and self.is_on() else None

        self.proxy.answers.append(answer)

    def exchange_gives_an_empty_fetch(self):
        self._say_nothing_to("FETCH")

    def exchange_gives_an_empty_search(self):
        self._say_nothing_to("SEARCH")

    def yahoo_never_gives_one_mail(self):
        def answer(command, folder):
            wanted = folder == "INBOX" and 1 in uids_in(command) and "BODY.PEEK[]" in command
            return "NO [UNAVAILABLE] UID FETCH Server error" if wanted else None

        self.proxy.answers.append(answer)
        self.extra.append(lambda _: (mail("shop@example.org", "Half price"), "INBOX", ()))

    def a_listed_folder_cannot_be_opened(self):
        self.account.client.create_folder("Broken")
        self.proxy.answers.append(
            lambda command, folder: "NO Denied" if command == 'EXAMINE "Broken"' else None
        )

    def gmail_keeps_drafts_in_all_mail(self):
        """Dovecot's keywords stand in for the labels."""

        def as_gmail(line):
            if b"CAPABILITY" in line:
                return line.replace(b"IMAP4rev1", b"IMAP4rev1 X-GM-EXT-1")
            if re.match(rb"\* LIST .* All\r", line):
                return line.replace(b"(", b"(\\All ", 1)
            if flags := re.match(rb"\* \d+ FETCH .*FLAGS \((.*?)\)", line):
                labels = b" ".join(b'"\\\\%s"' % x for x in re.findall(rb"Label(\w+)", flags[1]))
                return line.replace(b"FLAGS (", b"X-GM-LABELS (%s) FLAGS (" % labels)
            return line

        self.account.client.create_folder("All")
        self.proxy.replies.append(as_gmail)
        self.proxy.commands.append(lambda line: line.replace(b" X-GM-LABELS", b""))
        for label in ("LabelDraft", "LabelSent"):
            self.extra.append(
                lambda subject, label=label: (
                    mail(CHAIR, subject, body="disqualify DL1AAA because unsent"),
                    "All",
                    (label,),
                )
            )

    def outlook_reaches_its_quota(self):
        self._data_refusals.append(OUTLOOK_QUOTA)

    def outlook_replaces_the_message_id(self):
        def replaced(raw):
            new = make_msgid(domain="outlook.example.org").encode()
            return re.sub(rb"(?m)^Message-ID: .*\r", b"Message-ID: %s\r" % new, raw, count=1)

        self._rewrites.append(replaced)

    def microsoft_fails_a_domain_without_records(self):
        self.stamp += f"Authentication-Results: {NO_RECORDS}\r\n".encode()

    def microsoft_turns_smtp_login_off(self):
        self.smtp.refuse_login = lambda: SMTP_LOGIN_OFF if self.is_on() else None

    def icloud_writes_a_header_for_each_check(self):
        self.stamp = self.stamp or icloud("pass")
        self.extra.append(
            lambda subject: (
                icloud("fail")
                + bytes(mail(CHAIR, subject, body="disqualify DL1AAA because forged")),
                "INBOX",
                (),
            )
        )

    def postfix_refuses_the_sender_at_rcpt(self):
        self.smtp.refuse_recipient = lambda _: SENDER_REFUSED if self.is_on() else None

    def cpanel_discards_past_its_hourly_limit(self):
        def discard(raw):
            if not self.is_on():
                return raw
            to = re.search(rb"(?m)^To: (\S+)", raw)[1].decode()
            self.returned.append(bounce(Letter(to, raw), "exim", CPANEL_LIMIT))
            return None

        self._rewrites.append(discard)

    def cpanel_counts_failed_logins(self):
        def answer(command, folder):
            if not command.startswith("LOGIN") or not self.is_on():
                return None
            self.failed_logins += 1
            return "NO [AUTHENTICATIONFAILED] Authentication failed."

        self.proxy.answers.append(answer)

    def the_final_dot_is_answered_late(self, seconds=0.35):
        async def dawdle(letter):
            await asyncio.sleep(seconds if letter.to == CHAIR and self.is_on() else 0)

        self.smtp.before_answer = dawdle

    def servers_warn_of_delays_in_plain_words(self):
        def warn(raw):
            if self.is_on():
                to = re.search(rb"(?m)^To: (\S+)", raw)[1].decode()
                self.returned.append(bounce(Letter(to, raw), "worded", "Timed out", delayed=True))
            return raw

        self._rewrites.append(warn)

    def deliver_extra(self, subject, at):
        for make in self.extra:
            message, folder, flags = make(subject)
            self.account.client.append(folder, bytes(message), flags, at)

    def deliver_bounces(self, at=None):
        while self.returned:
            self.account.deliver(self.returned.pop(0), at)


MISBEHAVIOURS = [
    name for name in vars(Provider) if name[0] != "_" and not name.startswith("deliver")
]

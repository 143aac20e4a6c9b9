"""Made-up bounces, in the shapes in which mail servers write them."""

from email.utils import make_msgid

_DSN = """\
Content-Type: multipart/report; report-type=delivery-status; boundary="b"

--b
Content-Type: text/plain

A report on your letter.
--b
Content-Type: message/delivery-status

Reporting-MTA: dns; mx.example.org

Final-Recipient: rfc822; {to}
Action: {action}
Status: {status}
Diagnostic-Code: smtp; {reason}

--b
Content-Type: message/rfc822

{letter}
--b--
"""
_EXIM = """\
X-Failed-Recipients: {to}

This is a permanent error. The following address(es) failed:

  {to}
    {reason}

------ This is a copy of the message, including all the headers. ------

{letter}
"""
_EXIM_WARNING = """
A message that you sent has not yet been delivered to one or more of its recipients:

  {to}
    {reason}

No action is required on your part. Delivery attempts will continue for some time.
"""
_QMAIL = """
I was not able to deliver your message, and have given up.

<{to}>:
Remote host said: {reason}

--- Below this line is a copy of the message.

{letter}
"""
_BARE = """
Your letter to {to} could not be delivered.
{reason}
"""
_HTML = """\
Content-Type: text/html; charset=utf-8

<html><body><h1>Sorry</h1><p>We could not deliver your mail to <b>{to}</b>.</p>
<p>{reason}</p><pre>Original message headers:
{letter}</pre></body></html>
"""
_WORDED_WARNING = """
This is only a warning: delivery to {to} is delayed.
{reason}

----- Original message -----
{letter}
"""
_QUEUED = """
What you wrote to {to} remains in our queue.
"""
DAEMON = "MAILER-DAEMON@example.org"
FAILURES = {
    "report": (DAEMON, "Undelivered Mail Returned to Sender", _DSN),
    "exim": (f"Mail Delivery System <{DAEMON}>", "Mail delivery failed", _EXIM),
    "qmail": (DAEMON, "failure notice", _QMAIL),
    "no copy": ("postmaster@example.org", "Returned mail", _BARE),
    "no daemon": ("no-reply@example.org", "Undeliverable: your letter", _BARE),
    "dotted": ("mail.delivery.system@example.org", "Delivery status notification", _BARE),
    "named": ("Mail Delivery Subsystem <mta@example.org>", "Your letter", _BARE),
    "html": ("MicrosoftExchange329e71ec@example.org", "Undeliverable: your letter", _HTML),
}
WARNINGS = {
    "report": (DAEMON, "Delayed Mail (still being retried)", _DSN),
    "exim": (DAEMON, "Warning: message delayed 24 hours", _EXIM_WARNING),
    "queued": (DAEMON, "Could not send your mail for 4 hours", _QUEUED),
    "warned": (DAEMON, "Warning: could not send your mail for 4 hours", _BARE),
    "worded": (DAEMON, "Delivery Status Notification", _WORDED_WARNING),
}


def bounce(letter, shape="report", reason="550 5.1.1 No such user here", delayed=False):
    sender, subject, text = (WARNINGS if delayed else FAILURES)[shape]
    copy = letter.raw.decode().replace("\r\n", "\n")
    if shape == "html":
        copy = copy.partition("\n\n")[0].replace("<", "&lt;").replace(">", "&gt;")
    action, status = ("delayed", "4.4.1") if delayed else ("failed", "5.0.0")
    body = text.format(to=letter.to, reason=reason, letter=copy, action=action, status=status)
    head = f"From: {sender}\nSubject: {subject}\nMessage-ID: {make_msgid(domain='example.org')}\n"
    return (head + body).replace("\n", "\r\n").encode()

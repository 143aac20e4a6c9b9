"""Made-up logs, mails and contest files."""

from email.message import EmailMessage
from email.utils import make_msgid
from functools import cache
from pathlib import Path

from robot.formats.tables.workbook import read_named_sheets
from robot.mail.unpack import open_file
from robot.review import check as checking
from robot.review.identify import identify
from robot.rules.loader import find_contest, load_contest, shipped_contests
from robot.scoring.adjudicate import adjudicate

MAILBOX, CHAIR, DEPUTY = "logs@example.org", "chair@example.org", "deputy@example.org"
QSOS = (
    "1701 599 001 DL2BBB 599 004",
    "1712 599 002 OK3CCC 599 M07",
    "1735 599 003 DL2BBB 599 011",
)
OTHER_CONTESTS = Path(__file__).parents[1] / "contests"
COUNTRIES = OTHER_CONTESTS / "made-up-countries.dat"

contest = cache(load_contest)


def cabrillo(call="DL1AAA", category="NM", qsos=QSOS, day="2013-03-15", extra="", name="Ana"):
    """Each QSO is "TIME SENT CALL RECEIVED", with "KHZ MODE" in front if not 3520 CW.

    The first QSO is in line 5.
    """
    lines = ["START-OF-LOG: 3.0", f"CALLSIGN: {call}", f"CATEGORY: {category}", f"NAME: {name}"]
    for qso in qsos:
        words = qso.split()
        channel, words = (words[:2], words[2:]) if words[1].isalpha() else (["3520", "CW"], words)
        lines.append(" ".join(["QSO:", *channel, day, words[0], call, *words[1:]]))
    return "\n".join([*lines, *filter(None, [extra]), "END-OF-LOG:", ""])


def edi(*records, call="YU1AAA", locator="KN04LP", section="B", band="144 MHz"):
    """The first record is in line 9."""
    head = ["[REG1TEST;1]", f"PCall={call}", f"PWWLo={locator}", f"PSect={section}"]
    head += [f"PBand={band}", "RName=Ana", "[Remarks]", f"[QSORecords;{len(records)}]"]
    return "\r\n".join([*head, *records, ""])


def mail(sender="dl1aaa@example.org", subject="DL1AAA NM", files=(), body="73", **headers):
    """`files` are texts, bytes or (name, content) pairs."""
    message = EmailMessage()
    message["From"], message["To"], message["Subject"] = sender, MAILBOX, subject
    message["Message-ID"] = make_msgid(domain="example.org")
    for name, value in headers.items():
        del message[name.replace("_", "-")]
        message[name.replace("_", "-")] = value
    message.set_content(body)
    for file in files:
        name, data = file if isinstance(file, tuple) else ("my.log", file)
        data = data.encode() if isinstance(data, str) else data
        message.add_attachment(data, "application", "octet-stream", filename=name)
    return message


def variant(folder, base, *changes, name=None):
    """A shipped contest with some text replaced."""
    text = find_contest(base).read_text()
    for old, new in changes:
        assert old in text, old
        text = text.replace(old, new, 1)
    path = folder / f"{name or base}.toml"
    path.write_text(text)
    return path


def results_of(rules, *logs):
    reader = rules.reader()
    return adjudicate(rules, [identify(rules, reader.read(x.encode())[0]).entry for x in logs])


def verdicts(results, call):
    entry = next(entry for entry in results.entries if entry.station == call)
    return [line.verdict for line in sorted(entry.lines, key=lambda line: line.qso.line)]


def check(name, data, rules=None, subject=None):
    return checking.check(open_file(name, data), rules, subject)


def read_sheets(data, *bounds, **named_bounds):
    """A workbook's cells, without the names of its sheets."""
    return [sheet for _, sheet in read_named_sheets(data, *bounds, **named_bounds)]


def contests_of_one_file():
    """The shipped ones in which a station's QSOs all go into one file."""
    rules = {name: contest(name).rules for name in shipped_contests()}
    return [name for name, own in rules.items() if own.format != "edi" or len(own.bands) == 1]

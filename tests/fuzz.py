"""Fuzzes one of our readers, guided by coverage: `python -m tests.fuzz READER SECONDS`.

It needs atheris. A fault is anything but logs or `NotALog`, a log that cannot be reviewed or
pickled, or an input that takes too long. Each is printed once, and its input is kept. With a
file in place of SECONDS, that input is read again.
"""

import os
import pickle
import sys
import tempfile
import time
import traceback
import zipfile
from io import BytesIO
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["robot.formats", "robot.terms", "striprtf"]):
    import striprtf.striprtf  # noqa: F401

    from robot.formats.conversion import far_qsos
    from robot.formats.files.contents import File
    from robot.formats.log.model import NotALog
    from robot.formats.reader import Reader
    from robot.formats.tables import workbook  # noqa: F401

from robot.review.answer import review
from robot.review.find import Found
from robot.review.subject import read_subject
from robot.rules import loader
from tests.harness import writers
from tests.harness.logs import COUNTRIES, cabrillo, contest, edi

SLOW_SECONDS = 2
# Each with a day of it, and an exchange after the report and the serial.
CONTESTS = {
    "scwc-2013-1": ("2013-03-15", "1701", ""),
    "beogradski-pobednik-2018": ("2018-10-26", "1701", "KG"),
    "smederevo-75-2025": ("2025-09-21", "0801", "KN05LV"),
    "cq-ww-cw-2024": ("2024-11-23", "1200", ""),
    None: ("2020-01-01", "0000", "KG"),
}
HEADINGS = ["Date", "UTC", "kHz", "Mode", "Call", "RST sent", "Nr sent", "RST rcvd", "Nr rcvd"]
WORDS = r"""
    <EOR> <EOH> <CALL:6> <QSO_DATE:8> <TIME_OFF:4> <BAND:3> <SUBMODE:3> <STX_STRING:3> <MY_NAME:3>
    <OPERATOR:6> <CONTEST_ID:3> <CQZ:2> <STATE:2> <TX_PWR:3> <MY_GRIDSQUARE:6> <RECORD> </RECORD>
    Sent Received Locator Band Znak Datum Vreme Predato Primljeno Category Power PM 0.709 41348
    \par \u \uc \bin \pict \ansicpg \fcharset \fonttbl \field \fldinst HYPERLINK \cell \row
    <w:tc> <w:tr> <w:br/> <w:del> <text:tab/> &#10; encoding= QSO: X-QSO: START-OF-LOG: CALLSIGN:
    [REG1TEST;1] [Remarks] [END] PExch= CToSc= SPowe= RAdr1= RHBBS= PClub= ERROR GHz 1e999
    99999999999999999999 ² ٣ Ø ß İ Đ Ж ﬁ ½ /P /MM N0CALL
"""


def as_it_is(data):
    return data


def as_rows(write):
    """Makes a workbook of lines of cells."""

    def wrap(data):
        lines = data.decode(errors="replace").split("\n")
        return write([line.split(";") for line in lines])

    return wrap


def member(package, name):
    return zipfile.ZipFile(BytesIO(package)).read(name)


def as_member(package, name):
    """Puts the input in place of one member of a package."""
    members = {n: member(package, n) for n in zipfile.ZipFile(BytesIO(package)).namelist()}
    members = {n: xml for n, xml in members.items() if "theme" not in n and "Props" not in n}
    return lambda data: writers.packed(members | {name: data})


def adif_seeds(day, clock, more):
    first = {"CALL": "YU7BBB", "QSO_DATE": day.replace("-", ""), "TIME_ON": clock, "FREQ": "3.52"}
    first |= {"MODE": "CW", "RST_SENT": "599", "RST_RCVD": "599", "STX": "1", "SRX": "4"}
    first |= {"SRX_STRING": more, "STX_STRING": more, "STATION_CALLSIGN": "YU1AAA"}
    second = first | {"FREQ": "", "BAND": "2m", "GRIDSQUARE": "KN05lv", "MY_NAME": "Đorđe"}
    far = first | {"QSO_DATE": "20010203", "EMAIL": "yu7bbb@example.org"}
    own = first | {"SRX": "0", "SRX_STRING": "", "APP_N1MM_EXCHANGE1": f"M24 {more}", "CQZ": "15"}
    own |= {"COMMENT": "001, 004", "MY_CQ_ZONE": "15", "CONTEST_ID": "DX", "OPERATOR": "YU1OP"}
    books = [(first, far, second, far), (own, own | {"STX": "2"}, own | {"STX_STRING": ""})]
    return [(0, write(*book)) for book in books for write in (writers.adi, writers.adx)]


def table_seeds(day, clock, more):
    row = [day, clock, "3520", "CW", "YU7BBB", "599", "001", "599", "004", more, more]
    title = [["Call:", "YU1AAA", "Lokator", "KN04LP"], ["Name: Ana, ana@example.org"]]
    plain = [*title, [*HEADINGS, "Sent", "Received"], row, ["", f"{day} 17:05", *row[2:]]]
    two_rows = [["Vreme", "Znak", "Predato", "", "Primljeno"], ["", "", "RST", "Br", "RST", "Br"]]
    two_rows += [[clock, *row[4:9]]] * 2
    logbook = [HEADINGS, *[row] * 40, *[["3.2.2001", *row[1:]]] * 3, ["", *row[1:]], row]
    tables = [writers.csv(rows, encoding="utf-8") for rows in (plain, two_rows, logbook)]
    seeds = [(form, table) for table in tables for form in (0, 1)]
    lines = "".join(f"{n}. {clock} YU7BBB  599 00{n} {more}  599 M24 {more}\n" for n in (1, 2, 3))
    typed = (
        f'YU1AAA\nLocal time  Call  His RST  Nr sent  Rcvd\n80 m CW\n{lines}" YU7CCC -||- 4 599 7'
    )
    seeds += [(0, lines.encode()), (0, typed.encode())]
    sheet = member(writers.xlsx(plain, inline=True), "xl/worksheets/sheet1.xml")
    repeated = writers.ods(plain, 'table:number-rows-repeated="2"')
    return [*seeds, (2, sheet), (3, member(repeated, "content.xml"))]


def document_seeds(day, clock, more):
    qso = f"{clock} 599 001 {more} YU7BBB 599 004 {more}"
    text = cabrillo("YU1AAA", qsos=[qso, qso], day=day, name="Đorđe", extra="EMAIL: a@example.org")
    link = rb'{\field{\*\fldinst{HYPERLINK "https://example.org"}}{\fldrslt{x}}}\par '
    return [
        (0, writers.rtf(text).replace(b"START", link + b"START")),
        (0, writers.rtf(text).replace(b"Courier", rb"\fcharset238 Courier")),
        (1, member(writers.docx(text), "word/document.xml")),
        (2, member(writers.odt(text), "content.xml")),
    ]


def edi_seeds(day, clock, more):
    record = f"{day[2:].replace('-', '')};{clock};YU7BBB;1;59;001;59;004;{more};KN05LV;140;;;;"
    text = edi(record, record.replace(";1;", ";0;") + "D").replace("[R", "RHBBS=a@example.org\n[R")
    return [(0, x.encode()) for x in (text, text * 2, text.replace(";", ","))]


# For each reader its seeds, and the ways in which an input becomes a file.
READERS = {
    "adif": (adif_seeds, [as_it_is]),
    "table": (
        table_seeds,
        [
            as_it_is,
            as_rows(writers.ods),
            as_member(writers.xlsx([["x"]]), "xl/worksheets/sheet1.xml"),
            as_member(writers.ods([]), "content.xml"),
        ],
    ),
    "document": (
        document_seeds,
        [
            as_it_is,
            as_member(writers.docx(""), "word/document.xml"),
            as_member(writers.odt(""), "content.xml"),
        ],
    ),
    "edi": (edi_seeds, [as_it_is]),
}


def read(name, data):
    """The first byte chooses the contest, and the second the form of the file."""
    which, form = data[:2].ljust(2)
    chosen, forms = list(CONTESTS)[which % len(CONTESTS)], READERS[name][1]
    rules, file = chosen and contest(chosen), forms[form % len(forms)](data[2:])
    try:
        logs = (rules.reader() if rules else Reader()).read(file)
    except NotALog:
        return
    assert logs
    for part, log in enumerate(logs):
        copy = pickle.loads(pickle.dumps(log))
        assert (copy.source, list(copy.qsos)) == (log.source, list(log.qsos))
        review(Found(rules, copy, File("log", file), part), read_subject("YU1AAA", rules))


class Run:
    """Goes on after a fault, until its time is up."""

    def __init__(self, name, seconds, folder):
        self.name, self.folder, self.end = name, folder, time.monotonic() + seconds
        self.executions, self.faults = 0, set()

    def execute(self, data):
        self.executions += 1
        began = time.process_time()
        try:
            read(self.name, data)
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            self.report(f"{type(error).__name__}-{place.name}", traceback.format_exc(), data)
        if (took := time.process_time() - began) > SLOW_SECONDS:
            self.report(f"slow-{self.executions}", f"{len(data)} bytes took {took:.1f} s", data)
        if time.monotonic() > self.end:
            print(f"{self.name}: {self.executions} executions, {len(self.faults)} faults")
            sys.stdout.flush()
            os._exit(bool(self.faults))  # libFuzzer takes any other way out for a crash

    def report(self, fault, details, data):
        if fault not in self.faults:
            self.faults.add(fault)
            (self.folder / fault).write_bytes(data)
            print(f"FAULT {self.folder / fault}\n{details}", flush=True)


def fuzz(name, seconds):
    """The inputs that found new paths stay in the temporary folder, for the next run."""
    folder = Path(tempfile.gettempdir(), "logrobot-fuzz", name)
    corpus, words = folder / "corpus", folder / "words"
    corpus.mkdir(parents=True, exist_ok=True)
    for which, sample in enumerate(CONTESTS.values()):
        for number, (form, seed) in enumerate(READERS[name][0](*sample)):
            (corpus / f"seed-{which}-{number}").write_bytes(bytes([which, form]) + seed)
    escaped = ("".join(f"\\x{byte:02x}" for byte in word.encode()) for word in WORDS.split())
    words.write_text("".join(f'"{word}"\n' for word in escaped))
    options = [f"-dict={words}", f"-artifact_prefix={folder}/", "-timeout=20"]
    options += ["-max_len=8192", "-len_control=0"]  # long inputs from the start
    atheris.Setup([sys.argv[0], *options, str(corpus)], Run(name, seconds, folder).execute)
    atheris.Fuzz()


if __name__ == "__main__":
    if len(sys.argv) != 3 or sys.argv[1] not in READERS:
        sys.exit(f"usage: python -m tests.fuzz {'|'.join(READERS)} SECONDS")
    loader.DEBIANS_COUNTRY_FILE = COUNTRIES
    far_qsos.SPARED = 1  # or no small input would be sifted
    if sys.argv[2].isdigit():
        fuzz(sys.argv[1], int(sys.argv[2]))
    else:
        read(sys.argv[1], Path(sys.argv[2]).read_bytes())

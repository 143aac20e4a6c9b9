"""How long one costly mail delays the receipt of a good log behind it, and the memory meanwhile."""

import threading
import time

from robot.rules.loader import load_contest
from tests.bench.daemon import servers
from tests.bench.memory import memory_with_children
from tests.harness.club import address, write_settings
from tests.harness.hostile import archive_of_documents
from tests.harness.logs import cabrillo, mail
from tests.harness.process import Running, recent_contest
from tests.harness.writers import adi, packed, xlsx


def costly_files(day):
    log = cabrillo("DL0BAD", day=str(day))
    rows = dict(enumerate([line] for line in log.splitlines()))
    qso = {"STATION_CALLSIGN": "DL0BAD", "CALL": "YU1AAA", "QSO_DATE": f"{day:%Y%m%d}"}
    qso |= {"TIME_ON": "1701", "FREQ": "3.52", "MODE": "CW", "RST_SENT": "599", "STX": "1"}
    qso |= {"RST_RCVD": "599", "SRX": "1", "NOTES": "Žarko, " * 40}
    logbook = adi(qso, *[qso | {"QSO_DATE": "20010101"}] * 99_999)
    links = b'{\\field{\\*\\fldinst{HYPERLINK "x' * 3000
    sloppy = (f"17{n % 60:02} 599 {n:03} YU{n}A 5NN 1x1 ?" for n in range(2900))
    return {
        "a spreadsheet with a space in its last cell": xlsx(rows | {1_048_575: {16_383: " "}}),
        "an RTF with broken links": b"{\\rtf1 " + log.encode().replace(b"\n", b"\\par ") + links,
        "an archive of packed documents": archive_of_documents(),
        "an archive of 99 MB of zeros": packed({"log": bytes(99 << 20)}),
        "a logbook of 100,000 QSOs, zipped": packed({"all.adi": logbook}),
        "a log of 2,900 faulty lines": cabrillo("DL0BAD", qsos=sloppy, day=str(day)),
    }


def hostile(scratch):
    with servers() as (account, smtp):
        contest = recent_contest(scratch, 2)
        day = load_contest(contest).rules.date
        with Running(write_settings(scratch, account, smtp, [contest])) as robot:
            for number, (name, data) in enumerate(costly_files(day).items()):
                bad, good = f"bad{number}@example.org", f"DL{number}AAA"
                first = bytes(mail(bad, "DL0BAD NM", [data]))
                second = bytes(mail(address(good), f"{good} NM", [cabrillo(good, day=str(day))]))
                began, peak, answers = time.monotonic(), 0, {}
                account.deliver(first)
                account.deliver(second)
                while not {bad, address(good)} <= answers.keys():
                    assert time.monotonic() < began + 120, robot.log
                    peak = max(peak, memory_with_children(robot.process.pid))
                    answers = {letter.to: letter for letter in smtp.letters[:]}
                    threading.Event().wait(0.01)
                yield (
                    f"{name}, {len(data) // 1000} kB: the next receipt after "
                    f"{answers[address(good)].at - began:.1f} s (reach: 30 s); itself "
                    f"{answers[bad].kind} after {answers[bad].at - began:.1f} s; "
                    f"{peak:.0f} MiB (reach: 512)"
                )

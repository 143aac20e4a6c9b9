"""Reading a whole logbook of 100,000 QSOs, 300 of them the contest's, in a process of its own."""

import subprocess
import sys
from datetime import date, timedelta

from tests.harness.writers import adi, adx, csv, ods, xlsx

DAY, QSOS, OF_THE_CONTEST = date(2013, 3, 15), 100_000, 300
HEAD = ["Date", "UTC", "kHz", "Mode", "Call", "RST sent", "Nr sent", "RST rcvd", "Nr rcvd"]
# The peak is taken from /proc, since getrusage would count that of the process which started it.
READ = """import pathlib, re, sys, time
from robot.rules.loader import load_contest
reader, data = load_contest("scwc-2013-1").reader(), pathlib.Path(sys.argv[1]).read_bytes()
began = time.perf_counter()
(log,) = reader.read(data)
took, status = time.perf_counter() - began, pathlib.Path("/proc/self/status").read_text()
print(log.read, took, int(re.search(r"VmHWM:\\s*(\\d+)", status)[1]) / 1024)"""


def qsos():
    """The day, time, call and number of each."""
    for n in range(QSOS):
        day = DAY if n < OF_THE_CONTEST else DAY - timedelta(days=5 + n // 30)
        yield day, f"17{n % 60:02}", f"DL{n % 10}{chr(65 + n % 26)}{chr(65 + n // 26 % 26)}", n + 1


def record(day, time, call, number):
    fields = {"CALL": call, "QSO_DATE": f"{day:%Y%m%d}", "TIME_ON": time, "FREQ": "3.520"}
    fields |= {"MODE": "CW", "RST_SENT": "599", "RST_RCVD": "599", "STX": number, "SRX": "4"}
    return fields | {"STATION_CALLSIGN": "DL1AAA", "NAME": "Đorđe", "COMMENT": "Thanks. " * 30}


def files():
    records = [record(*qso) for qso in qsos()]
    yield "ADI in UTF-8", adi(*records)
    yield "ADI in a code page", adi(*records).decode().encode("cp1250")
    yield "ADX", adx(*records)
    rows = [HEAD, *([str(d), t, 3520, "CW", call, 599, n, 599, 4] for d, t, call, n in qsos())]
    for name, write in {"CSV": csv, "XLSX": xlsx, "ODS": ods}.items():
        yield name, write(rows)


def logbooks(scratch):
    for name, data in files():
        (scratch / "logbook").write_bytes(data)
        said = subprocess.check_output([sys.executable, "-c", READ, scratch / "logbook"])
        read, seconds, memory = map(float, said.split())
        assert read == OF_THE_CONTEST
        yield f"{name}, {len(data) / 1e6:.0f} MB: {seconds:.1f} s, {memory:.0f} MiB"

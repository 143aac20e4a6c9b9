"""A whole logbook, of which a few QSOs are the contest's."""

import random
import tracemalloc
from datetime import date, timedelta

import pytest

from robot.formats import limits
from robot.formats.conversion import far_qsos
from robot.formats.files import decode
from robot.formats.log.model import NotALog
from robot.formats.reader import Reader
from tests.harness.logs import cabrillo, contest
from tests.harness.writers import adi, adx, csv, ods, xlsx

DAY = date(2013, 3, 15)
HEAD = ["Date", "UTC", "kHz", "Mode", "Call", "RST sent", "Nr sent", "RST rcvd", "Nr rcvd"]


def read(data, name="scwc-2013-1"):
    (log,) = contest(name).reader().read(data)
    return log


def days(before=60, after=60):
    """Twenty QSOs of the contest's day, among others that go on for years."""
    offsets = [*range(-before, 0), *[0] * 20, *range(1, after + 1)]
    return [DAY + timedelta(days=offset) for offset in offsets]


def record(day, number=1):
    fields = {"CALL": "DL2BBB", "QSO_DATE": f"{day:%Y%m%d}", "TIME_ON": f"17{number % 60:02}"}
    fields |= {"FREQ": "3.520", "MODE": "CW", "RST_SENT": "599", "RST_RCVD": "599", "STX": number}
    return fields | {"SRX": "4", "STATION_CALLSIGN": "DL1AAA", "MY_NAME": "Đorđe Šešić"}


def records():
    return [record(day, number) for number, day in enumerate(days(), 1)]


def rows(seed=0):
    """Some leave the date, the frequency or the mode to the row above, and some are no QSOs."""
    rng, table, above = random.Random(seed), [["Call", "DL1AAA"], HEAD], None
    for number, day in enumerate(sorted(days() * 2), 1):
        typed = rng.choice(["", "-"]) if day == above else f"{day:%d.%m.%Y}"
        channel = [rng.choice(["", "", "", 3500 + number % 60]), rng.choice(["", "CW"])]
        table.append([typed, f"17:{number % 60:02}", *channel, "DL2BBB", 599, number, 599, 4])
        table += rng.choice([[], [], [], [HEAD], [["1.1.2001", "Total"]], [[]]])
        above = day
    return table


FILES = {
    "ADI": lambda: adi(*records()),
    "ADI in a code page": lambda: adi(*records()).decode().replace("\n", "\r\n").encode("cp1250"),
    "ADI in UTF-16": lambda: adi(*records()).decode().encode("utf-16"),
    "ADI in one line": lambda: adi(*records()).replace(b"\n", b"").lower(),
    "ADI that lost some ends": lambda: adi(*records()).replace(b"<EOR>\n", b"", 62),
    "ADX": lambda: adx(*records()),
    **{f"CSV {seed}": lambda seed=seed: csv(rows(seed)) for seed in range(5)},
    "XLSX": lambda: xlsx(rows(), rows(1)),
    "ODS": lambda: ods(rows()),
}


@pytest.mark.parametrize("name", FILES)
def test_passing_over_far_qsos_changes_nothing(name, monkeypatch):
    data = FILES[name]()
    wanted = read(data)
    monkeypatch.setattr(far_qsos, "SPARED", 3)
    assert read(data) == wanted
    assert wanted.read >= 20
    assert wanted.conversion.left_out >= 120


@pytest.mark.parametrize("name", ["ADI", "ADX", "CSV 0", "ODS"])
def test_a_logbook_with_nothing_of_the_contest_is_counted(name, monkeypatch):
    log = read(FILES[name]())
    monkeypatch.setattr(far_qsos, "SPARED", 3)
    with pytest.raises(NotALog, match="no_contest_qsos") as refusal:
        read(FILES[name](), "smederevo-75-2025")
    assert refusal.value.problem.args == {"count": len(log.qsos) + log.conversion.left_out}


@pytest.mark.parametrize("encoding", ["utf-8", "cp1250", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r\r\n", "\r", " "])
def test_a_text_is_the_same_in_pieces(encoding, end, monkeypatch):
    data = f"NAME: Đorđe Šešić{end}".encode(encoding) * 200
    for size in range(400, 440):
        monkeypatch.setattr(decode, "_PIECE", size)
        assert "".join(decode.decode_in_pieces(data)) == decode.decode(data)


def test_of_a_very_long_cell_only_the_start_is_searched_for_a_date():
    assert read(csv([*rows(), ["", "1." * 20_000, 3520, "CW", "DL2BBB"]])).read == 40


def test_a_hundred_thousand_qsos_are_read_in_little_memory():
    more = {"COMMENT": "Thanks for the contact. " * 12}
    years = adi(*(record(DAY - timedelta(days=n)) | more for n in range(5, 1005)), head="")
    data = (years * 100 + adi(record(DAY), head="")).decode().encode("cp1250")
    tracemalloc.start()
    log = read(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (log.read, log.name, log.conversion.left_out) == (1, "Đorđe Šešić", 100_000)
    assert peak < len(data) / 2


def test_only_a_logbook_may_be_larger_than_a_log(monkeypatch):
    monkeypatch.setattr(limits, "LOG_BYTES", 5000)
    assert read(csv(rows())).read == 40
    long_log = cabrillo(qsos=["1701 599 001 DL2BBB 599 004"] * 100)
    pasted = xlsx([[line] for line in long_log.splitlines()])
    for data in (long_log.encode(), pasted, adi(*[record(DAY)] * 100)):
        with pytest.raises(NotALog, match="file_too_big"):
            read(data)
    monkeypatch.setattr(limits, "FILE_BYTES", 5000)
    with pytest.raises(NotALog, match="file_too_big"):
        read(csv(rows()))


@pytest.mark.parametrize("name", ["ADI", "ADX", "CSV 0"])
def test_without_a_contest_a_logbook_has_too_many_lines(name, monkeypatch):
    monkeypatch.setattr(limits, "QSO_LINES", 100)
    with pytest.raises(NotALog, match="too_many_lines"):
        Reader().read(FILES[name]())

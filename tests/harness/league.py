"""A league of two rounds and a VHF contest of three bands, with a made-up field for each."""

from datetime import UTC, date, datetime, time

from tests.harness.logs import cabrillo, edi
from tests.harness.writers import adi

ROUNDS = {1: date(2024, 3, 1), 2: date(2024, 3, 8)}
VHF_DAY = date(2024, 3, 2)
CALLS = ("DL1AAA", "OK2BBB", "HA3CCC", "SP4DDD")
LOCATORS = dict(zip(CALLS, ("JN95AA", "JN96BB", "JN97CC", "KN05DD"), strict=True))
BANDS = {"2m": "144 MHz", "70cm": "432 MHz", "23cm": "1,3 GHz"}
CATEGORIES = {"A": "2m", "B": "2m", "C": "70cm", "D": "70cm", "E": "23cm"}
SECTIONS = {"2m": "B", "70cm": "D", "23cm": "E"}
_CALENDAR = """
[calendar]
timezone = "UTC"
deadline = "contest + {days} days"
unofficial = "deadline + 4 days"
appeal_days = 2
official = "after appeals"
"""
_ROUND = """
name = "League round {number}"
date = {day}
bands = ["80m"]
periods = [{{ start = "{start}", end = "17:59", modes = ["CW"] }}]
exchange = [{{ name = "report", type = "report" }}, {{ name = "serial", type = "serial" }}]
categories = [{categories}]
points = [{{ points = 1 }}]
tables = [{{ season = "League 2024", add_up = "station"{diplomas} }}]
"""
_VHF = """
name = "Spring VHF"
date = {day}
format = "edi"
bands = ["2m", "70cm", "23cm"]
periods = [{{ start = "14:00", end = "19:59", modes = ["CW"] }}]
exchange = [
    {{ name = "report", type = "report" }},
    {{ name = "serial", type = "serial" }},
    {{ name = "locator", type = "locator" }},
]
categories = [{categories}]
points = [{{ per_km = 1 }}]
scoring = {{ once_per = ["band"] }}
"""


def write_round(folder, number, days=3, start="17:00", codes="AB", tail=""):
    keys = {"number": number, "day": ROUNDS[number], "start": start}
    keys["categories"] = ", ".join(f'{{ code = "{code}" }}' for code in codes)
    keys["diplomas"] = ", diplomas_to_place = 3" if number == 2 else ""
    return _write(folder / f"round{number}.toml", _ROUND.format(**keys), days, tail)


def write_vhf(folder, days=10, codes="ABCDE", separate=True, tail="", more=()):
    """`more` gives the bands of further codes. Unless `separate`, a station has one entry."""
    bands = CATEGORIES | dict(more)
    own = (f'{{ code = "{c}", bands = ["{bands[c]}"], separate_log = true }}' for c in codes)
    categories = ", ".join(own) if separate else '{ code = "ALL" }'
    return _write(folder / "vhf.toml", _VHF.format(day=VHF_DAY, categories=categories), days, tail)


def _write(path, text, days, tail):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text + _CALENDAR.format(days=days) + tail)
    return path


def night(day):
    return datetime.combine(day, time(22), UTC)


def qsos_of(call, sitting):
    """Minute, sent serial, partner and received serial. Each sitting has other ones."""
    me = CALLS.index(call)
    qsos = [
        (4 * min(me, n) + max(me, n) + sitting, 10 * sitting + n, other, 10 * sitting + me)
        for n, other in enumerate(CALLS)
        if other != call
    ]
    return qsos + [
        (25 + 5 * sitting + n, 100 + 10 * sitting + n, f"F{sitting}X{'ABCDEF'[n]}", 50 + me)
        for n in range(6 - me)
    ]


def round_log(call, number, own_call=None, without=(), late_by=0):
    lines = [
        f"17{minute + late_by:02} 599 {sent:03} {other} 599 {received:03}"
        for minute, sent, other, received in qsos_of(call, number)
        if other not in without
    ]
    return cabrillo(own_call or call, "A", lines, str(ROUNDS[number]))


def band_log(call, band, says=None, own_call=None, without=(), late_by=0, section=None):
    """`says` is the band in its header."""
    sitting, says = 3 + list(BANDS).index(band), says or band
    records = [
        f"{VHF_DAY:%y%m%d};{12 + sitting}{minute + late_by:02};{other};2;599;{sent:03};599;"
        f"{received:03};;{LOCATORS.get(other, 'KN06AA')};0;;;;"
        for minute, sent, other, received in qsos_of(call, sitting)
        if other not in without
    ]
    header = {"call": own_call or call, "locator": LOCATORS[call], "band": BANDS[says]}
    return f"{says}.edi", edi(*records, section=section or SECTIONS[says], **header)


def logbook(call, rounds=(), bands=(), more=()):
    """`more` are further records of the first round's day, as (time, call)."""
    sittings = [(ROUNDS[number], 17, "80m", number) for number in rounds]
    sittings += [(VHF_DAY, 15 + n, band, 3 + n) for n, band in enumerate(BANDS) if band in bands]
    rows = [(ROUNDS[1], when, "80m", 900, other, 900) for when, other in more]
    rows += [
        (day, f"{hour}{minute:02}", band, *rest)
        for day, hour, band, sitting in sittings
        for minute, *rest in qsos_of(call, sitting)
    ]
    rows.append((date(2024, 1, 5), "0900", "20m", 1, "W1XYZ", 1))
    records = (
        {"STATION_CALLSIGN": call, "CALL": other, "QSO_DATE": f"{day:%Y%m%d}", "TIME_ON": when}
        | {"BAND": band, "MODE": "CW", "RST_SENT": 599, "RST_RCVD": 599, "STX": sent, "SRX": got}
        | {"MY_GRIDSQUARE": LOCATORS[call], "GRIDSQUARE": LOCATORS.get(other, "KN06AA")}
        for day, when, band, sent, other, got in rows
    )
    return "book.adi", adi(*records)


def entries_of(club, contest):
    """For each call and category, its number of QSOs."""
    entries = club.robot.ledger.dossier(club.robot.ledger.edition(contest).contest).roster.entries
    return {(s.version.call, s.listed_category): s.qsos for s in entries.values()}

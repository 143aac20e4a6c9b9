import pytest

from robot.terms.dates import moment
from tests.harness.logs import contest, edi

RECORD = "250921;0726;YU7BBB;1;59;001;59;011;;KN05LV;140;;;;"


def read(text):
    return contest("smederevo-75-2025").reader().read(text.encode())[0]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("[REG1TEST;1]", "[REGITEST;1]"),
        ("[REG1TEST;1]", "My log [REG1TEST;1]"),
        ("PCall=YU1AAA", "pcall = yu1aaa"),
        ("KN04LP", "kn04lp"),
        ("144 MHz", "145 MHz"),
        ("144 MHz", "144"),
        ("144 MHz", "2m"),
        ("QSORecords;1", "QSORecords;0"),
        ("250921", "20250921"),
        ("0726", "07:26 "),
        ("140;;;;", "140;;;"),
        ("140;;;;", "140;;;;;"),
        ("011", "011/"),
        ("011", "011/B"),
        ("59;001;59;011", "59001;;59011;"),
        ("011;;KN05LV", "011 KN05LV;;"),
        (";KN05LV", ";\r\nKN05LV"),
        (
            "140;;;;",
            "140;;;;\r\n250921;0730;ERROR;;;;;;;;;;;;\r\n ;;;;;;;;;;;;;;\r\n[END; a logger]",
        ),
    ],
)
def test_oddities_read_as_the_clean_log(old, new):
    log = read(edi(RECORD).replace(old, new))
    (qso,) = log.qsos
    assert (log.call, log.category, log.problems) == ("YU1AAA", "B", [])
    assert (qso.line, f"{moment(qso.minute):%F %R}", qso.band, qso.mode) == (
        9,
        "2025-09-21 07:26",
        "2m",
        "SSB",
    )
    assert (qso.sent, qso.call, qso.received) == (
        ("59", "1", "KN04LP"),
        "YU7BBB",
        ("59", "11", "KN05LV"),
    )


def test_modes_dupes_and_aurora():
    records = [RECORD.replace(";1;", f";{mode};") for mode in ("", 2, 3, 4, 6)]
    log = read(edi(*records, RECORD.replace("59;011", "53A;011") + "D"))
    assert [qso.mode for qso in log.qsos] == ["ANY", "CW", "CROSS", "CROSS", "FM", "SSB"]
    assert (log.qsos[-1].mark, log.qsos[-1].received[0]) == ("dupe", "53A")


def test_problems():
    text = edi(RECORD.replace("KN05LV", ""), RECORD).replace(";2]", ";9]").replace("144 MHz", "")
    found = [(problem.code, problem.line) for problem in read(text).problems]
    assert found == [("band_unknown", None), ("missing_field", 9), ("cut_short", None)]

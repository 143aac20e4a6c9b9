"""A folder is corrected as a mailbox is."""

import pytest

from robot.api import RobotError, score_folder
from robot.cli import main
from robot.ledger.for_scoring import ReadLogs
from robot.scoring.adjudicate import adjudicate
from tests.harness.logs import cabrillo

CONTEST, DAY = "beogradski-pobednik-2018", "2018-10-26"
PARTNERS = [f"YU7BB{letter}" for letter in "ABCD"]
# Its clock is ten minutes fast, and it has NI where everybody copied NS.
LOGS = {"YU1AAA": [f"171{n} 599 00{n} NI {c} 599 001 KG" for n, c in enumerate(PARTNERS, 1)]}
LOGS |= {c: [f"170{n} 599 001 KG YU1AAA 599 00{n} NS"] for n, c in enumerate(PARTNERS, 1)}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "logs").mkdir()
    for call, qsos in LOGS.items():
        (tmp_path / "logs" / f"{call}.log").write_text(cabrillo(call, "LP CW", qsos, DAY))
    return tmp_path / "logs"


def scored(folder, *commands, encoding="utf-8"):
    (folder / "commands.txt").write_text("\r\n".join(commands), encoding)
    rows = score_folder(CONTEST, folder, folder / "commands.txt")
    return {
        row["call"]: (row["category"], row["status"], row["place"], row["score"]) for row in rows
    }


@pytest.mark.parametrize(
    "commands",
    [
        ["shift YU1AAA -10"],
        ["shift YU1AAA 5", "shift YU1AAA -10", "sent YU1AAA code NS"],
        ["pomeri YU1AAA -10", "oprosti YU1AAA", "poništi YU7BBA 5"],
        ["shift YU1AAA -10", "sent YU1AAA code NS 6", "credit YU7BBD 5"],
        ["category YU1AAA HP CW", "checklog YU7BBA", "unrank YU7BBB"],
        ["withdraw YU1AAA", "disqualify YU7BBC because of splatter"],
    ],
)
def test_the_same_commands_give_the_same_results(open_club, folder, commands):
    club = open_club(CONTEST)
    for call, qsos in LOGS.items():
        club.enter(call, "LP CW", qsos=qsos, day=DAY)
    for command in commands:
        club.decide(command)
    rows = adjudicate(club.contest, ReadLogs(club.robot.store).entries(club.dossier)).rows
    by_mail = {row.call: (row.category, row.status, row.place, row.score) for row in rows}
    assert scored(folder, "# Decided on Monday", *commands, encoding="utf-16") == by_mail
    assert by_mail != scored(folder)


def test_the_findings_give_the_commands_that_settle_them(folder, tmp_path):
    def run(*more):
        assert (
            main(
                [
                    "score",
                    CONTEST,
                    str(folder),
                    "--out",
                    str(tmp_path / "out"),
                    "--language=en",
                    *more,
                ]
            )
            == 0
        )
        return (tmp_path / "out/findings.txt").read_text().splitlines()

    commands = [line.partition("To correct it: ")[2] for line in run("--no-site")]
    assert commands == ["shift YU1AAA -10", "sent YU1AAA code NS"]
    (tmp_path / "commands.txt").write_text("\n".join(f"{c} because we saw it" for c in commands))
    assert run("--no-site", "--commands", str(tmp_path / "commands.txt")) == []
    report = (tmp_path / "out/reports/YU1AAA.txt").read_text("utf-8")
    assert "moved by -10 min" in report and "we saw it" in report and "Every QSO scored" in report


def test_every_wrong_line_is_named_and_nothing_is_scored(folder):
    wrong = [
        "void YU1AAA 99",
        "hold",
        "shift YU1AAB 5",
        "unrank YU1AAA YU7BBA",
        "disqualify YU7BBA",
    ]
    with pytest.raises(RobotError) as error:
        scored(folder, "unrank YU7BBB", *wrong)
    first, *lines = str(error.value).splitlines()
    assert "commands.txt" in first and [line[0] for line in lines] == list("23456")
    assert (
        "lines 5 to 8" in lines[0] and "must begin with" in lines[1] and "mean YU1AAA" in lines[2]
    )


def test_a_log_that_would_be_refused_is_not_ranked_until_it_is_mended_or_admitted(folder):
    (folder / "YU1AAA.log").write_text(cabrillo("YU1AAA", "LP CW", LOGS["YU1AAA"], "2018-10-25"))
    assert scored(folder)["YU1AAA"] == ("LP CW", "unranked", None, 0)
    assert scored(folder, "admit YU1AAA")["YU1AAA"] == ("LP CW", "ranked", 5, 0)
    assert scored(folder, "shift YU1AAA +1430")["YU1AAA"] == ("LP CW", "ranked", 1, 12)


def test_no_correction_of_a_whole_log_costs_the_partner_of_a_station_that_moved(folder, tmp_path):
    moved = [*LOGS["YU1AAA"], "1729 599 005 BO YU7CCC 599 001 KG"]
    (folder / "YU1AAA.log").write_text(cabrillo("YU1AAA", "LP CW", moved, DAY))
    last = ["1719 599 001 KG YU1AAA 599 005 BO"]
    (folder / "YU7CCC.log").write_text(cabrillo("YU7CCC", "LP CW", last, DAY))
    main(["score", CONTEST, str(folder), "--out", str(tmp_path / "out"), "--no-site"])
    assert "To correct it: forgive YU1AAA" in (tmp_path / "out/findings.txt").read_text()
    for remedy in ("forgive YU1AAA", "sent YU1AAA code NS"):
        rows = scored(folder, "shift YU1AAA -10", remedy)
        assert {rows[call][3] for call in (*PARTNERS, "YU7CCC")} == {3}

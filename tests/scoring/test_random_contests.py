"""Whatever the rules and the slips in the logs, what is published adds up."""

import csv
from collections import Counter

import pytest

from robot.cli import main
from tests.harness.contests import write_random_contest


def rows(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("seed", range(25))
def test_each_line_has_one_verdict_and_the_lines_make_the_table(tmp_path, seed):
    contest, logs = write_random_contest(tmp_path, seed)
    assert main(["score", str(contest), str(logs), "--out", str(tmp_path / "out")]) == 0
    lines, points = Counter(), Counter()
    for row in rows(tmp_path / "out/qsos.csv"):
        call = row["file"].removesuffix(".log")
        lines[call] += 1
        points[call] += int(row["points"])
        assert row["detail"] or row["verdict"] in ("ok", "no_log")
    results = rows(tmp_path / "out/results.csv")
    assert len(results) == len(list(logs.iterdir()))
    for row in results:
        written = (logs / f"{row['call']}.log").read_text().upper().count("QSO:")
        assert (int(row["qsos"]), lines[row["call"]]) == (written, written)
        assert int(row["points"]) == points[row["call"]]

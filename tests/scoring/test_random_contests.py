"""Whatever the rules and the slips in the logs, what is published adds up."""

import csv
import random
from collections import Counter

import pytest

from robot.cli import main
from robot.demo.simulate import files_of, plant_error, simulate
from robot.publish import folder
from robot.rules.loader import load_contest
from tests.harness.contests import write_random_contest
from tests.harness.logs import OTHER_CONTESTS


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


@pytest.mark.parametrize("path", sorted(OTHER_CONTESTS.glob("*.toml")), ids=lambda path: path.stem)
def test_an_untidy_running_of_a_real_contest_adds_up_in_any_order(tmp_path, path):
    contest, rng = load_contest(path), random.Random(3)
    operators = simulate(contest, 10, 0.9, rng)
    for operator in rng.choices(operators, k=15):
        plant_error(operator, rng)
    tables = []
    for out in (tmp_path / "one", tmp_path / "other"):
        (logs := tmp_path / f"logs-{out.name}").mkdir()
        for number, operator in enumerate(rng.sample(operators[1:], 9)):
            rng.shuffle(operator.contacts)
            for name, text in files_of(contest, operator):
                (logs / f"{number}-{name}").write_text(text)
        flags = ["--out", str(out), "--no-site", "--language", "sr-Latn"]
        assert main(["score", str(path), str(logs), *flags]) == 0
        results = rows(out / "results.csv")
        assert sum(int(r["points"]) for r in results) == sum(
            int(q["points"]) for q in rows(out / "qsos.csv")
        )
        tables.append([results, contest.rules.tables and rows(out / "tables.csv")])
    assert tables[0] == tables[1]


def test_two_processes_write_what_one_does(tmp_path, monkeypatch):
    contest, logs = write_random_contest(tmp_path, 4)
    written = []
    for many in (500, 1):  # in this order, Typst has run before the second process starts
        monkeypatch.setattr(folder, "_MANY_LOGS", many)
        monkeypatch.setattr(folder, "_BATCH", 2)
        monkeypatch.setattr(folder, "_QUEUED", 1)
        out = tmp_path / str(many)
        assert main(["score", str(contest), str(logs), "--out", str(out)]) == 0
        written.append({p.relative_to(out): p.read_bytes() for p in out.rglob("*.*")})
    assert written[0] == written[1]

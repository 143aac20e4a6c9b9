"""A large folder is read on two cores, with the same result."""

import os
import subprocess
import sys

from robot.cli.score import score_folder
from tests.bench.generate import WORLD, write_folder
from tests.harness.logs import COUNTRIES

SCORE = """import sys
from robot.cli import score, second_reader as reader
reader._MANY_LOGS, reader._BATCH, entries, read_there = 10, 7, reader.SecondReader.entries, []
def counted(self, path):
    read_there.append(entries(self, path))
    return read_there[-1]
reader.SecondReader.entries = counted
print(score.score_folder(sys.argv[1], sys.argv[2]))
print(sum(map(bool, read_there)))"""


def test_the_second_process_changes_no_result(tmp_path):
    logs = write_folder(tmp_path / "logs", 60, 9000)
    rules = tmp_path / "world.toml"
    rules.write_text(
        WORLD.read_text().replace("bands =", f'country_file = "{COUNTRIES}"\nbands =', 1)
    )
    for path in sorted(logs.iterdir())[::5]:
        path.write_text(path.read_text().replace(" CW ", " cw? ", 1))  # not read in bulk
        path.with_suffix(".txt").write_text("73")
    # In a program of its own, since the tests have threads.
    said = subprocess.check_output([sys.executable, "-c", SCORE, rules, logs], text=True)
    rows, read_there = said.splitlines()
    assert rows == str(score_folder(rules, logs))
    assert int(read_there) > 10 or os.cpu_count() == 1

"""`make same-results BASE=COMMIT`: results.csv and qsos.csv must equal those of that commit.

It is for a change of the scoring that should change no result. Both sides run in this
environment, so the commit's dependencies must be installed.
"""

import json
import os
import subprocess
import sys
import tempfile
from itertools import zip_longest
from pathlib import Path

from tests.bench.generate import WORLD, write_folder
from tests.harness.contests import write_random_contest

ROOT = Path(__file__).parents[1]
RANDOM_CONTESTS = 300
SCORE = """import json, sys
from robot.cli import main
for number, (contest, logs) in enumerate(json.load(sys.stdin)):
    main(["score", contest, logs, "--no-site", "--out", f"{sys.argv[1]}/{number}"])"""


def folders(scratch):
    """Each with its contest file, as the earlier commit has it."""
    base = scratch / "base"
    corpus = Path(os.environ.get("LOGROBOT_CORPUS", ROOT.parent / "shared")).resolve()
    for logs in sorted(corpus.glob("*/*/logs")):
        if (contest := base / "config/contests" / f"{logs.parent.name}.toml").exists():
            yield contest, logs
    if (romanian := corpus / "logs/rro-2024").is_dir():
        yield base / "tests/e2e/romanian-contest.toml", romanian
    for seed in range(RANDOM_CONTESTS):
        yield write_random_contest(scratch / f"random-{seed}", seed)
    yield base / WORLD.relative_to(ROOT), write_folder(scratch / "million", 1550, 10**6)


def score_all(tree, jobs, out):
    process = subprocess.Popen(
        [sys.executable, "-c", SCORE, out],
        cwd=tree,  # which puts that tree's `robot` first on the path
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        text=True,
    )
    process.stdin.write(json.dumps(jobs, default=str))
    process.stdin.close()
    return process


def first_difference(theirs, ours):
    for name in ("results.csv", "qsos.csv"):
        if not ((theirs / name).exists() and (ours / name).exists()):
            return f"{name} was not written"
        with (theirs / name).open() as old, (ours / name).open() as new:
            for was, now in zip_longest(old, new, fillvalue="(no row)"):
                if was != now:
                    return f"{name}\n  was: {was.strip()}\n  now: {now.strip()}"
    return ""


def compare(commit, scratch):
    subprocess.run(["git", "clone", "--quiet", ROOT, scratch / "base"], check=True)
    resolved = subprocess.check_output(["git", "rev-parse", commit], cwd=ROOT, text=True).strip()
    subprocess.run(["git", "checkout", "--quiet", resolved], cwd=scratch / "base", check=True)
    jobs = list(folders(scratch))
    runs = [
        score_all(scratch / "base", jobs, scratch / "was"),
        score_all(ROOT, jobs, scratch / "now"),
    ]
    if any([run.wait() for run in runs]):  # noqa: C419 - both must end
        print("A run crashed, at the first folder for which nothing was written.")
    differing = 0
    for number, (_, logs) in enumerate(jobs):
        if found := first_difference(*(scratch / side / str(number) for side in ("was", "now"))):
            differing += 1
            print(f"{logs}: {found}")
    print(f"{differing} of {len(jobs)} folders differ.")
    return differing


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(bool(compare(sys.argv[1], Path(folder))))

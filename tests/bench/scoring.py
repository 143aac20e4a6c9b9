"""`logrobot score` and the core, each as a whole process.

The floor is a process that only reads and splits the same lines.
"""

import os
import shutil
import statistics
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

from tests.bench.generate import WORLD, write_folder
from tests.bench.memory import memory_with_children

LOGROBOT = Path(sys.executable).with_name("logrobot")
SPLIT = """import os, sys
for name in os.listdir(sys.argv[1]):
    for line in open(os.path.join(sys.argv[1], name), encoding="latin-1"):
        line.split()"""
CORE = "import sys, robot.api; robot.api.score_folder(sys.argv[1], sys.argv[2])"


def measure(*command):
    """Seconds, and the peak in MiB of the memory of all its processes together."""
    began, peak = time.perf_counter(), 0
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    with ThreadPoolExecutor(1) as pool:
        ended = pool.submit(lambda: (process.wait(), time.perf_counter()))
        while wait([ended], 0.1).not_done:
            peak = max(peak, memory_with_children(process.pid))
    status, at = ended.result()
    assert status == 0, command
    return at - began, peak


def against_the_floor(logs, rounds, *commands):
    """The floor's seconds, then seconds and MiB for each command. Medians of rounds in turn."""
    everything = [(sys.executable, "-c", SPLIT, logs), *commands]
    runs = []
    for _ in range(rounds):
        runs.append([measure(*command) for command in everything])
        shutil.rmtree(commands[-1][-1])  # a file system is slower to replace a file than to make it
    floor, *rest = (statistics.median_low(run) for run in zip(*runs, strict=True))
    return floor[0], *rest


def said(what, measured, floor, aim):
    seconds, memory = measured
    return f"{what}: {seconds:.2f} s, {seconds / floor:.1f} times, {memory:.0f} MiB (aim: {aim})"


def small(scratch):
    corpus = Path(os.environ.get("LOGROBOT_CORPUS", "../shared"))
    logs = corpus / "logs/nrau-baltic-2022-cw/logs"
    if not logs.is_dir():
        yield "skipped: set LOGROBOT_CORPUS to the folder of the corpus"
        return
    score = (LOGROBOT, "score", "nrau-baltic-2022-cw", logs, "--out", scratch / "out")
    floor, site = against_the_floor(logs, 15, score)
    yield f"floor: {floor:.3f} s"
    yield said("with reports and site", site, floor, "14 times")


def million(scratch):
    logs = write_folder(scratch / "logs", 1550, 10**6)
    score = (LOGROBOT, "score", WORLD, logs, "--out", scratch / "out")
    floor, core, site = against_the_floor(logs, 5, (sys.executable, "-c", CORE, WORLD, logs), score)
    yield f"floor: {floor:.2f} s"
    yield said("score_folder", core, floor, "5 times")
    yield said("with reports and site", site, floor, "13 times")


def world(scratch):
    logs = write_folder(scratch / "logs", 8500, 5_500_000)
    score = (LOGROBOT, "score", WORLD, logs, "--out", scratch / "out")
    floor, site = against_the_floor(logs, 3, score)
    yield f"floor: {floor:.2f} s"
    yield said("with reports and site", site, floor, "10 times, 1,331 MiB")

"""How much of what was planted the logs together show, and how many good lines that costs."""

import os
import random
from collections import Counter
from pathlib import Path

from robot.review.folder import log_files, read_folder
from robot.rules.loader import load_contest
from robot.scoring.adjudicate import adjudicate
from tests.harness.planted import IN_ORDER, checking, count_over

SEEDS = range(1000, 1100)
E2E = Path(__file__).parents[1] / "e2e"
REAL = (
    ("nrau-baltic-2022-cw", "nrau-baltic-2022-cw/logs"),
    (E2E / "romanian-contest.toml", "rro-2024"),
    (E2E / "napoca-contest.toml", "napoca-2016"),
)


def consensus(scratch):
    count = count_over(SEEDS)
    for kind, planted in sorted(count.planted.items()):
        yield f"{kind}: {count.found[kind]} of {planted}, {count.found[kind] / planted:.1%}"
    found, planted = count.found.total(), count.planted.total()
    yield f"found of all: {found} of {planted}, {found / planted:.1%}"
    found, planted = found - count.found[IN_ORDER], planted - count.planted[IN_ORDER]
    yield f"without serials in order: {found} of {planted}, {found / planted:.1%} (aim: 95%)"
    share = 1000 * count.wrongly_voided / count.good
    yield f"wrongly voided: {count.wrongly_voided} of {count.good}, {share:.2f} in 1,000 (aim: 1)"
    yield f"right clocks taken for wrong: {count.false_clocks}"


def withheld(scratch):
    """Real logs, of which a third is withheld. Those then tell whether each verdict was right."""
    corpus = Path(os.environ.get("LOGROBOT_CORPUS", "../shared")) / "logs"
    if not corpus.is_dir():
        yield "skipped: set LOGROBOT_CORPUS to the folder of the corpus"
        return
    for name, folder in REAL:
        rules, files = load_contest(name), log_files(corpus / folder)
        truth, tally = _lines(rules, corpus / folder, files), Counter()
        for seed in range(10):
            kept = random.Random(seed).sample(files, 2 * len(files) // 3)
            for place, (verdict, is_named) in _lines(rules, corpus / folder, kept).items():
                if verdict == "no_log":
                    tally[truth[place][0], is_named and not truth[place][1]] += 1
        good, voided = tally["ok", False] + tally["ok", True], tally["ok", True]
        found = tally["busted_exchange", True]
        yield f"{folder}: {voided} of {good} good lines, {1000 * voided / good:.2f} in 1,000"
        yield f"{folder}: {found} of {found + tally['busted_exchange', False]} miscopies found"


def _lines(rules, folder, files):
    """By file and line: its verdict, and whether it is contradicted."""
    rules = checking(rules, senders_slips="forgive", min_logs=0)
    checked = adjudicate(rules, read_folder(rules, folder, files)[0]).checked
    q, contradicted = checked.qsos, checked.consensus.contradicted
    places = zip([q.entries[n].file for n in q.entry], q.line.tolist(), strict=True)
    verdicts = enumerate(q.vocabulary.spelt(checked.counted.verdict))
    return {
        place: (v, row in contradicted) for place, (row, v) in zip(places, verdicts, strict=True)
    }

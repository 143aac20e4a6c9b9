"""A seeded contest of any size: 3% of the lines have an error, 15% no partner's log."""

import random
import string
from itertools import accumulate
from pathlib import Path

from robot.rules.loader import load_contest
from robot.terms.dates import moment

WORLD = Path(__file__).parent / "world.toml"
ERRORS, NO_LOG = 0.03, 0.15
PREFIXES = [a + b for a in "DEFGHJKLNOSUVWY" for b in "ABCKLMPU"]
BAND_EDGES = (1810, 3500, 7000, 14000, 21000, 28000)


def generate(logs, lines, contest=WORLD, seed=1):
    """Each log's call and text. Log sizes are skewed, as real ones are."""
    rng, rules = random.Random(seed), load_contest(contest)
    calls = {}
    while len(calls) < 4 * logs:
        suffix = "".join(rng.choices(string.ascii_uppercase, k=rng.choice((2, 3, 3))))
        calls[f"{rng.choice(PREFIXES)}{rng.randrange(10)}{suffix}"] = rng.randint(1, 40)
    calls, zones = list(calls), list(calls.values())
    weights = list(accumulate(min(rng.lognormvariate(0, 1), 20) for _ in range(logs)))
    absent = list(accumulate(rng.lognormvariate(0, 1.5) for _ in range(3 * logs)))
    written, serials = [[] for _ in range(logs)], [0] * len(calls)
    minutes = range(rules.first_minute, rules.last_minute + 30)
    stamps = [f"{moment(minute):%Y-%m-%d %H%M}" for minute in minutes]

    def write(own, other, khz, minute):
        call, serial = calls[other], serials[other]
        if rng.random() < ERRORS:
            kind = rng.randrange(4)
            if kind == 0:
                return
            call = call[:-1] + rng.choice(string.ascii_uppercase) if kind == 1 else call
            serial, minute = serial + (kind == 2), minute + 15 * (kind == 3)
        written[own].append(
            f"QSO: {khz:>5} CW {stamps[minute]} {calls[own]:<10} 599 {serials[own]:04} "
            f"{zones[own]:02} {call:<10} 599 {serial:04} {zones[other]:02}\n"
        )

    contacts = int(lines * (1 + NO_LOG) / 2 / (1 - ERRORS / 4))
    one_sided = NO_LOG / ((1 + NO_LOG) / 2)
    firsts = rng.choices(range(logs), cum_weights=weights, k=contacts)
    seconds = rng.choices(range(logs), cum_weights=weights, k=contacts)
    strangers = rng.choices(range(logs, 4 * logs), cum_weights=absent, k=contacts)
    for number, (a, b, stranger) in enumerate(zip(firsts, seconds, strangers, strict=True)):
        b = stranger if a == b or rng.random() < one_sided else b
        minute = number * (len(stamps) - 29) // contacts
        khz = rng.choice(BAND_EDGES) + rng.randrange(60)
        serials[a] += 1
        serials[b] += 1
        write(a, b, khz, minute)
        if b < logs:
            write(b, a, khz, minute)
    for call, own in zip(calls, written, strict=False):
        head = (
            f"START-OF-LOG: 3.0\nCALLSIGN: {call}\nCATEGORY-POWER: {rng.choice(('HIGH', 'LOW'))}\n"
        )
        yield call, f"{head}NAME: Made Up\n{''.join(own)}END-OF-LOG:\n"


def write_folder(folder, logs, lines):
    folder.mkdir()
    for call, text in generate(logs, lines):
        (folder / f"{call}.log").write_text(text)
    return folder

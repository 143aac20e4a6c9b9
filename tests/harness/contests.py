"""Small random contests, with every key that bears on the scoring, and untidy logs for them."""

import copy
import json
import random

from robot.demo.simulate import log_text, plant_error, simulate
from robot.rules.loader import load_contest

CODES = ["BG", "NS", "KG", "NI"]
FIELDS = {
    "serial": {"type": "serial", "values": ["M#"]},
    "code": {"type": "code", "values": ["@codes"]},
    "locator": {"type": "locator"},
    "zone": {"type": "number"},
    "name": {"type": "text", "optional": True},
}
FAULTS = ["busted_call", "not_in_log", "busted_exchange", "time_mismatch", "dupe", "out_of_period"]


def write_random_contest(folder, seed):
    """Writes contest.toml and logs/ into the folder, and returns their paths."""
    rng, path, logs = random.Random(seed), folder / "contest.toml", folder / "logs"
    logs.mkdir(parents=True)
    rules = _rules(rng)
    path.write_text(_toml(rules))
    contest = load_contest(path)
    operators = simulate(contest, rng.randint(3, 12), rng.uniform(0.4, 1), rng)
    calls = [operator.call for operator in operators]
    rules["points"].insert(0, {"calls": rng.sample(calls, 2), "points": 7})
    rules["scoring"]["unranked"] = rng.sample(calls, rng.randint(0, 1))
    path.write_text(_toml(rules))
    for _ in range(rng.randint(0, 8)):
        _meet_again(rng.choice(operators), operators, rng)
    for operator in operators[rng.randint(0, 2) :]:  # the first few send no log
        for _ in range(rng.randint(0, 6)):
            rng.choice([plant_error, plant_error, _slip])(operator, rng)
        operator.category = rng.choice([operator.category] * 8 + ["CHECKLOG", ""])
        lines = log_text(contest, operator).split("\r\n")
        text = "\n".join(_retyped(line, rng) if rng.random() < 0.05 else line for line in lines)
        (logs / f"{operator.call}.log").write_text(text)
    return path, logs


def _some(rng, items, least=0):
    return rng.sample(items, rng.randint(least, len(items)))


def _rules(rng):
    bands, fields = _some(rng, ["80m", "40m"], 1), _some(rng, list(FIELDS), 1)[:3]
    fields.sort(key=list(FIELDS).index)
    periods = [
        {"start": f"{17 + n}:00", "end": f"{17 + n}:{rng.choice((19, 59))}"}
        | {"modes": _some(rng, ["CW", "SSB"], 1), "bands": _some(rng, bands)}
        for n in range(rng.randint(1, 3))
    ]
    multipliers = [_multiplier(rng, fields) for _ in range(rng.randint(0, 2))]
    formula = "points x multipliers" + rng.choice(["", " per period", " per band"])
    scoring = {
        "formula": formula if multipliers else "points",
        "once_per": _some(rng, ["period", "band", "mode"]),
        "tie_breaks": _some(rng, ["fewer invalid", "more valid", "more multipliers"]),
    }
    return {
        "name": "Random cup",
        "date": "2024-03-21",
        "home_prefixes": ["YT", "YU"],
        "bands": bands,
        "segments": _some(rng, [{"from": 3510, "to": 3560, "modes": ["CW"]}]),
        "periods": periods,
        "exchange": [
            {"name": "report", "type": "report"},
            *({"name": n} | FIELDS[n] for n in fields),
        ],
        "categories": _categories(rng, bands),
        "points": [*_some(rng, _points(fields, bands)), {"points": rng.randint(1, 3)}],
        "multipliers": multipliers,
        "scoring": scoring | rng.choice([{}, {}, {"again_after_minutes": 10}]),
        "checking": _checking(rng),
        "lists": {"codes": CODES},
        "awards": [{"prize": "trophy", "to_place": 2, "min_ranked": rng.randint(0, 3)}],
        "diplomas": {"with_place": [{"to_place": rng.choice([2, "all", "prize winners"])}]},
        "calendar": {
            "timezone": "UTC",
            "deadline": "contest + 1 day",
            "official": "deadline + 1 day",
        },
    }


def _categories(rng, bands):
    others = [
        {"code": "B", "periods": [1]},
        {"code": "C", "modes": ["CW"], "closed_to": [{"where": "abroad"}]},
        {"code": "E", "bands": bands[:1]},
        {"code": "F", "open_to": [{"where": "abroad"}], "min_qsos": 3}
        | {"min_qsos_with": {"where": "home"}},
    ]
    separate = [{"code": "D", "modes": ["SSB"], "separate_log": True}] * (rng.random() < 0.2)
    return [{"code": "A"}, *_some(rng, others), *separate]


def _points(fields, bands):
    rules = [{"modes": ["SSB"], "points": 2}, {"bands": bands[:1], "periods": [1], "points": 4}]
    rules.append({"where": "abroad", "points": 5})
    by_field = {
        "serial": [{"sends": {"serial": ["M#"]}, "points": 9}],
        "code": [{"same": "code", "points": 1}, {"sends": {"code": ["NS"]}, "points": 6}],
        "locator": [{"min_km": 200, "per_km": 1, "points": 10}, {"per_km": 2}],
    }
    return rules + [rule for name in fields for rule in by_field.get(name, [])]


def _multiplier(rng, fields):
    count = rng.choice([*fields, "prefix", "call"])
    narrower = {"serial": {"only": ["M#"]}, "locator": {"first_characters": 4}}.get(count, {})
    rule = {"count": count, "per": _some(rng, ["period", "band", "mode"])}
    return rule | {"own": rng.random() < 0.5} | rng.choice([narrower, {}])


def _checking(rng):
    amounts = [0, 1, "50%", "200%"]
    credited = _some(rng, ["no_log", "busted_exchange", "partner_error"])
    return {
        "tolerance_minutes": rng.choice([0, 3, 15]),
        "miscopied_call_costs": rng.choice(["receiver", "both"]),
        "miscopied_exchange_costs": rng.choice(["receiver", "both"]),
        "min_logs": rng.choice([0, 0, 3]),
        "min_logs_percent": rng.choice([0, 0, 40]),
        "min_logs_for": rng.choice(["all", "stations without a log"]),
        "outside_segments": rng.choice(["flag", "void"]),
        "cross_mode": rng.random() < 0.5,
        "credit": {verdict: rng.choice(amounts[:3]) for verdict in credited},
        "penalty": {verdict: rng.choice(amounts) for verdict in _some(rng, FAULTS)},
    }


def _meet_again(operator, operators, rng):
    for ours in rng.sample(operator.contacts, min(1, len(operator.contacts))):
        partner, later = next(o for o in operators if o.call == ours.call), rng.choice((0, 2, 11))
        theirs = next(
            c for c in partner.contacts if (c.call, c.minute) == (operator.call, ours.minute)
        )
        for owner, contact in ((operator, ours), (partner, theirs)):
            owner.contacts.append(copy.deepcopy(contact))
            owner.contacts[-1].minute += later


def _slip(operator, rng):
    if not operator.contacts:
        return
    contact = rng.choice(operator.contacts)
    match rng.choice(("repeat", "band", "mode", "frequency", "sent", "received", "clock")):
        case "repeat":
            operator.contacts.append(copy.deepcopy(contact))
            operator.contacts[-1].minute += rng.choice((0, 1, 11))
        case "band":
            contact.khz = rng.choice((3530, 7020, 14020))
        case "mode":
            contact.mode = rng.choice(("CW", "SSB", "FM"))
        case "frequency":
            contact.khz += 100
        case "sent":
            contact.sent = [*contact.sent[:-1], rng.choice(("?", "1O", "KG", "77"))]
        case "received":
            contact.received = [*contact.received[:-1], rng.choice(("?", "", "KG", "77"))]
        case _:
            for each in operator.contacts:
                each.minute += 4


def _retyped(line, rng):
    ways = (line.lower(), f"X-{line}", line.replace("599 ", "599", 1), f"{line} TNX", line[:-9])
    return rng.choice(ways) if line.startswith("QSO:") else line


def _toml(rules):
    def written(value):
        if isinstance(value, dict):
            return "{" + ", ".join(f"{key} = {written(v)}" for key, v in value.items()) + "}"
        return (
            f"[{', '.join(map(written, value))}]" if isinstance(value, list) else json.dumps(value)
        )

    return "".join(f"{key} = {written(value)}\n" for key, value in rules.items())

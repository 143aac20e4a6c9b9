import random

from hypothesis import given, settings
from hypothesis import strategies as st

from robot.demo.simulate import log_text, plant_error, simulate
from tests.harness.logs import contest, contests_of_one_file, results_of

runnings = given(st.sampled_from(contests_of_one_file()), st.integers(0, 10**6))
few = settings(max_examples=40)


def scored(rules, operators):
    return results_of(rules, *(log_text(rules, operator) for operator in operators))


def all_verdicts(results):
    return {(e.station, x.qso.line): x.verdict for e in results.entries for x in e.lines}


@few
@runnings
def test_the_order_of_files_and_lines_changes_nothing(name, seed):
    rules, rng = contest(name), random.Random(seed)
    operators = simulate(rules, 8, 0.9, rng)
    for operator in rng.choices(operators, k=25):
        operator.contacts += rng.sample(operator.contacts, min(1, len(operator.contacts)))  # dupes
        twin = rng.choice(operators).contacts[:1]
        operator.contacts += [
            type(c)(c.minute, c.khz, c.mode, [*c.sent], c.call, [*c.received]) for c in twin
        ]
        plant_error(operator, rng)
    before = scored(rules, operators).rows
    rng.shuffle(operators)
    for operator in operators:
        rng.shuffle(operator.contacts)
    assert scored(rules, operators).rows == before


@few
@runnings
def test_an_error_free_contest_loses_nothing(name, seed):
    rules = contest(name)
    results = scored(rules, simulate(rules, 8, 1.0, random.Random(seed)))
    assert set(all_verdicts(results).values()) <= {"ok", "not_in_category"}
    assert all(row.score == row.claimed_score for row in results.rows)


@settings(max_examples=80)
@given(st.sampled_from(contests_of_one_file()), st.integers(0, 10**6), st.booleans())
def test_one_error_changes_only_its_own_lines(name, seed, in_the_call):
    rules, rng = contest(name), random.Random(seed)
    operators = simulate(rules, 8, 1.0, rng)
    clean = scored(rules, operators)
    entry = rng.choice([e for e in clean.entries if e.final.qsos])
    line = rng.choice([line for line in entry.lines if line.scores])
    operator = next(operator for operator in operators if operator.call == entry.station)
    contact = operator.contacts[entry.log.qsos.index(line.qso)]
    if in_the_call:
        contact.call += "X"
    else:
        first_judged = [field.judged for field in rules.rules.exchange].index(True)
        contact.received[first_judged] = "44"
    expected = all_verdicts(clean)
    expected[entry.station, line.qso.line] = "busted_call" if in_the_call else "busted_exchange"
    checking = rules.rules.checking
    costs = checking.miscopied_call_costs if in_the_call else checking.miscopied_exchange_costs
    if costs == "both" and line.partner.scores:
        expected[line.partner.owner, line.partner.qso.line] = "partner_error"
    assert all_verdicts(scored(rules, operators)) == expected

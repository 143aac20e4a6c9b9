"""Whether a call, or a log, fits a description. What needs a QSO is in scoring/stations.py."""

import re
from collections.abc import Callable, Sequence

from robot.basics.tomlfile import nearest
from robot.formats.log.model import Exchange, Log
from robot.rules.categories import power_class, stated_power
from robot.rules.contest import COUNTRY_FILE, Contest
from robot.rules.descriptions import descriptions
from robot.rules.keys import UNKNOWN, Station, listed
from robot.rules.schema import Category
from robot.terms import calls
from robot.terms.countries import CONTINENTS, is_afloat
from robot.text.scripts import fold

CallTest = Callable[[str], bool]


def call_tests(contest: Contest, who: Station) -> list[CallTest]:
    """A test for each part of the description that the call alone decides, without "but_not"."""
    named = contest.stations(who.calls)
    prefixes = tuple(contest.expand(who.prefixes))
    endings = {ending.lstrip("/") for ending in contest.expand(listed(who.suffix))}
    tests: list[tuple[object, CallTest]] = [
        (who.calls, lambda call: calls.station(call) in named),
        (who.prefixes, lambda call: calls.area_call(call).startswith(prefixes)),
        (who.suffix, lambda call: not endings.isdisjoint(calls.suffixes(call))),
        (who.where, lambda call: contest.is_home(call) == (who.where == "home")),
    ]
    located = [_is_located(contest, trait, values) for trait, values in who.traits.items()]
    return [*(test for given, test in tests if given), *located]


def fits_call(contest: Contest, who: Station, call: str) -> bool:
    is_excepted = who.but_not is not None and fits_call(contest, who.but_not, call)
    return not is_excepted and all(test(call) for test in call_tests(contest, who))


def is_nowhere(contest: Contest, call: str) -> bool:
    """Whether the rules go by countries, and the country file lacks this call."""
    matters = COUNTRY_FILE in contest.files and not is_afloat(call)
    return matters and not contest.countries.locate[call].country


def has_overlay(who: Station, overlay: str) -> bool:
    def words(text: str) -> set[str]:
        return set(re.findall(r"[A-Z0-9]+", fold(text)))

    return not who.overlay or any(words(name) <= words(overlay) for name in listed(who.overlay))


def has_power(contest: Contest, who: Station, log: Log, category: str = "") -> bool:
    """Whether the log has the power that is described, by its header or else its category."""
    if not who.power:
        return True
    return (stated_power(contest, log) or power_class(contest, category)) in listed(who.power)


def goes_by_power(contest: Contest) -> bool:
    """Whether a category or a rule tells low power from high."""
    has_classes = any(power_class(contest, code) for code in contest.categories)
    return has_classes or any(found.who.power for found in descriptions(contest.rules))


def may_enter(contest: Contest, category: Category, log: Log, perhaps: bool = False) -> bool:
    """Whether the category is open to this log's station.

    With `perhaps`, a sent value that the log leaves open may be any that the category asks.
    """
    left_open = log.open_fields(contest.layout()) if perhaps and log.doubted else []
    invited = any(_fits_log(contest, who, log, left_open) for who in category.open_to)
    is_shut_out = any(_fits_log(contest, who, log) for who in category.closed_to)
    return (invited or not category.open_to) and not is_shut_out


def trait_values(contest: Contest, trait: str, said: list[str]) -> list[str]:
    """The countries, continents or zones that were `said`, as the country file has them.

    A country may be given by its main prefix or its name.
    """
    if trait.endswith("zone"):
        return said
    names = contest.countries.names if trait == "country" else {c: c for c in CONTINENTS}
    known = {fold(name): code for code, name in names.items()} | {code: code for code in names}
    values = []
    words = (w for item in said for w in (contest.expand([item]) if item[:1] == "@" else [item]))
    for word in words:
        if fold(word) == UNKNOWN.upper():
            values.append("")
        elif fold(word) in known:
            values.append(known[fold(word)])
        else:
            # YT is a prefix of Serbia, but not its main one.
            meant = contest.countries.locate[fold(word)].country if trait == "country" else ""
            is_prefix = meant and (len(word) < 3 or not word.isalpha())
            hint = nearest(meant, [meant]) if is_prefix else nearest(word, [*names.values()])
            hint = hint if len(hint) < 200 else 'Give its main prefix, like "YU".'
            raise ValueError(f'the {trait} "{word}" is not known. {hint}')
    return values


def trait_names(contest: Contest, trait: str, said: list[str]) -> list[str]:
    """The same values as people read them, with a country's name in place of its prefix."""
    names = contest.countries.names if trait == "country" else {}
    return [names.get(value, value) for value in trait_values(contest, trait, said)]


def _is_located(contest: Contest, trait: str, said: list[str]) -> CallTest:
    wanted = set(trait_values(contest, trait, said))
    return lambda call: getattr(contest.countries.locate[call], trait) in wanted


def _fits_log(contest: Contest, who: Station, log: Log, left_open: Sequence[int] = ()) -> bool:
    tests = [(contest.field_index(f), contest.value_test(v)) for f, v in who.sent_values.items()]

    def sends(exchange: Exchange) -> bool:
        return all(index in left_open or test(exchange[index]) for index, test in tests)

    return (
        all(test(log.call) for test in call_tests(contest, who))
        and has_overlay(who, log.overlay)
        and has_power(contest, who, log)
        and (not tests or 2 * sum(sends(qso.sent) for qso in log.qsos) > len(log.qsos))
        and not (who.but_not and _fits_log(contest, who.but_not, log))
    )

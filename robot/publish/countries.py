"""The country of a call, for the tables of results, in the reader's language."""

from contextlib import suppress
from functools import cache, lru_cache

from robot.rules.contest import COUNTRY_FILE, Contest
from robot.rules.loader import country_files
from robot.terms.countries import Countries, read_countries

# Where the country file's name is not the one under which Babel knows the country.
_CODES = {
    "Asiatic Russia": "RU",
    "Asiatic Turkey": "TR",
    "Bosnia-Herzegovina": "BA",
    "Czech Republic": "CZ",
    "European Russia": "RU",
    "European Turkey": "TR",
    "Fed. Rep. of Germany": "DE",
    "Macedonia": "MK",
    "Republic of Korea": "KR",
    "Slovak Republic": "SK",
    "United States of America": "US",
}


def country_of(call: str, contest: Contest, language: str) -> str:
    """The name of a call's country, or "" if no country file knows the call."""
    if not (countries := _countries(contest)):
        return ""
    return country_name(countries.names.get(countries.locate[call].country, ""), language)


def country_name(name: str, language: str) -> str:
    """Translates a name from the country file. One that is no state, such as Sicily, stays."""
    return name if language == "en" else _names_in(language).get(name, name)


@lru_cache(maxsize=8)
def _countries(contest: Contest) -> Countries | None:
    """The contest's country file, or any at hand if its rules do not go by countries."""
    if COUNTRY_FILE in contest.files:
        return contest.countries
    for path in country_files(contest.path.parent):
        with suppress(OSError, ValueError):
            if path.is_file():
                return read_countries(path.read_bytes(), False)
    return None


@cache
def _names_in(language: str) -> dict[str, str]:
    from babel import Locale

    codes = {name: code for code, name in Locale("en").territories.items()} | _CODES
    names = Locale.parse(language, sep="-").territories
    return {english: names[code] for english, code in codes.items() if code in names}

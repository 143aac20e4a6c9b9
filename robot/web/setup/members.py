"""The page for the addresses of the committee's members."""

import re

from starlette.responses import Response

from robot.settings import load_settings
from robot.setup.settings_file import is_a_full_address, listed_in
from robot.text.outside import one_line
from robot.web.desk.form import Fault, Faulty, Fields
from robot.web.setup.visit import Question, SetupVisit

# As a mail program copies it: a name, and the address in angle brackets.
_WITH_A_NAME = re.compile(r"(?:\"[^\"\n]*\"|[^<>@,;\n]*)\s*<([^<>\s]*)>")


def members_given(visit: SetupVisit) -> list[str]:
    """The members' addresses that were typed, each once. Raises `Faulty`."""
    typed = _WITH_A_NAME.sub(r" \1 ", visit.answers.form("members")["members"][:20_000])
    members = list(dict.fromkeys(word.lower().removeprefix("mailto:") for word in listed_in(typed)))
    if wrong := [word for word in members if not is_a_full_address(word)]:
        raise Faulty({"members": Fault("not_an_address", word=one_line(wrong[0], 60))})
    if not members:
        raise Faulty({"members": Fault("no_members")})
    return members


def _blank(visit: SetupVisit) -> Fields:
    members = load_settings(visit.home.config).committee if visit.series == "members" else []
    return Fields(members="\n".join(members))


def _take(visit: SetupVisit) -> Response:
    members_given(visit)
    return visit.go_on()


MEMBERS = Question(_blank, lambda visit: {}, _take)

"""The page of the rules, and how two versions of them differ."""

import difflib

from starlette.responses import Response

from robot.publish.document import Document, as_text
from robot.rules.contest import Contest
from robot.rules.timetable import timetable
from robot.scoring.examples import example_score
from robot.web.desk.visit import Visit


def rules_page(visit: Visit) -> Response:
    edition, contest = visit.dossier.edition, visit.contest
    examples = [(example, example_score(contest, example)) for example in contest.rules.examples]
    context = {"contest": contest, "times": visit.dossier.timetable, "examples": examples}
    said = visit.club.words.document("rules.j2", visit.language, **context)
    latest = visit.club.ledger.under(edition.history[-1])
    waiting = changes_in_words(visit, contest, latest) if edition.proposed else []
    return visit.show("rules", blocks=said.blocks[1:], edition=edition, waiting=waiting)


def changes_in_words(visit: Visit, old: Contest, new: Contest) -> list[tuple[bool, str]]:
    """The lines that differ between two versions of the rules, said in words.

    Where the words are the same, it gives the lines of the file that differ.
    """
    before, after = (_in_words(visit, contest) for contest in (old, new))
    return changed_lines(before, after) or changed_lines(old.text, new.text)


def _in_words(visit: Visit, contest: Contest) -> str:
    """The rules in words, one to a line, each behind its heading."""
    context = {"contest": contest, "times": timetable(contest), "examples": []}
    heading, lines = "", [contest.name_in(visit.language)]
    for block in visit.club.words.document("rules.j2", visit.language, **context).blocks[1:]:
        if block[0] == "heading":
            heading = f"{block[1].partition(':')[0]} – "
        else:
            said = as_text(Document("", [block])).splitlines()
            lines += [heading + " ".join(line.removeprefix("* ").split()) for line in said]
    return "\n".join(lines)


def changed_lines(old: str, new: str) -> list[tuple[bool, str]]:
    """The lines that only one of two texts has, each with whether that is the new one."""
    lines = difflib.ndiff(old.splitlines(), new.splitlines())
    return [(line[0] == "+", line[2:]) for line in lines if line[0] in "+-" and line[2:].strip()]

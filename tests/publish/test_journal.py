"""`templates/phrases/journal.j2` knows the robot's lines by their English, which must not drift."""

import ast
import re

import pytest

from robot.machine.resources import shipped
from robot.publish.words import Words

LEVELS = {"info", "warning", "error", "exception", "critical"}
TEMPLATE = shipped("templates") / "phrases" / "journal.j2"


def lines_in_the_source():
    """The first argument of each call such as `log.info(...)`."""
    for path in shipped("templates").parent.glob("robot/**/*.py"):
        text = path.read_text(encoding="utf-8")
        for node in ast.walk(ast.parse(text)) if "getLogger" in text else ():
            match node:
                case ast.Call(ast.Attribute(ast.Name("log"), level), [line, *_]) if level in LEVELS:
                    yield getattr(line, "value", ast.unparse(line))


def lines_in_the_template():
    quoted = re.findall(r"if line == (.*?) %\}", TEMPLATE.read_text(encoding="utf-8"))
    return list(map(ast.literal_eval, quoted))


def test_the_template_has_just_the_lines_that_the_robot_prints():
    assert set(lines_in_the_template()) == set(lines_in_the_source())


@pytest.mark.parametrize("line", lines_in_the_template())
def test_each_line_is_worded_from_the_arguments_that_it_has(line):
    texts = {"%s works again": "imap", "%s at the desk: %s": "hold"}
    text = texts.get(line, "official" if "entries" in line else "accepted")
    args = [7 if gap == "%d" else text for gap in re.findall("%[sd]", line)]
    assert Words().phrase("journal", "sr-Latn", line, args) not in ("", line % tuple(args))

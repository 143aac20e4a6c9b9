"""`logrobot rules`, `new` and `diploma`."""

from argparse import Namespace
from datetime import date
from pathlib import Path

from robot.basics import tomlfile
from robot.basics.errors import RobotError
from robot.publish import diploma as diplomas
from robot.publish.document import as_text
from robot.publish.words import Words
from robot.rules.comments import with_comments_in
from robot.rules.contest import CHECKLOG, Contest
from robot.rules.loader import load_contest, pictures, shipped_contests
from robot.rules.timetable import timetable
from robot.scoring.examples import example_score
from robot.scoring.model import Row
from robot.text.translation import screen


def rules(args: Namespace) -> int:
    if not args.contest:
        print("\n".join(shipped_contests()))
        return 0
    contest = load_contest(args.contest)
    examples = [(example, example_score(contest, example)) for example in contest.rules.examples]
    context = {"contest": contest, "times": timetable(contest), "examples": examples}
    print(as_text(Words().document("rules.j2", args.language, **context)), end="")
    return 0 if all(example.score == score for example, score in examples) else 1


def new(args: Namespace) -> int:
    old = load_contest(args.contest)
    try:
        day = date.fromisoformat(args.date)
    except ValueError:
        raise RobotError(f'"{args.date}" is no date. Write it like 2027-03-19.') from None
    from robot.rules.editing import next_edition

    name, text = next_edition(old, day)
    path: Path = args.out or Path(f"{name}.toml")
    if path.exists():
        raise RobotError(f"{path} exists already. Choose another name with --out.")
    text = with_comments_in(text, screen.language)
    text = text.replace(f"rules {old.id}\n", f"rules {path.name}\n")
    if old.path.parent != path.resolve().parent:
        text = _with_full_paths(text, old)
    path.write_bytes(text.encode())
    written = load_contest(path)
    screen.say(f'Wrote {path}: "{written.rules.name}" on {day:%A}, {screen.date(day)}.')
    if seasons := Words().phrase("seasons_of", screen.language, written, old):
        print(seasons)
    if day.weekday() != old.rules.date.weekday():
        screen.say(f"Note: the old edition was on a {old.rules.date:%A}.")
    screen.say(
        f"Check its name, lists and signatories, then read it back with: logrobot rules {path}"
    )
    return 0


def _with_full_paths(text: str, old: Contest) -> str:
    """The text with the old edition's pictures and country file named by their full paths."""
    names = [name for _, name in pictures(old.rules)] + [*filter(None, [old.rules.country_file])]
    for name in names:
        there = (old.path.parent / name).as_posix()
        text = text.replace(f'"{name}"', f'"{there}"').replace(f"'{name}'", f"'{there}'")
    return text


def diploma(args: Namespace) -> int:
    contest, words = load_contest(args.contest), Words(args.templates)
    category = args.category or next(iter(contest.categories))
    if category not in (known := [*contest.categories, CHECKLOG]):
        raise RobotError(f'There is no category "{category}". {tomlfile.nearest(category, known)}')
    row = Row(category, None, args.call, "checklog", 0, 0, 0, 0, 0, args.score, "", "participation")
    if category != CHECKLOG:
        row.status = "ranked"
        if args.place > 0:
            row.place, row.diploma = args.place, "place"
    language = args.asked_language or contest.language_for(args.call)
    pdf = diplomas.diploma(words, contest, row, args.name, language)
    if words.faults:
        raise RobotError(f"Mend your template: {'; '.join(words.faults)}")
    args.out.write_bytes(pdf)
    screen.say(f"Wrote {args.out}.")
    return 0

"""The form for a contest's name, dates, lists and diploma, and what it changes in the file."""

import re
from contextlib import suppress
from functools import cached_property
from typing import get_args

from msgspec import structs

from robot.basics.errors import RobotError
from robot.rules.contest import Contest
from robot.rules.editing import Key, with_signatories, with_values
from robot.rules.loader import read_rules
from robot.rules.picking import STAGES, with_rules
from robot.rules.pictures import MOST_PIXELS, pixels_in
from robot.rules.schema import Language, Signatory
from robot.setup.contest_files.named_files import brought_along, name_for
from robot.setup.contest_files.places import BadDate, Source
from robot.setup.contest_files.soundness import BadPicture
from robot.terms import calls
from robot.text.outside import one_line
from robot.web.desk import dates
from robot.web.desk.form import Fault, Faults, Faulty, Fields, Upload

_LARGEST_PICTURE = 8  # MB; a telephone's photograph of a signature fits
_PICTURES = {b"\x89PNG": ".png", b"\xff\xd8\xff": ".jpg"}
_KEY_AND_REST = re.compile(r"([\w.-]+)(?: \(no\. \d+\))?: (.*)", re.DOTALL)


def fields_of(contest: Contest) -> Fields:
    """The form's fields as a contest file fills them in, except for the calendar."""
    said = contest.rules
    fields = Fields(name=said.name, organiser=said.organiser, date=str(said.date))
    fields["language"] = said.language
    fields["unranked"] = " ".join(said.scoring.unranked)
    for name, items in said.lists.items():
        fields[f"list-{name}"] = items.strip() if isinstance(items, str) else " ".join(items)
    for number, who in enumerate(said.diplomas.signatories):
        fields |= {f"signatory-{number}": who.name, f"title-{number}": who.title}
    return fields


class Details:
    """A filled-in form. Only what the member has changed counts, so that another's change stays.

    `opened` is the version of the contest that the form was opened on.
    """

    def __init__(
        self, source: Source, opened: Contest, form: Fields, uploads: dict[str, Upload]
    ) -> None:
        self._source, self._old, self._form = source, source.contest, form
        shown = fields_of(opened)
        shown |= {stage: getattr(opened.rules.calendar, stage) for stage in STAGES}
        self._typed = {n: value.strip() for n, value in form.items() if value.strip() != shown[n]}
        self._uploads = {"logo" if name == "file" else name: up for name, up in uploads.items()}

    def faults(self) -> Faults:
        faults = self._picture_faults | self._list_faults()
        if "name" in self._typed and not self._typed["name"]:
            faults["name"] = Fault("empty")
        for number, who in enumerate(self._signatories(self._old.rules.diplomas.signatories)):
            if not who.name and f"signature-{number}" in self._pictures:
                faults[f"signatory-{number}"] = Fault("empty")
        try:
            self._calendar()
        except Faulty as faulty:
            faults |= faulty.faults
        return faults

    def in_the_file(self) -> tuple[str, dict[str, bytes]]:
        """The file's new text, and the files to put beside it. Raises `Faulty` or `RobotError`."""
        if self._source.text != self._old.text:
            raise RobotError("The file has a fault, or has just been changed. Open it as text.")
        if faults := self.faults():
            raise Faulty(faults)
        text, files = brought_along(self._source.text, self._old, self._source.path)
        # The pictures that stay may have been brought along under other names.
        there = read_rules(text, self._source.path).diplomas.signatories
        signatories = self._signatories(there)
        text = with_values(text, self._changes())
        if signatories != [*there, Signatory(name="")]:
            text = with_signatories(text, signatories)
        return text, files | dict(self._pictures.values())

    def with_its_calendar(self) -> Contest | None:
        """The contest with the dates of the form. None while one of them is at fault."""
        with suppress(Faulty):
            return dates.with_calendar(self._on_its_day(), self._calendar())
        return None

    def with_its_diploma(self) -> Contest:
        """The contest with as much of the form's diploma as is sound."""
        rules = self._old.rules
        signatories = [who for who in self._signatories(rules.diplomas.signatories) if who.name]
        contest = with_rules(
            self._old,
            name=one_line(self._typed.get("name") or rules.name),
            organiser=one_line(self._typed.get("organiser", rules.organiser)),
            date=self._form.day("date") or rules.date,
            language=self._language(),
            diplomas=structs.replace(rules.diplomas, logo=self._logo(), signatories=signatories),
        )
        contest.files = contest.files | dict(self._pictures.values())
        return contest

    def faults_of(self, error: RobotError, said: str) -> Faults:
        """Why the changed file cannot be saved, as the fault of a field, and without its key."""
        key, rest = found.groups() if (found := _KEY_AND_REST.fullmatch(said)) else ("", said)
        lists = [name for name in self._typed if name.startswith("list-") or name == "unranked"]
        section, _, last = key.rpartition(".")
        if isinstance(error, BadDate):
            name = "date"
        elif isinstance(error, BadPicture):
            name = next(reversed(self._pictures), "logo")
        elif section == "calendar":
            name = f"{last}-day"
        else:  # of all that the form changes, only a list bears on the rest of the rules
            name = last if last in self._form else next(iter(lists), "")
        return {name: Fault("said", text=rest)}

    def _changes(self) -> dict[Key, object]:
        """The new value of each key that the form changes. None takes a key out."""
        typed, rules = self._typed, self._old.rules
        changes: dict[Key, object] = {
            (name,): one_line(typed[name]) or None
            for name in ("name", "organiser")
            if name in typed
        }
        # A club's own copy of the page may still have the stages in the file's words.
        stages = {stage: one_line(typed[stage]) for stage in STAGES if stage in typed}
        for stage, text in (stages | self._calendar()).items():
            changes["calendar", stage] = text or None
        if self._language() != rules.language:
            changes["language",] = self._language()
        if "date" in typed:
            changes["date",] = self._form.day("date")
        if "unranked" in typed:
            changes["scoring", "unranked"] = _items(typed["unranked"])
        for name, items in rules.lists.items():
            if (value := typed.get(f"list-{name}")) is not None:
                changes["lists", name] = value if isinstance(items, str) else _items(value)
        if self._logo() != rules.diplomas.logo:
            changes["diplomas", "logo"] = self._logo() or None
        return changes

    def _on_its_day(self) -> Contest:
        if "date" not in self._typed:
            return self._old
        if not (day := self._form.day("date")):
            raise Faulty({"date": Fault("day")})
        return with_rules(self._old, date=day)

    def _calendar(self) -> dict[str, str]:
        return dates.calendar_changes(self._on_its_day(), self._form)

    def _list_faults(self) -> Faults:
        named = (item[1:] for item in _items(self._typed.get("unranked", "")) if item[0] == "@")
        unknown = next((name for name in named if name not in self._old.rules.lists), None)
        faults = {} if unknown is None else {"unranked": Fault("no_list", name=unknown)}
        for name, there in _lists_of_calls(self._old).items():
            typed = map(calls.spell, re.findall(r"[^\s,;()]+", self._typed.get(name, "")))
            new = (word for word in typed if word not in there and word[:1] != "@")
            if wrong := next((word for word in new if not calls.is_call(word)), None):
                faults[name] = Fault("no_call", word=one_line(wrong, 40))
        return faults

    def _language(self) -> str:
        typed = self._typed.get("language")
        return typed if typed and typed in get_args(Language) else self._old.rules.language

    def _logo(self) -> str:
        if self._form["no_logo"]:
            return ""
        uploaded = self._pictures.get("logo")
        return uploaded[0] if uploaded else self._old.rules.diplomas.logo

    def _signatories(self, there: list[Signatory]) -> list[Signatory]:
        """The file's signatories as the form changes them, and one more for its empty row.

        A scanned signature goes when its owner's name does.
        """
        found = []
        for number, who in enumerate([*there, Signatory(name="")]):
            name = one_line(self._typed.get(f"signatory-{number}", who.name))
            title = one_line(self._typed.get(f"title-{number}", who.title))
            stays = name == who.name and not self._form[f"no_signature-{number}"]
            signature = who.signature if stays else ""
            if uploaded := self._pictures.get(f"signature-{number}"):
                signature = uploaded[0]
            found.append(Signatory(name=name, title=title, signature=signature))
        return found

    @cached_property
    def _wanted_uploads(self) -> dict[str, Upload]:
        """The uploads, less those whose "none" is ticked: a tick takes out a new file too."""
        return {name: up for name, up in self._uploads.items() if not self._form[f"no_{name}"]}

    @cached_property
    def _picture_faults(self) -> Faults:
        unfit = (name for name, upload in self._wanted_uploads.items() if not _ending(upload.data))
        return {name: Fault("picture", megabytes=_LARGEST_PICTURE) for name in unfit}

    @cached_property
    def _pictures(self) -> dict[str, tuple[str, bytes]]:
        """The sound uploads by their fields, each with the name that its file gets."""
        return {
            name: (name_for(name.partition("-")[0], _ending(upload.data), upload.data), upload.data)
            for name, upload in self._wanted_uploads.items()
            if name not in self._picture_faults
        }


def _lists_of_calls(contest: Contest) -> dict[str, list[str]]:
    """The lists that hold calls, by their fields. Other lists have codes or numbers."""
    rules = contest.rules
    named = [*rules.scoring.unranked, *(rules.draw.without if rules.draw else ())]
    lists = {name: contest.expand([f"@{name}"]) for name in rules.lists}
    return {"unranked": contest.expand(rules.scoring.unranked)} | {
        f"list-{name}": items
        for name, items in lists.items()
        if f"@{name}" in named or (items and all(map(calls.is_only_a_call, items)))
    }


def _items(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _ending(data: bytes) -> str:
    """The ending for the picture's file. Empty unless it is a picture that a diploma can have."""
    ending = next((ending for mark, ending in _PICTURES.items() if data.startswith(mark)), "")
    fits = ending and len(data) <= _LARGEST_PICTURE << 20 and 0 < pixels_in(data) <= MOST_PIXELS
    return ending if fits else ""

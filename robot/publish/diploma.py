"""Diplomas as PDF, and as a picture for a preview."""

import json
from pathlib import Path
from typing import Any

import typst
from msgspec import structs

from robot.basics.errors import RobotError
from robot.machine.files import scratch_folder
from robot.machine.resources import shipped
from robot.publish.pdf import compile_typst
from robot.publish.pictures import for_a_diploma
from robot.publish.words import Words
from robot.rules.contest import Contest
from robot.scoring.model import Row

_LOGOS = ("logo.svg", "logo.png", "logo.jpg")
_SHOWS_A_PDF = '#set page(width: auto, height: auto, margin: 0pt)\n#image("shown.pdf")'
_PREVIEW_PPI = 90

Picture = tuple[str, bytes]  # its name and content


def diploma(words: Words, contest: Contest, row: Row, name: str, language: str) -> bytes:
    """The PDF of one entry's diploma.

    If the club's template or a picture fails, the shipped template is used without pictures.
    """
    document = words.document("diploma.j2", language, contest=contest, row=row, name=name)
    data: dict[str, Any] = dict.fromkeys(("name", "organiser", "category", "score", "also"), "")
    data.update(
        pair for kind, *content in document.blocks if kind == "facts" for pair in content[0]
    )
    won = (placing.place for placing in row.placings if placing.on_diploma)
    data["place"] = row.place if row.diploma == "place" else next(won, None)
    data["signatories"] = next((b[2] for b in document.blocks if b[0] == "table"), [])
    data["language"] = language[:2]
    template, logo = words.file("diploma.typ"), _logo(words, contest)
    signed = [who.signature for who in contest.rules.diplomas.signatories]
    pictures = {"logo": logo} | {
        f"signature-{n}": (name, contest.files[name]) for n, name in enumerate(signed) if name
    }
    pictures = {role: _fit(words, picture) for role, picture in pictures.items()}
    try:
        return _compile(template, data, pictures, words.own_folder)
    except typst.TypstError as error:
        plain = shipped("templates") / "diploma.typ"
        if template == plain and not any(pictures.values()):
            raise RobotError(f"The diploma cannot be made: {error}") from None
        words.note_fault(f"{template.name} or a picture: {error}")
        return _compile(plain, data, {}, None)


def specimen(words: Words, contest: Contest, name: str, language: str) -> bytes:
    """The diploma of a made-up winner."""
    category = next(iter(contest.categories), "")
    row = Row(category, 1, "YU1XYZ", "ranked", 0, 0, 0, 0, 0, 0, diploma="place")
    return diploma(words, contest, structs.replace(row, score=1234), name, language)


def as_png(pdf: bytes) -> bytes:
    """A picture of a PDF's first page. It is drawn from the PDF, so the two cannot differ."""
    build: Any = typst.compile
    with scratch_folder() as root:
        Path(root, "shown.pdf").write_bytes(pdf)
        (main := Path(root, "main.typ")).write_text(_SHOWS_A_PDF, encoding="utf-8")
        png: bytes = build(
            str(main), root=root, format="png", ppi=_PREVIEW_PPI, ignore_system_fonts=True
        )
    return png


def _fit(words: Words, picture: Picture | None) -> Picture | None:
    """The picture shrunk for a diploma, or None, with a fault noted, if it cannot be used."""
    if not picture:
        return None
    name, small = picture[0], for_a_diploma(picture[1])
    if not small:
        words.note_fault(f"{name}: the picture is damaged or too large. Save a smaller one.")
    return (name, small) if small else None


def _logo(words: Words, contest: Contest) -> Picture | None:
    if name := contest.rules.diplomas.logo:
        return name, contest.files[name]
    paths = (words.file(name) for name in _LOGOS)
    return next(((path.name, path.read_bytes()) for path in paths if path.is_file()), None)


def _compile(
    template: Path, data: dict[str, Any], pictures: dict[str, Picture | None], own: Path | None
) -> bytes:
    files = {"main.typ": template.read_bytes()}
    names = {}
    for role, picture in pictures.items():
        if picture:
            names[role] = f"{role}{Path(picture[0]).suffix.lower()}"
            files[names[role]] = picture[1]
    signatures = [names.get(f"signature-{n}") for n in range(len(data["signatories"]))]
    data = {**data, "logo": names.get("logo"), "signatures": signatures}
    return compile_typst(files, json.dumps(data), own)

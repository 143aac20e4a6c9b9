"""Makes PDFs with Typst. All text reaches it as JSON data, so none of it is ever markup."""

from functools import cache
from pathlib import Path
from typing import Any

import typst

from robot.basics.errors import RobotError
from robot.machine.files import scratch_folder
from robot.machine.resources import shipped
from robot.publish.words import Words


def typeset(words: Words, name: str, data: str) -> bytes:
    """Makes a PDF from the template `name`, or from the shipped one if the club's fails.

    A slip in the club's own template must not cost the results.
    """
    template, plain = words.file(name), shipped("templates") / name
    try:
        return compile_typst({"main.typ": template.read_bytes()}, data, words.own_folder)
    except typst.TypstError as error:
        if template == plain:
            raise RobotError(f"The PDF cannot be made: {error}") from None
        words.note_fault(f"{name}: {error}")
        return compile_typst({"main.typ": plain.read_bytes()}, data, None)


def compile_typst(files: dict[str, bytes], data: str, own: Path | None) -> bytes:
    """Makes a PDF from `files`, of which main.typ is the template.

    `own` is the club's folder of templates, whose pictures and fonts may be used.
    """
    kinds = (".png", ".jpg", ".jpeg", ".svg")
    paths = (path for path in (own.iterdir() if own else ()) if path.suffix.lower() in kinds)
    files = {path.name: path.read_bytes() for path in paths} | files
    build: Any = typst.compile
    # In a folder, since Typst takes nothing but text from memory.
    with scratch_folder() as root:
        for name, content in files.items():
            Path(root, name).write_bytes(content)
        options = {"font_paths": _fonts(own), "sys_inputs": {"data": data}, "pdf_tags": False}
        pdf: bytes = build(str(Path(root, "main.typ")), root=root, **options)
    return pdf


@cache
def _fonts(own: Path | None) -> typst.Fonts:
    """Typst's own fonts and the club's. Without the system's, a page looks the same anywhere."""
    return typst.Fonts(include_system_fonts=False, font_paths=[str(own)] if own else [])

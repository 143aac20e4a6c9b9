"""Reads a TOML file into typed structs, with errors that a volunteer can act on."""

import re
import tomllib
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from robot.basics.errors import RobotError

T = TypeVar("T")

_PLAIN = {
    "str": "text in quotes",
    "int": "a whole number",
    "float": "a number",
    "bool": "true or false",
    "array": "a list in [square brackets]",
    "object": "a [section]",
    "date": "a date without quotes, such as 2027-03-19",
}
_ABOUT_A_BACKSLASH = ("Unescaped", "Invalid hex value")  # as a path from Windows brings about
DEEPEST = 50  # half of what tomlkit edits, and far from Python's limit of recursion
# Possessive, and content with a text that is never closed, so that one pass reads any file.
_TOKEN = re.compile(
    r'"""(?:[^"\\]|\\.|"(?!""))*+"{0,5}|"(?:[^"\\\n]|\\.)*+"?'
    r"|'''(?:[^']|'(?!''))*+'{0,5}|'[^'\n]*+'?|#[^\n]*+|[\w-]++|[][{}.,=\n]",
    re.DOTALL,
)


class Section(msgspec.Struct, forbid_unknown_fields=True, kw_only=True, frozen=True):
    """A table of a TOML file. A `ValueError` from `__post_init__` is shown to the user."""


def read(path: Path) -> dict[str, Any]:
    return parse(read_text(path), path)


def parse(text: str, path: Path) -> dict[str, Any]:
    """Parses TOML text, and refuses what is nested too deep.

    tomllib itself recurses, and is slow on many dots.
    """
    key = _too_deep_as_written(text)
    table = {} if key else parse_at_any_depth(text, path)
    too_deep = [key] if key else [k for k, value in table.items() if _depth(value) > DEEPEST]
    if too_deep:
        raise RobotError(
            f"{path}: {too_deep[0][:50]}: it is nested more than {DEEPEST} deep. "
            "Close each bracket, and write it with fewer levels."
        )
    return table


def parse_at_any_depth(text: str, path: Path) -> dict[str, Any]:
    """Parses TOML text with no check of its depth. `path` only names the file in an error."""
    try:
        return tomllib.loads(text.replace("\xa0", " "))  # as pasted from a web page
    except tomllib.TOMLDecodeError as error:
        if str(error).startswith(_ABOUT_A_BACKSLASH):
            raise RobotError(
                f'{path}: {error}. Write a path with forward slashes, like "C:/contest/logo.png".'
            ) from None
        raise RobotError(
            f"{path}: {error}. Check that line: text needs straight double quotes, "
            "and a key may stand only once in its section."
        ) from None
    except ValueError:  # Python reads no whole number of thousands of digits
        found = max(re.finditer(r"[\d_]+", text), key=lambda digits: len(digits[0]))
        line = text.count("\n", 0, found.start()) + 1
        raise RobotError(f"{path}: line {line} has too long a number. Shorten it.") from None


def _too_deep_as_written(text: str) -> str:
    """The first key that has too many brackets open or too many dots, or "" if none has."""
    key, brackets, dots = "", 0, 0
    for found in _TOKEN.finditer(text):
        token = found[0]
        if token in "[{]}":
            brackets += 1 if token in "[{" else -1
        elif token == ".":
            dots += 1
        elif token in ",=\n":
            key, dots = "" if token == "\n" and not brackets else key, 0
        elif not key and token[0] != "#":
            key = token
        if max(brackets, dots) > DEEPEST:
            return key or token
    return ""


def _depth(value: object) -> int:
    depth, level = 0, [value]
    while level := [v for v in level if isinstance(v, dict | list)]:
        depth += 1
        level = [x for v in level for x in _inside(v)]
    return depth


def _inside(value: Any) -> list[object]:
    return list(value.values() if isinstance(value, dict) else value)


def read_text(path: Path) -> str:
    try:
        return decoded(path.read_bytes(), path)
    except OSError as error:
        raise RobotError(f"{path}: cannot be read ({error.strerror}). Check the name.") from None


def decoded(data: bytes, path: Path) -> str:
    """The text of a TOML file, in any of the forms of Unicode that Notepad saves."""
    try:
        # Notepad writes a byte-order mark, or UTF-16 when told "Unicode".
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise RobotError(f"{path}: line {line} is not UTF-8. Save the file as UTF-8.") from None
    return re.sub(r"\r+\n?", "\n", text).rstrip("\x1a\x00")


def convert(table: dict[str, Any], kind: type[T], path: Path) -> T:
    """Checks a parsed table against the struct `kind`, and returns it as that struct."""
    try:
        return msgspec.convert(table, kind)
    except msgspec.ValidationError as error:
        raise RobotError(f"{path}: {_explain(str(error), kind)}") from None


def nearest(word: str, known: list[str]) -> str:
    """The end of an error message: what was probably meant, or else all that is known."""
    import difflib

    in_another_case = [other for other in known if other.lower() == word.lower()]
    if close := difflib.get_close_matches(word, known, 1) or in_another_case:
        return f'Did you mean "{close[0]}"?'
    return f"Expected one of: {', '.join(known)}." if known else "None is defined."


def _explain(error: str, kind: type) -> str:
    """Rewords an error of msgspec for a person who is no programmer."""
    message, is_a_key, where = error.partition(" - at `key` in `$")
    if not is_a_key:
        message, _, where = error.partition(" - at `$")
    where = where.rstrip("`").lstrip(".")
    if found := re.match(r"Object contains unknown field `(.*)`", message):
        hint = nearest(found[1], _choices(kind, where))
        if found[1] in _choices(kind, "") and not hint.startswith("Did"):
            hint = "Move it above the first [section] of the file."
        message = f'unknown key "{found[1]}". {hint}'
    elif found := re.match(r"Object missing required field `(.*)`", message):
        message = f'the key "{found[1]}" is missing. Add it.'
    elif found := re.match(r"Invalid enum value '?(.*?)'?$", message):
        known = _choices(kind, where, of_keys=bool(is_a_key))
        message = f'"{found[1]}" is not known. {nearest(found[1], known)}'
    elif message.startswith("Invalid RFC3339"):
        message = f"expected {_PLAIN['date']}."
    elif message.startswith("Expected"):
        message = "e" + re.sub(r"`(.*?)`", _plain_types, message[1:]) + "."
    where = re.sub(r"\[(\d+)\]", lambda index: f" (no. {int(index[1]) + 1})", where)
    return f"{where}: {message}" if where else message


def _plain_types(found: re.Match[str]) -> str:
    return " or ".join(_PLAIN.get(name, name) for name in found[1].split(" | ") if name != "null")


def _choices(kind: type, where: str, of_keys: bool = False) -> list[str]:
    """The keys or the values that may stand at `where`.

    `of_keys` asks for the keys of a table such as `penalty`, and not for its values.
    """
    from msgspec import inspect

    def inner(info: Any) -> Any:
        if isinstance(info, inspect.UnionType):
            return inner(info.types[0])
        for name in ("item_type", "key_type" if of_keys else "value_type"):
            if hasattr(info, name):
                return inner(getattr(info, name))
        return info

    info = inner(inspect.type_info(kind))
    for key in re.findall(r"[a-z_]+", where):
        fields = getattr(info, "fields", ())
        info = inner(next((field.type for field in fields if field.encode_name == key), None))
    if isinstance(info, inspect.LiteralType):
        return [str(value) for value in info.values]
    return [field.encode_name for field in getattr(info, "fields", ())]

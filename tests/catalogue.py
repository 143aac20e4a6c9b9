"""`make messages`: brings the catalogues in templates/locale/ into line with the source."""

import ast
import re
from itertools import count

from babel.messages import Catalog, pofile
from babel.messages.extract import extract_from_file

from robot.machine.resources import shipped
from robot.publish.words import CATALOGUE

OWN_MESSAGES = CATALOGUE.with_name("sr-messages.po")
# The modules under robot/ whose English texts a person may read.
SPEAKING = """
    basics/tomlfile cli/__init__ cli/authorise cli/committee cli/contests cli/convert cli/daemon
    cli/data cli/doctor cli/init cli/processor cli/score cli/start club committee/health daemon/*
    demo/play demo/script housekeeping/* ledger/new_rules ledger/erasures ledger/ledger mail/access
    mail/connection mail/fetch mail/oauth mail/providers mail/refusals mail/smtp opening/worker
    publish/diploma publish/pdf publish/pictures rules/[bcdeklpst]* settings setup/contest_files/*
    store/backups store/db store/lock store/upkeep web/desk/contest_file web/desk/details web/server
    web/setup/home
"""
# Methods whose arguments are patterns, keys, SQL or lines of the journal.
NOT_SPOKEN = {"compile", "match", "search", "sub", "fullmatch", "findall", "startswith", "replace"}
NOT_SPOKEN |= {"get", "get_json", "get_time", "set", "execute", "value", "where", "select"}
NOT_SPOKEN |= {"info", "warning", "error", "exception", "import_module"}
# An address, a pattern, a single word, a line of TOML, or SQL.
NO_PROSE = re.compile(
    r"^https:|\||\\\\|^[^ ]*$| = [\"\0?'A-Z]\S*\n|\b(SELECT|UPDATE|AND|WHERE|PRAGMA)\b"
)
# Values of the contest file, made-up mail, what a server says, and Typst.
KEPT = {
    "stations without a log",
    "Ana Example",
    "SmtpClientAuthentication is disabled",
    "Antennas at half price!",
    "until official",
    "prize winners",
    "more valid",
    "more multipliers",
    "not used",
    "digital mode",
    "fewer invalid",
    "edomir Uzorić",
    "eljko Ogledić",
    "Ime Prezime",
    "after appeals",
    "points x multipliers per band",
    "points x multipliers",
    "Buy now.",
    "points x multipliers per period",
    "the demo",
    "-m pip install",
    "uv pip install --python",
    'set page(width: auto, height: auto, margin: 0pt)\n#image("shown.pdf")',
}
# What libraries say, and what is too short or too well hidden to be found.
FROM_LIBRARIES = [
    "Invalid value",
    "Invalid statement",
    "Cannot overwrite a value",
    "Unclosed array",
    "Unclosed inline table",
    "Unterminated string",
    "Illegal character",
    "Expected newline or end of document after a statement",
    "Expected '=' after a key in a key/value pair",
    "Expected ']' at the end of a table declaration",
    "Expected ']]' at the end of an array declaration",
    "Cannot declare {1} twice",
    "Invalid initial character for a key part",
    "Invalid date or datetime",
    "Unescaped '\\' in a string",
    "Invalid hex value",
    "(at line {1}, column {2})",
    "(at end of document)",
    "expected {1} or {2}, got",
    "expected {1}, got",
    "expected",
    "of length",
    "a number",
    "a [section]",
    "(no. {1})",
    "No such file or directory",
    "Permission denied",
    "Is a directory",
    "No space left on device",
    "Connection refused",
    "Name or service not known",
    "timed out",
    "warning:",
    "Password",
    "Wrote",
    "The committee gets a preview, with the findings.",
    "The mailbox has not been read yet. Is `logrobot run` running?",
    "Monday",
    "Tuesday",
    "Wednesday",
    "Thursday",
    "Friday",
    "Saturday",
    "Sunday",
]
OPTIONS = {"extensions": "jinja2.ext.do", "newstyle_gettext": "true", "silent": "false"}


def template_messages():
    """Each English text that the templates translate."""
    messages = {}
    for path in sorted(shipped("templates").rglob("*")):
        if path.suffix in (".j2", ".html"):
            for _, message, *_ in extract_from_file("jinja2", path, options=OPTIONS):
                messages[message[:2] if isinstance(message, tuple) else message] = None
    return list(messages)


def source_messages():
    """Each English text of the modules that speak to a person, with {1} for what is filled in."""
    messages = dict.fromkeys(FROM_LIBRARIES)
    for pattern in SPEAKING.split():
        for path in sorted(shipped("templates").parent.glob(f"robot/{pattern}.py")):
            for pieces in _texts(ast.parse(path.read_text())):
                if _is_prose(text := _trimmed(pieces)):
                    messages[_numbered(text)] = None
    return [message for message in messages if message not in KEPT]


def _trimmed(text):
    """The text without the fields and the punctuation at its two ends."""
    text = re.sub(r"^[^A-Za-z\"(-]+|(?<=[^\s\0])[\s\0]+$", "", text)
    return re.sub(r"[\s:;,(]*\0[\0\s.:;)]*$", "", text)


def _is_prose(text):
    has_words = re.search(r"[a-z]{2,} [a-zA-Z\"\0]|[a-z]{5,}[:.]", text)
    return has_words and not NO_PROSE.search(text)


def _numbered(text):
    numbers = count(1)
    return re.sub("\0", lambda _: f"{{{next(numbers)}}}", text)


def _texts(node):
    """The strings under a node of the syntax tree, with a NUL for each field of an f-string."""
    match node:
        case ast.Expr(value=ast.Constant()):  # a docstring
            pass
        case ast.Call(func=ast.Attribute(attr=name)) if name in NOT_SPOKEN:
            pass
        case ast.Constant(value=str(text)):
            yield text
        case ast.JoinedStr(values=parts):
            yield "".join(p.value if isinstance(p, ast.Constant) else "\0" for p in parts)
            for part in parts:
                yield from () if isinstance(part, ast.Constant) else _texts(part)
        case _:
            for child in ast.iter_child_nodes(node):
                yield from _texts(child)


def read_catalogue(path=CATALOGUE):
    with path.open("rb") as file:
        return pofile.read_po(file)


def update(path, messages):
    """Makes the catalogue hold just these messages. Returns how many lack a translation."""
    catalogue, wanted = read_catalogue(path), Catalog()
    for message in messages:
        wanted.add(message)
    catalogue.update(wanted, no_fuzzy_matching=True, update_creation_date=False)
    with path.open("wb") as file:
        pofile.write_po(file, catalogue, width=0, ignore_obsolete=True)
    return sum(not m.string or not all(m.string) for m in catalogue)


if __name__ == "__main__":
    missing = update(CATALOGUE, template_messages()) + update(OWN_MESSAGES, source_messages())
    print(f"{missing} messages need Serbian.")

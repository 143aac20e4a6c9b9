"""The templates, in each language, with a club's own put in front of the shipped ones."""

import gettext
import io
import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date
from functools import cache, lru_cache
from itertools import groupby, starmap
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar

import jinja2
from jinja2.bccache import Bucket
from jinja2.runtime import Context

from robot.basics.memo import Memo
from robot.machine.resources import shipped
from robot.publish.countries import country_name, country_of
from robot.publish.document import BLOCKS, Document, parse
from robot.rules.comments import example_name
from robot.rules.stations import goes_by_power, trait_names
from robot.rules.unmeant import unmeant
from robot.scoring.examples import example_entry
from robot.scoring.model import Row
from robot.text.scripts import to_latin
from robot.text.sentences import first_sentence
from robot.text.translation import translated_message

log = logging.getLogger(__name__)
T = TypeVar("T")

CATALOGUE = shipped("templates") / "locale" / "sr.po"
_CONSTANT_PHRASES = (
    "field",
    "part",
    "stage",
    "category",
    "code",
    "status",
    "verb_title",
    "cause_of_loss",
    "percent",
)  # few arguments, asked for very often
_PHRASE_FILES = (
    "common",
    "verdicts",
    "findings",
    "problems",
    "conversion",
    "decisions",
    "rules",
    "tables",
    "season",
    "messages",
    "journal",
)


class Words:
    """Renders the templates, from which every letter, report and page gets its words."""

    def __init__(self, own_folder: Path | None = None) -> None:
        self.own_folder = own_folder
        self.faults: set[str] = set()  # what went wrong in the club's own templates
        self._own_environments = Memo(self._with_own_templates)

    def document(self, name: str, language: str, /, **context: object) -> Document:
        return parse(self.render(name, language, **context))

    def render(self, name: str, language: str, /, **context: object) -> str:
        return self._with(language, lambda env: env.get_template(name).render(context))

    def html(self, document: Document, language: str, sender: str) -> str:
        return self.render("letter.html", language, document=document, sender=sender)

    def phrase(self, name: str, language: str, /, *args: object) -> str:
        """One line of text, from the macro `name` in `templates/phrases/`."""
        return self._with(language, lambda env: str(getattr(env.globals["say"], name)(*args)))

    def phrases(self, name: str, language: str, cases: Sequence[Sequence[object]]) -> list[str]:
        return self._with(
            language, lambda env: list(starmap(getattr(env.globals["say"], name), cases))
        )

    def file(self, name: str) -> Path:
        """The path of a file among the templates: the club's own, or else the shipped one."""
        own = self.own_folder / name if self.own_folder else None
        return own if own and own.is_file() else shipped("templates") / name

    def note_fault(self, fault: str) -> None:
        if fault not in self.faults:
            self.faults.add(fault)
            log.warning("one of the club's templates or pictures is not used: %s", fault)

    def _with(self, language: str, use: Callable[[jinja2.Environment], T]) -> T:
        if self.own_folder:
            try:
                return use(self._own_environments[language])
            except Exception as error:  # a slip in a club's template must not cost an answer
                where = (
                    f"{error.name}, line {error.lineno}: "
                    if isinstance(error, jinja2.TemplateSyntaxError)
                    else ""
                )
                self.note_fault(f"{where}{error}")
        return use(_shipped_environment(language))

    def _with_own_templates(self, language: str) -> jinja2.Environment:
        assert self.own_folder
        return _environment(language, [self.own_folder / language, self.own_folder])


@cache
def _shipped_environment(language: str) -> jinja2.Environment:
    """One for the whole process, since the shipped templates never change while it runs."""
    return _environment(language, [])


def _environment(language: str, own: list[Path]) -> jinja2.Environment:
    """Jinja, set up for one language. It looks in the folders `own` before the shipped one."""
    environment: Any = _Environment(
        loader=jinja2.FileSystemLoader([*own, shipped("templates")], encoding="utf-8-sig"),
        autoescape=jinja2.select_autoescape(["html", "svg"]),
        undefined=jinja2.StrictUndefined,
        extensions=["jinja2.ext.i18n", "jinja2.ext.do"],
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=bool(own),
        bytecode_cache=_bytecode_cache(),
    )
    translations = _translations(language)
    environment.install_gettext_translations(translations, newstyle=True)
    # Jinja's own _() takes three times as long. This one gives plain text, which pages escape.
    translated = Memo(translations.gettext)
    environment.globals["_"] = lambda message, /, **names: translated[message] % names
    environment.globals.update(BLOCKS, language=language, say=_Phrases(environment))
    environment.filters["translated"] = lambda text: translated_message(text, language)
    separator = "," if language == "en" else "."
    environment.filters["number"] = lambda n: f"{n:,}".replace(",", separator)
    environment.filters["first_sentence"] = first_sentence
    environment.filters["as_date"] = date.fromisoformat
    environment.filters["rankings"] = _rankings
    environment.filters["located"] = trait_names
    environment.filters["goes_by_power"] = goes_by_power
    environment.filters["country"] = lambda call, contest: country_of(call, contest, language)
    environment.filters["country_name"] = lambda name: country_name(name, language)
    environment.filters["example_name"] = lambda name: example_name(name, language)
    environment.filters["unmeant"] = unmeant
    environment.filters["worked_out"] = example_entry
    result: jinja2.Environment = environment
    return result


def _rankings(rows: Sequence[Row]) -> list[list[Row]]:
    """Groups the rows that are ranked together."""
    return [list(own) for _, own in groupby(rows, key=lambda row: row.ranking)]


class _Context(Context):
    def call(self, function: Any, /, *args: Any, **names: Any) -> Any:
        # Jinja inspects every function at every call, which is a third of a long report's time.
        if type(function) is not FunctionType or hasattr(function, "jinja_pass_arg"):
            return super().call(function, *args, **names)
        names.pop("_loop_vars", None)
        names.pop("_block_vars", None)
        return function(*args, **names)


class _Environment(jinja2.Environment):
    context_class = _Context

    def getattr(self, obj: Any, attribute: str) -> Any:
        # Jinja tries an attribute first, and the failure is slow.
        if type(obj) is dict and attribute in obj:
            return obj[attribute]
        return super().getattr(obj, attribute)


class _Phrases:
    """The macros of `templates/phrases/`, each giving one line of plain text.

    A page must never call such a macro itself: Jinja would take its text for safe HTML.
    """

    def __init__(self, environment: jinja2.Environment) -> None:
        self._environment = environment

    def __getattr__(self, name: str) -> Callable[..., str]:
        for file in _PHRASE_FILES:
            module = self._environment.get_template(f"phrases/{file}.j2").module
            if (macro := getattr(module, name, None)) is not None:
                break
        else:
            raise AttributeError(name)

        def phrase(*args: object) -> str:
            return " ".join(macro(*args).split())

        found = lru_cache(1024)(phrase) if name in _CONSTANT_PHRASES else phrase
        setattr(self, name, found)
        return found


class _BytecodeCache(jinja2.FileSystemBytecodeCache):
    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):  # only speed is lost
            super().dump_bytecode(bucket)


def _bytecode_cache() -> jinja2.BytecodeCache | None:
    try:
        return _BytecodeCache(pattern=f"logrobot-{jinja2.__version__}-%s.cache")
    except (OSError, RuntimeError):
        return None


@cache
def _translations(language: str) -> gettext.NullTranslations:
    """Serbian is written once, in Cyrillic; Latin is derived from it."""
    if language == "en":
        return gettext.NullTranslations()
    from babel.messages import mofile, pofile

    text = CATALOGUE.read_text(encoding="utf-8")
    catalogue = pofile.read_po(io.StringIO(text))
    for message in catalogue if language == "sr-Latn" else ():
        if isinstance(message.string, str):
            message.string = to_latin(message.string) if message.id else message.string
        elif message.string:
            message.string = tuple(map(to_latin, message.string))
    compiled = io.BytesIO()
    mofile.write_mo(compiled, catalogue)
    compiled.seek(0)
    return gettext.GNUTranslations(compiled)

"""The signatories' titles that diplomas translate. The file has an English word for each."""

from typing import get_args

from robot.publish.words import Words
from robot.rules.schema import Language
from robot.web.desk.form import Fields

TRANSLATED = ("committee", "manager", "president")


def in_words(words: Words, fields: Fields, language: str) -> Fields:
    """The fields, with each title as the member's language has it."""
    names = (name for name in fields if name.startswith("title-") and fields[name] in TRANSLATED)
    return Fields(fields | {name: words.phrase("title", language, fields[name]) for name in names})


def as_in_the_file(words: Words, form: Fields, shown: Fields) -> Fields:
    """The form, with the file's word for each such title. One that was left as `shown` stays."""
    meant = {
        words.phrase("title", language, title).casefold(): title
        for language in get_args(Language)
        for title in TRANSLATED
    }
    typed = (name for name in form if name.startswith("title-") and form[name] != shown[name])
    return Fields(
        form | {name: meant.get(form[name].strip().casefold(), form[name]) for name in typed}
    )

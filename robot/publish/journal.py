"""What `logrobot run` prints as it works, in the language of the person who reads it."""

import copy
import logging

from jinja2 import TemplateError

from robot.publish.words import Words
from robot.text.translation import translated_message


class Journal(logging.Formatter):
    """Words each line by `templates/phrases/journal.j2`. One that is not there stays English."""

    def __init__(self, language: str) -> None:
        day = "%Y-%m-%d" if language == "en" else "%d.%m.%Y."
        super().__init__("%(asctime)s %(message)s", f"{day} %H:%M:%S")
        self._language, self._words = language, Words()

    def format(self, record: logging.LogRecord) -> str:
        if self._language == "en":
            return super().format(record)
        try:
            line = self._words.phrase("journal", self._language, record.msg, record.args)
        except TemplateError:  # better in English than not at all
            line = ""
        worded = copy.copy(record)  # other handlers get it as it was
        worded.msg = line or translated_message(record.getMessage(), self._language)
        worded.args = None
        return super().format(worded)

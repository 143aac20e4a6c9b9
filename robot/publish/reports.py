"""The log-check report, for its entrant and for the public."""

from robot.basics.memo import Memo
from robot.formats.log.model import Log
from robot.publish.document import Document, as_text
from robot.publish.words import Words
from robot.rules.contest import CHECKLOG, Contest
from robot.scoring.losses import Loss
from robot.scoring.model import Row
from robot.scoring.report import Report
from robot.text.outside import file_name

_CALL, _LINE = "\x00call", "\x00line"


def stem(row: Row) -> str:
    """The name under which an entry's files go."""
    which = row.slot if row.category in ("", CHECKLOG) else row.category
    return file_name(f"{row.station}_{which}" if row.slot else row.station)


class WordedReport:
    """A report in any language. It is worded only once unless the public must see less."""

    def __init__(self, words: Words, contest: Contest, report: Report) -> None:
        self.facts = report
        self._has_private = bool(report.decisions) or any(
            loss.text != loss.public_text for loss in report.losses
        )
        # By language, one for each loss.
        self.reasons: Memo[str, list[str]] = Memo(
            lambda language: _reasons(words, contest, report.losses, language)
        )
        reasons = self.reasons
        self._documents: Memo[tuple[str, bool], Document] = Memo(
            lambda key: words.document(
                "report.j2",
                key[0],
                contest=contest,
                report=report,
                public=key[1],
                why=reasons[key[0]],
            )
        )

    def public(self, language: str) -> Document:
        """The report as the site shows it."""
        return self._documents[language, True]

    def file(self, language: str) -> tuple[str, bytes]:
        """The name and content of the entrant's own report, as a text file.

        The byte-order mark makes old Notepad show Serbian letters.
        """
        document = self._documents[language, not self._has_private]
        text = f"{document.subject}\n\n{as_text(document)}"
        return f"{stem(self.facts.row)}.txt", text.encode("utf-8-sig")


def _reasons(words: Words, contest: Contest, losses: list[Loss], language: str) -> list[str]:
    """A sentence for each lost line.

    Repeats are most of a large log's losses, so their sentence is worded only once.
    """
    others = [(x.verdict, x.worked, x.args, contest) for x in losses if not x.args.get("earlier")]
    any_repeat = "dupe", _CALL, {"earlier": _LINE}, contest
    repeat, *rest = words.phrases("verdict", language, [any_repeat, *others])
    worded = iter(rest)
    return [
        repeat.replace(_LINE, str(x.args["earlier"])).replace(_CALL, x.worked)
        if x.args.get("earlier")
        else next(worded)
        for x in losses
    ]


def log_file(log: Log, name: str) -> tuple[str, bytes]:
    """The name and content of a log that we made or joined, with line ends for Windows."""
    ending = "edi" if log.format == "edi" else "log"
    return f"{file_name(name)}.{ending}", log.source.replace(b"\n", b"\r\n")

"""The dropped-in logs that do not count, and why. No sender is told, so the desk must say it."""

from robot.formats.log.model import Problem
from robot.ledger.dossier import Dossier
from robot.ledger.versions import review_stored
from robot.store import log_files
from robot.store.db import Store
from robot.store.facts import Version

_ABOUT_THE_DAY = ("wrong_date", "wrong_year", "other_contest")


def passed_over(store: Store, dossier: Dossier) -> list[Version]:
    """The logs that count in no entry, unless the committee has put them out itself."""
    roster = dossier.roster
    counting = {version.id for entry in roster.entries.values() for version in entry.logs}
    return [
        version
        for version in roster.versions
        if version.id not in counting and roster.state(version) not in ("withdrawn", "turned down")
        if version.station or not _has_come_again(store, dossier, version)
    ]


def _has_come_again(store: Store, dossier: Dossier, nameless: Version) -> bool:
    """Whether a log without a call has come again, under a file name that says whose it is."""
    alike = (v for v in dossier.versions if v.station and v.qsos == nameless.qsos)
    data = log_files.data_of(store, nameless.id)
    return any(log_files.data_of(store, version.id) == data for version in alike)


def causes_of_rejections(store: Store, dossier: Dossier, logs: list[Version]) -> dict[int, Problem]:
    """Why each of these logs that was rejected was so, by the log's number."""
    rejected = (log for log in logs if log.state == "rejected")
    answers = {log.id: review_stored(store, dossier.contest, log) for log in rejected}
    return {id: answer.cause for id, answer in answers.items() if answer.kind == "rejected"}


def is_on_another_day(dossier: Dossier) -> bool:
    """Whether most logs are for another day. Then the contest's own date is likely wrong."""
    return 2 * sum(log.fault in _ABOUT_THE_DAY for log in dossier.versions) > len(dossier.versions)

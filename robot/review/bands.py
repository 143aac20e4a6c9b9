"""Splits a file with several bands, in a contest where each band has a log of its own."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from robot.formats.log.model import Log
from robot.rules.contest import Contest

Bands = tuple[str, ...]  # those of its file that a log takes; none stands for all

# In a log that was written for one band, so few lines on another are slips of the pen.
_STRAY_LINES, _STRAY_SHARE = 2, 0.1


def by_entry(contest: Contest, log: Log) -> list[tuple[Bands, Log]]:
    """The logs that this one holds, one for each entry, with the bands that each takes."""
    return [(bands, on_bands(log, bands)) for bands in _bands_of_each(contest, log)]


def on_bands(log: Log, bands: Sequence[str]) -> Log:
    """The log with only the QSOs of these bands. Its lines keep their numbers."""
    if not bands:
        return log
    others = {qso.line for qso in log.qsos if qso.band not in bands}
    return replace(
        log,
        qsos=[qso for qso in log.qsos if qso.line not in others],
        problems=[problem for problem in log.problems if problem.line not in others],
        claimed=None,
    )


def _bands_of_each(contest: Contest, log: Log) -> list[Bands]:
    is_banded = any(c.separate_log and c.bands for c in contest.rules.categories)
    # In such a contest a later file replaces one band, and must leave a logbook's others alone.
    is_by_band = contest.rules.format == "edi" and bool(log.made_from)
    if not (is_banded or is_by_band):
        return [()]
    inside = (qso.band for qso in log.qsos if contest.period_at(qso.minute))
    counts = Counter(band for band in inside if band in contest.rules.bands)
    slots = {band: _slots_of(contest, band) for band, _ in counts.most_common()}
    if is_banded and all("" in own for own in slots.values()):  # the main entry takes them all
        return [()]
    together: dict[object, list[str]] = defaultdict(list)
    for band, own in slots.items():
        if own:
            together[band if is_by_band else own].append(band)

    def is_stray(bands: list[str]) -> bool:
        lines = sum(counts[band] for band in bands)
        return not log.made_from and lines <= min(_STRAY_LINES, _STRAY_SHARE * counts.total())

    further = [bands for bands in list(together.values())[1:] if not is_stray(bands)]
    rest = {qso.band for qso in log.qsos}.difference(*further)
    return [tuple(sorted(bands)) for bands in (rest, *further)] if further else [()]


def _slots_of(contest: Contest, band: str) -> frozenset[str]:
    """The slots of the categories that score this band."""
    scoring = (c for c in contest.rules.categories if not c.bands or band in c.bands)
    return frozenset(contest.slot(category.code) for category in scoring)

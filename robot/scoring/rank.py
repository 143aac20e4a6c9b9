"""Places, prizes, kinds of diploma and the draw."""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby

import numpy as np

from robot.formats.log.model import without_contact_details
from robot.rules.contest import CHECKLOG, Contest
from robot.rules.schema import PlaceDiploma
from robot.scoring.checked import Checked
from robot.scoring.consensus.model import CALL
from robot.scoring.judge import as_really_sent, forgiven_slips
from robot.scoring.model import Diploma, Entry, Row, Status
from robot.scoring.rules import between_locators
from robot.terms.locator import distance, is_locator
from robot.text.outside import one_line

_CLUB_LETTERS = 32  # for a cell of the results


def rank(contest: Contest, entries: Sequence[Entry], checked: bool) -> list[tuple[Row, Entry]]:
    """The results table, in order. Unchecked, it goes by the claimed scores."""
    categories = [*contest.categories, "", CHECKLOG]
    unranked = contest.stations(contest.rules.scoring.unranked)
    table = [(_row(entry, unranked, checked), entry) for entry in entries]
    if contest.rules.scoring.home_and_abroad_apart:
        for row, _ in table:
            if row.category in contest.categories:
                row.group = where_from(contest, row.call)

    def merit(row: Row) -> tuple[int, ...]:
        return (-row.score, *(tie_breaks(contest, row) if checked else ()))

    def position(row: Row) -> tuple[object, ...]:
        ranking = categories.index(row.category), row.group == "abroad"
        return ranking, row.status == "disqualified", merit(row), row.call, row.slot

    table.sort(key=lambda item: position(item[0]))
    for _, group in groupby(table, key=lambda item: item[0].ranking):
        rivals = list(group)
        ranked = [row for row, _ in rivals if row.status == "ranked"]
        _give_places(ranked, merit)
        for row, entry in rivals:
            if checked and not entry.is_turned_away:
                row.award = _prize(contest, row, len(ranked))
                row.diploma = _diploma(contest, row)
    return table


def _give_places(ranked: list[Row], merit: Callable[[Row], tuple[int, ...]]) -> None:
    """Numbers rows that are in order. Equals share a place, and the next places are left out."""
    place = 1
    for _, group in groupby(ranked, key=merit):
        equals = list(group)
        for row in equals:
            row.place = place
        place += len(equals)


def where_from(contest: Contest, call: str) -> str:
    return "home" if contest.is_home(call) else "abroad"


def tie_breaks(contest: Contest, row: Row) -> list[int]:
    """The figures that part equal scores, in the rules' order. The lower, the better."""
    ties = {
        "fewer invalid": row.invalid or 0,
        "more valid": -row.valid_qsos,
        "more multipliers": -row.multipliers,
    }
    return [ties[name] for name in contest.rules.scoring.tie_breaks]


def note_distances(checked: Checked, table: list[tuple[Row, Entry]]) -> None:
    """Gives each row its locator and its ODX, the farthest QSO that scored and is not in doubt."""
    qsos = as_really_sent(checked.qsos, forgiven_slips(checked.qsos, checked.consensus))
    if (index := qsos.contest.field_of("locator", "square")) is None:
        return
    km = np.where(checked.counted.scores, between_locators(qsos, distance), 0)
    contradicted = checked.consensus.contradicted
    km[[row for row, found in contradicted.items() if found.field in (CALL, index)]] = 0
    numbers = {entry: number for number, entry in enumerate(qsos.entries)}
    words, locators = qsos.vocabulary.words, qsos.received[index]
    for row, entry in table:
        own = qsos.rows_of(numbers[entry])
        sent = qsos.usual[numbers[entry]].get(index, "")
        row.locator = sent if is_locator(sent) else ""
        if km[own].any():
            best = own.start + np.flatnonzero(km[own] == km[own].max())
            row.odx = min((words[qsos.call[n]], words[locators[n]], int(km[n])) for n in best)


def draw_seed(rows: Iterable[Row]) -> str:
    """The seed of the prize draw.

    It comes from the results, so nobody can choose it and anybody can check it.
    """
    text = "".join(sorted(f"{row.call} {row.score}\n" for row in rows))
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def draw_order(contest: Contest, rows: Iterable[Row], seed: str) -> list[str]:
    """Everybody in the draw, the winners first."""
    without = contest.stations(contest.rules.draw.without if contest.rules.draw else [])
    calls = {row.station for row in rows if row.status in ("ranked", "unranked")} - without
    return sorted(calls, key=lambda call: hashlib.sha256(f"{seed} {call}".encode()).hexdigest())


def _row(entry: Entry, unranked: frozenset[str], checked: bool) -> Row:
    tally = entry.final if checked else entry.claimed
    status: Status = "ranked"
    if entry.disqualified:
        status = "disqualified"
    elif entry.checklog:
        status = "checklog"
    elif not entry.category or entry.station in unranked or has_lost_its_place(entry):
        status = "unranked"
    return Row(
        entry.listed_category,
        None,
        entry.log.call,
        status,
        entry.claimed.score,
        len(entry.log.qsos),
        tally.qsos,
        tally.points,
        tally.multipliers,
        tally.score,
        station=entry.station,
        slot=entry.slot,
        parts=[(part.name, part.points, part.multipliers) for part in tally.parts],
        invalid=entry.invalid if checked else None,
        factor=tally.parts[0].factor,
        bonus=sum(part.bonus for part in tally.parts),
        errors=entry.errors if checked else None,
        club=one_line(without_contact_details(entry.named("club")), _CLUB_LETTERS),
    )


def has_lost_its_place(entry: Entry, table: str = "") -> bool:
    """Whether a rule or a decision leaves the entry unranked, in its category or in a `table`."""
    limits = (breach.limit for breach in entry.breaches)
    by_a_limit = any(limit.then == "unrank" and limit.table == table for limit in limits)
    by_the_rules = entry.short is not None or by_a_limit or not entry.may_be_ranked
    return entry.unranked or entry.is_turned_away or bool(entry.lacks) or by_the_rules


def _prize(contest: Contest, row: Row, ranked: int) -> str:
    """The first award that fits the row's place, where so many entries are `ranked` with it."""
    for award in contest.rules.awards:
        if (
            row.place is not None
            and row.category in (award.categories or contest.categories)
            and award.from_place <= row.place <= award.to_place
            and ranked >= award.min_ranked
        ):
            return award.prize
    return ""


def _diploma(contest: Contest, row: Row) -> Diploma:
    """The kind of diploma for a row that has its place and its prize."""
    diplomas = contest.rules.diplomas
    for rule in diplomas.with_place:
        if _has_reached(row, rule) and row.category in (rule.categories or contest.categories):
            return "place"
    wanted = diplomas.for_check_logs if row.status == "checklog" else diplomas.for_taking_part
    return "participation" if wanted and row.status != "disqualified" else ""


def _has_reached(row: Row, rule: PlaceDiploma) -> bool:
    if row.place is None:
        return False
    if isinstance(rule.to_place, int):
        return row.place <= rule.to_place
    return rule.to_place == "all" or bool(row.award)

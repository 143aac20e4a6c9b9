"""The way into the facts: which editions there are, and the dossier of each."""

from collections import defaultdict
from datetime import datetime
from pathlib import Path

from robot.basics.errors import RobotError
from robot.basics.tomlfile import nearest
from robot.ledger.decided import not_undone
from robot.ledger.dossier import Dossier
from robot.ledger.edition import Edition, in_force, with_other_rounds
from robot.ledger.for_scoring import ReadLogs
from robot.ledger.schedule import Schedule
from robot.rules.contest import Contest
from robot.rules.loader import parse_contest
from robot.store import facts, mails, rules
from robot.store.db import Store
from robot.store.facts import Decision
from robot.store.rules import RulesVersion
from robot.store.upkeep import is_erased


class Ledger:
    """Gives the editions, and each one's dossier and schedule.

    It asks the store each time, since other threads and processes add facts at any time.
    """

    def __init__(self, store: Store, preview_hours: float, has_mail: bool = True) -> None:
        self.store, self._preview_hours, self._has_mail = store, preview_hours, has_mail
        self._parsed: dict[tuple[int, str, datetime], Contest] = {}
        self._kept: dict[str, tuple[list[int | None], Dossier]] = {}
        self._logs: ReadLogs | None = None

    def for_a_copy(self, store: Store, logs: ReadLogs) -> "Ledger":
        """A ledger for a copy of the store, which shares the rules and logs read so far."""
        twin = Ledger(store, self._preview_hours, self._has_mail)
        twin._parsed, twin._logs = dict(self._parsed), logs.for_a_copy(store)
        return twin

    def read_logs(self) -> ReadLogs:
        """A reader of stored logs, for one piece of work that needs the contest scored."""
        return self._logs or ReadLogs(self.store)

    def all_editions(self) -> list[Edition]:
        """Every edition, the dropped ones too.

        They come in the order of the settings, and then those whose file is gone.
        """
        # Contests first: each is stored together with its first rules.
        stored, histories = rules.contests(self.store), defaultdict(list)
        for version in rules.versions(self.store):
            histories[version.contest].append(version)
        releases = not_undone(
            self.store.select(Decision, "decisions", "verb IN ('release', 'adopt', 'undo')")
        )
        released = frozenset(d.args["rules"] for d in releases if "rules" in d.args)
        woken = {d.contest for d in releases if d.args.get("wakes")}
        editions = []
        for contest in stored:
            history, erased = histories[contest.id], is_erased(self.store, contest.id)
            ruling = in_force(history, released)
            edition = Edition(
                stored=contest,
                history=history,
                rules=ruling,
                contest=self.under(ruling),
                released=released,
                woken=contest.id in woken,
                erased=erased,
                has_mail=self._has_mail,
            )
            editions.append(edition)
        return [with_other_rounds(edition, editions) for edition in editions]

    @property
    def editions(self) -> list[Edition]:
        """The editions that are not dropped."""
        return [edition for edition in self.all_editions() if edition.stored.listing != "dropped"]

    @property
    def contests(self) -> list[Contest]:
        return [edition.contest for edition in self.editions]

    def edition(self, name: str) -> Edition:
        """The edition with this id, or with this file.

        A file is given by its name, with as many folders as tell it from the others.
        """
        editions = self.all_editions()
        found = [e for e in editions if e.id == name] or self._with_the_file(name, editions)
        if not found:
            hint = nearest(name, [edition.id for edition in editions])
            raise RobotError(f'"{name}" is not among the robot\'s contests. {hint}')
        if len(found) > 1:
            ids = ", ".join(edition.id for edition in found)
            raise RobotError(f'Several contests have a file "{name}". Name one of these: {ids}.')
        return found[0]

    def _with_the_file(self, name: str, editions: list[Edition]) -> list[Edition]:
        """The editions whose file has this name.

        A file that was reused for another year means the edition that has it now.
        """
        ending = Path(name.removesuffix(".toml")).parts

        def is_meant(edition: Edition) -> bool:
            parts = self.place_of(edition).with_suffix("").parts
            return edition.stored.file == name or parts[-len(ending) :] == ending

        found = list(filter(is_meant, editions))
        return [edition for edition in found if edition.stored.listing == "listed"] or found

    def place_of(self, edition: Edition) -> Path:
        """The path at which the edition's file was last seen."""
        return Path(self.noted_place(edition.id) or edition.history[-1].path)

    def noted_place(self, id: str) -> str:
        return self.store.get(f"place of {id}")

    def note_place(self, id: str, place: Path) -> None:
        """Stores the path of an edition's file.

        A file that is only moved makes no new version of the rules, so this is kept apart.
        """
        if self.noted_place(id) != str(place):
            self.store.set(f"place of {id}", str(place))

    def under(self, version: RulesVersion) -> Contest:
        """The contest as this version of its rules has it."""
        key = version.id, version.contest, version.at
        if key not in self._parsed:
            text, files = rules.content(self.store, version.id)
            self._parsed[key] = parse_contest(version.contest, text, Path(version.path), files)
        return self._parsed[key]

    def live_contests(self, now: datetime) -> list[Contest]:
        """The contests that still have their logs.

        The latest to have begun comes first, and future ones come last.
        """
        live = [edition.contest for edition in self.editions if edition.is_live]
        return sorted(live, key=lambda contest: (contest.start > now, abs(now - contest.start)))

    def dossier(self, contest: Contest, station: str | None = None) -> Dossier:
        """The contest's dossier, read anew. For `station`, see `Dossier.load`."""
        return Dossier.load(self.store, self.edition(contest.id), station)

    def dossiers(self) -> list[Dossier]:
        return [self.kept_dossier(edition) for edition in self.editions]

    def kept_dossier(self, edition: Edition) -> Dossier:
        """The edition's dossier, read anew only if its facts have changed.

        The daemon asks every few seconds, and a club's past years seldom change.
        """
        revision = [facts.revision(self.store, id) for id in (edition.id, *edition.other_rounds)]
        kept = self._kept.get(edition.id)
        if kept is None or kept[0] != revision or kept[1].edition != edition:
            kept = self._kept[edition.id] = revision, Dossier.load(self.store, edition)
        return kept[1]

    def schedule(self, dossier: Dossier, now: datetime) -> Schedule:
        return Schedule(self.store, dossier, self._preview_hours, now)

    def rules_in_force(self) -> str:
        """A text that names the rules in force in every live edition.

        Each conclusion about a mail or a log is stored with it.
        """
        live = [edition for edition in self.editions if edition.is_live]
        return " ".join(sorted(f"{e.rules.meaning}{'*' * e.is_silent}" for e in live)) or "none"

    def is_up_to_date(self) -> bool:
        """Whether every stored conclusion follows from the rules that are now in force."""
        judged = self.rules_in_force()
        sql = "SELECT 1 FROM versions WHERE judged < ?1 OR judged > ?1 LIMIT 1"
        return not (self.store.value(sql, judged) or mails.judged_otherwise(self.store, judged, 1))

    def note_hold(self, dossier: Dossier) -> None:
        """Stores whether the results are held, for the outbox, which knows nothing of decisions."""
        sql = "SELECT held FROM contests WHERE id = ?"
        if self.store.value(sql, dossier.contest.id) != dossier.held:
            sql = "UPDATE contests SET held = ? WHERE id = ?"
            self.store.execute(sql, dossier.held, dossier.contest.id)

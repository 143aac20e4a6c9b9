"""Runs the real daemon through the whole calendar, tells the story, and keeps the letters."""

import email
import email.policy
import json
import shutil
import threading
from collections import Counter
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from robot.basics.errors import RobotError
from robot.calendar.reminders import reminder_time
from robot.club import Club
from robot.committee.carry_out import carry_out
from robot.committee.commands import Command
from robot.daemon import Daemon
from robot.demo import script
from robot.demo.servers import HOST, USER, Servers
from robot.formats.files.contents import Contents
from robot.ledger.dossier import CHECKED
from robot.ledger.for_scoring import ReadLogs
from robot.ledger.moves import checked
from robot.machine.clock import SetClock, system_clock
from robot.machine.files import scratch_folder, write_whole
from robot.rules.contest import Contest
from robot.rules.loader import load_contest
from robot.setup.contest_files.named_files import brought_along, write_with_its_files
from robot.text.outside import file_name
from robot.text.translation import screen

_CONTEST = "scwc-2013-1"
_MARK = ".logrobot-demo"
_OWN = ("letters", "diplomas", "site")
_STORIES = {
    "summary": "The deadline passes, and the committee gets its summary.",
    "claimed": "The claimed results go out.",
    "unofficial": "The unofficial results go out, each with its log-check report.",
    "official": "The official results go out, each with its log-check report and diploma.",
}


class Saved(NamedTuple):
    """A letter that the demo has kept, as its index page lists it."""

    name: str
    kind: str
    to: str
    first_line: str
    attachments: list[str]


def play(
    out: Path,
    contest_name: str | None,
    logs: Path | None,
    templates: Path | None,
    desk_until: threading.Event | None = None,
    committee_language: str = "",
) -> None:
    """Plays a contest from its start to the diplomas, and leaves all that it makes in `out`.

    With `desk_until`, it stops before the checked results and serves the desk until that is set.
    Unless a language is given, the committee is written to in the contest's.
    """
    contest = load_contest(contest_name or _CONTEST)
    language = committee_language or contest.rules.language
    scenes = script.from_folder(contest, logs) if logs else script.made_up(contest)
    _clear(out)
    screen.say(f"{contest.name_in(screen.language)}, played on this machine. No mail leaves it.")
    if language != screen.language:
        screen.say("The committee is written to in Serbian. For English, add: --language en")
    with Servers() as servers, scratch_folder() as scratch:
        config = _write_settings(Path(scratch), servers, contest, out, templates, language)
        theatre = _Theatre(config, servers, out, contest.start)
        try:
            theatre.perform(scenes, until_preview=desk_until is not None)
            if desk_until:
                theatre.keep_the_desk(desk_until)
                return
            theatre.write_index()
        finally:
            theatre.daemon.mailbox.close()
            theatre.daemon.club.store.close()  # or Windows would not delete it
    shutil.copy(out / "site" / contest.id / "official.csv", out / "results.csv")
    screen.say(f"\nThe letters, results and diplomas: {(out / 'index.html').resolve()}")


class _Theatre:
    """A daemon on the demo's servers, with a clock that jumps from one scene to the next."""

    def __init__(self, config: Path, servers: Servers, out: Path, start: datetime) -> None:
        self._clock, self._servers, self._out = SetClock(start), servers, out
        self.daemon = Daemon(Club(config, self._clock))
        self.chapters: list[tuple[datetime, str, list[Saved]]] = []
        self._seen = 0

    def perform(self, scenes: list[script.Scene], until_preview: bool) -> None:
        """Plays the entrants' scenes and the calendar's stages, in the order of their times."""
        club = self.daemon.club
        contest = club.ledger.contests[0]
        reminder = reminder_time(club.settings, club.ledger.dossier(contest))
        story = "A day before the deadline, whoever is not in yet is reminded."
        opening = "The robot starts, and gives the committee the rules and the calendar."
        scenes = sorted(
            [
                script.Scene(contest.start, opening, []),
                *scenes,
                script.Scene(max(reminder, scenes[0].at), story, []),
            ],
            key=lambda s: s.at,
        )
        while step := club.ledger.schedule(club.ledger.dossier(contest), club.clock()).next_step():
            if until_preview and step.stage in CHECKED:
                break
            if scenes and scenes[0].at < step.due:
                self._act(scenes.pop(0))
                continue
            if step.waits_for == "approval":
                self._decide("release")
            story = _STORIES.get(step.stage, "The committee gets a preview, with the findings.")
            self._act(script.Scene(step.due, story, []))
            if club.ledger.schedule(club.ledger.dossier(contest), club.clock()).next_step() == step:
                raise RobotError(f"The rehearsal is stuck before: {step.stage}.")

    def keep_the_desk(self, stop: threading.Event) -> None:
        """Has a station appeal, and then serves the desk until `stop` is set."""
        from robot.web.server import serving

        club = self.daemon.club
        contest = club.ledger.contests[0]
        results = checked(ReadLogs(club.store), club.ledger.dossier(contest))
        language = club.post.committee_language(contest)
        station, appeal = script.appeal(results, self._clock.now, language)
        self._act(appeal)
        is_taken = club.ledger.dossier(contest).open_appeals
        if not is_taken:  # these rules have no time for appeals yet
            self._decide("appeal", station)
            self._act(script.Scene(appeal.at, "The committee takes it as an appeal.", []))
        with serving(club, lambda: None, clock=system_clock) as desk:
            screen.say("\nNow you are the committee. Open this link, and settle the appeal:")
            print(desk.passes.link_for(script.COMMITTEE), flush=True)
            screen.say(f"The letters are kept in {(self._out / 'index.html').resolve()}")
            screen.say("Press Ctrl-C to end the demo.")
            while not stop.is_set():
                self.write_index()
                stop.wait(1)
                self._go_on(contest)

    def write_index(self) -> None:
        club = self.daemon.club
        contest = club.ledger.contests[0]
        context = {"contest": contest, "chapters": self.chapters}
        context["finished"] = (self._out / "site" / contest.id / "official.csv").exists()
        page = club.words.render("site/demo.html", screen.language, **context)
        write_whole(self._out / "index.html", page.encode())

    def _go_on(self, contest: Contest) -> None:
        """Runs the daemon a second later, or on the day of results that have just been released."""
        ledger, at = self.daemon.club.ledger, self._clock.now + timedelta(seconds=1)
        dossier = ledger.dossier(contest)
        step, last = ledger.schedule(dossier, at).next_step(), dossier.last("hold", "release")
        if step and not step.waits_for and last and last.verb == "release":
            is_released = last.args.get("stage") == step.stage or step.stage not in CHECKED
            at = max(at, step.due) if is_released else at
        self._act(script.Scene(at, "The robot goes on.", []))

    def _decide(self, verb: str, *words: str) -> None:
        club, order = self.daemon.club, [Command(verb, list(words))]
        carry_out(club.ledger, club.post, club.ledger.contests[0], order, "the demo", Contents())

    def _act(self, scene: script.Scene) -> None:
        """Delivers a scene's mail, runs the daemon, and keeps the letters that follow."""
        self._clock.now = max(self._clock.now, scene.at)
        for raw in scene.mails:
            self._servers.deliver(raw, self._clock.now)
        if troubles := self.daemon.once():
            raise RobotError(troubles[0])
        new = self._servers.letters[self._seen :]
        saved = [self._save(self._seen + n, *letter) for n, letter in enumerate(new, 1)]
        self._seen += len(new)
        if not saved:
            return
        self.chapters.append((self._clock.now, scene.story, saved))
        _tell(self._clock.now, scene.story, saved)

    def _save(self, number: int, to: str, raw: bytes) -> Saved:
        letter: Any = email.message_from_bytes(raw, policy=email.policy.default)
        kind = str(letter["X-Logrobot-Kind"])
        name = f"{number:03}-{kind}-{file_name(to.partition('@')[0])}"
        text = letter.get_body(("plain",)).get_content()
        files = {
            f"letters/{name}.eml": raw,
            f"letters/{name}.txt": text.encode(),
            f"letters/{name}.html": letter.get_body(("html",)).get_content().encode(),
        }
        for part in letter.iter_attachments():
            file = part.get_filename()
            path = f"diplomas/{file}" if file.startswith("diploma-") else f"letters/{name}-{file}"
            files[path] = part.get_payload(decode=True)
        for path, data in files.items():
            (self._out / path).write_bytes(data)
        return Saved(name, kind, to, text.splitlines()[0], list(files)[3:])


def _tell(now: datetime, story: str, letters: list[Saved]) -> None:
    """Prints a scene's story, and the first two letters of each kind."""
    is_english = screen.language == "en"
    screen.say(f"\n{now:%Y-%m-%d %H:%M} UTC  {story}")
    for kind, count in Counter(letter.kind for letter in letters).items():
        of_kind = [letter for letter in letters if letter.kind == kind]
        for letter in of_kind[:2]:
            print(f"  {'to' if is_english else '→'} {letter.to}: {letter.first_line}")
        if count > 2:
            screen.say(f"  ... and {count - 2} more" + f" ({kind})" * is_english)


def _clear(out: Path) -> None:
    """Empties the demo's own folders in `out`. It refuses to touch what no demo has made."""
    taken = [name for name in (*_OWN, "index.html", "results.csv") if (out / name).exists()]
    if taken and not (out / _MARK).exists():
        raise RobotError(f"{out} has a {taken[0]} that is not the demo's. Name another with --out.")
    for name in _OWN:
        shutil.rmtree(out / name, ignore_errors=True)
        (out / name).mkdir(parents=True, exist_ok=True)  # Windows keeps a folder in use
    (out / _MARK).touch()


def _write_settings(
    folder: Path,
    servers: Servers,
    contest: Contest,
    out: Path,
    templates: Path | None,
    language: str,
) -> Path:
    def quoted(path: Path | None) -> str:
        return json.dumps(str(path.resolve()) if path else "", ensure_ascii=False)

    # A copy, since the desk can change it.
    path = folder / "contests" / f"{contest.id}.toml"
    write_with_its_files(path, *brought_along(contest.text, contest, path))
    (folder / "password").write_text(servers.password, encoding="utf-8")
    (folder / "robot.toml").write_text(
        f"""
        address = "{script.MAILBOX}"
        committee = ["{script.COMMITTEE}"]
        contests = ["contests"]
        site_dir = {quoted(out / "site")}
        templates_dir = {quoted(templates)}
        committee_language = "{language}"
        [imap]
        host = "{HOST}"
        port = {servers.imap_port}
        security = "none"
        user = "{USER}"
        password_file = "password"
        [smtp]
        host = "{HOST}"
        port = {servers.smtp_port}
        security = "none"
        """,
        encoding="utf-8",
    )
    return folder / "robot.toml"

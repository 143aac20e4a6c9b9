"""Zip archives of the site, for a club's own host, and of any other folder."""

import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from robot.club import Club
from robot.publish.site import languages
from robot.rules.contest import Contest


def archive_folder(folder: Path, target: Path) -> None:
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        _add(archive, folder, folder)


def archive_site(club: Club, contests: list[Contest], target: Path) -> None:
    """Writes a zip archive with what the robot has made public of these contests, and no more."""
    site, words = club.settings.site, club.words
    club.website.refresh_front()
    for dossier in map(club.ledger.dossier, contests):
        # Where a daemon runs, it keeps these pages itself.
        if not club.settings.has_mail and club.website.results_are_stale(dossier):
            club.website.refresh_results(dossier)
    listed = [(contest, languages(contest)) for contest in contests]
    home = words.render("site/home.html", contests[0].rules.language, contests=listed)
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        archive.writestr("index.html", home)
        archive.writestr("style.css", words.file("site/style.css").read_bytes())
        for contest in contests:
            _add(archive, site / contest.id, site)


def _add(archive: zipfile.ZipFile, folder: Path, root: Path) -> None:
    for path in _visible_files(folder):
        with suppress(FileNotFoundError):  # the robot may be taking a page away
            archive.write(path, path.relative_to(root).as_posix())


def _visible_files(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.rglob("*")):
        if path.is_file() and not any(p.startswith(".") for p in path.relative_to(folder).parts):
            yield path

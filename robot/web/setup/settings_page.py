"""The settings page with its downloads, and the welcome page that comes before the first run."""

import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from starlette.background import BackgroundTask
from starlette.responses import FileResponse, Response

from robot.housekeeping.archives import archive_folder, archive_site
from robot.housekeeping.export import export_all
from robot.store import backups, upkeep
from robot.web.desk.visit import NotFound
from robot.web.headers import DOWNLOADS, attachment
from robot.web.setup.answers import load_answers
from robot.web.setup.visit import SetupVisit


def first_page(visit: SetupVisit) -> Response:
    home = visit.home
    tried = home.old_logs.ledger.contests if home.old_logs else []
    if home.club is None:
        is_begun = bool(load_answers(home.store.folder, "first").forms)
        return visit.show(
            "setup/welcome", is_begun=is_begun, tried=tried, restored=home.restored_contests
        )
    return visit.show(
        "setup/settings",
        settings=home.club.settings,
        contests=home.club.ledger.contests,
        tried=tried,
        backups=backups.made_by_the_robot(home.store.folder),
        set_aside=sorted(home.store.folder.glob("before-restore-*.sqlite3")),
        kept=backups.KEPT_DAILY,
    )


def download(visit: SetupVisit) -> Response:
    club, what = visit.club, visit.form["what"]

    def logs(target: Path) -> None:
        export_all(club.ledger, target.parent / "logs")
        archive_folder(target.parent / "logs", target)

    makers: dict[str, tuple[str, Callable[[Path], None]]] = {
        "backup": ("sqlite3", lambda target: upkeep.backup(club.store, target)),
        "logs": ("zip", logs),
        "site": ("zip", lambda target: archive_site(club, club.ledger.contests, target)),
    }
    if what not in makers:
        raise NotFound
    return made_for_download(f"logrobot-{what}-{club.clock():%Y-%m-%d}", *makers[what])


def made_for_download(name: str, ending: str, make: Callable[[Path], None]) -> Response:
    """Has `make` write a temporary file, and sends it. A database may be too large for memory."""
    folder = Path(tempfile.mkdtemp(prefix="logrobot-"))
    try:
        make(folder / "download")
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    remove = BackgroundTask(shutil.rmtree, folder, ignore_errors=True)
    headers, kind = attachment(name, ending), DOWNLOADS[f".{ending}"]
    return FileResponse(folder / "download", 200, headers, kind, remove)


def stop(visit: SetupVisit) -> Response:
    page = visit.show("setup/stopped")
    page.background = BackgroundTask(visit.home.stop)
    return page

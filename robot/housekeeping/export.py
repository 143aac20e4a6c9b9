"""Exports every version of every log and of the rules, as plain files."""

from pathlib import Path

from robot.ledger.dossier import Dossier
from robot.ledger.ledger import Ledger
from robot.machine.files import write_whole
from robot.publish.csvfiles import as_csv
from robot.store import log_files
from robot.store.db import Store
from robot.store.facts import Version
from robot.text.outside import file_name

_OTHER_FORMATS = ("adi", "adif", "adx", "csv", "xlsx", "xls", "ods", "docx", "odt", "rtf")
_INDEX = ("file", "call", "category", "status", "arrived", "address")


def export_all(ledger: Ledger, folder: Path) -> int:
    """Writes a folder for each contest, and returns how many logs it has written."""
    count = 0
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    for contest in ledger.contests:
        dossier = ledger.dossier(contest)
        count += _export_logs(ledger.store, dossier, folder / contest.id)
        for rules in dossier.edition.history if not dossier.edition.is_lost else ():
            text = ledger.under(rules).text.encode()
            write_whole(folder / contest.id / "rules" / f"{rules.id}.toml", text)
    return count


def _export_logs(store: Store, dossier: Dossier, folder: Path) -> int:
    """Writes the logs that count to `current`, the rest to `other`, and an index of both."""
    used = {v.id: entry for entry in dossier.roster.entries.values() for v in entry.logs}
    listed = []
    for version in dossier.versions:
        if not (data := log_files.data_of(store, version.id)):
            continue
        entry, name = used.get(version.id), _name_of(dossier, version)
        path = folder / ("current" if entry else "other") / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
        # An earlier export may have had this version on the other side.
        (folder / ("other" if entry else "current") / name).unlink(missing_ok=True)
        category = entry.category if entry else version.category
        state = entry.status if entry else "not used"
        listed.append((name, version.call, category, state, version.arrived, version.sender))
    if listed:
        (folder / "index.csv").write_bytes(as_csv(_INDEX, listed))
    return len(listed)


def _name_of(dossier: Dossier, version: Version) -> str:
    usual = "edi" if dossier.contest.rules.format == "edi" else "log"
    own = Path(version.file).suffix.lower()[1:]
    ending = own if own in _OTHER_FORMATS else usual
    return f"{file_name(f'{version.call}_{version.slot}'.rstrip('_'))}-{version.id}.{ending}"

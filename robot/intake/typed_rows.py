"""Whether QSOs that are typed into a mail's text, with no header, are a log or a remark.

Their shape decides first, in `robot.review.find`: a few bare lines are always a remark. The rest
goes by who types them, and when:

- From somebody without an entry, they are a log.
- From an entrant, they are a remark about the entry, as when an appeal cites its QSOs.
- But who has entered with a typed table may type it again, nearly whole, until the deadline.
- After the deadline, an entrant's table is a remark even if it has a header.
"""

from typing import NamedTuple

from robot.ledger.dossier import Dossier
from robot.review.find import Found
from robot.store.facts import Version
from robot.store.mails import StoredMail

_NEARLY_WHOLE = 0.9  # of the entry's QSOs must be typed again in a correction


class Typist(NamedTuple):
    """The sender of a mail, as far as that decides what typed rows are."""

    mail: StoredMail
    logs: list[Version]  # the sender's that were not rejected, the oldest first
    dossiers: dict[str, Dossier]

    @property
    def has_entry(self) -> bool:
        return bool(self.logs)

    @property
    def may_type_again(self) -> bool:
        """Whether the last log was typed into a mail, and its contest still takes logs."""
        if not self.logs or self.logs[-1].file:
            return False
        dossier = self.dossiers.get(self.logs[-1].contest)
        return dossier is not None and not self._is_late_for(dossier)

    def is_a_correction(self, found: Found) -> bool:
        """Whether these rows are that log typed again. Fewer of them are a remark about it."""
        is_typed = found.log.made_from == "table" and not found.quoted
        return is_typed and len(found.log.qsos) >= _NEARLY_WHOLE * self.logs[-1].qsos

    def is_a_late_remark(self, found: Found) -> bool:
        """Whether this is a table that an entrant has typed after its contest's deadline."""
        if found.log.made_from != "table" or found.file.name or not found.contest:
            return False
        dossier = self.dossiers.get(found.contest.id)
        entered = {log.contest for log in self.logs if log.mail != self.mail.id}
        return dossier is not None and self._is_late_for(dossier) and found.contest.id in entered

    def _is_late_for(self, dossier: Dossier) -> bool:
        return self.mail.arrived >= dossier.timetable.closes

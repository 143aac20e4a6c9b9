"""Which log has put which slip right, so that a decision can follow a log to its correction.

A slip is a log whose QSOs came again with the call, the band or the hours put right.
"""

from collections.abc import Callable, Iterable, Mapping

from robot.store.facts import Version


class Slips:
    """The slips that a roster has found so far. They are kept from one of its plays to the next."""

    def __init__(self, versions: Mapping[int, Version]) -> None:
        self._by_id = versions
        self.corrections: dict[int, Version] = {}  # by the log that had the slip
        self._stand_ins: dict[int, list[Version]] = {}  # by the correction that is not let in

    def note(self, slips: Iterable[Version], correction: Version) -> None:
        """Notes that a log puts these slips right, unless another has done so before it."""
        for slip in slips:
            self.corrections.setdefault(slip.id, correction)

    def as_corrected(self, version: Version) -> Version:
        """The last of the log's corrections, or the log itself if it has none."""
        seen = set()
        while version.id in self.corrections and version.id not in seen:
            seen.add(version.id)
            version = self.corrections[version.id]
        return version

    def followed(self, ids: list[int]) -> list[Version]:
        """The logs that now have the QSOs of these."""
        return [log for v in self._all_corrected(ids) for log in self._stand_ins.get(v.id, [v])]

    def find_stand_ins(self, named: list[int], is_let_in: Callable[[Version], bool]) -> bool:
        """Lets the log before a correction stand in for it, where the correction is out.

        `named` are the logs that decisions name. Returns whether it has found further stand-ins.
        """
        known = len(self._stand_ins)
        for version in self._all_corrected(named):
            originals = list(filter(is_let_in, self._all_corrected(version.same_as)))
            if originals and not is_let_in(version):
                self._stand_ins.setdefault(version.id, originals)
        return len(self._stand_ins) > known

    def _all_corrected(self, ids: list[int]) -> list[Version]:
        return [self.as_corrected(self._by_id[id]) for id in ids if id in self._by_id]

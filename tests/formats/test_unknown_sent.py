"""Cabrillo in which the entrant has typed a question mark for what was sent."""

import pytest

from tests.harness.logs import contest


@pytest.mark.parametrize("serial", ["1", "001"])
def test_a_log_with_one_in_every_line_is_read(serial):
    line = f"QSO: 3520 CW 2013-03-15 1701 YU1AAA 599 ? YU1BBB 599 {serial}"
    text = f"START-OF-LOG: 3.0\nCALLSIGN: YU1AAA\n{line}\nEND-OF-LOG:\n"
    (log,) = contest("scwc-2013-1").reader().read(text.encode())
    assert [(qso.call, qso.received) for qso in log.qsos] == [("YU1BBB", ("59", "1"))]

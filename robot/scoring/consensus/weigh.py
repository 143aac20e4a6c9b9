"""The step that weighs all the logs. What follows from it is for the contest file to say."""

from robot.scoring.compare import compare_again
from robot.scoring.consensus.calls import RareCalls
from robot.scoring.consensus.clocks import clocks_that_were_off
from robot.scoring.consensus.heard import Heard
from robot.scoring.consensus.model import Consensus
from robot.scoring.consensus.own_calls import logged_under_the_own_call
from robot.scoring.consensus.serials import serials_out_of_order
from robot.scoring.consensus.slips import repeating_a_slip, senders_slips
from robot.scoring.consensus.values import contradicted_values
from robot.scoring.steps import Compared, Trust


def weigh(as_logged: Compared, trust: Trust) -> Consensus:
    """Finds what all the logs together show.

    The clocks come first, since all other evidence needs the right lines side by side.
    """
    clocks = clocks_that_were_off(as_logged)
    logs = compare_again(as_logged, trust, list(clocks.values()))
    heard = Heard(logs)
    rare = RareCalls(heard)
    contradicted = serials_out_of_order(heard) | contradicted_values(logs) | rare.miscopied()
    slips = senders_slips(logs)
    contradicted |= repeating_a_slip(logs, slips)
    own_calls = logged_under_the_own_call(logs)
    return Consensus(clocks, logs, slips, contradicted, rare.uniques(), own_calls)

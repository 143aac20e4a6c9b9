"""The letters that tell senders where their logs stand."""

from robot.ledger.ledger import Ledger
from robot.ledger.versions import Origin
from robot.publish.post import Post
from robot.review.answer import Answer
from robot.store import letters
from robot.store.facts import Version

# Answers to one address in a day. A club's secretary may send the logs of many stations.
STATION_CAP, ADDRESS_CAP, WEB_CAP = 20, 200, 10


def send_answer(
    ledger: Ledger,
    post: Post,
    origin: Origin,
    answer: Answer,
    version: Version,
    occasion: str = "",
) -> None:
    contest = answer.contest
    if origin.automatic or contest is None:
        return
    if origin.door == "web":
        allowed = may_answer(ledger, post, origin.sender, WEB_CAP)
    else:
        allowed = may_answer(ledger, post, origin.sender, ADDRESS_CAP)
        allowed = allowed and may_answer(ledger, post, origin.sender, STATION_CAP, version.station)
    if allowed:
        post.send(
            answer.kind,
            f"answer:{version.id}{occasion}",
            origin.sender,
            contest,
            origin.language or contest.language_for(answer.call),
            {"answer": answer},
            thread=origin.thread,
            version=version.id,
        )


def may_answer(
    ledger: Ledger, post: Post, address: str, cap: int = STATION_CAP, station: str | None = None
) -> bool:
    """Ends any loop between two robots. The logs are entered all the same."""
    if letters.answers_today(ledger.store, address, post.clock(), station) < cap:
        return True
    post.alert("capped", address, address=address)
    return False

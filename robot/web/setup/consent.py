"""OAuth2's consent, given in the browser while a mailbox is set up."""

from pathlib import Path

from robot.machine.clock import Clock
from robot.machine.files import move, remove
from robot.mail.access import TOKEN_FILE
from robot.mail.oauth import Tokens
from robot.settings import OAuth2
from robot.web.setup.answers import FOLDER


class Consent:
    """The consent for the mailbox that is being set up.

    Its token waits beside the answers, and replaces the robot's own only when they are saved.
    """

    def __init__(self, data: Path, port: int, clock: Clock) -> None:
        self._data, self._port, self._clock = data, port, clock
        self._waiting = data / FOLDER / TOKEN_FILE
        self._asked: tuple[OAuth2, Tokens] | None = None

    @property
    def is_given(self) -> bool:
        return self._waiting.exists()

    def address_to_ask_at(self, client: OAuth2, user: str) -> str:
        if not self._asked or self._asked[0] != client:
            self._asked = client, Tokens(client, self._waiting.parent, self._clock)
        return self._asked[1].consent_url(self._redirect(client), user)

    def is_awaited(self, state: str) -> bool:
        return self._asked is not None and self._asked[1].awaits(state)

    def take(self, landed_on: str) -> None:
        """Gets the token from the address that the browser has landed on. Raises `RobotError`."""
        if self._asked:
            client, tokens = self._asked
            tokens.redeem(self._redirect(client), landed_on)
            self._asked = None

    def tokens(self, client: OAuth2) -> Tokens:
        """The tokens to test the mailbox with: the waiting ones, or else the robot's own."""
        return Tokens(client, self._waiting.parent if self.is_given else self._data, self._clock)

    def put_in_force(self) -> None:
        if self.is_given:
            move(self._waiting, self._data / TOKEN_FILE)

    def forget(self) -> None:
        remove(self._waiting)

    def _redirect(self, client: OAuth2) -> str:
        host = "localhost" if client.provider == "microsoft" else "127.0.0.1"
        return f"http://{host}:{self._port}/"

"""OAuth2 for Google and Microsoft: the first authorisation, and fresh access tokens."""

import base64
import hashlib
import json
import secrets
import threading
import urllib.request
from contextlib import suppress
from datetime import datetime, timedelta
from http.client import HTTPException
from pathlib import Path
from typing import Any
from urllib.error import HTTPError
from urllib.parse import parse_qs, urlencode, urlsplit

from robot.machine.clock import Clock
from robot.machine.files import write_whole
from robot.mail.access import TOKEN_FILE, LoginRefused, MailError
from robot.settings import OAuth2, read_secret
from robot.text.outside import one_line

_MICROSOFT = "https://login.microsoftonline.com/common/oauth2/v2.0"
_PROVIDERS = {  # where to ask the user, where to get tokens, what to ask for
    "google": (
        "https://accounts.google.com/o/oauth2/v2/auth",
        "https://oauth2.googleapis.com/token",
        "https://mail.google.com/",
    ),
    "microsoft": (
        f"{_MICROSOFT}/authorize",
        f"{_MICROSOFT}/token",
        "https://outlook.office.com/IMAP.AccessAsUser.All "
        "https://outlook.office.com/SMTP.Send offline_access",
    ),
}
_AGAIN = "Authorise the robot with: logrobot authorise"


class Tokens:
    """The robot's OAuth2 tokens: the refresh token in a private file, the others in memory."""

    def __init__(self, settings: OAuth2, folder: Path, clock: Clock) -> None:
        self._settings, self._file, self._clock = settings, folder / TOKEN_FILE, clock
        auth_url, token_url, self._scope = _PROVIDERS[settings.provider]
        self._auth_url = settings.auth_url or auth_url
        self._token_url = settings.token_url or token_url
        self._access: tuple[str, datetime] | None = None
        self._lock = threading.Lock()
        self._verifier, self._state = secrets.token_urlsafe(48), secrets.token_urlsafe(16)

    def access_token(self) -> str:
        """A token to log in with, which is renewed if it has run out."""
        with self._lock:
            if self._access and self._clock() < self._access[1]:
                return self._access[0]
            if not self._file.exists():
                raise MailError(f"The robot has no OAuth2 token yet. {_AGAIN}")
            token = self._file.read_text(encoding="utf-8")
            return self._request(grant_type="refresh_token", refresh_token=token)

    def forget(self) -> None:
        """Drops an access token that a server has refused, whatever its stated lifetime."""
        self._access = None

    def consent_url(self, redirect: str, user: str) -> str:
        """The provider's page on which a person lets the robot use the mailbox."""
        digest = hashlib.sha256(self._verifier.encode()).digest()
        query = {
            "client_id": self._settings.client_id,
            "response_type": "code",
            "redirect_uri": redirect,
            "scope": self._scope,
            "state": self._state,
            "login_hint": user,
            "code_challenge": base64.urlsafe_b64encode(digest).rstrip(b"=").decode(),
            "code_challenge_method": "S256",
        }
        if self._settings.provider == "google":  # otherwise it gives no refresh token
            query |= {"access_type": "offline", "prompt": "consent"}
        return f"{self._auth_url}?{urlencode(query)}"

    def awaits(self, state: str) -> bool:
        """Whether this is the answer to its own `consent_url`."""
        return secrets.compare_digest(state.encode(errors="replace"), self._state.encode())

    def redeem(self, redirect: str, landed_on: str) -> None:
        """Gets the refresh token, from the address that the browser `landed_on` after consent."""
        answer = {key: values[0] for key, values in parse_qs(urlsplit(landed_on).query).items()}
        if answer.get("state") != self._state or "code" not in answer:
            said = one_line(answer.get("error", "this is not the address from this attempt"))
            raise MailError(f"The authorisation failed: {said}. {_AGAIN}")
        self._request(
            grant_type="authorization_code",
            code=answer["code"],
            redirect_uri=redirect,
            code_verifier=self._verifier,
        )
        if not self._file.exists():
            raise MailError(f"The provider gave no refresh token. Allow offline access. {_AGAIN}")

    def _request(self, **form: str) -> str:
        settings = self._settings
        form["client_id"] = settings.client_id
        if secret := read_secret(settings.client_secret_env, settings.client_secret_file):
            form["client_secret"] = secret
        try:
            with urllib.request.urlopen(self._token_url, urlencode(form).encode(), 30) as response:
                answer: dict[str, Any] = json.load(response)
            token, lifetime = str(answer["access_token"]), int(answer.get("expires_in", 3600))
        except HTTPError as error:
            said = str(error.code)
            with error, suppress(ValueError, KeyError, TypeError):
                said = one_line(str(json.load(error)["error"]), 60)
            kind = LoginRefused if error.code in (400, 401) else MailError
            raise kind(f"The token server refused the robot ({said}). {_AGAIN}") from None
        except (OSError, HTTPException, ValueError, KeyError, TypeError) as error:
            raise MailError(f"The token server failed: {error}. Check the network.") from None
        if answer.get("refresh_token"):  # Microsoft sends a new one each time
            write_whole(self._file, answer["refresh_token"].encode(), private=True)
        self._access = token, self._clock() + timedelta(seconds=lifetime - 60)
        return token

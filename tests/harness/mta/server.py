"""What Postfix and Exim have in common."""

import os
import re
import shutil
import signal
import subprocess
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path

from tests.harness.imap import free_port, is_listening, wait_until
from tests.harness.mta.debian import CannotRun, library_path, unpacked
from tests.harness.smtp import Letter

UNKNOWN = "550 5.1.1 User unknown"
NO_RELAY = "554 5.7.1 Relay access denied"  # the other side's words, which sound like our fault
FULL = "552 5.2.2 Quota exceeded"
TRY_LATER = "450 4.2.0 Mailbox is locked, try again later"


class MailServer:
    """Takes mail for example.org into one maildir, and has no way to send any further.

    `rate` is (letters, seconds), by the real clock. `per_connection` counts MAIL commands.
    `refused` gives the answer to RCPT for each address. Mail for `bounced` is taken and returned.
    """

    PACKAGES = ()
    RATE_HIT = CONNECTION_HIT = ""  # the words of its log
    QUEUES = ()  # in the order in which a letter passes them

    def __init__(self, rate=None, per_connection=None, refused=(), bounced=()):
        self.rate, self.per_connection = rate, per_connection
        self.refused, self.bounced = dict(refused), list(bounced)
        self.port = free_port()
        self.mailboxes = {}  # for an address, what delivers to it whenever `letters` is read
        self._letters = []

    def __enter__(self):
        self.tree = unpacked(*self.PACKAGES)
        with ExitStack() as stack:
            # Not under pytest's folder, which only its owner may enter.
            self.folder = Path(tempfile.mkdtemp(prefix=f"{type(self).__name__.lower()}-"))
            stack.callback(shutil.rmtree, self.folder, ignore_errors=True)
            self.folder.chmod(0o755)
            command, environment = self._set_up(stack)
            self._process = subprocess.Popen(
                command,
                env={"LD_LIBRARY_PATH": library_path(self.tree), **environment},
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=stack.enter_context((self.folder / "output").open("w")),
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )
            stack.callback(self._stop)
            wait_until(lambda: is_listening(self.port) or self._process.poll() is not None)
            if self._process.poll() is not None:
                raise CannotRun(f"{type(self).__name__} did not start: {self.log}")
            self._undo = stack.pop_all()
        return self

    def __exit__(self, *_):
        self._undo.close()

    @property
    def letters(self):
        """All that was delivered, once the queue is empty."""
        try:
            # Twice, since a bounce may enter a queue that was just looked at.
            wait_until(lambda: not self._is_busy() and not self._is_busy())
        except AssertionError:
            raise AssertionError(f"The queue does not empty: {self.log[-2000:]}") from None
        for file in sorted(self.folder.glob("mail/box/new/*"), key=lambda f: f.stat().st_mtime_ns):
            raw = re.sub(rb"\r?\n", b"\r\n", file.read_bytes())
            file.rename(self.folder / "mail/box/cur" / file.name)
            to = re.search(rb"^Delivered-To: (\S+)", raw, re.MULTILINE)[1].decode()
            if to in self.mailboxes:
                self.mailboxes[to](raw)
            else:
                self._letters.append(Letter(to, raw))
        return self._letters

    @property
    def log(self):
        files = [self.folder / "output", *sorted(self.folder.glob("log/*"))]
        return "".join(file.read_text(errors="replace") for file in files)

    @property
    def rate_hits(self):
        return self.log.count(self.RATE_HIT)

    @property
    def connection_hits(self):
        return self.log.count(self.CONNECTION_HIT)

    def _set_up(self, stack):
        """Writes the configuration. Returns the command and its environment."""
        raise NotImplementedError

    def _make_folders(self, owner, *names):
        for name in names:
            (self.folder / name).mkdir()
            os.chown(self.folder / name, owner.pw_uid, owner.pw_gid)

    def _is_busy(self):
        return any(files for queue in self.QUEUES for *_, files in os.walk(self.folder / queue))

    def _stop(self):
        with suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        wait_until(lambda: not is_listening(self.port))

"""A tree booted in systemd-nspawn, and root's shell on it."""

import socket
import subprocess
from contextlib import suppress

import psutil

from tests.deploy.host import PATH, run
from tests.deploy.tree import NSPAWN, PROJECT
from tests.harness.imap import wait_until


def _says_ready(news):
    with suppress(BlockingIOError):
        return b"READY=1" in news.recv(4096, socket.MSG_DONTWAIT).split()
    return False


class Machine:
    def __init__(self, tree, scratch):
        self.tree, self._scratch = tree, scratch

    def __enter__(self):
        console, address = self._scratch / "console", self._scratch / "notify"
        options = f"--directory={self.tree}", "--resolv-conf=delete", "--notify-ready=yes"
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as news, console.open("w") as log:
            news.bind(str(address))
            self._nspawn = subprocess.Popen(
                [*NSPAWN, *options, "--boot"],
                env={"PATH": PATH, "NOTIFY_SOCKET": str(address)},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
            wait_until(lambda: _says_ready(news) or self._nspawn.poll() is not None, seconds=120)
        assert self._nspawn.poll() is None, f"The system did not boot:\n{console.read_text()}"
        (self._systemd,) = psutil.Process(self._nspawn.pid).children()
        return self

    def __exit__(self, *_):
        self._nspawn.terminate()  # an orderly shutdown
        with suppress(subprocess.TimeoutExpired):
            self._nspawn.wait(60)
        self._nspawn.kill()

    def shell(self, *lines, answers=""):
        """Stops at the first line that fails. Returns what was printed."""
        enter = "nsenter", "--all", f"--target={self._systemd.pid}"
        script = "\n".join([f"cd {PROJECT}", "set -x", *lines])
        return run(*enter, "sh", "-ec", script, env={"PATH": PATH, "HOME": "/root"}, input=answers)

    def file(self, path):
        return self.tree / path.lstrip("/")

    def unit(self):
        """What systemd says of the robot."""
        shown = self.shell("systemctl show logrobot")
        return dict(line.split("=", 1) for line in shown.splitlines())

    def journal(self):
        return self.shell("journalctl --sync", "journalctl --unit logrobot --unit caddy -o cat")

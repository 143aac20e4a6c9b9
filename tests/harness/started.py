"""`logrobot start` as its own process, in an empty folder and with an empty home."""

import os
import subprocess

from tests.harness.process import LOGROBOT


def environment(folder, usual=os.environ, **more):
    return usual | {"XDG_DATA_HOME": str(folder / "user")} | more


class Started:
    """From the moment that it has printed its link."""

    def __init__(self, folder, *flags, env=None):
        (folder / "empty").mkdir(exist_ok=True)
        self.home, self._log = folder / "user" / "logrobot", folder / "start.log"
        with self._log.open("a") as log:
            self.process = subprocess.Popen(
                [*LOGROBOT, "start", *map(str, flags or ["--no-browser"])],
                cwd=folder / "empty",
                env=env or environment(folder),
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
            )
        self.link = self.process.stdout.readline().strip()
        assert self.link.startswith("http://127.0.0.1:"), self.log

    @property
    def log(self):
        return self._log.read_text()

    def stop(self):
        self.process.terminate()
        return self.process.wait(60)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()

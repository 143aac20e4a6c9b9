"""The commands of docs/guides/running/server.md, read from the page itself."""

import re

from tests.deploy.host import ROOT

SITE = "localhost"  # Caddy signs this name itself, and asks no outside authority
_DOWNLOADING = re.compile(r"apt-get |python3 -m venv |\S*/pip install ")


def downloading_steps():
    """They run before the boot, since the booted system has no network."""
    return [step for step in _steps("systemd") + _steps("The web") if _DOWNLOADING.match(step)]


def other_steps(heading):
    return [step for step in _steps(heading) if not _DOWNLOADING.match(step)]


def _steps(heading):
    page = (ROOT / "docs/guides/running/server.md").read_text().replace("contest.example.org", SITE)
    section = page.partition(f"\n## {heading}\n")[2].partition("\n## ")[0]
    (block,) = re.findall(r"```console\n(.*?)```", section, re.DOTALL)
    return [line.removeprefix("# ") for line in block.splitlines()]

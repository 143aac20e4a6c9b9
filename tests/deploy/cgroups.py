"""A control group for the containers, which would else leave theirs beside this process."""

import os
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tests.harness.imap import wait_until

_MOUNTS = Path("/sys/fs/cgroup")


@contextmanager
def own_group():
    with ExitStack() as stack:
        for home in _groups_that_systemd_uses():
            group = home / f"logrobot-deploy-test-{os.getpid()}"
            group.mkdir()
            stack.callback(_remove, group)
            _join(group)
            stack.callback(_join, home)
        yield


def _groups_that_systemd_uses():
    """Those of this process. Limits set in the older controllers' groups stay as they are."""
    is_unified = (_MOUNTS / "cgroup.procs").exists()
    mounts = {"": _MOUNTS / ("" if is_unified else "unified"), "name=systemd": _MOUNTS / "systemd"}
    for line in Path("/proc/self/cgroup").read_text().splitlines():
        _, controller, path = line.split(":", 2)
        if controller in mounts and mounts[controller].exists():
            yield mounts[controller] / path.lstrip("/")


def _join(group):
    (group / "cgroup.procs").write_text(str(os.getpid()))


def _remove(group):
    for folder, *_ in os.walk(group, topdown=False):
        members = Path(folder, "cgroup.procs")
        wait_until(lambda members=members: not members.read_text())
        Path(folder).rmdir()

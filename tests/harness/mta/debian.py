"""Debian's packages, unpacked and not installed: mail servers conflict, and would start."""

import fcntl
import os
import re
import shutil
import stat
import subprocess
import tempfile
from pathlib import Path

# Not under root's home, which the servers' accounts may not enter. Delete it to fetch anew.
CACHE = Path("/var/cache/logrobot-tests")


class CannotRun(Exception):
    pass


def unpacked(*packages):
    """The folder with these packages, and with the libraries that the system lacks for them."""
    if not (shutil.which("apt-get") and shutil.which("dpkg")):
        raise CannotRun("The real mail servers come from Debian, and need apt-get and dpkg.")
    if os.geteuid():
        raise CannotRun("The real mail servers start only as root. Run this with sudo.")
    CACHE.mkdir(exist_ok=True)
    CACHE.chmod(0o755)
    tree = CACHE / "+".join(packages)
    with (CACHE / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not tree.exists():
            try:
                _fetch(packages, tree)
            except CannotRun:  # a new machine has no lists of packages, or old ones
                _run("apt-get", "update")
                _fetch(packages, tree)
    return tree


def library_path(tree):
    folders = [
        tree / "usr/lib/postfix",
        *tree.glob("usr/lib/*-linux-*"),
        *tree.glob("lib/*-linux-*"),
    ]
    return ":".join(str(folder) for folder in folders if folder.is_dir())


def _fetch(packages, tree):
    plan = _run("apt-get", "install", "--simulate", "--no-install-recommends", *packages)
    libraries = re.findall(r"^Inst (lib\S+)", plan, re.MULTILINE)
    with tempfile.TemporaryDirectory(dir=CACHE) as work:
        new = Path(work, "tree")
        _run("apt-get", "download", *{*packages, *libraries}, cwd=work)
        for package in Path(work).glob("*.deb"):
            _run("dpkg", "-x", package, new)
        for file in new.rglob("*"):
            # Exim comes setuid root, and this copy gets no security updates.
            if file.is_file() and not file.is_symlink():
                file.chmod(file.stat().st_mode & ~(stat.S_ISUID | stat.S_ISGID))
        new.rename(tree)


def _run(*command, cwd=None):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    if done.returncode:
        raise CannotRun(f"`{' '.join(map(str, command))}` failed: {done.stderr.strip()}")
    return done.stdout

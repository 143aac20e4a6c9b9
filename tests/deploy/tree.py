"""A Debian system in a folder, with the project installed but not yet set up."""

import fcntl
import os
import shutil
import tempfile
from pathlib import Path

from tests.deploy import guide
from tests.deploy.host import PATH, ROOT, debian_mirror, pip_settings, proxies, run
from tests.harness.mta.debian import CACHE

PROJECT = "/root/contest-log-robot"
# Without systemd on this machine there is nobody to register with, or to give it a unit.
NSPAWN = "systemd-nspawn", "--quiet", "--register=no", "--keep-unit", "--link-journal=no"
# The kernel ends all that such a command has started or mounted when the command ends.
CONFINED = "unshare", "--pid", "--mount-proc", "--kill-child"
_SERVER = "systemd-sysv,dbus,ca-certificates"  # what any server has; the guide must name the rest
_CERTIFICATES = "/run/index-certificates.pem"


def bare_debian():
    """Kept between runs. Delete the folder to get newer packages."""
    release, mirror = debian_mirror()
    tree = CACHE / f"debian-{release}"
    CACHE.mkdir(exist_ok=True)
    with (CACHE / "debootstrap.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not tree.exists():
            with tempfile.TemporaryDirectory(dir=CACHE) as work:
                # A folder that only root may enter, since the tree has setuid programs.
                new = Path(work, "kept")
                new.mkdir(mode=0o700)
                options = "--variant=minbase", f"--include={_SERVER}"
                # Its mounts end with it, so that deleting a failed tree reaches nothing else.
                command = *CONFINED, "debootstrap", *options, release, new / "root"
                run(*command, mirror, env=os.environ | proxies() | {"PATH": PATH})
                new.rename(tree)
    return tree / "root"


def copy_system(bare, tree):
    run("cp", "--archive", bare, tree)
    # Debian's installer writes this file and debootstrap does not. Caddy looks the name up.
    (tree / "etc/hosts").write_text("127.0.0.1 localhost\n")


def copy_project(tree):
    """The working tree, with what is not committed yet."""
    listed = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in listed.split("\0"):
        if (ROOT / name).is_file():
            copy = tree / PROJECT.lstrip("/") / name
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy)


def install(tree):
    variables, options = proxies() | pip_settings(), []
    if "PIP_CERT" in variables:
        options.append(f"--bind-ro={variables['PIP_CERT']}:{_CERTIFICATES}")
        variables["PIP_CERT"] = _CERTIFICATES
    variables["DEBIAN_FRONTEND"] = "noninteractive"
    # By name only: an index's address may hold a password, and a failed command is printed.
    options += [f"--setenv={name}" for name in variables]
    options += [f"--directory={tree}", f"--chdir={PROJECT}", "--resolv-conf=copy-host", "--pipe"]
    script = "\n".join(guide.downloading_steps())
    run(*NSPAWN, *options, "sh", "-exc", script, env=variables | {"PATH": PATH}, input="")

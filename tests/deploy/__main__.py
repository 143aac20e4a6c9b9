"""`make deploy-test`: installs the project on a new Debian system, and runs `booted.py` on it.

Further arguments go to pytest.
"""

import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.deploy import cgroups, tree
from tests.deploy.host import PATH, ROOT, require, step
from tests.harness.imap import Dovecot
from tests.harness.mta.debian import CannotRun

PROGRAMS = {
    "debootstrap": "debootstrap",
    "systemd-nspawn": "systemd-container",
    "dovecot": "dovecot-imapd",
    "ip": "iproute2",
    "git": "git",
    "nsenter": "util-linux",
}


def check_the_machine():
    if os.geteuid():
        raise CannotRun("systemd-nspawn boots a system only for root. Run: sudo make deploy-test")
    require(PROGRAMS)
    if not Dovecot.is_installed():
        raise CannotRun("The tests' mail server is Dovecot 2.3. Run this on Debian 12.")


def run_tests(system, scratch):
    """They share a network with the mail servers and the container, and it has only loopback."""
    with_loopback = "sh", "-ec", 'ip link set lo up; exec "$@"', "sh"
    pytest = sys.executable, "-m", "pytest", "-v", "--tb=short", "tests/deploy/booted.py"
    variables = {
        "LOGROBOT_TREE": str(system),
        "PATH": f"{os.environ['PATH']}:{PATH}",
        "TMPDIR": str(scratch),  # so that nothing stays behind, even after a kill
    }
    command = [*tree.CONFINED, "--net", *with_loopback, *pytest, *sys.argv[1:]]
    return subprocess.run(command, cwd=ROOT, env=os.environ | variables).returncode


def main():
    check_the_machine()
    with step("Getting a bare Debian system (a minute or two, the first time)"):
        bare = tree.bare_debian()
    with (
        tempfile.TemporaryDirectory(prefix="logrobot-deploy-", dir="/var/tmp") as private,
        tempfile.TemporaryDirectory(prefix="logrobot-deploy-") as scratch,
        cgroups.own_group(),
    ):
        Path(scratch).chmod(0o755)  # for Dovecot's accounts
        system = Path(private, "club-server")
        with step("Copying it, and the project into it"):
            tree.copy_system(bare, system)
            tree.copy_project(system)
        with step("Installing as docs/guides/running/server.md says"):
            tree.install(system)
        return run_tests(system, scratch)


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # clean up as after Ctrl-C
    try:
        sys.exit(main())
    except CannotRun as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit("Interrupted.")

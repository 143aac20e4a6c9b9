"""What the deployment checks take from this machine: programs, its mirror and its index."""

import ast
import os
import shlex
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from tests.harness.mta.debian import CannotRun

ROOT = Path(__file__).parents[2]
PATH = "/usr/sbin:/usr/bin:/sbin:/bin"


def run(*command, **options):
    """Returns what the command printed."""
    words = [str(word) for word in command]
    options = {"env": os.environ | {"PATH": f"{os.environ['PATH']}:{PATH}"}, **options}
    done = subprocess.run(words, capture_output=True, text=True, **options)
    if done.returncode:
        said = (done.stdout + done.stderr)[-3000:]
        raise CannotRun(f"`{shlex.join(words)}` ended with {done.returncode}:\n{said}")
    return done.stdout


@contextmanager
def step(name):
    print(f"{name} ...", end=" ", flush=True)
    began = time.monotonic()
    try:
        yield
    except BaseException:
        print("failed", flush=True)
        raise
    print(f"{time.monotonic() - began:.0f} s", flush=True)


def require(packages):
    """`packages` gives Debian's package for each program."""
    path = f"{os.environ['PATH']}:{PATH}"
    if not shutil.which("apt-get", path=path):
        raise CannotRun("This takes its packages from the machine's mirror. Run it on Debian.")
    if missing := [program for program in packages if not shutil.which(program, path=path)]:
        remedy = " ".join(packages[program] for program in missing)
        raise CannotRun(f"This needs {', '.join(missing)}. Run: sudo apt-get install {remedy}")


def debian_mirror():
    """The release that this machine runs, and the address from which apt gets it."""
    release = run("sh", "-c", '. /etc/os-release && echo "$VERSION_CODENAME"').strip()
    wanted = "Origin: Debian", f"Codename: {release}", "Component: main"
    mirrors = run("apt-get", "indextargets", "--format", "$(REPO_URI)", *wanted).split()
    if not mirrors:
        raise CannotRun(f"apt knows no mirror of Debian {release}. Run: sudo apt-get update")
    return release, mirrors[0]


def proxies():
    """Those of apt and of the environment, as variables."""
    of_apt = run(
        "apt-config", "shell", "http_proxy", "Acquire::http::Proxy",
        "https_proxy", "Acquire::https::Proxy",
    )  # fmt: skip
    found = dict(setting.split("=", 1) for setting in shlex.split(of_apt))
    found = {name: value for name, value in found.items() if "://" in value}  # not DIRECT
    return found | {k: v for k, v in os.environ.items() if k.lower().endswith("_proxy")}


def pip_settings():
    """How pip reaches its index, as variables."""
    lines = run(sys.executable, "-m", "pip", "config", "list").splitlines()
    settings = dict(line.split("=", 1) for line in lines)
    found = {}
    for section in ("global", "install", ":env:"):  # a later one wins, as in pip
        for key in ("index-url", "trusted-host", "proxy", "cert"):
            if value := settings.get(f"{section}.{key}"):
                found[f"PIP_{key.upper().replace('-', '_')}"] = ast.literal_eval(value)
    return found

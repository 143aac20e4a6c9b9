"""`make arm-demo`: the demo on 64-bit ARM under qemu-user must give this machine's results.

It needs no root and installs nothing: all goes into a temporary folder.
"""

import platform
import shlex
import sys
import tempfile
from pathlib import Path

from tests.deploy.host import ROOT, require, run, step
from tests.harness.mta.debian import CannotRun

PACKAGES = "python3", "libstdc++6"  # the wheels take the system's C++ library for granted
DESCRIBE = """import platform, numpy
print(f"{platform.machine()}, Python {platform.python_version()}, NumPy {numpy.__version__}")"""
VERSIONS = """import platform
print(platform.python_version(), platform.libc_ver()[1].replace(".", "_"))"""


def unpack_debians_python(scratch):
    """With an apt state of its own, so that the machine gains no second architecture."""
    state, tree = scratch / "apt", scratch / "tree"
    for folder in ("lists/partial", "archives/partial"):
        (state / folder).mkdir(parents=True)
    (state / "status").touch()
    settings = {
        "APT::Architecture": "arm64",
        "APT::Architectures": "arm64",
        "Dir::State": state,
        "Dir::State::status": state / "status",
        "Dir::Cache": state,
    }
    apt = ["apt-get", *(f"-o{name}={value}" for name, value in settings.items())]
    run(*apt, "update")
    run(*apt, "install", "--yes", "--download-only", "--no-install-recommends", *PACKAGES)
    (tree / "usr/lib").mkdir(parents=True)
    for package in state.glob("archives/*.deb"):
        run("dpkg", "-x", package, tree)
    if not (tree / "lib").exists():  # from Debian 13 on, the loader is only under /usr
        (tree / "lib").symlink_to("usr/lib")
    return tree


def write_wrapper(tree):
    """Python takes it for sys.executable, so children are emulated too, without binfmt_misc."""
    wrapper = tree / "usr/bin/emulated-python"
    root, python, wheels = (
        shlex.quote(str(path)) for path in (tree, tree / "usr/bin/python3", tree / "wheels")
    )
    wrapper.write_text(
        "#!/bin/sh\n"
        "unset PYTHONDONTWRITEBYTECODE\n"  # or each child would compile all that it imports
        f"export PYTHONPATH={wheels} PYTHONNOUSERSITE=1\n"
        f'exec qemu-aarch64 -L {root} -0 "$0" {python} "$@"\n'
    )
    wrapper.chmod(0o755)
    return wrapper


def install_project(tree, python):
    version, glibc = run(python, "-c", VERSIONS).split()
    run(
        Path(sys.executable).with_name("uv"), "pip", "install", "--python", sys.executable,
        "--python-version", version, "--python-platform", f"aarch64-manylinux_{glibc}",
        "--target", tree / "wheels", "--constraint", "requirements.lock", ".[demo]",
        cwd=ROOT,
    )  # fmt: skip


def play_demo(python, out):
    """Returns the results."""
    with step(f"The demo on {run(python, '-c', DESCRIBE).strip()}"):
        run(python, "-m", "robot", "demo", "--out", out, cwd=out.parent)
    if not list(out.glob("diplomas/*.pdf")):
        raise CannotRun("The demo made no diploma.")
    return (out / "results.csv").read_bytes()


def main():
    require({"qemu-aarch64": "qemu-user"})
    with tempfile.TemporaryDirectory(prefix="logrobot-arm-") as folder:
        scratch = Path(folder)
        with step("Unpacking Debian's Python for arm64"):
            tree = unpack_debians_python(scratch)
            python = write_wrapper(tree)
        with step("Installing the project with aarch64 wheels"):
            install_project(tree, python)
        emulated = play_demo(python, scratch / "emulated")
        native = play_demo(sys.executable, scratch / "native")
    if emulated != native:
        sys.exit(f"results.csv differs.\n{emulated.decode()}\nHere it is:\n{native.decode()}")
    rows = len(native.splitlines()) - 1
    print(f"results.csv is the same as on {platform.machine()}, byte for byte: {rows} rows.")


if __name__ == "__main__":
    try:
        main()
    except CannotRun as error:
        sys.exit(str(error))

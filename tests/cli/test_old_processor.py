"""A processor without x86-64-v2, as cheap virtual machines show it."""

import platform
import shutil
import subprocess
import sys

import numpy
import pytest

from robot.cli import processor

QEMU = shutil.which("qemu-x86_64")
CHECK = "from robot.cli import processor\nprocessor.check_processor()"
pytestmark = pytest.mark.skipif(platform.machine() != "x86_64", reason="needs x86-64")


def on_a(cpu, *args, **options):
    if not QEMU:
        pytest.skip("needs an emulator: apt-get install qemu-user")
    command = [QEMU, "-cpu", cpu, sys.executable, *args]
    return subprocess.run(command, capture_output=True, text=True, **options)


@pytest.mark.parametrize(("language", "said"), [("en", "too old"), ("sr", "prestar")])
def test_a_command_gives_the_remedy_unless_numpy_is_old_enough(tmp_path, language, said):
    done = on_a("kvm64", "-m", "robot", "rules", "--language", language, cwd=tmp_path)
    if numpy.lib.NumpyVersion(numpy.__version__) < "2.4.0":
        assert (done.returncode, "scwc-2013-1" in done.stdout) == (0, True)
    else:
        (line,) = done.stderr.splitlines()
        assert (done.returncode, said in line) == (2, True)
        assert line.endswith(f'{sys.executable} -m pip install "numpy<2.4"')
    assert list(tmp_path.iterdir()) == []  # no core dump


@pytest.mark.parametrize(
    ("stand_in", "is_refused"),
    [("", False), ("raise ImportError", False), ("raise RuntimeError('X86_V2')", True)],
)
def test_the_numpy_that_is_there_decides(tmp_path, stand_in, is_refused):
    (tmp_path / "numpy.py").write_text(stand_in)
    done = on_a("kvm64", "-c", CHECK, cwd=tmp_path)
    assert (done.returncode, "too old" in done.stderr) == (is_refused, is_refused)


def test_the_oldest_processor_that_will_do_is_not_tried(tmp_path):
    (tmp_path / "numpy.py").write_text("raise RuntimeError")
    assert on_a("Nehalem", "-c", CHECK, cwd=tmp_path).returncode == 0


def test_the_kernel_and_glibc_agree():
    assert processor._features_by_the_kernel() & processor._V2.keys() == processor._features()


def test_without_pip_the_remedy_is_for_uv(monkeypatch):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    monkeypatch.setattr(sys, "executable", "/my tools/python")
    assert processor._install_command() == 'uv pip install --python "/my tools/python" "numpy<2.4"'

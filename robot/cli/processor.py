"""Tells of a processor that is too old for NumPy, whose import would end the program at once."""

import ctypes
import os
import sys
from contextlib import suppress
from pathlib import Path

from robot.basics.errors import RobotError

_RUNS_ANYWHERE = '"numpy<2.4"'  # later wheels are built for x86-64-v2
# What x86-64-v2 adds: each by Linux's name for it, with its bit in ECX of CPUID's leaf 1.
_V2 = {"pni": 0, "ssse3": 9, "cx16": 13, "sse4_1": 19, "sse4_2": 20, "popcnt": 23}
_ECX = 2
_PF_SSE4_2_INSTRUCTIONS_AVAILABLE = 38


def check_processor() -> None:
    """Raises `RobotError` if the installed NumPy cannot run on this processor.

    Where that is in doubt, NumPy is tried in a child, since an older or a home-built one may run.
    """
    if "numpy" in sys.modules or _is_surely_new_enough() or _numpy_survives():
        return
    raise RobotError(
        "This processor is too old for the NumPy that is installed. In a virtual machine, "
        'choosing the processor type "host" may be enough. Otherwise install an older NumPy, '
        f"which gives the same results: {_install_command()}"
    )


def _is_surely_new_enough() -> bool:
    if sys.platform == "win32":
        # Before 2020 Windows answered no on any processor, which only costs the trial.
        is_present = ctypes.windll.kernel32.IsProcessorFeaturePresent
        return bool(is_present(_PF_SSE4_2_INSTRUCTIONS_AVAILABLE))
    if sys.platform == "linux" and os.uname().machine == "x86_64":
        return _features().issuperset(_V2)
    return True  # NumPy asks nothing new of ARM, and no Mac that can install it lacks x86-64-v2


def _features() -> set[str]:
    """Which features of x86-64-v2 the processor has.

    glibc is asked if it can say, since under an emulator the kernel tells of the real processor.
    """
    leaf = getattr(ctypes.CDLL(None), "__x86_get_cpuid_feature_leaf", None)  # since glibc 2.33
    if leaf is None:
        return _features_by_the_kernel()
    leaf.restype = ctypes.POINTER(ctypes.c_uint)
    ecx = leaf(0)[_ECX]
    return {name for name, bit in _V2.items() if ecx >> bit & 1}


def _features_by_the_kernel() -> set[str]:
    with suppress(OSError), Path("/proc/cpuinfo").open(encoding="latin-1") as lines:
        return set(next((line for line in lines if line.startswith("flags")), "").split())
    return set()


def _numpy_survives() -> bool:
    from multiprocessing import get_context

    if sys.platform == "linux":
        context = get_context("fork")  # which stays under the emulator, if there is one
    else:
        context = get_context("spawn")
    trial = context.Process(target=_try_numpy)
    trial.start()
    trial.join()
    return trial.exitcode == 0


def _try_numpy() -> None:
    """Imports NumPy, in the child.

    On an old processor that ends by an illegal instruction, or by NumPy's own RuntimeError.
    """
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with suppress(ImportError):  # that is not the processor's fault
        import numpy  # noqa: F401


def _install_command() -> str:
    from importlib.util import find_spec

    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    if find_spec("pip"):
        return f"{python} -m pip install {_RUNS_ANYWHERE}"
    return f"uv pip install --python {python} {_RUNS_ANYWHERE}"

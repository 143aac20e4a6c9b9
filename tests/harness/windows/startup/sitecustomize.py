"""Python runs this as it starts, in every process that has the environment of `like_windows`.

- The robot and the demo's servers see "win32" as the platform, and none of Unix's own modules and
  names. Other libraries see Linux, since they have another way of their own for Windows.
- The robot may not leave a text file's encoding to the system.
- No file gets a name that Windows forbids, and no process moves or deletes one that it has open.
"""

import builtins
import errno
import os
import re
import sys
import warnings
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

DECEIVED = {"robot", "pymap", "pysasl", "proxyprotocol", "aiosmtpd"}
MODULES = {"fcntl", "grp", "posix", "pty", "pwd", "resource", "syslog", "termios", "tty"}
NAMES = {
    "os": """
        O_CLOEXEC O_DIRECTORY O_NOFOLLOW O_NONBLOCK chown fchmod fchown fdatasync fork getegid
        geteuid getgid getloadavg getpriority getuid killpg mkfifo nice pread pwrite
        register_at_fork sched_getaffinity setpriority setsid statvfs sync sysconf uname wait4
    """,
    "select": "epoll poll",
    "signal": """
        SIGALRM SIGCHLD SIGHUP SIGKILL SIGPIPE SIGQUIT SIGUSR1 SIGUSR2 alarm pause pthread_sigmask
        setitimer
    """,
    "socket": "AF_UNIX SO_REUSEPORT",
    "time": "clock_gettime tzset",
}
FORBIDDEN = re.compile(r'.*[<>:"\\|?*\0-\x1f].*|.*[. ]|(CON|PRN|AUX|NUL|COM\d|LPT\d)(\..*)?', re.I)


def library(name):
    if name is None:
        raise TypeError("Windows has no CDLL(None)")
    return sys.modules["ctypes"].CDLL(name)


def context(method=None):
    if method not in (None, "spawn"):
        raise ValueError(f"cannot find context for {method!r}")
    return sys.modules["multiprocessing"].get_context("spawn")


KERNEL = SimpleNamespace(IsProcessorFeaturePresent=lambda feature: 1)
STAND_INS = {
    "ctypes": {"CDLL": library, "windll": SimpleNamespace(kernel32=KERNEL)},
    "multiprocessing": {"get_context": context},
    "psutil": {"BELOW_NORMAL_PRIORITY_CLASS": 10},
    "subprocess": {"CREATE_NO_WINDOW": 0},
    "sys": {"platform": "win32"},
}


class Disguised:
    """A module as the robot sees it."""

    def __init__(self, module):
        vars(self).update(STAND_INS.get(module.__name__, {}), _module=module)

    def __getattr__(self, name):
        if name in NAMES.get(self._module.__name__, "").split():
            raise AttributeError(f"Windows has no {self._module.__name__}.{name}")
        return getattr(self._module, name)

    def __setattr__(self, name, value):
        setattr(self._module, name, value)


def disguising_import(name, globals=None, locals=None, fromlist=(), level=0):
    importer = (globals or {}).get("__package__") or ""
    if level or importer.partition(".")[0] not in DECEIVED:
        return real_import(name, globals, locals, fromlist, level)
    if name in MODULES:
        raise ModuleNotFoundError(f"Windows has no module {name}", name=name)
    module = real_import(name, globals, locals, fromlist, level)
    return Disguised(module) if module.__name__ in NAMES | STAND_INS else module


def open_files():
    for link in Path("/proc/self/fd").iterdir():
        with suppress(OSError):
            yield link.readlink()


def refuse_if_open(path, folder):
    """`folder` is the descriptor from which the path counts, or -1."""
    base = Path(f"/proc/self/fd/{folder}") if folder >= 0 else Path()
    place = (base / os.fsdecode(path)).resolve()
    if any(file.is_relative_to(place) for file in open_files()):
        raise PermissionError(errno.EACCES, "The file is being used", path)


def refuse_if_forbidden(path):
    if not isinstance(path, int) and FORBIDDEN.fullmatch(Path(os.fsdecode(path)).name):
        raise OSError(errno.EINVAL, "Windows forbids this name", path)


def guard_files(event, args):
    if event == "os.mkdir" or (event == "open" and args[2] & os.O_CREAT):
        refuse_if_forbidden(args[0])
    elif event == "os.remove":
        refuse_if_open(*args)
    elif event == "os.rename":
        source, target, source_folder, target_folder = args
        refuse_if_forbidden(target)
        refuse_if_open(source, source_folder)
        refuse_if_open(target, target_folder)


real_import, builtins.__import__ = builtins.__import__, disguising_import
sys.addaudithook(guard_files)
warnings.filterwarnings("ignore", category=EncodingWarning)
warnings.filterwarnings("error", category=EncodingWarning, module=r"robot\.")

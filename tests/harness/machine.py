"""Prepares this process, and those that it starts, for running the tests quickly."""

import gc
import os
import shutil
import sys
import tempfile
from pathlib import Path

_MEMORY_DISK = Path("/dev/shm")
_ROOM_NEEDED = 2 << 30  # bytes


def keep_bytecode():
    """Without it, every process that a test starts compiles the whole robot again."""
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    sys.dont_write_bytecode = False


def collect_garbage_seldom():
    """As the robot's own program does. What is loaded by now stays, and need not be searched."""
    gc.freeze()
    gc.set_threshold(20_000)


def keep_scratch_files_in_memory():
    """The robot waits for the disk at every commit. Whoever sets TMPDIR gets that folder."""
    if "TMPDIR" in os.environ or not os.access(_MEMORY_DISK, os.W_OK):
        return
    if shutil.disk_usage(_MEMORY_DISK).free >= _ROOM_NEEDED:
        os.environ["TMPDIR"] = tempfile.tempdir = str(_MEMORY_DISK)

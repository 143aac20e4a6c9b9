"""The resident memory of running processes, from /proc."""

import re
from contextlib import suppress
from pathlib import Path


def memory(pid):
    """MiB now, or 0 for a process that has ended."""
    with suppress(OSError, TypeError):
        return int(re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) / 1024
    return 0


def children(pid):
    with suppress(OSError):
        lists = Path(f"/proc/{pid}/task").glob("*/children")
        return [child for listed in lists for child in listed.read_text().split()]
    return []


def memory_with_children(pid):
    return sum(map(memory, [pid, *children(pid)]))

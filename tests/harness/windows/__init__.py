"""Linux, made to look like Windows to the robot. `startup/sitecustomize.py` says how far."""

import os
from pathlib import Path


def like_windows():
    """The environment for a process in which, and in whose children, Unix's own is hidden."""
    folders = [str(Path(__file__).parent / "startup"), os.environ.get("PYTHONPATH")]
    return os.environ | {
        "PYTHONPATH": os.pathsep.join(filter(None, folders)),
        # The default encoding is ASCII, which forgives less than any code page.
        "LC_ALL": "C",
        "PYTHONCOERCECLOCALE": "0",
        "PYTHONUTF8": "0",
        "PYTHONIOENCODING": "",
        "PYTHONWARNDEFAULTENCODING": "1",
    }

"""Finds the shipped `templates/` and `config/` folders."""

from pathlib import Path


def shipped(folder: str) -> Path:
    """The path of a folder that comes with the robot.

    A wheel has it inside the package, and a checkout beside the package.
    """
    package = Path(__file__).parents[1]
    return package / folder if (package / folder).is_dir() else package.parent / folder

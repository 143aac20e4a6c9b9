"""Finds the shipped `templates/` and `config/` folders."""

from pathlib import Path


def shipped(folder: str) -> Path:
    """A wheel has the folder inside the package; a checkout has it beside the package."""
    package = Path(__file__).parents[1]
    return package / folder if (package / folder).is_dir() else package.parent / folder

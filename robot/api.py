"""The public Python surface. Everything else in `robot` may change between releases."""

from robot.basics.errors import RobotError
from robot.cli.check import check_file
from robot.cli.score import score_folder

__all__ = ["RobotError", "check_file", "score_folder"]

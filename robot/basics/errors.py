"""The one exception that a person is meant to read."""


class RobotError(Exception):
    """Names a cause and its remedy. The command line prints it without a traceback."""

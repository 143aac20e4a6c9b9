"""The one exception that a person is meant to read."""


class RobotError(Exception):
    """An error whose message names a cause and its remedy.

    The command line prints it without a traceback.
    """

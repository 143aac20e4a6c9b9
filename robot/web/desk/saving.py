"""`put_back`, where the tests of the desk import it from."""

from robot.setup.contest_files.restoring import put_back

__all__ = ["put_back"]

import io

import pytest

from robot.cli import main
from robot.settings import load_settings


@pytest.mark.parametrize("typed", ["logs@example.org, chair@example.org", "logs@example.org,"])
def test_init_asks_again_unless_the_mailbox_is_one_address(typed, tmp_path, monkeypatch):
    answers = [typed, "logs@example.org", "chair@example.org", "scwc-2013-1", "gmail", "secret"]
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.stdin", io.StringIO("".join(f"{answer}\n" for answer in answers)))
    assert main(["init"]) == 0
    settings = load_settings(tmp_path / "robot.toml")
    assert (settings.address, settings.committee) == ("logs@example.org", ["chair@example.org"])

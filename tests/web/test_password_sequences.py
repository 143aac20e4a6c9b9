"""Whatever is typed or restarted, a password reaches only the server that it was typed for."""

import random
from contextlib import suppress

import pytest

from robot.basics.errors import RobotError
from robot.settings import Imap, Server, load_settings
from tests.harness.imap import PASSWORD, free_port
from tests.harness.logs import CHAIR


@pytest.mark.parametrize("seed", range(4))
def test_a_random_sequence(secretary, monkeypatch, seed):
    chance, port = random.Random(seed), secretary.account.port
    servers = [f"127.0.0.1:{port}", f"localhost:{port}", f"127.0.0.1:{free_port()}"]
    typed_for, read, earlier_settings = {}, [], []

    def password(server):
        """Any that was typed opens the mailbox."""
        read.append((Server.password(server), server.host_and_port))
        return PASSWORD

    monkeypatch.setattr(Imap, "password", password)
    secretary.to_the_mailbox()
    for step in range(40):
        series = "mailbox" if secretary.home.club else "first"
        afresh = "&afresh=yes" * (series == "mailbox" and chance.random() < 0.3)
        page = secretary.setup(f"mailbox?for={series}{afresh}")
        typed = secretary.login | {"imap": chance.choice(servers), "password": "", "leaving": "on"}
        if chance.random() < 0.5:
            typed["password"] = f"pony-{step}"
            typed_for[typed["password"]] = typed["imap"]
        button = chance.choice([page.forms[0].buttons[0]] * 3 + ["Back"])
        page = secretary.press(page, button, **typed)
        assert "pony-" not in page.html
        if "Who is on the committee" in page.text and step > 10:
            secretary.press(secretary.press(page, "Continue", members=CHAIR), "Start the robot")
        if chance.random() < 0.15:
            secretary.start()
            secretary.home.runs_the_robot = chance.random() < 0.5
        if secretary.config.exists():
            earlier_settings.append(load_settings(secretary.config))
        for settings in earlier_settings:  # another robot may still run on any of them
            with suppress(RobotError):
                settings.imap.password()
        assert [pair for pair in read if typed_for[pair[0]] != pair[1]] == []
    assert len({settings.imap.host for settings in earlier_settings}) == 2

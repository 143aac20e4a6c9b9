"""Dovecot on loopback, and an account on it or on the demo's server."""

import grp
import os
import pwd
import shutil
import signal
import socket
import subprocess
import tempfile
import threading
import time
import uuid
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from imapclient import IMAPClient

from robot.demo.servers import USER, Servers

HOST, PASSWORD = "127.0.0.1", "correct-horse"
_BINARY = shutil.which("dovecot", path=f"{os.environ['PATH']}:/usr/sbin")
_CONFIG = """
base_dir = {dir}/run
state_dir = {dir}/state
log_path = {dir}/log
protocols = imap
listen = 127.0.0.1
disable_plaintext_auth = no
auth_failure_delay = 0
auth_mechanisms = plain xoauth2
first_valid_uid = 1
mail_fsync = never
mail_max_userip_connections = 100
mail_location = maildir:{dir}/mail/%u
passdb {{
  driver = static
  args = password={password} nodelay=y
}}
userdb {{
  driver = static
  args = uid={uid} gid={gid} home={dir}/mail/%u
}}
namespace inbox {{
  inbox = yes
  mailbox Nepozeljno {{
    auto = create
    special_use = \\Junk
  }}
}}
service anvil {{
  chroot =
  unix_listener anvil-auth-penalty {{
    mode = 0
  }}
}}
service imap-login {{
  chroot =
  inet_listener imap {{
    port = {port}
  }}
  inet_listener imaps {{
    port = {tls_port}
  }}
}}
"""


def free_port():
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        return probe.getsockname()[1]


def wait_until(condition, seconds=30):
    """For what another process does and announces to nobody."""
    give_up = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < give_up, "waited in vain"
        threading.Event().wait(0.01)
    return result


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0


class Dovecot:
    @staticmethod
    @cache
    def is_installed():
        return bool(_BINARY) and subprocess.check_output([_BINARY, "--version"]).startswith(b"2.3")

    def __init__(self, certificate=None):
        # Not under pytest's folder, which only its owner may enter.
        self.folder = Path(tempfile.mkdtemp(prefix="dovecot-"))
        self.folder.chmod(0o755)
        self.port, self.tls_port = free_port(), free_port() if certificate else 0
        owner = pwd.getpwnam("nobody") if os.geteuid() == 0 else pwd.getpwuid(os.geteuid())
        self.owner = owner.pw_uid, owner.pw_gid
        (self.folder / "mail").mkdir()
        os.chown(self.folder / "mail", *self.owner)
        config = _CONFIG.format(
            dir=self.folder,
            password=PASSWORD,
            uid=owner.pw_uid,
            gid=owner.pw_gid,
            port=self.port,
            tls_port=self.tls_port,
        )
        if certificate:
            certificate.private_key_and_cert_chain_pem.write_to_path(self.folder / "tls.pem")
            config += f"ssl_cert = <{self.folder}/tls.pem\nssl_key = <{self.folder}/tls.pem\n"
        else:
            config += "ssl = no\n"
        if os.geteuid():
            config += f"default_internal_user = {owner.pw_name}\n"
            config += f"default_login_user = {owner.pw_name}\n"
            config += f"default_internal_group = {grp.getgrgid(owner.pw_gid).gr_name}\n"
        (self.folder / "dovecot.conf").write_text(config)

    def start(self):
        command = [_BINARY, "-F", "-c", self.folder / "dovecot.conf"]
        self._process = subprocess.Popen(command, start_new_session=True)
        wait_until(lambda: is_listening(self.port))

    def stop(self):
        with suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        # A child that is still dying would keep its socket, and the next start would refuse.
        shutil.rmtree(self.folder / "run", ignore_errors=True)
        wait_until(lambda: not is_listening(self.port))

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder, ignore_errors=True)


class Account:
    """The club's mailbox, as the people and the provider use it."""

    def __init__(self, port, user, password):
        self.port, self.user, self.password = port, user, password
        self._client = None

    @property
    def client(self):
        if self._client is None:
            self._client = IMAPClient(HOST, self.port, ssl=False, timeout=30)
            self._client.normalise_times = False
            self._client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._client.login(self.user, self.password)
        return self._client

    def deliver(self, raw, arrived=None, folder="INBOX"):
        if folder != "INBOX" and not self.client.folder_exists(folder):
            self.client.create_folder(folder)
        self.client.append(folder, raw, msg_time=arrived)

    def close(self):
        client, self._client = self._client, None
        if client:
            with suppress(OSError):
                client.shutdown()


@contextmanager
def dovecot_account(server):
    account = Account(server.port, uuid.uuid4().hex, PASSWORD)
    yield account
    account.close()


@contextmanager
def fallback_account():
    with Servers() as servers:
        account = Account(servers.imap_port, USER, servers.password)
        yield account
        account.close()

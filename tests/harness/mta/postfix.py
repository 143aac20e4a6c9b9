"""Postfix, whose rate limit is a 450 at MAIL."""

import os
import pwd
import socketserver
import threading
from collections import Counter

from tests.harness.imap import HOST
from tests.harness.mta.server import MailServer

_MAIN = """
compatibility_level = 3.6
myhostname = mail.example.org
mail_owner = daemon
setgid_group = mail
daemon_directory = {tree}/usr/lib/postfix/sbin
shlib_directory = {tree}/usr/lib/postfix
meta_directory = {dir}/etc
queue_directory = {dir}/spool
data_directory = {dir}/data
maillog_file = {dir}/log/main
maillog_file_prefixes = {dir}
import_environment = MAIL_CONFIG MAIL_LOGTAG LANG=C LD_LIBRARY_PATH
inet_interfaces = {host}
inet_protocols = ipv4
mynetworks = {host}/32
smtpd_peername_lookup = no
in_flow_delay = 0
smtpd_error_sleep_time = 0

mydestination =
alias_maps =
local_recipient_maps =
local_transport = error:no local accounts
default_transport = error:no remote delivery
relay_transport = error:no remote delivery
virtual_mailbox_domains = example.org
virtual_mailbox_base = {dir}/mail
virtual_mailbox_maps = static:box/
virtual_uid_maps = static:{uid}
virtual_gid_maps = static:{gid}
# An address that itself leads to `error` would be refused at RCPT.
virtual_alias_maps = texthash:{dir}/etc/bounced
transport_maps = inline:{{ {{ {nowhere} = error:5.1.1 No such user here }} }}

smtpd_delay_reject = no
smtpd_sender_restrictions = {policy}
smtpd_relay_restrictions = reject_unauth_destination
smtpd_recipient_restrictions = check_recipient_access texthash:{dir}/etc/refused
smtpd_client_event_limit_exceptions =
smtpd_client_message_rate_limit = {letters}
anvil_rate_time_unit = {seconds}s
"""
_MASTER = """
{host}:{port} inet n - n - - smtpd
cleanup unix n - n - 0 cleanup
qmgr unix n - n 300 1 qmgr
rewrite unix - - n - - trivial-rewrite
bounce unix - - n - 0 bounce
defer unix - - n - 0 bounce
trace unix - - n - 0 bounce
proxymap unix - - n - - proxymap
error unix - - n - - error
retry unix - - n - - error
virtual unix - n n - - virtual
anvil unix - - n - 1 anvil
postlog unix-dgram n - n - 1 postlogd
"""
_NOWHERE = "forwarded-to-nobody@example.org"
_SPOOL = ("incoming", "active", "deferred", "bounce", "defer", "trace", "corrupt", "hold")


class Postfix(MailServer):
    """Its rate counts every MAIL command in a window, whatever becomes of the letter."""

    PACKAGES = ("postfix",)
    RATE_HIT = "Message delivery request rate limit exceeded"
    CONNECTION_HIT = "Too many messages in this session"
    QUEUES = ("spool/incoming", "spool/active", "spool/deferred")

    def _set_up(self, stack):
        folder, reader = self.folder, pwd.getpwnam("nobody")
        self._make_folders(pwd.getpwuid(0), "etc", "log", "spool", "spool/pid")
        queues = [f"spool/{name}" for name in (*_SPOOL, "private", "public")]
        self._make_folders(pwd.getpwnam("daemon"), "data", *queues)
        self._make_folders(reader, "mail")
        (folder / "spool").chmod(0o755)
        policy = ""
        if self.per_connection:
            service = stack.enter_context(_ConnectionLimit(self.per_connection))
            threading.Thread(target=service.serve_forever, args=[0.05], daemon=True).start()
            stack.callback(service.shutdown)
            policy = f"check_policy_service inet:{HOST}:{service.server_address[1]}"
        letters, seconds = self.rate or (0, 60)
        main = _MAIN.format(
            tree=self.tree,
            dir=folder,
            host=HOST,
            uid=reader.pw_uid,
            gid=reader.pw_gid,
            nowhere=_NOWHERE,
            policy=policy,
            letters=letters,
            seconds=seconds,
        )
        for name, text in {
            "main.cf": main,
            "master.cf": _MASTER.format(host=HOST, port=self.port),
            "refused": "".join(f"{to} {said}\n" for to, said in self.refused.items()),
            "bounced": "".join(f"{to} {_NOWHERE}\n" for to in self.bounced),
        }.items():
            (folder / "etc" / name).write_text(text)
            os.utime(folder / "etc" / name, (0, 0))  # or Postfix waits for the file to cool
        return [self.tree / "usr/lib/postfix/sbin/master", "-c", folder / "etc", "-d"], {}


class _ConnectionLimit(socketserver.ThreadingTCPServer):
    """A policy service, since Postfix has no limit of its own on letters in a connection."""

    daemon_threads = True

    def __init__(self, most):
        super().__init__((HOST, 0), _Question)
        self.most, self.begun = most, Counter()


class _Question(socketserver.StreamRequestHandler):
    def handle(self):
        begun, port = self.server.begun, None
        for line in self.rfile:
            if line.startswith(b"client_port="):
                port = line
            elif line == b"\n":
                begun[port] += 1
                is_over = begun[port] > self.server.most
                action = f"421 4.7.0 {Postfix.CONNECTION_HIT}" if is_over else "DUNNO"
                self.wfile.write(f"action={action}\n\n".encode())

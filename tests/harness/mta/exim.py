"""Exim, whose rate limit is a 550 at RCPT."""

import pwd

from tests.harness.imap import HOST
from tests.harness.mta.server import MailServer

_CONFIG = """
primary_hostname = mail.example.org
exim_path = {tree}/usr/sbin/exim4
spool_directory = {dir}/spool
log_file_path = {dir}/log/%s
write_rejectlog = false
keep_environment = LD_LIBRARY_PATH : LD_PRELOAD : NSS_WRAPPER_PASSWD : NSS_WRAPPER_GROUP
deliver_drop_privilege = true
local_interfaces = {host}
daemon_smtp_ports = {port}
disable_ipv6 = true
host_lookup =
helo_lookup_domains =
rfc1413_hosts =
tls_advertise_hosts =
smtp_accept_max_per_connection = {per_connection}
smtp_accept_queue_per_connection = 0
acl_smtp_rcpt = recipient

begin acl
recipient:
  deny !domains = example.org
       message = relay not permitted
{refusals}
  accept

begin routers
returned:
  driver = redirect
  condition = ${{if inlisti{{$local_part@$domain}}{{{bounced}}}}}
  allow_fail
  data = :fail: No such user here
local:
  driver = accept
  domains = example.org
  transport = maildir

begin transports
maildir:
  driver = appendfile
  directory = {dir}/mail/box
  maildir_format
  user = Debian-exim
  return_path_add
  headers_add = Delivered-To: $local_part@$domain
"""
_REFUSAL = """
  {verb} recipients = {address}
       message = {answer}
"""
_RATE = """
  deny ratelimit = {} / {}s / per_rcpt / $sender_host_address
       message = Sending rate exceeded: $sender_rate / $sender_rate_period
"""


class Exim(MailServer):
    """Its rate is a moving average, to which a refused address adds nothing."""

    PACKAGES = ("exim4-daemon-light", "libnss-wrapper")
    RATE_HIT, CONNECTION_HIT = "Sending rate exceeded", "too many messages in one connection"
    QUEUES = ("spool/input",)

    def _set_up(self, stack):
        folder, owner = self.folder, pwd.getpwnam("mail")
        self._make_folders(owner, "spool", "log", "mail")
        refusals = [
            _REFUSAL.format(verb="defer" if said[0] == "4" else "deny", address=to, answer=said)
            for to, said in self.refused.items()
        ]
        refusals += [_RATE.format(*self.rate)] if self.rate else []
        config = _CONFIG.format(
            tree=self.tree,
            dir=folder,
            host=HOST,
            port=self.port,
            per_connection=self.per_connection or 0,
            refusals="".join(refusals),
            bounced=":".join(self.bounced),
        )
        # Debian's build insists on an account by this name. Only Exim is shown one.
        ids = f"{owner.pw_uid}:{owner.pw_gid}"
        for name, text in {
            "exim.conf": config,
            "passwd": f"root:x:0:0::/:/bin/false\nDebian-exim:x:{ids}::{folder}:/bin/false\n",
            "group": f"root:x:0:\nDebian-exim:x:{owner.pw_gid}:\n",
        }.items():
            (folder / name).write_text(text)
            (folder / name).chmod(0o644)
        return [self.tree / "usr/sbin/exim4", "-C", folder / "exim.conf", "-bdf"], {
            "LD_PRELOAD": "libnss_wrapper.so",
            "NSS_WRAPPER_PASSWD": str(folder / "passwd"),
            "NSS_WRAPPER_GROUP": str(folder / "group"),
        }

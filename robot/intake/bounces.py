"""Matches a bounce to the letter that it is about."""

import re

from robot.intake.incoming import Incoming
from robot.mail.compose import OWN_MESSAGE_ID
from robot.store import letters
from robot.store.letters import Letter
from robot.text import one_line


def note_bounce(mail: Incoming) -> Letter | None:
    store, text = mail.store, mail.raw[:500_000].decode("ascii", "replace")
    if re.search(
        r"(?im)^Action: *(delayed|delivered|relayed)", text
    ) and "failed" not in re.findall(r"(?im)^Action: *(\w+)", text.lower()):
        return None
    # The returned letter also names the earlier ones of its thread, so its own id goes first.
    own = re.findall(rf"(?i)Message-ID:\s*({OWN_MESSAGE_ID.pattern})", text)
    letter = letters.by_message_id(store, own[:1] or mail.envelope.references)
    if letter and letter.state == "sent":
        said = re.search(r"(?im)^Diagnostic-Code: *(?:smtp; *)?(.*(?:\n[ \t].*)*)", text)
        error = one_line(" ".join(said[1].split()) if said else mail.envelope.subject)
        store.update("letters", letter.id, state="bounced", error=error)
    return letter

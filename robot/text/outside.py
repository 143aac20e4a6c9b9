"""Makes text that came from outside safe for a header, a quotation, a file name or an address."""

import re

QUOTE_MARK = "»"  # stands before every quoted line, so that none is ever read as a log or a verb
# Controls, lone surrogates, and the invisible marks that reorder text.
_UNPRINTABLE = re.compile(
    "[\x00-\x1f\x7f-\x9f\u200b-\u200f\u2028-\u202e\u2066-\u2069\ufeff\ud800-\udfff]"
)
# To Windows these are devices, in any folder and with any ending.
_DEVICE = re.compile(r"CON|PRN|AUX|NUL|COM\d|LPT\d", re.IGNORECASE)


def one_line(text: str, limit: int = 300) -> str:
    """Makes outside text one printable line, safe for a header, a terminal or a table cell."""
    if len(text) > limit:
        text = text[: limit - 1] + "…"
    return text if text.isprintable() else _UNPRINTABLE.sub(" ", text)


def file_name(text: str) -> str:
    """A name that is safe in any folder and any URL."""
    name = re.sub(r"[^A-Za-z0-9_-]+", "-", text).strip("-")[:80] or "unnamed"
    return f"{name}_" if _DEVICE.fullmatch(name) else name


def is_address(text: str) -> bool:
    """Whether this is one plain mail address, and nothing else."""
    shape = r"[\w!#$%&'*+/=^`{|}~-]+(?:\.[\w!#$%&'*+/=^`{|}~-]+)*@[\w-]+(?:\.[\w-]+)*"
    return len(text) <= 254 and re.fullmatch(shape, text) is not None


def on_the_wire(address: str) -> str:
    """The mail address with its international domain, if any, as mail servers spell it."""
    local, at, domain = address.rpartition("@")
    try:
        return f"{local}{at}{domain.encode('idna').decode()}"
    except UnicodeError:
        return address

"""Serbian scripts, and the taming of text that came from outside."""

import re
import unicodedata

QUOTE_MARK = "»"  # stands before every quoted line, so that none is ever read as a log or a verb
_CYRILLIC = "абвгдђежзијклљмнњопрстћуфхцчџш"
_LATIN = "a b v g d đ e ž z i j k l lj m n nj o p r s t ć u f h c č dž š"
_TO_LATIN = {
    ord(case(letter)): spelling if case is str.lower else spelling.capitalize()
    for letter, spelling in zip(_CYRILLIC, _LATIN.split(), strict=True)
    for case in (str.lower, str.upper)
}
_CAPITAL = f"[{_CYRILLIC.upper()}]"
# Љ is Lj in Љубав, but LJ in ПОЉЕ.
_DIGRAPH_AMONG_CAPITALS = re.compile(f"[ЉЊЏ](?:(?={_CAPITAL})|(?<={_CAPITAL}.))")
_TWINS = str.maketrans("АВЕКМНОРСТХУЈЅІ", "ABEKMHOPCTXYJSI")
# What the Latin keys give while the keyboard is switched to Serbian Cyrillic.
_KEYS = str.maketrans("АБЦДЕФГХИЈКЛМНОПЉРСТУВЊЏЅЗ", "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
# Controls, lone surrogates, and the invisible marks that reorder text.
_UNPRINTABLE = re.compile(
    "[\x00-\x1f\x7f-\x9f\u200b-\u200f\u2028-\u202e\u2066-\u2069\ufeff\ud800-\udfff]"
)
# To Windows these are devices, in any folder and with any ending.
_DEVICE = re.compile(r"CON|PRN|AUX|NUL|COM\d|LPT\d", re.IGNORECASE)


def to_latin(text: str) -> str:
    return _DIGRAPH_AMONG_CAPITALS.sub(_both_capital, text).translate(_TO_LATIN)


def _both_capital(digraph: re.Match[str]) -> str:
    return digraph[0].translate(_TO_LATIN).upper()


def first_sentence(text: str) -> str:
    """Without its full stop. The dot of a Serbian date, as in "17. jula", ends none."""
    ends = (stop.start() for stop in re.finditer(r"\. (?=(.))", text) if not stop[1].islower())
    return text[: next(ends, None)].rstrip(".")


def fold(text: str) -> str:
    """Upper-case Latin without accents, for comparing words typed in any script."""
    if text.isascii():
        return text.upper()
    text = to_latin(text).upper().replace("Đ", "DJ").replace("Ø", "0")
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def latin_readings(word: str) -> tuple[str, ...]:
    """What an upper-case word with Cyrillic letters may mean, the likelier reading first."""
    if word.isascii():
        return (word,)
    by_look, by_key = word.translate(_TWINS), word.translate(_KEYS)
    if word.startswith(("ЈУ", "ЈТ")):  # YU and YT, as they are spoken
        return ("Y" + by_key[1:],)
    if word[1:2] == "У" and by_look.startswith("YY"):
        by_look = "YU" + by_look[2:]
    return tuple(dict.fromkeys(r for r in (by_look, by_key) if r.isascii())) or (word,)


def one_line(text: str, limit: int = 300) -> str:
    """Outside text made safe for a header, a terminal or a table cell."""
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
    """With an international domain as mail servers spell it."""
    local, at, domain = address.rpartition("@")
    try:
        return f"{local}{at}{domain.encode('idna').decode()}"
    except UnicodeError:
        return address

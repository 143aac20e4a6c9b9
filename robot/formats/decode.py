"""Bytes to text. Generic detectors miss most logs that have just one Serbian name."""

import codecs
import re
from contextlib import suppress

_PAGES = ("cp1250", "cp1251", "cp852", "iso8859-2", "cp1252")
_SERBIAN = frozenset("čćđšžабвгдђежзијклљмнњопрстћуфхцчџш")
_EUROPEAN = frozenset("äöüéáíóúőűßåæøñçãõàèêîâăşţłńśźżęąěřý")
_COMMON = frozenset("аеионрвл")  # all that tells KOI8 from cp1251 in a name in capitals
# The sender's country is the best hint to a name that is not Serbian.
_HOMES = (
    (r"D[A-R]|OE|HB|LX|P[A-I]|[GKMNW]", "cp1252", "äöüßéëï"),
    (r"F|I|ON|E[A-H]|C[TU]|PY", "cp1252", "àáâãçèéêëìíîïñòóôõùú"),
    (r"O[HYZ]|L[ABN]|S[AEFKM]|TF", "cp1252", "åäöæøðþáéí"),
    (r"ES|YL|LY", "cp1257", "āąčēėęģīįķļņšūųžõäöü"),
    *((r"LZ|R|U[A-Z]|E[UVW]", page, "ёйщъыьэюяієї") for page in ("cp1251", "cp866", "koi8-r")),
    (r"H[AG]|O[KLM]|S[NPQ]|Y[OPR]", "cp1250", "áăâąďéěęíîĺľłńňóôöőřśşťţúůüűýźż"),
)
_OWN_CALL = re.compile(rb"(?i)(?:CALLSIGN:|PCall[=:]|<STATION_CALLSIGN:\d+>)[ \t]*([A-Z0-9]{2})")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 4000


def decode(data: bytes, charset: str = "") -> str:
    """The text, with every kind of line end turned into \\n."""
    text = _decode(data, charset)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    for stray in "\ufeff\x1a\x00\u200b":
        text = text.replace(stray, "")
    return text


def _decode(data: bytes, charset: str) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    head = data[:400]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(head) // 3:
            return data.decode(encoding, "replace")
    with suppress(UnicodeDecodeError):
        return data.decode()
    # An editor may have added 8-bit lines to a UTF-8 file, so each line stands alone.
    lines = data.splitlines(keepends=True)
    page = _guess_page(b"".join(x for x in lines if not _is_utf8(x))[:_SAMPLE], data, charset)
    return "".join(x.decode() if _is_utf8(x) else x.decode(page, "replace") for x in lines)


def _is_utf8(line: bytes) -> bool:
    return line.isascii() or line.decode(errors="replace").encode() == line


def _guess_page(sample: bytes, data: bytes, charset: str) -> str:
    found = _OWN_CALL.search(data)
    call = found[1].decode().upper() if found else ""
    hints = {page: letters for homes, page, letters in _HOMES if re.match(homes, call)}
    with suppress(LookupError, ValueError):
        name = codecs.lookup(charset).name
        # Mail programs say Latin-1 when they do not know.
        if name.startswith(("cp", "iso8859", "koi8")) and name not in ("iso8859-1", "cp1252"):
            hints = {name: sample.decode(name, "replace").lower(), **hints}

    def score(page: str) -> float:
        words = re.findall(r"[^\x00-/:-@\[-`{-\x7f]+", sample.decode(page, "replace"))
        return sum(_plausibility(w, hints.get(page, "")) for w in words if not w.isascii())

    return max((*hints, *_PAGES), key=score)


def _plausibility(word: str, expected: str) -> float:
    coded = any(c.isdigit() for c in word)  # a call or an exchange, not a name
    latin = any(c.isascii() and c.isalpha() for c in word)
    score = 0.0
    for index, letter in enumerate(word):
        if letter.isascii():
            continue
        cyrillic = "\u0400" <= letter <= "\u04ff"
        if letter in "Øø" and coded:
            score += 2
        elif not letter.isalpha():
            score -= 0 if letter in "\xa0–—’“”„°" else 1
        elif cyrillic and (latin or len(word) == 1):
            score += 0.6 if (coded or not latin) and letter in "АВСЕКМНОРТХУД" else -1
        elif letter.lower() in _SERBIAN or letter.lower() in expected:
            score += 1.1 if letter.lower() in _COMMON else 1
        else:
            score += 0.4 if cyrillic or letter.lower() in _EUROPEAN else -0.5
        if index and letter.isupper() and not word.isupper():
            score -= 1.5
        if letter.islower() and len(word) > 2 and word.replace(letter, "").isupper():
            score -= 1.5
    return score

"""Turns bytes into text, and guesses their code page.

Generic detectors miss most logs that have just one Serbian name.
"""

import codecs
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain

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
_PIECE = 1 << 20  # bytes
# A no-break space is 0xA0 in Windows and 0xFF in DOS, and each is a letter in the other's pages.
_HARD_SPACE = re.compile(rb"(?<![a-z\x80-\x9f\xa1-\xff])\xa0+(?![a-z\x80-\xff])")
_HARD_SPACE_IN_A_QSO = re.compile(rb"\xa0|(?<![\x80-\xfe])\xff+(?![\x80-\xff])")
_QSO_LINE = re.compile(
    rb"(?i)\W{0,9}(?:X-)?QSO:"
    rb"|(?!\W{0,9}[A-Z][\w -]{1,30}[:=]\D|.*<\w+:\d)(?=.*\b\d\d[:.]?\d\d\b).*[A-Z]\d+[A-Z]"
)
_LINE_END, _ASCII = re.compile(rb"\n"), re.compile(rb"[\0-\x7f]")


def decode(data: bytes, charset: str = "") -> str:
    """The text, with every kind of line end turned into \\n."""
    return _tidied("".join(_decoded([data], charset)))


def decode_in_pieces(data: bytes, charset: str = "") -> Iterator[str]:
    """Gives the text that `decode` would, about a megabyte at a time."""
    held = ""
    for piece in _decoded(_cut(data), charset):
        text = held + piece
        end = len(text) - text.endswith("\r") - text.endswith("\r\r")  # their \n may come next
        held = text[end:]
        yield _tidied(text[:end])
    yield _tidied(held)


def _cut(data: bytes) -> Iterator[bytes]:
    """Cuts the data into pieces: after a line if one ends soon, else not within a UTF-8 letter."""
    start = 0
    while start < len(data):
        least, most = start + _PIECE, start + 2 * _PIECE
        found = _LINE_END.search(data, least, most) or _ASCII.search(data, least, most)
        end = found.end() if found else most
        yield data[start:end]
        start = end


def _tidied(text: str) -> str:
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    for stray in "\ufeff\x1a\x00\u200b":
        text = text.replace(stray, "")
    return text


def _decoded(pieces: Iterable[bytes], charset: str) -> Iterator[str]:
    rest = iter(pieces)
    first, page = next(rest, b""), ""
    if encoding := _wide_encoding(first):
        yield from codecs.iterdecode(chain([first], rest), encoding, "replace")
        return
    for piece in chain([first], rest):
        try:
            text = piece.decode()
        except UnicodeDecodeError:
            # An editor may have added 8-bit lines to a UTF-8 file, so each line stands alone.
            lines = [_with_plain_spaces(line) for line in piece.splitlines(keepends=True)]
            unknown = b"" if page else b"".join(line for line in lines if not _is_utf8(line))
            page = page or (_guess_page(unknown, first, charset) if unknown else "")
            text = "".join([_line_in(page, line) for line in lines])
        yield text


def _with_plain_spaces(line: bytes) -> bytes:
    """The line with its no-break spaces made plain.

    So the bytes alone decide where a QSO line splits, before any code page is guessed.
    """
    if not (b"\xa0" in line or b"\xff" in line) or _is_utf8(line):
        return line
    return (_HARD_SPACE_IN_A_QSO if _is_a_qso(line) else _HARD_SPACE).sub(b" ", line)


def _line_in(page: str, line: bytes) -> str:
    if _is_utf8(line):
        return line.decode()
    text = line.decode(page, "replace")
    is_split = ("\xa0" in text or "\x85" in text) and _is_a_qso(line)
    return re.sub("[\x85\xa0]", "\ufffd", text) if is_split else text


def _is_a_qso(line: bytes) -> bool:
    return _QSO_LINE.match(line[:200]) is not None


def _wide_encoding(data: bytes) -> str:
    """The name of the text's form of UTF-16 or UTF-32, if it is in one."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(head) // 3:
            return encoding
    return ""


def _is_utf8(line: bytes) -> bool:
    return line.isascii() or line.decode(errors="replace").encode() == line


def _guess_page(lines: bytes, data: bytes, charset: str) -> str:
    """The code page in which `lines` read best. The log's own call and `charset` are hints."""
    sample, found = lines[:_SAMPLE], _OWN_CALL.search(data)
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
    """How much a word looks like a real name or call. The `expected` letters count in full."""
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

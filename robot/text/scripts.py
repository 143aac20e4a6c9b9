"""The two Serbian scripts: turning Cyrillic into Latin, and comparing words typed in either."""

import re
import unicodedata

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


def to_latin(text: str) -> str:
    return _DIGRAPH_AMONG_CAPITALS.sub(_both_capital, text).translate(_TO_LATIN)


def _both_capital(digraph: re.Match[str]) -> str:
    return digraph[0].translate(_TO_LATIN).upper()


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

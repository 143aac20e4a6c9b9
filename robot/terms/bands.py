"""Frequencies, bands and modes, as loggers and people write them."""

import re
from itertools import product

BANDS = {  # kHz
    "160m": (1800, 2000),
    "80m": (3500, 4000),
    "60m": (5250, 5450),
    "40m": (7000, 7300),
    "30m": (10100, 10150),
    "20m": (14000, 14350),
    "17m": (18068, 18168),
    "15m": (21000, 21450),
    "12m": (24890, 24990),
    "10m": (28000, 29700),
    "6m": (50_000, 54_000),
    "4m": (70_000, 71_000),
    "2m": (144_000, 148_000),
    "70cm": (420_000, 450_000),
    "23cm": (1_200_000, 1_300_000),
    "13cm": (2_300_000, 2_450_000),
    "9cm": (3_300_000, 3_500_000),
    "6cm": (5_650_000, 5_925_000),
    "3cm": (10_000_000, 10_500_000),
    "1.2cm": (24_000_000, 24_250_000),
    "6mm": (47_000_000, 47_200_000),
    "4mm": (75_000_000, 81_500_000),
    "2.5mm": (119_980_000, 123_000_000),
    "2mm": (134_000_000, 149_000_000),
    "1mm": (241_000_000, 250_000_000),
}
_MILLIMETRES = 20_000_000  # kHz
# 144300000 is 144 MHz in Hz sooner than 144 GHz in kHz.
_LIKELIER_FIRST = [
    [band for band, (low, _) in BANDS.items() if (low > _MILLIMETRES) == rare]
    for rare in (False, True)
]
_SPELLINGS = {
    "CW": "CW A1 A1A TLG",
    "SSB": "PH SSB USB LSB PHONE FONE FONIJA J3E A3J",
    "FM": "FM NFM F3E",
    "AM": "AM A3E",
    "DIGI": "DG RY PM PS DI DIG DIGI DIGITAL DATA RTTY PSK BPSK QPSK MFSK FT8 FT4",
}
_MODES = {word: mode for mode, words in _SPELLINGS.items() for word in words.split()}
# As a rig shows them, with its sideband, filter or speed.
_ON_RIGS = {
    "CW": re.compile(r"CW[-_/]?(?:[ULRNW]|USB|LSB|REV)|PCW"),
    "SSB": re.compile(r"SSB[-_/](?:[UL]|USB|LSB)|[UL]SB[-_/][NW]"),
    "FM": re.compile(r"FM[-_/]?[NW]|WFM|N-FM|NBFM"),
    "AM": re.compile(r"AM[-_/][NW]"),
    "DIGI": re.compile(
        r"[BQ]?PSK-?\d+|(?:RTTY|FSK|PSK|DATA|DIGI?|PKT)[-_/]?(?:[ULR]|USB|LSB)|A?FSK|PKT"
        r"|[UL]SB[-_/]?D(?:\d|ATA)?|JT(?:9|65)|MSK144|MFSK\d+|OLIVIA"
    ),
}
MODES = tuple(_SPELLINGS)
_FREQUENCY = re.compile(
    r"(\d{1,11}(?:[.,]\d{1,6})?)(?:[.,]\d\d)? ?(KHZ|MHZ|GHZ|G|M|CM|MM)?", re.ASCII
)
_UNITS = {"KHZ": (1,), "MHZ": (1e3,), "M": (1e3,), "GHZ": (1e6,), "G": (1e6,)}


def read_mode(word: str) -> str | None:
    """Which of `MODES` the word names, if any."""
    word = word.upper()
    if word in _MODES:
        return _MODES[word]
    return next((mode for mode, words in _ON_RIGS.items() if words.fullmatch(word)), None)


def is_rtty(line: str) -> bool:
    """Whether a line whose mode is DIGI is RTTY.

    No other digital mode can be told from what loggers write.
    """
    return re.search(r"(?i)\b(RY|RTTY|A?FSK)\b", line) is not None


def read_frequency(word: str) -> tuple[int, str] | None:
    """Reads a frequency or a band's name as (kHz, band), or gives None if it is neither.

    The kHz are 0 when only the band is named, and the band is "" for a frequency outside all bands.
    """
    found = _FREQUENCY.fullmatch(word.upper())
    if not found:
        return None
    number, unit = found[1].replace(",", "."), found[2]
    name = (number + (unit or "m").lower()).replace("1.25cm", "1.2cm")
    if name in BANDS and number != "10":  # which may be MHz
        return 0, name
    # With no unit: kHz as Cabrillo says, else MHz, Hz, tenths of kHz or tens of Hz.
    for bands, scale in product(_LIKELIER_FIRST, _UNITS.get(unit, (1, 1e3, 1e-3, 0.1, 0.01))):
        khz = float(number) * scale
        for band in bands:
            low, high = BANDS[band]
            if low <= round(khz, 3) <= high:
                only_band = khz == low or (scale >= 1e3 and khz > 30_000 and khz % 1000 == 0)
                return (0 if only_band else int(round(khz, 3))), band
    if number == "10":
        return 0, "10m"
    return int(float(number)), ""

"""How large a logo or a signature is, in pixels. A small file can hold a huge picture."""

import base64
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress

MOST_PIXELS = 50_000_000  # a telephone's photograph fits
FORMATS = ("PNG", "JPEG", "GIF", "WEBP")
# A drawing in SVG may have pictures inside it.
EMBEDDED = re.compile(rb"data:image/[\w+.-]{1,20};base64,([A-Za-z0-9+/=\s]+)")


def pixels_in(data: bytes) -> int:
    return sum(width * height for width, height in sizes_in(data))


def sizes_in(data: bytes) -> Iterator[tuple[int, int]]:
    """The width and height of the picture, or of each inside a drawing. Only headers are read."""
    from PIL import Image

    for picture in [*map(decoded, EMBEDDED.finditer(data)), data]:
        try:
            with warnings.catch_warnings(action="ignore"), suppress(OSError, ValueError):
                yield Image.open(io.BytesIO(picture), formats=FORMATS).size
        except Image.DecompressionBombError:
            yield MOST_PIXELS, 2


def decoded(embedded: re.Match[bytes]) -> bytes:
    """The bytes of a picture inside a drawing; none if they are damaged."""
    with suppress(ValueError):
        return base64.b64decode(embedded[1] + b"==")
    return b""

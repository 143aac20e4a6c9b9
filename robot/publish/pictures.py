"""Shrinks logos and signatures, since each diploma would unpack and carry the whole of them."""

import base64
import io
from functools import lru_cache

from robot.rules.pictures import EMBEDDED, FORMATS, MOST_PIXELS, decoded, pixels_in, sizes_in

LONGEST_SIDE = 2000  # pixels; 17 cm at 300 to the inch


@lru_cache(maxsize=16)
def for_a_diploma(data: bytes) -> bytes | None:
    """The picture, shrunk if need be, or None if it is damaged or too large to be shrunk."""
    if all(max(size) <= LONGEST_SIDE for size in sizes_in(data)):
        return data
    if pixels_in(data) > MOST_PIXELS:
        return None
    from robot.opening.opener import Opener

    return Opener().run(_shrunk, data)


def _shrunk(data: bytes) -> bytes | None:
    """Shrinks a picture, or each one that is embedded in an SVG. Gives None for a damaged one."""
    try:
        if not EMBEDDED.search(data):
            return _shrunk_picture(data)
        return EMBEDDED.sub(
            lambda found: (
                found[0].removesuffix(found[1]) + base64.b64encode(_shrunk_picture(decoded(found)))
            ),
            data,
        )
    except (OSError, ValueError, SyntaxError):  # what Pillow makes of a damaged file
        return None


def _shrunk_picture(data: bytes) -> bytes:
    """Shrinks one picture, and keeps its format, since Typst goes by the file's name."""
    from PIL import Image, ImageOps

    picture: Image.Image = Image.open(io.BytesIO(data), formats=FORMATS)
    kind, small = "JPEG" if picture.format == "MPO" else picture.format, io.BytesIO()
    # Smoothing copies the whole picture, so most of the way is gone without it.
    picture.thumbnail((LONGEST_SIDE * 3 // 2,) * 2, Image.Resampling.NEAREST, reducing_gap=1)
    if picture.mode.startswith("I"):  # grey in 16 bits, which would be cut off at white
        picture = picture.convert("I").point(lambda value: value / 256)
    picture = ImageOps.exif_transpose(picture).convert("RGB" if kind == "JPEG" else "RGBA")
    picture.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
    picture.save(small, kind, quality=90)
    return small.getvalue()

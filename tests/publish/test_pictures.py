import base64
import io

import pytest
from PIL import Image

from robot.basics.errors import RobotError
from robot.publish.pictures import for_a_diploma
from robot.rules.loader import load_contest
from robot.rules.pictures import sizes_in
from tests.harness.cup import write_cup


def picture(kind, width, height):
    file = io.BytesIO()
    Image.new("L" if kind == "JPEG" else "1", (width, height)).save(file, kind)
    return file.getvalue()


def drawing(inner):
    return b'<svg><image href="data:image/png;base64,%s"/></svg>' % base64.b64encode(inner)


@pytest.mark.parametrize(("kind", "wrap"), [("PNG", bytes), ("JPEG", bytes), ("PNG", drawing)])
def test_a_large_picture_is_shrunk_and_a_small_one_is_left_alone(kind, wrap):
    small, large = wrap(picture(kind, 2000, 500)), wrap(picture(kind, 6000, 1500))
    assert for_a_diploma(small) == small
    assert list(sizes_in(for_a_diploma(large))) == [(2000, 500)]
    assert for_a_diploma(large)[:3] == large[:3]


@pytest.mark.parametrize(("side", "wrap"), [(7100, bytes), (7100, drawing), (14_000, bytes)])
def test_a_huge_picture_is_refused_in_words(tmp_path, side, wrap):
    (tmp_path / "logo.png").write_bytes(huge := wrap(picture("PNG", side, side)))
    file = write_cup(tmp_path / "cup.toml", tail='[diplomas]\nlogo = "logo.png"\n')
    with pytest.raises(RobotError, match="more than 50 million pixels"):
        load_contest(file)
    assert for_a_diploma(huge) is None


def test_a_dark_scan_in_16_bits_stays_dark():
    Image.new("I;16", (3000, 10), 0x2000).save(file := io.BytesIO(), "PNG")
    assert Image.open(io.BytesIO(for_a_diploma(file.getvalue()))).getpixel((5, 2))[0] == 0x20

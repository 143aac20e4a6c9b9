"""No bytes crash the readers, the subject parser or the unpacker, and each gets a worded answer."""

import io
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from robot.mail.message import read_envelope
from robot.publish.document import as_text
from robot.publish.words import Words
from robot.review.subject import read_subject
from robot.rules.categories import named_categories
from tests.harness.logs import cabrillo, check, contest, edi, mail

WORDS = Words()
PIECES = [
    *(
        b" ",
        b"\n",
        b"\r",
        b";",
        b":",
        b"/",
        b"=?",
        b"?=",
        b"\x00",
        b"\xff",
        b"\xc2\xb2",
        b"\xd9\xa3",
    ),
    *(b"QSO:", b"9" * 40, b"<", b"(", b'"', b"--", b"*=", b"%", b"'", b"START-OF-LOG:", b"[END"),
]


def zipped():
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo("a.log"), cabrillo())
    return data.getvalue()


def fixed_mail():
    message = mail(
        subject="Дневник DL1AAA", files=[("дневник.log", cabrillo())], Message_ID="<1@example.org>"
    )
    message.set_boundary("boundary")
    return bytes(message)


SAMPLES = {
    "cabrillo": cabrillo().encode(),
    "edi": edi("250921;0726;YU7BBB;1;59;001;59;011;;KN05LV;140;;;;").encode(),
    "zip": zipped(),
    "mail": fixed_mail(),
    "nothing": b"",
}
damage = st.lists(
    st.tuples(
        st.integers(0, 2000), st.integers(0, 6), st.sampled_from(PIECES) | st.binary(max_size=9)
    ),
    max_size=8,
)


@pytest.mark.parametrize("sample", SAMPLES)
@settings(max_examples=250)
@given(damage, st.sampled_from([None, "scwc-2013-1", "smederevo-75-2025", "sumadija-kup-2015"]))
def test_damaged_files(sample, edits, name):
    data = SAMPLES[sample]
    for position, length, piece in edits:
        position %= len(data) + 1
        data = data[:position] + piece + data[position + length :]
    rules = contest(name) if name else None
    assert "\n" not in read_envelope(data).subject
    for answer in check("x.eml" if sample == "mail" else "x", data, rules):
        text = as_text(WORDS.document("check.j2", "en", answer=answer, contest=rules))
        assert text.replace("\n", "").isprintable() or not text.isascii()
        assert ("NOT" in text.split("\n")[0]) == (answer.kind == "rejected") or "NOT" in answer.call


@settings(max_examples=300)
@given(st.text() | st.text("YU1AБВ/ -_:.øre"))
def test_any_subject(text):
    rules = contest("beogradski-pobednik-2018")
    named = named_categories(rules, read_subject(text, rules).words)
    assert set(named) <= {*rules.categories, "CHECKLOG"}

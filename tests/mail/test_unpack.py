import gzip
import io
import struct
import tarfile
import zipfile

import pytest

from robot.mail.message import read_envelope
from robot.prose.quoting import own_words
from tests.harness.logs import cabrillo, check, contest, mail

LOG = cabrillo(name="Đorđe")
PICTURE = b"\x89PNG\r\n\x1a\n"


def zipped(*files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, content in enumerate(files):
            archive.writestr(f"../{number}.log", content)
    return data.getvalue()


def tarred(content):
    data, info = io.BytesIO(), tarfile.TarInfo("a.log")
    info.size = len(content)
    with tarfile.open(fileobj=data, mode="w:bz2") as archive:
        archive.addfile(info, io.BytesIO(content))
    return data.getvalue()


def winmail(content):
    def attribute(level, name, value):
        return (
            struct.pack("<BII", level, name, len(value))
            + value
            + struct.pack("<H", sum(value) % 65536)
        )

    parts = [
        (1, 0x89006, b"\0\0\1\0"),
        (2, 0x69002, bytes(14)),
        (2, 0x18010, b"a.log\0"),
        (2, 0x6800F, content),
    ]
    return b"\x78\x9f\x3e\x22\1\0" + b"".join(attribute(*part) for part in parts)


def forwarded(inner):
    outer = mail(subject="Fwd: DL1AAA NM")
    outer.add_attachment(inner)
    return outer


def html_only(body):
    message = mail()
    message.set_content(body, subtype="html")
    return message


def as_html(text):
    lines = "".join(f"<div>{x.replace(' ', '&nbsp;')}</div>" for x in text.splitlines())
    return f"<html><head><style>p {{}}</style></head><body>{lines}</body></html>"


def flowed():
    message = mail()
    message.set_content(LOG.replace(" DL2BBB", " \nDL2BBB"), params={"format": "flowed"})
    return message


def both_bodies():
    message = mail(body=LOG)
    message.add_alternative(as_html(LOG), subtype="html")
    return message


def answers(message):
    return check("x.eml", bytes(message), contest("scwc-2013-1"))


@pytest.mark.parametrize(
    "message",
    [
        pytest.param(mail(files=[("photo.jpg", LOG.encode("cp1250"))]), id="any name"),
        pytest.param(mail(files=[("a.png", PICTURE), LOG, ("smime.p7s", b"0")]), id="pictures"),
        pytest.param(mail(body=f"Hello,\n\n{LOG}\n-- \nAna"), id="body"),
        pytest.param(flowed(), id="flowed"),
        pytest.param(html_only(as_html(LOG)), id="html"),
        pytest.param(html_only(f"<pre>{LOG}</pre>"), id="pre"),
        pytest.param(both_bodies(), id="plain and html"),
        pytest.param(mail(files=[zipped(PICTURE, zipped(LOG))]), id="zip in zip"),
        pytest.param(mail(files=[gzip.compress(LOG.encode())]), id="gzip"),
        pytest.param(mail(files=[tarred(LOG.encode())]), id="tar"),
        pytest.param(mail(files=[("winmail.dat", winmail(LOG.encode()))]), id="winmail"),
        pytest.param(forwarded(mail(files=[LOG])), id="forwarded"),
        pytest.param(forwarded(both_bodies()), id="forwarded body"),
        pytest.param(mail(files=[("a.eml", bytes(mail(files=[LOG])))]), id="attached eml"),
        pytest.param(mail(subject="Fwd: log", body=LOG.replace("\n", "\n> ")), id="quoted forward"),
        pytest.param(mail(files=[LOG, LOG], body=cabrillo("DL9ZZZ")), id="twice"),
    ],
)
def test_the_log_is_found_by_its_content(message):
    (answer,) = answers(message)
    assert (answer.outcome, answer.call, answer.entry.log.name) == ("accepted", "DL1AAA", "Đorđe")
    assert answer.entry.claimed.score == 15


def nested(depth):
    return zipped(nested(depth - 1)) if depth else LOG


@pytest.mark.parametrize(
    ("build", "code"),
    [
        (lambda: mail(), "no_attachment"),
        (lambda: mail(body="https://drive.google.com/file/d/1"), "cloud_link"),
        (lambda: mail(files=[PICTURE, b"%PDF-1.7"]), "pdf"),
        (lambda: mail(files=[zipped(LOG)[:60]]), "broken_archive"),
        (lambda: mail(files=[winmail(LOG.encode())[:-60]]), "broken_archive"),
        (lambda: mail(files=[zipped(bytes(101 * 2**20))]), "archive_too_big"),
        (lambda: mail(files=[zipped(*["x"] * 201)]), "too_many_parts"),
        (lambda: mail(files=["x"] * 201), "too_many_parts"),
        (lambda: mail(files=[nested(9)]), "nested_too_deep"),
        (lambda: b"From: a@example.org\n" + b"\n" * 1_000_001, "too_many_lines"),
        (lambda: mail(body="Line 5 should be\n" + LOG.splitlines()[4]), "no_attachment"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_came_instead_is_named(build, code):
    (answer,) = answers(build())
    assert (answer.outcome, answer.reason) == ("rejected", code)


@pytest.mark.parametrize(
    "header",
    [
        b"=?utf-8?b?xb1hbGJh?=",
        b"=?iso-8859-2?q?=AEalba?=",
        b"=?nonsense?q?=C5=BDalba?=",
        b"\x8ealba",
        "Žalba".encode(),
    ],
)
def test_subjects_in_any_encoding(header):
    assert read_envelope(b"From: a@example.org\nSubject: " + header + b"\n\n").subject == "Žalba"


@pytest.mark.parametrize(
    ("header", "sender"),
    [
        ("Ana <Ana@Example.org>", "ana@example.org"),
        ("Anić, Ana <ana@example.org>", "ana@example.org"),
        ('"chair@example.org" <ana@example.org>', "ana@example.org"),
        ("chair@example.org <ana@example.org>", "ana@example.org"),
        ("a@example.org, b@example.org", ""),
        ("(" * 1500, ""),
    ],
    ids=range(6),
)
def test_the_sender(header, sender):
    assert read_envelope(f"From: {header}\n\n".encode()).sender == sender


@pytest.mark.parametrize(
    ("results", "forged"),
    [
        (["mx.example.org; dkim=pass; spf=pass; dmarc=pass"], False),
        (["mx.example.org; spf=fail (forwarded); dkim=pass"], False),
        (["mx.example.org; spf=softfail; dmarc=fail (p=NONE)"], True),
        (["spf=fail (sender IP is 192.0.2.1) smtp.mailfrom=example.org; dkim=none"], True),
        (["mx.example.org; spf=fail", "mx.example.org; dmarc=pass"], True),
    ],
)
def test_the_providers_verdict(results, forged):
    raw = "".join(f"Authentication-Results: {result}\n" for result in results)
    assert read_envelope(f"{raw}From: a@example.org\n\n".encode()).forged is forged


def test_own_words_leave_out_our_letter_even_unmarked():
    ours = (
        "Unofficial results: you are in place 2 in category A.\n\nTo appeal, reply to this letter."
    )
    assert own_words(f"Thanks!\n\n{ours}", [ours]) == "Thanks!"
    assert own_words("To appeal, reply to this letter.\nNo need.", [ours]) == "No need."

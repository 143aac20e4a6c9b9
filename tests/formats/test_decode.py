import pytest

from robot.formats.files.decode import decode
from robot.formats.reader import Reader
from tests.harness.logs import cabrillo

LATIN = ("Đorđe Čičić", "Željko Šarić", "Miloš", "Saša Živković", "DUŠAN ĐURIĆ", "Ćira", "Učesnik")


@pytest.mark.parametrize(
    ("call", "name", "encoding"),
    [
        *(
            ("YU1AAA", n, e)
            for n in LATIN
            for e in ("utf-8", "utf-16", "cp1250", "cp852", "iso8859-2")
        ),
        *(("YU1AAA", n, "cp1251") for n in ("Ђорђе Петровић", "Ана", "ЖЕЉКО ШАРИЋ")),
        ("LZ1AAA", "Пётр Щерев", "cp1251"),
        ("DL1AAA", "Đorđe Čičić", "cp1250"),
        ("F5AAA", "Michèle Noël", "cp1252"),
        ("OZ1AAA", "Søren Ærø", "cp1252"),
        ("DL1AAA", "Jürgen Weiß", "cp1252"),
        ("YL2AAA", "Jānis Bērziņš", "cp1257"),
        ("HA5AAA", "Győző Szűcs", "cp1250"),
    ],
)
def test_the_name_comes_out_right(call, name, encoding):
    assert Reader().read(cabrillo(call, name=name).encode(encoding))[0].name == name


def test_a_slashed_zero_in_a_western_file():
    log = Reader().read(cabrillo("YU1AAA", qsos=["1701 599 001 YU7ØHFG 599 LE"]).encode("cp1252"))[
        0
    ]
    assert log.qsos[0].call == "YU70HFG"


def test_lines_added_in_another_encoding():
    data = cabrillo("YU1AAA", name="Đorđe").encode() + "ADDRESS: Čačak\n".encode("cp1250")
    log = Reader().read(data)[0]
    assert (log.name, log.address) == ("Đorđe", "Čačak")


@pytest.mark.parametrize(
    ("charset", "encoding", "name"),
    [
        ("koi8-r", "koi8-r", "Иван"),
        ("iso-8859-1", "cp1250", "Čičić"),
        ("no-such", "cp1250", "Čičić"),
    ],
)
def test_the_mails_charset_guides_but_does_not_rule(charset, encoding, name):
    assert Reader().read(cabrillo("YU1AAA", name=name).encode(encoding), charset)[0].name == name


@pytest.mark.parametrize(
    ("call", "name", "page"),
    [
        ("LZ1AAA", "Стоян Пробов", "cp1251"),
        ("UA3AAA", "Саша Панаев", "cp866"),
        ("UA3AAA", "Иван Петров", "koi8-r"),
        ("YU1AAA", "Đorđe Šešić", "cp852"),
        ("HA1AAA", "Kovács János", "cp1250"),
    ],
)
@pytest.mark.parametrize("space", [b"\xa0", b"\xff", b"\xa0\xa0 "])
def test_no_code_page_changes_how_a_qso_line_splits(call, name, page, space):
    qso = f"QSO: 3525 CW 2013-03-15 1701 {call} 599 001 YU7BBB 599 011"
    data = f"CALLSIGN: {call}\nNAME: {name}\n".encode(page)
    data += (qso.encode().replace(b" ", space) + b"\n") * 30
    _, named, *lines = decode(data).splitlines()
    assert named == f"NAME: {name}"
    assert {tuple(line.split()) for line in lines} == {tuple(qso.split())}

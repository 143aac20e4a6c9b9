"""Stray cells, large sheets and damage in XLSX, XLS and ODS."""

import io
import zipfile
from datetime import date, datetime, time

import pytest

from robot.formats.files import packing
from robot.formats.log.model import NotALog
from robot.formats.tables import workbook
from tests.harness.logs import cabrillo, contest, read_sheets
from tests.harness.writers import ods, open_document, packed, sparse_ods, xls, xlsx

HEAD = ["Date", "UTC", "kHz", "Mode", "Call", "RST sent", "Nr sent", "RST rcvd", "Nr rcvd"]
ROW = ["2013-03-15", "1701", "3520", "CW", "DL2BBB", "599", "001", "599", "004"]
LOG = {0: HEAD, 1: ROW, 2: [ROW[0], "1710", *ROW[2:]]}


def inline_xlsx(*sheets, **options):
    """The other way takes long to write a million empty rows."""
    return xlsx(*sheets, inline=True, **options)


LAST = {inline_xlsx: (1_048_575, 16_383), xls: (65_535, 255), sparse_ods: (1_048_575, 16_383)}
each_kind = pytest.mark.parametrize("write", LAST)


def read(data):
    return contest("scwc-2013-1").reader().read(data)


@each_kind
@pytest.mark.parametrize("stray", [" ", "73"])
def test_a_stray_cell_on_any_sheet_changes_nothing(write, stray):
    wanted, (bottom, right) = read(write(LOG)), LAST[write]
    for row, column in ((bottom, 0), (bottom, 4), (bottom, 9), (bottom, right), (3, right)):
        cell = {row: {column: stray}}
        other = {0: ["Notes"]} | cell
        assert read(write(LOG | cell, other, other, hidden=[2])) == wanted


@each_kind
def test_a_stray_cell_does_not_join_a_pasted_log(write):
    lines = dict(enumerate([line] for line in cabrillo().splitlines()))
    assert read(write(lines | {60_000: ["QSO: x"]})) == read(write(lines))


@each_kind
def test_a_log_may_go_on_far_below(write):
    (log,) = read(write({5000: HEAD, 5001: ROW, 30_000: ["80 m"], 30_001: ROW, 60_000: ROW}))
    assert log.read == 3


@each_kind
def test_a_hidden_sheet_is_not_read(write):
    assert read_sheets(write([["a"]], [["b"]], [["c"]], hidden=[1])) == [[["a"]], [["c"]]]


@each_kind
def test_empty_columns_on_the_left_do_not_count(write):
    assert read_sheets(write({3: {40: "a", 99: "b", 100: "c"}})) == [[["a", *[""] * 58, "b"]]]


@pytest.mark.parametrize("text", ["", " ", "x"])
def test_a_million_repeats_in_an_ods_change_nothing(text):
    def sheet(data):
        xml = zipfile.ZipFile(io.BytesIO(data)).read("content.xml").decode()
        return xml[xml.index("<table:table ") : xml.index("</office:spreadsheet>")]

    million = ('table:number-rows-repeated="1000000"', 'table:number-columns-repeated="1000000"')
    log, filled = sheet(ods(LOG.values())), sheet(ods([[text]], *million))
    below = log.removesuffix("</table:table>") + filled.partition(">")[2]
    assert read(open_document("spreadsheet", below + filled)) == read(ods(LOG.values()))


@pytest.mark.parametrize("write", [xlsx, xls, lambda rows: xlsx(rows, from_1904=True)])
def test_each_type_of_cell(write):
    row = [
        True,
        1,
        3.52,
        date(2013, 3, 15),
        time(17, 5),
        datetime.fromisoformat("2013-03-15 17:05"),
    ]
    assert read_sheets(write([row])) == [
        [["True", "1", "3.52", "2013-03-15", "17:05", "2013-03-15 17:05"]]
    ]


@pytest.mark.parametrize("write", [xlsx, sparse_ods])
@pytest.mark.parametrize("size", [50, 333, 2000])
def test_it_makes_no_difference_where_a_sheet_is_cut(write, size, monkeypatch):
    rows = {3 * n: {1 + n % 3: f"row {n}", 5: "x"} for n in range(60)} | {900: {2: "stray"}}
    data = write(rows, LOG)
    wanted = read_sheets(data)
    monkeypatch.setattr(packing, "_PIECE", size)
    assert read_sheets(data) == wanted
    assert list(map(len, wanted)) == [60, 3]


@pytest.mark.parametrize(
    ("write", "name"), [(xlsx, "xl/worksheets/sheet1.xml"), (sparse_ods, "content.xml")]
)
def test_a_sheet_that_is_cut_short_is_damaged(write, name):
    archive = zipfile.ZipFile(io.BytesIO(write(LOG)))
    members = {member: archive.read(member) for member in archive.namelist()}
    with pytest.raises(NotALog, match="broken_file"):
        read(packed(members | {name: members[name][: members[name].rindex(b"row>") + 4]}))


class PanicException(BaseException):
    """As a library in Rust raises it."""


@pytest.mark.parametrize(
    ("error", "raised"),
    [
        (PanicException, NotALog),
        (KeyError, NotALog),
        (MemoryError, MemoryError),
        (SystemExit, SystemExit),
    ],
)
def test_only_a_librarys_own_errors_mean_damage(error, raised, monkeypatch):
    def fail(archive):
        raise error

    monkeypatch.setattr(workbook, "read_xlsx", fail)
    with pytest.raises(raised):
        read(xlsx(LOG))

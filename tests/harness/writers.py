"""Made-up logs as ADIF, tables and documents."""

import io
import struct
import zipfile
import zlib
from xml.sax.saxutils import escape

import xlsxwriter
import xlwt

from robot.terms.dates import moment

_OFFICE = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "style", "table", "text")
)


def adi(*records, head="Made up <EOH>\n"):
    def record(fields):
        tags = (f"<{name}:{len(str(v).encode())}>{v} " for name, v in fields.items() if v != "")
        return "".join(tags) + "<EOR>\n"

    return (head + "".join(map(record, records))).encode()


def adx(*records):
    parts = ("".join(f"<{k}>{escape(str(v))}</{k}>" for k, v in r.items()) for r in records)
    body = "".join(f"<RECORD>{part}</RECORD>" for part in parts)
    return f'<?xml version="1.0" encoding="UTF-8"?><ADX><RECORDS>{body}</RECORDS></ADX>'.encode()


def adif_fields(rules, own_call, contact, as_strings):
    at = moment(contact.minute)
    fields = {"STATION_CALLSIGN": own_call, "CALL": contact.call, "MODE": contact.mode}
    fields |= {"QSO_DATE": f"{at:%Y%m%d}", "TIME_ON": f"{at:%H%M}17", "FREQ": contact.khz / 1000}
    for values, report, number, grid in (
        (contact.sent, "RST_SENT", "STX", "MY_GRIDSQUARE"),
        (contact.received, "RST_RCVD", "SRX", "GRIDSQUARE"),
    ):
        rest = []
        for field, value in zip(rules.rules.exchange, values, strict=True):
            if field.type == "report":
                fields[report] = value
            elif field.type == "serial" and value.isdigit() and not as_strings:
                fields[number] = int(value)
            elif field.type == "locator" and not as_strings:
                fields[grid] = value[:4] + value[4:].lower()
            else:
                rest.append(value)
        fields[f"{number}_STRING"] = " ".join(rest)
    return fields


def csv(rows, separator=";", encoding="utf-8-sig"):
    return "".join(separator.join(map(str, row)) + "\r\n" for row in rows).encode(encoding)


def numbered(rows):
    """A sheet is a list of rows, and a row a list of cells. Either may be a dict by number."""
    return rows.items() if isinstance(rows, dict) else enumerate(rows)


def sheet_name(number, names):
    return names[number] if names else f"sheet {number}"


def cells(rows):
    return ((n, column, cell) for n, row in numbered(rows) for column, cell in numbered(row))


def xlsx(*sheets, hidden=(), names=(), inline=False, from_1904=False):
    """`inline` keeps each text in its cell, and not in a list for the whole workbook."""
    file = io.BytesIO()
    options = {
        "constant_memory" if inline else "in_memory": True,
        "date_1904": from_1904,
        "default_date_format": "d.m.yy hh:mm",
        "strings_to_formulas": False,
    }
    with xlsxwriter.Workbook(file, options) as book:
        for number, rows in enumerate(sheets):
            sheet = book.add_worksheet(*names[number : number + 1])
            if number in hidden:
                sheet.hide()
            for row, column, cell in cells(rows):
                sheet.write(row, column, cell)
    return file.getvalue()


def xls(*sheets, hidden=(), names=()):
    book, file, dated = xlwt.Workbook(), io.BytesIO(), xlwt.easyxf(num_format_str="D.M.YY h:mm")
    for number, rows in enumerate(sheets):
        sheet = book.add_sheet(sheet_name(number, names))
        sheet.visibility = int(number in hidden)
        for row, column, cell in cells(rows):
            sheet.write(row, column, cell, *[dated] * hasattr(cell, "isoformat"))
    book.save(file)
    return file.getvalue()


def packed(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content, zipfile.ZIP_STORED if name == "mimetype" else None)
    return file.getvalue()


def open_document(kind, body, styles=""):
    content = (
        f"<office:document-content {_OFFICE}>{styles}<office:body><office:{kind}>{body}"
        f"</office:{kind}></office:body></office:document-content>"
    )
    mime = f"application/vnd.oasis.opendocument.{kind}"
    return packed(
        {"mimetype": mime, "META-INF/manifest.xml": "<manifest/>", "content.xml": content}
    )


def ods(rows, row_attributes="", cell_attributes=""):
    def cell(value):
        start = f'<table:table-cell office:value-type="string" {cell_attributes}>'
        return f"{start}<text:p>{escape(str(value))}</text:p></table:table-cell>"

    body = "".join(
        f"<table:table-row {row_attributes}>{''.join(map(cell, row))}</table:table-row>"
        for row in rows
    )
    return open_document("spreadsheet", f'<table:table table:name="log">{body}</table:table>')


def sparse_ods(*sheets, hidden=(), names=()):
    """With one repeated row or cell for each run of empty ones, as LibreOffice writes them."""

    def run(items, write, tag, counted):
        written, place = [], 0
        for number, item in sorted(numbered(items)):
            if number > place:
                inner = "<table:table-cell/>" if counted == "rows" else ""
                repeat = f'table:number-{counted}-repeated="{number - place}"'
                written.append(f"<table:{tag} {repeat}>{inner}</table:{tag}>")
            written.append(write(item))
            place = number + 1
        return "".join(written)

    def cell(value):
        start = '<table:table-cell office:value-type="string">'
        return f"{start}<text:p>{escape(str(value))}</text:p></table:table-cell>"

    def row(values):
        return f"<table:table-row>{run(values, cell, 'table-cell', 'columns')}</table:table-row>"

    styles = "".join(
        f'<style:style style:name="ta{number}" style:family="table"><style:table-properties'
        f' table:display="{str(number not in hidden).lower()}"/></style:style>'
        for number in range(len(sheets))
    )
    body = "".join(
        f'<table:table table:name="{sheet_name(number, names)}" table:style-name="ta{number}">'
        f"{run(rows, row, 'table-row', 'rows')}</table:table>"
        for number, rows in enumerate(sheets)
    )
    styles = f"<office:automatic-styles>{styles}</office:automatic-styles>"
    return open_document("spreadsheet", body, styles)


def odt(text):
    lines = (escape(line).replace(" ", "<text:s/>") for line in text.splitlines())
    return open_document("text", "".join(f"<text:p>{line}</text:p>" for line in lines))


def docx(text, extra=""):
    """Each line is cut into two runs, as Word does after an edit."""
    runs = "<w:p><w:r><w:t>{}</w:t></w:r>{}<w:r><w:t>{}</w:t></w:r></w:p>"
    body = "".join(runs.format(escape(x[:7]), extra, escape(x[7:])) for x in text.splitlines())
    namespace = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
    document = f'<w:document xmlns:w="{namespace}"><w:body>{body}</w:body></w:document>'
    return packed({"word/document.xml": document})


def rtf(text):
    coded = "".join(c if c.isascii() else f"\\'{c.encode('cp1250').hex()}" for c in text)
    head = r"{\rtf1\ansi\ansicpg1250{\fonttbl{\f0 Courier;}}\f0 "
    return (head + coded.replace("\n", "\\par\n") + "}").encode()


def png():
    def chunk(kind, data):
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    head = chunk(b"IHDR", struct.pack(">IIBBBBB", 1, 1, 8, 0, 0, 0, 0))
    return (
        b"\x89PNG\r\n\x1a\n" + head + chunk(b"IDAT", zlib.compress(b"\0\0")) + chunk(b"IEND", b"")
    )


def docx_table(rows):
    def cell(text):
        return f"<w:tc><w:p><w:r><w:t>{escape(text)}</w:t></w:r></w:p></w:tc>"

    body = "".join(f"<w:tr>{''.join(map(cell, row))}</w:tr>" for row in rows)
    namespace = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
    document = (
        f'<w:document xmlns:w="{namespace}"><w:body><w:tbl>{body}</w:tbl></w:body></w:document>'
    )
    return packed({"word/document.xml": document})

"""Names the files that people send instead of a log."""

_SIGNATURES = {
    b"%PDF": "pdf",
    b"Rar!": "rar",
    b"7z\xbc\xaf": "rar",
    b"{\\rtf": "word",
    b"SQLite format": "database",
    b"\x00\x01\x00\x00Standard": "database",
    b"\x89PNG": "picture",
    b"\xff\xd8\xff": "picture",
    b"GIF8": "picture",
    b"II*\x00": "picture",
    b"RIFF": "picture",
}
_ZIPPED = {
    b"word/document": "word",
    b"opendocument.text": "word",
    b"xl/workbook": "excel",
    b"opendocument.spreadsheet": "excel",
}


def foreign_kind(data: bytes) -> str | None:
    """The problem code for a binary file that we know by sight."""
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            return kind
    if data[4:8] == b"ftyp":
        return "picture"
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return "excel" if "Workbook".encode("utf-16-le") in data else "word"
    if data.startswith(b"PK"):
        return next((kind for marker, kind in _ZIPPED.items() if marker in data), None)
    return None

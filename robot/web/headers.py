"""The media types and HTTP headers that files and pages are sent with."""

from robot.text.outside import file_name

TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".csv": "text/csv",
    ".txt": "text/plain",
    ".pdf": "application/pdf",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
DOWNLOADS = TYPES | {".zip": "application/zip", ".sqlite3": "application/vnd.sqlite3"}
HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'self'; img-src 'self' data:; "
    "form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",
}


def attachment(name: str, ending: str) -> dict[str, str]:
    """The header by which a browser saves a file."""
    return {"Content-Disposition": f'attachment; filename="{file_name(name)}.{ending}"'}

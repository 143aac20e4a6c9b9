"""Small files that are slow or large once they are opened."""

from functools import cache

from tests.harness.writers import packed


@cache
def archive_of_documents(count=150):
    """Each document unpacks to millions of empty elements."""
    document = packed({"word/document.xml": b"<d>" + b"<r/>" * 5_000_000 + b"</d>"})
    return packed({f"{number}.docx": document for number in range(count)})

"""The blank table for a paper log, which the site offers and a refusal has attached."""

import io
from typing import Any

from robot.publish.words import Words
from robot.rules.contest import Contest
from robot.text.outside import file_name


def blank_file(words: Words, contest: Contest, language: str) -> tuple[str, bytes]:
    """The blank table's file name and content, to attach to a letter."""
    return f"{file_name(contest.id)}.xlsx", blank_table(words, contest, language)


def blank_table(words: Words, contest: Contest, language: str) -> bytes:
    """An XLSX workbook with the contest's columns, for an entrant to fill in."""
    import xlsxwriter

    headings = words.phrase("headings", language, contest).split("|")
    labels = words.phrase("table_labels", language).split("|")
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": contest.start.replace(tzinfo=None)})
        sheet: Any = book.add_worksheet(words.phrase("table_sheet", language))
        bold = book.add_format({"bold": True})
        # As text, so that 001 and 0801 stay as they are typed.
        cell = book.add_format({"num_format": "@", "border": 1})
        head = book.add_format(
            {"bold": True, "border": 1, "bg_color": "#E8EEF4", "text_wrap": True}
        )
        sheet.set_column(0, len(headings) - 1, 15, book.add_format({"num_format": "@"}))
        sheet.write_string(0, 0, contest.name_in(language), bold)
        sheet.write_string(1, 0, words.phrase("table_hint", language, contest))
        for row, label in enumerate(labels, 2):
            sheet.write_string(row, 0, label, bold)
            sheet.merge_range(row, 1, row, 3, "", cell)
        top = len(labels) + 3
        for column, heading in enumerate(headings):
            sheet.write_string(top, column, heading, head)
        sheet.set_row(top, 32)
        sheet.freeze_panes(top + 1, 0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
    return file.getvalue()

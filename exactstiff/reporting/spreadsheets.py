"""Rows as CSV or xlsx, in which text stays text."""

import csv
import io
import zipfile
from collections.abc import Sequence
from typing import Any

from exactstiff.reporting.document import visible

SPREADSHEETS = (".csv", ".xlsx")
Rows = Sequence[Sequence[str | float]]


def _text(cell: str) -> str:
    return visible(cell).replace("\n", " ")


def csv_text(rows: Rows) -> str:
    def safe(cell: str | float) -> str:
        if not isinstance(cell, str):
            return f"{cell:g}"
        # A spreadsheet would run text that starts like a formula; the apostrophe is its own mark for text.
        return "'" + _text(cell) if cell.lstrip()[:1] in tuple("=+-@＝＋－＠") else _text(cell)

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    guarded = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for row in rows:
        # Where the separator is a semicolon, an unquoted one would start a cell that could be a formula.
        (guarded if any(";" in str(cell) for cell in row) else writer).writerow(map(safe, row))
    return text.getvalue()


def spreadsheet(rows: Rows, suffix: str, for_typing: bool = False) -> bytes:
    """`for_typing` formats the empty rows as text, so that a spreadsheet keeps 2.50 and 007 as they are typed."""
    if suffix == ".csv":
        text = csv_text(rows)
        # Excel needs the byte-order mark to see UTF-8.
        return text.encode("ascii" if text.isascii() else "utf-8-sig")
    import openpyxl

    book = openpyxl.Workbook()
    sheet = book.active
    for i, row in enumerate(rows, 1):
        for j, value in enumerate(row, 1):
            cell = sheet.cell(i, j, _text(value) if isinstance(value, str) else value)
            cell.data_type = "s" if isinstance(value, str) else "n"
    for j, heading in enumerate(rows[0], 1):
        column = sheet.column_dimensions[sheet.cell(1, j).column_letter]
        column.width, column.number_format = max(12, len(str(heading)) + 2), "@" if for_typing else "General"
    sheet.freeze_panes = "B2"
    return _packed(book)


def _packed(book: Any) -> bytes:
    """A workbook of plain cells. Its own `save` would put each sheet in a temporary file on the way."""
    from openpyxl.worksheet._writer import WorksheetWriter
    from openpyxl.writer.excel import ExcelWriter

    def write_worksheet(sheet: Any) -> None:
        cells = WorksheetWriter(sheet, io.BytesIO())
        cells.write()
        archive.writestr(sheet.path.lstrip("/"), cells.read())
        writer.manifest.append(sheet)

    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        writer = ExcelWriter(book, archive)
        writer.write_worksheet = write_worksheet
        writer.write_data()
    return data.getvalue()

"""CSV and xlsx files as rows of text, each cell as the spreadsheet displays it."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable
from decimal import ROUND_HALF_UP, Context, Decimal
from pathlib import Path
from typing import Any, NamedTuple

from exactstiff import limits
from exactstiff.errors import InputError, Place, quoted, suggestion
from exactstiff.reading.files import read_bytes, read_text
from exactstiff.reading.numerals import TypedNumber
from exactstiff.reading.units import is_unit

_DELIMITERS = ("\t", ";", ",", "|")
_NUMBER_FORMAT = re.compile(r"[#,]*(0*)[#,0]*?(?:\.(0*)(#*))?([Ee][-+]0+)?(%?)")
# What Excel shows under General in a column wide enough for it.
_GENERAL_DIGITS = 11
_LINES_IN_A_ROW = 200


class NumericCell(TypedNumber):
    """As it is displayed, which is what an answer claims. A parameter takes the value that is `stored`."""

    stored: str


class Sheet(NamedTuple):
    rows: list[list[str]]
    # The line or row number of each.
    numbers: list[int]


def read_sheet(path: Path, name: str | None = None, is_wanted: Callable[[Sheet], object] = lambda it: it.rows) -> Sheet:
    """Of a workbook, the sheet named or else the first that `is_wanted`."""
    if path.suffix.lower() in (".xls", ".ods", ".numbers"):
        raise InputError(f"{path.suffix} files cannot be read; save the sheet as .xlsx or .csv", Place(str(path)))
    return _workbook(path, name, is_wanted) if path.suffix.lower() in (".xlsx", ".xlsm") else _delimited(path)


def read_block(path: Path, name: str | None, cells: str | None) -> list[list[str]]:
    """A range such as B2:G7, or else all that the sheet holds."""
    sheet = read_sheet(path, name)
    if cells:
        corners = re.fullmatch(r"([A-Z]{1,2})([1-9]\d{0,3}):([A-Z]{1,2})([1-9]\d{0,3})", cells.upper().replace("$", ""))
        if not corners:
            raise InputError(f'{quoted(cells)} is not a range of cells such as "B2:G7"')
        by_number = dict(zip(sheet.numbers, sheet.rows, strict=True))
        rows = [by_number.get(number, []) for number in range(int(corners[2]), int(corners[4]) + 1)]
        columns = range(_column(corners[1]), _column(corners[3]) + 1)
    else:
        rows = sheet.rows
        used = [j for row in rows for j, cell in enumerate(row) if cell]
        columns = range(min(used, default=0), max(used, default=-1) + 1)
    if len(rows) * len(columns) > limits.SHEET_CELLS:
        raise InputError(f"a sheet may have at most {limits.SHEET_CELLS} cells", Place(str(path)))
    return [[row[j] if j < len(row) else "" for j in columns] for row in rows]


def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**k for k, letter in enumerate(reversed(letters))) - 1


def _delimited(path: Path) -> Sheet:
    text = read_text(path)
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    delimiter = declared[1] if declared else _likeliest_delimiter(text[:200_000])
    lines, rows, numbers, cells, start = text.split("\n"), [], [], 0, int(bool(declared))
    while start < len(lines):
        row, used = _record(lines, start, delimiter)
        if any(cell.strip() for cell in row):
            rows.append([cell.strip() for cell in row])
            numbers.append(start + 1)
        start, cells = start + used, cells + len(row) + 1
        if cells > limits.SHEET_CELLS:
            raise InputError(f"a sheet may have at most {limits.SHEET_CELLS} cells", Place(str(path)))
    return Sheet(rows, numbers)


def _record(lines: list[str], start: int, delimiter: str) -> tuple[list[str], int]:
    """One row and how many lines it takes. A quote that is never closed spoils its own cell, not the rows below."""
    following = (lines[k] + "\n" for k in range(start, min(len(lines), start + _LINES_IN_A_ROW)))
    reader = csv.reader(following, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        return next(reader), reader.line_num
    except csv.Error:
        cells = re.findall(
            rf'(?:\A|{re.escape(delimiter)})( *"[^"]*" *(?={re.escape(delimiter)}|\Z)|[^{re.escape(delimiter)}]*)',
            lines[start],
        )
        return [re.sub(r'\A *"([^"]*)" *\Z', r"\1", cell) for cell in cells], 1


def _likeliest_delimiter(text: str) -> str:
    """The one that cuts the most lines into the same number of cells. A comma loses a tie: it may mark decimals."""
    lines = re.sub(r'"[^"]*"', "", text).split("\n")

    def agreeing_lines(delimiter: str) -> int:
        return max(Counter(line.count(delimiter) for line in lines if delimiter in line).values(), default=0)

    return max(_DELIMITERS, key=agreeing_lines)


def _workbook(path: Path, name: str | None, is_wanted: Callable[[Sheet], object]) -> Sheet:
    import openpyxl

    data, place = io.BytesIO(read_bytes(path)), Place(str(path))
    try:
        with zipfile.ZipFile(data) as archive:
            if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_WORKBOOK_BYTES:
                raise InputError(f"unpacks to more than the limit of {limits.UNPACKED_WORKBOOK_BYTES // 10**6} MB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            values, formulas = (openpyxl.load_workbook(data, read_only=True, data_only=it) for it in (True, False))
            if name is not None and name not in values.sheetnames:
                raise InputError(f"has no sheet {quoted(name)}{suggestion(name, values.sheetnames)}")
            titles = [name] if name else [it.title for it in values.worksheets if it.sheet_state == "visible"]
            sheets = (_worksheet(values[title], formulas[title]) for title in titles)
            return next(filter(is_wanted, sheets), Sheet([], []))
    except InputError as error:
        raise error.at(place) from None
    except Exception as error:
        # A damaged workbook can fail in the zip, the XML or openpyxl, each with errors of its own.
        raise InputError(f"is not a readable xlsx workbook ({quoted(error)})", place) from None


def _worksheet(values: Any, formulas: Any) -> Sheet:
    for sheet in (values, formulas):
        sheet.reset_dimensions()
    rows, numbers, cells = [], [], 0
    for number, (row, written) in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=False), 1):
        cells += len(row) + 1
        if cells > limits.SHEET_CELLS:
            raise InputError(f"a sheet may have at most {limits.SHEET_CELLS} cells")
        # A formula that no spreadsheet has calculated yet has no value, and must not pass for a blank.
        texts = [
            _displayed(formula if cell.value is None and cell.data_type != "str" else cell)
            for cell, formula in zip(row, written, strict=False)
        ]
        if any(texts):
            rows.append(texts)
            numbers.append(number)
    return Sheet(rows, numbers)


def _displayed(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        # A date keeps its colons, so that it cannot be read as a subtraction.
        return "" if value is None else str(value).strip()
    # A format such as 0.00 "mm" shows a unit.
    unit = next(filter(is_unit, map(str.strip, re.findall(r'"([^"]*)"', cell.number_format or ""))), "")
    shown = NumericCell(f"{_digits(value, cell.number_format)} {unit}".strip())
    shown.stored = f"{value:.15g} {unit}".strip()
    return shown


def _digits(value: float, number_format: str | None) -> str:
    number = Decimal(repr(value))
    code = re.sub(r'"[^"]*"|\[[^\]]*\]|[_\\*].', "", number_format or "").split(";")[0].strip()
    layout = _NUMBER_FORMAT.fullmatch(code)
    if not layout or not code.strip("%"):
        return str(value) if isinstance(value, int) else f"{value:.{_GENERAL_DIGITS}g}"
    width, fixed, optional, scientific, percent = (len(part or "") for part in layout.groups())
    exponent = number.adjusted() if scientific and number else 0
    places = Decimal(1).scaleb(-fixed - optional - 2 * percent)
    shown = number.scaleb(-exponent).quantize(places, ROUND_HALF_UP, Context(prec=400))
    text = f"{shown:f}"
    for _ in range(optional):
        text = text.removesuffix("0")
    return text.removesuffix(".").zfill(width) + (f"e{exponent}" if scientific else "")

"""A class sheet: a row for each student, and a column for each quantity or parameter."""

import re
from collections.abc import Callable, Collection, Sequence
from pathlib import Path

from exactstiff.errors import InputError, Place, Problem, quoted
from exactstiff.model.submissions import Answer, Column, Submission
from exactstiff.reading.notation import plain
from exactstiff.reading.numerals import TypedNumber, evident_decimal_mark
from exactstiff.reading.spreadsheets import read_sheet
from exactstiff.reading.units import is_unit

_TITLE_ROWS = 30
_LONGEST_HEADING = 200
_IDENTITY = re.compile(r"(student|candidate|pupil|roll|matric\w*)?[ _-]*(id|no\.?|number|#)?", re.IGNORECASE)
_DETAIL = re.compile(r".*(name|e-?mail|group|section|class|user|login|date|time|comment|note|\bid\b).*", re.IGNORECASE)


def read_column(heading: str) -> Column:
    text, scale = " ".join(heading.split())[:_LONGEST_HEADING], ""
    if bracketed := re.fullmatch(r"(.+?) ?\[(.*)\]", text):
        text, scale = bracketed.groups()
    elif (
        spelled := re.fullmatch(r"(.+?) ?\(([^()]+)\)", text) or re.fullmatch(r"(.+?)(?:,| /| in)? (\S+)", text)
    ) and is_unit(spelled[2]):
        text, scale = spelled.groups()
    quantity, _, case = text.partition(" @")
    return Column(quantity, case.strip() or None, "" if scale.strip() in ("-", "1") else scale.strip())


def read_class(
    path: Path, require_quantity: Callable[[Column], None], parameters: Collection[str]
) -> tuple[list[Submission], list[Problem], list[str]]:
    """The rows, the columns that look like answers but are not understood, and notes on those passed over."""
    sheet = read_sheet(path)
    kinds = [[_kind(cell, require_quantity, parameters) for cell in row] for row in sheet.rows[:_TITLE_ROWS]]
    top = max(range(len(kinds)), key=lambda k: kinds[k].count("answer"), default=0)
    if not kinds or "answer" not in kinds[top]:
        raise InputError(
            "no row has the names of quantities, such as B.ux, for its headings; `exactstiff sheet` "
            "writes a blank sheet",
            Place(str(path)),
        )
    headings, kind = sheet.rows[top], kinds[top]
    body = [
        (number, row)
        for number, row in zip(sheet.numbers[top + 1 :], sheet.rows[top + 1 :], strict=True)
        if row != headings
    ]
    columns = [read_column(heading) for heading in headings]
    if body and (units := _units_row(body[0][1], kind)):
        columns, body = [it._replace(scale=it.scale or units.get(j, "")) for j, it in enumerate(columns)], body[1:]
    others = [
        j
        for j, own in enumerate(kind)
        if own not in ("answer", "parameter") and (headings[j] or any(any(row[j : j + 1]) for _, row in body))
    ]
    identity = next((j for j in others if headings[j] and _IDENTITY.fullmatch(headings[j])), next(iter(others), None))
    details = [j for j in others if j != identity and _DETAIL.fullmatch(headings[j][:_LONGEST_HEADING])]
    place, problems, notes = Place(str(path), sheet.numbers[top]), [], []
    for j in (j for j in others if j != identity and j not in details):
        if re.search(r"\w[._(]\w", headings[j]):
            problems.append(Problem(f"the column {quoted(headings[j])} is not marked: {kind[j]}", place))
        else:
            notes.append(
                f"The column {quoted(headings[j])} of {path} is no quantity or parameter, and was passed over."
            )
    numeric = [j for j, own in enumerate(kind) if own in ("answer", "parameter")]
    usual_mark = evident_decimal_mark([row[j] for _, row in body for j in numeric if j < len(row)])
    submissions = []
    for number, row in body:
        cells = [*row, *[""] * (len(headings) - len(row))]
        given = {j: Answer(columns[j], str(cells[j]), isinstance(cells[j], TypedNumber)) for j in numeric}
        submissions.append(
            Submission(
                str(path),
                number,
                str(cells[identity]) if identity is not None and cells[identity] else f"row {number}",
                tuple((headings[j], str(cells[j])) for j in details),
                tuple(answer for j, answer in given.items() if kind[j] == "parameter"),
                tuple(answer for j, answer in given.items() if kind[j] == "answer"),
                evident_decimal_mark([cells[j] for j in numeric]) or usual_mark,
                _overflow(row, headings) if path.suffix.lower() != ".xlsx" else "",
            )
        )
    return submissions, problems, notes


def _kind(heading: str, require_quantity: Callable[[Column], None], parameters: Collection[str]) -> str:
    """ "answer", "parameter", or else why it is no quantity."""
    column = read_column(heading)
    try:
        if plain(column.quantity) in parameters:
            return "parameter"
        require_quantity(column)
    except InputError as error:
        return str(error)
    return "answer"


def _units_row(row: Sequence[str], kinds: Sequence[str]) -> dict[int, str]:
    """The units in a row of their own under the headings; empty if the row is a student's."""
    cells = {
        j: cell.strip("[]() ")
        for j, (cell, kind) in enumerate(zip(row, kinds, strict=False))
        if kind in ("answer", "parameter")
    }
    units = {j: cell for j, cell in cells.items() if cell not in ("", "-")}
    return units if all(map(is_unit, units.values())) else {}


def _overflow(row: Sequence[str], headings: Sequence[str]) -> str:
    if not any(row[len(headings) :]):
        return ""
    return (
        f"this row has {len(row)} cells but there are {len(headings)} headings, so its answers may be in the wrong "
        "columns; a value with a comma in it needs quotes"
    )

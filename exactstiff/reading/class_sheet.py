"""A class sheet: a row for each student, and a column for each quantity or parameter."""

import re
from collections.abc import Callable, Collection, Sequence
from difflib import get_close_matches
from functools import cache
from pathlib import Path

from exactstiff.errors import InputError, Place, Problem, quoted
from exactstiff.model.submissions import Answer, Class, Column, Submission
from exactstiff.reading.notation import plain
from exactstiff.reading.numerals import evident_decimal_mark
from exactstiff.reading.spreadsheets import NumericCell, Sheet, read_sheet
from exactstiff.reading.units import is_unit

_ANSWER, _PARAMETER = "answer", "parameter"
_SUMMARY = re.compile(r"(grand |class )?(totals?|sum|average|mean|median)\W*", re.IGNORECASE)
_TITLE_ROWS = 30
_LONGEST_HEADING = 200
_IDENTITY = re.compile(r"(student|candidate|pupil|roll|matric\w*)?[ _-]*(id|no\.?|number|#)?", re.IGNORECASE)
_DETAIL = re.compile(r".*(name|e-?mail|group|class|user|login|date|time|comment|note|(\b|_)id\b).*", re.IGNORECASE)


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


class ClassReader:
    def __init__(self, require_quantity: Callable[[Column], None], parameters: Collection[str]) -> None:
        self._require_quantity, self._parameters = require_quantity, parameters
        self._kind = cache(self._find_kind)

    def _find_kind(self, heading: str) -> str:
        """_ANSWER, _PARAMETER, or else why it is neither."""
        try:
            if self._parameter(heading) in self._parameters:
                return _PARAMETER
            self._require_quantity(read_column(heading))
        except InputError as error:
            return str(error)
        return _ANSWER

    def _parameter(self, heading: str) -> str:
        """The name in the case's own letter case, where only one name fits."""
        name = plain(read_column(heading).quantity)
        alike = [known for known in self._parameters if known.lower() == name.lower() and len(name) > 1]
        return alike[0] if len(alike) == 1 else name

    def _heading_row(self, sheet: Sheet) -> int | None:
        counts = [
            sum(self._kind(cell) == _ANSWER for cell in row if _has_letters(cell)) for row in sheet.rows[:_TITLE_ROWS]
        ]
        return counts.index(max(counts)) if any(counts) else None

    def read(self, path: Path) -> Class:
        sheet = read_sheet(path, None, lambda it: self._heading_row(it) is not None)
        if (top := self._heading_row(sheet)) is None:
            advice = "`exactstiff sheet` writes a blank sheet"
            raise InputError(
                f"no row has the names of quantities, such as B.ux, for its headings; {advice}", Place(str(path))
            )
        headings, kinds = sheet.rows[top], list(map(self._kind, sheet.rows[top]))
        body = [it for it in zip(sheet.numbers[top + 1 :], sheet.rows[top + 1 :], strict=True) if it[1] != headings]
        columns = {j: read_column(headings[j]) for j, kind in enumerate(kinds) if kind in (_ANSWER, _PARAMETER)}
        columns |= {
            j: it._replace(quantity=self._parameter(headings[j])) for j, it in columns.items() if kinds[j] == _PARAMETER
        }
        others = [
            j for j in range(len(headings)) if j not in columns and (headings[j] or any(_cell(it, j) for _, it in body))
        ]
        doubted = [j for j in others if self._is_doubtful(headings[j])]
        others = [j for j in others if j not in doubted]
        identity = next(
            (j for j in others if headings[j] and _IDENTITY.fullmatch(headings[j])), next(iter(others), None)
        )
        details = [j for j in others if j != identity and _DETAIL.fullmatch(headings[j][:_LONGEST_HEADING])]
        found, place = Class(), Place(str(path), sheet.numbers[top])
        found.problems += [Problem(self._doubt(headings[j]), place) for j in doubted]
        passed = [quoted(headings[j]) for j in others if j != identity and j not in details]
        found.notes += [
            f"The column {it} of {path} is no quantity or parameter, and was passed over." for it in passed[:10]
        ]
        if body and (units := _units_row(body[0][1], columns, identity)) is not None:
            columns, body = {j: it._replace(scale=it.scale or units.get(j, "")) for j, it in columns.items()}, body[1:]
        usual_mark = evident_decimal_mark([_cell(row, j) for _, row in body for j in columns])
        for number, row in body:
            student = str(_cell(row, identity))
            if _SUMMARY.fullmatch(student):
                found.notes.append(f"The row {quoted(student)} of {path} was taken for a summary, and passed over.")
                continue
            given = {j: _answer(it, _cell(row, j), kinds[j]) for j, it in columns.items()}
            found.submissions.append(
                Submission(
                    str(path),
                    number,
                    student or f"row {number}",
                    tuple((headings[j], str(_cell(row, j))) for j in details),
                    tuple(answer for j, answer in given.items() if kinds[j] == _PARAMETER),
                    tuple(answer for j, answer in given.items() if kinds[j] == _ANSWER),
                    evident_decimal_mark([_cell(row, j) for j in columns]) or usual_mark,
                    _overflow(row, headings) if path.suffix.lower() != ".xlsx" else "",
                )
            )
        return found

    def _near_parameter(self, heading: str) -> str | None:
        known = {name.lower(): name for name in self._parameters}
        return next((known[it] for it in get_close_matches(read_column(heading).quantity.lower(), known, 1, 0.7)), None)

    def _is_doubtful(self, heading: str) -> bool:
        """Marking without a column that was meant for a parameter or an answer would give false verdicts."""
        if _IDENTITY.fullmatch(heading) or _DETAIL.fullmatch(heading[:_LONGEST_HEADING]):
            return False
        return bool(re.search(r"\w[._(]\w", heading) or self._near_parameter(heading))

    def _doubt(self, heading: str) -> str:
        near = self._near_parameter(heading)
        reason = f'it is no parameter; did you mean "{near}"?' if near else self._kind(heading)
        return f"the column {quoted(heading)} was not used: {reason}"


def _answer(column: Column, cell: str, kind: str) -> Answer:
    if isinstance(cell, NumericCell):
        return Answer(column, cell.stored if kind == _PARAMETER else str(cell), is_number=True)
    return Answer(column, cell)


def _has_letters(cell: str) -> bool:
    return any(map(str.isalpha, cell[:_LONGEST_HEADING]))


def _cell(row: Sequence[str], column: int | None) -> str:
    return row[column] if column is not None and column < len(row) else ""


def _units_row(row: Sequence[str], columns: Collection[int], identity: int | None) -> dict[int, str] | None:
    """The units in a row of their own under the headings; None if the row is a student's."""
    cells = {j: _cell(row, j).strip("[]() ") for j in columns}
    units = {j: cell for j, cell in cells.items() if cell not in ("", "-")}
    is_unnamed = _cell(row, identity).strip("[]() ").lower() in ("", "-", "unit", "units")
    return units if (units or is_unnamed) and all(map(is_unit, units.values())) else None


def _overflow(row: Sequence[str], headings: Sequence[str]) -> str:
    if not any(row[len(headings) :]):
        return ""
    return (
        f"this row has {len(row)} cells but there are {len(headings)} headings, so its answers may be in the wrong "
        "columns; a value with a comma in it needs quotes"
    )

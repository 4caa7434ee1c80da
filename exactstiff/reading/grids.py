"""Rows of cell texts to rows of printed values: labels taken off, a triangle filled in, each cell parsed."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from exactstiff.errors import InputError, quoted
from exactstiff.model.claims import Printed, Reading
from exactstiff.reading.numerals import evident_decimal_mark
from exactstiff.reading.scope import Scope

Rows = Sequence[Sequence[Any]]
Labels = tuple[int, ...] | None

_SYMMETRIC = re.compile(r"(\\text\w*\{)?\(?sym(m|metric|metrical)?\.?\)?\}?", re.IGNORECASE)
_BARE_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_POWER_OF_TEN = re.compile("10*")
_EMPHASIS = re.compile(r"\A(\*\*|`)(.+)\1\Z")
_LABEL = re.compile(r"\(?(?:\*\*)?(0|[1-9][0-9]{0,3})(?:\*\*)?\)?")
_CAPTION = re.compile(r"\$?\\?[^\W\d]{1,6}(_?\{?\w{1,3}\}?)?\$?")
# A bare small t could be tonnes.
_SENSE = re.compile(
    r"(?<=[\s0-9)])[(\[]?([TC]|[tc](?=[)\]])|(?i:tension|tensile|compression|compressive|comp\.?))[)\]]?\Z"
)


def readings(cuts: Sequence[Rows], scope: Scope, with_sense: bool) -> tuple[Reading, ...]:
    """Every reading of the cuts. One that has a fault carries it, for the case that its shape is the one wanted."""
    found: list[Reading] = []
    for cut in cuts:
        for rows, row_labels, column_labels in _without_labels(_filled_triangle(cut), scope):
            found.append(_reading(rows, scope, with_sense, row_labels, column_labels))
    if all(reading.fault for reading in found):
        # Of one line, the reading as a single value names the fault without a row and a column that may not exist.
        raise InputError(next((it for it in found if it.grid == ((None,),)), found[0]).fault)
    return tuple(found)


def _reading(rows: Rows, scope: Scope, with_sense: bool, row_labels: Labels, column_labels: Labels) -> Reading:
    lengths = [len(row) for row in rows]
    usual = max(set(lengths), key=lambda length: (lengths.count(length), length))
    if odd := [k for k, length in enumerate(lengths) if length != usual]:
        other = lengths.index(usual) + 1
        fault = (
            f"row {odd[0] + 1} has {lengths[odd[0]]} entries, but row {other} has {usual}; write ? for one not claimed"
        )
        return Reading((), fault=fault)
    scope = scope_among([cell for row in rows for cell in row if isinstance(cell, str)], scope)
    read: Callable[[Scope, Any], Printed | None] = read_with_sense if with_sense else read_cell
    grid = []
    for i, row in enumerate(rows):
        entries = []
        for j, cell in enumerate(row):
            try:
                entries.append(read(scope, cell))
            except InputError as error:
                where = f"row {i + 1}, column {j + 1}: " if len(rows) * usual > 1 else ""
                return Reading(((None,) * usual,) * len(rows), row_labels, column_labels, where + str(error))
        grid.append(tuple(entries))
    return Reading(tuple(grid), row_labels, column_labels)


def scope_among(texts: list[str], scope: Scope) -> Scope:
    """With the decimal mark that numbers printed together agree on, where the case names none."""
    if scope.decimal_mark is None and any("," in text for text in texts):
        return scope.with_decimal_mark(evident_decimal_mark([text.replace("{,}", ",") for text in texts]))
    return scope


def as_factor(printed: Printed) -> Printed:
    """An integer or a power of ten in front of a matrix is exact; 751.3 there has been rounded."""
    if printed.value == 0:
        raise InputError("the factor is zero")
    factor = replace(printed, text=printed.text.removeprefix("(1) "))
    is_exact = not factor.has_decimals or _POWER_OF_TEN.fullmatch(factor.digits)
    return replace(factor, slacks=(), has_decimals=False) if is_exact else factor


def read_cell(scope: Scope, cell: Any) -> Printed | None:
    """One printed value, or None for one that is not claimed."""
    if type(cell) is str and not _BARE_NUMBER.fullmatch(cell):
        cell = _EMPHASIS.sub(r"\2", cell.strip())
        if scope.decimal_mark == ",":
            cell = cell.replace(r"\text{,}", ",")
        if cell in ("?", ""):
            return None
        if cell in ("-", "--", "−", "–", "—"):
            return replace(scope.printed("0"), text="-")
        if bracketed := re.fullmatch(r"\(\s*([0-9]+\.?[0-9]*)\s*\)", cell):
            raise InputError(
                f"{quoted(cell)} may mean {bracketed[1]} or, as accounts write it, -{bracketed[1]}; write one of those"
            )
        if cell.startswith("#"):
            raise InputError(f"{quoted(cell)} is a spreadsheet's error, not a value")
        # The full stop of "750 k-in."
        cell = re.sub(r"(?<=[A-Za-z])\.\Z", "", cell)
    return None if cell is None else scope.printed(cell)


def read_with_sense(scope: Scope, cell: Any) -> Printed | None:
    """An axial force, which may say (T) or (C) in place of a sign."""
    sense = _SENSE.search(cell.strip()) if isinstance(cell, str) else None
    if not sense or sense[0] in scope.symbols or sense[0] in scope.parameter_names:
        return read_cell(scope, cell)
    size = scope.printed(cell.strip()[: sense.start()])
    is_negative, is_compression = size.value.could_extract_minus_sign(), sense[1][0] in "cC"
    if is_negative and not is_compression:
        raise InputError(f"{quoted(cell)} is negative but marked as tension")
    way = -1 if is_compression and not is_negative else 1
    return replace(size, text=cell.strip(), value=size.value * way, slacks=tuple(slack * way for slack in size.slacks))


def _filled_triangle(rows: Rows) -> Rows:
    """A triangle marked "sym". The other half is left unclaimed, so that one slip is not reported twice."""
    if not any(isinstance(cell, str) and _SYMMETRIC.fullmatch(cell) for row in rows for cell in row):
        return rows
    kept = [[c for c in row if not isinstance(c, str) or (c and not _SYMMETRIC.fullmatch(c))] for row in rows]
    kept = [row for row in kept if row]
    size, lengths = len(kept), [len(row) for row in kept]
    if not kept:
        return rows
    if lengths == list(range(1, size + 1)):
        return [[*row, *[None] * (size - len(row))] for row in kept]
    if lengths == list(range(size, 0, -1)):
        return [[*[None] * (size - len(row)), *row] for row in kept]
    return rows


def _without_labels(rows: Rows, scope: Scope) -> Iterator[tuple[Rows, Labels, Labels]]:
    """The rows as they are, then with each possible border of labels taken off."""
    yield rows, None, None
    if len(rows) < 2 or not all(isinstance(cell, str) for row in rows for cell in row):
        return
    header = [cell for cell in rows[0] if cell]
    for has_header, left, right in ((1, 1, 1), (1, 1, 0), (1, 0, 1), (1, 0, 0), (0, 1, 0), (0, 0, 1)):
        body = rows[has_header:]
        inner = [row[left : len(row) - right] for row in body]
        width = len(inner[0])
        sides = [[row[k] if row else "" for row in body] for k, used in ((0, left), (-1, right)) if used]
        # A corner cell such as "dof" or "K" may stand above the row labels.
        top = header[1:] if left and len(header) == width + 1 and _label(header[0]) is None else header
        borders = [_labels(border, scope) for border in (*sides, *([top] if has_header else []))]
        if (
            not width
            or None in borders
            or (has_header and len(top) != width)
            or (left and right and sides[0] != sides[1])
        ):
            continue
        yield inner, (borders[0] or None) if sides else None, (borders[-1] or None) if has_header else None


def _label(cell: str) -> int | None:
    match = _LABEL.fullmatch(unicodedata.normalize("NFKC", cell))
    return int(match[1]) if match else None


def _labels(cells: Sequence[str], scope: Scope) -> Labels:
    """Numbered labels; () for captions such as u1 or θ2, which say nothing we can use; None for anything else."""
    numbers = tuple(number for cell in cells if (number := _label(cell)) is not None)
    if len(set(cells)) < len(cells):
        return None
    if len(numbers) == len(cells):
        return numbers
    return () if all(_CAPTION.fullmatch(cell) and not _is_value(cell, scope) for cell in cells) else None


def _is_value(cell: str, scope: Scope) -> bool:
    try:
        scope.printed(cell)
    except InputError:
        return False
    return True

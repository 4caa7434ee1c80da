"""An identified array as ordinary claims."""

from typing import Any

from exactstiff.documents.cells import is_number, label_of
from exactstiff.documents.identifying.figures import product_text
from exactstiff.documents.identifying.fitting import Fit, Reader
from exactstiff.documents.identifying.found import Found, with_printed_name
from exactstiff.documents.pieces import Array
from exactstiff.documents.traced import NOTHING
from exactstiff.model.units import PURE, Dimension


def claims_of(array: Array, fit: Fit, reader: Reader, doubt: str) -> list[Found]:
    """One claim, or one for each entry of a list of separate quantities."""
    candidate = fit.candidate
    texts, unit = _texts(fit, reader)
    factors = [reader.figures.claimed(array.factor), str(fit.understood), "-1" * candidate.is_reversed]
    factor = product_text(factors, unit)
    common: dict[str, Any] = {"factor": factor} if factor else {}
    common |= {"where": dict(fit.where)} if fit.where else {}
    about: dict[str, Any] = {"role": candidate.kind.role, "member": candidate.member, "is_right": fit.is_right}
    if candidate.entries:
        listed = [it for it in zip(candidate.entries, texts, fit.cut.entries, strict=True) if it[0] and it[1] != "?"]
        about["bits"] = fit.bits / max(1, len(listed))
        return [
            Found({"of": name, "value": text, **common}, array.setting, cell.span, {(1, 1): cell}, **about)
            for name, text, cell in listed
        ]
    whole = (*(candidate.cut_from or fit.cut.shape), 1)[:2]
    width = (*fit.cut.shape, 1)[1]
    grid = [["?"] * whole[1] for _ in range(whole[0])]
    cells = {}
    for k, (text, cell) in enumerate(zip(texts, fit.cut.entries, strict=True)):
        row, col = divmod(k, width)
        grid[row][col] = text
        if cell is not NOTHING and text != "?":
            cells[(col + 1, row + 1) if candidate.is_transposed else (row + 1, col + 1)] = cell
    rows = [list(column) for column in zip(*grid, strict=True)] if candidate.is_transposed else grid
    value = rows if len(fit.cut.shape) == 2 else [row[0] for row in rows]
    table = {"of": candidate.of, **common, **_labels(fit, reader), "value": value}
    if candidate.is_transposed:
        table = {"of": candidate.of, "name": "printed transposed"} | table
    named = with_printed_name(table, next(iter(array.names), ""))
    return [Found(named, array.setting, array.span, cells, bits=fit.bits, doubt=doubt, **about)]


def _texts(fit: Fit, reader: Reader) -> tuple[list[str], str]:
    """Each entry's text, and their one unit. Where their dimensions differ, each takes its own."""
    case, figures = reader.quantities.model.units, reader.figures
    texts, units = [], []
    dimensions = list(map(Dimension._make, fit.candidate.powers.reshape(-1, len(PURE)).tolist()))
    for cell, is_read, dimension in zip(fit.cut.entries, fit.is_read, dimensions, strict=True):
        figure = figures.read(cell.text, fit.where) if is_read else None
        texts.append(figures.claimed(cell.text) if figure else "?")
        is_bare = figure is not None and figure.dimension is None
        units.append(fit.units.text(dimension, case) if is_bare else "")
    is_uniform = len(set(dimensions)) == 1
    if is_uniform and len({unit for unit, text in zip(units, texts, strict=True) if text != "?"}) == 1:
        return texts, max(units)
    with_units = [
        text if not unit or text in ("0", "-") else f"{text} {unit}" if is_number(text) else f"({text}) {unit}"
        for text, unit in zip(texts, units, strict=True)
    ]
    return with_units, ""


def _labels(fit: Fit, reader: Reader) -> dict[str, list[int]]:
    candidate = fit.candidate
    if reader.in_any_order and candidate.rows:
        # The page's own labels are the best guide to its numbering.
        printed = [label_of(text) for text in fit.cut.row_labels]
        is_telling = printed and None not in printed and printed != list(range(1, len(printed) + 1))
        return {"rows": [label or 0 for label in printed]} if is_telling else {}
    if not candidate.is_picked:
        return {}
    rows, cols = (candidate.cols, candidate.rows) if candidate.is_transposed else (candidate.rows, candidate.cols)
    return {key: list(labels) for key, labels in (("rows", rows), ("cols", cols)) if labels}

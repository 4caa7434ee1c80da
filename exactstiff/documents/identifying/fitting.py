"""Lay a printed array over every quantity of its shape, and weigh each."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from sympy import Expr, S

from exactstiff.checking.recall import Recall
from exactstiff.documents import kinds
from exactstiff.documents.cells import is_a_value, label_of
from exactstiff.documents.identifying.evidence import weigh
from exactstiff.documents.identifying.figures import Figure, Figures, Where
from exactstiff.documents.identifying.labels import label_readings, named_node
from exactstiff.documents.identifying.orders import row_order, symmetric_order
from exactstiff.documents.identifying.quantities import Candidate, Floats, Quantities
from exactstiff.documents.identifying.units import PageUnits, units_in, units_of_caption
from exactstiff.documents.pieces import Array, Cut
from exactstiff.model.units import PURE

# In bits: to take a quantity in another order than its printed labels give, or to take only the labelled part of it.
_LABELS_IGNORED, _PART_OF_IT = 3.0, 2.0
# For each label that is taken for an entry.
_LABEL_AS_ENTRY = 1.0
_CAPTION_UNITS_IGNORED = 2.0
# The right symbols are no coincidence, however round the numbers beside them.
_RIGHT_IN_SYMBOLS = 4.0


@dataclass(frozen=True)
class Reader:
    """What a page is read with: one convention's quantities, and one pair of units for its bare numbers."""

    quantities: Quantities
    figures: Figures
    recall: Recall
    units: PageUnits = PageUnits()
    # Before the page's convention is known, the order and the signs of the entries count for little.
    in_any_order: bool = False


class Fit(NamedTuple):
    """One reading of an array."""

    candidate: Candidate
    cut: Cut
    where: Where
    units: PageUnits
    # Symbols that the page leaves understood in front.
    understood: Expr
    bits: float
    is_right: bool
    is_mostly_right: bool
    # It is right wherever it is not zero.
    lacks_only: bool
    # For each entry, row by row: whether it could be read.
    is_read: tuple[bool, ...]
    has_same_zeros: bool


class _Printed(NamedTuple):
    cut: Cut
    where: Where
    values: Floats
    last_digits: Floats
    figures: list[Figure | None]
    has_symbols: bool


def fits_of(array: Array, reader: Reader) -> list[Fit]:
    """Under each of its cuts. After an edit, most of a page's arrays have the fits that they had."""
    around = (array.names, array.setting.captions, array.factor, array.unit)
    read_with = (reader.quantities, reader.figures.terms, reader.units, reader.in_any_order)
    fits: list[Fit] = []
    for cut in array.cuts:
        extra = _LABEL_AS_ENTRY * (len(cut.entries) - len(array.cuts[0].entries))
        find = partial(_fits_of_cut, array, cut, extra, reader)
        # Cuts are equal wherever they stand on the page.
        found = reader.recall.once((cut, extra, around, read_with), find, len(cut.entries))
        fits += [fit._replace(cut=cut) for fit in found]
    return fits


def _fits_of_cut(array: Array, cut: Cut, extra: float, reader: Reader) -> list[Fit]:
    candidates = [replace(it, cost=it.cost + extra) if extra else it for it in _candidates(cut, reader)]
    return list(fitted(array, cut, [*candidates, *_at_a_node(array, cut, reader.quantities)], reader))


def fits_of_a_start(array: Array, reader: Reader) -> list[Fit]:
    """As the first rows of a larger quantity, which a slide has cut off, or as one end's share of T."""
    fits: list[Fit] = []
    for cut in array.cuts[:1]:
        larger = [shape for shape in reader.quantities.shapes if len(shape) == len(cut.shape) and shape > cut.shape]
        for shape in larger:
            is_cut_off = shape[1:] == cut.shape[1:] and 3 * cut.shape[0] >= 2 * shape[0]
            is_one_end = len(shape) == 2 and shape == (2 * cut.shape[0], 2 * cut.shape[1])
            whole = reader.quantities.shaped(shape) if is_cut_off or is_one_end else []
            kept = [it for it in whole if not it.entries and (is_cut_off or it.kind.role == kinds.TRANSFORMATION)]
            fits += fitted(array, cut, [it.start(cut.shape) for it in kept if not it.is_picked], reader)
    return [fit for fit in fits if fit.has_same_zeros]


def _at_a_node(array: Array, cut: Cut, quantities: Quantities) -> Iterator[Candidate]:
    """One node's displacements or reactions, as in `Node 2: 0.5 0.1` or `u_B = [0.5, 0.1]`."""
    structure = quantities.solver.structure
    node = named_node(array, quantities.model) if cut.shape == (len(quantities.model.type.freedoms),) else None
    if node is None:
        return
    numbering = structure.numbering
    labels = tuple(
        numbering.labels[numbering.index[structure.number[node, it]]] for it in quantities.model.type.freedoms
    )
    for candidate in quantities.shaped((len(numbering.labels),)):
        picked = None if candidate.is_picked or candidate.member else candidate.picked(labels, None)
        if picked:
            yield replace(picked, is_at_a_node=True)


def _candidates(cut: Cut, reader: Reader) -> Iterator[Candidate]:
    quantities = reader.quantities
    whole = quantities.shaped(cut.shape)
    if len(cut.shape) == 2:
        whole = whole + [it.transposed() for it in quantities.shaped(cut.shape[::-1]) if it.kind.key == "T"]
    readings = [] if reader.in_any_order else label_readings(cut, quantities)
    ordered = False
    for rows, cols in readings:
        for candidate in whole:
            picked = None if candidate.is_picked or candidate.rows is None else candidate.picked(rows, cols)
            if picked:
                ordered = True
                yield picked
        # The part of a structure's quantity that the labels pick out, such as one node's displacements.
        size = len(quantities.solver.structure.numbering.labels)
        if cut.shape[0] < size and rows:
            for candidate in quantities.shaped((size,) * len(cut.shape)):
                picked = None if candidate.is_picked or candidate.member else candidate.picked(rows, cols)
                if picked and picked.values.shape == cut.shape:
                    yield replace(picked, cost=picked.cost + _PART_OF_IT)
    counts_up = [label_of(text) for text in cut.row_labels] == list(range(1, len(cut.row_labels) + 1))
    for candidate in whole:
        is_against = ordered and candidate.rows is not None and not counts_up
        yield replace(candidate, cost=candidate.cost + _LABELS_IGNORED) if is_against else candidate


def fitted(array: Array, cut: Cut, candidates: list[Candidate], reader: Reader) -> Iterator[Fit]:
    """With each meaning of its symbols, and each reading of its units."""
    texts = [array.factor, *(cell.text for cell in cut.entries)]
    for where, group in _by_meaning_of_symbols(texts, candidates, reader).items():
        printed = _printed(array, cut, where, reader.figures)
        if printed is None:
            continue
        for units, cost in _unit_readings(array, reader):
            yield from _weighed(printed, group, units, cost, reader)


def _by_meaning_of_symbols(
    texts: list[str], candidates: list[Candidate], reader: Reader
) -> dict[Where, list[Candidate]]:
    if not reader.figures.uses_symbols(texts):
        return {(): candidates} if candidates else {}
    groups: dict[Where, list[Candidate]] = {}
    for member in dict.fromkeys(candidate.member for candidate in candidates):
        for where in reader.figures.wheres(texts, reader.quantities.model, member):
            groups.setdefault(where, []).extend(it for it in candidates if it.member == member)
    return groups


def _printed(array: Array, cut: Cut, where: Where, figures: Figures) -> _Printed | None:
    """None if the factor, or much of the rest, cannot be read."""
    factor = figures.read(array.factor, where) if array.factor else Figure(1.0)
    read = [figures.read(cell.text, where) for cell in cut.entries]
    written = [cell for cell in cut.entries if is_a_value(cell.text)]
    count = sum(figure is not None for figure in read)
    if factor is None or not factor.value or not count or 2 * count < len(written):
        return None
    values = np.array([figure.value if figure else np.nan for figure in read]) * factor.value
    last_digits = np.array([figure.last_digit if figure else 0.0 for figure in read]) * abs(factor.value)
    has_symbols = factor.has_symbols or any(figure.has_symbols for figure in read if figure)
    if factor.dimension is not None:
        read = [figure and figure._replace(dimension=factor.dimension) for figure in read]
    return _Printed(cut, where, values, last_digits, read, has_symbols or bool(where))


def _unit_readings(array: Array, reader: Reader) -> list[tuple[PageUnits, float]]:
    """Each with its cost. A unit in a caption may be meant for something else."""
    own = units_in(array.unit)
    if own:
        return [(own.over(reader.units), 0.0)]
    stated = next(filter(None, map(units_of_caption, array.setting.captions)), None)
    if stated is None or (stated.are_those_of(reader.quantities.model.units) and not reader.units):
        return [(reader.units, 0.0)]
    return [(stated.over(reader.units), 0.0), (reader.units, _CAPTION_UNITS_IGNORED)]


def _weighed(
    printed: _Printed, candidates: list[Candidate], units: PageUnits, cost: float, reader: Reader
) -> Iterator[Fit]:
    quantities = reader.quantities
    powers = np.array([candidate.powers.reshape(-1, len(PURE)) for candidate in candidates])
    truths = np.array([candidate.values.ravel() for candidate in candidates], dtype=float)
    dimensions = [figure and figure.dimension for figure in printed.figures]
    has_unit = np.array([dimension is not None for dimension in dimensions])
    is_possible = np.ones(len(candidates), dtype=bool)
    if has_unit.any():
        # An entry whose own unit is of another dimension cannot be that entry.
        is_other = (powers != np.array([dimension or PURE for dimension in dimensions])).any(axis=2)
        is_possible = 2 * (has_unit & (printed.values != 0) & is_other).sum(axis=1) <= has_unit.sum()
    if units:
        truths /= np.where(has_unit, 1.0, units.scales(powers, quantities.model.units))
    understood = [S.One if printed.has_symbols else quantities.factor(candidate) for candidate in candidates]
    truths /= np.array([[reader.figures.at_sample(factor)] for factor in understood])
    bits, agreement, lacks_only = (
        it.tolist() for it in weigh(printed.values, printed.last_digits, truths, reader.in_any_order)
    )
    is_unread = np.isnan(printed.values)
    has_same_zeros = (((printed.values == 0) == (truths == 0)) | is_unread).all(axis=1).tolist()
    is_read = (~is_unread & ~np.isnan(truths)).tolist()
    for k in np.flatnonzero(is_possible).tolist():
        is_right = agreement[k] == 1
        yield Fit(
            candidates[k],
            printed.cut,
            printed.where,
            units,
            understood[k],
            bits=bits[k] - cost - candidates[k].cost + _RIGHT_IN_SYMBOLS * (printed.has_symbols and is_right),
            is_right=is_right,
            is_mostly_right=agreement[k] >= 0.5,
            lacks_only=lacks_only[k],
            is_read=tuple(is_read[k]),
            has_same_zeros=is_right or has_same_zeros[k],
        )


def reordered(array: Array, fit: Fit, reader: Reader) -> Fit | None:
    """The fit with its rows, and its columns if need be, in the order that makes a structure's matrix wholly right."""
    candidate = fit.candidate
    printed = _printed(array, fit.cut, fit.where, reader.figures)
    if printed is None or candidate.rows is None or candidate.rows != candidate.cols or not all(fit.is_read):
        return None
    scale = fit.units.scales(candidate.powers, reader.quantities.model.units) * reader.figures.at_sample(fit.understood)
    truth, values = candidate.values / scale, printed.values.reshape(fit.cut.shape)
    for order, is_symmetric in ((row_order(values, truth), False), (symmetric_order(values, truth), True)):
        labels = tuple(candidate.rows[k] for k in order)
        picked = candidate.picked(labels, labels if is_symmetric else None) if order else None
        for other in fitted(array, fit.cut, [picked] if picked else [], reader):
            if other.is_right:
                return other
    return None

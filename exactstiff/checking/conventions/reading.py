"""Lay claims over their quantities without trusting their labels, which may exist only in the sheet's numbering."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice, product
from typing import cast

import numpy as np
from sympy import Expr, Rational, S

from exactstiff.algebra.arithmetic import Array
from exactstiff.analysis.diagrams import Station
from exactstiff.analysis.forms import Evidence
from exactstiff.analysis.graph import Graph
from exactstiff.analysis.layouts import Cell, Layout, Line, value_of
from exactstiff.analysis.member_steps import length
from exactstiff.analysis.quantities import Catalogue
from exactstiff.analysis.structure import Structure
from exactstiff.checking.conventions.blocks import Block, without_noise
from exactstiff.checking.conventions.choices import LabelledSide, MemberSide, SensesSide, Side, SignedSide
from exactstiff.checking.conventions.picks import Picked, picks_of
from exactstiff.checking.conventions.sources import Source, along_member, cells_of, freedom_named, single_value
from exactstiff.errors import ExactStiffError
from exactstiff.model.claims import Claim, Equation, Meaning, Reading
from exactstiff.model.restating import turned_by_reversal, turned_freedoms

# A formula in x is compared at this fraction of its piece, where no usual diagram has a zero or a symmetry.
_SAMPLE_ALONG = 0.37
# "1" may have been rounded from 1.4, but is no evidence for it.
_COARSEST = 1 / 16
# The terms of an equation cancel to within this share of their sizes, as each has been rounded.
_LEFT_BY_ROUNDING = 0.005
# Other forms of these results only leave rows out or add them, so they need no trying once the usual shape fits.
_SAME_IN_EVERY_FORM = frozenset({"d_u", "R", "d_local", "d_global", "f_local", "f_global"})


class BlockReader:
    """Reads simple claims under one load case against one structure."""

    def __init__(self, structure: Structure, case: str | None) -> None:
        self._structure = structure
        self._catalogue = Catalogue(structure, case)
        self._graph = structure.float_graph.under(case)
        self._row_of = {label: row for row, label in enumerate(structure.numbering.labels)}

    def blocks(self, claim: Claim, number: int) -> list[Block]:
        """The likeliest reading of a claim, or for T one for each way of writing it. None if no shape fits."""
        best: dict[bool | None, Block] = {}
        for found in self._readings(claim, number):
            for block in found:
                if block.other_t not in best or _is_likelier(block, best[block.other_t]):
                    best[block.other_t] = block
            if any(not block.strangers for block in best.values()):
                break
        # A matrix that has no name, and few entries of any that it might be, is some multiple or part of one.
        is_guessed = len(claim.meanings) > 1 and claim.readings[0].grid[0][1:]
        return [block for block in best.values() if not (is_guessed and 2 * block.strangers >= block.printed.size)]

    def _readings(self, claim: Claim, number: int) -> Iterator[list[Block]]:
        """The usual forms of all that the claim may mean, and then the other forms, which take longer to find."""
        if isinstance(claim.equation, Equation):
            with suppress(ExactStiffError):
                yield self._of_equation(claim.equation, number)
            return
        readings = [reading for reading in claim.readings if reading.grid and not reading.fault]
        is_placed = False
        for reading, is_usual, meaning in product(readings, (True, False), claim.meanings or (Meaning(claim.of),)):
            named = replace(claim, of=meaning.reference)
            if is_placed and not is_usual and named.of.name.rpartition(".")[2] in _SAME_IN_EVERY_FORM:
                continue
            with suppress(ExactStiffError):
                for layout in self._layouts(named, is_usual):
                    found = self._on_layout(named, number, reading, replace(layout, sign=layout.sign * meaning.sign))
                    is_placed = is_placed or bool(found)
                    yield found

    def _layouts(self, claim: Claim, is_usual: bool) -> Iterator[Layout]:
        whole = replace(claim.of, index=())
        usual, is_one_entry = self._catalogue.layouts(whole, claim.over), bool(claim.of.index or claim.entry)
        if is_usual:
            yield from usual[:1] if is_one_entry else usual
        elif usual[0].shape:
            forms = self._catalogue.forms(whole, claim.over, Evidence(is_one_entry=is_one_entry))
            # An entry's position counts in the plain form's rows.
            yield from (it for it in islice(forms, len(usual), None) if it.shape == usual[0].shape or not is_one_entry)

    def _on_layout(self, claim: Claim, number: int, reading: Reading, layout: Layout) -> list[Block]:
        if layout.shape:
            return [] if 0 in layout.shape else list(self._arrays(claim, number, reading, layout))
        return [self._single(claim, number, reading, layout)] if len(reading.grid) == len(reading.grid[0]) == 1 else []

    def _single(self, claim: Claim, number: int, reading: Reading, layout: Layout) -> Block:
        step = layout.cell_at().step
        if step.kind == "curve_value":
            station = cast(Station, step.argument)
            x = self._distance(claim, step.owner, station)
            printed, slack = self._numbers(claim, reading, x)
            source, side = along_member(step.owner, station.function, x, station.side)
        else:
            printed, slack = self._numbers(claim, reading)
            if step.kind == "angle" and reading.grid[0][0] and reading.grid[0][0].is_in_radians:
                printed, slack = np.degrees(printed), np.degrees(slack)
            source, side = single_value(claim.of.name, layout, self._graph, printed[0])
        return self._block(number, (side,), printed * layout.sign, slack, source, claim.magnitude)

    def _distance(self, claim: Claim, member: str, station: Station) -> float:
        number = self._graph.arithmetic.number
        if station.x != self._structure.model.position:
            return float(number(station.x))
        low, high = map(number, claim.over) if claim.over else (0, length(self._graph, member))
        return float(low + _SAMPLE_ALONG * (high - low))

    def _arrays(self, claim: Claim, number: int, reading: Reading, layout: Layout) -> Iterator[Block]:
        member, _, key = claim.of.name.rpartition(".")
        is_of_member = member in self._structure.model.members and "expanded" not in key + layout.form
        for other_t in (False, True) if key.upper() == "T" else (None,):
            all_lines = [lines for lines in (layout.rows, layout.cols) if lines is not None][:: -1 if other_t else 1]
            picks = picks_of(claim, reading, all_lines)
            if picks is None:
                continue
            shape = tuple(len(pick.labels or pick.positions) for pick in picks)
            printed, slack = (values.reshape(shape) for values in self._numbers(claim, reading))
            sides = tuple(map(partial(self._side, member if is_of_member else ""), all_lines, picks))
            cells = cells_of(layout, self._graph)
            source = cells.transposed() if other_t else cells
            block = self._block(number, sides, printed * layout.sign, slack, source, claim.magnitude)
            yield replace(block, other_t=other_t)

    def _side(self, member: str, lines: Sequence[Line], pick: Picked) -> Side:
        structure, model = self._structure, self._structure.model
        is_labelled, freedoms = lines[0].label is not None, tuple(line.freedom for line in lines)
        if member and not pick.labels:
            slots = tuple(structure.slots[line.at] for line in lines)
            turned = frozenset() if is_labelled else turned_by_reversal(model, model.members[member])
            return MemberSide(member, slots, pick.positions, turned, model.type, model.convention.by_kind)
        if is_labelled:
            return LabelledSide(tuple(self._row_of[cast(int, line.label)] for line in lines), freedoms, *pick)
        return SignedSide(freedoms, pick.positions)

    def _of_equation(self, equation: Equation, number: int) -> list[Block]:
        """Its constant, beside what its other terms come to. With labels for unknowns it says nothing here."""
        as_number, constant = self._graph.arithmetic.number, 0.0
        terms: list[tuple[float, str, Cell]] = []
        for term, side in (*((term, 1) for term in equation.left), *((term, -1) for term in equation.right)):
            coefficient = as_number(term.coefficient.value) * side
            if term.unknown is None:
                constant -= coefficient
                continue
            meaning = next(iter(term.unknown.meanings), None)
            layout = self._catalogue.layouts(meaning.reference)[0] if meaning else None
            if not meaning or not layout or layout.shape or meaning.reference.index:
                return []
            terms.append((coefficient * meaning.sign, freedom_named(meaning.reference.name), layout.cell_at()))
        slack = _LEFT_BY_ROUNDING * sum(
            abs(coefficient * value_of(self._graph, cell)) for coefficient, _, cell in terms
        )
        source = partial(_sums_in_each_sense, terms)
        block = self._block(number, (SensesSide(),), np.array([constant]), np.array([slack]), source, False)
        return [block] if any(freedom for _, freedom, _ in terms) else []

    def _block(
        self, number: int, sides: tuple[Side, ...], printed: Array, slack: Array, source: Source, is_magnitude: bool
    ) -> Block:
        true = without_noise(source(self._graph))
        printed = without_noise(np.abs(printed) if is_magnitude else printed)
        return Block(number, self._graph.case, sides, printed, slack, source, true[None], is_magnitude)

    def _numbers(self, claim: Claim, reading: Reading, x: float | None = None) -> tuple[Array, Array]:
        """The printed values, row by row, times their factor, and how far each may be from what it was rounded from."""
        position, arithmetic = self._structure.model.position, self._graph.arithmetic

        def number(value: Expr) -> float:
            return float(arithmetic.number(value if x is None else value.xreplace({position: Rational(x)})))

        entries = [entry for row in reading.grid for entry in row]
        factor = number(claim.factor.value if claim.factor else S.One)
        values = factor * np.array([number(entry.value) if entry else np.nan for entry in entries])
        slack = np.abs(factor * np.array([sum(abs(number(s)) for s in it.slacks) if it else 0 for it in entries]))
        return values, np.where(values == 0, slack, np.minimum(slack, _COARSEST * np.abs(values)))


def _sums_in_each_sense(terms: list[tuple[float, str, Cell]], graph: Graph) -> Array:
    values = [(coefficient * value_of(graph, cell), freedom) for coefficient, freedom, cell in terms]
    senses = [turned_freedoms(moments, y) for y in (False, True) for moments in (False, True)]
    return np.array([sum(-value if freedom in turned else value for value, freedom in values) for turned in senses])


def _is_likelier(block: Block, earlier: Block) -> bool:
    """One entry more can fit a later form by chance, unless it is the last."""
    gained = block.stands_anywhere.sum() - earlier.stands_anywhere.sum()
    return bool(gained > (1 if block.strangers else 0))

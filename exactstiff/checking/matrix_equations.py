"""Lay a whole [K]{u} = {F} over the method: on a system that it is, or else one row at a time."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np
from sympy import S

from exactstiff.analysis.derived_steps import Product
from exactstiff.analysis.forms import Evidence, System, equation_systems, member_systems
from exactstiff.analysis.forms.evidence import Values
from exactstiff.analysis.layouts import Cell, Layout, value_of
from exactstiff.checking.equations import EquationBinder
from exactstiff.checking.figures import Binding, BoundClaim, Figure
from exactstiff.checking.laying import Scale, Target, laid, scale_of
from exactstiff.checking.misfit import Guess, wrong_figures
from exactstiff.checking.patterns import with_exact_pattern
from exactstiff.checking.unknowns import Meant, gathered, meanings_of
from exactstiff.errors import ExactStiffError, InputError
from exactstiff.model.claims import Column, Equation, MatrixEquation, Printed, Terms, entry_times

# A matrix is a given system's, however wrong its values, when this share of its entries agree on being zero or not.
_SAME_PATTERN = 0.9
_VECTOR_NAMES = {"d_u": "d", "displacement": "d", "R": "F", "joint_loads": "P_joint", "P_effective": "P"}


def bind_matrix_equation(bound: BoundClaim, equation: MatrixEquation, tolerance: float) -> Binding:
    """Elimination and scaling give right equations that are no system's, so the rows are also tried singly."""
    whole = _SystemBinder(bound, equation, tolerance)
    found = whole.best()
    wrong = wrong_figures(found[0].figures, tolerance) if found else []
    if found and not wrong:
        return found[0]
    try:
        rows = _row_by_row(bound, equation, tolerance)
    except InputError:
        if found:
            return found[0]
        raise
    if not found:
        return rows
    binding, system = found
    wrong_rows, is_same_pattern = wrong_figures(rows.figures, tolerance), whole.has_pattern_of(system)
    if wrong_rows:
        return binding if is_same_pattern or len(wrong) <= len(wrong_rows) else rows
    # A row holds whatever multiplies a zero, and a sum of wrong numbers can still be rightly added up.
    is_hidden = len(wrong) == 1 or all(whole.multiplies_zero(system, figure) for figure in wrong)
    return binding if is_hidden or (is_same_pattern and whole.has_numbers_put_in) else rows


def _row_by_row(bound: BoundClaim, equation: MatrixEquation, tolerance: float) -> Binding:
    binder, factor, matrix = EquationBinder(bound, tolerance), equation.factor, equation.matrix
    bindings: list[tuple[int, Binding]] = []
    for result, (row, entries) in product(equation.results, enumerate(matrix)):
        if len(matrix) == len(entries):
            # The half of a symmetric matrix that is not printed.
            entries = tuple(entry or matrix[col][row] for col, entry in enumerate(entries))
        added = equation.added[row] if equation.added else ()
        left = [_times(entry, terms, factor) for entry, terms in zip(entries, equation.vector, strict=True)]
        if None not in left and added is not None and (right := result[row]) is not None:
            terms = tuple(term for terms in left for term in terms or ())
            bindings.append((row + 1, binder.bindings(Equation(f"row {row + 1}", (*terms, *added), right))[0]))
    if not bindings:
        raise InputError("this matrix is none of the structure's, and its equation has no whole row to check")
    route = tuple(override for _, binding in bindings for override in binding.claim.route)
    bound = replace(bound, form="as equations that follow from the system", route=route)
    figures = [
        replace(figure, claim=bound, name=f"{figure.name} in row {row}", row=row)
        for row, binding in bindings
        for figure in binding.figures
    ]
    return Binding(bound, tuple(figures))


def _times(entry: Printed | None, terms: Terms | None, factor: Printed | None) -> Terms | None:
    """None where either is not claimed, unless the other is zero."""
    if entry and (terms is not None or entry.value == 0):
        return entry_times(entry, terms or (), factor)
    return None


class _SystemBinder:
    """Finds the system that a matrix equation is nearest to."""

    def __init__(self, bound: BoundClaim, equation: MatrixEquation, tolerance: float) -> None:
        self._bound, self._equation, self._tolerance = bound, equation, tolerance
        self._solver, self._whole = bound.solver, bound.solver.catalogue.whole
        self._size = len(equation.vector)
        self._names = {
            col: meanings_of(terms[0].unknown, self._solver)
            for col, terms in enumerate(equation.vector)
            if terms and terms[0].unknown
        }
        cells = product(range(len(equation.matrix)), range(self._size))
        self._entries = {(row, col): entry for row, col in cells if (entry := equation.matrix[row][col])}

    @property
    def has_numbers_put_in(self) -> bool:
        """Whether the vector holds any known value but zero."""
        return any(terms and not terms[0].unknown and terms[0].coefficient.value for terms in self._equation.vector)

    def best(self) -> tuple[Binding, System] | None:
        """The first of those that the fewest figures contradict."""
        is_plain = all(
            _is_name(terms) or not any(term.unknown for term in terms or ()) for terms in self._equation.vector
        )
        if not is_plain or len(self._equation.matrix) != self._size:
            return None
        ranked = []
        for system in self._systems():
            with suppress(ExactStiffError), np.errstate(all="ignore"):
                if ordered := self._ordered(system):
                    ranked.append((self._guess().misfit(self._matrix_of(ordered)).wrong, ordered))
        fewest = min((wrong for wrong, _ in ranked), default=0)
        found = []
        for system in (system for wrong, system in ranked if wrong <= fewest + 1):
            with suppress(InputError):
                binding = self._binding(system)
                found.append((len(wrong_figures(binding.figures, self._tolerance)), binding, system))
                if not found[-1][0]:
                    break
        return min(found, key=lambda option: option[0])[1:] if found else None

    def _systems(self) -> Iterator[System]:
        claim, members = self._bound.claim, self._solver.model.members
        own = claim.of.name.rpartition(".")[0]
        if own not in members and self._solver.model.supports:
            factor = self._equation.factor.value if self._equation.factor else S.One
            yield from equation_systems(self._whole, Evidence(self._values_on, factor))
        for name in [own] if own in members else members:
            yield from member_systems(self._solver.catalogue.member(name))

    def _values_on(self, matrix: Layout) -> Values | None:
        lines, factor = matrix.rows or (), self._equation.factor.value if self._equation.factor else S.One
        if len(lines) != self._size:
            return None
        order = self._positions([self._whole.displacement_cell(line.at) for line in lines]) or range(self._size)
        return {
            (lines[order[row]].at, lines[order[col]].at): it.value * factor for (row, col), it in self._entries.items()
        }

    def _positions(self, cells: list[Cell]) -> list[int] | None:
        """Where each column stands among a system's displacements: by its name, or else in order."""
        for choice in range(max(map(len, self._names.values()), default=1)):
            meant = {col: found[min(choice, len(found) - 1)] for col, found in self._names.items()}
            if any(it.cell not in cells or it.sign < 0 for it in meant.values()):
                continue
            named = {col: cells.index(it.cell) for col, it in meant.items()}
            others = [position for position in range(len(cells)) if position not in named.values()]
            is_whole = len(cells) == self._size or len(named) == self._size
            if is_whole and len(set(named.values())) == len(named):
                return [named[col] if col in named else others.pop(0) for col in range(self._size)]
        return None

    def _ordered(self, system: System) -> System | None:
        """The system in the equation's order. A part of one will do, if the rest adds nothing to its rows."""
        count = system.displacements.shape[0]
        has_same_terms = (system.added is None) == (self._equation.added is None)
        if not has_same_terms or count < self._size or (count > self._size and len(self._names) < self._size):
            return None
        cells = [system.displacements.cell_at(position) for position in range(count)]
        positions = self._positions(cells)
        if positions is None:
            return None
        floats = self._solver.floats
        for left_out in set(range(count)) - set(positions):
            is_coupled = any(value_of(floats, system.matrix.cell_at(row, left_out)) for row in positions)
            if is_coupled and value_of(floats, cells[left_out]):
                return None
        return system.at(positions)

    def _guess(self) -> Guess:
        number, factor = self._solver.floats.arithmetic.number, self._equation.factor
        entries = [entry.times(factor) if factor else entry for entry in self._entries.values()]
        values = np.array([number(entry.value) for entry in entries])
        return Guess(
            values, np.array([sum(abs(number(it)) for it in entry.slacks) for entry in entries]), self._tolerance
        )

    def _matrix_of(self, system: System) -> np.ndarray:
        return np.array(
            [value_of(self._solver.floats, system.matrix.cell_at(*at)) for at in self._entries], dtype=float
        )

    def has_pattern_of(self, system: System) -> bool:
        """Whether the matrix has its zeros about where the system does."""
        exact = self._solver.exact
        agree = [
            bool(value_of(exact, system.matrix.cell_at(*at))) == bool(it.value) for at, it in self._entries.items()
        ]
        return sum(agree) >= _SAME_PATTERN * len(agree)

    def multiplies_zero(self, system: System, figure: Figure) -> bool:
        """Whether a figure is an entry of the matrix whose displacement is zero."""
        return figure.col <= self._size and not value_of(
            self._solver.exact, system.displacements.cell_at(figure.col - 1)
        )

    def _binding(self, system: System) -> Binding:
        """The vectors stand to the right of the matrix, as further columns."""
        equation, size = self._equation, self._size
        form = ", ".join(filter(None, ("as a whole equation", system.form)))
        bound = replace(self._bound, form=form, route=(*system.matrix.route, *system.loads.route))
        scale = scale_of(equation.factor, bound)
        figures = [
            laid(bound, self._target(system.matrix, at, at[1] + 1), entry, scale) for at, entry in self._entries.items()
        ]
        figures = with_exact_pattern(figures, equation.factor, scale)
        figures += self._known_entries(bound, equation.vector, system.displacements, size + 1)
        if equation.added and system.added:
            if any(term.unknown for terms in equation.added for term in terms or ()):
                raise InputError("an unknown is added to the product")
            figures += self._known_entries(bound, equation.added, system.added, size + 2)
        for col, result in enumerate(equation.results, size + 2 + bool(equation.added)):
            figures += self._known_entries(bound, result, system.loads, col)
            for row, terms in enumerate(result):
                if terms and any(term.unknown for term in terms):
                    figures += self._with_unknowns(bound, system, terms, row, col)
        return Binding(bound, tuple(figures))

    def _target(self, layout: Layout, position: tuple[int, ...], col: int) -> Target:
        cell = layout.cell_at(*position)
        step, index = cell.step, ",".join(map(str, layout.index_at(*position)))
        if step.owner in self._solver.model.members:
            name = f"{step.owner}.{step.kind.removesuffix('_pinned')}"
        elif len(position) == 2:
            name = "K_uu_inv" if step.kind == "K_uu_inv" else "K"
        else:
            name = _VECTOR_NAMES.get(step.kind, step.kind if step.kind in ("d", "F", "P_fixed") else "P")
        return Target(f"{name}({index})", cell, layout.dimension_at(*position), position[0] + 1, col)

    def _known_entries(self, bound: BoundClaim, column: Column, layout: Layout, col: int) -> Iterator[Figure]:
        for row, terms in enumerate(column):
            if terms and not any(term.unknown for term in terms):
                printed = gathered((term, 1) for term in terms).printed
                yield laid(bound, self._target(layout, (row,), col), printed, Scale())

    def _with_unknowns(self, bound: BoundClaim, system: System, terms: Terms, row: int, col: int) -> list[Figure]:
        """An entry such as R1 - 10 claims that the rest of what the row comes to is -10."""
        target, total = self._target(system.totals, (row,), col), system.totals.cell_at(row)
        constant = gathered((term, 1) for term in terms if not term.unknown).printed
        named = [(term.coefficient, meanings_of(term.unknown, self._solver)) for term in terms if term.unknown]
        # Whatever the form, F4 is a name for what the row with label 4 comes to.
        label = system.totals.lines(row)[0].label
        names_of_total = [total, *(self._whole.total_cell(it.at) for it in self._whole.all_lines if it.label == label)]
        options: list[list[Figure]] = []
        for choice in range(max(len(found) for _, found in named)):
            meant = [(coefficient, found[min(choice, len(found) - 1)]) for coefficient, found in named]
            products: list[Product] = [(-coefficient.value * it.sign, (it.cell,)) for coefficient, it in meant]
            if any(products == [(S.NegativeOne, (cell,))] for cell in names_of_total) and constant.is_bare_zero:
                return []
            if products == [(S.NegativeOne, (self._reaction(system, row),))]:
                rest = self._target(system.loads, (row,), col)
                options.append([laid(bound, rest, constant, Scale())])
            else:
                name = f"{target.name} less {' and '.join(it.name for _, it in meant)}"
                rest = target._replace(name=name, cell=self._whole.sum([(S.One, (total,)), *products]))
                options.append([laid(bound, rest, constant, Scale(), self._largest(total, meant))])
        return min(options, key=lambda figures: len(wrong_figures(figures, self._tolerance)))

    def _reaction(self, system: System, row: int) -> Cell | None:
        """The reaction that is added to this row's load, if the system has its loads alone on the right."""
        load = system.loads.cell_at(row)
        return self._whole.reaction_cell(load.index[0]) if load.step.kind == "P" else None

    def _largest(self, total: Cell, meant: list[tuple[Printed, Meant]]) -> float:
        floats = self._solver.floats
        terms = [floats.arithmetic.number(coefficient.value) * value_of(floats, it.cell) for coefficient, it in meant]
        return float(max(map(abs, (value_of(floats, total), *terms))))


def _is_name(terms: Terms | None) -> bool:
    return terms is not None and len(terms) == 1 and terms[0].unknown is not None and terms[0].coefficient.value == 1

"""Lay a mode, or a characteristic equation, over the method. Either is right at any scale and with either sign."""

from collections.abc import Iterator
from dataclasses import replace
from typing import cast

import numpy as np
from sympy import S

from exactstiff.algebra.arithmetic import Array
from exactstiff.algebra.characteristic import neat_root
from exactstiff.algebra.float_spectrum import independent_rows
from exactstiff.algebra.values import ONE, Number
from exactstiff.analysis.layouts import Layout, cells_of, value_of
from exactstiff.analysis.modes.eigenvalues import Problem, matrices
from exactstiff.analysis.modes.shapes import Mode, exact_basis, mode_shape
from exactstiff.checking.figures import Binding, BoundClaim
from exactstiff.checking.laying import Scale, Target, laid, scale_of
from exactstiff.checking.misfit import wrong_figures
from exactstiff.checking.placing import fitted, picked, placed, wrong_shape
from exactstiff.errors import InputError
from exactstiff.model.claims import Printed
from exactstiff.model.modes import CHARACTERISTIC, IN_OWN_UNKNOWN

# How many of a mode's largest entries are tried as the one that sets its scale.
_ANCHORS_TRIED = 4
# Beside a mode's largest entry, a smaller one cannot set its scale.
_NEGLIGIBLE = 1e-9


def bind_at_any_scale(bound: BoundClaim, tolerance: float) -> list[Binding]:
    """At the likeliest scale, and before that at any other that leaves fewer figures wrong."""
    kept: list[Binding] = []
    fewest = np.inf
    for layout, entries in _placements(bound):
        for alike in _Scaler(bound, layout, entries).options():
            if fewest and (wrong := len(wrong_figures(alike[0].figures, tolerance))) < fewest:
                kept, fewest = [*alike, *kept], wrong
    return kept


Entries = list[tuple[tuple[int, ...], Printed]]


def _placements(bound: BoundClaim) -> list[tuple[Layout, Entries]]:
    claim = bound.claim
    layouts = bound.solver.catalogue.layouts(claim.of)
    if claim.of.name in CHARACTERISTIC and claim.readings[0].grid:
        size, given = layouts[0].shape[0], sum(map(len, claim.readings[0].grid))
        if given != size:
            raise InputError(
                f"this equation has {given - 1} roots, but the structure's has {size - 1}: one for each freedom that "
                "the mass or the axial forces act on"
            )
    usual = picked(layouts[0], claim)
    choices = [usual] if claim.rows or claim.cols or claim.entry else layouts
    for reading in claim.readings:
        fits = (None if reading.fault else fitted(reading, layout, claim) for layout in choices)
        if found := {tuple(fit.rows or ()): fit for fit in reversed(list(fits)) if fit}:
            return [(fit, list(placed(reading, fit))) for fit in reversed(found.values())]
    raise InputError(claim.readings[0].fault or wrong_shape(claim, choices))


def _is_chosen(printed: Printed) -> bool:
    """A 1, or a short whole number, is there to set the scale and is no rounding of anything."""
    return bool(abs(printed.value) == 1 or not (printed.has_decimals or len(printed.digits) > 2))


class _Scaler:
    """For the printed entries of one claim, on one layout."""

    def __init__(self, bound: BoundClaim, layout: Layout, entries: Entries) -> None:
        self._bound, self._layout = bound, layout
        self._entries = [(at, replace(it, slacks=()) if _is_chosen(it) else it) for at, it in entries]
        self._solver, self._exact = bound.solver, bound.solver.structure.exact
        self._cells = [layout.cell_at(*position) for position, _ in entries]
        self._numbers = [self._exact.number(printed.value) for _, printed in entries]
        self._printed = np.array([self._exact.to_float(number) for number in self._numbers])

    def options(self) -> list[list[Binding]]:
        """For each scale, the likeliest first: the ways in which the figures may have been worked out at it."""
        if self._cells and self._cells[0].step.kind != mode_shape.kind:
            found = [[binding] for binding in self._of_equation()]
        elif len(self._cells) > 1:
            found = list(self._of_mode())
        else:
            found = [[binding] for binding in self._of_one_entry()]
        return found or [[self._binding(self._layout, [scale_of(self._bound.claim.factor, self._bound)])]]

    def _inverse(self, at: int) -> Scale:
        """What makes one printed entry 1. The others then share its rounding."""
        slacks, number = self._entries[at][1].slacks, self._numbers[at]
        return Scale(1 / number, tuple(-self._exact.number(slack) / number**2 for slack in slacks))

    def _of_equation(self) -> Iterator[Binding]:
        """The truth is divided by its first coefficient. If the source's own first is wrong, another sets the scale."""
        truths = [value_of(self._solver.exact, cell) for cell in self._cells]
        per_place = self._symbols_in_unknown(truths)
        for at, truth in enumerate(truths):
            if len(truths) > 1 and self._printed[at] and not self._exact.is_zero(truth):
                scale = self._inverse(at).times(truth)
                shifts = [cell.index[0] - self._cells[at].index[0] for cell in self._cells]
                yield self._binding(self._layout, [scale.times(per_place**shift) for shift in shifts])

    def _symbols_in_unknown(self, truths: list[Number]) -> Number:
        """With plain numbers for coefficients, the unknown has no dimension, as λ = ω² m/k has none."""
        field = self._exact.field
        is_own = self._bound.claim.of.text.endswith(IN_OWN_UNKNOWN)
        if len(truths) < 2 or not (is_own and all(map(field.is_constant, self._numbers))):
            return ONE
        return field.monomial(field.powers(truths[1] / truths[0]) or ()) if truths[0] else ONE

    def _of_mode(self) -> Iterator[list[Binding]]:
        mode, rows = cast(Mode, self._cells[0].step.argument), [cell.index[0] for cell in self._cells]
        basis = np.vectorize(self._exact.to_float, otypes=[float])(exact_basis(self._solver.exact, mode)[1])
        sizes = np.linalg.norm(basis[rows], axis=1)
        usable = [at for at in range(len(rows)) if self._printed[at] and sizes[at] > _NEGLIGIBLE * np.abs(basis).max()]
        # An entry printed as 1 is the one that the source chose.
        usable.sort(key=lambda at: (abs(self._entries[at][1].value) != 1, -abs(self._printed[at]) * sizes[at]))
        for at in usable[:_ANCHORS_TRIED]:
            others = self._further_anchors(basis[rows], at)
            value = self._entries[at][1].value
            anchors = ((rows[at], S.One), *((rows[it], self._entries[it][1].value / value) for it in others))
            modes = (mode._replace(anchors=anchors, unused_equation=equation) for equation in (-1, 0))
            yield [self._binding(self._with(it), [self._inverse(at)]) for it in modes]

    def _further_anchors(self, basis: Array, first: int) -> list[int]:
        """Where an eigenvalue is repeated, any combination of its modes is one, and more entries must say which."""
        count = basis.shape[1]
        if count == 1:
            return []
        is_whole = len(basis) == np.size(self._solver.exact.value(self._cells[0].step))
        if not is_whole and (len(basis) <= count or np.linalg.matrix_rank(basis) < count):
            raise InputError(
                f"{count} modes share this eigenvalue, and any combination of them is a mode too, so these entries "
                "could be anything; give the whole mode"
            )
        rest = basis - np.outer(basis @ basis[first], basis[first]) / (basis[first] @ basis[first])
        return independent_rows(np.linalg.svd(rest, full_matrices=False).U[:, : count - 1])

    def _of_one_entry(self) -> Iterator[Binding]:
        """Alone it could have any value, so only the customary scales are allowed."""
        if not self._cells:
            return
        exact, graph, step = self._exact, self._solver.exact, self._cells[0].step
        mode, shape = cast(Mode, step.argument), graph.value(step)
        moving = [entry for entry in shape if not exact.is_zero(entry)]
        scales = {"": ONE, "with its first entry 1": moving[0], "with its last entry 1": moving[-1]}
        squares = {"with a length of 1": exact.field.dot(zip(shape, shape, strict=True))}
        if mode.problem is Problem.VIBRATION:
            momentum = exact.matmul(matrices(graph, "", mode.problem).other, shape)
            squares["with a modal mass of 1"] = exact.field.dot(zip(shape, momentum, strict=True))
        scales |= {form: neat_root(exact.field, square) for form, square in squares.items()}
        given = scale_of(self._bound.claim.factor, self._bound)
        for form, scale in scales.items():
            for sign in (1, -1) if form in squares else (1,):
                yield self._binding(replace(self._layout, form=form), [given.times(scale * sign)])

    def _with(self, mode: Mode) -> Layout:
        return replace(self._layout, cell=cells_of(mode_shape.at(self._solver.exact, "", mode)))

    def _binding(self, layout: Layout, scales: list[Scale]) -> Binding:
        """`scales` has one for each entry, or one for them all."""
        bound = replace(self._bound, layout=layout, form=layout.form)
        figures = []
        for at, (position, printed) in enumerate(self._entries):
            index, lines = layout.index_at(*position), layout.lines(*position)
            name = bound.claim.of.text + (f"({index[0]})" if index else "")
            if lines and bound.claim.of.name in CHARACTERISTIC:
                name = f"the coefficient of {lines[0].caption}"
            target = Target(name, layout.cell_at(*position), layout.dimension_at(*position), sum(position) + 1)
            figures.append(laid(bound, target, printed, scales[at % len(scales)]))
        return Binding(bound, tuple(figures))

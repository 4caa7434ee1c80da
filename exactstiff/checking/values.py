"""Lay the printed value of a quantity over each of its right forms that it may be."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np
from sympy import S

from exactstiff.algebra.arithmetic import Array
from exactstiff.analysis.forms import Evidence, shape_functions
from exactstiff.analysis.forms.evidence import Values
from exactstiff.analysis.layouts import Layout, value_of
from exactstiff.analysis.solver import Solver
from exactstiff.checking.figures import Binding, BoundClaim
from exactstiff.checking.laying import Target, laid, require_dimension, scale_of
from exactstiff.checking.misfit import Guess, Misfit
from exactstiff.checking.patterns import with_exact_pattern
from exactstiff.checking.placing import fitted, picked, placed, wrong_shape
from exactstiff.errors import ExactStiffError, InputError
from exactstiff.model.claims import Claim, Reading

# A larger matrix is a program's printout, and the other forms of its size are not worth their time.
_MOST_ENTRIES = 10_000


class _Option(NamedTuple):
    reading: Reading
    layout: Layout


def picked_layouts(claim: Claim, solver: Solver) -> list[Layout]:
    """The usual layouts of the quantity, cut down to the rows, columns or entry that the claim names."""
    catalogue = solver.catalogue
    count = len(catalogue.layouts(claim.of, claim.over))
    if claim.over and not catalogue.function(claim.of):
        raise InputError("`over` chooses a piece of a function along a member, such as AB.M")
    found, errors = [], []
    for layout in islice(catalogue.forms(claim.of, claim.over), count):
        try:
            found.append(picked(layout, claim))
        except InputError as error:
            errors.append(error)
    if not found:
        raise errors[0]
    return found[:1] if claim.entry else found


class ValueBinder:
    """For one claim with a `value`."""

    def __init__(self, claim: Claim, number: int, solver: Solver, tolerance: float) -> None:
        self._claim, self._number, self._solver, self._tolerance = claim, number, solver, tolerance
        self._guesses: dict[int, Guess] = {}

    def bindings(self) -> list[Binding]:
        """The usual form that the value's shape fits, and the best of the others if its figures fit that better."""
        claim = self._claim
        if claim.is_blank:
            return [Binding(BoundClaim(claim, self._number, self._solver, picked_layouts(claim, self._solver)[0]), ())]
        usual = [] if claim.members else self._usual_options()
        if not usual:
            other = self._best_other_option([], None)
            if other is None:
                raise self._shape_error()
            return [self._binding(other)]
        bindings = list(map(self._binding, usual))
        figures = bindings[0].figures
        if len(figures) > _MOST_ENTRIES or all(figure.number == figure.truth.number for figure in figures):
            return bindings
        truths = [self._signed(np.array([it.truth.at_sample for it in own]), usual[0].layout) for _, own in bindings]
        is_wrong = all(self._guess(usual[0]).is_wrong(own).any() for own in truths)
        if is_wrong and (other := self._best_other_option(usual, truths[0])):
            with suppress(InputError):
                bindings.append(self._binding(other))
        return bindings

    @cached_property
    def _readings(self) -> list[Reading]:
        return [reading for reading in self._claim.readings if not reading.fault]

    def _usual_options(self) -> list[_Option]:
        """One, but two at a jump in a diagram."""
        try:
            layouts = picked_layouts(self._claim, self._solver)
        except InputError:
            # Labels that the usual form lacks may be those of another. If not, the error is raised again later.
            if self._claim.rows or self._claim.cols:
                return []
            raise
        for reading in self._readings:
            if fits := [fit for layout in layouts if (fit := fitted(reading, layout, self._claim))]:
                return [_Option(reading, fit) for fit in (fits[:1] if fits[0].shape else fits)]
        return []

    def _best_other_option(self, usual: list[_Option], usual_truths: Array | None) -> _Option | None:
        # A later reading takes entries off as labels, and must not win by hiding a wrong one.
        readings = self._readings[: self._readings.index(usual[0].reading) + 1] if usual else self._readings
        options = list(self._options(readings))
        if not usual:
            first = min((readings.index(option.reading) for option in options), default=0)
            options = [option for option in options if option.reading is readings[first]]
        best, least = None, None if usual_truths is None else self._guess(usual[0]).misfit(usual_truths)
        for option in options:
            with suppress(ExactStiffError), np.errstate(all="ignore"):
                truths = self._truths(option)
                misfit = self._guess(option).misfit(truths)
                if (least is None or misfit < least) and self._shows_form(option, truths, usual_truths):
                    best, least = option, misfit
            if least == Misfit(0, 0):
                break
        return best

    def _shows_form(self, option: _Option, truths: Array, usual: Array | None) -> bool:
        """A wrong matrix can come nearer to a form by chance, but not in most of the entries that set it apart."""
        if usual is None or truths.shape != usual.shape:
            return True
        telling = ~np.isclose(truths, usual, rtol=1e-9, atol=0)
        return bool(2 * self._guess(option).is_wrong(truths)[telling].sum() < telling.sum())

    def _options(self, readings: list[Reading]) -> Iterator[_Option]:
        claim = self._claim
        evidence = Evidence(
            lambda layout: self._values_on(layout, readings),
            claim.factor.value if claim.factor else S.One,
            is_one_entry=bool(claim.entry) or all(len(it.grid) * len(it.grid[0]) == 1 for it in readings),
            fewest_unassembled=claim.fewest_unassembled,
            members=claim.members,
        )
        forms = self._solver.catalogue.forms(claim.of, claim.over, evidence)
        usual = self._solver.catalogue.layouts(claim.of, claim.over)
        for layout in islice(forms, len(usual), None):
            # `entry` counts in the plain form's rows, and `members` says which form is meant.
            is_other_entry = claim.entry and layout.shape != usual[0].shape
            if is_other_entry or (claim.members and "partly assembled" not in layout.form):
                continue
            if option := self._placed_on(layout, readings):
                yield option

    def _placed_on(self, layout: Layout, readings: list[Reading]) -> _Option | None:
        try:
            layout = picked(layout, self._claim)
        except InputError:
            return None
        return next((_Option(it, fit) for it in readings if (fit := fitted(it, layout, self._claim))), None)

    def _values_on(self, layout: Layout, readings: list[Reading]) -> Values | None:
        option = self._placed_on(layout, readings)
        if option is None:
            return None
        factor = self._claim.factor.value if self._claim.factor else S.One
        entries = placed(*option)
        return {tuple(line.at for line in option.layout.lines(*at)): it.value * factor for at, it in entries}

    def _guess(self, option: _Option) -> Guess:
        if id(option.reading) not in self._guesses:
            number, factor = self._solver.floats.arithmetic.number, self._claim.factor
            entries = [printed.times(factor) if factor and factor.slacks else printed for _, printed in placed(*option)]
            scale = number(factor.value) if factor and not factor.slacks else 1.0
            values = np.array([number(printed.value) for printed in entries]) * scale
            slacks = np.array([sum(abs(number(slack)) for slack in printed.slacks) for printed in entries]) * abs(scale)
            signed = np.abs(values) if self._claim.magnitude else values
            self._guesses[id(option.reading)] = Guess(signed, slacks, self._tolerance)
        return self._guesses[id(option.reading)]

    def _truths(self, option: _Option) -> Array:
        layout, floats = option.layout, self._solver.floats
        values = [value_of(floats, layout.cell_at(*position)) for position, _ in placed(*option)]
        return self._signed(np.array(values, dtype=float), layout)

    def _signed(self, values: Array, layout: Layout) -> Array:
        """Cells' values as the claim would print them."""
        signed: Array = np.abs(values) if self._claim.magnitude else values * layout.sign
        return signed

    def _shape_error(self) -> InputError:
        claim = self._claim
        layouts = picked_layouts(claim, self._solver)
        unreadable = [it for it in claim.readings if any(fitted(it, layout, claim) for layout in layouts)]
        fault = (unreadable or claim.readings)[0].fault
        shape = "" if claim.readings[0].fault else wrong_shape(claim, layouts)
        return InputError(". Read another way, ".join(filter(None, (fault, shape))))

    def _binding(self, option: _Option) -> Binding:
        claim, layout = self._claim, option.layout
        bound = BoundClaim(claim, self._number, self._solver, layout, form=layout.form, route=layout.route)
        scale = scale_of(claim.factor, bound)
        bound = replace(bound, factor=scale.value, notes=self._notes(layout))
        figures = []
        for position, printed in placed(*option):
            index = layout.index_at(*position)
            name = claim.of.text + (f"({','.join(map(str, index))})" if index else "")
            row, col = (*(k + 1 for k in position), 1, 1)[:2]
            target = Target(name, layout.cell_at(*position), layout.dimension_at(*position), row, col)
            figures.append(laid(bound, target, printed, scale if layout.sign > 0 else scale.times(-1)))
            require_dimension(figures[-1], claim.factor, is_entry=bool(layout.shape))
        unit = claim.factor.dimension if claim.factor and claim.factor.value == 1 else None
        if unit is not None and figures and all(figure.dimension != unit for figure in figures):
            raise InputError(f"{claim.of.text} is given as {unit}, but no entry of it is that")
        return Binding(bound, tuple(with_exact_pattern(figures, claim.factor, scale)))

    def _notes(self, layout: Layout) -> tuple[str, ...]:
        """How far a value from shape functions is from the true one."""
        if layout.form != shape_functions.FORM:
            return ()
        solver, reason = self._solver, "Shape functions leave out what the load in the span adds"
        true = solver.value(picked_layouts(self._claim, solver)[0].cell_at())
        if self._claim.of.position in (None, solver.model.position) or not true.at_sample:
            return (f"{reason}: the true value is {true}.",)
        share = abs(solver.value(layout.cell_at()).at_sample / true.at_sample - 1)
        unit = solver.model.units.text(layout.dimension_at())
        shown = str(true) if solver.model.symbols else f"{true.at_sample:.4g} {unit}".strip()
        return (f"{reason}: the true value is {shown}, and this one is {100 * share:.2g} % from it.",)

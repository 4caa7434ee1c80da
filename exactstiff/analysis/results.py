"""Immutable results: one value, and a named quantity made of them."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np
import sympy
from sympy import Expr

from exactstiff.algebra import expressions, printing, tidy
from exactstiff.algebra.arithmetic import ExactArithmetic
from exactstiff.algebra.values import ONE, Certified, Number, is_rational

DOUBLE_DIGITS = 16
# Of the deflection under a trapezoidal load.
_HIGHEST_POWER = 5


@dataclass(frozen=True, eq=False)
class Value:
    """One exact number, beside the floating-point path's result for it."""

    arithmetic: ExactArithmetic = field(repr=False)
    # None where the structure leaves the value undefined.
    number: Number | None
    # Works out the floating-point path's result, which many callers never ask for.
    _floating: Callable[[], float] = field(default=lambda: math.nan, repr=False)

    @cached_property
    def floating(self) -> float:
        """With any symbols at their sample values."""
        with np.errstate(all="ignore"):
            return float(self._floating())

    @property
    def is_defined(self) -> bool:
        return self.number is not None

    @property
    def is_certified(self) -> bool:
        return isinstance(self.number, Certified)

    @cached_property
    def exact(self) -> Expr | None:
        return None if self.number is None else self.arithmetic.expression(self.number)

    @cached_property
    def scaled(self) -> tuple[Number, Number] | None:
        """A constant and the product of symbols that it multiplies, where the value has that form."""
        if self.number is None:
            return None
        if is_rational(self.number):
            return self.number, ONE
        exact_field = self.arithmetic.field
        number = (
            self.number if exact_field.powers(self.number) is not None else tidy.smallest_form(exact_field, self.number)
        )
        powers = () if exact_field.is_zero(number) else exact_field.powers(number)
        if powers is None:
            return None
        scale = exact_field.monomial(powers)
        return number / scale, scale

    @cached_property
    def at_sample(self) -> float:
        return math.nan if self.number is None else self.arithmetic.to_float(self.number)

    @property
    def value(self) -> float | None:
        """The nearest float to the exact value; None while symbols remain."""
        return self.at_sample if self.scaled and self.scaled[1] == 1 else None

    @property
    def digits(self) -> int | None:
        """How many significant digits the floating-point path got right. None for its noise about an exact zero."""
        error = abs(self.floating - self.at_sample)
        if error == 0:
            return DOUBLE_DIGITS
        if not self.at_sample or not math.isfinite(error):
            return None
        return min(DOUBLE_DIGITS, max(0, math.floor(-math.log10(error / abs(self.at_sample)))))

    def decimal(self, digits: int = 6) -> str | None:
        """Such as 0.695754 or 329.804/E; None where symbols do more than scale the value."""
        if self.scaled is None:
            return None
        constant, scale = self.scaled
        nearest = self.arithmetic.to_float(constant)
        if digits < DOUBLE_DIGITS - 2 and math.isfinite(nearest) and (nearest or self.arithmetic.is_zero(constant)):
            text = printing.decimal(nearest, digits)
        else:
            text = tidy.decimal_digits(self.arithmetic.field, constant, digits)
        return printing.scaled(text, self.arithmetic.expression(scale))

    def brief(self, digits: int = 5) -> str:
        """For a sentence."""
        if self.number is None:
            return "undefined"
        return self.decimal(digits) or (printing.readable(self.exact) if self.exact is not None else "a long formula")

    def over(self, factor: Number) -> "Value":
        """As it stands in a matrix that has this factor in front."""
        if factor == 1 or self.number is None:
            return self
        if factor not in self._over:
            self._over[factor] = Value(self.arithmetic, self.number / factor, partial(self._floating_over, factor))
        return self._over[factor]

    def _floating_over(self, factor: Number) -> float:
        return float(np.divide(self.floating, self.arithmetic.to_float(factor)))

    @cached_property
    def _over(self) -> "dict[Number, Value]":
        return {}


class Displayed:
    """Something that a notebook shows typeset."""

    # Typesetting belongs to a higher layer, so the public interface sets this.
    to_html: ClassVar[Callable[["Displayed"], str]]

    def _repr_html_(self) -> str:
        return Displayed.to_html(self)


@dataclass(frozen=True)
class Quantity(Displayed):
    """A scalar, vector or matrix.

    `exact` is a SymPy expression or immutable matrix, with `nan` for an undefined entry, or None where only certified
    digits were found. `value` is the same in floats, or None while symbols remain. `floating` is the result of the
    floating-point path, with any symbols at their sample values. `rows` and `cols` are the labels, or for local axes
    the names, of the rows and columns.
    """

    name: str
    shape: tuple[int, ...]
    rows: tuple[int | str, ...] | None
    cols: tuple[int | str, ...] | None
    _values: tuple[Value, ...] = field(repr=False)
    _units: tuple[str, ...] = field(repr=False)

    @cached_property
    def exact(self) -> Any:
        if any(value.is_certified for value in self._values):
            return None
        if self.shape and self._values and all(is_rational(value.number) for value in self._values):
            return expressions.rational_matrix([value.number for value in self._values], self.shape[0])
        entries = [value.exact if value.is_defined else sympy.nan for value in self._values]
        return sympy.ImmutableMatrix(*(*self.shape, 1)[:2], entries) if self.shape else entries[0]

    @property
    def value(self) -> Any:
        if any(value.is_defined and value.value is None for value in self._values):
            return None
        return self._floats([value.at_sample for value in self._values])

    @property
    def floating(self) -> Any:
        return self._floats([value.floating if value.is_defined else math.nan for value in self._values])

    def _floats(self, numbers: list[float]) -> Any:
        return np.array(numbers).reshape(self.shape) if self.shape else numbers[0]


def values_of(quantity: Quantity) -> Iterator[tuple[Value, str]]:
    """Each entry with its unit, row by row. For the reports; no part of the public interface."""
    return zip(quantity._values, quantity._units, strict=True)


@dataclass(frozen=True)
class Piece:
    """One formula of a piecewise function, and the distances between which it holds."""

    start: Value
    end: Value
    formula: Value
    # The variable, where the formula is a polynomial in it with plain numbers for coefficients.
    unknown: sympy.Symbol | None = None
    degree: int = _HIGHEST_POWER

    @cached_property
    def coefficients(self) -> list[Value] | None:
        """From the constant term up, as certified digits."""
        if self.unknown is None or self.formula.number is None:
            return None
        exact = self.formula.arithmetic
        return [Value(exact, it) for it in exact.coefficients(self.formula.number, self.unknown, self.degree)]


@dataclass(frozen=True)
class Function(Displayed):
    """A function of `variable`, the distance from a member's `from` end. `exact` is a SymPy expression, piecewise if
    need be, or None where only certified digits were found."""

    name: str
    variable: sympy.Symbol
    _pieces: tuple[Piece, ...] = field(repr=False)
    _unit: str = field(repr=False)

    @cached_property
    def exact(self) -> Expr | None:
        if any(piece.formula.is_certified for piece in self._pieces):
            return None
        formulas = [piece.formula.exact if piece.formula.is_defined else sympy.nan for piece in self._pieces]
        conditions = [sympy.StrictLessThan(self.variable, piece.end.exact) for piece in self._pieces[:-1]]
        return sympy.Piecewise(*zip(formulas, [*conditions, True], strict=True))


def pieces_of(function: Function) -> tuple[tuple[Piece, ...], str]:
    """The pieces and their unit. For the reports; no part of the public interface."""
    return function._pieces, function._unit

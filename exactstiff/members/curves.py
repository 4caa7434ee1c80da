"""Functions along a member as sums of Macaulay terms c·<x - a>^n, which need no ordering of the positions a."""

from collections.abc import Callable
from math import comb
from typing import NamedTuple

from sympy import Expr, S

from exactstiff.algebra.values import Number


class Term(NamedTuple):
    coefficient: Number
    power: int = 0
    start: Number = 0
    # The start as the model gives it, so that every arithmetic agrees on which side of it a point lies.
    position: Expr = S.Zero


Curve = tuple[Term, ...]
Reached = Callable[[Expr], bool]


def scaled(curve: Curve, factor: Number) -> Curve:
    return tuple(term._replace(coefficient=term.coefficient * factor) for term in curve)


def integral(curve: Curve) -> Curve:
    return tuple(term._replace(coefficient=term.coefficient / (term.power + 1), power=term.power + 1) for term in curve)


def value_at(curve: Curve, x: Number, reached: Reached | None = None) -> Number:
    """The sum of the terms whose start has been `reached`: by default all of them, as at the member's far end."""
    terms = (term for term in curve if reached is None or reached(term.position))
    return sum((term.coefficient * (x - term.start) ** term.power for term in terms), 0 * x)


def coefficients(curve: Curve, reached: Reached, zero: Number) -> list[Number]:
    """One piece of the curve as a polynomial in x, from its constant term up."""
    terms = [term for term in curve if reached(term.position)]
    polynomial = [zero] * (1 + max((term.power for term in terms), default=0))
    for term in terms:
        for power in range(term.power + 1):
            polynomial[power] += term.coefficient * comb(term.power, power) * (-term.start) ** (term.power - power)
    return polynomial

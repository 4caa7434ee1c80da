"""Functions along a member as sums of Macaulay terms c·<x - a>^n, which need no ordering of the positions a."""

from collections.abc import Callable
from math import comb
from typing import NamedTuple

from sympy import Expr, S

from exactstiff.algebra.values import Number


class Weight(NamedTuple):
    """Makes a term the first or second integral of itself times a function that is no polynomial."""

    # Takes a power n, an origin a and an upper limit, and integrates (x - a)^n times the function up to there.
    integrate: Callable[[int, Number, Number], Number]
    # Where the function stops, as a number and as the model gives it; None at the member's far end.
    stop: tuple[Number, Expr] | None
    times: int = 0


class Term(NamedTuple):
    coefficient: Number
    power: int = 0
    start: Number = 0
    # Where the term begins, as the model gives it, so that every arithmetic agrees on which side of it a point lies.
    position: Expr = S.Zero
    weight: Weight | None = None


Curve = tuple[Term, ...]
Reached = Callable[[Expr], bool]


def scaled(curve: Curve, factor: Number) -> Curve:
    return tuple(Term(term.coefficient * factor, *term[1:]) for term in curve)


def integral(curve: Curve) -> Curve:
    return tuple(
        term._replace(weight=term.weight._replace(times=term.weight.times + 1))
        if term.weight
        else Term(term.coefficient / (term.power + 1), term.power + 1, term.start, term.position)
        for term in curve
    )


def restarted(term: Term, start: Number, position: Expr) -> Curve:
    """The same polynomial, beginning only at a later point."""
    return tuple(
        Term(
            term.coefficient * comb(term.power, power) * (start - term.start) ** (term.power - power),
            power,
            start,
            position,
        )
        for power in range(term.power + 1)
    )


def value_at(curve: Curve, x: Number, reached: Reached | None = None) -> Number:
    """The sum of the terms whose start has been `reached`: by default all of them, as at the member's far end."""
    terms = (term for term in curve if term.coefficient and (reached is None or reached(term.position)))
    return sum((term.coefficient * _unit_value(term, x, reached) for term in terms), 0 * x)


def _unit_value(term: Term, x: Number, reached: Reached | None) -> Number:
    if term.weight is None:
        return (x - term.start) ** term.power
    integrate, stop, times = term.weight
    upper = stop[0] if stop and (reached is None or reached(stop[1])) else x
    once = integrate(term.power, term.start, upper)
    return once if times == 1 else (x - term.start) * once - integrate(term.power + 1, term.start, upper)


def coefficients(curve: Curve, reached: Reached, zero: Number) -> list[Number]:
    """One piece of the curve as a polynomial in x, from its constant term up."""
    terms = [term for term in curve if reached(term.position)]
    polynomial = [zero] * (1 + max((term.power for term in terms), default=0))
    for term in terms:
        for power in range(term.power + 1):
            polynomial[power] += term.coefficient * comb(term.power, power) * (-term.start) ** (term.power - power)
    return polynomial

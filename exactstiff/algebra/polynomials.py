"""Polynomials in one unknown, as lists of numbers from the constant term up."""

from collections.abc import Sequence
from itertools import zip_longest

from exactstiff.algebra.field import Field
from exactstiff.algebra.values import ZERO, Number, Polynomial

Coefficients = list[Number]


def coefficients_in(field: Field, polynomial: Polynomial, slot: int) -> Coefficients:
    """A polynomial of the field's ring, by powers of one generator."""
    found = []
    for power in range(1, int(polynomial.degrees()[slot]) + 2):
        found.append(field.quotient(polynomial.subs({slot: ZERO})))
        polynomial = polynomial.derivative(slot) / power
    return found


def evaluate(coefficients: Sequence[Number], at: Number) -> Number:
    total = coefficients[-1]
    for coefficient in reversed(coefficients[:-1]):
        total = total * at + coefficient
    return total


def derivative(coefficients: Sequence[Number]) -> Coefficients:
    return [coefficient * power for power, coefficient in enumerate(coefficients)][1:]


def area(coefficients: Sequence[Number], low: Number, high: Number) -> Number:
    antiderivative = [ZERO, *(coefficient / (power + 1) for power, coefficient in enumerate(coefficients))]
    return evaluate(antiderivative, high) - evaluate(antiderivative, low)


def difference(left: Sequence[Number], right: Sequence[Number]) -> Coefficients:
    return [a - b for a, b in zip_longest(left, right, fillvalue=ZERO)]


def product(*factors: Sequence[Number]) -> Coefficients:
    total = [ZERO + 1]
    for factor in factors:
        terms = [ZERO] * (len(total) + len(factor) - 1)
        for i, a in enumerate(total):
            for j, b in enumerate(factor):
                terms[i + j] += a * b
        total = terms
    return total


def divide(dividend: Sequence[Number], monic: Sequence[Number]) -> tuple[Coefficients, Coefficients]:
    """The quotient and the remainder."""
    degree = len(monic) - 1
    terms = [*dividend, *[ZERO] * (degree - len(dividend))]
    for top in reversed(range(degree, len(terms))):
        for power in range(degree):
            terms[top - degree + power] -= terms[top] * monic[power]
    return terms[degree:], terms[:degree]

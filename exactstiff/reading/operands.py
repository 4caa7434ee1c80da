"""Arithmetic on typed values that keeps track of their printed precision, their dimension and their size."""

from math import comb
from typing import NamedTuple

import sympy
from sympy import Expr

from exactstiff import limits
from exactstiff.errors import InputError
from exactstiff.model.units import PURE, Dimension

# Just over a full turn: nobody means a larger number in radians.
LARGEST_RADIANS = 7
_NOT_REAL = (sympy.zoo, sympy.nan, sympy.oo, -sympy.oo, sympy.I)


class Slack(NamedTuple):
    """How much the value changes when the last digit of one number in it grows by one."""

    amount: Expr
    digits: str
    is_integer: bool


class Size(NamedTuple):
    """Upper bounds on a value once it is multiplied out over one denominator, known before that is attempted."""

    bits: int = 1
    degree: int = 0
    terms: int = 1
    terms_below: int = 1
    atoms: frozenset[Expr] = frozenset()
    depth: int = 0

    def checked(self) -> "Size":
        possible = comb(min(self.degree, limits.DEGREE + 1) + len(self.atoms), len(self.atoms))
        size = self._replace(terms=min(self.terms, possible), terms_below=min(self.terms_below, possible))
        for amount, limit, what in (
            (size.bits * 3 // 10, limits.RESULT_DIGITS, "digits"),
            (size.degree, limits.DEGREE, "factors in one term"),
            (max(size.terms, size.terms_below), limits.TERMS, "terms"),
            (sum(not atom.is_Symbol for atom in size.atoms), limits.ROOTS_AND_FUNCTIONS, "roots and functions"),
            (size.depth, limits.NESTING // 4, "roots and functions inside one another"),
        ):
            if amount > limit:
                raise InputError(f"this value is too large: it would have more than {limit} {what}")
        return size


class Operand(NamedTuple):
    value: Expr
    size: Size
    slacks: tuple[Slack, ...] = ()
    has_decimals: bool = False
    # Known only where the text gives units for everything in it that could have any.
    dimension: Dimension | None = None
    is_angle: bool = False
    # A power of ten or a unit, which moves a number's last digit without making it a calculation.
    is_scale: bool = False
    is_literal: bool = False
    # Made from a parameter that is a bare number, and that an `angle` takes in degrees.
    in_degrees: bool = False


def exact(value: Expr, depth: int = 0) -> Operand:
    if value.is_Rational:
        return Operand(value, Size(max(value.p.bit_length(), value.q.bit_length())))
    return Operand(value, Size(degree=1, atoms=frozenset({value}), depth=depth))


def _result(value: Expr, size: Size, *operands: Operand) -> Operand:
    return Operand(
        value,
        exact(value).size if value.is_Rational else size,
        has_decimals=any(operand.has_decimals for operand in operands),
        is_literal=all(operand.is_literal for operand in operands),
        in_degrees=any(operand.in_degrees for operand in operands),
    )


def _times(slacks: tuple[Slack, ...], factor: Expr) -> tuple[Slack, ...]:
    return tuple(slack._replace(amount=slack.amount * factor) for slack in slacks)


def _decimals(operand: Operand, long_integers: bool = False) -> tuple[Slack, ...]:
    """In a formula an integer is exact, unless it is long enough to be a rounded coefficient, as in 330/E."""
    return tuple(s for s in operand.slacks if not s.is_integer or (long_integers and len(s.digits) >= 3))


def negate(operand: Operand) -> Operand:
    return operand._replace(value=-operand.value, slacks=_times(operand.slacks, sympy.S.NegativeOne))


def add(operands: list[Operand]) -> Operand:
    dimensions = {operand.dimension for operand in operands if operand.dimension is not None}
    if len(dimensions) > 1:
        raise InputError("this value adds " + " to ".join(sorted(map(str, dimensions))))
    is_angle = any(operand.is_angle for operand in operands)
    if is_angle:
        # In 180 - atan(2), nobody means 180 radians.
        degree = exact(sympy.pi / 180)._replace(is_scale=True)
        operands = [
            multiply(it, degree) if it.value.is_Rational and not it.is_angle and abs(it.value) > LARGEST_RADIANS else it
            for it in operands
        ]
    size = operands[0].size
    for b in (operand.size for operand in operands[1:]):
        a, has_fractions = size, size.terms_below * b.terms_below > 1
        size = Size(
            a.bits + b.bits if has_fractions else max(a.bits, b.bits) + 1,
            a.degree + b.degree if has_fractions else max(a.degree, b.degree),
            a.terms * b.terms_below + b.terms * a.terms_below,
            a.terms_below * b.terms_below,
            a.atoms | b.atoms,
            max(a.depth, b.depth),
        ).checked()
    values = [operand.value for operand in operands]
    plain = all(value.is_Rational for value in values)
    # The first use of Add imports SymPy's tensors, which takes as long as a short check.
    total = _result(sum(values) if plain else sympy.Add(*values), size, *operands)
    slacks = tuple(s for it in operands for s in (it.slacks if plain else _decimals(it, long_integers=True)))
    return total._replace(
        size=total.size.checked(), slacks=slacks, dimension=min(dimensions, default=None), is_angle=is_angle
    )


def multiply(left: Operand, right: Operand) -> Operand:
    a, b = left.size, right.size
    size = Size(
        a.bits + b.bits,
        a.degree + b.degree,
        a.terms * b.terms,
        a.terms_below * b.terms_below,
        a.atoms | b.atoms,
        max(a.depth, b.depth),
    ).checked()
    dimension = None
    if any(it.dimension is not None for it in (left, right)) and all(
        it.dimension is not None or it.is_literal for it in (left, right)
    ):
        dimension = (left.dimension or PURE).times(right.dimension or PURE)
    in_degrees = any(it.value.has(1 / sympy.pi) for it in (left, right)) if left.is_angle or right.is_angle else False
    return _result(left.value * right.value, size, left, right)._replace(
        slacks=_times(_kept(left, right), right.value) + _times(_kept(right, left), left.value),
        dimension=dimension,
        is_angle=left.is_angle != right.is_angle and not in_degrees,
        is_scale=left.is_scale and right.is_scale,
    )


def _kept(operand: Operand, other: Operand) -> tuple[Slack, ...]:
    if not operand.slacks or other.is_scale:
        return operand.slacks
    if operand.value.is_Rational and other.value.is_Rational:
        # 2.5*29000/240 is a calculation, not a rounded figure: only the tolerance applies to it.
        return ()
    return _decimals(operand, long_integers=bool(other.value.free_symbols) and abs(other.value.as_coeff_Mul()[0]) == 1)


def power(base: Operand, exponent: Operand) -> Operand:
    n = exponent.value
    if not n.is_Rational:
        raise InputError(f"an exponent must be a plain number or fraction, not {n}")
    if max(abs(n.p), n.q) > limits.EXPONENT:
        raise InputError(f"an exponent is past the limit of {limits.EXPONENT}")
    if n < 0 and base.value is sympy.S.Zero:
        raise InputError("this value divides by zero")
    a, times = base.size, -(-abs(n.p) // n.q)
    above, below = (comb(times + min(terms, limits.TERMS) - 1, times) for terms in (a.terms, a.terms_below))
    if n < 0:
        above, below = below, above
    size = Size(a.bits * times, a.degree * times, above, below, a.atoms, a.depth).checked()
    value = base.value**n
    if n.q > 1:
        if value.has(*_NOT_REAL) or base.value.is_negative:
            raise InputError("this value takes the root of a negative number")
        size = size._replace(degree=size.degree + 1, atoms=size.atoms | {value}, depth=size.depth + 1).checked()
    decimals = () if base.value.is_number else _decimals(base)
    return _result(value, size, base, exponent)._replace(
        slacks=_times(decimals, n * base.value ** (n - 1)) if decimals else (),
        dimension=PURE.times(base.dimension, int(n)) if base.dimension is not None and n.q == 1 else None,
        is_scale=base.is_scale and n.q == 1,
    )


def in_plain_degrees(operand: Operand, wanted: Dimension) -> Operand:
    """Where a temperature is wanted, 30° is 30 of the case's degrees, and the degree may be left out of a unit."""
    if operand.is_angle or operand.dimension == wanted._replace(temperature=0):
        in_degrees = operand.value * (180 / sympy.pi) ** wanted.temperature
        if operand.value.has(sympy.pi) and not (in_degrees := sympy.expand_mul(in_degrees)).has(sympy.pi):
            return operand._replace(value=in_degrees, dimension=wanted, is_angle=False)
        return operand._replace(dimension=PURE if operand.is_angle else wanted)
    return operand


def inverse(operand: Operand) -> Operand:
    return power(operand, exact(sympy.S.NegativeOne)._replace(is_literal=True))


def apply(function: type, argument: Operand, gives_angle: bool) -> Operand:
    if function is sympy.exp and argument.value.is_number and not abs(argument.value.evalf(3)) <= limits.EXPONENT:
        raise InputError(f"an exponent is past the limit of {limits.EXPONENT}")
    # SymPy would first build its table of special angles, none of which has such a tangent.
    is_plain = function is sympy.atan and argument.value.is_Rational and abs(argument.value) not in (0, 1)
    value = (
        sympy.sign(argument.value) * function(abs(argument.value), evaluate=False)
        if is_plain
        else function(argument.value)
    )
    outside = function in (sympy.asin, sympy.acos) and argument.value.is_Rational and abs(argument.value) > 1
    if outside or value.has(*_NOT_REAL):
        raise InputError(f"{function.__name__}({argument.value}) is not a real number")
    # The sine of a sum of n angles multiplies out to 2^n terms, and a logarithm to one for each factor.
    spread = min(argument.size.terms, 30)
    size = exact(value, argument.size.depth + 1).size._replace(terms=2 ** (spread - 1), degree=spread)
    size = size._replace(atoms=size.atoms | argument.size.atoms).checked()
    return _result(value, size, argument)._replace(is_angle=gives_angle, in_degrees=False)

"""Exact numbers as SymPy expressions in the form a book would print. Nothing here calls `simplify`."""

from collections.abc import Iterable, Sequence
from functools import cmp_to_key, lru_cache, reduce
from typing import Any

import mpmath
import sympy
from flint import fmpq
from sympy import Expr
from sympy.polys.matrices import DomainMatrix

from exactstiff.algebra.field import Field, Generator
from exactstiff.algebra.values import ONE, Certified, Element, Number, Polynomial

_FACTORED_TERMS = 2000
_RATIONALISED_TERMS = 60


def to_sympy(field: Field, number: Number) -> Expr | None:
    """The closed form, factored; None for a number known only by its digits."""
    if not isinstance(number, Element | Certified):
        return _rational(fmpq(number))
    if isinstance(number, Certified):
        return None
    if field.is_zero(number):
        return sympy.S.Zero
    numerator, denominator = field.parts(smallest_form(field, number))
    if denominator.is_one() and field.is_constant(number):
        return polynomial_to_sympy(field, numerator)
    below, denominator_factors = _factors(field, denominator)
    above, numerator_factors = _factors(field, numerator, below)
    factors = numerator_factors + [factor**-1 for factor in denominator_factors]
    return _rational(above / below) * sympy.Mul(*factors)


def polynomial_to_sympy(field: Field, polynomial: Polynomial) -> Expr:
    used = [(field.slot(index), field.generators[index]) for index in field.used(polynomial)]
    terms = [(_rational(coefficient), exponents) for exponents, coefficient in polynomial.terms()]

    def factors(exponents: Sequence[int], among: Iterable[tuple[int, Generator]]) -> list[Expr]:
        return [_power(it.expression, int(exponents[slot])) for slot, it in among if exponents[slot]]

    if not all(it.is_symbol or it.is_integer_root for _, it in used):
        return sympy.Add(*(sympy.Mul(coefficient, *factors(exponents, used)) for coefficient, exponents in terms))
    symbols, roots = ([pair for pair in used if pair[1].is_symbol == wanted] for wanted in (True, False))
    rows = [
        (number, factors(exponents, symbols) + _one_root(*factors(exponents, roots))) for number, exponents in terms
    ]
    return _sum_of_unlike_terms(rows)


@lru_cache(maxsize=1 << 12)
def _power(base: Expr, exponent: int) -> Expr:
    return base**exponent


def _one_root(*roots: Expr) -> list[Expr]:
    return [sympy.Mul(*roots)] if roots else []


def _sum_of_unlike_terms(terms: list[tuple[Expr, list[Expr]]]) -> Expr:
    """What Add and Mul would give, put straight into their order: they search every term for something to combine."""
    in_order = cmp_to_key(sympy.Basic.compare)
    rank = {factor: k for k, factor in enumerate(sorted({it for _, factors in terms for it in factors}, key=in_order))}
    constants: list[Expr] = []
    products: list[Expr] = []
    for number, factors in terms:
        parts = [number] * (number != 1) + sorted(factors, key=rank.__getitem__)
        (products if factors else constants).append(sympy.Mul(*parts, evaluate=False))
    return sympy.Add(*constants, *sorted(products, key=in_order), evaluate=False)


def rational_matrix(numbers: Sequence[Number], height: int) -> Any:
    """SymPy keeps such a matrix in flint's rationals itself; by way of its own, each long entry would cost a gcd."""
    width = len(numbers) // height
    entries = [it if isinstance(it, sympy.QQ.dtype) else sympy.QQ(int(fmpq(it).p), int(fmpq(it).q)) for it in numbers]
    rows = [entries[i * width : (i + 1) * width] for i in range(height)]
    return DomainMatrix(rows, (height, width), sympy.QQ).to_Matrix().as_immutable()


def smallest_form(field: Field, number: Number) -> Number:
    """The number with a small denominator rationalised, unless that makes it longer.

    This also finds the cancellations that only hold once r² = n is used.
    """
    if not isinstance(number, Element) or size(number) > 20 * _RATIONALISED_TERMS:
        return number
    numerator, denominator = number.parts
    for index in reversed(range(len(field.generators))):
        generator = field.generators[index]
        if generator.square is None or not denominator.degrees()[field.slot(index)]:
            continue
        if len(denominator) > _RATIONALISED_TERMS:
            return number
        numerator, denominator = field.conjugate_away(numerator, denominator, index)
        if field.is_zero(field.quotient(denominator)):
            return number
    cleared = field.quotient(numerator, denominator)
    return cleared if size(cleared) <= size(number) else number


def sign_deciding_part(expression: Expr) -> Expr:
    """Of a factored expression: squares and positive factors are left out, and a divisor becomes a factor."""
    powers = (factor.as_base_exp() for factor in sympy.Mul.make_args(expression))
    odd = (base for base, exponent in powers if exponent.is_odd and not _is_plainly_positive(base))
    return sympy.Mul(*(base if not base.is_number else -1 for base in odd)).as_content_primitive()[1]


def _is_plainly_positive(expression: Expr) -> bool:
    # By its form alone: asked about a sum with symbols, SymPy may set about factoring its derivative.
    if expression.is_number or expression.is_Symbol:
        return bool(expression.is_positive)
    if expression.is_Pow:
        return not expression.exp.is_odd or _is_plainly_positive(expression.base)
    return (expression.is_Add or expression.is_Mul) and all(map(_is_plainly_positive, expression.args))


def size(number: Number) -> int:
    """How many terms a number's closed form has."""
    return sum(map(len, number.parts)) if isinstance(number, Element) else 1


def common_factor(field: Field, numbers: Iterable[Number]) -> Number:
    """What a book would print in front of a matrix: the symbols its entries share, over their common denominator."""
    present = [number for number in numbers if not field.is_zero(number)]
    if any(isinstance(number, Certified) for number in present):
        sorts = [dict(field.powers(number) or ()) for number in present]
        return field.monomial(tuple((index, min(it.get(index, 0) for it in sorts)) for index in sorts[0]))
    if not present or all(field.is_constant(number) for number in present):
        return ONE
    parts = [field.parts(smallest_form(field, number)) for number in present]
    above = _symbol_part(field, reduce(lambda a, b: a.gcd(b), (numerator for numerator, _ in parts)))
    below = reduce(lambda a, b: a * (b / a.gcd(b)), (denominator for _, denominator in parts))
    if len(below) > 1 and any(len(denominator) < len(below) for _, denominator in parts):
        below = below.term_content()
    factor = field.quotient(above, below / below.leading_coefficient() * _integer_scale(below))
    return -factor if field.signs.sample.sign(factor) == -1 else factor


def whole_denominator(field: Field, numbers: Iterable[Number]) -> Number:
    """The least whole number that clears the fractions from these polynomials, such as the 420 of a mass matrix."""
    parts = [field.parts(number) for number in numbers if not isinstance(number, Certified)]
    coefficients = (it for above, below in parts if below.is_one() for it in above.coeffs())
    return reduce(lambda scale, coefficient: scale * (coefficient * scale).q, coefficients, ONE)


def decimal_digits(field: Field, number: Number, digits: int) -> str:
    """A constant, correct to this many significant digits."""
    close = field.signs.sample.approximate(number, bits=int(digits * 3.33) + 64)
    if close is None:
        return "undefined"
    with mpmath.workdps(digits + 20):
        return str(mpmath.nstr(mpmath.mpf(int(close.p)) / int(close.q), digits, min_fixed=-5, max_fixed=max(digits, 9)))


def _symbol_part(field: Field, polynomial: Polynomial) -> Polynomial:
    monomial = polynomial.term_content()
    constants = {field.slot(index): ONE for index in field.used(monomial) if field.generators[index].is_constant}
    return monomial.subs(constants) if constants else monomial


def _integer_scale(polynomial: Polynomial) -> Number:
    leading = polynomial.leading_coefficient()
    return reduce(lambda scale, coefficient: scale * (coefficient * scale / leading).q, polynomial.coeffs(), ONE)


def _rational(number: Number) -> Expr:
    return (
        sympy.Integer(int(number.p))
        if number.q == 1
        else sympy.Rational.from_coprime_ints(int(number.p), int(number.q))
    )


def _factors(field: Field, polynomial: Polynomial, divisor: Number = None) -> tuple[Number, list[Expr]]:
    """For a numerator, `divisor` is the number that its content will be divided by."""
    factors = []
    for generator in field.generators:
        # Put sin²θ back where the ring holds 1 - cos²θ.
        if generator.square is not None and isinstance(generator.expression, sympy.sin):
            square = field.lift(generator.square)
            while (polynomial % square).is_zero():
                polynomial /= square
                factors.append(generator.expression**2)
    if len(polynomial) == 1 or len(polynomial) > _FACTORED_TERMS:
        content = polynomial.leading_coefficient() / _integer_scale(polynomial)
        monomial = polynomial.term_content()
        found = [(monomial, 1), (polynomial / monomial / content, 1)]
    else:
        content, found = polynomial.factor()
    signed = []
    for factor, exponent in found:
        if len(factor) > 1 and field.signs.sample.sign(field.quotient(factor)) == -1:
            factor, content = -factor, content * (-1) ** int(exponent)
        signed.append((factor, int(exponent)))
    for factor, exponent in signed:
        # L²(2 - φ) reads better than -L²(φ - 2), but L - a stays as it is where a lies within L.
        if (
            divisor is not None
            and content / divisor < 0
            and exponent % 2
            and field.signs.is_open(field.quotient(factor))
        ):
            factor, content = -factor, -content
        factors.append(_sum_to_sympy(field, factor) ** exponent)
    return content, factors


def _sum_to_sympy(field: Field, polynomial: Polynomial) -> Expr:
    """A sum, with sin²θ for 1 - cos²θ where that is shorter."""
    for generator in field.generators:
        if generator.square is None or not isinstance(generator.expression, sympy.sin) or len(polynomial) < 3:
            continue
        cosine = field.slot(field.index(sympy.cos(generator.expression.args[0])))
        if polynomial.degrees()[cosine] != 2:
            continue
        constant = polynomial.subs({cosine: fmpq(0)})
        sine = field.variable(field.index(generator.expression))
        balanced = polynomial - constant + constant * (field.ring.gen(cosine) ** 2 + sine**2)
        if len(balanced) < len(polynomial):
            polynomial = balanced
    return polynomial_to_sympy(field, polynomial)

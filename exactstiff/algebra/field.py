"""A field of rational functions in symbols, square roots and other constants, grown as they are met."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction

from flint import arb, fmpq, fmpq_mpoly_ctx
from sympy import Expr, sqrt

from exactstiff.algebra import swelling
from exactstiff.algebra.points import Point
from exactstiff.algebra.signs import Signs
from exactstiff.algebra.values import ONE, ZERO, Ball, Certified, Element, Number, Polynomial, Powers, multiply_powers

# Below this, measuring an operation would cost more than doing it.
_FEW_PRODUCTS = 40


@dataclass(frozen=True)
class Generator:
    """One variable of the polynomial ring, and what it stands for."""

    expression: Expr
    evaluate: Callable[[Point], Ball]
    is_symbol: bool = False
    is_constant: bool = False
    # The generator's square, as a polynomial in earlier generators, if it is a root.
    square: Polynomial | None = None
    # It may obey a relation that the ring does not know (cos 20° = cos 40° + cos 80°), so a polynomial in it can be
    # zero without being the zero polynomial.
    is_loose: bool = False

    @property
    def is_integer_root(self) -> bool:
        return self.square is not None and self.square.is_constant() and not self.is_loose


class Field:
    def __init__(self) -> None:
        self.generators: list[Generator] = []
        self.ring = fmpq_mpoly_ctx.get((), "lex")
        self.signs = Signs(self)
        self._index_of: dict[Expr, int] = {}
        self._relations: list[tuple[int, Polynomial]] = []
        self._has_loose = False
        # Where no formal proof settles it, a number is zero once it is proven smaller than 2^-zero_bits.
        self.zero_bits = 1000
        # Whether a sum or product that would be too long is left as certified digits.
        self.is_bounded = False
        self._monomials: dict[Powers, Number] = {}

    def adjoin(self, generator: Generator) -> Element:
        """The element for a generator, which is added to the ring unless it is there already."""
        if generator.expression not in self._index_of:
            self._index_of[generator.expression] = len(self.generators)
            self.generators.append(generator)
            self._has_loose |= generator.is_loose
            # Newest first in lexicographic order, so that the leading term of r² - n is always r².
            self.ring = fmpq_mpoly_ctx.get(tuple(f"g{i}" for i in reversed(range(len(self.generators)))), "lex")
            self._relations = [
                (self.slot(index), self.variable(index) ** 2 - self.lift(root.square))
                for index, root in reversed(list(enumerate(self.generators)))
                if root.square is not None
            ]
        return Element(self, self.variable(self._index_of[generator.expression]), self.ring.constant(1))

    def symbol(self, symbol: Expr) -> Element:
        index = self._index_of.get(symbol, len(self.generators))
        return self.adjoin(Generator(symbol, lambda point: arb(point.value(index)), is_symbol=True))

    def index(self, expression: Expr) -> int:
        return self._index_of[expression]

    def slot(self, index: int) -> int:
        """A generator's position in an exponent vector."""
        return len(self.generators) - 1 - index

    def variable(self, index: int) -> Polynomial:
        return self.ring.gen(self.slot(index))

    def lift(self, polynomial: Polynomial) -> Polynomial:
        if polynomial.context() is self.ring:
            return polynomial
        if polynomial.is_constant():
            return self.ring.constant(polynomial.leading_coefficient() if polynomial else 0)
        return polynomial.project_to_context(self.ring)

    def parts(self, number: Number) -> tuple[Polynomial, Polynomial]:
        return number.parts if isinstance(number, Element) else (self.ring.constant(number), self.ring.constant(1))

    def used(self, polynomial: Polynomial) -> list[int]:
        """The indices of the generators in a polynomial."""
        return [index for index, degree in enumerate(reversed(polynomial.degrees())) if degree > 0]

    def generators_in(self, number: Number) -> list[Generator]:
        if not isinstance(number, Element):
            return []
        return [self.generators[index] for index in sorted({i for part in number.parts for i in self.used(part)})]

    def reduce(self, polynomial: Polynomial) -> Polynomial:
        """Replace the square of each root by what it stands for."""
        if self._relations and polynomial.total_degree() > 1:
            degrees = polynomial.degrees()
            for slot, relation in self._relations:
                if degrees[slot] > 1:
                    polynomial %= relation
                    degrees = polynomial.degrees()
        return polynomial

    def quotient(
        self, numerator: Polynomial, denominator: Polynomial | None = None, are_coprime: bool = False
    ) -> Number:
        numerator = self.reduce(numerator)
        if numerator.is_zero():
            return ZERO
        if denominator is None:
            denominator = self.ring.constant(1)
        elif not denominator.is_one():
            denominator = self.reduce(denominator)
            if not are_coprime:
                numerator, denominator = cancelled(numerator, denominator)
            leading = denominator.leading_coefficient()
            if leading != 1:
                numerator, denominator = numerator / leading, denominator / leading
        if numerator.is_constant() and denominator.is_one():
            return numerator.leading_coefficient()
        return Element(self, numerator, denominator)

    def conjugate_away(self, numerator: Polynomial, denominator: Polynomial, index: int) -> tuple[Polynomial, ...]:
        """The same quotient with one root cleared from the denominator."""
        without = denominator.subs({self.slot(index): ZERO})
        conjugate = self.variable(index) if without.is_zero() else 2 * without - denominator
        return self.reduce(numerator * conjugate), self.reduce(denominator * conjugate)

    def rationalise_cheaply(self, numerator: Polynomial, denominator: Polynomial) -> tuple[Polynomial, Polynomial]:
        """Clear roots from a denominator where nothing swells: a root that is a factor, or a short sum of surds."""
        used = self.used(denominator)
        all_surds = len(denominator) <= 64 and all(self.generators[index].is_integer_root for index in used)
        for index in reversed(used):
            slot = self.slot(index)
            if self.generators[index].square is None or not denominator.degrees()[slot]:
                continue
            if (all_surds and len(denominator) <= 256) or denominator.subs({slot: ZERO}).is_zero():
                numerator, denominator = self.conjugate_away(numerator, denominator, index)
        return numerator, denominator

    def product(self, left: Element, right: Element) -> Number:
        (a, b), (c, d) = left.parts, right.parts
        products = len(a) * len(c) + len(b) * len(d)
        if products < _FEW_PRODUCTS:
            return self.quotient(a * c, b * d)
        # Two gcds across are far cheaper than one of the products.
        (a, d), (c, b) = cancelled(a, d), cancelled(c, b)
        is_scaling = len(a) == len(b) == 1 or len(c) == len(d) == 1
        if not is_scaling and self._is_slow(len(a) * len(c) + len(b) * len(d)):
            return self._digits_of([(left, right)])
        above, below = a * c, b * d
        numerator, denominator = self.reduce(above), self.reduce(below)
        if (not is_scaling or numerator != above) and self._is_long(numerator, denominator):
            return self._digits_of([(left, right)])
        return self.quotient(numerator, denominator, are_coprime=numerator == above and denominator == below)

    def dot(self, pairs: Iterable[tuple[Number, Number]]) -> Number:
        """A sum of products, with one cancellation at the end in place of one for each term."""
        plain: Number = ZERO
        formulas = []
        has_digits = False
        for left, right in pairs:
            if type(left) is fmpq and type(right) is fmpq:
                plain += left * right
            elif left and right:
                formulas.append((left, right))
                has_digits = has_digits or type(left) is Certified or type(right) is Certified
        if not formulas:
            return plain
        total = None if has_digits else self._multiplied_out(formulas)
        return (self._digits_of(formulas) if total is None else total) + plain

    def _multiplied_out(self, pairs: list[tuple[Number, Number]]) -> Number | None:
        """None where that would be too long."""
        by_denominator: list[list[Polynomial]] = []
        products = 0
        for left, right in pairs:
            (a, b), (c, d) = self.parts(left), self.parts(right)
            products += len(a) * len(c) + len(b) * len(d)
            if self._is_slow(products):
                return None
            below = b * d
            for group in by_denominator:
                if group[1] == below:
                    group[0] += a * c
                    break
            else:
                by_denominator.append([a * c, below])
        numerator, denominator = by_denominator[0]
        for above, below in by_denominator[1:]:
            own, lacking = cancelled(denominator, below)
            products += (len(numerator) + len(denominator)) * len(lacking) + len(above) * len(own)
            if self._is_slow(products):
                return None
            numerator = numerator * lacking + above * own
            denominator *= lacking
        numerator = self.reduce(numerator)
        if not numerator.is_zero() and self._is_long(numerator, self.reduce(denominator)):
            return None
        return self.quotient(numerator, denominator)

    def _is_slow(self, products: int) -> bool:
        return products > _FEW_PRODUCTS and self.is_bounded and swelling.is_too_slow(products)

    def _is_long(self, numerator: Polynomial, denominator: Polynomial) -> bool:
        terms = len(numerator) + len(denominator)
        return terms > _FEW_PRODUCTS and self.is_bounded and swelling.is_too_long(terms, len(self.used(numerator)))

    def _digits_of(self, pairs: list[tuple[Number, Number]]) -> Certified:
        def enclose(point: Point) -> Ball:
            total = arb(0)
            for left, right in pairs:
                total += point.ball(left) * point.ball(right)
            return total

        sorts = {multiply_powers(self.powers(left), self.powers(right)) for left, right in pairs}
        return Certified(self, enclose, sorts.pop() if len(sorts) == 1 else None)

    def is_zero(self, number: Number) -> bool:
        """Whether a number vanishes for all values of the symbols."""
        if isinstance(number, fmpq | int):
            return not number
        if isinstance(number, Element) and not (self._has_loose and self.is_loose(number)):
            return False
        if self.signs.sample.sign(number) != 0:
            return False
        return self.is_constant(number) or not any(point.sign(number) for point in self.signs.scattered[:3])

    def is_loose(self, number: Number) -> bool:
        return any(generator.is_loose for generator in self.generators_in(number))

    def is_constant(self, number: Number) -> bool:
        return self.powers(number) == ()

    def powers(self, number: Number) -> Powers | None:
        """The product of symbols that a number is a constant multiple of, or None if there is none."""
        if isinstance(number, Certified):
            return number.powers
        if not isinstance(number, Element):
            return ()
        if "powers" not in number.known:
            numerator, denominator = number.parts
            number.known["powers"] = multiply_powers(self._powers(numerator), self._powers(denominator), -1)
        found: Powers | None = number.known["powers"]
        return found

    def _powers(self, polynomial: Polynomial) -> Powers | None:
        if polynomial.is_constant() or all(generator.is_constant for generator in self.generators):
            return ()
        varying = [index for index in self.used(polynomial) if not self.generators[index].is_constant]
        if not varying:
            return ()
        highest, lowest = polynomial.degrees(), polynomial.term_content().degrees()
        if any(highest[self.slot(index)] != lowest[self.slot(index)] for index in varying):
            return None
        found: Powers | None = ()
        for index in varying:
            found = multiply_powers(found, self._generator_powers(index), int(highest[self.slot(index)]))
        return found

    def _generator_powers(self, index: int) -> Powers | None:
        generator = self.generators[index]
        if generator.is_symbol:
            return ((index, 1),)
        radicand = generator.expression.as_base_exp()[0]
        is_root_of_symbol = generator.square is not None and radicand.is_Symbol
        return ((self.index(radicand), Fraction(1, 2)),) if is_root_of_symbol else None

    def has_same_terms(self, one: Number, other: Number) -> bool:
        """Whether two sums of products of symbols differ only in their coefficients."""
        sorts = []
        for number in (one, other):
            if not isinstance(number, Element):
                return False
            numerator, denominator = number.parts
            terms = (self._powers(self.ring.term(ONE, exponents)) for exponents in numerator.monoms())
            sorts.append({multiply_powers(powers, self._powers(denominator), -1) for powers in terms})
        return sorts[0] == sorts[1] and None not in sorts[0]

    def monomial(self, powers: Powers) -> Number:
        if powers not in self._monomials:
            factors = [self.quotient(self.variable(index)) ** math.floor(exponent) for index, exponent in powers]
            factors += [self._root_of_symbol(index) for index, exponent in powers if exponent % 1]
            self._monomials[powers] = math.prod(factors, start=ONE)
        return self._monomials[powers]

    def _root_of_symbol(self, index: int) -> Element:
        expression = sqrt(self.generators[index].expression)
        return self.adjoin(Generator(expression, lambda it: arb(it.value(index)).sqrt(), square=self.variable(index)))


def cancelled(one: Polynomial, other: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Both, without their common factor."""
    common = one.gcd(other)
    return (one, other) if common.is_one() else (one / common, other / common)

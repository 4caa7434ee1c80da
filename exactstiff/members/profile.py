"""How a member's compliance, such as 1/EI, varies along it: steps, tapers, and rigid zones where it is nothing."""

from typing import NamedTuple

from sympy import Expr, S, Symbol

from exactstiff.algebra.arithmetic import Arithmetic
from exactstiff.algebra.values import Number
from exactstiff.errors import InputError
from exactstiff.members.curves import Curve, IsLater, Term, Weight, beyond, scaled
from exactstiff.members.integrands import Integrand, Tip, repeated_integral


class Stretch(NamedTuple):
    """A part of the member over which the rigidities have one formula each."""

    start: Expr
    # None at the member's far end.
    stop: Expr | None
    # Which section it has: 0 for the member's first.
    section: int = 0
    tips: tuple[Tip, ...] = ()


WHOLE = (Stretch(S.Zero, None),)


class Compliance(NamedTuple):
    """The strain or curvature that a unit force causes, at each place along a member."""

    arithmetic: Arithmetic
    length: Number
    # For each stretch a number or, where it depends on `variable`, an expression.
    parts: tuple[tuple[Stretch, Number | Expr], ...]
    variable: Symbol | None
    is_later: IsLater

    def moment(self, power: int) -> Number:
        """The integral of the compliance times the distance to the far end to this power."""
        total = self.arithmetic.zero
        for stretch, size in self.parts:
            low, high = self._limits(stretch)
            if isinstance(size, Expr):
                total += (-1) ** power * self._integrand(stretch, size).integral(power, self.length, low, high)
            else:
                total += size * ((self.length - low) ** (power + 1) - (self.length - high) ** (power + 1)) / (power + 1)
        return total

    def times(self, curve: Curve) -> Curve:
        """The product with a force along the member, which is a strain or a curvature."""
        return tuple(part for stretch, size in self.parts for term in curve for part in self._part(term, stretch, size))

    def _limits(self, stretch: Stretch) -> tuple[Number, Number]:
        number = self.arithmetic.number
        return number(stretch.start), self.length if stretch.stop is None else number(stretch.stop)

    def _integrand(self, stretch: Stretch, formula: Expr) -> Integrand:
        middle = sum(self._limits(stretch)) / 2 if stretch.tips else 0
        return Integrand(self.arithmetic, formula, self.variable, stretch.tips, middle)

    def _part(self, term: Term, stretch: Stretch, size: Number | Expr) -> Curve:
        number = self.arithmetic.number
        if stretch.stop is not None and not self.is_later(stretch.stop, term.position):
            return ()
        begin = stretch.start if self.is_later(stretch.start, term.position) else term.position
        stop = None if stretch.stop is None else (number(stretch.stop), stretch.stop)
        if isinstance(size, Expr):
            weight = Weight(self._integrand(stretch, size), number(begin), stop)
            if term.weight:
                return self._taper_under_formula(term, term.weight, stretch, begin, weight)
            return (term._replace(position=begin, weight=weight),)
        switched_on = (term,) if begin is term.position else beyond(term, number(begin), begin, self.is_later)
        return scaled(switched_on, size) + (scaled(beyond(term, *stop, self.is_later), -size) if stop else ())

    def _taper_under_formula(self, term: Term, load: Weight, stretch: Stretch, begin: Expr, taper: Weight) -> Curve:
        """Under the load, the force's closed form joins the taper's formula. Past it, the force is a polynomial."""
        force = repeated_integral(load.integrand.formula, load.integrand.variable, term.position, load.times)
        if force is None or stretch.tips:
            kind = "tapers to a point" if stretch.tips else "tapers, and no closed integral of its load was found"
            raise InputError(
                f"the load {load.integrand.formula} stands on a member that {kind}; give it as a polynomial in x"
            )
        size = taper.integrand.formula
        past: Curve = ()
        if load.stop and (stretch.stop is None or self.is_later(stretch.stop, load.stop[1])):
            polynomial = beyond(term, *load.stop, self.is_later)
            past = tuple(part for piece in polynomial for part in self._part(piece, stretch, size))
            if not self.is_later(load.stop[1], begin):
                return past
            taper = taper._replace(stop=load.stop)
        product = taper._replace(integrand=taper.integrand._replace(formula=force * size))
        return (Term(term.coefficient, 0, taper.begin, begin, product), *past)

"""How a member's compliance, such as 1/EI, varies along it: steps, tapers, and rigid zones where it is nothing."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from sympy import Expr, S, Symbol

from exactstiff.algebra.arithmetic import Arithmetic
from exactstiff.algebra.values import Number
from exactstiff.members.curves import Curve, Term, Weight, restarted, scaled

IsLater = Callable[[Expr, Expr], bool]
"""Whether one position lies past another. It is decided exactly, whatever the arithmetic."""


class Stretch(NamedTuple):
    """A part of the member over which the rigidities have one formula each."""

    start: Expr
    # None at the member's far end.
    stop: Expr | None
    # Which section it has: 0 for the member's first.
    section: int = 0


WHOLE = (Stretch(S.Zero, None),)


@dataclass(frozen=True)
class Compliance:
    arithmetic: Arithmetic
    length: Number
    # For each stretch a number or, where it depends on `variable`, an expression.
    parts: tuple[tuple[Stretch, Number | Expr], ...]
    variable: Symbol | None
    is_later: IsLater

    def moment(self, power: int) -> Number:
        """The integral of the compliance times the distance to the far end to this power."""
        total, number = self.arithmetic.zero, self.arithmetic.number
        for stretch, size in self.parts:
            low, high = number(stretch.start), self.length if stretch.stop is None else number(stretch.stop)
            if isinstance(size, Expr):
                total += (-1) ** power * self.arithmetic.integral(size, self.variable, power, self.length, low, high)
            else:
                total += size * ((self.length - low) ** (power + 1) - (self.length - high) ** (power + 1)) / (power + 1)
        return total

    def times(self, curve: Curve) -> Curve:
        """The product with a force along the member, which is a strain or a curvature."""
        return tuple(part for stretch, size in self.parts for term in curve for part in self._part(term, stretch, size))

    def _part(self, term: Term, stretch: Stretch, size: Number | Expr) -> Curve:
        number = self.arithmetic.number
        if stretch.stop is not None and not self.is_later(stretch.stop, term.position):
            return ()
        begin = stretch.start if self.is_later(stretch.start, term.position) else term.position
        stop = None if stretch.stop is None else (number(stretch.stop), stretch.stop)
        if isinstance(size, Expr):

            def integrate(power: int, origin: Number, upper: Number) -> Number:
                return self.arithmetic.integral(size, self.variable, power, origin, number(begin), upper)

            return (term._replace(position=begin, weight=Weight(integrate, stop)),)
        switched_on = (term,) if begin is term.position else restarted(term, number(begin), begin)
        return scaled(switched_on, size) + (scaled(restarted(term, *stop), -size) if stop else ())

"""Signs of expressions in positive symbols.

`L + a` is positive; `L - a` may be either. One sample point settles every such question, so the answers never
contradict one another, and each answer that is not a theorem is kept as an assumption for the report to state.
"""

from __future__ import annotations

import random
from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING

from flint import fmpq

from exactstiff.algebra.points import Point
from exactstiff.algebra.values import Element, Number

if TYPE_CHECKING:
    from exactstiff.algebra.field import Field

# No simple ratio holds between these, so that two different formulas do not agree at the sample by accident.
_SAMPLE_HUNDREDTHS = (277, 163, 431, 359, 197, 523, 313, 139, 467, 233, 587, 389, 179, 641, 257, 557)
_SEARCH_TRIES = 600
_SCATTERED_POINTS = 12


class Signs:
    def __init__(self, field: Field) -> None:
        self._field = field
        self._held: list[Number] = []
        self._frozen = False
        self.assumed: list[Number] = []
        self.sample = Point(field, _default_value)

    def freeze(self) -> None:
        """Stop moving the sample point, once floating-point values may depend on it."""
        self._frozen = True

    def pin(self, index: int, value: Number) -> None:
        self.sample = self.sample.moved(index, value)

    def of(self, number: Number) -> int:
        """The sign at the sample point, noted as an assumption unless it holds for all positive symbols."""
        sign = self.sample.sign(number) or 0
        if sign and not self.is_settled(number) and number * sign not in self.assumed:
            self.assumed.append(number * sign)
            self._held.append(number * sign)
        return sign

    def prefer_positive(self, number: Number) -> bool:
        """Make a number positive at the sample point, if earlier answers allow it."""
        if self.is_settled(number):
            return self.sample.sign(number) == 1
        if self.sample.sign(number) != 1 and (self._frozen or not self._move_until_positive(number)):
            return False
        self._held.append(number)
        return True

    def is_settled(self, number: Number) -> bool:
        """Whether the sign is the same for all positive symbols, as far as inspection shows."""
        field = self._field
        if field.powers(number) is not None:
            return True
        if not isinstance(number, Element):
            return False
        positive = all(
            generator.is_symbol or generator.expression.is_Pow or generator.expression.is_positive
            for generator in field.generators_in(number)
        )
        return positive and all(len({c > 0 for c in part.coeffs()}) == 1 for part in number.parts)

    def is_open(self, number: Number) -> bool:
        """Whether nothing known or assumed says which sign a number has."""
        if self.is_settled(number) or self._field.is_loose(number):
            return False
        return all(self._field.powers(number / held) is None for held in self._held)

    @cached_property
    def scattered(self) -> list[Point]:
        """Points whose values spread over eight orders of magnitude, so that every term of a sum leads somewhere."""
        return [Point(self._field, partial(_scattered_value, seed, 4)) for seed in range(_SCATTERED_POINTS)]

    def _move_until_positive(self, number: Number) -> bool:
        for seed in range(_SEARCH_TRIES):
            candidate = Point(self._field, self._nudged(seed, number))
            if all(candidate.sign(held) == 1 for held in (number, *self._held)):
                self.sample = candidate
                return True
        return False

    def _nudged(self, seed: int, number: Number) -> Callable[[int], Number]:
        """At first only the symbols that the number is made of are moved."""
        current, field = self.sample, self._field
        own = {symbol for generator in field.generators_in(number) for symbol in generator.expression.free_symbols}

        def choose(index: int) -> Number:
            keep = random.Random(f"keep {seed} {index}").random() < 0.6
            keep |= seed < _SEARCH_TRIES // 2 and field.generators[index].expression not in own
            return current.value(index) if keep else _scattered_value(seed, min(6, 1 + seed // 40), index)

        return choose


def _default_value(index: int) -> Number:
    laps, position = divmod(index, len(_SAMPLE_HUNDREDTHS))
    return fmpq(_SAMPLE_HUNDREDTHS[position] + 6 * laps, 100)


def _scattered_value(seed: int, decades: int, index: int) -> Number:
    chooser = random.Random(f"{seed} {index}")
    return fmpq(chooser.randrange(101, 1000, 2), 100) * fmpq(10) ** chooser.randrange(-decades, decades)

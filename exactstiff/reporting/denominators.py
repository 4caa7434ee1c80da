"""The long denominator that a solution's values share, named so that it is written once."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sympy import Expr, Integer, Mul, Symbol

from exactstiff.algebra import printing

# A shorter one is as easily read where it stands.
_SHORTEST_NUMBER, _SHORTEST_SUM = 10**7, 20
_NAMES = ("D", "Delta", "D_0")


class Denominator(NamedTuple):
    """A whole number or a sum, and the letter that stands for it."""

    name: Symbol
    value: Expr

    def written_in(self, expression: Expr) -> Expr:
        """The expression with the letter in its denominator, if it has this one."""
        if not self.value.is_Integer:
            return expression.xreplace({self.value: self.name})
        content, rest = expression.as_content_primitive()
        if content.q % self.value.p:
            return expression
        return Mul(content * self.value, rest, 1 / self.name)


def shared_denominator(expressions: Sequence[Expr], taken: Iterable[str]) -> Denominator | None:
    """None unless two or more have one that is worth naming. Its letter is none of those `taken`."""
    used = set(taken) | {symbol.name for expression in expressions for symbol in expression.free_symbols}
    name = next((Symbol(name, positive=True) for name in _NAMES if name not in used), None)
    value = _shared_sum(expressions) or _shared_number(expressions)
    return None if name is None or value is None else Denominator(name, value)


def _shared_sum(expressions: Sequence[Expr]) -> Expr | None:
    powers = (factor.as_base_exp() for expression in expressions for factor in Mul.make_args(expression))
    counts = Counter(base for base, exponent in powers if base.is_Add and exponent.is_negative)
    savings = {base: (count - 1) * (len(printing.readable(base)) - _SHORTEST_SUM) for base, count in counts.items()}
    return max(savings, key=savings.__getitem__) if any(saving > 0 for saving in savings.values()) else None


def _shared_number(expressions: Sequence[Expr]) -> Expr | None:
    denominators = [expression.as_content_primitive()[0].q for expression in expressions]
    shared, count = max(denominators, default=1), 0
    for denominator in sorted(denominators, reverse=True):
        if (common := math.gcd(shared, denominator)) >= _SHORTEST_NUMBER:
            shared, count = common, count + 1
    return Integer(shared) if count > 1 else None

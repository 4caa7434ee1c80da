"""What a source printed, laid over the steps of the method. Nothing here is a judgement."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from exactstiff.algebra.printing import readable
from exactstiff.algebra.values import ONE, Number
from exactstiff.analysis.graph import Override
from exactstiff.analysis.layouts import Cell, Layout
from exactstiff.analysis.results import Value
from exactstiff.analysis.solver import Solver
from exactstiff.model.claims import Claim, Printed
from exactstiff.model.units import Dimension

# Sizes whose squares and products still fit in a float.
_SMALLEST, _LARGEST = 1e-290, 1e290
# In this order. A command that is no mere layout keeps its name, as sin and theta do.
_WITHOUT_LATEX = (
    (r"\\sqrt\s*\{(\w+)\}", r"√\1"),
    (r"\\sqrt\s*\{([^{}]*)\}", r"√(\1)"),
    (r"\}\{", "/"),
    (r"\s*\\cdot\s*(?=\\(text|mathrm))", "·"),
    (r"\s*(\\times|\\cdot|\*(?=\s*10\^))\s*", "×"),
    (r"\\mu\b\s*(\\\w+\{~?)?", "μ"),
    (r"\^\{?\\circ\b", "°"),
    (r"~|\\[,;: ]", " "),
    (r"\\(sqrt|(?:arc)?(?:sin|cos|tan)|ln|pi|alpha|beta|gamma|[dD]elta|theta|lambda|phi|omega)(?![A-Za-z])", r" \1 "),
    (r"\\[A-Za-z]+|\\.|[{}$]", ""),
)


@dataclass(frozen=True, eq=False)
class BoundClaim:
    """A claim, taken as one form of its quantity."""

    claim: Claim
    # Counted from 1 in file order.
    number: int
    solver: Solver
    # Cut down and ordered as the claim has it. None where the claim is no one vector or matrix, as an equation is not.
    layout: Layout | None
    factor: Number = ONE
    # Completes "It is written ...", such as "with identity rows for the supports". Empty for the plain form.
    form: str = ""
    notes: tuple[str, ...] = ()
    # How working in this form reaches the later steps. It changes nothing until a printed figure replaces a value.
    route: tuple[Override, ...] = ()
    # For an equation, all the claims of its sheet: those before and after it show how it was used.
    neighbours: Sequence[Claim] = ()


@dataclass(frozen=True, eq=False)
class Figure:
    """One printed value, and the cell of the method that it stands for."""

    claim: BoundClaim
    # Such as K_uu(2,3).
    name: str
    # Where it stands in the claim, from 1.
    row: int
    col: int
    cell: Cell
    dimension: Dimension
    printed: Printed
    truth: Value
    # What the printed value and its slacks say of the cell: they are multiplied by `scale`.
    number: Number
    slacks: tuple[Number, ...]
    scale: Number = ONE
    # What the tolerance is a share of, where that is not the value itself: the largest term of a sum that should be 0.
    size: float = 0.0

    @property
    def position(self) -> tuple[int, ...]:
        """Where it stands in the claim's layout, from 0."""
        return (self.row - 1, self.col - 1)[: len(self.claim.layout.shape) if self.claim.layout else 2]

    @cached_property
    def claimed(self) -> float:
        """`number` as a float. Past the range of a float it is nan, which no prediction matches."""
        exact = self.truth.arithmetic
        nearest = exact.to_float(self.number)
        return nearest if _SMALLEST < abs(nearest) < _LARGEST or exact.is_zero(self.number) else math.nan

    @cached_property
    def figures(self) -> int:
        """How many significant figures vouch for a match. A formula that matches is no coincidence."""
        if self.printed.value.is_Rational:
            return len(self.printed.digits) if self.printed.value and self.printed.slacks else 0
        return len(self.printed.digits) or 15

    @property
    def text(self) -> str:
        """As printed, but not in raw LaTeX."""
        printed = self.printed
        if "\\" not in printed.text and "10^{" not in printed.text:
            return printed.text
        # The value is in the case's units, so it cannot stand for a text that has its own.
        if not printed.has_decimals and "10^" not in printed.text and printed.dimension is None:
            return readable(printed.value)
        text = printed.text
        for latex, plain in _WITHOUT_LATEX:
            text = re.sub(latex, plain, text)
        return " ".join(text.split())


class Binding(NamedTuple):
    """One way to lay a claim over the method."""

    claim: BoundClaim
    figures: tuple[Figure, ...]

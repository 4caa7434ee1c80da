"""What a source printed, kept with the precision it was printed to."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from sympy import Expr, S

from exactstiff.errors import Place, Problem
from exactstiff.model.units import Dimension, is_in_radians


@dataclass(frozen=True)
class Printed:
    """One printed value.

    `slacks` holds, for each number in it that may have been rounded, how much the value changes when that number's
    last digit grows by one: `2.50 EI` has the single slack `0.01 EI`, and `3L/2` has none.
    """

    text: str
    value: Expr
    slacks: tuple[Expr, ...] = ()
    has_decimals: bool = False
    # The digits as typed, without sign, point or exponent, where the value has exactly one such number.
    digits: str = ""
    dimension: Dimension | None = None
    # The value is an angle in radians: it came with an angle unit or out of an inverse function.
    is_angle: bool = False
    # Where it stands, if that is known more closely than its claim's place.
    place: Place | None = field(default=None, compare=False)

    @property
    def is_in_radians(self) -> bool:
        return is_in_radians(self.value, self.is_angle)

    @property
    def is_bare_zero(self) -> bool:
        return self.value is S.Zero and not self.slacks

    def times(self, factor: Printed) -> Printed:
        """The product with a factor printed in front of it, keeping the precision of both."""
        slacks = [slack * factor.value for slack in self.slacks]
        if self.value != 0:
            slacks += [slack * self.value for slack in factor.slacks]
        return replace(self, value=self.value * factor.value, slacks=tuple(slacks))


Grid = tuple[tuple[Printed | None, ...], ...]
"""Rows of printed entries; None is an entry not claimed."""


class Reading(NamedTuple):
    """One way to cut pasted text into entries, with any labels found around it."""

    grid: Grid
    rows: tuple[int, ...] | None = None
    cols: tuple[int, ...] | None = None
    # Why the entries cannot be read when cut this way.
    fault: str = ""


BLANK = (Reading(((None,),)),)


@dataclass(frozen=True)
class Reference:
    """A quantity's name, with the position in `AB.M(3)` read apart. `side` is -1 for `AB.V(3-)` and 1 for `(3+)`."""

    text: str
    name: str
    position: Expr | None = None
    side: int = 0
    # The entry in K_uu(2,3): by label where the quantity has labels, and else by position.
    index: tuple[int, ...] = ()


class Meaning(NamedTuple):
    """A quantity that a source's name may stand for. `sign` is -1 where the source measures it the other way."""

    reference: Reference
    sign: int = 1


class Unknown(NamedTuple):
    """One of a source's names, such as u2, with what it may mean, likeliest first."""

    name: str
    meanings: tuple[Meaning, ...]


class Term(NamedTuple):
    """A coefficient times an unknown, or else a constant."""

    coefficient: Printed
    unknown: Unknown | None = None


Terms = tuple[Term, ...]
"""A sum that is linear in its unknowns."""


def entry_times(entry: Printed, terms: Terms, factor: Printed | None) -> Terms:
    """One entry of a matrix, with the factor in front of it, times one entry of a vector."""
    if entry.value == 0:
        return ()
    # A short whole number in a matrix is exact.
    entry = entry if entry.has_decimals or len(entry.digits) > 2 else replace(entry, slacks=())
    if factor:
        entry = replace(entry.times(factor), text=f"{entry.text} × {factor.text}")
    products = []
    for term in terms:
        product, other = entry.times(term.coefficient), term.coefficient
        if other.value != 1 or not term.unknown:
            has_decimals = entry.has_decimals or other.has_decimals
            product = replace(product, text=f"{entry.text} × {other.text}", has_decimals=has_decimals, digits="")
        products += [] if other.is_bare_zero else [Term(product, term.unknown)]
    return tuple(products)


class Equation(NamedTuple):
    """One linear equation."""

    text: str
    left: Terms
    right: Terms


Column = tuple[Terms | None, ...]
"""A vector whose entries may hold unknowns; None is an entry not claimed."""


class MatrixEquation(NamedTuple):
    """factor × matrix × vector + added = each of `results`."""

    matrix: Grid
    factor: Printed | None
    vector: Column
    added: Column | None
    results: tuple[Column, ...]


@dataclass(frozen=True)
class Claim:
    """One thing that a source printed: the value of a quantity, an equation, or several `parts` that are either."""

    of: Reference
    # Spaces can separate entries or stand inside one, so the quantity's shape chooses among the readings.
    readings: tuple[Reading, ...]
    name: str = ""
    factor: Printed | None = None
    rows: tuple[int, ...] | None = None
    cols: tuple[int, ...] | None = None
    entry: tuple[int, ...] | None = None
    over: tuple[Expr, Expr] | None = None
    magnitude: bool = False
    tolerance: Expr | None = None
    case: str | None = None
    marks: Expr = S.One
    place: Place = Place()
    equation: Equation | MatrixEquation | None = None
    # The entries of a table, or the equations of a chain or a system.
    parts: tuple[Claim, ...] = ()
    # What its name may mean, where it is a source's own and stands for a single value.
    meanings: tuple[Meaning, ...] = ()
    # What was printed with it and is not checked, such as a table's column of remarks.
    notes: tuple[str, ...] = ()
    # For K part of the way through assembly: the members in it so far or, where the claim does not name them, how
    # many it must lack to be taken as unfinished and not as wrong. 0 where it must be whole.
    members: tuple[str, ...] = ()
    fewest_unassembled: int = 0
    # Why it could not be read. Such a claim keeps its place among the others, which are still checked.
    faults: tuple[Problem, ...] = ()

    @property
    def is_blank(self) -> bool:
        """A lone ?, which stands for a quantity of any shape."""
        return self.readings[:1] == BLANK

    @property
    def has_equations(self) -> bool:
        """Whether it is an equation, or several."""
        return any(part.equation for part in (self, *self.parts))

    @property
    def entries(self) -> list[Printed]:
        """Its printed values, in each of its readings and parts."""
        grids = (reading.grid for part in (self, *self.parts) for reading in part.readings)
        return [entry for grid in grids for row in grid for entry in row if entry]

    @property
    def title(self) -> str:
        return f"{self.of.text} ({self.name})" if self.name else self.of.text

"""What recent checks of one structure have worked out, kept for the next sheet that prints some of the same figures.

A page is checked again after each edit, and a class makes the same mistakes many times. Each result here depends only
on what it is looked up by, so no verdict depends on what was checked before.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple, TypeVar

from sympy import Expr

from exactstiff.analysis.solver import Solver
from exactstiff.analysis.structure import Structure
from exactstiff.checking.binding import bind
from exactstiff.checking.blocks import Block
from exactstiff.checking.figures import Binding, Figure
from exactstiff.checking.precision import Closeness, Standing, standings
from exactstiff.errors import Place
from exactstiff.model.claims import Claim

# A few pages' worth, of claims and of blocks.
_RECENT = 256
# Floating-point work is dropped once its results, if each were as large as K, would hold this many numbers.
_MOST_NUMBERS = 5_000_000
# A result takes about as much memory as this many numbers, however few it holds.
_OVERHEAD = 100

Made = TypeVar("Made")


class Scratch:
    """Floating-point work on sheets' figures and mistakes."""

    def __init__(self, structure: Structure) -> None:
        self.graph = structure.float_graph.forked()
        self._made: dict[Hashable, Any] = {}

    def once(self, key: Hashable, make: Callable[[], Made]) -> Made:
        """What `make` gave the first time. The key must hold all that it depends on."""
        made: Made | None = self._made.get(key)
        if made is None:
            made = self._made[key] = make()
        return made

    @property
    def is_full(self) -> bool:
        """Whether it takes more memory than it is worth."""
        each = len(self.graph.structure.numbering.labels) ** 2 + _OVERHEAD
        return (self.graph.count_remembered() + len(self._made)) * each > _MOST_NUMBERS


class Laid(NamedTuple):
    """A claim's forms in turn, as far as the first that is right, and how their figures stand to the exact values."""

    forms: Sequence[Binding]
    standings: Mapping[Figure, Standing]


class Recall:
    """Get it with `structure.kept(Recall)`."""

    def __init__(self, structure: Structure) -> None:
        self._structure = structure
        self.solver = cache(partial(Solver, structure))
        self.block = lru_cache(_RECENT)(Block)
        self._laid = lru_cache(_RECENT)(self._lay)
        self._scratch: Scratch | None = None

    def scratch(self) -> Scratch:
        """The one that recent sheets have used, or a new one once that has grown large."""
        if self._scratch is None or self._scratch.is_full:
            self._scratch = Scratch(self._structure)
        return self._scratch

    def laid(self, claims: Sequence[Claim], number: int, case: str | None, tolerance: Expr) -> Laid:
        """Of the claim with this number, from 1. Raises InputError for one that cannot be judged."""
        claim = claims[number - 1]
        has_equations = any(part.equation for part in (claim, *claim.parts))
        return self._laid(claim, number, case, tolerance, tuple(claims) * has_equations, tuple(_places(claim)))

    def _lay(
        self, claim: Claim, number: int, case: str | None, tolerance: Expr, neighbours: tuple[Claim, ...], _: object
    ) -> Laid:
        forms: list[Binding] = []
        known: dict[Figure, Standing] = {}
        for form in bind(claim, number, self.solver(case), neighbours):
            forms.append(form)
            known |= self.standings(form, tolerance)
            if all(known[figure].closeness <= Closeness.NOISE for figure in form.figures):
                break
        return Laid(forms, known)

    def standings(self, binding: Binding, tolerance: Expr) -> dict[Figure, Standing]:
        """`tolerance` is for a claim that has none of its own."""
        own = binding.claim.claim.tolerance
        return standings(binding.figures, self._structure.exact.number(tolerance if own is None else own))


def _places(claim: Claim) -> Iterator[Place | None]:
    """Claims are equal wherever their entries stand, but a report gives each entry's line."""
    for part in (claim, *claim.parts):
        yield from (entry.place for reading in part.readings for row in reading.grid for entry in row if entry)

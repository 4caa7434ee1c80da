"""How a value follows from an equation that is no row of the system: the source solves the equation for it."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice
from typing import Any

from exactstiff.algebra.values import Number
from exactstiff.analysis.forms.relations import Signed
from exactstiff.analysis.graph import Graph, Override
from exactstiff.analysis.layouts import Cell, value_of
from exactstiff.checking.figures import BoundClaim
from exactstiff.checking.unknowns import meanings_of
from exactstiff.errors import InputError
from exactstiff.model.claims import Claim, Equation

# A source that solves an equation gives the result within this many claims of it.
_CLAIMS_AHEAD = 10


def route_through(bound: BoundClaim, coefficients: Mapping[Cell, Signed], constant: Signed) -> tuple[Override, ...]:
    """For Σ coefficient × unknown = constant. It is solved for the first of its unknowns that the sheet goes on to."""
    subject = next((cell for cell in _values_given_next(bound) if cell in coefficients), None)
    if subject is None:
        return ()

    def signed(g: Graph, term: Signed) -> Number:
        return value_of(g, term.cell) * term.sign

    def solve(g: Graph, value: Any) -> Any:
        # Without this route, or else two equations that are each solved for the other's unknown would never end.
        others = g.changed(tuple(override for override in g.overrides if override is not route))
        left = sum(signed(others, term) * value_of(others, cell) for cell, term in coefficients.items())
        change = (signed(others, constant) - left) / signed(others, coefficients[subject])
        if not subject.index:
            return value + change
        changed = value.copy()
        changed[subject.index] += change
        return changed

    route = Override(subject.step, solve)
    return (route,)


def given_as_zero(bound: BoundClaim) -> set[Cell]:
    """The single values that the sheet has said to be zero before this claim."""
    found: set[Cell] = set()
    for claim in bound.neighbours[: max(bound.number - 1, 0)]:
        for part in claim.parts or (claim,):
            with suppress(InputError):
                found.update(_single_value(part, bound) if _is_zero(part) else ())
    return found


def _is_zero(claim: Claim) -> bool:
    if isinstance(claim.equation, Equation):
        terms = (*claim.equation.left, *claim.equation.right)
        return all(term.unknown or term.coefficient.value == 0 for term in terms)
    first = claim.readings[0].grid[:1] if claim.readings else ()
    return any(entry and entry.value == 0 for row in first for entry in row)


def _values_given_next(bound: BoundClaim) -> Iterator[Cell]:
    claims = bound.neighbours[max(bound.number - 1, 0) :]
    parts = [part for claim in claims[: _CLAIMS_AHEAD + 1] for part in claim.parts or (claim,)]
    own = next((at for at, part in enumerate(parts) if part.equation is bound.claim.equation), len(parts))
    for part in islice(parts, own + 1, own + 1 + _CLAIMS_AHEAD):
        with suppress(InputError):
            yield from _single_value(part, bound)


def _single_value(claim: Claim, bound: BoundClaim) -> Iterator[Cell]:
    if isinstance(claim.equation, Equation):
        unknowns = {term.unknown for term in (*claim.equation.left, *claim.equation.right) if term.unknown}
        if len(unknowns) == 1:
            yield meanings_of(unknowns.pop(), bound.solver)[0].cell
    elif claim.readings and not (layout := bound.solver.catalogue.layouts(claim.of, claim.over)[0]).shape:
        yield layout.cell_at()

"""The supports that a sheet was worked with, if they are not the case's, found before its numbering is known.

A convention moves a partition's entries and changes their signs, so only their sizes are compared.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from math import prod
from typing import NamedTuple

import numpy as np

from exactstiff.algebra.arithmetic import Array
from exactstiff.analysis.graph import Graph
from exactstiff.analysis.structure import Structure
from exactstiff.checking.mistakes.supports import OtherSupports, other_supports
from exactstiff.checking.partitions import is_partition, sides_under, values_under
from exactstiff.errors import ExactStiffError
from exactstiff.model.claims import Claim
from exactstiff.model.structure import Support

_AS_GIVEN = OtherSupports((), (), 0.0)
_TRIED = 2
# Sizes are compared to this share, which allows for hand rounding.
_ROUGHLY = 0.02
# At least this share of the sizes must agree.
_AGREEING = 0.5
# Beside the largest value of a partition, this much is floating point's zero.
_NOISE = 1e-11


class _Printed(NamedTuple):
    """One partition as the sheet has it."""

    name: str
    graph: Graph
    sizes: Array

    def has_shape_under(self, supports: OtherSupports) -> bool:
        return len(self.sizes) == prod(map(len, sides_under(self.name, supports, self.graph.structure)))

    def agreement(self, supports: OtherSupports) -> float:
        """The share of the printed sizes that these supports give, and of those that they give which are printed."""
        if not self.has_shape_under(supports):
            return 0.0
        try:
            expected = np.abs(values_under(self.name, supports, self.graph)).ravel()
        except (ExactStiffError, ArithmeticError):
            return 0.0
        expected, printed = expected[expected > _NOISE * expected.max()], self.sizes[self.sizes > 0]
        is_alike = np.abs(printed[:, None] - expected) <= _ROUGHLY * expected
        found = np.count_nonzero(is_alike.any(axis=1)) + np.count_nonzero(is_alike.any(axis=0))
        return float(found / max(len(printed) + len(expected), 1))


def otherwise_supported(
    structure: Structure, claims: Sequence[Claim], case: str | None
) -> Iterator[tuple[Structure, float]]:
    """The structure on the few supports that fit the partitions better than its own, each with its surprise."""
    printed = list(_partitions(structure, claims, case))
    matrices = [it for it in printed if it.name == "K_uu"]
    # K_uu tells the supports apart with no solve. Without it, only a partition of another size is evidence.
    telling = matrices or [it for it in printed if not it.has_shape_under(_AS_GIVEN)]
    if not telling or (as_given := _mean_agreement(telling, _AS_GIVEN)) == 1:
        return
    likely = [it for it in other_supports(structure) if as_given < _mean_agreement(telling, it) >= _AGREEING]
    likely.sort(key=lambda it: (-_mean_agreement(printed, it), it.surprise))
    for supports in likely[:_TRIED]:
        with suppress(ExactStiffError):
            yield _on(supports, structure), supports.surprise


def _mean_agreement(printed: Sequence[_Printed], supports: OtherSupports) -> float:
    return sum(it.agreement(supports) for it in printed) / len(printed)


def _partitions(structure: Structure, claims: Sequence[Claim], case: str | None) -> Iterator[_Printed]:
    number = structure.float_graph.arithmetic.number
    for claim in filter(is_partition, claims):
        reading = next((it for it in claim.readings if not it.fault), None)
        if reading is None:
            continue
        with suppress(ExactStiffError):
            values = np.array([number(entry.value) if entry else np.nan for row in reading.grid for entry in row])
            factor = number(claim.factor.value) if claim.factor else 1.0
            graph = structure.float_graph.forked().under(case if claim.case is None else claim.case)
            yield _Printed(claim.of.name, graph, np.abs(factor * values))


def _on(other: OtherSupports, structure: Structure) -> Structure:
    supports = dict(structure.model.supports)
    for index in (*other.freed, *other.held):
        node, freedom = structure.numbering.freedoms_at(index)[0]
        if node not in structure.model.nodes:
            raise ExactStiffError("a hinge's own rotation has no support")
        support = supports.get(node, Support(frozenset()))
        settlements = {name: size for name, size in support.settlements.items() if name != freedom}
        supports[node] = replace(support, fixed=support.fixed ^ {freedom}, settlements=settlements)
    return Structure(replace(structure.model, supports=supports))

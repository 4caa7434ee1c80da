"""Other ways to label the freedoms that rigid members tie together. Each gives K and K_uu other entries."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from types import MappingProxyType

import numpy as np

from exactstiff.analysis.constraints import constraints
from exactstiff.analysis.structure import Structure
from exactstiff.checking.conventions.numberings import MOST_FREEDOMS
from exactstiff.errors import ExactStiffError
from exactstiff.model.structure import Freedom

_MOST_WAYS = 6
_SAME = 1e-9


def other_ways_to_tie(structure: Structure) -> Iterator[Structure]:
    """The structure with tied freedoms sharing a label or not, and with each of them as the one that leads."""
    if not structure.numbering.has_ties or len(structure.freedoms) > MOST_FREEDOMS:
        return
    seen = {_way(structure)}
    for labels in _labellings(structure):
        with suppress(ExactStiffError):
            other = Structure(replace(structure.model, labels=labels))
            if _way(other) not in seen:
                seen.add(_way(other))
                yield other
        if len(seen) > _MOST_WAYS:
            return


def _way(structure: Structure) -> tuple[int, frozenset[Freedom]]:
    """How many labels there are, and which freedoms are independent."""
    numbering = structure.numbering
    leaders = (freedom for index in numbering.independent for freedom in numbering.freedoms_at(index))
    return len(numbering.labels), frozenset(leaders)


def _labellings(structure: Structure) -> Iterator[Mapping[Freedom, int]]:
    apart = list(range(len(structure.freedoms)))
    shared = _first_alike(structure)
    yield _labels(structure, shared, apart)
    held = {shared[at] for at in structure.numbering.supported}
    yield _labels(structure, [at if shared[at] in held else shared[at] for at in apart], apart)
    yield _labels(structure, apart, apart)
    yield _labels(structure, apart, apart[::-1])
    # Where a rigid member is inclined, the sway is as much one of its freedoms as another.
    for leader in dict.fromkeys(shared[at] for at in structure.numbering.determined.values()):
        for first_alike in (shared, apart):
            yield _labels(structure, first_alike, [leader, *apart])


def _first_alike(structure: Structure) -> list[int]:
    """For each freedom, the first that always moves by as much. Building the structure confirms it exactly."""
    _, sizes, directions = np.linalg.svd(constraints(structure.float_graph))
    movements = directions[np.sum(sizes > _SAME) :].T
    return [int(np.argmax(np.abs(movements - own).max(axis=1) < _SAME)) for own in movements]


def _labels(structure: Structure, first_alike: Sequence[int], order: Sequence[int]) -> Mapping[Freedom, int]:
    label_of = {at: label for label, at in enumerate(dict.fromkeys(first_alike[at] for at in order), 1)}
    return MappingProxyType(
        {freedom: label_of[at] for freedom, at in zip(structure.freedoms, first_alike, strict=True)}
    )

"""Labels for the freedoms, and which of them are restrained, independent or tied to others."""

from __future__ import annotations

from collections.abc import Hashable
from itertools import count
from typing import TYPE_CHECKING

from exactstiff.algebra.arithmetic import sparse_rows
from exactstiff.algebra.echelon import Echelon, Row
from exactstiff.algebra.values import ONE
from exactstiff.analysis.constraints import Condition, constraints
from exactstiff.errors import InputError, Place
from exactstiff.model.structure import Constraint, Freedom, StrainLoad

if TYPE_CHECKING:
    from exactstiff.analysis.structure import Structure


class Numbering:
    """A freedom's number is its position node by node; a label's index is its position in K."""

    def __init__(self, structure: Structure) -> None:
        model = self._model = structure.model
        self.freedoms = structure.freedoms
        self.supported = {
            structure.number[node, freedom] for node, support in model.supports.items() for freedom in support.fixed
        }
        self._highest_given = max(model.labels.values(), default=0)
        echelon = Echelon(structure.exact.field, priority=self._elimination_order)
        rows = sparse_rows(constraints(structure.exact_graph)) if structure.conditions else []
        pivots = [echelon.add(row) for row in rows]
        # Each condition that adds something new, as a row of the constraints, and the freedom that it determines.
        self.determined = {row: at for row, at in enumerate(pivots) if at is not None and at not in self.supported}
        self._relations = echelon.rows
        labels = self._assign_labels(self._with_offsets(structure, rows))
        self.labels = sorted(set(labels))
        index_of = {label: index for index, label in enumerate(self.labels)}
        self.index = [index_of[label] for label in labels]
        held = {at for at, row in self._relations.items() if self.supported.issuperset(row.keys() - {at})}
        self.restrained = sorted({self.index[at] for at in self.supported | held})
        bound = self.supported | set(self.determined.values())
        self.masters = {self.index[at]: at for at in range(len(self.freedoms)) if at not in bound}
        self.independent = sorted(self.masters)
        # Whether any freedom moves as others make it, even one that shares its label with them.
        self.has_ties = bool(self.determined)
        self.has_followers = len(self.independent) + len(self.restrained) < len(self.labels)

    def _elimination_order(self, at: int) -> int:
        """The highest label follows the others, and an unlabelled freedom before any."""
        if at in self.supported:
            return -1 - at
        given = self._model.labels
        return given.get(self.freedoms[at], self._highest_given + 1 + at)

    def _with_offsets(self, structure: Structure, rows: list[Row]) -> dict[int, Row]:
        """The relations with a column for each condition whose e may not be zero, as a heated rigid member's."""
        size = len(self.freedoms)
        offset = [k for k, it in enumerate(structure.conditions) if self._model.labels and _has_offset(structure, it)]
        if not offset:
            return self._relations
        widened = (row | {size + k: ONE} if k in offset else row for k, row in enumerate(rows))
        return Echelon(
            structure.exact.field, widened, lambda at: self._elimination_order(at) if at < size else -1 - at
        ).rows

    def _assign_labels(self, offset_relations: dict[int, Row]) -> list[int]:
        given = self._model.labels
        if not given:
            return list(range(1, len(self.freedoms) + 1))
        first_with: dict[int, int] = {}
        by_movement: dict[Hashable, int] = {}
        for at, freedom in enumerate(self.freedoms):
            if freedom in given:
                first = first_with.setdefault(given[freedom], at)
                if _movement(self._relations, first) != _movement(self._relations, at):
                    raise InputError(
                        f"{name(self.freedoms[first])} and {name(freedom)} both have label {given[freedom]}, but no "
                        "rigid member or constraint ties them together; give each its own label",
                        Place(self._model.file, None, "labels"),
                    )
                by_movement.setdefault(_movement(offset_relations, at), given[freedom])
        unused = count(self._highest_given + 1)
        labels = []
        for at, freedom in enumerate(self.freedoms):
            label = given.get(freedom, by_movement.get(_movement(offset_relations, at)))
            labels.append(next(unused) if label is None else label)
        return labels

    def freedoms_at(self, index: int) -> list[Freedom]:
        return [freedom for freedom, own in zip(self.freedoms, self.index, strict=True) if own == index]


def _movement(relations: dict[int, Row], at: int) -> Hashable:
    """A freedom in terms of the independent and supported ones. Tied freedoms have the same movement."""
    if at not in relations:
        return frozenset({(at, ONE)})
    return frozenset((other, -value) for other, value in relations[at].items() if other != at)


def _has_offset(structure: Structure, condition: Condition) -> bool:
    if isinstance(condition, Constraint):
        return bool(condition.value)
    strains = [load for load in structure.member_loads.get(condition.member, ()) if isinstance(load, StrainLoad)]
    if condition.mode.action.bends:
        return any(load.gradient or load.end_gradient for load in strains)
    return any(load.temperature or load.end_temperature or load.misfit for load in strains)


def name(freedom: Freedom) -> str:
    return ".".join(freedom)

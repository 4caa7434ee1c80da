"""What recent checks of one structure have worked out, kept for the next sheet that prints some of the same figures.

A page is checked again after each edit, and a class makes the same mistakes many times. Each result here depends only
on what it is looked up by, so no verdict depends on what was checked before.
"""

import weakref
from collections.abc import Callable, Hashable
from functools import cache, partial
from typing import Any, TypeVar

from exactstiff.analysis.solver import Solver
from exactstiff.analysis.structure import Structure

Made = TypeVar("Made")

_MOST_STRUCTURES = 6
_MOST_BYTES = 80_000_000
# About what it takes to remember one small result, or one printed entry.
_BYTES_EACH = 1000


class Recall:
    """It only grows, so `recall_of` replaces it from time to time."""

    def __init__(self, structure: Structure) -> None:
        # In floating point, for working from sheets' figures and mistakes.
        self.graph = structure.float_graph.forked()
        self._made: dict[Hashable, Any] = {}
        self._entries = 0

    def once(self, key: Hashable, make: Callable[[], Made], entries: int = 1) -> Made:
        """What `make` gave the first time. The key must hold all that it depends on, and `entries` is its size."""
        made: Made | None = self._made.get(key)
        if made is None:
            made = self._made[key] = make()
            self._entries += entries
        return made

    @property
    def is_full(self) -> bool:
        """Any of the graph's results may be as large as K."""
        each_result = _BYTES_EACH + 8 * len(self.graph.structure.numbering.labels) ** 2
        return self.graph.count_remembered() * each_result + self._entries * _BYTES_EACH > _MOST_BYTES


class _Kept:
    """For as long as the structure lives."""

    def __init__(self, structure: Structure) -> None:
        self.solver = cache(partial(Solver, structure))
        self.recall: Recall | None = None


_recently_used: list[weakref.ref[_Kept]] = []


def solver_of(structure: Structure, case: str | None) -> Solver:
    """The one that every check of the structure shares."""
    return structure.kept(_Kept).solver(case)


def recall_of(structure: Structure) -> Recall:
    """The one that recent checks have used, or a new one once that is full."""
    kept = structure.kept(_Kept)
    recall = kept.recall
    if recall is None or recall.is_full:
        recall = kept.recall = Recall(structure)
    _make_room_for(kept)
    return recall


def _make_room_for(latest: _Kept) -> None:
    """A class may have a structure for each student, and for each convention. Only the latest keep their recalls."""
    others = [kept for reference in _recently_used if (kept := reference()) and kept is not latest]
    for kept in others[_MOST_STRUCTURES - 1 :]:
        kept.recall = None
    _recently_used[:] = map(weakref.ref, [latest, *others][:_MOST_STRUCTURES])

"""One way to write the equations matrix × displacements = loads."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from exactstiff.algebra.arithmetic import Array
from exactstiff.analysis.assembly import gather
from exactstiff.analysis.constraints import imposed
from exactstiff.analysis.graph import Graph, Override
from exactstiff.analysis.layouts import Cell, Layout, Line

CellAt = Callable[..., Cell]


class System(NamedTuple):
    """Layouts with the same rows, which share one form."""

    matrix: Layout
    displacements: Layout
    loads: Layout
    # What the product comes to. That is more than the loads where a reaction acts.
    totals: Layout
    # A vector that is added to the product, such as fixed-end forces.
    added: Layout | None = None

    @property
    def form(self) -> str:
        """Completes "It is written ..."."""
        return self.matrix.form

    def _each(self, change: Callable[[Layout], Layout]) -> "System":
        added = self.added and change(self.added)
        return System(change(self.matrix), change(self.displacements), change(self.loads), change(self.totals), added)

    def named(self, form: str, *route: Override) -> "System":
        """With a further word on its form, and the route by which that form goes on."""
        both = ", and ".join(filter(None, (self.form, form)))
        return self._each(lambda layout: replace(layout, form=both, route=(*layout.route, *route)))

    def on(self, lines: Sequence[Line]) -> "System":
        """With these rows and columns."""
        return self._each(lambda layout: replace(layout, rows=lines, cols=layout.cols and lines))

    def at(self, positions: Sequence[int]) -> "System":
        """With the rows and columns at these positions, in this order."""

        def picked(layout: Layout) -> Layout:
            lines = [layout.lines(position)[0] for position in positions]
            return replace(layout, rows=lines, cols=layout.cols and lines)

        return self._each(picked)

    def with_cells(
        self, matrix: CellAt | None = None, loads: CellAt | None = None, displacements: CellAt | None = None
    ) -> "System":
        """With other cells for any of its parts. New loads are the whole right-hand side."""
        new_loads = replace(self.loads, cell=loads) if loads else None
        return System(
            replace(self.matrix, cell=matrix or self.matrix.cell),
            replace(self.displacements, cell=displacements or self.displacements.cell),
            new_loads or self.loads,
            new_loads or self.totals,
        )


def reduced_matrix(g: Graph, matrix: Array) -> Array:
    """What becomes of a matrix like K when it is reduced as K_uu is."""
    unrestrained = g.structure.partition.unrestrained
    return gather(g, gather(g, matrix, unrestrained).T, unrestrained).T


def reduced_loads(g: Graph, matrix: Array, loads: Array) -> Array:
    """The right-hand side that goes with it, with any settlements moved there."""
    return gather(g, loads - g.arithmetic.matmul(matrix, imposed(g)), g.structure.partition.unrestrained)

"""A block's figures in place of the steps that they stand in."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from exactstiff.algebra.arithmetic import Array
from exactstiff.analysis.graph import Graph, Override, Step
from exactstiff.checking.figures import Figure

if TYPE_CHECKING:
    from exactstiff.checking.blocks import Block


@dataclass(frozen=True, eq=False)
class PrintedStep:
    """The figures of one block that stand in one step, ready to take that step's place."""

    block: Block
    step: Step
    # Which of the block's figures they are.
    mask: Array
    # They cover the step, so nothing before it counts.
    is_whole: bool

    @cached_property
    def figures(self) -> list[Figure]:
        """In the block's order."""
        return self.block.where(self.mask)

    @cached_property
    def is_right(self) -> bool:
        """Whether all of them would pass."""
        return bool(self.block.is_right[self.mask].all())

    @cached_property
    def is_exact(self) -> bool:
        """Whether all of them equal the exact values."""
        return bool(self.block.is_exact[self.mask].all())

    @cached_property
    def as_printed(self) -> Override:
        """The source went on from these figures."""
        return self.override(self.block.claimed)

    @cached_property
    def with_noise(self) -> Override:
        """It went on from the tiny figures too, which a large stiffness can make into a visible force."""
        return self.override(self.block.with_noise) if self.block.has_noise else self.as_printed

    @cached_property
    def put_right(self) -> Override:
        """It went on from those that are right, and from the right values of the others."""
        block = self.block
        return self.as_printed if self.is_right else self.override(np.where(block.is_right, block.claimed, block.true))

    @cached_property
    def unrounded(self) -> Override:
        """It went on from the full values that it had worked out, and from any figure that is no rounding of one."""
        return self._choosing(lambda worked: np.where(self.block.shows(worked), worked, self.block.claimed))

    @cached_property
    def where_near(self) -> Override:
        """It went on from those of the figures that are roundings of what it had worked out."""
        return self._choosing(lambda worked: np.where(self.block.is_near(worked), self.block.claimed, worked))

    def _choosing(self, choose: Callable[[Array], Array]) -> Override:
        """`choose` takes the values worked out for the block's figures, and gives those to go on with."""

        def chosen(_: Graph, computed: Any) -> Any:
            worked = self.block.claimed.copy()
            worked[self.mask] = computed[self._index] if self._index else computed
            return self._written(choose(worked), computed)

        return Override(self.step, chosen)

    def override(self, values: Array) -> Override:
        """These values, given for the whole block, in the figures' cells."""
        return Override(self.step, lambda _, computed: self._written(values, computed), self.is_whole)

    def part(self, mask: Array) -> PrintedStep:
        """Those of the figures that a mask of the block picks."""
        return PrintedStep(self.block, self.step, mask, is_whole=False)

    @cached_property
    def _index(self) -> tuple[Array, ...]:
        places, index = self.block.cells[self.step]
        return tuple(side[self.mask[places]] for side in index)

    @cached_property
    def _shape(self) -> list[int]:
        return [side.max() + 1 for side in self._index]

    def _written(self, values: Array, computed: Any) -> Any:
        if not self._index:
            return values[self.mask][0]
        result = np.empty(self._shape) if computed is None else computed.copy()
        result[self._index] = values[self.mask]
        return result

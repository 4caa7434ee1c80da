"""All that a source printed, in blocks, in the order in which it was worked."""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from exactstiff.algebra.arithmetic import Array
from exactstiff.analysis.graph import Graph, Override, Step
from exactstiff.analysis.structure import Structure
from exactstiff.checking.blocks import Block
from exactstiff.checking.figures import Binding, Figure
from exactstiff.checking.precision import Closeness, Standing, with_fixed_places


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

    def part(self, mask: Array) -> "PrintedStep":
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


class Sheet:
    """The claims, each laid over the method in one way."""

    def __init__(
        self,
        structure: Structure,
        bindings: Sequence[Binding],
        standings: Mapping[Figure, Standing],
        in_page_order: bool,
    ) -> None:
        """`in_page_order` says that the claims stand as the source printed them, which a class sheet's need not."""
        self.structure = structure
        self.bindings = tuple(bindings)
        self.in_page_order = in_page_order
        self.standings = with_fixed_places({it: standings[it] for binding in bindings for it in binding.figures})
        self.blocks = self._in_working_order([Block(figures, self.standings) for figures in _grouped(bindings)])
        self.order = {block: place for place, block in enumerate(self.blocks)}

    @cached_property
    def graph(self) -> Graph:
        """In floating point. What is worked out from this sheet's figures is dropped with it."""
        return self.structure.float_graph.forked()

    @property
    def is_sound(self) -> bool:
        """Whether every figure is right to its last digit, so that nothing needs explaining."""
        return all(block.is_all_sound for block in self.blocks)

    @cached_property
    def shown(self) -> dict[Block, list[PrintedStep]]:
        """Each block's figures, step by step."""
        return {block: [self._shown(block, step) for step in block.steps] for block in self.blocks}

    def before(self, block: Block) -> list[Block]:
        """The blocks that were worked earlier."""
        return self.blocks[: self.order[block]]

    def after(self, block: Block) -> list[Block]:
        """The blocks that were worked later."""
        return self.blocks[self.order[block] + 1 :]

    def without_tolerance(self, figures: Collection[Figure]) -> "Sheet":
        """The same sheet, with these figures held to their last digit."""
        held = {it: replace(self.standings[it], closeness=Closeness.OUTSIDE, tolerance=0.0) for it in figures}
        return Sheet(self.structure, self.bindings, self.standings | held, self.in_page_order)

    def _shown(self, block: Block, step: Step) -> PrintedStep:
        mask = block.nothing.copy()
        mask[block.cells[step][0]] = True
        cells = {figure.cell.index for figure in block.where(mask)}
        return PrintedStep(block, step, mask, len(cells) == np.size(self.graph.value(step)))

    def _in_working_order(self, blocks: list[Block]) -> list[Block]:
        """As on the page, but a step that is printed only after its results is taken to have come before them."""
        if all(block.is_all_sound for block in blocks):
            return blocks
        graph = self.structure.float_graph
        first_showing: dict[Step, Block] = {}
        for block in blocks:
            for step in block.steps:
                first_showing.setdefault(step, block)
        bits = {step: graph.bit(step) for step in first_showing}
        ordered: list[Block] = []
        reached: set[Block] = set()

        def place(block: Block) -> None:
            reached.add(block)
            made_from = graph.made_from(block.steps)
            for step, other in first_showing.items():
                if other not in reached and bits[step] & made_from and self._comes_first(step, block):
                    place(other)
            ordered.append(block)

        for block in blocks:
            if block not in reached:
                place(block)
        return ordered

    def _comes_first(self, step: Step, block: Block) -> bool:
        graph, case = self.structure.float_graph, block.steps[0].case
        if any(override.step == step for override in block.claim.route):
            # The block is an equation that was solved for this step.
            return False
        if step.case not in (None, case):
            return step.case in self.structure.model.combinations.get(case or "", ())
        return not graph.feeds(block.steps[0], step)


def _grouped(bindings: Sequence[Binding]) -> list[list[Figure]]:
    """A vector or matrix is a block. Single values, and those of equations and tables, join others of their kind."""
    groups: list[list[Figure]] = []
    latest: dict[Hashable, dict[Hashable, Figure]] = {}
    pools: list[tuple[list[Figure], dict[Hashable, Figure]]] = []
    for claim, figures in bindings:
        if claim.layout and claim.layout.shape:
            groups += [list(figures)] if figures else []
            continue
        for figure in figures:
            step = figure.cell.step
            owner = "" if claim.solver.comes_from_solution(step) else step.owner
            key = (step.kind, owner, step.case)
            # A value that is printed again starts a new block, which may be a copy of the first.
            if key not in latest or figure.cell in latest[key]:
                latest[key] = {}
                groups.append([])
                pools.append((groups[-1], latest[key]))
            latest[key][figure.cell] = figure
    for group, pool in pools:
        group += pool.values()
    return groups

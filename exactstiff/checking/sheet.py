"""All that a source printed, in blocks, in the order in which it was worked."""

from collections.abc import Hashable, Mapping, Sequence
from functools import partial

from exactstiff.analysis.graph import Step
from exactstiff.analysis.structure import Structure
from exactstiff.checking.blocks import Block
from exactstiff.checking.figures import Binding, Figure
from exactstiff.checking.precision import Closeness, Standing, Withheld, with_fixed_places
from exactstiff.checking.recall import recall_of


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
        self.structure, self.recall = structure, recall_of(structure)
        self.bindings = tuple(bindings)
        self.in_page_order = in_page_order
        self.standings = with_fixed_places({it: standings[it] for binding in bindings for it in binding.figures})
        self.blocks = self._in_working_order([self._block(figures) for figures in _grouped(bindings)])
        self.order = {block: place for place, block in enumerate(self.blocks)}

    def before(self, block: Block) -> list[Block]:
        """The blocks that were worked earlier."""
        return self.blocks[: self.order[block]]

    def after(self, block: Block) -> list[Block]:
        """The blocks that were worked later."""
        return self.blocks[self.order[block] + 1 :]

    def withholding(self, figures: Mapping[Figure, Withheld]) -> "Sheet":
        """The same sheet, with these figures held to their last digit."""
        held = {
            figure: self.standings[figure]._replace(closeness=Closeness.OUTSIDE, tolerance=0.0, withheld=excuse)
            for figure, excuse in figures.items()
        }
        return Sheet(self.structure, self.bindings, self.standings | held, self.in_page_order)

    def _block(self, figures: Sequence[Figure]) -> Block:
        parts = tuple(figures), tuple(self.standings[it] for it in figures)
        return self.recall.once(parts, partial(Block, *parts), len(figures))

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

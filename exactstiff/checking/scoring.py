"""The score of an account: the surprise of what it supposes, plus the printed digits that it leaves unexplained."""

from collections.abc import Iterable
from functools import cache

from exactstiff.algebra.arithmetic import Array
from exactstiff.analysis.graph import Graph, Override, Step
from exactstiff.checking.blocks import Block
from exactstiff.checking.fits import Fit
from exactstiff.checking.fitter import AtWork, Fitter
from exactstiff.checking.following import Way, Ways
from exactstiff.checking.hypotheses import Account, Supposed
from exactstiff.checking.sheet import Sheet


class Scorer:
    """Scores accounts of one sheet, and remembers what they share."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.fitter = cache(self._fitter)
        self.at_work = cache(self._at_work)
        self._reaches = cache(self._find_reaches)

    def _fitter(self, block: Block) -> Fitter:
        sheet = self.sheet
        setting = (block, tuple(sheet.before(block)), sheet.in_page_order)
        return sheet.recall.once(setting, lambda: Fitter(Ways(sheet.recall.graph, *setting)), len(block.figures))

    def ways(self, block: Block) -> Ways:
        """In which the block may follow from those before it."""
        return self.fitter(block).ways

    def score(self, account: Account, in_full: Iterable[Block]) -> float:
        """In bits. Only for the blocks `in_full` are the rarer ways of following tried."""
        thorough = set(in_full)
        misfit = sum(self._bits(account, block, block in thorough) for block in self.sheet.blocks)
        return misfit + sum(supposed.hypothesis.surprise for supposed in account)

    def _bits(self, account: Account, block: Block, in_full: bool) -> float:
        if block.is_all_sound and not self.at_work(self._reaching(account, block), block).lasting:
            return 0.0
        return self.fit(account, block, in_full).bits

    def fit(self, account: Account, block: Block, in_full: bool = True) -> Fit:
        """The cheapest way in which the block follows from the sheet under this account."""
        return self.fitter(block).best(self.at_work(self._reaching(account, block), block), in_full)

    def fit_of(self, account: Account, block: Block, way: Way) -> Fit:
        """How well the block agrees with one way."""
        return self.fitter(block).fit_of(self.at_work(account, block), way)

    def mistakes(self, account: Account, block: Block, way: Way) -> tuple[Override, ...]:
        """The changes to the graph that are at work in the block, if it was worked this way."""
        return self.at_work(account, block).on(way)

    def graph(self, block: Block, overrides: tuple[Override, ...]) -> Graph:
        """The sheet's graph with these changes, under the block's load case."""
        return self.ways(block).graph.changed(overrides)

    def predicted(self, block: Block, overrides: tuple[Override, ...]) -> Array:
        """The block's values with these changes; nan where they leave the structure with no such result."""
        return self.fitter(block).predicted(overrides)

    def _reaching(self, account: Account, block: Block) -> Account:
        return tuple(supposed for supposed in account if supposed.block is block or self._reaches(supposed, block))

    def _find_reaches(self, supposed: Supposed, block: Block) -> bool:
        overrides = supposed.hypothesis.overrides
        if not overrides or not self._is_made_from(block, (override.step for override in overrides)):
            return False
        # A source may work a problem twice, and what it misprints the second time cannot spoil the first.
        is_earlier = self.sheet.order[block] < self.sheet.order[supposed.block]
        return not (is_earlier and self._could_be_put_right(supposed, block))

    def _at_work(self, account: Account, block: Block) -> AtWork:
        mistakes = [supposed for supposed in account if supposed.hypothesis.overrides]
        lasting = [supposed for supposed in mistakes if not self._could_be_put_right(supposed, block)]
        written = (item for hypothesis, own in account if own is block for item in hypothesis.written.items())
        return AtWork(_overrides_of(mistakes), _overrides_of(lasting), tuple(written))

    def _could_be_put_right(self, supposed: Supposed, block: Block) -> bool:
        """A mistake that showed in print may have been in the print alone. One seen only in results cannot."""
        hypothesis, showing = supposed
        if showing is block or not self._is_made_from(block, showing.steps):
            return False
        return not showing.comes_from_solution or all(it.step in showing.steps for it in hypothesis.overrides)

    def _is_made_from(self, block: Block, steps: Iterable[Step]) -> bool:
        ways = self.ways(block)
        return any(ways.graph.bit(step) & ways.reach for step in steps)


def _overrides_of(mistakes: Iterable[Supposed]) -> tuple[Override, ...]:
    return tuple(override for supposed in mistakes for override in supposed.hypothesis.overrides)

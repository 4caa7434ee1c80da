"""The score of an account: the surprise of what it supposes, plus the printed digits that it leaves unexplained."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from exactstiff.algebra.arithmetic import Array
from exactstiff.analysis.graph import Graph, Override, Step
from exactstiff.checking.blocks import Block
from exactstiff.checking.figures import Figure
from exactstiff.checking.fits import Fit, measured
from exactstiff.checking.following import Way, Ways
from exactstiff.checking.hypotheses import Account, Supposed
from exactstiff.checking.scatter import Scatter
from exactstiff.checking.sheet import Sheet
from exactstiff.errors import ExactStiffError


class Scorer:
    """Scores accounts of one sheet, and remembers what they share."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.ways = cache(lambda block: Ways(sheet, block))
        self._fit = cache(self._best_fit)
        self.predicted = cache(self._predicted)
        self._scatter = cache(lambda block: Scatter(self.ways(block), partial(self.predicted, block)))

    def score(self, account: Account, in_full: Iterable[Block]) -> float:
        """In bits. Only for the blocks `in_full` are the rarer ways of following tried."""
        thorough = set(in_full)
        misfit = sum(self._bits(account, block, block in thorough) for block in self.sheet.blocks)
        return misfit + sum(supposed.hypothesis.surprise for supposed in account)

    def _bits(self, account: Account, block: Block, in_full: bool) -> float:
        if block.is_all_sound and not self._acting(self._reaching(account, block), block, is_corrected=True):
            return 0.0
        return self.fit(account, block, in_full).bits

    def fit(self, account: Account, block: Block, in_full: bool = True) -> Fit:
        """The cheapest way in which the block follows from the sheet under this account."""
        return self._fit(self._reaching(account, block), block, in_full)

    def _reaching(self, account: Account, block: Block) -> Account:
        return tuple(supposed for supposed in account if supposed.block is block or self._reaches(supposed, block))

    def _reaches(self, supposed: Supposed, block: Block) -> bool:
        overrides = supposed.hypothesis.overrides
        if not overrides or not self._is_made_from(block, (override.step for override in overrides)):
            return False
        # A source may work a problem twice, and what it misprints the second time cannot spoil the first.
        is_earlier = self.sheet.order[block] < self.sheet.order[supposed.block]
        return not (is_earlier and self._could_be_put_right(supposed, block))

    def _is_made_from(self, block: Block, steps: Iterable[Step]) -> bool:
        return any(self.sheet.graph.bit(step) & self.ways(block).reach for step in steps)

    def mistakes(self, account: Account, block: Block, way: Way) -> tuple[Override, ...]:
        """The changes to the graph that are at work in the block, if it was worked this way."""
        acting = self._acting(account, block, way.is_corrected)
        return tuple(override for supposed in acting for override in supposed.hypothesis.overrides)

    def _acting(self, account: Account, block: Block, is_corrected: bool) -> list[Supposed]:
        mistakes = [supposed for supposed in account if supposed.hypothesis.overrides]
        return [supposed for supposed in mistakes if not (is_corrected and self._could_be_put_right(supposed, block))]

    def _could_be_put_right(self, supposed: Supposed, block: Block) -> bool:
        """A mistake that showed in print may have been in the print alone. One seen only in results cannot."""
        hypothesis, showing = supposed
        if showing is block or not self._is_made_from(block, showing.steps):
            return False
        return not showing.comes_from_solution or all(it.step in showing.steps for it in hypothesis.overrides)

    def graph(self, block: Block, overrides: tuple[Override, ...]) -> Graph:
        """The sheet's graph with these changes, under the block's load case."""
        return self.ways(block).graph.changed(overrides)

    def _predicted(self, block: Block, overrides: tuple[Override, ...]) -> Array:
        try:
            return block.predicted(self.graph(block, overrides))
        except (ExactStiffError, ArithmeticError):
            # A mistake can leave a structure that has no such result.
            return np.full(len(block.figures), np.nan)

    def _best_fit(self, account: Account, block: Block, in_full: bool) -> Fit:
        """The ways are tried in widening circles, until one explains the block."""
        ways = self.ways(block)
        if not in_full:
            return self._best_among(account, self.fit_of(account, block, ways.as_printed), ways.likeliest)
        likeliest = best = self._fit(account, block, False)
        if _is_settled(best):
            return best
        best = self._best_among(account, best, ways.by_other_routes)
        scatter = self._scatter(block)
        if _is_settled(best) or scatter.cannot_help(best, self.mistakes(account, block, best.way)):
            return best
        roundings = ways.by_other_rounding(best.way.route)
        plausible = (way for way in roundings if scatter.is_plausible(way, self.mistakes(account, block, way)))
        best = self._best_among(account, best, plausible)
        if not ways.figures or best.is_explained.all() or (best.has_lone_drift and not ways.shows_working):
            return best
        scattered: list[Fit] = []
        for way in dict.fromkeys((ways.as_printed, likeliest.way, likeliest.way if best.is_a_guess else best.way)):
            for fit in scatter.fits(way, self.mistakes(account, block, way), _written(account, block), best):
                # Where every figure passes anyway, any rounding that explains them will do.
                if block.is_all_right and fit.is_explained.all() and fit.bits < best.bits:
                    return fit
                scattered.append(fit)
        return _allowing_for_scatter(best, scattered)

    def _best_among(self, account: Account, best: Fit, ways: Iterable[Way]) -> Fit:
        block = best.block
        # The least surprise with which each set of values has been reached.
        tried = {best.worked.tobytes(): best.way.surprise}
        for way in ways:
            if way.surprise >= best.bits or (best.is_explained.all() and way.surprise >= best.way.surprise):
                break
            worked = self.predicted(block, way.overrides(self.mistakes(account, block, way))).tobytes()
            if way.surprise < tried.get(worked, np.inf):
                tried[worked] = way.surprise
                best = min(best, self.fit_of(account, block, way), key=lambda fit: fit.bits)
        return best

    def fit_of(self, account: Account, block: Block, way: Way) -> Fit:
        """How well the block agrees with one way."""
        worked = self.predicted(block, way.overrides(self.mistakes(account, block, way)))
        limit = np.inf if self.ways(block).shows_working else 0.0
        return measured(block, way, worked, _written(account, block), limit=limit)


def _allowing_for_scatter(plain: Fit, scattered: list[Fit]) -> Fit:
    """The cheapest fit. What it leaves unexplained is still put down to rounding, or said to be possibly so."""
    cheapest = min([plain, *scattered], key=lambda fit: fit.bits)
    if cheapest.is_explained.all():
        return cheapest
    # Unless it stands alone, drift is unexplained only if no rounding could give it, however unlikely.
    explaining = [fit for fit in scattered if fit.is_explained.all() and not cheapest.has_lone_drift]
    is_close = cheapest.agrees | cheapest.block.is_within_tolerance(cheapest.expected)
    if cheapest.agrees.all() or (explaining and is_close.all()):
        return replace(min(explaining, key=lambda fit: fit.bits, default=cheapest), bits=cheapest.bits)
    return replace(cheapest, could_be=next((fit.way.remark for fit in scattered if fit.agrees.all()), ""))


def _is_settled(fit: Fit) -> bool:
    return bool(fit.is_explained.all()) and not fit.way.looks_ahead


def _written(account: Account, block: Block) -> dict[Figure, float]:
    """The values that slips of the pen have put in the block."""
    return {it: value for hypothesis, own in account if own is block for it, value in hypothesis.written.items()}

"""The way of following that best fits one block, given the mistakes that are at work in it."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from exactstiff.algebra.arithmetic import Array
from exactstiff.analysis.graph import Override
from exactstiff.checking.figures import Figure
from exactstiff.checking.fits import Fit, measured
from exactstiff.checking.following import Way, Ways
from exactstiff.checking.scatter import Mistakes, Scatter
from exactstiff.errors import ExactStiffError


class AtWork(NamedTuple):
    """All that an account means for one block."""

    mistakes: Mistakes = ()
    # Those that remain if the source put right what it had shown to be wrong.
    lasting: Mistakes = ()
    # The values that slips of the pen have put in the block.
    written: tuple[tuple[Figure, float], ...] = ()

    def on(self, way: Way) -> Mistakes:
        """The mistakes that are at work if the block was worked this way."""
        return self.lasting if way.is_corrected else self.mistakes


class Fitter:
    """It knows nothing of later blocks, so it serves any sheet that begins as this one does."""

    def __init__(self, ways: Ways) -> None:
        self.ways, self._block = ways, ways.block
        self.predicted = cache(self._predicted)
        self.best = cache(self._best)
        self.scatter = Scatter(ways, self.predicted)

    def _predicted(self, overrides: tuple[Override, ...]) -> Array:
        try:
            return self._block.predicted(self.ways.graph.changed(overrides))
        except (ExactStiffError, ArithmeticError):
            # A mistake can leave a structure that has no such result.
            return np.full(len(self._block.figures), np.nan)

    def fit_of(self, at_work: AtWork, way: Way) -> Fit:
        """How well the block agrees with one way."""
        worked = self.predicted(way.overrides(at_work.on(way)))
        limit = np.inf if self.ways.shows_working else 0.0
        return measured(self._block, way, worked, dict(at_work.written), limit=limit)

    def _best(self, at_work: AtWork, in_full: bool) -> Fit:
        """The ways are tried in widening circles, until one explains the block. Only `in_full` goes past the first."""
        ways, scatter = self.ways, self.scatter
        if not in_full:
            return self._best_among(at_work, self.fit_of(at_work, ways.as_printed), ways.likeliest)
        likeliest = best = self.best(at_work, False)
        if _is_settled(best):
            return best
        best = self._best_among(at_work, best, ways.by_other_routes)
        # Another route may come nearer by chance, and pass by the very steps that were rounded.
        leaders = dict.fromkeys((best, likeliest))
        if _is_settled(best) or all(scatter.cannot_help(fit, at_work.on(fit.way)) for fit in leaders):
            return best
        roundings = ways.by_other_rounding(best.way.route)
        best = self._best_among(at_work, best, (way for way in roundings if scatter.is_plausible(way, at_work.on(way))))
        if not ways.figures or best.is_explained.all() or (best.has_lone_drift and not ways.shows_working):
            return best
        scattered: list[Fit] = []
        for way in dict.fromkeys((ways.as_printed, likeliest.way, likeliest.way if best.is_a_guess else best.way)):
            for fit in scatter.fits(way, at_work.on(way), dict(at_work.written), best):
                # Where every figure passes anyway, any rounding that explains them will do.
                if self._block.is_all_right and fit.is_explained.all() and fit.bits < best.bits:
                    return fit
                scattered.append(fit)
        return _allowing_for_scatter(best, scattered)

    def _best_among(self, at_work: AtWork, best: Fit, ways: Iterable[Way]) -> Fit:
        # The least surprise with which each set of values has been reached.
        tried = {best.worked.tobytes(): best.way.surprise}
        for way in ways:
            if way.surprise >= best.bits or (way.surprise >= best.way.surprise and best.is_explained.all()):
                break
            worked = self.predicted(way.overrides(at_work.on(way))).tobytes()
            if way.surprise < tried.get(worked, np.inf):
                tried[worked] = way.surprise
                best = min(best, self.fit_of(at_work, way), key=lambda fit: fit.bits)
        return best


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

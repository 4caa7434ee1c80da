"""Trace each figure that is not right back to the first fault behind it."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from exactstiff.algebra.arithmetic import Array
from exactstiff.analysis.graph import Override
from exactstiff.checking import thresholds
from exactstiff.checking.blocks import Block
from exactstiff.checking.figures import Figure
from exactstiff.checking.fits import Fit
from exactstiff.checking.hypotheses import Account, Hypothesis, Supposed
from exactstiff.checking.printed_steps import PrintedStep
from exactstiff.checking.scoring import Scorer


@dataclass(eq=False)
class Fault:
    """Something wrong that follows from nothing earlier, and the figures that first show it."""

    fit: Fit
    figures: list[Figure] = field(default_factory=list)
    # None where no account of it is convincing.
    hypothesis: Hypothesis | None = None
    # Another kind of mistake that would give the same figures.
    rival: Hypothesis | None = None
    # It is within the tolerance, though no rounding explains it.
    is_drift: bool = False
    # Rounding in unprinted steps could have given it.
    is_doubtful: bool = False


class Causes:
    """The faults of a sheet under one account, and for each figure that is affected, the one behind it."""

    def __init__(self, scorer: Scorer, account: Account, rivals: Mapping[Hypothesis, Hypothesis]) -> None:
        self.scorer, self.account, self._rivals = scorer, account, rivals
        self.fits: dict[Block, Fit] = {}
        self.faults: list[Fault] = []
        self.fault_of: dict[Figure, Fault] = {}
        misplaced = {figure for supposed in account for figure in supposed.hypothesis.misplaced}
        for block in scorer.sheet.blocks:
            if not block.is_all_sound or not misplaced.isdisjoint(block.figures):
                self.fits[block] = scorer.fit(account, block)
                self._trace(self.fits[block])

    def _trace(self, fit: Fit) -> None:
        block = fit.block
        for supposed in self.account:
            if self._may_first_show(fit, supposed):
                fault = Fault(fit, hypothesis=supposed.hypothesis, rival=self._rivals.get(supposed.hypothesis))
                self._add(fault, self._first_showing(fit, supposed))
        for fault in self.faults:
            if fault.hypothesis and fault.hypothesis.misplaced:
                self._blame(fault, block.where(block.mask(fault.hypothesis.misplaced) & self.is_untraced(block)))
        is_wrong = ~block.is_right
        if not self._is_zeros_from_zeros(fit):
            self._follow_through(fit)
            is_wrong &= ~self._follows_rightly(fit)
        self._add(Fault(fit, is_doubtful=True), is_wrong & fit.is_doubtful)
        for number in dict.fromkeys(figure.claim.number for figure in block.where(is_wrong)):
            self._add(Fault(fit), is_wrong & np.array([figure.claim.number == number for figure in block.figures]))
        is_drift = ~block.is_sound & ~fit.is_explained
        for size in dict.fromkeys(np.abs(block.claimed[is_drift]).tolist()):
            self._add(Fault(fit, is_drift=True), is_drift & (np.abs(block.claimed) == size))

    def is_untraced(self, block: Block) -> Array:
        """The figures that no fault is behind."""
        return np.array([figure not in self.fault_of for figure in block.figures])

    def with_values(self, fit: Fit, shown: PrintedStep, mask: Array, values: Array) -> Array:
        """What a block would be if some figures printed before it had other values."""
        other = shown.part(mask).override(values)
        mistakes = self.scorer.mistakes(self.account, fit.block, fit.way)
        return self.scorer.predicted(fit.block, fit.way.overrides(mistakes, {shown: (other,)}))

    def in_use(self, fit: Fit) -> list[PrintedStep]:
        """The printed steps that a block is worked from, with no other printed in full between."""
        mistakes = self.scorer.mistakes(self.account, fit.block, fit.way)
        graph = self.scorer.graph(fit.block, fit.way.overrides(mistakes))
        made_from = graph.made_from(fit.block.steps)
        return [used.shown for used in fit.way.used if graph.bit(used.shown.step) & made_from]

    def _add(self, fault: Fault, mask: Array) -> None:
        fault.figures = [figure for figure in fault.fit.block.where(mask) if figure not in self.fault_of]
        if fault.figures:
            self.faults.append(fault)
            self._blame(fault, fault.figures)

    def _blame(self, fault: Fault, figures: list[Figure]) -> None:
        self.fault_of |= dict.fromkeys(figures, fault)

    def _may_first_show(self, fit: Fit, supposed: Supposed) -> bool:
        """A mistake that was found at a later block may turn out to explain an earlier one too."""
        hypothesis, order = supposed.hypothesis, self.scorer.sheet.order
        if not hypothesis.overrides or hypothesis.misplaced:
            return supposed.block is fit.block
        if any(fault.hypothesis is hypothesis for fault in self.faults):
            return False
        return order[fit.block] <= order[supposed.block] and not fit.block.is_all_right

    def _first_showing(self, fit: Fit, supposed: Supposed) -> Array:
        block, hypothesis = fit.block, supposed.hypothesis
        if hypothesis.misplaced:
            return block.mask(hypothesis.misplaced)
        if hypothesis.written:
            return block.mask(hypothesis.written) & ~block.is_right
        without = self._corrected(fit, [], hypothesis)
        is_given = ~block.is_right & fit.agrees & (fit.expected == fit.worked) & (without != fit.worked)
        showing: Array = is_given & ~fit.would_agree(without)
        return showing if showing.any() or block is not supposed.block else is_given & ~block.is_near(without)

    def _follows_rightly(self, fit: Fit) -> Array:
        """Whether rounding alone leads to each figure. It can change a coefficient, but never a symbol."""
        follows = fit.agrees & ~fit.is_doubtful
        for at in np.flatnonzero(follows & ~fit.block.is_right).tolist():
            follows[at] = _has_right_form(fit.block.figures[at], bool(fit.is_explained[at]))
        result: Array = follows
        return result

    def _follow_through(self, fit: Fit) -> None:
        """Give each figure the first fault whose correction would change it, or else the one that moves it most."""
        block = fit.block
        # Rounding that could give almost any value does not show that this one was rightly worked.
        reach = float(thresholds.COARSE) * np.maximum(block.largest, np.abs(fit.worked))
        is_loose = fit.is_doubtful & (np.abs(block.claimed - fit.worked) > reach)
        waiting = fit.agrees & ~is_loose & ~block.is_sound & self.is_untraced(block)
        for is_drift in (False, True):
            suspects = [fault for fault in self._behind(fit) if fault.is_drift == is_drift]
            if suspects and waiting.any():
                waiting = self._blame_among(fit, suspects, waiting)

    def _is_zeros_from_zeros(self, fit: Fit) -> bool:
        """Results of zero follow from displacements of zero, but that is no working."""
        if not (fit.block.comes_from_solution and fit.agrees_only_in_zeros):
            return False
        behind = self._behind(fit)
        if any(fault.hypothesis and fault.hypothesis.overrides for fault in behind):
            # Other figures have shown a mistake that gives these zeros.
            return False
        # With no fault behind them, the zeros are what rounding has left of a small difference.
        return bool(behind) and not any(figure.claimed for fault in behind for figure in fault.figures)

    def _blame_among(self, fit: Fit, suspects: list[Fault], waiting: Array) -> Array:
        block = fit.block
        affected = waiting & self._is_changed(fit, self._corrected(fit, suspects), suspects[0].is_drift)
        strongest, largest_change = np.zeros(len(waiting), dtype=int), np.zeros(len(waiting))
        undecided = affected.copy()
        for number, fault in enumerate(suspects if len(suspects) > 1 else ()):
            if not undecided.any():
                break
            values = self._corrected(fit, [fault])
            is_decisive, change = self._is_changed(fit, values, fault.is_drift), np.abs(values - fit.worked)
            is_stronger = undecided & (is_decisive | (change > largest_change))
            strongest[is_stronger], largest_change[is_stronger] = number, change[is_stronger]
            undecided &= ~is_decisive
        for at in np.flatnonzero(affected).tolist():
            self.fault_of[block.figures[at]] = suspects[strongest[at]]
        still_waiting: Array = waiting & ~affected
        return still_waiting

    def _is_changed(self, fit: Fit, corrected: Array, by_drift: bool) -> Array:
        """Whether each figure would no longer follow. One within the tolerance is held to its last digit."""
        block, change = fit.block, np.abs(corrected - fit.worked)
        is_moved_far = ~(change <= block.tolerance * np.abs(block.true))
        if_right = ~(block.beyond_window(corrected) <= thresholds.DEVIATIONS * fit.deviation)
        if_wrong = ~fit.would_agree(corrected)
        if by_drift:
            # Rounding, and not the drift, is to blame for a figure that the drift hardly moves.
            is_main_cause = np.abs(corrected - block.true) < np.abs(fit.worked - block.true) / 2
            if_right, if_wrong = if_right & fit.is_explained, (if_wrong | is_main_cause) & is_moved_far
        else:
            if_right, if_wrong = if_right & (change > block.digit / 2), if_wrong | (fit.is_doubtful & is_moved_far)
        changed: Array = np.where(block.is_right, if_right, if_wrong)
        return changed

    def _behind(self, fit: Fit) -> list[Fault]:
        """The faults that are at work in the block, in working order."""
        if not self.faults:
            return []
        inexact = (it.shown for it in fit.way.used if it.shown.block in self.fits)
        used = {self.fault_of.get(figure) for shown in inexact for figure in shown.figures}
        mistakes = set(self.scorer.mistakes(self.account, fit.block, fit.way))
        return [
            fault
            for fault in self.faults
            if fault in used or (fault.hypothesis and not mistakes.isdisjoint(fault.hypothesis.overrides))
        ]

    def _corrected(self, fit: Fit, faults: Collection[Fault], also: Hypothesis | None = None) -> Array:
        """What the block would be with these faults, and all that came of them, put right."""
        undone = [hypothesis for hypothesis in (also, *(fault.hypothesis for fault in faults)) if hypothesis]
        dropped = {override for hypothesis in undone for override in hypothesis.overrides}
        mistakes = tuple(it for it in self.scorer.mistakes(self.account, fit.block, fit.way) if it not in dropped)
        corrections = {it: tuple(self._corrections(it, faults)) for it, _ in fit.way.used if it.block in self.fits}
        return self.scorer.predicted(fit.block, fit.way.overrides(mistakes, corrections))

    def _corrections(self, shown: PrintedStep, faults: Collection[Fault]) -> Iterator[Override]:
        block = shown.block
        if spoiled := [figure for figure in shown.figures if self.fault_of.get(figure) in faults]:
            # What rounding had done to a drift's step is no part of the drift.
            drifts = block.mask(figure for fault in faults if fault.is_drift for figure in fault.figures)
            values = np.where(drifts, self.fits[block].worked, block.true)
            yield shown.part(block.mask(spoiled)).override(values)


def _has_right_form(figure: Figure, to_the_digit: bool) -> bool:
    """A match at the symbols' sample values alone must not pass a formula."""
    field, scaled = figure.truth.arithmetic.field, figure.truth.scaled
    if not figure.number or (scaled and not scaled[0]):
        return True
    if scaled is None:
        return to_the_digit and bool(figure.slacks) and field.has_same_terms(figure.number, figure.truth.number)
    return field.powers(figure.number) == field.powers(scaled[1])

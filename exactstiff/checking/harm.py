"""Figures that are only a little out, but spoil a later value. They lose the benefit of the doubt."""

from collections.abc import Iterator

import numpy as np

from exactstiff.algebra.arithmetic import Array
from exactstiff.checking import thresholds
from exactstiff.checking.blocks import Block
from exactstiff.checking.causes import Causes, Fault
from exactstiff.checking.figures import Figure
from exactstiff.checking.fits import Fit
from exactstiff.checking.precision import Withheld


def harmful_figures(causes: Causes) -> dict[Figure, Withheld]:
    """Those that a later error hangs on, each with the excuse that it loses."""
    later = causes.scorer.sheet.after
    drifts = (fault for fault in causes.faults if fault.is_drift)
    harmful = (it for it in drifts if any(_spoils(causes, it, block) for block in later(it.fit.block)))
    if figures := [figure for fault in harmful for figure in fault.figures]:
        return dict.fromkeys(figures, Withheld.TOLERANCE)
    scattered = (figure for fit in causes.fits.values() for figure in _harmful_scatter(causes, fit))
    return dict.fromkeys(scattered, Withheld.UNSEEN_ROUNDING)


def _spoils(causes: Causes, drift: Fault, block: Block) -> bool:
    """Whether the drift alone moves a figure that is wrong by over the tolerance, or leads to one that is far out."""
    if block.is_all_right:
        return False
    faults = (causes.fault_of.get(figure) for figure in block.figures)
    follows = np.array([fault is not None and fault.is_drift for fault in faults])
    is_far = _is_far_out(causes, block)
    if not (suspects := ~block.is_right & (follows | is_far)).any():
        return False
    fit = drift.fit
    effect = _effect(causes, fit, fit.block.mask(drift.figures), fit.worked, block)
    if not fit.block.comes_from_solution and effect[is_far].any():
        # In equations as sensitive as these, a miscopy also decides which way the later figures are rounded.
        return True
    size = np.where(block.true == 0, thresholds.SMALL * block.largest, np.abs(block.true))
    push = effect * np.sign(block.claimed - block.true)
    return bool((suspects & (push > block.tolerance * size)).any())


def _harmful_scatter(causes: Causes, fit: Fit) -> list[Figure]:
    """The figure that unseen rounding could just have given, if a result is far out because of it alone."""
    if not fit.deviation.any():
        return []
    later = causes.scorer.sheet.after(fit.block)
    far_out = {block: is_far for block in later if (is_far := _is_far_out(causes, block)).any()}
    if not far_out:
        return []
    for suspect, mended in _suspects(causes, fit):
        if any(_is_main_cause(_effect(causes, fit, suspect, mended, it), it)[far_out[it]].any() for it in far_out):
            is_scattered = fit.block.beyond_window(fit.worked) > 0
            # A displacement may be where the equations put it by chance, with all the others moved.
            return fit.block.where(suspect & is_scattered) or fit.block.where(is_scattered)
    return []


def _suspects(causes: Causes, fit: Fit) -> Iterator[tuple[Array, Array]]:
    """Each number that strays by less than the tolerance, the furthest first, with values that would mend it."""
    block, scorer = fit.block, causes.scorer
    own = scorer.fitter(block).scatter.own_errors(fit, scorer.mistakes(causes.account, block, fit.way))
    mended = block.claimed - own.sizes
    strays = np.abs(own.sizes) > thresholds.HARMFUL_DIGITS * block.digit
    strays &= own.deviations > thresholds.HARMFUL_DEVIATIONS * np.minimum(own.scatter_of_others, 1.0)
    strays &= block.is_within_tolerance(mended) | (block.withheld == Withheld.TOLERANCE)
    strays &= causes.is_untraced(block)
    for at in sorted(np.flatnonzero(strays & block.is_first), key=lambda at: -own.deviations[at]):
        suspect = strays & (np.abs(block.claimed) == abs(block.claimed[at]))
        yield suspect, mended
        if "d_u" in block.kinds:
            yield from ((suspect, fit.worked), (suspect, block.true))


def _is_far_out(causes: Causes, block: Block) -> Array:
    """The sizeable figures that pass, though they are too far out to be called rounded."""
    is_sizeable = np.abs(block.true) > thresholds.SMALL * block.largest
    is_far = np.abs(block.claimed - block.true) > float(thresholds.COARSE) * np.abs(block.true)
    far_out: Array = ~block.is_sound & is_sizeable & is_far & causes.is_untraced(block)
    return far_out


def _is_main_cause(effect: Array, block: Block) -> Array:
    """Whether the effect is nearly all of each figure's error, or most of it and all that matters."""
    error = block.claimed - block.true
    room = np.clip(float(thresholds.COARSE) * np.abs(block.true), np.abs(error) / 4, np.abs(error) / 2)
    is_main: Array = np.abs(error - effect) < room
    return is_main


def _effect(causes: Causes, fit: Fit, suspect: Array, mended: Array, block: Block) -> Array:
    """On a later block, of some figures being as printed and not as mended.

    The steps between are worked afresh, since in each of them the difference may be lost among the rounding.
    """
    scorer, steps = causes.scorer, fit.block.shown
    printed = fit.way.overrides(scorer.mistakes(causes.account, fit.block, fit.way))
    printed += tuple(shown.as_printed for shown in steps)
    changes = tuple(it.part(it.mask & suspect).override(mended) for it in steps if suspect[it.mask].any())
    effect: Array = scorer.predicted(block, printed) - scorer.predicted(block, printed + changes)
    return effect

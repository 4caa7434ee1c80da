"""The rounded figures that a value which is a little out follows from."""

from collections.abc import Iterator

import numpy as np

from exactstiff.algebra.arithmetic import Array
from exactstiff.checking.blocks import Block
from exactstiff.checking.causes import Causes
from exactstiff.checking.figures import Figure
from exactstiff.checking.fits import Fit
from exactstiff.checking.printed_steps import PrintedStep

# Past this many rounded figures in one step, a drift is put down to all of them together.
_TRACED = 80
_FLOAT_NOISE = 1e-12


def rounded_sources(causes: Causes, block: Block) -> dict[Figure, list[Figure]]:
    """The rounded figures that each drift changes with: one by one for a sum, block by block past the solution."""
    fit = causes.fits[block]
    drifting = fit.is_explained & ~block.is_sound & causes.is_untraced(block)
    if not drifting.any() or fit.way.remark:
        return {}
    sources: dict[Figure, list[Figure]] = {}
    for shown in causes.in_use(fit):
        if (
            shown.is_exact
            or not (rounded := shown.mask & ~shown.block.is_exact & causes.is_untraced(shown.block)).any()
        ):
            continue
        tracer = _Tracer(causes, fit, shown)
        if block.comes_from_solution or "K_uu_inv" in block.kinds or rounded.sum() > _TRACED:
            found = [(rounded, drifting & (tracer.change(rounded) != 0))]
        else:
            found = sorted(tracer.one_by_one(rounded, drifting), key=lambda pair: pair[0].argmax())
        for suspects, moved in found:
            for figure in block.where(moved):
                sources.setdefault(figure, []).extend(shown.block.where(suspects))
    return sources


class _Tracer:
    """Puts the rounding of some figures of one printed step right, to see what that moves in a later block."""

    def __init__(self, causes: Causes, fit: Fit, shown: PrintedStep) -> None:
        self._causes, self._fit, self._shown = causes, fit, shown

    def change(self, suspects: Array, times: Array | float = 1.0) -> Array:
        """In the later block, when each suspect is moved by so many times its rounding."""
        earlier = self._shown.block
        moved = earlier.true + (times - 1) * (earlier.true - earlier.claimed)
        values = self._causes.with_values(self._fit, self._shown, suspects, moved)
        change = values - self._fit.worked
        return np.where(np.abs(change) > _FLOAT_NOISE * np.abs(values), change, 0.0)

    def one_by_one(self, suspects: Array, drifting: Array) -> Iterator[tuple[Array, Array]]:
        """Each single suspect that moves some drifts, with those drifts."""
        places = np.flatnonzero(suspects)
        if not len(places):
            return
        change = self.change(suspects)
        moved = drifting & (change != 0)
        if len(places) > 2 and moved.any():
            # Each is moved by a multiple of its own. A drift that takes in only one grows by just that multiple.
            multiples = np.sqrt(np.arange(len(suspects)) + np.pi)
            growth = self.change(suspects, multiples) / change
            is_its_own = moved & (np.abs(growth - multiples[places, None]) < 1e-7)
            for at, own in zip(places, is_its_own, strict=True):
                if own.any():
                    yield np.arange(len(suspects)) == at, own
            moved &= ~is_its_own.any(axis=0)
        if moved.any() and len(places) == 1:
            yield suspects, moved
        elif moved.any():
            is_early = np.arange(len(suspects)) < places[len(places) // 2]
            yield from self.one_by_one(suspects & is_early, moved)
            yield from self.one_by_one(suspects & ~is_early, moved)

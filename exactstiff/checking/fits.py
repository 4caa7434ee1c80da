"""How well a block's figures agree with what an account makes of them, in bits."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exactstiff.algebra.arithmetic import Array
from exactstiff.checking import thresholds
from exactstiff.checking.blocks import Block
from exactstiff.checking.figures import Figure
from exactstiff.checking.following import Way


@dataclass(frozen=True, eq=False)
class Fit:
    """How well a block agrees with one way of following an account through."""

    block: Block
    way: Way
    # What the account makes of each figure, before and after any slip in writing it.
    worked: Array
    expected: Array
    # One standard deviation of what unseen rounding can do to each; zero where none is supposed.
    deviation: Array
    # Rounding accounts for the figure.
    is_explained: Array
    # Rounding could have given it, but it is too far out to pass on that alone.
    is_doubtful: Array
    # It is explained, doubtful or within the tolerance.
    agrees: Array
    bits: float
    # Where figures do not agree, but some rounding too unlikely to count could give them: which rounding.
    could_be: str = ""

    @cached_property
    def is_unaccounted(self) -> Array:
        """The figures that are wrong, with nothing to say why."""
        unaccounted: Array = ~self.agrees & ~self.block.is_right
        return unaccounted

    @cached_property
    def is_open(self) -> Array:
        """Those, and the others beyond the tolerance whose account is loose enough for a mistake to be a better one."""
        is_loose = self.is_doubtful | self.way.looks_ahead | ~self.block.is_near(self.expected)
        is_open: Array = self.is_unaccounted | (is_loose & ~self.block.is_right)
        return is_open

    @property
    def has_lone_drift(self) -> bool:
        """Whether one number is within the tolerance but plainly out, among others that are right to the digit."""
        block = self.block
        is_out = block.beyond_window(self.expected) > block.digit
        return bool(self.agrees.all()) and block.count(is_out) == 1 < block.count(~is_out & (block.claimed != 0))

    @property
    def agrees_only_in_zeros(self) -> bool:
        """Whether no figure but a zero agrees, which is no evidence of how the block was worked."""
        return not self.block.claimed[self.agrees].any()

    @property
    def is_a_guess(self) -> bool:
        """Whether it supposes a habit of rounding that no figure vouches for. Among many, one comes near by chance."""
        return bool(self.way.rounding) and self.agrees_only_in_zeros

    def differs_from(self, values: Array) -> Array:
        """Whether each worked value is far enough from another for a printed figure to tell them apart."""
        enough = np.maximum(self.block.digit / 2, self.block.tolerance * np.abs(values))
        differs: Array = ~(np.abs(self.worked - values) <= enough)
        return differs

    def would_agree(self, values: Array) -> Array:
        """Whether each figure would still agree if it were expected to have another value."""
        block = self.block
        within_rounding = block.beyond_window(values) <= thresholds.DEVIATIONS * self.deviation
        agreeing: Array = block.is_near(values) | (within_rounding & (self.deviation > 0))
        return agreeing


def measured(
    block: Block,
    way: Way,
    worked: Array,
    written: Mapping[Figure, float],
    deviation: Array | None = None,
    limit: Array | float = np.inf,
    err_together: bool = False,
) -> Fit:
    """The fit of a block to the values `worked` out for it, with any slips of the pen `written` over them.

    `deviation` is the scatter of unseen rounding, and `limit` is as far as that may move a figure that is to pass.
    Figures that `err_together` each pay only for their own gap, and not for the width of the scatter.
    """
    is_miswritten = block.mask(written) if written else block.nothing
    expected = _as_written(block, worked, written, is_miswritten)
    is_shown = _is_shown(block, expected)
    if deviation is None and not written and is_shown.all() and (not way.rounding or np.any(limit)):
        return Fit(block, way, worked, expected, block.zeros, is_shown, block.nothing, is_shown, way.surprise)
    is_close, gap = _is_close(block, way, expected), np.abs(expected - block.claimed)
    is_rounding, is_doubtful = is_shown, block.nothing
    bits = _bits_of_gap(block, gap) + thresholds.UNEXPLAINED_VALUE
    bits[is_shown] = 0.0
    if deviation is not None and deviation.any():
        beyond = np.where(is_shown, 0.0, block.beyond_window(expected))
        is_scattered = (beyond > 0) & (beyond <= thresholds.DEVIATIONS * deviation)
        is_rounding, is_doubtful = is_shown | is_scattered, is_scattered & ~is_close & (gap > limit)
        bits = np.where(is_rounding, _bits_of_scatter(block, beyond, deviation, err_together), bits)
    if way.rounding and not np.any(limit):
        # With no working shown, even a habit that gives the very digits is only a guess.
        is_doubtful = is_rounding & ~block.is_right
    is_explained, agrees = is_rounding & ~is_doubtful, is_rounding | is_close

    total = way.surprise + float(bits @ block.weight)
    if (is_wrong := is_miswritten | ~agrees).any():
        total += thresholds.MISTAKE + _bits_to_pick(block, is_wrong)
    elif not is_explained.all():
        total += thresholds.UNEXPLAINED_DRIFT
    deviation = block.zeros if deviation is None else deviation
    return Fit(block, way, worked, expected, deviation, is_explained, is_doubtful, agrees, total)


def _as_written(block: Block, worked: Array, written: Mapping[Figure, float], is_miswritten: Array) -> Array:
    expected = worked
    if written:
        expected = worked.copy()
        expected[is_miswritten] = [written[figure] for figure in block.where(is_miswritten)]
    if block.lacks_any_symbols:
        expected = np.where(block.lacks_symbols & ~is_miswritten, np.nan, expected)
    return expected


def _is_shown(block: Block, expected: Array) -> Array:
    is_shown = block.shows(expected)
    if block.has_known_zeros:
        # A source writes 0 where it knows that the value is zero, whatever its own figures would give.
        is_small = np.abs(expected) <= float(thresholds.COARSE) * block.largest
        is_shown |= block.is_exact & (block.claimed == 0) & is_small
    return is_shown


def _is_close(block: Block, way: Way, expected: Array) -> Array:
    is_close = block.is_within_tolerance(expected)
    if way.rounding:
        # One habit of many proves nothing unless it gives the very digits.
        is_close &= block.is_right | (block.beyond_window(expected) <= block.digit)
    return is_close


def _bits_of_gap(block: Block, gap: Array | float) -> Array:
    """Of the digits in which each figure differs, which are at most all that it has."""
    bits: Array = np.log2(1 + np.fmax(np.fmin(gap / block.digit, block.most_digits_out), 0.0))
    return bits


def _bits_of_scatter(block: Block, beyond: Array, deviation: Array, err_together: bool) -> Array:
    """Of a normal error, told to the last digit. A wide scatter costs something even where the error is small."""
    width = np.log2(1 + 2 * np.pi * (deviation / block.digit) ** 2) / 2
    distance = (beyond / np.where(deviation > 0, deviation, 1)) ** 2 / (2 * np.log(2))
    bits: Array = np.minimum(width + distance, _bits_of_gap(block, 2 * beyond if err_together else np.inf))
    return bits


def _bits_to_pick(block: Block, chosen: Array) -> float:
    """Of saying which of a block's numbers are the wrong ones."""
    is_number = block.is_first & (block.is_present | chosen)
    return math.log2(math.comb(np.count_nonzero(is_number), np.count_nonzero(is_number & chosen)))

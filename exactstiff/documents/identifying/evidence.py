"""How strongly printed values suggest a quantity, in bits. A wrong value may still suggest one."""

from collections import Counter
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactstiff.documents.identifying.quantities import Floats

# The bits that identify an array with no name: when all its values are right, and when some are wrong.
PLAINLY_RIGHT, PLAINLY_IT = 4.0, 10.0

# Wider than the checker's tolerance: figures carried by hand drift, and are still plainly what they are.
_AGREES = 0.006
_NEAR = 0.1
# Of the largest entry: a 1 is not a rounded 1.4.
_COARSEST = 0.05
# A figure that agrees is worth its digits, between these bounds.
_FEWEST_BITS, _MOST_BITS = 2.0, 7.0
_NEAR_BITS, _ZERO_BITS, _FAR_BITS = 1.5, 1.0, -1.0
_WRONG_SIGN = 2.0
# What is left of the evidence where the values are all there but in other places, or all out by one factor.
_MISPLACED_SHARE = 0.5
_ONE_FACTOR = 8.0
# Evidence beyond about this counts ever less, so that a name can outweigh any number of values.
_SATURATION, _SATURATION_AGAINST = 8.0, 3.0
# Larger arrays would fill the memory.
_MOST_REMEMBERED = 4000


class Evidence(NamedTuple):
    """For each of several candidates."""

    bits: Floats
    # The share of the entries that agree.
    agreement: Floats
    # All agree but some that are printed as zero.
    lacks_only: NDArray[np.bool_]


def weigh(printed: Floats, last_digits: Floats, truths: Floats, in_any_order: bool = False) -> Evidence:
    """`truths` has a row for each candidate. A printed nan is an entry that is not claimed."""
    weighing = _remembered_weighing if truths.size <= _MOST_REMEMBERED else _weighing
    arrays = (np.asarray(values, dtype=float).tobytes() for values in (printed, last_digits, truths))
    as_printed, reordered, agreement, lacks_only = weighing(*arrays)
    misplaced = reordered - _WRONG_SIGN if in_any_order else reordered * _MISPLACED_SHARE - 1
    return Evidence(np.maximum(as_printed, misplaced), agreement, lacks_only)


class _Weighing(NamedTuple):
    # The bits with the entries in their places, and in whatever order suits them best.
    as_printed: Floats
    reordered: Floats
    agreement: Floats
    lacks_only: NDArray[np.bool_]


def _weighing(*arrays: bytes) -> _Weighing:
    printed, last_digits, truths = map(np.frombuffer, arrays)
    claimed = ~np.isnan(printed)
    printed, last_digits, truths = printed[claimed], last_digits[claimed], truths.reshape(-1, len(claimed))[:, claimed]
    nothing = np.zeros(len(truths))
    if not printed.size:
        return _Weighing(nothing, nothing - np.inf, nothing, nothing > 0)
    truths, sizes = _finite(truths), abs(printed)
    # A bare 0 is as fine as the finest figure beside it.
    finest = min(filter(None, last_digits.tolist()), default=0.0)
    last_digits = np.where((printed == 0) & (last_digits == 0), finest, last_digits)
    # The repeats in a symmetric matrix say little that is new.
    repeats = Counter(sizes.tolist())
    weights = np.array([repeats[size] ** -0.5 for size in sizes.tolist()])
    with np.errstate(all="ignore"):
        in_place, agrees = _entry_bits(printed, last_digits, truths)
        bits, reordered = in_place @ weights, nothing - np.inf
        if printed.size > 1:
            order = np.argsort(sizes)
            reordered = _entry_bits(sizes[order], last_digits[order], np.sort(abs(truths)))[0] @ weights[order]
            largest = order[-1]
            scaled = _finite(truths * (printed[largest] / truths[:, largest : largest + 1]))
            bits = np.maximum(bits, _entry_bits(printed, last_digits, scaled)[0] @ weights - _ONE_FACTOR - _MOST_BITS)
    return _Weighing(bits, reordered, agrees.sum(axis=1) / printed.size, (agrees | (printed == 0)).all(axis=1))


# A page is weighed again for each convention that is tried, and most of it again after each edit.
_remembered_weighing = lru_cache(maxsize=512)(_weighing)


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, 0.0)


def _entry_bits(printed: Floats, last_digits: Floats, truths: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    size, true_size = abs(printed), abs(truths)
    largest = size.max()
    slack = np.maximum(last_digits, _AGREES * true_size)
    worth = np.minimum(np.maximum(np.log2(size / slack) + 1, _FEWEST_BITS), _MOST_BITS)
    slack = np.minimum(slack, _COARSEST * largest)
    is_zero = size <= 1e-8 * largest
    both_zero = is_zero & (true_size <= np.maximum(slack, 1e-8 * true_size.max(axis=1, keepdims=True)))
    agrees = both_zero | (abs(printed - truths) < slack)
    ratio = printed / truths
    # Each outcome takes the place of those before it.
    bits = np.where((abs(ratio) > 0.5) & (abs(ratio) < 2), np.copysign(0.5, ratio), _FAR_BITS)
    bits[abs(ratio - 1) < _NEAR] = _NEAR_BITS
    bits = np.where(abs(size - true_size) < slack, worth - _WRONG_SIGN, bits)
    bits[is_zero | (truths == 0)] = 2 * _FAR_BITS
    bits = np.where(agrees, worth, bits)
    bits[both_zero] = _ZERO_BITS
    return bits, agrees


def saturated(bits: float) -> float:
    """Evidence from values, on the scale on which it is added to what the names say."""
    limit = _SATURATION if bits > 0 else _SATURATION_AGAINST
    return limit * float(np.arcsinh(bits / limit))

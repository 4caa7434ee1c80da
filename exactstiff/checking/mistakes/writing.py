"""Slips of the pen: a number's sign, its decimal point, its digits and its place.

The surprise of each is on top of that of a wrong figure, which the score charges for in any case.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import compress

import numpy as np

from exactstiff.algebra.arithmetic import Array
from exactstiff.checking import thresholds
from exactstiff.checking.figures import Figure
from exactstiff.checking.focus import Focus, recalled
from exactstiff.checking.hypotheses import Hypothesis
from exactstiff.checking.mistakes.digits import digit_slip
from exactstiff.checking.phrases import as_printed, times_too

_IMPERIAL = {12: "feet and inches", 144: "square feet and square inches", 1728: "ft³ and in³", 20736: "ft⁴ and in⁴"}
_PREFIXES = (-6, -3, 3, 6)
_LONGEST_SEARCHED = 200
# Where more than a few figures are wrong, they have some other cause, and one that looks like a slip is a coincidence.
_A_FEW, _AMONG_MANY = 2, 4.0
# A wrong unit usually spoils the whole of a claim.
_IN_PART = 1.5


@recalled
def too_coarse(focus: Focus) -> Iterator[Hypothesis]:
    """Rightly rounded, but to so few figures that a wrong value would look the same."""
    block = focus.block
    for expected in focus.expectations:
        is_coarse = focus.wrong & (block.beyond_window(expected) == 0) & ~block.shows(expected)
        is_coarse &= np.array([not figure.printed.is_bare_zero for figure in block.figures])
        if is_coarse.any():
            phrase = "is rounded too coarsely to be told from a wrong value; give more figures"
            yield Hypothesis("coarse", 0.0, phrase, written=_as_claimed(focus, is_coarse))


def out_by_a_factor(focus: Focus) -> Iterator[Hypothesis]:
    """The wrong sign, power of ten or unit: in one figure, or in all that are out by the same factor."""
    block = focus.block
    for expected in focus.expectations:
        tried = set()
        for at in focus.each_wrong:
            for ratio, slip in _well_known_factors(focus, block.figures[at], block.claimed[at] / expected[at]):
                if ratio not in tried:
                    tried.add(ratio)
                    scaled = expected * ratio
                    is_scaled = focus.wrong & (block.claimed != 0) & _is_near_scaled(focus, scaled, ratio < 0)
                    if is_scaled.any():
                        values = np.where(block.is_near(scaled), scaled, block.claimed)[is_scaled].tolist()
                        written = dict(zip(block.where(is_scaled), values, strict=True))
                        yield _scaled(focus, replace(slip, written=written), ratio, is_scaled)


def _is_near_scaled(focus: Focus, scaled: Array, is_sign: bool) -> Array:
    """The rounding may have come before the slip, and then it is scaled too."""
    block = focus.block
    figures = np.array([figure.figures for figure in block.figures])
    share = np.abs(block.claimed / scaled - 1)
    # Any two small results are within the tolerance of each other, and -1 is a rounding of a tenth of -7.
    has_same_digits = (share <= float(thresholds.COARSE)) | (block.shows(scaled) & ((figures != 1) | is_sign))
    near: Array = (block.is_near(scaled) & has_same_digits) | (share <= 10.0 ** (1 - np.maximum(figures, 3)) / 2)
    return near


def _scaled(focus: Focus, slip: Hypothesis, ratio: float, is_scaled: Array) -> Hypothesis:
    block = focus.block
    is_whole = bool((is_scaled | (block.true == 0)).all())
    extra = 0.0 if is_whole else block.count(is_scaled) - 1.0
    if is_whole and round(math.log10(abs(ratio))) in _PREFIXES and _is_right_for_another_member(focus):
        phrase = f"is {times_too(ratio)}: check the units of its E, section and length, such as mm for m"
        slip = replace(slip, code="unit", phrase=phrase, hint="mixes units") if slip.code == "power-of-ten" else slip
    if block.count(is_scaled) == 1 and slip.code != "sign":
        extra += _crowding(focus)
    if slip.code == "unit" and not is_whole:
        extra += _IN_PART
    return replace(slip, surprise=slip.surprise + extra)


def _is_right_for_another_member(focus: Focus) -> bool:
    """A source that gets another member's matrix right has no habit of leaving out a power of ten."""
    block = focus.block
    if not block.kinds <= {"k_local", "k_global"} or np.count_nonzero(block.true) <= 2:
        return False
    others = (other for other in focus.sheet.blocks if other.kinds == block.kinds and other.steps != block.steps)
    return any(other.is_all_right for other in others)


def _well_known_factors(focus: Focus, figure: Figure, size: float) -> Iterator[tuple[float, Hypothesis]]:
    """Those that could turn the expected value into one this many times as large."""
    if not size or not math.isfinite(size):
        return
    if size < 0:
        yield -1.0, Hypothesis("sign", 1.0, "has the wrong sign", "has a sign error")
        return
    too = "too large" if size > 1 else "too small"
    if 0 < abs(power := round(math.log10(size))) < 30:
        phrase = f"is {10 ** abs(power):,} times {too}: check the decimal point, the power of ten and the unit prefixes"
        yield 10.0**power, Hypothesis("power-of-ten", 2.5, phrase, "has a wrong power of ten")
    unit = focus.model.units.length
    if unit is None or (unit.size * 1000).q != 1:
        for factor, units in _IMPERIAL.items():
            if unit or factor == 12:
                slip = Hypothesis("unit", 3.0, f"is {factor} times {too}: {units} are mixed", "mixes units")
                yield (factor if size > 1 else 1 / factor), slip
    if figure.cell.step.kind == "angle":
        yield math.pi / 180, Hypothesis("unit", 3.0, "is in radians, but an angle here is in degrees", "mixes units")
    elif not any(figure.dimension) and figure.cell.step.kind not in ("T", "cosines"):
        yield 180 / math.pi, Hypothesis("unit", 3.0, "is in degrees, but a rotation is in radians", "mixes units")


@recalled
def wrong_digits(focus: Focus) -> Iterator[Hypothesis]:
    """One digit wrong, dropped or doubled, or two swapped."""
    block = focus.block
    for expected in focus.expectations:
        for at in focus.each_wrong:
            figure = block.figures[at]
            if slip := digit_slip(figure, float(expected[at])):
                phrase = f"{slip.phrase}, where the working gives {as_printed(figure, expected[at])}"
                written = _as_claimed(focus, focus.with_mirror(at))
                yield replace(slip, surprise=slip.surprise + _crowding(focus), phrase=phrase, written=written)


@recalled
def in_the_wrong_place(focus: Focus) -> Iterator[Hypothesis]:
    """Another entry's value, or two entries that have changed places."""
    block = focus.block
    for expected in focus.expectations:
        beside = expected if len(expected) > 1 else np.ravel(focus.graph.value(block.steps[0]))[:_LONGEST_SEARCHED]
        choices = math.log2(max(len({f"{abs(value):.6g}" for value in beside.tolist()}), 2))
        for at in _near_any(focus, expected):
            figure, mirrored = block.figures[at], focus.with_mirror(at)
            is_its_place = block.shows_at(at, expected) & ~mirrored
            yield from _exchanged(focus, at, expected, is_its_place & focus.wrong)
            if place := _rightful_place(focus, at, is_its_place):
                # A round number turns up in other places by chance.
                by_chance = 2.0 * (len(figure.printed.digits.rstrip("0")) < 2)
                surprise = 2.0 + choices + by_chance + _crowding(focus)
                phrase, hint = f"has the value that belongs {place}", "has another entry's value"
                yield Hypothesis("misplaced", surprise, phrase, hint, written=_as_claimed(focus, mirrored))


def _near_any(focus: Focus, expected: Array) -> list[int]:
    """The wrong figures that are within a digit or two of some value of the block, or of its steps."""
    block, places = focus.block, focus.each_wrong
    others = [expected, *(np.ravel(focus.graph.value(step))[:_LONGEST_SEARCHED] for step in block.steps)]
    sizes = np.abs(block.claimed[places])
    allowed = np.minimum(2 * block.digit[places], 2 * float(thresholds.COARSE) * sizes)
    gaps = np.abs(np.concatenate(others) - block.claimed[places, None])
    return list(compress(places, (gaps <= allowed[:, None]).any(axis=1).tolist()))


def _exchanged(focus: Focus, at: int, expected: Array, candidates: Array) -> Iterator[Hypothesis]:
    """With the first of the candidates, in whose places it would be right, that would be right in its own."""
    block, figure = focus.block, focus.block.figures[at]
    if not candidates.any():
        return
    for partner in np.flatnonzero(candidates & block.is_near(np.full(len(expected), expected[at])))[:1].tolist():
        sentence = f"{figure.name} and {block.figures[partner].name} have changed places"
        written = _as_claimed(focus, focus.with_mirror(at) | focus.with_mirror(partner))
        # A value that has moved to where a zero was is more often a load or a member on the wrong node.
        surprise = 3.0 + _crowding(focus) + 2.0 * (0 in written.values())
        code = "transformation" if figure.cell.step.kind == "cosines" else "misplaced"
        yield Hypothesis(code, surprise, sentence, written=written, is_sentence=True)


def _rightful_place(focus: Focus, at: int, is_its_place: Array) -> str | None:
    block, step = focus.block, focus.block.figures[at].cell.step
    if not block.claimed[at] or 0 < block.figures[at].figures < 2:
        return None
    if is_its_place.any():
        return (
            "in "
            + block.where(is_its_place & focus.wrong if (is_its_place & focus.wrong).any() else is_its_place)[0].name
        )
    whole = np.ravel(focus.graph.value(step))
    return "to another entry" if len(whole) <= _LONGEST_SEARCHED and block.shows_at(at, whole).any() else None


@recalled
def transposed(focus: Focus) -> Iterator[Hypothesis]:
    """Rows for columns."""
    block = focus.block
    for expected in focus.expectations if len(block.figures[0].cell.index) == 2 else ():
        mirrored = np.array([np.nan if mirror is None else expected[mirror] for mirror in block.mirrors])
        if (block.is_near(mirrored) | np.isnan(mirrored) & ~focus.wrong).all():
            phrase = "has its rows and columns exchanged"
            yield Hypothesis("transposed", 1.5, phrase, written=_as_claimed(focus, focus.wrong))


def _crowding(focus: Focus) -> float:
    block = focus.block
    wrong = block.count(focus.wrong)
    are_all_results = block.comes_from_solution and wrong == block.count(block.claimed != 0) > 1
    return _AMONG_MANY if wrong > _A_FEW or are_all_results else 0.0


def _as_claimed(focus: Focus, mask: Array) -> dict[Figure, float]:
    return dict(zip(focus.block.where(mask), focus.block.claimed[mask].tolist(), strict=True))

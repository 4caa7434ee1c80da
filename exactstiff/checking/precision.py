"""How a printed figure stands to the exact value alone. The comparisons that let one pass as right are exact."""

from collections.abc import Sequence
from enum import IntEnum
from fractions import Fraction
from functools import partial
from statistics import median_low
from typing import NamedTuple, cast

import numpy as np

from exactstiff.algebra.points import Point
from exactstiff.algebra.values import ZERO, Number, Powers, rational
from exactstiff.analysis.diagrams import Station, piece_starts
from exactstiff.analysis.member_steps import length
from exactstiff.checking import thresholds
from exactstiff.checking.figures import Figure
from exactstiff.checking.gaps import Gap
from exactstiff.model.units import Dimension

_COARSE = rational(*thresholds.COARSE.as_integer_ratio())
_PLACES_ALONG = 8


class Closeness(IntEnum):
    """From best to worst."""

    EQUAL = 0
    ROUNDS = 1
    # A program's stand-in for an exact zero.
    NOISE = 2
    WITHIN_TOLERANCE = 3
    OUTSIDE = 4


class Withheld(IntEnum):
    """What no longer excuses a figure, because a later value depends on its last digits."""

    NOTHING = 0
    TOLERANCE = 1
    # The tolerance, and rounding in the steps that are not printed.
    UNSEEN_ROUNDING = 2


class Standing(NamedTuple):
    """What is known of a figure before anything else on the sheet is followed through."""

    closeness: Closeness
    # How far a value can lie below and above the figure and still be printed so.
    window: tuple[float, float]
    # The largest exact value of the same dimension in its claim.
    largest: float
    # Zero for a formula with no rounded figure in it, which is either equal or wrong.
    tolerance: float
    # It is rightly rounded, but to so few figures that a wrong value would look the same.
    is_coarse: bool = False
    # It stops at the decimal place that the sheet always stops at, so it is not held to be coarse.
    keeps_places: bool = False
    # It is rightly rounded only if its trailing zeros are no figures, though its neighbours have that many.
    # Its closeness is then WITHIN_TOLERANCE, even if it is further out: it passes, but excuses nothing.
    is_short: bool = False
    withheld: Withheld = Withheld.NOTHING

    @property
    def last_digit(self) -> float:
        """The window runs from half a digit on one side to a whole one on the other."""
        return (self.window[1] - self.window[0]) / 1.5


_Sort = tuple[Dimension, Powers | None]


def standings(figures: Sequence[Figure], tolerance: Number) -> dict[Figure, Standing]:
    """For the figures of one claim."""
    alike: dict[_Sort, list[Figure]] = {}
    for figure in figures:
        alike.setdefault(_sort(figure), []).append(figure)
    found: dict[Figure, Standing] = {}
    for (_, symbols), group in alike.items():
        largest = max(group, key=lambda figure: abs(figure.truth.at_sample))
        # Equal entries, as in a symmetric matrix, are compared once. Floats find them, since exact numbers hash slowly.
        compared: dict[object, Figure] = {}
        for figure in group:
            key = (figure.truth.at_sample, figure.printed.text, figure.cell.step, figure.size)
            first = compared.setdefault(key, figure)
            if first is not figure and (first.truth.number, first.number) == (figure.truth.number, figure.number):
                found[figure] = found[first]
            else:
                found[figure] = _standing(figure, figure if symbols is None else largest, figures, tolerance)
    return found | _short_integers(found)


def _short_integers(known: dict[Figure, Standing]) -> dict[Figure, Standing]:
    """644000 for 644400 passes as rounded. Among entries of four figures it may be a slip, so it excuses nothing."""
    inexact = [figure for figure, standing in known.items() if standing.closeness != Closeness.EQUAL]
    counts = {abs(figure.claimed): figure.figures for figure in inexact if figure.claimed}
    whole = {figure: standing for figure, standing in known.items() if figure.claimed and _typed_digits(figure)}
    held = _held_to(median_low(counts.values()), whole) if len(counts) > 2 else {}
    short = _no_longer_rounded(held)
    if not short and len({abs(figure.claimed) for figure in whole}) > 2:
        # Exact entries show how many figures are kept too, if every number but one keeps as many as the longest.
        short = _no_longer_rounded(_held_to(max(figure.figures for figure in whole), whole))
        short = short if len({abs(figure.claimed) for figure in short}) == 1 else {}
    # One that is no rounding of the true value must not pass for a rounding of an earlier figure either.
    return {figure: it for figure, it in held.items() if it.closeness >= Closeness.WITHIN_TOLERANCE} | short


def _typed_digits(figure: Figure) -> int:
    """Of a whole number, with its zeros; 0 for any other."""
    typed = figure.printed.text.lstrip("+-")
    return len(typed) if typed.isdigit() else 0


def _held_to(usual: int, whole: dict[Figure, Standing]) -> dict[Figure, Standing]:
    """Those with fewer figures than is usual, with the windows that they have if their zeros are figures."""
    held = {}
    for figure, standing in whole.items():
        kept = min(usual, _typed_digits(figure))
        if 0 < figure.figures < kept:
            low, high = (end / 10 ** (kept - figure.figures) for end in standing.window)
            held[figure] = standing._replace(window=(low, high))
    return held


def _no_longer_rounded(held: dict[Figure, Standing]) -> dict[Figure, Standing]:
    """Those that were rightly rounded only while their zeros were no figures."""
    found = {}
    for figure, standing in held.items():
        low, high = standing.window
        if standing.closeness == Closeness.ROUNDS and not low <= figure.truth.at_sample - figure.claimed <= high:
            found[figure] = standing._replace(closeness=Closeness.WITHIN_TOLERANCE, is_short=True)
    return found


def _sort(figure: Figure) -> _Sort:
    """Only values of one dimension, with the same symbols in them, can be compared in size."""
    truth, field = figure.truth, figure.truth.arithmetic.field
    symbols = field.powers(truth.number)
    if symbols is None or field.is_zero(truth.number):
        # A simpler form of it may show them.
        symbols = None if truth.scaled is None else field.powers(truth.scaled[1])
    return figure.dimension, symbols


def _standing(figure: Figure, largest: Figure, claim: Sequence[Figure], tolerance: Number) -> Standing:
    exact, printed = figure.truth.arithmetic, figure.printed
    is_equal = _is_equal(figure)
    slacks = _finest_digit(figure, claim) if printed.is_bare_zero and not is_equal else figure.slacks
    if not (slacks or printed.has_decimals or exact.field.is_constant(exact.number(printed.value))):
        tolerance = ZERO
    below = above = 0.0
    for size in map(exact.to_float, slacks):
        below += min(-size / 2, size)
        above += max(-size / 2, size)
    scale = max(abs(largest.truth.at_sample), figure.size)
    standing = partial(Standing, window=(below, above), largest=scale, tolerance=exact.to_float(tolerance))
    if is_equal:
        return standing(Closeness.EQUAL)

    if figure.size:
        points = [exact.field.signs.sample]
        own_size = largest_size = rational(*Fraction(max(figure.size, abs(figure.truth.at_sample))).as_integer_ratio())
    else:
        own_size, largest_size = figure.truth.number, largest.truth.number
        points = _points(figure, [largest_size, *slacks])
    gaps = [Gap(point, figure.truth.number, figure.number) for point in points]
    is_rounding = bool(slacks) and all(gap.is_rounding(slacks) for gap in gaps)
    if is_rounding and _is_fine(figure, gaps, largest_size):
        return standing(Closeness.ROUNDS)
    if _is_noise(figure, claim):
        return standing(Closeness.NOISE)
    is_within = tolerance and all(gap.is_within(tolerance, own_size) for gap in gaps)
    return standing(Closeness.WITHIN_TOLERANCE if is_within else Closeness.OUTSIDE, is_coarse=is_rounding)


def _is_equal(figure: Figure) -> bool:
    exact, truth = figure.truth.arithmetic, figure.truth.number
    if truth == figure.number:
        return True
    return not Gap(exact.field.signs.sample, truth, figure.number).sign and exact.is_zero(truth - figure.number)


def with_fixed_places(known: dict[Figure, Standing]) -> dict[Figure, Standing]:
    """Accept a short figure, such as 0.0001, where its claim or its kind of step keeps to a fixed decimal place."""
    together: dict[object, list[Figure]] = {}
    for figure, standing in known.items():
        if figure.claimed and standing.last_digit:
            together.setdefault(figure.claim, []).append(figure)
            together.setdefault(figure.cell.step.kind, []).append(figure)
    found = dict(known)
    for figures in together.values():
        for figure in _at_one_place(figures, known):
            standing = found[figure]
            if standing.is_coarse or not standing.keeps_places:
                closeness = Closeness.ROUNDS if standing.is_coarse else standing.closeness
                found[figure] = standing._replace(closeness=closeness, is_coarse=False, keeps_places=True)
    return found


def _at_one_place(figures: list[Figure], known: dict[Figure, Standing]) -> list[Figure]:
    """Most of the figures, if they stop at the same decimal place though they differ in length; else none."""
    by_place: dict[str, list[Figure]] = {}
    for figure in figures:
        by_place.setdefault(f"{known[figure].last_digit:.3g}", []).append(figure)
    commonest = max(by_place.values(), key=len)
    is_habit = 2 * len(commonest) > len(figures) and len({figure.figures for figure in commonest}) > 1
    return commonest if is_habit else []


def _is_fine(figure: Figure, gaps: Sequence[Gap], largest: Number) -> bool:
    station = figure.cell.step.argument
    if isinstance(station, Station) and station.x == figure.claim.solver.model.position:
        return _is_close_along(figure)
    # A sum of terms can pass close to zero at one point without being coarse.
    close = sum(gap.is_within(_COARSE, largest) for gap in gaps)
    return 2 * close > len(gaps)


def _is_close_along(figure: Figure) -> bool:
    """Rounded coefficients can add up to a large error, so the function itself is compared, over its own piece."""
    solver, step, over = figure.claim.solver, figure.cell.step, figure.claim.claim.over
    exact, station = solver.structure.exact, cast(Station, step.argument)
    sample, low = exact.field.signs.sample, exact.number(station.beside)
    starts = map(exact.number, piece_starts(solver.structure, step.owner, station.function, solver.case))
    piece_end = next((start for start in starts if sample.sign(start - low) == 1), length(solver.exact, step.owner))
    high = exact.number(over[1]) if over else piece_end
    exact.number(station.x)
    places = (sample.approximate(low + (high - low) * k / _PLACES_ALONG) for k in range(_PLACES_ALONG + 1))
    points = [sample.moved(exact.field.index(station.x), place) for place in places]
    gap = figure.truth.number - figure.number
    worst_gap = max(abs(point.approximate(gap) or ZERO) for point in points)
    largest = max(abs(point.approximate(figure.truth.number) or ZERO) for point in points)
    return bool(worst_gap <= _COARSE * largest)


def _finest_digit(zero: Figure, claim: Sequence[Figure]) -> tuple[Number, ...]:
    """What a bare 0 is held to: the finest last digit among its claim's entries of the same dimension."""
    exact, (dimension, symbols) = zero.truth.arithmetic, _sort(zero)
    slacks = [slack for other in claim if other.dimension == dimension for slack in other.slacks if slack]
    alike = [slack for slack in slacks if symbols is not None and exact.field.powers(slack) == symbols]
    return (min(alike, key=lambda slack: abs(exact.to_float(slack))),) if alike else ()


def _points(figure: Figure, numbers: Sequence[Number]) -> list[Point]:
    """One point decides where symbols only scale the comparison; otherwise it must hold for very different values."""
    field = figure.truth.arithmetic.field
    sorts = {field.powers(number) for number in (figure.truth.number, figure.number, *numbers) if number}
    if len(sorts) == 1 and None not in sorts:
        return [field.signs.sample]
    gap = figure.truth.number - figure.number
    real = [point for point in field.signs.scattered if point.sign(gap) is not None]
    return [field.signs.sample, *real]


def _is_noise(figure: Figure, claim: Sequence[Figure]) -> bool:
    if not figure.printed.has_decimals or not figure.truth.arithmetic.is_zero(figure.truth.number):
        return False
    whole_step = figure.claim.solver.floats.value(figure.cell.step)
    beside = max(float(np.abs(whole_step).max()), figure.size, *(abs(other.truth.at_sample) for other in claim))
    size = abs(figure.claimed)
    if size <= thresholds.DOUBLE_NOISE_SHARE * beside:
        return True
    stands_alone = beside <= thresholds.NOISE * thresholds.NOISE_SHARE
    return size <= thresholds.NOISE and (stands_alone or size <= thresholds.NOISE_SHARE * beside)

"""The verdict that an entry earns against the exact value alone. Every comparison here is exact."""

from collections.abc import Callable, Sequence
from typing import cast

from exactstiff.algebra.points import Point
from exactstiff.algebra.values import ZERO, Number, Powers, is_rational, rational
from exactstiff.analysis.diagrams import Station, piece_starts
from exactstiff.checking.records import DRIFT, EXACT, ROUNDED, Checked, Entry

_COARSE = rational(1, 20)
# A program's noise for zero: this small beside the largest value that the same step holds.
_NOISE = 1e-9
_PLACES_ALONG = 8
_TINY = 1e-12


def judge(checked: Checked, tolerance: Number) -> None:
    largest: dict[Powers | None, Entry] = {}
    for entry in checked.entries:
        leader = largest.setdefault(_sort(entry), entry)
        if abs(entry.truth.at_sample) > abs(leader.truth.at_sample):
            largest[_sort(entry)] = entry
    overall = max((abs(entry.truth.at_sample) for entry in checked.entries), default=0.0)
    # Equal entries, as in a symmetric matrix, are judged once.
    judged: dict[tuple[Number, str], Entry] = {}
    for entry in checked.entries:
        leader = entry if _sort(entry) is None else largest[_sort(entry)]
        entry.largest = abs(leader.truth.at_sample) or overall
        twin = judged.setdefault((entry.truth.number, entry.printed.text), entry)
        if twin is entry or twin.cell.step != entry.cell.step or twin.printed != entry.printed:
            _judge_entry(entry, leader.truth.number, tolerance)
        else:
            for key in ("slacks", "window", "tolerance", "verdict", "is_coarse", "remark", "claimed"):
                setattr(entry, key, getattr(twin, key))


def _sort(entry: Entry) -> Powers | None:
    """Only values with the same symbols in them can be compared in size."""
    scaled = entry.truth.scaled
    return None if scaled is None else entry.truth.arithmetic.field.powers(scaled[1])


def _judge_entry(entry: Entry, largest: Number, tolerance: Number) -> None:
    exact = entry.truth.arithmetic
    gap = entry.truth.number - entry.number
    if entry.printed.is_bare_zero and not exact.is_zero(gap):
        entry.slacks = _finest_digit(entry)
    slacks = [exact.to_float(slack) for slack in entry.slacks]
    entry.window = (sum(min(-s / 2, s) for s in slacks), sum(max(-s / 2, s) for s in slacks))
    # A formula with no rounded figure in it is either equal or wrong.
    if entry.slacks or entry.printed.has_decimals or exact.field.is_constant(exact.number(entry.printed.value)):
        entry.tolerance = exact.to_float(tolerance)
    else:
        tolerance = ZERO
    if exact.is_zero(gap):
        entry.verdict = EXACT
        return
    points = _points(entry, [gap, largest, *entry.slacks])
    if entry.slacks and all(_is_rounding(point, gap, entry.slacks, entry.number) for point in points):
        # A sum of terms can pass close to zero at one point without being coarse.
        fine = sum(_is_within(point, gap, largest * _COARSE) for point in points)
        entry.is_coarse = not _is_close_along(entry, gap) if _is_formula_along(entry) else 2 * fine <= len(points)
        if not entry.is_coarse:
            entry.verdict = ROUNDED
            return
    if _is_noise(entry):
        entry.verdict, entry.remark, entry.is_coarse = DRIFT, "a program's noise for zero", False
    elif tolerance and all(_is_within(point, gap, entry.truth.number * tolerance) for point in points):
        entry.verdict = DRIFT


def _is_formula_along(entry: Entry) -> bool:
    station = entry.cell.step.argument
    return isinstance(station, Station) and station.x == entry.claim.solver.model.position


def _is_close_along(entry: Entry, gap: Number) -> bool:
    """Rounded coefficients can add up to a large error, so the function itself is compared, over its own piece."""
    solver, step = entry.claim.solver, entry.cell.step
    exact, station = solver.structure.exact, cast(Station, step.argument)
    sample, low = exact.field.signs.sample, exact.number(station.beside)
    starts = map(exact.number, piece_starts(solver.structure, step.owner, station.function, solver.case))
    high = next((it for it in starts if sample.sign(it - low) == 1), solver.exact.get("length", step.owner))
    high = exact.number(entry.claim.claim.over[1]) if entry.claim.claim.over else high
    exact.number(station.x)
    places = (sample.approximate(low + (high - low) * k / _PLACES_ALONG) for k in range(_PLACES_ALONG + 1))
    points = [sample.moved(exact.field.index(station.x), place) for place in places]
    gaps, sizes = ([abs(point.approximate(it) or ZERO) for point in points] for it in (gap, entry.truth.number))
    return bool(max(gaps) <= _COARSE * max(sizes))


def _finest_digit(entry: Entry) -> list[Number]:
    """What a bare 0 is held to, on the side of the true value."""
    exact = entry.truth.arithmetic
    others = (other for other in entry.claim.entries if not other.printed.is_bare_zero)
    alike = [s for other in others for s in other.slacks if s and exact.field.powers(s) == _sort(entry) is not None]
    return [min(alike, key=lambda slack: abs(exact.to_float(slack)))] if alike else []


def _points(entry: Entry, numbers: Sequence[Number]) -> list[Point]:
    """One point decides where symbols only scale the comparison; otherwise it must hold for very different values."""
    field = entry.truth.arithmetic.field
    sorts = {field.powers(number) for number in (entry.truth.number, *numbers) if number}
    if len(sorts) == 1 and None not in sorts:
        return [field.signs.sample]
    real = [point for point in field.signs.scattered if point.sign(numbers[0]) is not None]
    return [field.signs.sample, *real]


def _sign(point: Point) -> Callable[[Number], int]:
    return lambda number: (int(number > 0) - int(number < 0)) if is_rational(number) else point.sign(number) or 0


def _is_rounding(point: Point, gap: Number, slacks: Sequence[Number], claimed: Number) -> bool:
    """Rounding leaves a number up to half a last digit too large; cutting off, less than a whole one too small."""
    sign = _sign(point)
    if not claimed and len(slacks) == 1:
        return sign(slacks[0] * sign(slacks[0]) - gap * sign(gap)) > 0
    way = sign(gap)
    growing = sum((slack * way for slack in slacks if sign(slack) == way), ZERO)
    shrinking = sum((-slack * way for slack in slacks if sign(slack) != way), ZERO)
    spare = sign(growing + shrinking / 2 - gap * way)
    return spare > 0 or (spare == 0 and not growing)


def _is_within(point: Point, gap: Number, bound: Number) -> bool:
    sign = _sign(point)
    return sign(bound * sign(bound) - gap * sign(gap)) >= 0


def _is_noise(entry: Entry) -> bool:
    if not entry.printed.has_decimals or not entry.truth.arithmetic.is_zero(entry.truth.number):
        return False
    step = entry.claim.solver.floats.value(entry.cell.step)
    scale = max(entry.largest, float(abs(step).max()) if getattr(step, "size", 0) else 0.0)
    size = abs(entry.claimed)
    return size <= _NOISE * scale or (size <= 100 * _TINY and scale <= 100 * _TINY) or size <= min(_TINY, scale / 1e4)

"""Figures that are judged together, set against floating-point predictions many at a time."""

from collections.abc import Iterable
from functools import cached_property
from itertools import compress
from statistics import median_low

import numpy as np

from exactstiff.algebra.arithmetic import Array
from exactstiff.analysis.graph import Graph, Step
from exactstiff.analysis.layouts import Cell
from exactstiff.checking import thresholds
from exactstiff.checking.figures import Figure
from exactstiff.checking.precision import Closeness, Standing
from exactstiff.checking.printed_steps import PrintedStep

_FLOAT_NOISE = 1e-10
# Past this share of a value, more digits say little more about where it came from.
_FINEST_SHARE = 1e-6
# What a number counts for when it only repeats another, as across the diagonal of a matrix.
_REPEAT = 0.1


class Block:
    """One vector or matrix, or the single values of one kind, such as a list of displacements."""

    def __init__(self, figures: tuple[Figure, ...], standings: tuple[Standing, ...]) -> None:
        self.figures, self.standings = figures, standings
        self.claim = figures[0].claim
        self.claims = tuple(dict.fromkeys(figure.claim for figure in figures))
        self.steps = tuple(dict.fromkeys(figure.cell.step for figure in figures))
        self.kinds = frozenset(step.kind for step in self.steps)
        closeness = np.array([int(standing.closeness) for standing in self.standings])
        self.is_exact: Array = closeness == Closeness.EQUAL
        # Right to its last digit, and right as far as the tolerance goes.
        self.is_sound: Array = closeness <= Closeness.NOISE
        self.is_right: Array = closeness <= Closeness.WITHIN_TOLERANCE
        self.true: Array = np.array([figure.truth.at_sample for figure in figures])
        printed = np.array([figure.claimed for figure in figures])
        # A program also prints noise for a zero that only its mistake has made one.
        is_tiny = np.abs(printed) <= min(thresholds.NOISE, thresholds.NOISE_SHARE**1.5 * np.abs(printed).max())
        is_tiny &= (self.true == 0) | (np.abs(printed) <= thresholds.NOISE_SHARE * np.abs(self.true))
        self._is_noise = (closeness == Closeness.NOISE) | (is_tiny & ~self.is_right & (printed != 0))
        self.claimed: Array = np.where(self._is_noise, 0.0, printed)
        self.with_noise: Array = printed
        self.has_noise = bool(self._is_noise.any())
        self.is_present: Array = self.true != 0
        # Whether every figure is right, and whether to its last digit.
        self.is_all_right, self.is_all_sound = bool(self.is_right.all()), bool(self.is_sound.all())
        # A mask that picks no figure, and a zero for each.
        self.nothing, self.zeros = np.zeros(len(figures), dtype=bool), np.zeros(len(figures))

    @cached_property
    def comes_from_solution(self) -> bool:
        """Whether its values need the displacements."""
        return any(self.claim.solver.comes_from_solution(step) for step in self.steps)

    @cached_property
    def largest(self) -> Array:
        """For each figure, the largest exact value of its dimension here."""
        by_dimension: dict[object, float] = {}
        for figure, standing in zip(self.figures, self.standings, strict=True):
            by_dimension[figure.dimension] = max(by_dimension.get(figure.dimension, 0.0), standing.largest)
        return np.array([by_dimension[figure.dimension] for figure in self.figures])

    @cached_property
    def tolerance(self) -> Array:
        """As a share of each value."""
        return np.array([standing.tolerance for standing in self.standings])

    @cached_property
    def withheld(self) -> Array:
        """For each figure, what no longer excuses it."""
        return np.array([int(standing.withheld) for standing in self.standings])

    @cached_property
    def _sizes(self) -> Array:
        """What the tolerance is a share of where the value itself is less, as it is for a small difference."""
        sizes = np.array([figure.size for figure in self.figures])
        if not self.comes_from_solution:
            return sizes
        # A support's displacement is given, and is no difference of anything.
        held = self.claim.solver.structure.numbering.restrained
        is_given = [figure.cell.step.kind == "d" and figure.cell.index[0] in held for figure in self.figures]
        return np.where(is_given, sizes, np.maximum(sizes, thresholds.SMALL * self.largest))

    @cached_property
    def _noise(self) -> Array:
        everything = np.fmax.reduce(np.abs(self.true), initial=0.0)
        noise: Array = _FLOAT_NOISE * np.maximum(np.abs(self.claimed), np.maximum(self._sizes, everything / 100))
        return noise

    @cached_property
    def window(self) -> tuple[Array, Array]:
        """How far a value can lie below and above each figure and still be printed so."""
        low, high = np.array([standing.window for standing in self.standings]).T
        finest: dict[object, float] = {}
        for at, (figure, standing) in enumerate(zip(self.figures, self.standings, strict=True)):
            if standing.last_digit and self.claimed[at]:
                finest[figure.dimension] = min(finest.get(figure.dimension, np.inf), standing.last_digit)
        for at, figure in enumerate(self.figures):
            if not self.claimed[at]:
                own = 0.0 if self._is_noise[at] else self.standings[at].last_digit
                high[at] = own or finest.get(figure.dimension, thresholds.NOISE * self._is_noise[at])
                low[at] = -high[at]
        # A value a whole digit away would have been cut off to the next figure, so that end is left out.
        noise = np.minimum(self._noise, np.where(high > low, (high - low) / 8, np.inf))
        return low + np.where(-low > 1.5 * high, noise, -noise), high - np.where(high > -1.5 * low, noise, -noise)

    @cached_property
    def digit(self) -> Array:
        """The size of each figure's last digit, in which a misfit is counted."""
        low, high = self.window
        size = np.maximum(np.abs(self.claimed), [figure.size for figure in self.figures])
        # A formula, or a zero with nothing to compare it to, counts as much as three figures do.
        is_bare = np.array([not standing.last_digit for standing in self.standings]) & (high <= self._noise)
        nominal = 10.0**-thresholds.FEWEST_FIGURES * np.where(size > 0, size, self.largest)
        digit: Array = np.maximum(np.where(is_bare, nominal, (high - low) / 1.5), _FINEST_SHARE * size + 1e-300)
        return digit

    @cached_property
    def most_digits_out(self) -> Array:
        """How many last digits a figure is out by when it is wholly wrong."""
        most: Array = 2 * np.maximum(np.abs(self.claimed), self.digit) / self.digit
        return most

    @cached_property
    def has_known_zeros(self) -> bool:
        """Whether it has a result that is rightly given as zero."""
        return self.comes_from_solution and bool((self.is_exact & (self.claimed == 0)).any())

    @cached_property
    def is_first(self) -> Array:
        """The figures that do not merely repeat an earlier one."""
        is_first: Array = self.weight == 1
        return is_first

    @cached_property
    def weight(self) -> Array:
        """How much each figure counts as evidence."""
        seen = set()
        weights = []
        for claimed, true in zip(self.claimed.tolist(), self.true.tolist(), strict=True):
            key = (abs(claimed), f"{abs(true):.6g}", claimed * true < 0)
            weights.append(_REPEAT if key in seen else 1.0)
            seen.add(key)
        return np.array(weights)

    @cached_property
    def lacks_symbols(self) -> Array:
        """A plain number where a formula is due can match only by the chance of the symbols' sample values."""
        if not self.claim.solver.model.symbols:
            return np.zeros(len(self.figures), dtype=bool)
        is_constant = self.claim.solver.structure.exact.field.is_constant
        is_plain = np.array([is_constant(it.number) and not is_constant(it.truth.number) for it in self.figures])
        lacking: Array = is_plain & (self.claimed != 0)
        return lacking

    @cached_property
    def lacks_any_symbols(self) -> bool:
        """Whether `lacks_symbols` picks any figure."""
        return bool(self.lacks_symbols.any())

    @cached_property
    def figure_count(self) -> int:
        """How many significant figures the source works to here."""
        counts = [figure.figures for figure in self.figures if figure.slacks and figure.figures]
        if counts and any(standing.keeps_places for standing in self.standings):
            # To a fixed decimal place, a small value has fewer figures than a large one.
            # A round number that is exact has few figures whatever the habit.
            rounded = [figure.figures for figure in self.where(~self.is_exact) if figure.slacks and figure.figures]
            return median_low(rounded or counts)
        return max(counts, default=0)

    @cached_property
    def cells(self) -> dict[Step, tuple[Array, tuple[Array, ...]]]:
        """For each step: which of the figures stand in it, and their indices there."""
        by_step: dict[Step, list[int]] = {}
        for at, figure in enumerate(self.figures):
            by_step.setdefault(figure.cell.step, []).append(at)
        return {
            step: (np.array(places), tuple(np.array([self.figures[at].cell.index for at in places], dtype=int).T))
            for step, places in by_step.items()
        }

    @cached_property
    def mirrors(self) -> list[int | None]:
        """For each figure, the place of its image across the diagonal, if that is printed."""
        place_of = {figure.cell: at for at, figure in enumerate(self.figures)}
        return [place_of.get(Cell(step, index[::-1])) for step, index in (figure.cell for figure in self.figures)]

    @cached_property
    def shown(self) -> list[PrintedStep]:
        """Its figures, step by step."""
        found = []
        for step, (places, _) in self.cells.items():
            mask = self.nothing.copy()
            mask[places] = True
            indices = {figure.cell.index for figure in self.where(mask)}
            found.append(PrintedStep(self, step, mask, len(indices) == np.size(self.claim.solver.floats.value(step))))
        return found

    @cached_property
    def _ignores_sign(self) -> Array | None:
        ignoring = np.array([figure.claim.claim.magnitude for figure in self.figures])
        return ignoring if ignoring.any() else None

    @cached_property
    def _coarse_limit(self) -> Array:
        keeps_places = [standing.keeps_places for standing in self.standings]
        largest = np.array([standing.largest for standing in self.standings])
        return np.where(keeps_places, np.inf, float(thresholds.COARSE) * largest + self._noise)

    @cached_property
    def _may_be_coarse(self) -> bool:
        return not (np.abs(self.window) <= self._coarse_limit).all()

    def predicted(self, graph: Graph) -> Array:
        """What a graph has in the figures' cells. Where signs are ignored, each takes the printed one."""
        values = np.empty(len(self.figures))
        for step, (places, index) in self.cells.items():
            whole = graph.value(step)
            values[places] = whole[index] if index else whole
        if self._ignores_sign is None:
            return values
        return np.where(self._ignores_sign, np.copysign(values, self.claimed), values)

    def beyond_window(self, values: Array) -> Array:
        """How far each value is from any that would be printed as the figure is."""
        low, high = self.window
        gap = values - self.claimed
        beyond: Array = np.maximum(np.maximum(low - gap, gap - high), 0.0)
        return beyond

    def shows(self, values: Array) -> Array:
        """Whether each figure is how the value would be printed."""
        gap, (low, high) = values - self.claimed, self.window
        shown: Array = (low <= gap) & (gap <= high)
        if self._may_be_coarse:
            shown &= np.abs(gap) <= np.maximum(self._coarse_limit, float(thresholds.COARSE) * np.abs(values))
        return shown

    def shows_at(self, at: int, values: Array) -> Array:
        """Whether one figure is how each of any number of values would be printed."""
        gap, (low, high) = values - self.claimed[at], self.window
        shown: Array = (low[at] <= gap) & (gap <= high[at]) & (np.abs(gap) <= float(thresholds.COARSE) * np.abs(values))
        return shown

    def is_within_tolerance(self, values: Array) -> Array:
        """Whether each figure is within the tolerance of the value."""
        within: Array = np.abs(values - self.claimed) <= self.tolerance * np.maximum(np.abs(values), self._sizes)
        return within

    def is_near(self, values: Array) -> Array:
        """Whether each figure would pass if the value were the true one."""
        near: Array = self.shows(values) | self.is_within_tolerance(values)
        return near

    def where(self, mask: Array) -> list[Figure]:
        """The figures that a mask picks."""
        return list(compress(self.figures, mask.tolist()))

    def mask(self, figures: Iterable[Figure]) -> Array:
        """The inverse of `where`."""
        mask = self.nothing.copy()
        mask[[self._place_of[figure] for figure in figures if figure in self._place_of]] = True
        return mask

    @cached_property
    def _place_of(self) -> dict[Figure, int]:
        return {figure: at for at, figure in enumerate(self.figures)}

    def count(self, mask: Array) -> int:
        """How many different numbers a mask picks: a value and its mirror image are one piece of evidence."""
        return len(set(compress(self._numbers, mask.tolist())))

    @cached_property
    def _numbers(self) -> list[str]:
        return [f"{abs(value):.6g}" for value in self.claimed.tolist()]

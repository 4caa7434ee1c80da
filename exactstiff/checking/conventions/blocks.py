"""A claim's printed values beside the quantity that it names, and how well a convention makes them agree.

All of this is in floating point, with any symbols at their sample values. It only guesses: the checker then judges
the sheet exactly, in the convention guessed.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from exactstiff.algebra.arithmetic import Array
from exactstiff.analysis.graph import Graph, Override
from exactstiff.checking.conventions.choices import Choice, LabelledSide, Side
from exactstiff.checking.conventions.sources import Cells

# Agreement is counted in bits. Closer than 0.05 % says no more, as a hand solution drifts by that much.
_MOST_BITS = 10
# For a value that is also right to its last printed digit.
_ROUNDED_BITS = 2
WHOLE_ENTRY_BITS = _MOST_BITS + _ROUNDED_BITS
# Zeros are common, so one in the right place says little.
_ZERO_BITS = 3
# A value with the wrong sign still says where it belongs, so it keeps some of its bits.
_SIGN_BITS = 8
# Within this fraction, a value is taken as the expected one after some rounding.
_CLOSE = 0.01
# Beside the largest value of a quantity, this much is floating point's zero.
_NOISE = 1e-11
_ENOUGH_ENTRIES = 250
_ENOUGH_ROWS = 5


def agreement(printed: Array, slack: Array, expected: Array) -> Array:
    """The bits of each printed value that the expected one accounts for. nan, an entry not claimed, has none."""
    size = np.abs(printed)
    gap = np.abs(size - np.abs(expected))
    is_rounded = gap <= slack
    # The lower bound leaves no bits. It stands for 0 and nan, whose logarithms are slow.
    closeness = np.fmin(np.fmax(size / gap, 0.25), 2.0 ** (_MOST_BITS + 1))
    bits = np.log2(closeness) - 1 + _ROUNDED_BITS * is_rounded - _SIGN_BITS * (printed * expected < 0)
    return np.where(is_rounded & (size == 0), _ZERO_BITS, np.maximum(bits, 0.0))


def _is_close(printed: Array, slack: Array, expected: Array) -> Array:
    is_close: Array = np.abs(printed - expected) <= np.maximum(slack, _CLOSE * np.abs(printed))
    return is_close


def without_noise(values: Array) -> Array:
    """With what is only floating point's zero made zero."""
    sizes = np.abs(values)
    return np.where(sizes <= _NOISE * np.fmax.reduce(sizes, axis=None, initial=0), 0.0, values)


@dataclass(eq=False)
class _Placing:
    """For each of some choices, where every printed entry stands in the quantity."""

    places: tuple[Array, ...]
    # nan for an entry that has no place.
    sign: Array
    # What puts the entries there, once it has been asked for.
    overrides: tuple[Override, ...] | None = None


@dataclass(frozen=True, eq=False)
class Block:
    """One claim as a vector or a matrix. A single value is a vector of one."""

    number: int
    case: str | None
    sides: tuple[Side, ...]
    # With nan for an entry not claimed; and how far each may be from what it was rounded from.
    printed: Array
    slack: Array
    # Reads the whole quantity, in the case's own convention, from a graph.
    read: Callable[[Graph], Array]
    # The quantity's true values and, once the sheet has been followed, those that its earlier figures lead to.
    expected: Array
    is_magnitude: bool = False
    # A printed T is read twice, and each reading holds for one way of writing it.
    other_t: bool | None = None
    # A block that only expects other values has the same placings, and shares these.
    _placings: dict[Choice, "_Placing"] = field(default_factory=dict)

    @cached_property
    def member(self) -> str:
        """The member whose direction matters to it, if there is one."""
        return max(side.member for side in self.sides)

    @cached_property
    def labelled_sides(self) -> tuple[LabelledSide, ...]:
        """Its sides, if the numbering alone places all of them."""
        labelled = tuple(side for side in self.sides if isinstance(side, LabelledSide))
        return labelled if len(labelled) == len(self.sides) else ()

    @cached_property
    def thinned(self) -> "Block":
        """A few rows of a large matrix, which tell most numberings apart as well as all of them."""
        stride = min(self.printed.size // _ENOUGH_ENTRIES, len(self.printed) // _ENOUGH_ROWS)
        if stride < 2 or len(self.labelled_sides) < 2:
            return self
        rows, cols = self.labelled_sides
        rows = replace(rows, labels=rows.labels[::stride], positions=rows.positions[::stride])
        return replace(
            self, sides=(rows, cols), printed=self.printed[::stride], slack=self.slack[::stride], _placings={}
        )

    def applies(self, choice: Choice) -> bool:
        """Whether this reading of its claim is the one for a choice."""
        return self.other_t in (None, choice.other_t)

    @cached_property
    def _has_labels(self) -> bool:
        return any(isinstance(side, LabelledSide) for side in self.sides)

    def _placing(self, choice: Choice) -> _Placing:
        """Choices that differ only in what this block does not show have the very same one."""
        shown = Choice(
            choice.labels if self._has_labels else (),
            choice.turned,
            choice.other_order and bool(self.member),
            reversed=choice.reversed & {self.member},
        )
        if shown not in self._placings:
            self._placings[shown] = self._placing_under([choice])
        return self._placings[shown]

    def _placing_under(self, choices: Sequence[Choice]) -> _Placing:
        lines = [side.lines(choices) for side in self.sides]
        if len(lines) == 2:
            lines = [lines[0][:, :, None], lines[1][:, None, :]]
        sign = np.sign(lines[0] * lines[1] if len(lines) == 2 else lines[0])
        return _Placing(tuple(np.abs(side) - 1 for side in lines), np.where(sign == 0, np.nan, sign))

    def expected_under(self, choices: Sequence[Choice]) -> Array:
        """What should be printed: by source of `expected`, then by choice, then by entry."""
        return self._expected_at(self._placing_under(choices))

    def _expected_at(self, placing: _Placing) -> Array:
        values: Array = np.array([source[placing.places] for source in self.expected]) * placing.sign
        return np.abs(values) if self.is_magnitude else values

    def gains(self, choices: Sequence[Choice]) -> Array:
        """The bits of the block that each choice accounts for."""
        key = tuple(choices)
        if key not in self._gains:
            bits = agreement(self.printed, self.slack, self.expected_under(choices)).max(axis=0)
            self._gains[key] = bits.reshape(len(choices), -1).sum(axis=1) * [self.applies(it) for it in choices]
        return self._gains[key]

    @cached_property
    def _gains(self) -> dict[tuple[Choice, ...], Array]:
        return {}

    def misses(self, choice: Choice) -> Array:
        """Which printed entries a choice leaves wrong."""
        return self._misfit(choice).misses

    def is_wrong(self, choice: Choice) -> bool:
        """Whether a choice leaves any entry wrong."""
        return self._misfit(choice).is_wrong

    def lost_bits(self, choice: Choice) -> float:
        """What the entries that a choice leaves wrong would be worth if they were right."""
        return self._misfit(choice).lost_bits

    def _misfit(self, choice: Choice) -> "_Misfit":
        placing = self._placing(choice)
        if placing not in self._misfits:
            self._misfits[placing] = _Misfit(self.printed, self.slack, self._expected_at(placing)[:, 0])
        return self._misfits[placing]

    @cached_property
    def _misfits(self) -> "dict[_Placing, _Misfit]":
        return {}

    def astray(self, choice: Choice) -> int:
        """How many of the entries that a choice leaves wrong have the size of some entry of the quantity."""
        return int(np.count_nonzero(self.misses(choice) & self.stands_anywhere)) if self.is_wrong(choice) else 0

    def has_places(self, choice: Choice) -> bool:
        """Whether the quantity has every label that the claim names."""
        return not np.isnan(self._placing(choice).sign).any()

    def rows_shown(self, choice: Choice) -> Iterator[set[int]]:
        """For each labelled side, the rows of K that it prints more than zeros for. Zeros look alike in any order."""
        is_shown = np.abs(self.printed) > 0
        for axis, side in enumerate(self.labelled_sides):
            lines = side.lines([choice])[0][np.nonzero(is_shown)[axis]]
            yield {side.rows[abs(line) - 1] for line in set(lines.tolist())}

    def rows_confirmed(self, choice: Choice) -> set[int]:
        """The rows of K whose printed diagonal entry is right under a choice, and could be no other row's."""
        if len(self.labelled_sides) < 2 or self.labelled_sides[0] != self.labelled_sides[1]:
            return set()
        side, lines = self.labelled_sides[0], self._placing(choice).places[0].ravel()
        printed, slack = self.printed.diagonal()[:, None], self.slack.diagonal()[:, None]
        could_be = _is_close(printed, slack, self.expected[0].diagonal())
        is_confirmed = could_be[np.arange(len(lines)), lines] & (could_be.sum(axis=1) == 1) & (lines >= 0)
        return {side.rows[line] for line in lines[is_confirmed].tolist()}

    def changes(self, one: Choice, other: Choice) -> Array:
        """The true values of the printed entries, where they differ under two choices: a row for each choice."""
        placings = self._placing(one), self._placing(other)
        if placings[0] is placings[1]:
            return np.empty((2, 0))
        values = np.array([self._expected_at(placing)[0, 0] for placing in placings])
        changed: Array = values[:, ~_is_close(values[0], self.slack, values[1]) & ~np.isnan(self.printed)]
        return changed

    @cached_property
    def stands_anywhere(self) -> Array:
        """Which printed entries have the size of some entry of the quantity."""
        known, sizes = np.sort(np.abs(self.expected), axis=None), np.abs(self.printed)
        above = np.minimum(np.searchsorted(known, sizes), len(known) - 1)
        return _is_close(sizes, self.slack, known[above - 1]) | _is_close(sizes, self.slack, known[above])

    @cached_property
    def strangers(self) -> int:
        """How many printed entries stand nowhere in the quantity. No convention changes this."""
        return int(np.sum(~self.stands_anywhere & ~np.isnan(self.printed)))

    def overrides(self, choice: Choice) -> tuple[Override, ...]:
        """What puts the printed figures in place of the steps' own values."""
        placing = self._placing(choice)
        if placing.overrides is None:
            placing.overrides = tuple(self._overrides_at(placing))
        return placing.overrides

    def _overrides_at(self, placing: _Placing) -> Iterator[Override]:
        if not isinstance(self.read, Cells) or self.is_magnitude:
            return
        values = self.printed * placing.sign
        owners, indices = self.read.owners[placing.places], self.read.indices[placing.places]
        for owner, step in enumerate(self.read.steps):
            own = (owners == owner) & np.isfinite(values)
            # A constant, such as the 1 of an identity row, is shared by entries that have nothing in common.
            if own.any() and step.kind != "constant":
                yield Override(step, partial(_with_entries, indices[own], values[own]))
        yield from self.read.route

    def following(self, graph: Graph) -> "Block":
        """Expecting also the values of a graph that holds the sheet's earlier figures."""
        followed = self.read(graph.under(self.case))
        key = followed.tobytes()
        if key not in self._followings:
            self._followings[key] = replace(self, expected=np.array([self.expected[0], without_noise(followed)]))
        return self._followings[key]

    @cached_property
    def _followings(self) -> dict[bytes, "Block"]:
        return {}


class _Misfit:
    """How printed values differ from those of every source that they may have come from."""

    def __init__(self, printed: Array, slack: Array, expected: Array) -> None:
        self._printed, self._slack, self._expected = printed, slack, expected
        self.misses: Array = ~_is_close(printed, slack, expected).any(axis=0) & ~np.isnan(printed)
        self.is_wrong = bool(self.misses.any())

    @cached_property
    def lost_bits(self) -> float:
        if not self.is_wrong:
            return 0.0
        bits = agreement(self._printed, self._slack, self._expected).max(axis=0)
        return float((np.where(self._printed == 0, _ZERO_BITS, WHOLE_ENTRY_BITS) - bits)[self.misses].sum())


def _with_entries(indices: Array, entries: Array, _: Graph, value: Any) -> Any:
    changed = np.array(value, dtype=float)
    changed.flat[indices] = entries
    return changed[()]

"""Which freedom has which label: an assignment on the vectors and diagonals, confirmed by the rest of each matrix.

Labels are given out one at a time, the least doubtful first. Each one given makes its row and column of every matrix
evidence for the others, which settles the ties of a symmetric structure. A few partial numberings are kept side by
side, so that one wrong entry cannot lead the whole assignment astray.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from exactstiff.algebra.arithmetic import Array
from exactstiff.checking.conventions.blocks import Block, agreement
from exactstiff.checking.conventions.choices import Choice, LabelledSide, Labels, signs

_KEPT_SIDE_BY_SIDE = 6
_LONG_ROW = 24
# For a label that a claim names but its quantity lacks, or a free freedom in the place of a restrained one.
_FORBIDDEN = 1e6
# Too little to outweigh any evidence: where the sheet says nothing, the labels stay as they were.
_FOR_STAYING = 1e-3


class _Entries(NamedTuple):
    """Entries of printed matrices: for each, its matrix, and the places in label order of its row and its column."""

    matrices: Array
    row_places: Array
    col_places: Array
    printed: Array
    slack: Array


class Assignment:
    """The evidence of some blocks for each row of the case's own K standing at each place in label order.

    A block that runs over only some freedoms, as K_uu does, keeps the places that those have in `start`.
    """

    def __init__(self, blocks: Sequence[Block], start: Choice) -> None:
        self._start = np.array(start.labels)
        self._sorted_labels = np.sort(self._start)
        self._rows = self._start.argsort()
        self._turned = start.turned
        size = len(start.labels)
        # By place and then by row.
        self._bits = np.zeros((size, size))
        self._bits[np.arange(size), self._rows] = _FOR_STAYING
        self._matrices: list[tuple[_Entries, Array]] = []
        for block in blocks:
            self._add(block)

    def _add(self, block: Block) -> None:
        places = [self._places(side) for side in block.labelled_sides]
        expected = self._spread(block)
        if len(places) == 1:
            self._add_single(places[0], block.printed, block.slack, expected)
            return
        on_diagonal = np.nonzero(places[0][:, None] == places[1])
        diagonal = expected.diagonal(axis1=1, axis2=2)
        self._add_single(places[0][on_diagonal[0]], block.printed[on_diagonal], block.slack[on_diagonal], diagonal)
        self._add_matrix(places[0], places[1], block.printed, block.slack, expected)
        self._add_matrix(places[1], places[0], block.printed.T, block.slack.T, expected.swapaxes(1, 2))

    def _add_matrix(self, row_places: Array, col_places: Array, printed: Array, slack: Array, expected: Array) -> None:
        # A long row is mostly zeros, which cost more time than they are worth.
        rows, cols = np.nonzero(printed if len(col_places) > _LONG_ROW else np.ones_like(printed))
        matrices = np.full(len(rows), len(self._matrices))
        entries = _Entries(matrices, row_places[rows], col_places[cols], printed[rows, cols], slack[rows, cols])
        self._matrices.append((entries, expected))

    @cached_property
    def _entries(self) -> _Entries:
        """Of all the matrices together."""
        return _Entries(*map(np.concatenate, zip(*(entries for entries, _ in self._matrices), strict=True)))

    @cached_property
    def _expected(self) -> Array:
        """By source, then by matrix. One that has not been followed through has its true values twice."""
        return np.stack([expected[[0, -1]] for _, expected in self._matrices], axis=1)

    def _add_single(self, places: Array, printed: Array, slack: Array, expected: Array) -> None:
        self._bits[places] += agreement(printed[:, None], slack[:, None], expected[:, None, :]).max(axis=0)

    def _places(self, side: LabelledSide) -> Array:
        """Where a side's printed lines stand in label order. Rows that cannot stand there are ruled out."""
        is_in_side = np.zeros(len(self._start), dtype=bool)
        is_in_side[list(side.rows)] = True
        if side.labels:
            places: Array = np.searchsorted(self._sorted_labels, side.labels)
            self._bits[places] -= _FORBIDDEN * ~is_in_side
            return places
        is_its_place = is_in_side[self._rows]
        self._bits -= _FORBIDDEN * (is_its_place[:, None] != is_in_side)
        return np.flatnonzero(is_its_place)[list(side.positions)]

    def _spread(self, block: Block) -> Array:
        """A block's expected values, in the sheet's signs, by row of the case's own K."""
        sides = block.labelled_sides
        values = block.expected * signs(sides[-1].freedoms, self._turned)
        if len(sides) == 2:
            values = values * signs(sides[0].freedoms, self._turned)[:, None]
        spread = np.full((len(values), *[len(self._start)] * len(sides)), np.nan)
        for source, own in zip(spread, np.abs(values) if block.is_magnitude else values, strict=True):
            source[np.ix_(*(side.rows for side in sides))] = own
        return spread

    def solved(self) -> Labels:
        """The labels that agree best with the blocks."""
        size = len(self._start)
        # For each partial numbering: its bits so far, its row at each place, and the evidence for what remains.
        totals, rows, bits = np.zeros(1), np.zeros((1, size), dtype=int), self._bits[None].copy()
        waiting = list(range(size))
        while waiting:
            place = waiting.pop(_least_doubtful(bits[0, waiting]))
            promise = totals + bits[:, waiting].max(axis=2).sum(axis=1)
            ranked = np.argsort(-(promise[:, None] + bits[:, place]), axis=None, kind="stable")
            parents, chosen = np.divmod(ranked[: min(_KEPT_SIDE_BY_SIDE, len(totals) * (len(waiting) + 1))], size)
            totals, rows, bits = totals[parents] + bits[parents, place, chosen], rows[parents], bits[parents]
            rows[:, place] = chosen
            bits[np.arange(len(chosen)), :, chosen] = -np.inf
            if self._matrices:
                self._add_row_evidence(bits, place, chosen)
        return self._labels(rows[totals.argmax()])

    def _add_row_evidence(self, bits: Array, place: int, chosen: Array) -> None:
        """Of the entries in the printed rows and columns at a place, if the `chosen` rows of K stand there."""
        entries = self._entries
        own = np.flatnonzero(entries.row_places == place)
        if len(own):
            # By source, entry, partial numbering and row of K.
            expected = self._expected[:, entries.matrices[own, None], chosen]
            evidence = agreement(entries.printed[own, None, None], entries.slack[own, None, None], expected)
            np.add.at(bits.swapaxes(0, 1), entries.col_places[own], evidence.max(axis=0))

    def merged(self, first: Sequence[int], second: Sequence[int]) -> Labels:
        """The labels that interleave two runs of rows as the vectors and diagonals ask.

        The order within the second run may be unknown, so any of its rows speaks for a place being one of its own.
        """
        bits = self._bits.copy()
        best_of_second = bits[:, second].max(axis=1, initial=-_FORBIDDEN, keepdims=True)
        bits[:, second] = best_of_second + _FOR_STAYING * np.maximum(bits[:, second], 0)
        best: dict[tuple[int, int], tuple[float, tuple[int, ...]]] = {(0, 0): (0.0, ())}
        for i in range(len(first) + 1):
            for j in range(i == 0, len(second) + 1):
                ways = [(best[i - 1, j], first[i - 1])] if i else []
                ways += [(best[i, j - 1], second[j - 1])] if j else []
                best[i, j] = max((total + bits[i + j - 1, row], (*rows, row)) for (total, rows), row in ways)
        return self._labels(np.array(best[len(first), len(second)][1]))

    def _labels(self, rows: Array) -> Labels:
        return tuple(self._sorted_labels[rows.argsort()].tolist())


def _least_doubtful(bits: Array) -> int:
    """The place whose best row is furthest ahead of its second best."""
    if len(bits) == 1:
        return 0
    second, best = np.sort(bits, axis=1)[:, -2:].T
    return int(np.argmax(np.minimum(best - second, _FORBIDDEN) + best / 100))

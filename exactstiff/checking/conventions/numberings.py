"""The numberings that a sheet may have, and how surprising each is beforehand."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import count, groupby, islice, product
from math import comb, factorial, log2, perm
from statistics import fmean
from typing import Any

import numpy as np

from exactstiff.analysis import constraints
from exactstiff.checking.conventions.assignment import Assignment
from exactstiff.checking.conventions.blocks import Block
from exactstiff.checking.conventions.choices import Choice, LabelledSide, Labels
from exactstiff.checking.conventions.sheet import Sheet, total_gains
from exactstiff.model.types import ROTATIONS

# Past this many freedoms the working is a program's, whose numbering the case can state.
MOST_FREEDOMS = 150

# Surprises, in bits. Any numbering but the case's costs the first, and one that follows no rule the second.
_ANOTHER_NUMBERING = 2.0
_NO_RULE = 4.0
_FROM_ZERO = 2.0
_NODES_BACKWARD = 1.5
_NODES_BY_POSITION = 3.0
_FREEDOMS_BACKWARD = 2.0

_FREE, _RESTRAINED, _LEFT_OUT = range(3)
# The order of the free freedoms, the restrained ones and those that K_uu leaves out, with its surprise.
_GROUPINGS = {(0, 0, 0): 1.0, (0, 0, 1): 1.5, (0, 1, 2): 1.0, (1, 0, 2): 4.0}
# The order of translations and rotations within each of those groups.
_KINDS = {(0, 0): 0.0, (1, 0): 3.0, (0, 1): 4.0}


class Numberings:
    """Finds the likeliest labels for the rows of the case's own K, from the blocks that depend on them."""

    def __init__(self, sheet: Sheet) -> None:
        structure, numbering = sheet.structure, sheet.structure.numbering
        self._structure = structure
        self._own = sheet.own.labels
        self._blocks = [block for block in sheet.blocks if block.labelled_sides]
        self._sides = [side for block in self._blocks for side in block.labelled_sides]
        freedom_at = dict(zip(numbering.index[::-1], numbering.freedoms[::-1], strict=True))
        self._rows = range(len(self._own))
        self._nodes = [freedom_at[row][0] for row in self._rows]
        self._freedoms = [freedom_at[row][1] for row in self._rows]
        groups = dict.fromkeys(structure.partition.unrestrained, _FREE) | dict.fromkeys(
            numbering.restrained, _RESTRAINED
        )
        self._groups = [groups.get(row, _LEFT_OUT) for row in self._rows]
        self._named = {label for side in self._sides for label in side.labels}

    def surprise(self, labels: Labels) -> float:
        """In bits."""
        if labels == self._own:
            return 0.0
        return self._by_rule[labels] if labels in self._by_rule else self._surprise_without_rule(labels)

    @cached_property
    def least_without_rule(self) -> float:
        """The surprise of the plainest numbering that follows no rule: node by node, in any order."""
        keys = list(zip(self._groups, self._nodes, self._within_node, strict=True))
        return self._surprise_without_rule(self._ordered(keys.__getitem__, sorted(self._own)))

    def follows_rule(self, labels: Labels) -> bool:
        """Whether a numbering is the case's own or a textbook's."""
        return labels in self._by_rule

    def is_free_first(self, labels: Labels) -> bool:
        """Whether a numbering is the case's own, but for putting the free freedoms first."""
        return labels == self._ordered(lambda row: (self._groups[row], row), sorted(labels))

    def by_rule(self, sheet: Sheet, choice: Choice) -> list[Choice]:
        """A choice with the numbering by a rule that best fits the sheet, and its unspoiled claims alone."""
        if not self._can_differ:
            return [choice]
        blocks = [block for block in sheet.blocks if block.labelled_sides]
        unspoiled = [block for block in blocks if not block.strangers]
        groups = [blocks, unspoiled] if len(unspoiled) < len(blocks) else [blocks]
        return [self._best([block.thinned for block in some], choice, list(self._by_rule)) for some in groups]

    def without_rule(self, sheet: Sheet, choice: Choice) -> list[Choice]:
        """A choice with the best numbering from each guess at how the free and restrained freedoms are mixed."""
        if not self._can_differ:
            return []
        blocks = [block for block in sheet.blocks if block.labelled_sides]
        options = (
            [it for it in self._tidied(rough) if self._keeps_ties(it)] for rough in self._assigned(blocks, choice)
        )
        return [self._best(blocks, choice, labels) for labels in options if labels]

    @property
    def _can_differ(self) -> bool:
        return bool(self._sides) and len(self._named) <= len(self._own) <= MOST_FREEDOMS

    def _best(self, blocks: list[Block], choice: Choice, options: list[Labels]) -> Choice:
        choices = [choice._replace(labels=labels) for labels in options]
        scores = total_gains(blocks, choices)
        scores -= [self.surprise(labels) for labels in options]
        # A numbering that lacks a label which the sheet names is no reading of it at all.
        lacking = sum(((side.lines(choices) == 0).sum(axis=1) for side in self._sides if side.labels), 0 * scores)
        return choices[int(np.lexsort((-scores, lacking))[0])]

    @cached_property
    def _label_sets(self) -> dict[Labels, float]:
        """The labels in use, in order, with their surprise: those that the sheet names, and the lowest others."""
        found: dict[Labels, float] = {}
        for first, surprise in ((0, _FROM_ZERO), (1, 0.0)):
            if first == 0 and (not self._named or max(self._named) >= len(self._own)):
                continue
            others = (label for label in count(first) if label not in self._named)
            found[tuple(sorted([*self._named, *islice(others, len(self._own) - len(self._named))]))] = surprise
        return found

    def _ordered(self, key: Callable[[int], Any], label_set: Sequence[int]) -> Labels:
        label_of = dict(zip(sorted(self._rows, key=key), label_set, strict=True))
        return tuple(label_of[row] for row in self._rows)

    @cached_property
    def _by_rule(self) -> dict[Labels, float]:
        """The case's own numbering and those that textbooks use."""
        is_rotation = np.array([freedom in ROTATIONS for freedom in self._freedoms], dtype=int)
        within = np.array(self._within_node)
        found = {self._own: 0.0}
        for (nodes, for_nodes), way, (groups, for_groups), (kinds, for_kinds) in product(
            self._node_orders().items(), (1, -1), _GROUPINGS.items(), _KINDS.items()
        ):
            rows = np.lexsort(
                np.array([way * within, nodes, np.take(kinds, is_rotation), np.take(groups, self._groups)])
            )
            surprise = _ANOTHER_NUMBERING + for_nodes + for_groups + for_kinds + _FREEDOMS_BACKWARD * (way < 0)
            for label_set, for_set in self._label_sets.items():
                labels = tuple(np.take(label_set, rows.argsort()).tolist())
                found[labels] = min(surprise + for_set, found.get(labels, np.inf))
        return {labels: surprise for labels, surprise in found.items() if self._keeps_ties(labels)}

    @cached_property
    def _within_node(self) -> list[int]:
        return [self._structure.model.type.freedoms.index(freedom) for freedom in self._freedoms]

    def _node_orders(self) -> dict[tuple[int, ...], float]:
        """The place of each row's node: across or up the page, from the far end of the file, or as listed."""
        model, number = self._structure.model, self._structure.float_graph.arithmetic.number
        listed = list(dict.fromkeys(self._nodes))
        x = {node: number(point[0]) for node, point in model.nodes.items()}
        y = {node: number(point[1]) * model.convention.up for node, point in model.nodes.items()}
        orders = []
        if all(node in model.nodes for node in listed):
            keys: list[Callable[[str], Any]] = [lambda n: (x[n], y[n]), lambda n: (y[n], x[n]), lambda n: (-y[n], x[n])]
            orders += [(sorted(listed, key=key), _NODES_BY_POSITION) for key in keys]
        orders += [(listed[::-1], _NODES_BACKWARD), (listed, 0.0)]
        return {tuple(map(order.index, self._nodes)): surprise for order, surprise in orders}

    def _keeps_ties(self, labels: Labels) -> bool:
        """Of tied freedoms the highest label follows the others, so K_uu is the same only while that one stays so."""
        return all(labels[follower] > labels[leader] for follower, leader in self._followers)

    @cached_property
    def _followers(self) -> list[tuple[int, int]]:
        ties = constraints.ties(self._structure.float_graph)
        if ties is None:
            return []
        return [(row, column) for row, column in np.argwhere(np.abs(ties) > 1e-9).tolist() if row != column]

    def _shows_interleaving(self, side: LabelledSide) -> bool:
        """Whether a side says how the free and the restrained freedoms are mixed, as K does and K_uu does not."""
        return bool(side.labels) or len({self._groups[row] for row in side.rows}) > 1

    def _assigned(self, blocks: list[Block], choice: Choice) -> Iterator[Labels]:
        """Numberings that follow no rule, each from another guess at how the free and restrained freedoms are mixed."""
        mixed = [block for block in blocks if all(map(self._shows_interleaving, block.labelled_sides))]
        apart = [block for block in blocks if not any(map(self._shows_interleaving, block.labelled_sides))]

        def assignment(some: list[Block], start: Labels) -> Assignment:
            return Assignment(some, choice._replace(labels=start))

        for label_set in reversed(self._label_sets):
            start = self._ordered(lambda row: (self._groups[row], choice.labels[row]), label_set)
            if len(apart) == len(blocks):
                yield assignment(blocks, start).solved()
                return
            mixing = assignment(mixed, start)
            labels = assignment(blocks, mixing.solved()).solved() if len(mixed) < len(blocks) else mixing.solved()
            yield labels
            if _are_right(blocks, choice._replace(labels=labels)):
                return
            if apart:
                rows = np.argsort(assignment(apart, start).solved()).tolist()
                free = self._groups.count(_FREE)
                yield assignment(blocks, mixing.merged(rows[:free], rows[free:])).solved()

    def _tidied(self, labels: Labels) -> Iterator[Labels]:
        """A numbering, and those nearest to it that keep each node's freedoms together."""
        yield labels
        for groups, way in product(([0] * len(labels), self._groups), (1, -1)):
            owners = list(zip(groups, self._nodes, strict=True))
            middle = {it: fmean(labels[row] for row in self._rows if owners[row] == it) for it in set(owners)}
            keys = [(groups[row], middle[it], it, way * self._within_node[row]) for row, it in enumerate(owners)]
            yield self._ordered(keys.__getitem__, sorted(labels))

    def _surprise_without_rule(self, labels: Labels) -> float:
        """The log of how many such numberings the sheet could tell apart."""
        rows = sorted(self._rows, key=labels.__getitem__)
        shown: set[int] = set()
        shown_mixed: set[int] = set()
        for block in self._blocks:
            for side, own in zip(block.labelled_sides, block.rows_shown(Choice(labels)), strict=True):
                shown |= own
                shown_mixed |= own if self._shows_interleaving(side) else set()
        free, others = ([row for row in rows if (self._groups[row] == _FREE) == is_free] for is_free in (True, False))
        apart = self._surprise_of_run(free, shown) + self._surprise_of_run(others, shown)
        if rows == free + others or not shown_mixed:
            return _NO_RULE + apart
        mixing = min(log2(comb(len(rows), len(free))), len(shown_mixed) * log2(min(len(free), len(others)) + 1))
        return _NO_RULE + min(apart + mixing, self._surprise_of_run(rows, shown))

    def _surprise_of_run(self, rows: list[int], shown: set[int]) -> float:
        surprise = log2(perm(len(rows), len(shown.intersection(rows))))
        nodes = [[self._within_node[row] for row in own] for _, own in groupby(rows, self._nodes.__getitem__)]
        if len(nodes) == len({self._nodes[row] for row in rows}):
            for is_backward in (False, True):
                if all(own == sorted(own, reverse=is_backward) for own in nodes):
                    surprise = min(surprise, log2(factorial(len(nodes))) + _FREEDOMS_BACKWARD * is_backward)
        return surprise


def _are_right(blocks: list[Block], choice: Choice) -> bool:
    return not any(block.is_wrong(choice) for block in blocks)

"""One choice of convention for a whole sheet, and where it puts each printed row and column.

A convention only moves a quantity's rows and columns about and changes their signs. So every choice is tried on the
values of one solved structure, and none is solved again.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, Protocol

import numpy as np

from exactstiff.algebra.arithmetic import Array
from exactstiff.model.types import Convention, Slot, StructureType

Labels = tuple[int, ...]
"""The label of each row of the case's own K."""


class Choice(NamedTuple):
    """A sheet's labels, and how the rest of its convention differs from the case's."""

    labels: Labels
    # The freedoms whose positive sense is the other one.
    turned: frozenset[str] = frozenset()
    other_order: bool = False
    other_t: bool = False
    reversed: frozenset[str] = frozenset()


class Side(Protocol):
    """The printed rows, or the printed columns, of one claim."""

    @property
    def member(self) -> str:
        """The member whose direction matters to it, if there is one."""

    def lines(self, choices: Sequence[Choice]) -> Array:
        """For each choice, the line of the case's own quantity that each printed one is.

        Lines count from 1 and are negative where the sign changes. 0 is a label that the quantity does not have.
        """


@cache
def signs(freedoms: tuple[str, ...], turned: frozenset[str]) -> Array:
    """-1 for each of the freedoms that is turned, and 1 for the others."""
    return np.array([-1 if freedom in turned else 1 for freedom in freedoms])


@dataclass(frozen=True)
class LabelledSide:
    """Lines that run in the order of their labels, or that the claim picks by label."""

    # For each line, its row in the case's own K, and its freedom.
    rows: tuple[int, ...]
    freedoms: tuple[str, ...]
    # What is printed: these labels, or else these positions in label order.
    labels: tuple[int, ...] = ()
    positions: tuple[int, ...] = ()
    member: str = ""

    def lines(self, choices: Sequence[Choice]) -> Array:
        own_labels = np.array([choice.labels for choice in choices])[:, self.rows]
        if self.labels:
            is_named = own_labels[:, None, :] == np.array(self.labels)[:, None]
            # A rigid member can have one label at both ends; each mention takes the next.
            mention = np.array([self.labels[: k + 1].count(label) for k, label in enumerate(self.labels)])
            is_named &= is_named.cumsum(axis=2) == mention[:, None]
            picked, exists = is_named.argmax(axis=2), is_named.any(axis=2)
        else:
            picked, exists = own_labels.argsort(axis=1)[:, self.positions], True
        own_signs = np.array([signs(self.freedoms, choice.turned) for choice in choices])
        signed: Array = (picked + 1) * own_signs[np.arange(len(choices))[:, None], picked] * exists
        return signed


@dataclass(frozen=True)
class MemberSide:
    """Lines in a member's own order."""

    member: str
    slots: tuple[Slot, ...]
    positions: tuple[int, ...]
    # The freedoms that change sign with the member's direction: none in global axes.
    turned_by_reversal: frozenset[str]
    type: StructureType
    by_kind: bool

    def lines(self, choices: Sequence[Choice]) -> Array:
        return np.array([_member_lines(self, it.turned, it.other_order, self.member in it.reversed) for it in choices])


def _member_lines(side: MemberSide, turned: frozenset[str], other_order: bool, is_reversed: bool) -> list[int]:
    turned = turned ^ side.turned_by_reversal if is_reversed else turned
    lines = _in_member_order(side.slots, side.type, side.by_kind != other_order, is_reversed, turned)
    return [lines[position] for position in side.positions]


@cache
def _in_member_order(
    slots: tuple[Slot, ...], kind: StructureType, by_kind: bool, is_reversed: bool, turned: frozenset[str]
) -> list[int]:
    wanted = [(1 - end if is_reversed else end, freedom) for end, freedom in Convention(by_kind).slots(kind)]
    return [(slots.index(slot) + 1) * (-1 if slot[1] in turned else 1) for slot in wanted if slot in slots]


@dataclass(frozen=True)
class SignedSide:
    """Lines that stay in their places, such as the one value of B.uy."""

    # Each line changes sign with its freedom, and with the direction of `member`.
    freedoms: tuple[str, ...]
    positions: tuple[int, ...] = (0,)
    member: str = ""

    def lines(self, choices: Sequence[Choice]) -> Array:
        own_signs = np.array([signs(self.freedoms, choice.turned) for choice in choices])
        reversals = np.array([[-1 if self.member in choice.reversed else 1] for choice in choices])
        signed: Array = own_signs[:, self.positions] * reversals * np.add(self.positions, 1)
        return signed


@dataclass(frozen=True)
class FourWaySide:
    """A value that a convention changes by more than its sign, such as an angle or the place of a maximum.

    Its quantity lists four values: as it is, with its member reversed, and both again with `freedom` turned.
    """

    freedom: str
    member: str

    def lines(self, choices: Sequence[Choice]) -> Array:
        return np.array([[1 + 2 * (self.freedom in it.turned) + (self.member in it.reversed)] for it in choices])


class SensesSide:
    """A value that depends on both senses: as it is, with moments turned, with y turned, and with both."""

    member = ""

    def lines(self, choices: Sequence[Choice]) -> Array:
        return np.array([[1 + ("rz" in it.turned) + 2 * ("uy" in it.turned)] for it in choices])

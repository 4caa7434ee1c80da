"""What may be supposed about a sheet, in one form, so that one score can weigh any supposition against any other."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from exactstiff.analysis.graph import Override
from exactstiff.checking import thresholds
from exactstiff.checking.blocks import Block
from exactstiff.checking.figures import Figure


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """One mistake that the source may have made."""

    # The diagnosis, such as "support"; None for a remark that names no kind of mistake.
    code: str | None
    # How unlikely it is beforehand, in bits. It must save more than that to be believed.
    surprise: float
    # Completes a sentence that starts with the quantity's name: "K_uu ...".
    phrase: str
    # The same without any right value in it, where the phrase gives one away.
    hint: str = ""
    # A mistake in the method or the model changes steps of the graph, and so all that follows from them.
    overrides: tuple[Override, ...] = ()
    # A slip in writing changes nothing else: these are the values that it puts in place of the right ones.
    written: Mapping[Figure, float] = field(default_factory=dict)
    # Figures that are wrong by being there at all, such as a row of K_uu that should have been struck out.
    misplaced: frozenset[Figure] = frozenset()
    # Whether it can also be made in a single entry, as a member's share can be left out of one.
    can_be_local: bool = False
    # The member whose share it concerns, if any.
    member: str = ""
    # Whether the phrase is a sentence of its own.
    is_sentence: bool = False


def surprise(rarity: float, choices: int = 1) -> float:
    """Of a mistake in the method: `rarity` bits for its kind, and more for which of `choices` like it was made."""
    return thresholds.MISTAKE + rarity + math.log2(max(choices, 1))


class Supposed(NamedTuple):
    """A hypothesis, and the block that first shows it."""

    hypothesis: Hypothesis
    block: Block

    @property
    def is_unseen(self) -> bool:
        """Whether it was made before the solve, and shows only in the results."""
        return bool(self.hypothesis.overrides) and self.block.comes_from_solution


Account = tuple[Supposed, ...]
"""All that is supposed about one sheet."""

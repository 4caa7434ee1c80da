"""All the blocks of one sheet, scored together."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np

from exactstiff.algebra.arithmetic import Array
from exactstiff.analysis.graph import Graph, Override
from exactstiff.analysis.structure import Structure
from exactstiff.checking.conventions.blocks import WHOLE_ENTRY_BITS, Block
from exactstiff.checking.conventions.choices import Choice
from exactstiff.checking.conventions.reading import BlockReader
from exactstiff.checking.conventions.simple_claims import simple_claims
from exactstiff.checking.recall import recall_of
from exactstiff.errors import ExactStiffError
from exactstiff.model.claims import Claim

# One mistake often spoils many entries of a claim. So past the first wrong entry, each counts for only this share.
_FURTHER_ENTRIES = 0.25


def total_gains(blocks: Sequence[Block], choices: Sequence[Choice]) -> Array:
    """The bits of these blocks that each choice accounts for."""
    return sum((block.gains(choices) for block in blocks), np.zeros(len(choices)))


@dataclass(frozen=True)
class Sheet:
    """A sheet's claims, read against one structure."""

    structure: Structure
    blocks: tuple[Block, ...]
    # How many entries each claim of a named quantity prints, by its number. One whose shape fits no form has no block.
    sizes: Mapping[int, int]
    # In floating point. It keeps what has been followed through under one choice for the next.
    graph: Graph

    @staticmethod
    def read(structure: Structure, claims: Sequence[Claim], case: str | None) -> "Sheet":
        """Never raises for a claim."""
        recall = recall_of(structure)
        simple = dict(enumerate(part for claim in claims for part in simple_claims(claim, structure.model)))
        blocks: list[Block] = []
        for number, claim in simple.items():
            own_case = case if claim.case is None else claim.case
            with suppress(ExactStiffError):
                reader = recall.once((BlockReader, own_case), partial(BlockReader, structure, own_case))
                read = partial(reader.blocks, claim, number)
                blocks += recall.once((reader, claim, number), read, len(claim.entries))
        sizes = {
            number: sum(map(len, it.readings[0].grid))
            for number, it in simple.items()
            if not it.meanings and it.readings
        }
        return Sheet(structure, tuple(blocks), sizes, recall.graph)

    @property
    def own(self) -> Choice:
        """The convention that the case states."""
        return Choice(tuple(self.structure.numbering.labels))

    def blocks_under(self, choice: Choice) -> list[Block]:
        """One reading of each claim that has one under a choice."""
        return [block for block in self.blocks if block.applies(choice)]

    def lacks_places(self, choice: Choice) -> bool:
        """Whether some claim fits another choice in its shape and labels, but not this one."""
        placed = {block.number for block in self.blocks_under(choice) if block.has_places(choice)}
        return any(block.number not in placed for block in self.blocks)

    def unexplained(self, choice: Choice) -> float:
        """The bits of the entries that are wrong under a choice. Nothing if the whole sheet is right."""
        lost = {number: float(WHOLE_ENTRY_BITS * size) for number, size in self.sizes.items()}
        lost |= {block.number: block.lost_bits(choice) for block in self.blocks_under(choice)}
        return sum(min(bits, WHOLE_ENTRY_BITS + _FURTHER_ENTRIES * bits) for bits in lost.values())

    def first_wrong(self, choice: Choice) -> float:
        """The number of the first claim that is wrong under a choice."""
        return min((block.number for block in self.blocks_under(choice) if block.is_wrong(choice)), default=np.inf)

    def is_first_wrong_by_label(self, choice: Choice) -> bool:
        """Whether the first claim that is wrong under a choice is one whose entries the numbering places."""
        first = self.first_wrong(choice)
        return any(block.labelled_sides for block in self.blocks if block.number == first)

    def could_be_mended(self, choice: Choice) -> bool:
        """Whether any entry that is wrong under a choice could be right in another place or with another sign."""
        return any(block.astray(choice) for block in self.blocks_under(choice)) or self.lacks_places(choice)

    def could_be_renumbered(self, choice: Choice) -> bool:
        """Whether other labels could mend a choice. They would have to move two entries at the least."""
        blocks = [block for block in self.blocks if block.labelled_sides]
        return sum(block.astray(choice) for block in blocks) > 1 or not all(it.has_places(choice) for it in blocks)

    def confirms_order(self, choice: Choice) -> bool:
        """Whether the diagonals of its matrices leave no other order for the rows that the sheet prints."""
        blocks = [block for block in self.blocks if block.labelled_sides]
        settled: list[set[int]] = []
        for block in sorted(blocks, key=lambda block: len(block.labelled_sides[0].rows)):
            rows = set(block.labelled_sides[0].rows)
            unsure = rows - block.rows_confirmed(choice)
            # The rows that K leaves unsure have its remaining places, and K_uu may give their order.
            if len(unsure) <= 1 or any(unsure <= others for others in settled):
                settled.append(rows)
        sides = (side for block in blocks for side in block.labelled_sides)
        everything = set(range(len(choice.labels)))
        return all(any((everything if side.labels else set(side.rows)) <= rows for rows in settled) for side in sides)

    def is_numbered_by(self, choice: Choice) -> bool:
        """Whether every claim has a shape that fits, and all that depend on the labels are right under a choice."""
        is_read = self.sizes.keys() <= {block.number for block in self.blocks}
        return is_read and not any(block.is_wrong(choice) for block in self.blocks if block.labelled_sides)

    def lone_change(self, one: Choice, other: Choice) -> Array | None:
        """If the true values of just one claim differ under two choices, those values: a row for each choice."""
        found = (block.changes(one, other) for block in self.blocks_under(one))
        changes = list(islice((values for values in found if values.size), 2))
        return changes[0] if len(changes) == 1 else None

    def followed(self, choice: Choice) -> "Sheet":
        """Expecting of each wrong block also what the figures printed before it lead to, read under a choice.

        After a mistake nothing matches the truth, yet the later steps still show their order and their signs.
        """
        earlier: list[Override] = []
        waiting: list[Block] = []
        blocks = []
        for block in self.blocks:
            if block.applies(choice):
                if block.is_wrong(choice):
                    earlier += (override for passed in waiting for override in passed.overrides(choice))
                    waiting.clear()
                    with suppress(ExactStiffError):
                        block = block.following(self.graph.changed(tuple(earlier)))
                waiting.append(block)
            blocks.append(block)
        return replace(self, blocks=tuple(blocks))

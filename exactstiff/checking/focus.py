"""What a generator of hypotheses is given: one block that has something wrong with it, and its surroundings."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cached_property, wraps

import numpy as np

from exactstiff.algebra.arithmetic import Array
from exactstiff.analysis.graph import Graph, Override, Step
from exactstiff.checking import thresholds
from exactstiff.checking.blocks import Block
from exactstiff.checking.figures import Figure
from exactstiff.checking.following import Way
from exactstiff.checking.hypotheses import Account, Hypothesis
from exactstiff.checking.recall import Made
from exactstiff.checking.residuals import Residuals
from exactstiff.checking.scoring import Scorer

# Past this many members, a mistake is looked for only in those nearest the wrong figures.
_MEMBERS_SEARCHED = 24
_FIGURES_SEARCHED = 40
# Of the hypotheses from one generator, for counting the memory that they take.
_USUAL_COUNT = 10

Generator = Callable[["Focus"], Iterable[Hypothesis]]


def recalled(generator: Generator) -> Generator:
    """Spares a generator's work when the sheet begins as a recent one did.

    It is only for one that looks at no later block, and not at what is `affordable`.
    """

    @wraps(generator)
    def hypotheses(focus: Focus) -> list[Hypothesis]:
        return focus.once(generator, lambda: list(generator(focus)), _USUAL_COUNT)

    return hypotheses


class Focus:
    """The block to be explained, under the account so far."""

    def __init__(self, scorer: Scorer, account: Account, block: Block) -> None:
        self.scorer, self.account, self.block = scorer, account, block
        self.sheet = scorer.sheet
        self.structure = scorer.sheet.structure
        self.model = self.structure.model
        self.fit = scorer.fit(account, block)
        self.at_work = scorer.at_work(account, block)
        # Which figures are to be explained.
        self.wrong: Array = self.fit.is_open
        # The right working, in floating point.
        self.graph: Graph = self.structure.float_graph.under(block.claim.solver.case)
        # A hypothesis with more surprise than this cannot be the best, so a generator need not look for one.
        self.affordable = np.inf

    def once(self, key: Hashable, make: Callable[[], Made], entries: int = 1) -> Made:
        """What `make` gave for this key, on a sheet that was the same as far as this block, under the same mistakes."""
        return self.sheet.recall.once((key, self.fit, self.at_work), make, entries)

    @cached_property
    def wrong_figures(self) -> list[Figure]:
        """Those that `wrong` picks."""
        return self.block.where(self.wrong)

    @cached_property
    def each_wrong(self) -> list[int]:
        """The places in the block of the first few figures that are to be explained."""
        # What rounding leaves in place of a zero has no right digits to get wrong.
        is_residue = (self.block.true == 0) & (np.abs(self.fit.worked) <= thresholds.SMALL * self.block.largest)
        is_residue &= np.abs(self.block.claimed) <= thresholds.SMALL * self.block.largest
        places: list[int] = np.flatnonzero(self.wrong & ~(is_residue & self.block.comes_from_solution)).tolist()
        return places[:_FIGURES_SEARCHED]

    def with_mirror(self, at: int) -> Array:
        """Picks one figure, and its image across the diagonal where that is the same wrong number."""
        block, picked = self.block, self.block.nothing.copy()
        for place in {at, block.mirrors[at]} - {None}:
            picked[place] = self.wrong[place] and block.claimed[place] == block.claimed[at]
        return picked

    def plain_fact(self, code: str, phrase: str) -> Iterator[Hypothesis]:
        """A statement that is true of the figures that nothing accounts for, though it explains no digit of them."""
        block, unaccounted = self.block, self.fit.is_unaccounted
        if unaccounted.any():
            written = dict(zip(block.where(unaccounted), block.claimed[unaccounted].tolist(), strict=True))
            yield Hypothesis(code, 0.0, phrase, written=written)

    @cached_property
    def ways(self) -> list[Way]:
        """The ways of following under which a new mistake is first tried."""
        likeliest = self.scorer.ways(self.block).likeliest
        corrected = [way for way in likeliest if way.is_corrected and way.used and not self.block.comes_from_solution]
        return [self.scorer.ways(self.block).as_printed, *corrected]

    @cached_property
    def _reach(self) -> int:
        made_from = 0
        for way in self.ways:
            made_from |= self.scorer.graph(self.block, way.overrides(())).made_from(self.block.steps)
        return made_from

    def reaches(self, step: Step) -> bool:
        """Whether a mistake in this step would show in the block, with no printed step between them."""
        return bool(self.graph.bit(step) & self._reach)

    def predicted(self, overrides: tuple[Override, ...] = (), way: Way | None = None) -> Array:
        """What the block would be with these changes, on top of all that is supposed so far."""
        way = way or self.ways[0]
        return self.scorer.predicted(self.block, way.overrides(self.at_work.on(way) + overrides))

    @cached_property
    def expectations(self) -> list[Array]:
        """What the source should have got: the best estimate first, then those of the other likely ways."""
        ways = self.scorer.ways(self.block).likeliest
        sound = self.block.weight * ~self.wrong
        estimates = [self.fit.worked] * (not self.fit.is_a_guess) + [self.predicted(way=it) for it in ways]
        found = {values.tobytes(): values for values in estimates}
        agreement = {key: float(self.block.is_near(values) @ sound) for key, values in found.items()}
        return [values for key, values in found.items() if agreement[key] >= max(agreement.values())]

    @cached_property
    def members_reached(self) -> list[str]:
        """The members that the block is worked from, with no printed step between."""
        return [name for name in self.model.members if self._is_used(name)]

    @cached_property
    def members(self) -> list[str]:
        """The members in which a mistake could have given the wrong figures."""
        names = self.members_reached
        if self.block.kinds <= {"K", "P"}:
            wrong = [set(figure.cell.index) for figure in self.wrong_figures]
            indices = self.structure.member_indices
            names = [name for name in names if any(labels.issubset(indices[name].tolist()) for labels in wrong)]
        names = [name for name in names if self.could_be_in_rows(self._rows_of(name))]
        owners = {step.owner for step in self.block.steps}
        return sorted(names, key=lambda name: name not in owners)[:_MEMBERS_SEARCHED]

    @cached_property
    def unsatisfied(self) -> list[int]:
        """The rows of K_uu d = P that the block's displacements do not satisfy, if it has any."""
        if "d_u" not in self.block.kinds:
            return []
        way = self.ways[0]
        graph = self.scorer.graph(self.block, way.overrides(self.at_work.on(way)))
        return Residuals(
            graph, self.block, self.scorer.ways(self.block).figures or thresholds.MOST_FIGURES
        ).unsatisfied()

    def could_be_in_rows(self, rows: Iterable[int]) -> bool:
        """Whether a mistake in just these equations could give the block. All its displacements point to the rows."""
        is_whole = self.scorer.ways(self.block).has_every_displacement
        return not is_whole or self.structure.numbering.has_followers or set(rows).issuperset(self.unsatisfied)

    def _rows_of(self, name: str) -> list[int]:
        own = self.structure.member_indices[name].tolist()
        return [row for row, index in enumerate(self.structure.partition.unrestrained) if index in own]

    def _is_used(self, name: str) -> bool:
        kinds = (
            "span",
            "length",
            "cosines",
            "T",
            "k_local",
            "k_global",
            "fef_local",
            "fef_global",
            "d_local",
            "f_local",
        )
        return any(self.reaches(Step(kind, name)) for kind in kinds)

    @property
    def choices(self) -> int:
        """Among how many members a mistake in one of them is picked out."""
        return len(self.members_reached if self.block.comes_from_solution else self.members)

    def groups(self) -> Iterator[tuple[tuple[str, ...], int]]:
        """Each of those members alone, then every member at once, each with the number of choices like it."""
        everyone = tuple(self.model.members)
        for name in self.members:
            yield (name,), self.choices
        if 1 < len(everyone) <= _MEMBERS_SEARCHED:
            yield everyone, 2

    def is_printed(self, kind: str) -> bool:
        """Whether the sheet shows a step of this kind."""
        return any(kind in block.kinds for block in self.sheet.blocks)

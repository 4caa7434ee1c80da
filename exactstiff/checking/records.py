"""What a check found. All of it is frozen: `verdicts` makes it, and reports only read it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from exactstiff.analysis.results import Value
from exactstiff.analysis.solver import Solver
from exactstiff.checking.figures import BoundClaim, Figure
from exactstiff.checking.precision import Closeness, Standing
from exactstiff.errors import Problem

if TYPE_CHECKING:
    from exactstiff.checking.conventions import Proposal

EXACT, ROUNDED, DRIFT, CARRIED, SLIP = VERDICTS = ("exact", "rounded", "drift", "carried", "slip")


@dataclass(frozen=True, eq=False)
class Explanation:
    """One mistake. The entries that show it share the one object."""

    code: str | None
    sentence: str
    # The same without any right value in it.
    hint: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Entry(Figure):
    """A figure and its verdict."""

    standing: Standing
    verdict: str
    passes: bool
    # Where it comes in the order of working, which need not be the order of the claims.
    working_order: int
    # For a slip.
    explanation: Explanation | None = None
    # It is wrong by being there, whatever its value, as in a row of K_uu that should have been struck out.
    is_misplaced: bool = False
    # The first fault behind the value. An entry inside the tolerance can have one and still pass.
    cause: Entry | None = None
    # For a drift: whether rounding accounts for it, and the rounded figures that it follows from or a remark on it.
    explained: bool = False
    sources: tuple[Figure, ...] = ()
    remark: str = ""
    # Each member's part of a wrong entry of K or P.
    shares: tuple[tuple[str, Value], ...] = ()

    @property
    def is_wrong(self) -> bool:
        """Whether it is a slip, or follows from one."""
        return self.verdict in (CARRIED, SLIP)

    @property
    def is_worth_a_look(self) -> bool:
        """Whether it passes only by the tolerance, with nothing before it to account for its last digits."""
        return self.verdict == DRIFT and not self.explained and self.cause is None

    @property
    def share_out(self) -> float:
        """How far it is from the true value, as a share of the largest of its dimension in its claim."""
        largest = self.standing.largest
        return abs(self.claimed - self.truth.at_sample) / largest if largest else 0.0

    @property
    def diagnosis(self) -> str | None:
        """The code of a slip's mistake."""
        return self.explanation.code if self.explanation else None


@dataclass(frozen=True, eq=False, kw_only=True)
class Checked(BoundClaim):
    """A claim and its entries."""

    entries: tuple[Entry, ...]
    # What checks that need no answer found, such as a matrix that is not symmetric.
    checks: tuple[str, ...] = ()

    def remarks(self, hints: bool) -> list[str]:
        """All that there is to say of the claim as a whole. Its `notes` can hold a right value."""
        return [*(() if hints else self.notes), *self.checks]

    @property
    def ok(self) -> bool:
        """Whether every entry passes."""
        return all(entry.passes for entry in self.entries)

    @property
    def slips(self) -> list[Entry]:
        """The entries that are wrong and follow from nothing earlier."""
        return [entry for entry in self.entries if entry.verdict == SLIP]


class Finding(NamedTuple):
    """One mistake, the entries that show it, and the later ones that it spoiled."""

    entries: tuple[Entry, ...]
    spoiled: tuple[Entry, ...]

    @property
    def first(self) -> Entry:
        """Where it first shows."""
        return self.entries[0]


class Unjudged(NamedTuple):
    """A claim that can have no verdict, with its number and the reasons."""

    number: int
    problems: tuple[Problem, ...]


@dataclass(frozen=True)
class Outcome:
    """Everything that a check found."""

    solver: Solver
    claims: tuple[Checked, ...]
    tolerance: float
    strict: bool
    unjudged: tuple[Unjudged, ...] = ()
    # The convention that the sheet was found to be in, where that is not the case's. `solver` is then in it too.
    convention: Proposal | None = None

    @property
    def ok(self) -> bool:
        """Whether every claim was judged, and passes."""
        return not self.unjudged and all(claim.ok for claim in self.claims)

    @property
    def problems(self) -> list[Problem]:
        """Why some claims could not be judged."""
        return list(dict.fromkeys(problem for claim in self.unjudged for problem in claim.problems))

    @cached_property
    def entries(self) -> list[Entry]:
        """Claim by claim, and row by row."""
        return [entry for claim in self.claims for entry in claim.entries]

    @cached_property
    def moved_by_rounding(self) -> list[Entry]:
        """The entries that pass though they are beyond the tolerance, the furthest out first.

        There are none on a sheet with a slip, where rounding cannot be told for certain from what the slip has done.
        """
        if self.findings:
            return []
        excused = (it for it in self.entries if it.passes and it.explained)
        outside = (it for it in excused if it.standing.closeness == Closeness.OUTSIDE)
        return sorted((it for it in outside if it.share_out > it.standing.tolerance), key=lambda it: -it.share_out)

    @cached_property
    def findings(self) -> list[Finding]:
        """One for each mistake, in file order."""
        slips: dict[Explanation | None, list[Entry]] = {}
        spoiled: dict[Explanation | None, list[Entry]] = {}
        for entry in self.entries:
            if entry.verdict == SLIP:
                slips.setdefault(entry.explanation, []).append(entry)
            elif entry.verdict == CARRIED and entry.cause:
                spoiled.setdefault(entry.cause.explanation, []).append(entry)
        return [Finding(tuple(entries), tuple(spoiled.get(mistake, ()))) for mistake, entries in slips.items()]

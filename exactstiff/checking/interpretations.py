"""Lay claims over one structure, and find the cheapest account of them: in their likeliest forms and partitions."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from sympy import Expr

from exactstiff.analysis.graph import Override
from exactstiff.analysis.solver import Solver
from exactstiff.analysis.structure import Structure
from exactstiff.checking import thresholds
from exactstiff.checking.binding import bind
from exactstiff.checking.causes import Causes
from exactstiff.checking.figures import Binding, Figure
from exactstiff.checking.harm import harmful_figures
from exactstiff.checking.hypotheses import Account, Hypothesis, Supposed
from exactstiff.checking.precision import Closeness, Standing, standings
from exactstiff.checking.recall import recall_of
from exactstiff.checking.records import Unjudged
from exactstiff.checking.scoring import Scorer
from exactstiff.checking.search import Search, with_facts
from exactstiff.checking.sheet import Sheet
from exactstiff.errors import InputError
from exactstiff.model.claims import Claim

# The bits in a printed value that nothing accounts for, as in a claim that cannot be laid out at all.
_BITS_IN_A_VALUE = 10.0
# Holding one drift to its last digit can show that another matters, but seldom a third.
_MOST_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class Interpretation:
    """One way to lay the whole sheet over the method, and what it takes to suppose that."""

    sheet: Sheet
    unjudged: tuple[Unjudged, ...]
    # In bits: of the claims left without a verdict.
    surprise: float
    # What must be supposed for the claims to have the shapes that they have.
    given: Hypothesis | None = None

    @property
    def is_right(self) -> bool:
        """Whether everything passes as it stands."""
        return not self.unjudged and self._needs_no_account

    @cached_property
    def _needs_no_account(self) -> bool:
        """Then the catalogue of mistakes need not even be imported."""
        return not self.given and all(block.is_all_right for block in self.sheet.blocks)

    @cached_property
    def scorer(self) -> Scorer:
        """For accounts of this sheet."""
        return Scorer(self.sheet)

    @cached_property
    def estimate(self) -> float:
        """The score before any search."""
        return self.surprise + self.scorer.score(self._to_begin_with, ())

    @cached_property
    def _search(self) -> Search:
        if self._needs_no_account:
            return Search(self.scorer, ())
        from exactstiff.checking.mistakes import GENERATORS

        return Search(self.scorer, GENERATORS, self._to_begin_with)

    @property
    def account(self) -> Account:
        """The cheapest account that the search finds."""
        return self._search.explained.account

    @property
    def has_one_mistake(self) -> bool:
        """Whether a single hypothesis accounts for all that is wrong."""
        fits = (self.scorer.fit(self.account, block) for block in self.sheet.blocks if not block.is_all_right)
        return len(self.account) == 1 and not self.unjudged and not any(fit.is_unaccounted.any() for fit in fits)

    def costs_more_than(self, bits: float) -> bool:
        """Whether its score is over this. The search stops as soon as that is plain."""
        return self._search.costs_more_than(bits - self.surprise) or self.score > bits

    @cached_property
    def score(self) -> float:
        """Of that account."""
        return self.surprise + self.scorer.score(self.account, self.sheet.blocks)

    @property
    def _to_begin_with(self) -> Account:
        if self.given is None:
            return ()
        first = next(block for block in self.sheet.blocks if not self.given.misplaced.isdisjoint(block.figures))
        return (Supposed(self.given, first),)

    def traced(self) -> tuple[Sheet, Causes]:
        """The faults behind the figures. One that is a little out and spoils a later value loses its excuse."""
        interpretation, causes = self, self._causes()
        for _ in range(_MOST_ROUNDS):
            if not (harmful := harmful_figures(causes)):
                break
            interpretation = Interpretation(
                interpretation.sheet.withholding(harmful), self.unjudged, self.surprise, self.given
            )
            causes = interpretation._causes()
        return interpretation.sheet, causes

    def _causes(self) -> Causes:
        if self._needs_no_account:
            return Causes(self.scorer, (), {})
        from exactstiff.checking.mistakes import FACTS

        return Causes(self.scorer, with_facts(self.scorer, FACTS, self.account), self._search.explained.rivals)


class Interpreter:
    """Lays one sheet's claims over one structure."""

    def __init__(
        self,
        structure: Structure,
        solver: Callable[[str | None], Solver],
        claims: Sequence[Claim],
        tolerance: Expr,
        in_page_order: bool,
    ) -> None:
        """`solver` gives the one for a claim's load case, and `tolerance` is for claims that have none of their own."""
        self._structure, self._solver, self._claims = structure, solver, claims
        self._tolerance, self._in_page_order = tolerance, in_page_order
        self._recall = recall_of(structure)
        self._standings: dict[Figure, Standing] = {}
        self._forms: dict[int, list[Binding]] = {}
        self._unjudged: list[Unjudged] = []
        for number, claim in enumerate(claims, 1):
            try:
                self._forms[number], known = self._laid(claim, number)
                self._standings |= known
            except InputError as error:
                self._unjudged.append(Unjudged(number, error.at(claim.place).problems))

    @cached_property
    def plain(self) -> Interpretation:
        """Each claim in the form that best fits the exact values and the figures printed before it."""
        chosen = {number: min(forms, key=self._distance_from_truth) for number, forms in self._forms.items()}
        best = self._interpretation(chosen)
        for number, forms in self._forms.items():
            wrong, _ = self._distance_from_truth(chosen[number])
            for form in [form for form in forms if wrong and form is not chosen[number]]:
                other = self._interpretation(chosen | {number: form})
                if other.estimate < best.estimate:
                    best, chosen = other, chosen | {number: form}
        return best

    @cached_property
    def best(self) -> Interpretation:
        """Whichever has the cheapest account: the plain interpretation, or one with other rows or other forms."""
        if len(self._contenders) == 1:
            return self.plain
        return self.best_within(math.inf) or self.plain

    def best_within(self, bits: float) -> Interpretation | None:
        """The same, or None if its score is over this."""
        within = []
        # The likeliest goes first, so that its score cuts the other searches short.
        for interpretation in sorted(self._contenders, key=lambda it: it.estimate):
            if not interpretation.costs_more_than(bits):
                within.append(interpretation)
                bits = interpretation.score
        return min(within, key=lambda it: (it.score, self._contenders.index(it)), default=None)

    @cached_property
    def _contenders(self) -> list[Interpretation]:
        repartitioned = [other for other in self._repartitioned() if other.estimate < self.plain.estimate]
        return [self.plain, *repartitioned, *self._in_usual_forms()]

    def _laid(self, claim: Claim, number: int) -> tuple[list[Binding], dict[Figure, Standing]]:
        solver = self._solver(claim.case)
        neighbours = tuple(self._claims) if claim.has_equations else ()
        # Claims are equal wherever their entries stand, but a report gives each entry's line.
        places = tuple(entry.place for entry in claim.entries)
        key = (claim, number, solver, neighbours, places, self._tolerance)
        return self._recall.once(key, lambda: self._worth_trying(bind(claim, number, solver, neighbours)), len(places))

    def _worth_trying(self, forms: list[Binding]) -> tuple[list[Binding], dict[Figure, Standing]]:
        """The forms in turn, as far as the first that is right, and how their figures stand to the exact values."""
        known: dict[Figure, Standing] = {}
        for count, form in enumerate(forms, 1):
            known |= self._compared(form)
            if all(known[figure].closeness <= Closeness.NOISE for figure in form.figures):
                return forms[:count], known
        return forms, known

    def _compared(self, binding: Binding) -> dict[Figure, Standing]:
        own = binding.claim.claim.tolerance
        return standings(binding.figures, self._structure.exact.number(self._tolerance if own is None else own))

    def _distance_from_truth(self, binding: Binding) -> tuple[int, int]:
        closeness = [self._standings[figure].closeness for figure in binding.figures]
        wrong = closeness.count(Closeness.OUTSIDE)
        # Another form must do better than the plain one by more than chance, unless it is wholly right.
        return wrong + bool(wrong and binding.claim.form), closeness.count(Closeness.WITHIN_TOLERANCE)

    def _interpretation(self, chosen: dict[int, Binding], given: Hypothesis | None = None) -> Interpretation:
        bindings = [chosen[number] for number in sorted(chosen)]
        unjudged = tuple(claim for claim in self._unjudged if claim.number not in chosen)
        surprise = 0.0
        for number, _ in unjudged:
            grid = next((reading.grid for reading in self._claims[number - 1].readings), ())
            surprise += thresholds.MISTAKE + _BITS_IN_A_VALUE * sum(map(len, grid))
        sheet = Sheet(self._structure, bindings, self._standings, self._in_page_order)
        return Interpretation(sheet, unjudged, surprise, given)

    def _in_usual_forms(self) -> Iterator[Interpretation]:
        """A mistake can mimic another form, as a member left out at a support does rows that were set to zero."""
        sheet = self.plain.sheet
        wrong = (block.claim for block in sheet.blocks if block.claim.form and not block.is_all_right)
        usual = {it.number: first for it in wrong if not (first := self._forms[it.number][0]).claim.form}
        if usual:
            yield self._interpretation({binding.claim.number: binding for binding in sheet.bindings} | usual)

    def _repartitioned(self) -> Iterator[Interpretation]:
        if self.plain.is_right:
            return
        from exactstiff.checking import partitions

        numbered = [(number, claim) for number, claim in enumerate(self._claims, 1) if partitions.is_partition(claim)]
        if not numbered or not self._may_have_other_rows([number for number, _ in numbered]):
            return
        chosen = {binding.claim.number: binding for binding in self.plain.sheet.bindings}
        try:
            claims = [partitions.Partitioned(claim, number, self._solver(claim.case)) for number, claim in numbered]
        except InputError:
            return
        for hypothesis, bindings in partitions.repartitioned(claims, self._printed_before(numbered[0][0])):
            for binding in bindings:
                self._standings |= self._compared(binding)
            yield self._interpretation(chosen | {binding.claim.number: binding for binding in bindings}, hypothesis)

    def _printed_before(self, number: int) -> tuple[Override, ...]:
        """The wrong figures that stand before a claim, in place of their steps."""
        sheet = self.plain.sheet
        earlier = [block for block in sheet.blocks if block.claim.number < number]
        if all(block.is_all_right for block in earlier):
            return ()
        return tuple(shown.as_printed for block in earlier for shown in block.shown)

    def _may_have_other_rows(self, numbers: list[int]) -> bool:
        """Whether a partition is of another size, or the first that is printed has much wrong with it."""
        if any(claim.number in numbers for claim in self._unjudged):
            return True
        blocks = [block for block in self.plain.sheet.blocks if block.claim.number in numbers]
        if any(block.claim.form and not block.is_all_right for block in blocks):
            return True
        first = next(iter(blocks), None)
        if first is None or first.is_all_right:
            return False
        unaccounted = self.plain.scorer.fit((), first, in_full=False).is_open
        places = {frozenset(figure.cell.index) for figure in first.where(unaccounted)}
        if len(places) != 1:
            return bool(places)
        # One row struck out for another changes a whole row, so a lone wrong entry must be all that its row holds.
        (place,) = places
        filled = {frozenset(figure.cell.index) for figure in first.where(first.claimed != 0)}
        return all(place.isdisjoint(other) for other in filled - places)

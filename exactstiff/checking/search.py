"""The search for the cheapest account of a sheet. It knows no kind of mistake: generators supply those."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from exactstiff.checking.blocks import Block
from exactstiff.checking.contest import Contest
from exactstiff.checking.doubts import convincing
from exactstiff.checking.fits import Fit
from exactstiff.checking.focus import Focus, Generator
from exactstiff.checking.following import Way
from exactstiff.checking.hypotheses import Account, Hypothesis, Supposed
from exactstiff.checking.scoring import Scorer

# How many of the hypotheses that come near a block, without giving all of it, are scored in full.
_NEAR_MISSES = 4
# In bits. To come near, a hypothesis must account for this much of the block before any rounding is allowed for.
_LEAST_GAIN = 4.0
# Each mistake before the solve means assembling every member again, so a large structure has only the first tried.
_MEMBERS_REWORKED = 12_000
# One number in this many, or fewer, is a few.
_FEW = 3
# A block with more mistakes than this in it is past diagnosing.
_MOST_IN_A_BLOCK = 12
# In bits. A hypothesis that is found in a later block may yet save about this much in the earlier ones.
_SAVED_LATER = 16.0


class Explained(NamedTuple):
    """The cheapest account of a sheet."""

    account: Account = ()
    # For some of its hypotheses, a mistake of another kind that would explain the same figures about as well.
    rivals: Mapping[Hypothesis, Hypothesis] = MappingProxyType({})


class Search:
    """Goes through the sheet in working order, and at each wrong block supposes whatever most lowers the whole score.

    Supposing nothing competes too, so a hypothesis is taken only if it saves more bits than it costs. The search goes
    no further than it is asked to, since one of a sheet that is wrongly laid out is long and leads nowhere.
    """

    def __init__(self, scorer: Scorer, generators: Sequence[Generator], account: Account = ()) -> None:
        self._scorer, self._generators, self._account = scorer, generators, account
        self._rivals: dict[Hypothesis, Hypothesis] = {}
        self._waiting = deque(block for block in scorer.sheet.blocks if not block.is_all_right)
        self._done: list[Block] = []
        self._supposed_in_block = 0

    def costs_more_than(self, bits: float) -> bool:
        """Whether the first blocks alone come to well over this. If they never do, the search is then complete."""
        while self._waiting:
            if self._spent() > bits + _SAVED_LATER:
                return True
            self._advance()
        return False

    @cached_property
    def explained(self) -> Explained:
        """The account of the whole sheet."""
        while self._waiting:
            self._advance()
        return Explained(convincing(self._scorer, self._account), self._rivals)

    def _spent(self) -> float:
        misfit = sum(self._scorer.fit(self._account, block).bits for block in self._done)
        return misfit + sum(supposed.hypothesis.surprise for supposed in self._account)

    def _advance(self) -> None:
        """Suppose one more thing of the block in hand, or go on to the next."""
        if self._supposed_in_block < _MOST_IN_A_BLOCK and self._suppose_in(self._waiting[0]):
            self._supposed_in_block += 1
        else:
            self._done.append(self._waiting.popleft())
            self._supposed_in_block = 0

    def _suppose_in(self, block: Block) -> bool:
        """Whether any hypothesis was worth adding."""
        focus = Focus(self._scorer, self._account, block)
        if not focus.wrong.any():
            return False
        contest = _contest(focus, self._generators)
        if contest.best is None:
            return False
        self._account = (*self._account, Supposed(contest.best, block))
        if rival := contest.rival():
            self._rivals[contest.best] = rival
        return True


def with_facts(scorer: Scorer, generators: Sequence[Generator], account: Account) -> Account:
    """Add what is plainly true of the figures that are still unaccounted for. It has no part in the score."""
    for block in scorer.sheet.blocks:
        if not block.is_all_right and scorer.fit(account, block).is_unaccounted.any():
            focus = Focus(scorer, account, block)
            facts = (fact for generator in generators for fact in generator(focus))
            account += tuple(Supposed(fact, block) for fact in islice(facts, 1))
    return account


def _contest(focus: Focus, generators: Sequence[Generator]) -> Contest:
    """Each hypothesis is first tried on the block alone, and scored on the whole sheet only if it could then win."""
    contest = Contest(focus)
    misfit = focus.scorer.fit(focus.account, focus.block, in_full=False).bits
    near_misses: list[tuple[float, Hypothesis]] = []
    for hypothesis in _worth_trying(focus, generators):
        if hypothesis.surprise >= focus.affordable or (fit := _first_look(focus, hypothesis)) is None:
            continue
        if hypothesis.written or (fit.agrees[focus.wrong].all() and hypothesis.surprise + fit.bits < focus.affordable):
            contest.enter(hypothesis)
        elif fit.bits + _LEAST_GAIN < misfit:
            near_misses.append((hypothesis.surprise + fit.bits, hypothesis))
    # Rounding in unseen steps may yet bring these into line.
    for _, hypothesis in sorted(near_misses, key=lambda miss: miss[0])[:_NEAR_MISSES]:
        if hypothesis.surprise < focus.affordable:
            contest.enter(hypothesis)
    contest.run_off()
    return contest


def _worth_trying(focus: Focus, generators: Sequence[Generator]) -> Iterator[Hypothesis]:
    """Each hypothesis once: the same slip is found from each of its figures, and against each way of following.

    A mistake before the solve spoils most of what comes out of it. So where only a few results are wrong, and each
    could be a slip of the pen, no such mistake is looked for.
    """
    block, seen = focus.block, set()
    are_few = _FEW * block.count(focus.wrong) <= block.count(block.claimed != 0)
    unwritten = set(focus.wrong_figures)
    # Zeros alone are evidence of no such mistake.
    solves_left = _MEMBERS_REWORKED // len(focus.model.members) if block.claimed.any() else 0
    for generator in generators:
        for hypothesis in generator(focus):
            if hypothesis.overrides and block.comes_from_solution:
                solves_left -= 1
                if solves_left < 0 or (are_few and not unwritten):
                    return
            unwritten -= hypothesis.written.keys()
            key = (hypothesis.code, hypothesis.surprise, hypothesis.overrides, frozenset(hypothesis.written))
            if key not in seen:
                seen.add(key)
                yield hypothesis


def _first_look(focus: Focus, hypothesis: Hypothesis) -> Fit | None:
    """The block's fit by the likeliest ways alone; None if the hypothesis brings no wrong figure much nearer."""
    scorer, block = focus.scorer, focus.block
    if hypothesis.written:
        return focus.fit
    if not any(focus.reaches(override.step) for override in hypothesis.overrides):
        return None

    def fits() -> list[Fit]:
        account = (*focus.account, Supposed(hypothesis, block))
        return [scorer.fit_of(account, block, way) for way in focus.ways if _comes_nearer(focus, hypothesis, way)]

    return min(focus.once(hypothesis.overrides, fits), key=lambda fit: fit.bits, default=None)


def _comes_nearer(focus: Focus, hypothesis: Hypothesis, way: Way) -> bool:
    claimed = focus.block.claimed
    before, after = focus.predicted((), way), focus.predicted(hypothesis.overrides, way)
    return bool(np.count_nonzero(focus.wrong & (2 * np.abs(after - claimed) < np.abs(before - claimed))))

"""A last look at an account as a whole. A wrong diagnosis is worse than none, so a doubtful one is dropped."""

from exactstiff.checking import thresholds
from exactstiff.checking.fits import Fit
from exactstiff.checking.hypotheses import Account, Supposed
from exactstiff.checking.scoring import Scorer

# Each unexplained number beside a hypothesis makes it more doubtful, up to this many.
_MOST_COUNTED = 3


def convincing(scorer: Scorer, account: Account) -> Account:
    """Without the hypotheses that the rest of the sheet gives reason to doubt, the latest first."""
    for supposed in reversed(account):
        without = tuple(other for other in account if other is not supposed)
        if not supposed.hypothesis.misplaced and not _is_convincing(scorer, supposed, account, without):
            account = without
    return account


def _is_convincing(scorer: Scorer, supposed: Supposed, account: Account, without: Account) -> bool:
    hypothesis, own = supposed
    fits = [scorer.fit(account, block) for block in scorer.sheet.blocks if block is own or not block.is_all_right]
    # A zero that nothing explains is more often an answer not given than the trace of some other mistake.
    unexplained = [fit for fit in fits if fit.block.claimed[fit.is_unaccounted].any()]
    if hypothesis.overrides and any(_contradicts(scorer, without, fit) for fit in unexplained if fit.block is not own):
        return False
    if hypothesis.written and _is_mostly_unexplained(scorer.fit(account, own), account):
        return False
    # An unknown mistake that spoiled these neighbours may have spoiled the hypothesis's own figures too.
    neighbours = [
        it for it in unexplained if it.block is own or (own.comes_from_solution and it.block.comes_from_solution)
    ]
    # Among the hundreds of mistakes that a solve could hide, one will give any single number.
    is_lone = own.comes_from_solution and sum(fit.block.count(~fit.block.is_right) for fit in fits) == 1
    if neighbours or (is_lone and hypothesis.overrides):
        numbers = sum(fit.block.count(fit.is_unaccounted) for fit in neighbours)
        saving = scorer.score(without, [own]) - scorer.score(account, [own])
        return saving > thresholds.AMONG_UNEXPLAINED * min(max(numbers, 1), _MOST_COUNTED)
    return True


def _is_mostly_unexplained(fit: Fit, account: Account) -> bool:
    """Then the few figures that look like slips of the pen do so by chance."""
    miswritten = fit.block.mask(figure for hypothesis, _ in account for figure in hypothesis.written)
    return fit.block.count(fit.is_unaccounted) >= max(2, fit.block.count(miswritten))


def _contradicts(scorer: Scorer, without: Account, fit: Fit) -> bool:
    """Whether most of the figures that a mistake would have changed in another block are something else again."""
    block = fit.block
    is_touched = fit.differs_from(scorer.predicted(block, fit.way.overrides(scorer.mistakes(without, block, fit.way))))
    return 2 * block.count(is_touched & ~fit.agrees) > block.count(is_touched)

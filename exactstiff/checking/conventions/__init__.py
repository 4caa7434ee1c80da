"""Work out the numbering, member directions, order and signs that a sheet was worked in.

It is one choice for the whole sheet. Nothing here gives a verdict: the checker judges the sheet under each proposal.
"""

from collections.abc import Callable, Sequence

import numpy as np

from exactstiff.analysis.structure import Structure
from exactstiff.checking import thresholds
from exactstiff.checking.conventions.proposals import Proposal, proposal_for
from exactstiff.checking.conventions.search import Fit, Search
from exactstiff.checking.conventions.sheet import Sheet
from exactstiff.checking.conventions.supports import otherwise_supported
from exactstiff.checking.conventions.ties import other_ways_to_tie
from exactstiff.model.claims import Claim

__all__ = ["Proposal", "propose"]

_MOST_PROPOSALS = 4
# The checker knows the mistakes, so it may prefer a plainer choice that is behind the best by these bits, and by this
# share of what the best saves.
_REACH_BITS = 24.0
_REACH_SHARE = 0.25
# The surprise of labelling tied freedoms in another way.
_OTHER_TIES = 2.0


def propose(
    structure: Structure,
    claims: Sequence[Claim],
    case: str | None = None,
    is_one_mistake: Callable[[], bool] = lambda: False,
) -> list[Proposal]:
    """The few conventions that fit the claims better than the case's own, likeliest first.

    `case` is the load case of claims that name none. A claim that cannot be read is left out, and raises nothing.
    If the sheet as it stands `is_one_mistake`, no convention is sought that would need wrong supports as well.
    """
    with np.errstate(all="ignore"):
        fits = _best_fits(structure, claims, case, is_one_mistake)
    return [proposal_for(structure.model, fit.sheet.structure, fit.choice, fit.surprise) for fit in fits]


def _best_fits(
    structure: Structure, claims: Sequence[Claim], case: str | None, is_one_mistake: Callable[[], bool]
) -> list[Fit]:
    sheet = Sheet.read(structure, claims, case)
    search = Search(sheet)
    own = search.fit(sheet.own)
    fits = search.fits() if own.sheet.could_be_mended(own.choice) else []
    if not any(fit.sheet.is_numbered_by(fit.choice) for fit in (own, *fits)):
        if structure.numbering.has_ties:
            fits += _with_other_ties(structure, claims, case)
        elif (supported := list(otherwise_supported(structure, claims, case))) and not is_one_mistake():
            others = _with_other_supports(supported, claims, case, search)
            own = min([own, *(fit for fit in others if fit.choice == own.choice)], key=lambda fit: fit.cost)
            fits += others
    # A sheet of a value or two may be too short to pay for the convention that makes all of it right.
    better = [fit for fit in _worth_their_surprise(fits, own) if fit.cost < own.cost or not fit.unexplained]
    better.sort(key=lambda fit: fit.cost)
    if not better:
        return []
    reach = _REACH_BITS + _REACH_SHARE * abs(own.cost - better[0].cost)
    chosen = [fit for fit in better if fit.cost <= better[0].cost + reach][: _MOST_PROPOSALS - 1]
    # A mistake can make all that follows it look like another convention, so the start of the sheet has a say too.
    longest_right = min(fits, key=lambda fit: (-fit.sheet.first_wrong(fit.choice), fit.cost))
    starts = [longest_right]
    if longest_right.sheet.is_first_wrong_by_label(longest_right.choice):
        # A member assembled in the wrong rows can pass for most of a numbering.
        starts.append(search.fit(longest_right.choice._replace(labels=own.choice.labels)))
    for start in starts:
        if start.cost < own.cost and not any(fit.choice == start.choice for fit in chosen):
            chosen.append(start)
    return chosen


def _with_other_ties(structure: Structure, claims: Sequence[Claim], case: str | None) -> list[Fit]:
    fits: list[Fit] = []
    for other in other_ways_to_tie(structure):
        found = Search(Sheet.read(other, claims, case)).fits()
        fits += [fit._replace(surprise=fit.surprise + _OTHER_TIES) for fit in found]
        if any(fit.sheet.is_numbered_by(fit.choice) for fit in found):
            break
    return fits


def _with_other_supports(
    supported: list[tuple[Structure, float]], claims: Sequence[Claim], case: str | None, usual: Search
) -> list[Fit]:
    """The wrong rows struck out hide a numbering. They are a mistake, so they count as unexplained."""
    fits: list[Fit] = []
    for other, surprise in supported:
        found = Search(Sheet.read(other, claims, case)).fits()
        for fit in found:
            # A rule such as "the free freedoms first" may have been applied before the mistake was made.
            least = min(fit.surprise, usual.surprise(fit.choice))
            fits.append(fit._replace(surprise=least, unexplained=fit.unexplained + surprise + thresholds.MISTAKE))
        if any(fit.sheet.is_numbered_by(fit.choice) for fit in found):
            break
    return fits


def _worth_their_surprise(fits: list[Fit], own: Fit) -> list[Fit]:
    """Those that explain more than every less surprising one does."""
    kept = [own]
    for fit in sorted(fits, key=lambda fit: (fit.surprise, fit.unexplained)):
        if fit.unexplained < kept[-1].unexplained - 1:
            kept.append(fit)
    return kept[1:]

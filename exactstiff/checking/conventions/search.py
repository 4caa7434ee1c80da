"""The search for the convention that gives the cheapest account of a sheet."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from exactstiff.checking.conventions.choices import Choice
from exactstiff.checking.conventions.members import MemberConventions
from exactstiff.checking.conventions.numberings import Numberings
from exactstiff.checking.conventions.sheet import Sheet

# Senses are not tried if the members' claims put them this many bits, and this share of all theirs, behind the best.
_HOPELESS_BITS = 40.0
_HOPELESS_SHARE = 0.05
# Of the bits that a choice loses against the true values, following the sheet through leaves at least about this share.
_SHARE_THAT_STAYS = 0.25
# The first few members with something wrong are each tried the other way round.
_MOST_SUSPECTS = 2


class Fit(NamedTuple):
    """A choice, the sheet as followed under it, its surprise, and the bits that it leaves unexplained."""

    sheet: Sheet
    choice: Choice
    surprise: float
    unexplained: float

    @property
    def cost(self) -> float:
        """Less for a likelier account of the sheet."""
        return self.surprise + self.unexplained


class Search:
    """Guesses choices from the true values, then scores each by following the sheet's own figures under it."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._members = MemberConventions(sheet)
        self._numberings = Numberings(sheet)
        self._fits: dict[Choice, Fit] = {}

    def fit(self, choice: Choice) -> Fit:
        """The score of one choice."""
        if choice not in self._fits:
            followed = self._sheet.followed(choice)
            self._fits[choice] = Fit(followed, choice, self.surprise(choice), followed.unexplained(choice))
        return self._fits[choice]

    def surprise(self, choice: Choice) -> float:
        """How unlikely a choice is beforehand, in bits."""
        return self._members.surprise(choice) + self._numberings.surprise(choice.labels)

    def fits(self) -> list[Fit]:
        """Every choice that was worth scoring."""
        self.fit(self._sheet.own)
        starts = self._members.likeliest(self._sheet, self._sheet.own, self._members.senses())
        most = max(starts.values())
        for start in sorted(starts, key=lambda start: self._members.surprise(start) - starts[start]):
            behind = most - starts[start]
            if behind <= _HOPELESS_BITS + _HOPELESS_SHARE * most and self._could_win(start, behind):
                self._with_senses_of(start)
        if (best := self._cheapest(self._fits)).unexplained:
            # A mistake can mimic half of a convention, as a transposed T does a structure drawn upside down.
            self.fit(best.choice._replace(turned=frozenset()))
        return [self.fit(choice) for choice in dict.fromkeys(map(self._without_lone_swaps, list(self._fits)))]

    def _could_win(self, choice: Choice, bits_behind: float) -> bool:
        """Whether senses are worth trying, when the members' own claims put them this far behind the best."""
        return self._members.surprise(choice) + _SHARE_THAT_STAYS * bits_behind < self._cheapest(self._fits).cost

    def _with_senses_of(self, start: Choice) -> None:
        best = self._improved(self._numbered(self._sheet, start))
        # What follows a mistake matches no true value, so it has had no say yet.
        pairs = zip(self._sheet.blocks, best.sheet.blocks, strict=True)
        if any(block.strangers and followed.astray(best.choice) for block, followed in pairs):
            (again,) = self._members.likeliest(best.sheet, best.choice, [start.turned])
            self._numbered(best.sheet, best.choice)
            self.fit(again)

    def _cheapest(self, choices: Iterable[Choice]) -> Fit:
        return min(map(self.fit, choices), key=lambda fit: fit.cost)

    def _numbered(self, sheet: Sheet, choice: Choice) -> Fit:
        """A choice with its best numbering. One that follows no rule is sought only if none by a rule will do."""
        if not sheet.could_be_renumbered(choice) or (sheet.confirms_order(choice) and not sheet.lacks_places(choice)):
            return self.fit(choice)
        ruled = self._cheapest(self._numberings.by_rule(sheet, choice))
        best = self._cheapest(self._fits)
        if not best.unexplained or not ruled.sheet.could_be_renumbered(ruled.choice):
            return ruled
        if self._members.surprise(choice) + self._numberings.least_without_rule > best.cost:
            return ruled
        return self._cheapest([ruled.choice, *self._numberings.without_rule(sheet, ruled.choice)])

    def _improved(self, fit: Fit) -> Fit:
        """A mistake can mimic a convention, as a transposed T does a reversed member, until it is followed through."""
        choice = fit.choice
        wrong = (block.member for block in fit.sheet.blocks_under(choice) if block.is_wrong(choice))
        suspects = list(dict.fromkeys(filter(None, wrong)))[:_MOST_SUSPECTS]
        best = self._cheapest([choice, *self._members.neighbours(choice, suspects)])
        return fit if best is fit else self._improved(best)

    def _without_lone_swaps(self, choice: Choice) -> Choice:
        """A choice without its numbering, or its members' directions, if they only exchange two entries of one claim.

        Two entries that have changed places are a slip, though some convention could nearly always excuse them.
        """
        sheet = self._sheet
        as_numbered = choice._replace(labels=sheet.own.labels)
        if choice != as_numbered and not self._is_usual(choice) and not sheet.lacks_places(as_numbered):
            change = sheet.lone_change(choice, as_numbered)
            if change is not None and change.shape[1] <= 2:
                choice = as_numbered
        as_listed = choice._replace(reversed=frozenset())
        change = sheet.lone_change(choice, as_listed) if choice.reversed else None
        if change is not None and change.shape[1] == 2 and np.allclose(change[0], change[1, ::-1], atol=0):
            return as_listed
        return choice

    def _is_usual(self, choice: Choice) -> bool:
        """Whether a numbering is so common that it is likelier than a slip which happens to give the same."""
        if self._numberings.is_free_first(choice.labels):
            return True
        own = self._sheet.own
        has_other_ways = self.fit(choice._replace(labels=own.labels)).cost < self.fit(own).cost
        return has_other_ways and self._numberings.follows_rule(choice.labels)

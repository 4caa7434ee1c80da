"""Lazy evaluation of the steps, in one arithmetic, with any steps' values replaced."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from exactstiff.algebra.arithmetic import Arithmetic
from exactstiff.analysis.steps import SHAPE_STEPS, Step, ancestors, feeds, is_loaded

if TYPE_CHECKING:
    from exactstiff.analysis.structure import Structure

Rule = Callable[..., Any]
RULES: dict[str, Rule] = {}


def rule(kind: str) -> Callable[[Rule], Rule]:
    """Register how a step is computed. A rule takes the graph, then the step's owner and argument if it has them."""

    def register(function: Rule) -> Rule:
        RULES[kind] = function
        return function

    return register


@dataclass(frozen=True, eq=False)
class Override:
    """A change to one step: printed figures put in its place, or a mistake made on purpose."""

    step: Step
    # Takes the graph and the value so far, which it must leave as it is.
    apply: Callable[[Graph, Any], Any]
    # It replaces the whole value, so nothing that comes before it need be worked out.
    is_whole: bool = False
    _feeds: dict[Step, bool] = field(default_factory=dict)

    def feeds(self, step: Step) -> bool:
        if step not in self._feeds:
            self._feeds[step] = feeds(self.step, step)
        return self._feeds[step]


@lru_cache(maxsize=1 << 14)
def _step(kind: str, owner: str, case: str | None, argument: Hashable) -> Step:
    return Step(kind, owner, case if is_loaded(kind) else None, argument)


class Graph:
    def __init__(
        self,
        structure: Structure,
        arithmetic: Arithmetic,
        case: str | None = None,
        overrides: tuple[Override, ...] = (),
        routes: frozenset[str] = frozenset(),
        memo: dict[Hashable, Any] | None = None,
    ) -> None:
        self.structure = structure
        self.model = structure.model
        self.arithmetic = arithmetic
        self.case = case
        self.overrides = overrides
        self.routes = routes
        # Shared with every graph derived from this one: a step is keyed by just the changes that can reach it.
        self._memo = {} if memo is None else memo
        self._values: dict[Step, Any] = {}

    def under(self, case: str | None) -> Graph:
        if case == self.case:
            return self
        return Graph(self.structure, self.arithmetic, case, self.overrides, self.routes, self._memo)

    def changed(self, overrides: tuple[Override, ...], routes: frozenset[str] = frozenset()) -> Graph:
        return Graph(self.structure, self.arithmetic, self.case, overrides, routes, self._memo)

    def forked(self) -> Graph:
        """A graph whose further results are dropped with it."""
        return Graph(self.structure, self.arithmetic, self.case, self.overrides, self.routes, dict(self._memo))

    def step(self, kind: str, owner: str = "", argument: Hashable = None) -> Step:
        return _step(kind, owner, self.case, argument)

    def get(self, kind: str, owner: str = "", argument: Hashable = None) -> Any:
        step = self.step(kind, owner, argument)
        return self._values[step] if step in self._values else self.value(step)

    def value(self, step: Step) -> Any:
        if step not in self._values:
            self._values[step] = self._shared_value(step)
        return self._values[step]

    def _shared_value(self, step: Step) -> Any:
        overrides = tuple([override for override in self.overrides if override.feeds(step)])
        if not overrides and step.kind in SHAPE_STEPS:
            step = Step(step.kind, self.structure.twins[step.owner])
            if any(override.feeds(step) for override in self.overrides):
                return self.changed((), self.routes).value(step)
        own = [override for override in overrides if override.step == step]
        if whole := [k for k, override in enumerate(own) if override.is_whole]:
            own = own[whole[-1] :]
        key = (step, tuple(own)) if whole else (step, overrides, self.routes & ancestors(step.kind))
        if key not in self._memo:
            graph = self.under(step.case) if is_loaded(step.kind) else self
            arguments = [part for part in (step.owner or None, step.argument) if part is not None]
            value = None if whole else RULES[step.kind](graph, *arguments)
            for override in own:
                value = override.apply(graph, value)
            self._memo[key] = value
        return self._memo[key]

"""The ways a source may have computed a claim from what it printed earlier.

A source does not always use what it prints: it may show a rounded or miscopied matrix and go on with the right one.
A world is one guess at which printed figures were used, and by which route.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, product
from typing import Any, NamedTuple

import numpy as np

from exactstiff.analysis import steps
from exactstiff.analysis.graph import Graph, Override
from exactstiff.analysis.solver import read
from exactstiff.analysis.steps import Step, ancestors, feeds, rank
from exactstiff.analysis.structure import Structure
from exactstiff.checking.records import EXACT, SLIP, Checked, Entry

Figures = tuple[Entry, ...]
"""Entries of one claim that stand in one step."""

Mistakes = tuple[tuple[Entry, tuple[Override, ...]], ...]

_ROUNDED_STEPS = (
    ("length", "cosines", "k_local", "k_global", "fef_local", "fef_global", "K", "P", "d_u", "d_local", "f_local"),
    ("K", "P", "d_u"),
)


class World(NamedTuple):
    figures: tuple[Figures, ...] = ()
    # Mistakes found in steps that the source did not print, each with the slip that first showed it.
    mistakes: Mistakes = ()
    routes: frozenset[str] = frozenset()
    # Rounding of steps that the source did not print.
    rounding: tuple[Override, ...] = ()
    # Figures that are put back to their exact values, to see what depends on them.
    corrected: frozenset[Entry] = frozenset()

    @property
    def entries(self) -> Iterator[Entry]:
        return chain.from_iterable(self.figures)

    @property
    def roots(self) -> list[Entry]:
        """The slips at work here, in working order."""
        found = {entry.root for entry in self.entries if entry.root} | {slip for slip, _ in self.mistakes}
        return sorted(found, key=lambda slip: (slip.claim.working_order, slip.row, slip.col))

    def without(self, slips: Iterable[Entry]) -> "World":
        """With these slips, and all that came of them, put right."""
        gone = set(slips)
        return self._replace(
            mistakes=tuple(mistake for mistake in self.mistakes if mistake[0] not in gone),
            corrected=self.corrected | {entry for entry in self.entries if entry.root in gone},
        )


class Worlds:
    def __init__(self, structure: Structure) -> None:
        self._structure = structure
        self._base = structure.float_graph.forked()
        self._printed: list[Figures] = []
        self._mistakes: list[tuple[Entry, tuple[Override, ...]]] = []
        self._deeper: list[tuple[Entry, tuple[Override, ...]]] = []
        self._overrides: dict[tuple[Figures, frozenset[Entry]], Override] = {}
        self._rounding: dict[tuple[Step, int], Override] = {}
        self._graphs: dict[World, Graph] = {}

    def add(self, checked: Checked) -> None:
        self._printed += [tuple(it for it in checked.entries if it.cell.step == step) for step in checked.steps]

    def add_mistake(self, slip: Entry, overrides: tuple[Override, ...], deeper: tuple[Override, ...]) -> None:
        self._mistakes.append((slip, overrides))
        self._deeper.append((slip, deeper))

    def graph(self, world: World, first: tuple[Override, ...] = ()) -> Graph:
        """`first` are changes that any printed figure takes precedence over."""
        if first:
            return self._base.changed(first + self.graph(world).overrides, world.routes)
        if world not in self._graphs:
            mistakes = (override for _, overrides in world.mistakes for override in overrides)
            printed = (self._override(figures, world.corrected.intersection(figures)) for figures in world.figures)
            self._graphs[world] = self._base.changed((*mistakes, *world.rounding, *printed), world.routes)
        return self._graphs[world]

    def values(self, world: World, entries: Sequence[Entry], first: tuple[Override, ...] = ()) -> list[float]:
        graph = self.graph(world, first)
        return [float(read(graph, entry.cell)) for entry in entries]

    def _override(self, figures: Figures, corrected: frozenset[Entry]) -> Override:
        if (figures, corrected) not in self._overrides:
            values = {it.cell.index: it.truth.at_sample if it in corrected else it.claimed for it in figures}
            self._overrides[figures, corrected] = Override(figures[0].cell.step, partial(_replaced, values))
        return self._overrides[figures, corrected]

    def as_printed(self, checked: Checked) -> World:
        """Everything that the source printed on the way to this claim."""
        earlier = [
            it for it in self._printed if it[0].cell.step not in checked.steps and _reaches(it[0].cell.step, checked)
        ]
        return World(tuple(earlier), _reaching(self._mistakes, checked))

    def candidates(self, checked: Checked) -> Iterator[World]:
        """The likeliest first."""
        printed = self.as_printed(checked)
        cells = {entry.cell for entry in checked.entries}
        same_step = (figures for figures in self._printed if figures[0].cell.step in checked.steps)
        copies = _keep(same_step, lambda entry: entry.cell in cells and entry.verdict != EXACT)
        deeper = _reaching(self._deeper, checked)
        if not (copies or deeper or any(entry.verdict != EXACT for entry in printed.entries)):
            return
        seen = {World()}
        routes = _routes(checked, printed)
        selections = (World(*selection) for selection in _selections(printed, copies, deeper))
        for world in (world._replace(routes=route) for world in selections for route in routes):
            if world not in seen and (world.figures or world.mistakes):
                seen.add(world)
                yield world

    def with_unprinted_rounding(self, checked: Checked, digits: int) -> Iterator[World]:
        """The source rounded each step to as many figures as this claim has, whether it printed the step or not."""
        printed, graph = self.as_printed(checked), self._base.under(checked.solver.case)
        for kinds in _ROUNDED_STEPS:
            owners = {kind: self._structure.model.members if kind in steps.MEMBER_STEPS else ("",) for kind in kinds}
            earlier = [graph.step(kind, owner) for kind in kinds for owner in owners[kind]]
            rounding = tuple(
                self._rounding.setdefault((step, digits), Override(step, partial(_rounded, digits)))
                for step in earlier
                if step not in checked.steps and _reaches(step, checked)
            )
            for route in _routes(checked, printed) if rounding else ():
                yield printed._replace(rounding=rounding, routes=route)


def _reaches(step: Step, checked: Checked) -> bool:
    return any(feeds(step, later) for later in checked.steps)


def _reaching(mistakes: Iterable[tuple[Entry, tuple[Override, ...]]], checked: Checked) -> Mistakes:
    return tuple(it for it in mistakes if any(_reaches(override.step, checked) for override in it[1]))


def _replaced(values: dict[tuple[int, ...], float], _: Graph, computed: Any) -> Any:
    result = np.array(computed, dtype=float)
    for index, value in values.items():
        result[index] = value
    return result[()]


def _rounded(digits: int, _: Graph, computed: Any) -> Any:
    values = np.asarray(computed, dtype=float)
    scale = 10.0 ** (digits - 1 - np.floor(np.log10(np.abs(values) + (values == 0))))
    return (np.round(values * scale) / scale)[()]


def _keep(groups: Iterable[Figures], wanted: Any) -> tuple[Figures, ...]:
    return tuple(kept for figures in groups if (kept := tuple(filter(wanted, figures))))


def _selections(
    printed: World, copies: tuple[Figures, ...], deeper: Mistakes
) -> Iterator[tuple[tuple[Figures, ...], Mistakes]]:
    earlier, mistakes = printed.figures, printed.mistakes
    yield earlier, mistakes
    sound = _keep(earlier, lambda entry: not entry.root)
    yield sound, ()
    yield earlier, deeper
    faulty = _keep(earlier, lambda entry: entry.root)
    slips = _keep(faulty, lambda entry: entry.verdict == SLIP)
    stages = sorted({rank(figures[0].cell.step.kind) for figures in earlier}, reverse=True)

    def before(groups: tuple[Figures, ...], stage: int) -> tuple[Figures, ...]:
        return tuple(figures for figures in groups if rank(figures[0].cell.step.kind) < stage)

    # The source went on from unrounded values after some stage.
    for stage in stages:
        yield before(sound, stage), ()
    for figures in reversed(copies):
        yield (figures,), ()
    if faulty or mistakes:
        yield earlier, ()
        yield sound + faulty, mistakes
        for stage in stages:
            yield before(earlier, stage), mistakes
            yield before(sound, stage) + faulty, mistakes
            yield before(sound, stage) + slips, mistakes
        # One claim's slips were only miscopied, or only one claim's were not.
        claims = list(dict.fromkeys(slip.claim for slip in printed.roots))
        for claim in claims if len(claims) > 1 else ():
            own = {slip for slip in printed.roots if slip.claim is claim}
            for used in (set(printed.roots) - own, own):
                kept = tuple(mistake for mistake in mistakes if mistake[0] in used)
                yield _keep(earlier, lambda entry, used=used: not entry.root or entry.root in used), kept
                yield _keep(slips, used.__contains__), kept
    # One stage was printed rounded but used unrounded.
    for stage in stages[1:]:
        yield tuple(figures for figures in earlier if rank(figures[0].cell.step.kind) != stage), mistakes


def _routes(checked: Checked, printed: World) -> list[frozenset[str]]:
    """The routes worth trying: those that lead through a step that the source printed."""
    used = frozenset().union(*(ancestors(step.kind) for step in checked.steps))
    shown = {figures[0].cell.step.kind for figures in printed.figures}
    inexact = {entry.cell.step.kind for entry in printed.entries if entry.verdict != EXACT}
    choices = []
    if "cosines" in used and inexact & {"length", "angle"}:
        choices.append((steps.COSINES_FROM_ANGLE, "") if "angle" in shown else ("", steps.COSINES_FROM_ANGLE))
    if "K_uu_inv" in shown:
        choices.append((steps.SOLVE_BY_INVERSE, ""))
    if "f_global" in used and shown & {"k_global", "fef_global", "f_global"}:
        choices.append(("", steps.GLOBAL_FORCES_FIRST))
    if "R" in used:
        choices.append(("", steps.REACTIONS_FROM_MEMBERS))
    return [frozenset(filter(None, route)) for route in product(*choices)]

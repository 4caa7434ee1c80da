"""The ways in which a block may follow from what the source printed before it.

A source does not always use what it prints: it may show a rounded or miscopied matrix and go on with the right one.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import median_high
from typing import NamedTuple

import numpy as np

from exactstiff.algebra.arithmetic import Array
from exactstiff.analysis.graph import Graph, Override, Step
from exactstiff.analysis.member_steps import cosines
from exactstiff.checking import rounding, routes, thresholds
from exactstiff.checking.blocks import Block
from exactstiff.checking.printed_steps import PrintedStep
from exactstiff.checking.routes import Route

# How unusual each way is, in bits. All are small beside the cost of a mistake.
_COMMON, _LESS_COMMON, _UNUSUAL = 1.0, 2.0, 4.0
_LOADS = ("P", "joint_loads", "fef_local", "fef_global")


class Used(NamedTuple):
    """Printed figures, and what the source went on with in their place."""

    shown: PrintedStep
    override: Override


@dataclass(frozen=True)
class Way:
    """One guess at which printed figures a block was worked from, and by which route."""

    surprise: float
    used: tuple[Used, ...]
    route: Route = ()
    # Rounding of the steps that are not printed.
    rounding: tuple[Override, ...] = ()
    # Applied last, to work some of the block's figures out from others.
    within_block: tuple[Override, ...] = ()
    # Whether mistakes that showed in earlier figures were put right before going on.
    is_corrected: bool = False
    # Whether it uses a wrong figure that is printed only further down the page.
    looks_ahead: bool = False
    remark: str = ""

    def overrides(
        self, mistakes: tuple[Override, ...], corrections: Mapping[PrintedStep, tuple[Override, ...]] | None = None
    ) -> tuple[Override, ...]:
        """A printed figure takes the place of whatever a route, a mistake or rounding made of its step.

        `corrections` in turn take the place of some printed figures.
        """
        printed = self._printed
        if corrections:
            printed = [it for shown, override in self.used for it in (override, *corrections.get(shown, ()))]
        return (*self.route, *mistakes, *self.rounding, *printed, *self.within_block)

    @cached_property
    def _printed(self) -> list[Override]:
        return [used.override for used in self.used]


class Ways:
    """All the ways for one block."""

    def __init__(self, graph: Graph, block: Block, before: Sequence[Block], in_page_order: bool) -> None:
        """`before` are the blocks that were worked earlier."""
        self.block, self._in_page_order = block, in_page_order
        self._graph = graph.under(block.claim.solver.case)
        self._all_earlier = [shown for earlier in before for shown in earlier.shown]
        self._usual_route = _routes_of_forms(before)
        self._made_from = self._graph.changed(self._usual_route).made_from(block.steps)
        self._earlier = self._earlier_among(self._made_from)

    @cached_property
    def as_printed(self) -> Way:
        """From every earlier figure, by the usual route."""
        return self._way(0.0, _as_printed(self._earlier))

    @cached_property
    def graph(self) -> Graph:
        """With every earlier figure in its place. The graphs of other ways differ little from it."""
        return self._graph.changed(self.as_printed.overrides(()))

    @cached_property
    def likeliest(self) -> list[Way]:
        """The few ways that nearly every source keeps to."""
        return _distinct(self._plain_uses(self._earlier))

    @cached_property
    def by_other_routes(self) -> list[Way]:
        """Those that go another way round, or on from only some of the slips."""
        ways = [*self._selections_of_slips(self._earlier), *self._within_block()]
        for route in self._routes:
            ways += self._on_route(route, self._plain_uses)
        return _distinct(ways)

    def by_other_rounding(self, best_route: Route) -> list[Way]:
        """Those that differ from the others only by what was rounded, on the routes that are still in question."""
        ways = list(self._by_other_rounding)
        if best_route != self._usual_route and best_route not in self._from_angles:
            ways += self._on_route(best_route, self._rounded_at_some_stages)
        return _distinct(ways)

    @cached_property
    def _by_other_rounding(self) -> list[Way]:
        ways = [*self._rounded_at_some_stages(self._earlier), *self._with_rounding()]
        for route in self._from_angles:
            ways += self._on_route(route, self._rounded_at_some_stages)
        return ways

    @cached_property
    def _from_angles(self) -> list[Route]:
        """This route shows only where the rounded angle is used and the cosines are not, so it is always tried."""
        return [route for route in self._routes if route and route[-1].step.kind == cosines.kind]

    def _on_route(self, route: Route, uses: Callable[[list[PrintedStep]], Iterator[Way]]) -> Iterator[Way]:
        for way in uses(self._earlier_among(self._made_from_by_route[route])):
            yield replace(way, surprise=way.surprise + _COMMON, route=route)

    @cached_property
    def _made_from_by_route(self) -> dict[Route, int]:
        return {route: self._graph.changed(route).made_from(self.block.steps) for route in self._routes}

    @cached_property
    def reach(self) -> int:
        """Every step that the block can be made from, by any route, as bits."""
        reach = self._made_from
        for made_from in self._made_from_by_route.values():
            reach |= made_from
        return reach

    @cached_property
    def shows_working(self) -> bool:
        """False for a bare final answer, of which nothing says that it was rounded on the way."""
        # Loads that are not rounded say nothing of how the stiffnesses were worked.
        is_telling = (it.step.kind not in _LOADS or (it.is_right and not it.is_exact) for it in self._earlier)
        return any(is_telling) or not self.block.comes_from_solution

    @cached_property
    def has_every_displacement(self) -> bool:
        """Whether the block is the whole solution of the equations."""
        return any(shown.is_whole and shown.step.kind == "d_u" for shown in self.block.shown)

    @cached_property
    def was_right_before(self) -> Array:
        """The figures that the source has already got right to as many digits: unseen rounding is not to blame."""
        digits = {
            shown.block.figures[at].cell: shown.block.digit[at]
            for shown in self._all_earlier
            if shown.step in self.block.steps
            for at in np.flatnonzero(shown.mask & shown.block.is_sound).tolist()
        }
        earlier = np.array([digits.get(figure.cell, np.inf) for figure in self.block.figures])
        was_right: Array = earlier < 2 * self.block.digit
        return was_right

    @cached_property
    def figures(self) -> int:
        """How many significant figures the unprinted steps may have had; 0 where they were not rounded."""
        if self._graph.model.symbols_in_geometry or not self.block.figure_count:
            return 0
        # People print an answer to fewer figures than they work with, so the working says more than the answer.
        counts = [it.block.figure_count for it in self._earlier if not it.is_exact and it.block.figure_count]
        figures = median_high(counts) if counts else self.block.figure_count
        return max(figures, thresholds.FEWEST_FIGURES) if figures <= thresholds.MOST_FIGURES else 0

    def unprinted(self, way: Way) -> list[Step]:
        """The steps that were worked on the way to the block, and may have been rounded unseen."""
        printed = {used.shown.step for used in way.used if used.shown.is_whole}
        graph = self.graph.changed(way.overrides(()))
        steps = rounding.steps_before(graph, self.block, ("T", *rounding.EVERY_STEP))
        return [step for step in steps if step not in printed and not rounding.is_short(graph, step)]

    def _earlier_among(self, steps: int) -> list[PrintedStep]:
        bit, own = self._graph.bit, self.block.steps
        return [shown for shown in self._all_earlier if bit(shown.step) & steps and shown.step not in own]

    def _way(self, surprise: float, used: list[Used], is_corrected: bool = False) -> Way:
        own = self.block.claim
        wrong = (it.block.claim for it, override in used if not it.is_right and override is not it.put_right)
        # Load cases stand in any order.
        is_later = (claim.number > own.number and claim.solver is own.solver for claim in wrong)
        looks_ahead = self._in_page_order and any(is_later)
        surprise += thresholds.USED_BEFORE_PRINTED * looks_ahead
        return Way(surprise, tuple(used), self._usual_route, is_corrected=is_corrected, looks_ahead=looks_ahead)

    def _plain_uses(self, earlier: list[PrintedStep]) -> Iterator[Way]:
        printed = _as_printed(earlier)
        yield self._way(0.0, printed)
        if not all(shown.is_exact for shown in earlier):
            yield self._way(_COMMON, _unrounded(earlier))
        if any(shown.block.has_noise for shown in earlier):
            yield self._way(_COMMON, [Used(shown, shown.with_noise) for shown in earlier])
        same_step = [shown for shown in self._all_earlier if shown.step in self.block.steps]
        cells = {figure.cell for figure in self.block.figures} if same_step else set()
        if copied := [shown for shown in same_step if any(figure.cell in cells for figure in shown.figures)]:
            yield self._way(_COMMON, printed + _as_printed(copied))
        if not all(shown.is_right for shown in (*earlier, *same_step)):
            yield self._way(_LESS_COMMON, _put_right(earlier), is_corrected=True)
            yield self._way(_LESS_COMMON, [], is_corrected=True)

    def _rounded_at_some_stages(self, earlier: list[PrintedStep]) -> Iterator[Way]:
        """The rounded figures were used up to some stage and full values after it, or the other way round."""
        stages = sorted({self._stage(shown) for shown in earlier if not shown.is_exact})
        for stage in stages[1:]:
            first = [shown for shown in earlier if self._stage(shown) < stage]
            rest = [shown for shown in earlier if self._stage(shown) >= stage]
            yield self._way(_UNUSUAL, [*_as_printed(first), *_unrounded(rest)])
            yield self._way(_UNUSUAL, [*_unrounded(first), *_as_printed(rest)])
            if not all(shown.is_right for shown in earlier):
                yield self._way(_UNUSUAL, _put_right(first), is_corrected=True)

    def _selections_of_slips(self, earlier: list[PrintedStep]) -> Iterator[Way]:
        """One block's slips were only miscopies, or only one block's were not."""
        wrong_blocks = list(dict.fromkeys(shown.block for shown in earlier if not shown.is_right))
        in_use = self.graph.made_from(self.block.steps)
        for block in wrong_blocks:
            own = [shown for shown in earlier if shown.block is block]
            others = [shown for shown in earlier if shown.block is not block]
            if any(self._graph.bit(shown.step) & in_use for shown in own):
                yield self._way(_UNUSUAL, _as_printed(others))
                if len(wrong_blocks) > 1:
                    yield self._way(
                        _UNUSUAL, [Used(it, it.as_printed if it in own else it.put_right) for it in earlier]
                    )
            if len(wrong_blocks) > 1:
                yield self._way(_UNUSUAL, _unrounded(own), is_corrected=True)

    def _stage(self, shown: PrintedStep) -> int:
        return self._stages[shown.step.kind]

    @cached_property
    def _stages(self) -> dict[str, int]:
        """How late each kind of step comes: a later one is made from more."""
        stages: dict[str, int] = {}
        for shown in self._all_earlier:
            size = self._graph.made_from([shown.step]).bit_count()
            stages[shown.step.kind] = max(stages.get(shown.step.kind, 0), size)
        # A length and an angle are the same stage, which is the geometry.
        return stages | {"length": 0, "angle": 0}

    def _with_rounding(self) -> Iterator[Way]:
        if not self.figures:
            return
        way = self.as_printed
        for remark, overrides in rounding.habits(self.unprinted(way), self.figures):
            if overrides:
                yield replace(way, surprise=way.surprise + _UNUSUAL, rounding=overrides, remark=remark)

    def _within_block(self) -> Iterator[Way]:
        block, step = self.block, self.block.steps[0]
        if block.kinds not in ({"k_local"}, {"k_global"}) or len(block.steps) > 1:
            return
        slots = self._graph.structure.slots
        turning = np.array([[slots[at][1].startswith("r") for at in figure.cell.index] for figure in block.figures])
        for in_every_column, is_given in ((False, turning.any(axis=1)), (True, turning.all(axis=1))):
            if is_given.any() and block.is_right[is_given].all():
                given = PrintedStep(block, step, np.asarray(is_given), is_whole=False)
                used = (*self.as_printed.used, Used(given, given.where_near))
                yield Way(_LESS_COMMON, used, within_block=(routes.shears_from_moments(step, in_every_column),))

    @cached_property
    def _routes(self) -> list[Route]:
        """The other routes that lead through a step that the source printed."""
        graph, printed = self._graph, {shown.step.kind for shown in self._all_earlier}
        kinds, members, case = printed | self.block.kinds, tuple(graph.model.members), graph.case
        found = [routes.by_superposition(graph, self.block.steps)]
        if printed & {"angle", "length"}:
            found.append(routes.cosines_from_angle(members))
        if "K_uu_inv" in printed:
            found.append(routes.solution_by_inverse(case))
        if kinds & {"k_global", "fef_global", "f_global"}:
            found.append(routes.global_forces_first(members, case))
        if printed - {"d_u", "d", "K", "P"}:
            found.append(routes.reactions_from_members(case))
        if printed & {"R", "reaction"} and self.block.kinds & {"curve_value", "extreme"}:
            found.append(routes.curves_from_reactions(members, case))
        if kinds & {"elongation", "strain"}:
            found += [routes.forces_from_elongations(members, case), routes.elongations_from_forces(members, case)]
        reaching = [route for route in found if any(graph.bit(override.step) & self._made_from for override in route)]
        # A source may show a step in another form, and still go on from the plain one.
        return [self._usual_route + route for route in reaching] + ([()] if self._usual_route else [])


def _as_printed(earlier: list[PrintedStep]) -> list[Used]:
    return [Used(shown, shown.as_printed) for shown in earlier]


def _unrounded(earlier: list[PrintedStep]) -> list[Used]:
    return [Used(shown, shown.unrounded) for shown in earlier]


def _put_right(earlier: list[PrintedStep]) -> list[Used]:
    return [Used(shown, shown.put_right) for shown in earlier]


def _routes_of_forms(blocks: Sequence[Block]) -> Route:
    """How working in other forms than the plain one, such as with 3EI/L, reaches the later steps."""
    claims = dict.fromkeys(claim for block in blocks for claim in block.claims)
    overrides = (override for claim in claims for override in claim.route)
    return tuple({override.step if override.is_whole else override: override for override in overrides}.values())


def _distinct(ways: Iterable[Way]) -> list[Way]:
    """The likeliest first."""
    found: dict[object, Way] = {}
    for way in sorted(ways, key=lambda way: way.surprise):
        found.setdefault((way.overrides(()), way.is_corrected), way)
    return list(found.values())

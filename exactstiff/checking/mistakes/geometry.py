"""A member's length or angle misread from the drawing."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from exactstiff.algebra.printing import decimal
from exactstiff.algebra.values import Number
from exactstiff.analysis.graph import Graph, Override
from exactstiff.analysis.member_steps import angle, cosines, length, span
from exactstiff.checking.focus import Focus
from exactstiff.checking.hypotheses import Hypothesis, surprise
from exactstiff.checking.mistakes.changes import TWO_FIGURES, best_amount, bits_of_an_amount, can_be_sized, in_members
from exactstiff.checking.mistakes.stiffness import scaled_span

_GEOMETRY = {length.kind, angle.kind, cosines.kind}
# The bits that it takes to say a length on the drawing or a round angle, and another length on the drawing's grid.
_ROUND, _ON_THE_GRID = 4.0, 5.0
_MOST_MEMBERS = 24
# With more steps than this in a length, any length is near the grid.
_FINEST_GRID = 10


def wrong_length(focus: Focus) -> Iterator[Hypothesis]:
    """In the member's true direction, or with cosines worked out from the wrong length."""
    for name in _members_to_size(focus, length.kind):
        true, is_inclined = length(focus.graph, name), np.count_nonzero(span(focus.graph, name)) > 1
        for overrides in (
            partial(_stretched, focus, name),
            *([partial(_length_alone, focus, name)] * int(is_inclined)),
        ):
            if surprise(2.0, focus.choices) + _ROUND >= focus.affordable:
                return
            if (amount := best_amount(focus, overrides)) is None:
                continue
            found = true * math.exp(amount)
            natural = {_on_the_grid(focus, found): _ON_THE_GRID} | dict.fromkeys(_lengths_at_hand(focus, name), _ROUND)
            for used, bits in _values_near(focus, found, natural):
                phrase, hint = f"takes the length of {name} as {decimal(used, 4)}", f"has the length of {name} wrong"
                cost = surprise(2.0, focus.choices) + bits
                yield Hypothesis("geometry", cost, phrase, hint, overrides(math.log(used / true)))


def _lengths_at_hand(focus: Focus, name: str) -> dict[float, str]:
    """The other lengths on the drawing that a member's may be taken from, each with what it is."""
    g, sides = focus.graph, np.abs(span(focus.graph, name))
    found = {float(length(g, other)): f"the length of {other}" for other in list(focus.model.members)[:_MOST_MEMBERS]}
    found[float(sides.sum())] = f"the sum of the projections of {name}"
    found |= {float(side): f"the projection of {name} on {axis}" for side, axis in zip(sides, "xyz", strict=True)}
    return {size: what for size, what in found.items() if size and not math.isclose(size, length(g, name))}


def _on_the_grid(focus: Focus, size: float) -> float:
    """The nearest multiple of the step in which the drawing is dimensioned, such as 108 for spans of 72 and 144 in."""
    sides = np.abs([span(focus.graph, name) for name in focus.model.members])
    grid = np.gcd.reduce(np.round(sides * 1000).astype(np.int64), axis=None) / 1000 if sides.max() < 1e12 else 0
    # Half a step is as round a dimension as a whole one.
    return float(round(2 * size / grid) * grid / 2) if grid > size / _FINEST_GRID else 0.0


def misread_length(focus: Focus) -> Iterator[Hypothesis]:
    """A printed length that is another one on the drawing."""
    if focus.block.kinds != {length.kind} or focus.model.symbols_in_geometry:
        return
    for at in focus.each_wrong:
        figure = focus.block.figures[at]
        at_hand = _lengths_at_hand(focus, figure.cell.step.owner)
        for size, what in at_hand.items():
            if focus.block.shows_at(at, np.array(size)):
                cost = 1.0 + math.log2(len(at_hand))
                yield Hypothesis("geometry", cost, f"is {what}", "is misread", written={figure: figure.claimed})


def _stretched(focus: Focus, name: str, amount: float) -> tuple[Override, ...]:
    return in_members(focus, span, [name], partial(scaled_span, math.exp(amount)))


def _length_alone(focus: Focus, name: str, amount: float) -> tuple[Override, ...]:
    return in_members(focus, length, [name], lambda _, __, size: size * math.exp(amount))


def wrong_angle(focus: Focus) -> Iterator[Hypothesis]:
    """With the length right."""
    for name in _members_to_size(focus, cosines.kind) if focus.model.type.axes == "xy" else ():
        if surprise(2.0, focus.choices) + _ROUND >= focus.affordable:
            return
        true = angle(focus.graph, name)
        guesses = dict.fromkeys(_set_square_angles(focus, name), _ROUND)
        if (amount := best_amount(focus, partial(_turned, focus, name))) is not None:
            found = true + math.degrees(amount)
            guesses = dict(_values_near(focus, found, {15 * round(found / 15): _ROUND})) | guesses
        for used, bits in guesses.items():
            phrase, hint = f"takes the angle of {name} as {decimal(used, 4)}°", f"has the angle of {name} wrong"
            overrides = _turned(focus, name, math.radians(used - true))
            yield Hypothesis("geometry", surprise(2.0, focus.choices) + bits, phrase, hint, overrides)


def _set_square_angles(focus: Focus, name: str) -> list[float]:
    """30°, 45° and 60° in an inclined member's own quadrant. From so far off, `best_amount` may not find them."""
    dx, dy, _ = span(focus.graph, name)
    angles = [math.copysign(slope if dx > 0 else 180 - slope, dy) for slope in (30, 45, 60)]
    return [it for it in angles if dx and dy and abs(it - angle(focus.graph, name)) > 1]


def _turned(focus: Focus, name: str, radians: float) -> tuple[Override, ...]:
    return in_members(focus, span, [name], partial(_turned_span, radians))


def _turned_span(radians: float, _: str, __: Graph, sides: list[Number]) -> list[Number]:
    (dx, dy, dz), c, s = sides, math.cos(radians), math.sin(radians)
    return [c * dx - s * dy, s * dx + c * dy, dz]


def _members_to_size(focus: Focus, kind: str) -> list[str]:
    """A wrong length or angle that is itself printed has nothing to be worked out from."""
    if not can_be_sized(focus) or focus.model.symbols_in_geometry or focus.block.kinds <= _GEOMETRY - {cosines.kind}:
        return []
    names = [name for name in focus.members if focus.reaches(focus.graph.step(kind, name))]
    return [name for name in names if focus.model.members[name].is_uniform and not focus.model.members[name].is_spring]


def _values_near(focus: Focus, value: float, natural: dict[float, float]) -> Iterator[tuple[float, float]]:
    """Any round or natural value close to it, and the value itself: each with the bits that it takes to say."""
    for plain, bits in ({float(f"{value:.2g}"): TWO_FIGURES} | natural).items():
        if plain and abs(value / plain - 1) < 0.02:
            yield plain, bits
    yield value, bits_of_an_amount(focus)


def misread_and_used(focus: Focus) -> Iterator[Hypothesis]:
    """A printed length or angle that is no slip of the pen, since the working goes on from it."""
    block = focus.block
    if block.kinds <= _GEOMETRY and _is_used_later(focus):
        what = "length" if length.kind in block.kinds else "direction"
        yield from focus.plain_fact(
            "geometry", f"is not the {what} of {block.steps[0].owner}, and the working goes on from it"
        )


def _is_used_later(focus: Focus) -> bool:
    """Whether some later wrong figure follows from the block, and would not without it."""
    for later in focus.sheet.after(focus.block):
        if later.is_all_right:
            continue
        fit = focus.scorer.fit(focus.account, later)
        others = tuple(used for used in fit.way.used if used.shown.block is not focus.block)
        mistakes = focus.scorer.mistakes(focus.account, later, fit.way)
        without = focus.scorer.predicted(later, replace(fit.way, used=others).overrides(mistakes))
        if (fit.agrees & (fit.expected == fit.worked) & ~later.is_right & ~fit.would_agree(without)).any():
            return True
    return False

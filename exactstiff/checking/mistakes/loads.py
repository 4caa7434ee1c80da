"""A load reversed, left out, or put in the wrong place."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import sympy

from exactstiff.algebra.arithmetic import Array
from exactstiff.algebra.values import Number
from exactstiff.analysis.assembly import joint_loads
from exactstiff.analysis.graph import Graph, Override
from exactstiff.analysis.member_steps import length, member_loads
from exactstiff.checking.focus import Focus, recalled
from exactstiff.checking.hypotheses import Hypothesis, surprise
from exactstiff.checking.mistakes.changes import in_members, in_structure
from exactstiff.model.structure import DistributedLoad, MemberLoad, PointLoad, StrainLoad
from exactstiff.model.types import FORCE_OF, TRANSLATIONS

Acting = list[tuple[MemberLoad, Number]]

_MOST_LOADS = 16
_MOST_PLACES = 16


@recalled
def wrong_joint_loads(focus: Focus) -> Iterator[Hypothesis]:
    """Each component alone, each node's together, and all loads at once."""
    if not focus.reaches(joint_loads.at(focus.graph)):
        return
    structure, applied = focus.structure, joint_loads(focus.graph)
    loaded = np.flatnonzero(applied).tolist()[:_MOST_LOADS]
    by_node: dict[str, list[int]] = {}
    for at in loaded:
        by_node.setdefault(structure.freedoms[at][0], []).append(at)
    parts = [(f"the load {FORCE_OF[structure.freedoms[at][1]]} at {structure.freedoms[at][0]}", [at]) for at in loaded]
    parts += [(f"the loads at {node}", numbers) for node, numbers in by_node.items() if len(numbers) > 1]
    for what, numbers in parts:
        for rarity, phrase, targets, factor in _other_joint_loads(focus, what, numbers):
            overrides = in_structure(focus, joint_loads, partial(_moved, numbers, targets, factor))
            yield Hypothesis("load", surprise(rarity, len(parts)), phrase, overrides=overrides)
    if len(by_node) + len(structure.member_loads) > 1:
        overrides = in_structure(focus, joint_loads, lambda _, loads: -loads)
        overrides += in_members(focus, member_loads, list(structure.member_loads), _all_reversed)
        yield Hypothesis("load", surprise(3.0), "has every load in the wrong direction", overrides=overrides)


def _other_joint_loads(focus: Focus, what: str, numbers: list[int]) -> Iterator[tuple[float, str, list[int], int]]:
    structure = focus.structure
    node, freedoms = structure.freedoms[numbers[0]][0], [structure.freedoms[at][1] for at in numbers]
    yield 1.0, f"has {what} in the wrong direction", numbers, -1
    yield 1.5, f"leaves out {what}", numbers, 0
    others = [other for other in focus.model.nodes if other != node and node in focus.model.nodes][:_MOST_PLACES]
    for other in others:
        targets = [structure.number[other, freedom] for freedom in freedoms]
        yield 2.0 + np.log2(len(others)), f"puts {what} on {other}", targets, 1
    for freedom in focus.model.type.translations if len(numbers) == 1 and freedoms[0] in TRANSLATIONS else ():
        if freedom != freedoms[0]:
            yield 4.0, f"takes {what} as {FORCE_OF[freedom]}", [structure.number[node, freedom]], 1


def _moved(numbers: list[int], targets: list[int], factor: int, _: Graph, loads: Array) -> Array:
    result = loads.copy()
    result[numbers] = 0
    result[targets] += factor * loads[numbers]
    return result


def _all_reversed(_: str, __: Graph, acting: Acting) -> Acting:
    return [(load, -factor) for load, factor in acting]


@recalled
def wrong_member_loads(focus: Focus) -> Iterator[Hypothesis]:
    """Each load in a member's span."""
    g = focus.graph
    acting = [(name, *it) for name in focus.structure.member_loads for it in member_loads(g, name)][:_MOST_LOADS]
    seen = [it for it in acting if focus.reaches(member_loads.at(g, it[0]))]
    for name, load, factor in seen:
        what = f"the {_kind_of(load)} on {name}"
        changes = [(1.0, f"has {what} in the wrong direction", [(load, -factor)]), (1.5, f"leaves out {what}", [])]
        if other_way := _from_other_end(load, length(g, name)):
            changes.append((1.5, f"measures {what} from the wrong end", [(other_way, factor)]))
        if isinstance(load, PointLoad | DistributedLoad) and len(focus.model.type.axes) > 1:
            for axes, taken in (("local", "along the member's axes"), ("global", "along the global axes")):
                if axes != load.axes:
                    changes.append((4.0, f"takes {what} {taken}", [(replace(load, axes=axes), factor)]))
        for rarity, phrase, instead in changes:
            yield Hypothesis(
                "load", surprise(rarity, len(seen)), phrase, overrides=_replaced(focus, name, load, instead)
            )
    for name, load, factor in acting:
        others = [other for other in focus.model.members if other != name][:_MOST_PLACES]
        for other in others if isinstance(load, PointLoad | DistributedLoad) else ():
            overrides = _replaced(focus, name, load, []) + _replaced(focus, other, None, [(load, factor)])
            phrase = f"puts the {_kind_of(load)} of {name} on {other}"
            yield Hypothesis("load", surprise(3.5, len(acting) * len(others)), phrase, overrides=overrides)


def _replaced(focus: Focus, name: str, load: MemberLoad | None, instead: Acting) -> tuple[Override, ...]:
    def change(_: str, __: Graph, acting: Acting) -> Acting:
        return [it for it in acting if it[0] is not load] + instead

    return in_members(focus, member_loads, [name], change)


def _kind_of(load: MemberLoad) -> str:
    if isinstance(load, StrainLoad):
        return "temperature or misfit"
    return "point load" if isinstance(load, PointLoad) else "distributed load"


def _from_other_end(load: MemberLoad, member_length: float) -> MemberLoad | None:
    """The load's mirror image along its member; None where that is the same load."""
    size = sympy.Rational(float(member_length))
    if isinstance(load, PointLoad):
        return replace(load, at=size - load.at)
    if not isinstance(load, DistributedLoad) or load.variable:
        return None
    components = {freedom: (last, first) for freedom, (first, last) in load.components.items()}
    over = (size - load.over[1], size - load.over[0]) if load.over else None
    return replace(load, components=components, over=over) if over or components != load.components else None

"""Mistakes in turning between a member's axes and the structure's."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from exactstiff.algebra.arithmetic import Array
from exactstiff.algebra.values import Number
from exactstiff.analysis.end_forces import d_global, d_local, f_global, f_local
from exactstiff.analysis.graph import Graph, Rule
from exactstiff.analysis.member_steps import (
    angle,
    axes,
    cosines,
    fef_global,
    fef_local,
    k_global,
    k_local,
    transformation,
)
from exactstiff.checking.focus import Focus
from exactstiff.checking.hypotheses import Hypothesis, surprise
from exactstiff.checking.mistakes.changes import in_members
from exactstiff.checking.phrases import which
from exactstiff.members import geometry

Change = Callable[[str, Graph, Array], Array]


def _swapped(_: str, g: Graph, direction: Array) -> Array:
    return direction[[1, 0, 2] if "y" in g.model.type.axes else [2, 1, 0]]


def _reversed(_: str, __: Graph, direction: Array) -> Array:
    return -direction


def _along_x(*_: object) -> Array:
    return np.array([1.0, 0.0, 0.0])


def _half_a_turn_on(_: str, __: Graph, degrees: Number) -> Number:
    return degrees - np.copysign(180, degrees)


def _from_y_axis(_: str, __: Graph, degrees: Number) -> Number:
    return 90 - degrees


def _with_cosines(change: Change, name: str, g: Graph, _: Array) -> Array:
    toward = None if g.model.type.is_plane else axes(g, name)[1]
    turned = geometry.local_axes(g.arithmetic, change(name, g, cosines(g, name)), toward)
    return geometry.transformation(g.arithmetic, turned, g.structure.slots)


_TRANSPOSED = "T and Tᵀ exchanged"
_WRONG_T: dict[str, Change] = {
    _TRANSPOSED: lambda name, g, T: T.T,
    "no rotation to global axes": lambda name, g, T: np.eye(len(T)),
    "sine and cosine swapped": partial(_with_cosines, _swapped),
    "the member reversed": partial(_with_cosines, _reversed),
}
# Each step that uses T: how it does, and what it is with T and Tᵀ exchanged.
_USES: dict[Rule[[str], Array], tuple[Change, str]] = {
    k_global: (lambda name, g, T: T.T @ k_local(g, name) @ T, "T k Tᵀ, where it should be Tᵀ k T"),
    fef_global: (lambda name, g, T: T.T @ fef_local(g, name), "T in place of Tᵀ: global = Tᵀ · local"),
    d_local: (lambda name, g, T: T @ d_global(g, name), "Tᵀ in place of T: local = T · global"),
    f_global: (lambda name, g, T: T.T @ f_local(g, name), "T in place of Tᵀ: global = Tᵀ · local"),
}


def wrong_transformations(focus: Focus) -> Iterator[Hypothesis]:
    """Made in T itself, in the direction that it comes from, or in just one use of it."""
    # The members of a beam need no transforming, unless the source shows that it does so.
    if len(focus.model.type.axes) == 1 and not focus.is_printed("T"):
        return
    for members, choices in focus.groups():
        if any(focus.reaches(rule.at(focus.graph, name)) for rule in (angle, cosines) for name in members):
            yield from _in_direction(focus, members, choices)
        if any(focus.reaches(transformation.at(focus.graph, name)) for name in members):
            yield from _in_matrix(focus, members, choices)
        for rule, (use, when_transposed) in _USES.items():
            for fault, wrong in _WRONG_T.items() if focus.reaches(rule.at(focus.graph, members[0])) else ():
                phrase = f"transforms {which(members)} with {when_transposed if fault == _TRANSPOSED else fault}"
                overrides = in_members(focus, rule, members, partial(_used_wrongly, use, wrong))
                cost = surprise(2.0 if fault == _TRANSPOSED else 2.5, choices)
                yield Hypothesis("transformation", cost, phrase, overrides=overrides)


def _used_wrongly(use: Change, wrong: Change, name: str, g: Graph, _: Array) -> Array:
    return use(name, g, wrong(name, g, transformation(g, name)))


def _in_matrix(focus: Focus, members: tuple[str, ...], choices: int) -> Iterator[Hypothesis]:
    for fault, wrong in _WRONG_T.items():
        overrides = in_members(focus, transformation, members, wrong)
        if fault == _TRANSPOSED:
            phrase = f"has T transposed for {which(members)}: T takes global values to local ones"
            yield Hypothesis(
                "transposed", surprise(1.0 if "T" in focus.block.kinds else 2.5, choices), phrase, overrides=overrides
            )
        else:
            phrase = f"transforms {which(members)} with {fault}"
            yield Hypothesis(
                "transformation",
                surprise(1.5 if "T" in focus.block.kinds else 3.0, choices),
                phrase,
                overrides=overrides,
            )


def _in_direction(focus: Focus, members: tuple[str, ...], choices: int) -> Iterator[Hypothesis]:
    cost, where = surprise(3.0, choices), f"for {which(members)}"
    backward = f"has the direction reversed {where}: local x runs from the `from` node to the `to` node"
    from_y_axis = f"measures the angle from the y axis {where}, which swaps sine and cosine"
    swapped = surprise(0.5 if cosines.kind in focus.block.kinds else 3.0, choices)
    overrides = in_members(focus, cosines, members, _swapped)
    yield Hypothesis("transformation", swapped, f"has sine and cosine swapped {where}", overrides=overrides)
    for phrase, overrides in (
        (f"has no rotation {where}", in_members(focus, cosines, members, _along_x)),
        (backward, in_members(focus, cosines, members, _reversed)),
        (backward, in_members(focus, angle, members, _half_a_turn_on)),
        (from_y_axis, in_members(focus, angle, members, _from_y_axis)),
    ):
        yield Hypothesis("transformation", cost, phrase, overrides=overrides)

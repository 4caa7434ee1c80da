"""Internal forces and the deflected shape along a member: values, pieces and extremes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from sympy import Expr, S

from exactstiff.algebra.arithmetic import Array, ExactArithmetic
from exactstiff.algebra.polynomials import derivative, evaluate
from exactstiff.algebra.values import Number
from exactstiff.analysis.graph import Graph, rule
from exactstiff.analysis.member_steps import element
from exactstiff.analysis.steps import CURVES_FROM_REACTIONS
from exactstiff.errors import InputError
from exactstiff.members import curves
from exactstiff.members.curves import Curve
from exactstiff.members.geometry import cross
from exactstiff.members.loading import Loading
from exactstiff.model.structure import Member, PointLoad
from exactstiff.model.types import AXIAL, BENDING_XY, BENDING_XZ, FREEDOMS, TORSION, Action
from exactstiff.model.units import FORCE, LENGTH, MOMENT, PURE, Dimension

if TYPE_CHECKING:
    from exactstiff.analysis.structure import Structure


class Function(NamedTuple):
    action: Action
    is_force: bool
    # Which of the action's curves: (N,), (V, M) or (deflection, rotation).
    part: int
    dimension: Dimension


FUNCTIONS = {
    "N": Function(AXIAL, True, 0, FORCE),
    "V": Function(BENDING_XY, True, 0, FORCE),
    "M": Function(BENDING_XY, True, 1, MOMENT),
    "slope": Function(BENDING_XY, False, 1, PURE),
    "deflection": Function(BENDING_XY, False, 0, LENGTH),
    "torsion": Function(TORSION, True, 0, MOMENT),
    "Vz": Function(BENDING_XZ, True, 0, FORCE),
    "My": Function(BENDING_XZ, True, 1, MOMENT),
    "slope_z": Function(BENDING_XZ, False, 1, PURE),
    "deflection_z": Function(BENDING_XZ, False, 0, LENGTH),
}
OTHER_NAMES = {"Vy": "V", "Mz": "M", "Mx": "torsion"}


class Station(NamedTuple):
    """A function's value at `x`, on the piece that lies on this `side` (-1 or 1) of `beside`."""

    function: str
    x: Expr
    beside: Expr
    side: int


@rule("curve")
def curve(g: Graph, name: str, function: str) -> Curve:
    action, is_force, part, _ = FUNCTIONS[function]
    member = element(g, name)
    forces = _forces_from_reactions(g, name) if CURVES_FROM_REACTIONS in g.routes else g.get("f_local", name)
    loading = g.get("loading", name) or Loading({}, g.arithmetic.zero, g.arithmetic.zero)
    if is_force:
        return member.internal_forces(action, loading, forces)[part]
    if member.member.is_bar and any(loading.total(freedom) for freedom in action.freedoms):
        raise InputError(f"bar {name} has no I, so its {function} under a load in its span is not defined")
    shape = member.deflected_shape(action, loading, forces, g.get("d_local", name))
    if shape is None:
        raise InputError(f"the releases of member {name} leave it free to move, so its {function} is not defined")
    return shape[part]


def _forces_from_reactions(g: Graph, name: str) -> Array:
    """By a cut through the member: its `from` end takes whatever has changed in the reactions on that side."""
    model, true = g.model, g.structure.float_graph.under(g.case)
    start, end = model.members[name].nodes
    links = [set(member.nodes) for other, member in model.members.items() if other != name]
    behind = {start}
    while reached := {node for link in links if link & behind for node in link} - behind:
        behind |= reached
    forces: Array = true.get("f_local", name)
    if end in behind:
        return forces
    places, signs = [FREEDOMS.index(it) for it in model.type.freedoms], list(map(model.convention.sign, FREEDOMS))
    total = np.zeros(6)
    for node in behind & model.supports.keys():
        change = np.zeros(6)
        change[places] = g.get("reaction", node) - true.get("reaction", node)
        lever = [g.arithmetic.number(a - b) for a, b in zip(model.nodes[node], model.nodes[start], strict=True)]
        total += change + np.multiply(signs, [0, 0, 0, *cross(lever, change[:3])])
    at_start = [0.0 if side else total[FREEDOMS.index(freedom)] for side, freedom in g.structure.slots]
    return forces + true.arithmetic.matmul(true.get("T", name), np.array(at_start))


@rule("curve_value")
def curve_value(g: Graph, name: str, station: Station) -> Number:
    reached = g.structure.reached(station.beside, station.side)
    return curves.value_at(g.get("curve", name, station.function), g.arithmetic.number(station.x), reached)


def piece_starts(structure: Structure, name: str, function: str, case: str | None) -> list[Expr]:
    """0 and each point inside the member where a load starts or stops or the section changes, in order."""
    exact, length = structure.exact, structure.exact_graph.get("length", name)
    marked = [end for stretch in structure.stretches.get(name, ()) for end in stretch[:2] if end is not None]
    marked = [] if FUNCTIONS[function].is_force else marked
    for load in structure.member_loads.get(name, ()):
        if structure.load_factor(load.case, case):
            marked += (load.at,) if isinstance(load, PointLoad) else getattr(load, "over", None) or ()
    return ordered_starts(exact, marked, length)


def ordered_starts(exact: ExactArithmetic, marked: Iterable[Expr], length: Number) -> list[Expr]:
    starts = [S.Zero]
    for position in marked:
        gaps = [exact.sign(exact.number(position) - exact.number(start)) for start in starts]
        if all(gaps) and exact.exceeds(length, exact.number(position)):
            starts.insert(gaps.count(1), position)
    return starts


def has_extremes(member: Member, function: str) -> bool:
    """Those of a tapered member's shape lie at roots of equations with logarithms in them, which are not sought."""
    return FUNCTIONS[function].is_force or member.variable is None


@rule("extreme")
def extreme(g: Graph, name: str, which: tuple[str, int]) -> Array:
    """The greatest (+1) or least (-1) value of a function and the first place where it occurs."""
    function, way = which
    arithmetic = g.arithmetic
    if not has_extremes(g.model.members[name], function):
        raise InputError(
            f"the extremes of a tapered member's {function} are not found; ask for {name}.{function} at a point"
        )
    starts = piece_starts(g.structure, name, function, g.case)
    bounds = [*map(arithmetic.number, starts), g.get("length", name)]
    best: tuple[Number, Number] | None = None
    for start, low, high in zip(starts, bounds, bounds[1:], strict=False):
        piece = curves.coefficients(g.get("curve", name, function), g.structure.reached(start, 1), arithmetic.zero)
        piece = arithmetic.tractable(piece)
        for x in (low, *arithmetic.roots_between(derivative(piece), low, high), high):
            value = evaluate(piece, x)
            if best is None or arithmetic.exceeds(value * way, best[0] * way):
                best = (value, x)
    return arithmetic.array(best or ())

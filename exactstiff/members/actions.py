"""Stiffness and fixed-end forces for one action of a member with both ends rigidly joined.

Stretching and twisting run (u1, u2). Bending runs (v1, θ1, v2, θ2), with θ positive as a rising slope.
"""

from typing import NamedTuple

from exactstiff.algebra.arithmetic import Arithmetic, Array
from exactstiff.algebra.values import Number
from exactstiff.members.curves import Curve, Term, integral, scaled, value_at
from exactstiff.members.loading import Loading
from exactstiff.members.profile import Compliance
from exactstiff.model.types import AXIAL, BENDING_XY, Action


class Span(NamedTuple):
    """What one action needs to know of its member."""

    arithmetic: Arithmetic
    action: Action
    length: Number
    compliance: Compliance
    # 1 wherever the member is not rigid.
    flexible: Compliance
    shear: Compliance | None = None


def flexibility(span: Span) -> list[list[Number]]:
    """How far the `to` end moves under unit forces there, with the `from` end held. By virtual work:

    ∫ 1/EA for stretching; for bending ∫ (L - x)²/EI + ∫ 1/(G As), ∫ (L - x)/EI and ∫ 1/EI.
    """
    if not span.action.bends:
        return [[span.compliance.moment(0)]]
    turn, coupled, deflection = map(span.compliance.moment, range(3))
    return [[deflection + span.shear.moment(0) if span.shear else deflection, coupled], [coupled, turn]]


def stiffness(span: Span) -> Array:
    """The inverse of the flexibility gives the `to` end's forces, and statics those at the `from` end."""
    f, L = flexibility(span), span.length
    if not span.action.bends:
        k = 1 / f[0][0]
        return span.arithmetic.array([[k, -k], [-k, k]])
    unit = 1 / (f[0][0] * f[1][1] - f[0][1] * f[0][1])
    shear, sway_2, near_2 = f[1][1] * unit, f[0][1] * unit, f[0][0] * unit
    sway_1, far = shear * L - sway_2, sway_2 * L - near_2
    return bending_matrix(span.arithmetic, shear, (sway_1, sway_2), (sway_1 * L - far, near_2), far)


def bending_matrix(
    arithmetic: Arithmetic, shear: Number, sway: tuple[Number, Number], near: tuple[Number, Number], far: Number
) -> Array:
    return arithmetic.array(
        [
            [shear, sway[0], -shear, sway[1]],
            [sway[0], near[0], -sway[0], far],
            [-shear, -sway[0], shear, -sway[1]],
            [sway[1], far, -sway[1], near[1]],
        ]
    )


def internal_forces(span: Span, loading: Loading, start_forces: Array) -> tuple[Curve, ...]:
    """(N,) or (V, M) along the member, by statics from the forces on its `from` end."""
    action = span.action
    applied = (Term(start_forces[0]), *loading.total(action.freedoms[0]))
    if not action.bends:
        return (scaled(applied, -1),)
    couples = scaled(loading.total(action.freedoms[1]), -action.slope_sign)
    return applied, (Term(-start_forces[1]), *integral(applied), *couples)


def deformations(span: Span, loading: Loading, forces: tuple[Curve, ...]) -> tuple[Curve, ...]:
    """(u,) or (v, θ) along the member, with its `from` end held."""
    if not span.action.bends:
        free = loading.strain if span.action is AXIAL else ()
        return (integral(span.compliance.times(forces[0]) + free),)
    shear, moment = forces
    free = span.flexible.times(loading.curvature) if span.action is BENDING_XY else ()
    rotation = integral(span.compliance.times(moment) + free)
    sliding = () if span.shear is None else span.shear.times(scaled(shear, -1))
    return integral(rotation + sliding), rotation


def free_end(span: Span, loading: Loading) -> tuple[list[Number], list[Number]]:
    """The forces on the `to` end when it carries all the load, and how far it then moves relative to the other."""
    internal = internal_forces(span, loading, span.arithmetic.zeros(len(span.action.freedoms)))
    carried = [value_at(curve, span.length) for curve in internal]
    if span.action.bends:
        carried[0] = -carried[0]
    return carried, [value_at(curve, span.length) for curve in deformations(span, loading, internal)]


def fixed_end_forces(span: Span, loading: Loading) -> Array:
    """Let the `to` end carry all the load, then push that end back to where it was: f - k d."""
    arithmetic, (carried, moved) = span.arithmetic, free_end(span, loading)
    nothing = arithmetic.zeros(len(moved))
    restoring = arithmetic.matmul(stiffness(span), arithmetic.array([*nothing, *moved]))
    forces: Array = arithmetic.array([*nothing, *carried]) - restoring
    return forces

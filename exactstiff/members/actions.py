"""Stiffness and fixed-end forces for one action of a member with both ends rigidly joined.

Stretching and twisting run (u1, u2). Bending runs (v1, θ1, v2, θ2), with θ positive as a rising slope.
"""

from dataclasses import dataclass

from exactstiff.algebra.arithmetic import Arithmetic, Array
from exactstiff.algebra.values import Number
from exactstiff.members.curves import Curve, Term, integral, scaled, value_at
from exactstiff.members.loading import Loading
from exactstiff.model.types import AXIAL, BENDING_XY, Action


@dataclass(frozen=True)
class Span:
    """What one action needs to know of its member."""

    arithmetic: Arithmetic
    action: Action
    length: Number
    rigidity: Number
    shear_rigidity: Number | None = None


def stiffness(span: Span) -> Array:
    """With φ = 12 EI / (G As L²) for shear deformation, and 0 without."""
    L = span.length
    if not span.action.bends:
        k = span.rigidity / L
        return span.arithmetic.array([[k, -k], [-k, k]])
    phi = 0 if span.shear_rigidity is None else 12 * span.rigidity / (span.shear_rigidity * L * L)
    unit = span.rigidity / (L * (1 + phi))
    near, far, sway, shear = (4 + phi) * unit, (2 - phi) * unit, 6 * unit / L, 12 * unit / (L * L)
    return span.arithmetic.array(
        [
            [shear, sway, -shear, sway],
            [sway, near, -sway, far],
            [-shear, -sway, shear, -sway],
            [sway, far, -sway, near],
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
    flexibility = 1 / span.rigidity
    if not span.action.bends:
        free = (Term(loading.strain),) if span.action is AXIAL else ()
        return (integral(scaled(forces[0], flexibility) + free),)
    shear, moment = forces
    free = (Term(loading.curvature),) if span.action is BENDING_XY else ()
    rotation = integral(scaled(moment, flexibility) + free)
    sliding = () if span.shear_rigidity is None else scaled(shear, -1 / span.shear_rigidity)
    return integral(rotation + sliding), rotation


def fixed_end_forces(span: Span, loading: Loading) -> Array:
    """Let the `to` end carry all the load, then push that end back to where it was: f - k d."""
    arithmetic = span.arithmetic
    nothing = arithmetic.zeros(len(span.action.freedoms))
    internal = internal_forces(span, loading, nothing)
    carried = [value_at(curve, span.length) for curve in internal]
    if span.action.bends:
        carried[0] = -carried[0]
    moved = [value_at(curve, span.length) for curve in deformations(span, loading, internal)]
    restoring = arithmetic.matmul(stiffness(span), arithmetic.array([*nothing, *moved]))
    forces: Array = arithmetic.array([*nothing, *carried]) - restoring
    return forces

"""The steps of one member."""

import numpy as np
from sympy import S

from exactstiff.algebra.arithmetic import Array, ExactArithmetic
from exactstiff.algebra.values import Number
from exactstiff.analysis.graph import Graph, rule
from exactstiff.analysis.steps import COSINES_FROM_ANGLE, GLOBAL_FORCES_FIRST
from exactstiff.errors import MechanismError
from exactstiff.members import geometry
from exactstiff.members.curves import value_at
from exactstiff.members.element import Element
from exactstiff.members.loading import Loading, local_loading
from exactstiff.members.profile import WHOLE


def element(g: Graph, name: str) -> Element:
    model, structure = g.model, g.structure
    member, stretches = model.members[name], structure.stretches.get(name, WHOLE)
    length, sections = g.get("length", name), g.get("section", name)
    return Element(g.arithmetic, model.type, model.convention, member, length, sections, stretches, structure.is_later)


@rule("span")
def span(g: Graph, name: str) -> list[Number]:
    start, end = (g.model.nodes[node] for node in g.model.members[name].nodes)
    return [g.arithmetic.number(b) - g.arithmetic.number(a) for a, b in zip(start, end, strict=True)]


@rule("section")
def section(g: Graph, name: str) -> tuple[dict[str, Number], ...]:
    """The rigidities of each section. One that varies along the member stays an expression."""
    member = g.model.members[name]
    return tuple(
        {key: it if member.variable in it.free_symbols else g.arithmetic.number(it) for key, it in rigidities.items()}
        for rigidities in (member.rigidities, *(later for _, later in member.sections))
    )


@rule("length")
def length(g: Graph, name: str) -> Number:
    return g.arithmetic.norm(g.get("span", name))


@rule("angle")
def angle(g: Graph, name: str) -> Number:
    """From global x toward the type's second axis."""
    dx, dy, dz = g.get("span", name)
    return g.arithmetic.degrees(dx, dy if g.model.type.is_plane else dz)


@rule("cosines")
def cosines(g: Graph, name: str) -> Array:
    if COSINES_FROM_ANGLE in g.routes and g.model.type.is_plane:
        radians = np.radians(g.get("angle", name))
        return np.round([np.cos(radians), np.sin(radians), 0.0], 15)
    components = g.get("span", name)
    size = g.arithmetic.norm(components) if COSINES_FROM_ANGLE in g.routes else g.get("length", name)
    return g.arithmetic.array([component / size for component in components])


@rule("axes")
def axes(g: Graph, name: str) -> Array:
    toward = g.model.members[name].y_axis
    if toward is None and not g.model.type.is_plane and not g.structure.is_vertical(name):
        toward = (S.Zero, S.One, S.Zero)
    numbers = None if toward is None else [g.arithmetic.number(component) for component in toward]
    return geometry.local_axes(g.arithmetic, g.get("cosines", name), numbers)


@rule("T")
def transformation(g: Graph, name: str) -> Array:
    return geometry.transformation(g.arithmetic, g.get("axes", name), g.structure.slots)


@rule("k_local")
def k_local(g: Graph, name: str) -> Array:
    return element(g, name).stiffness()


@rule("k_global")
def k_global(g: Graph, name: str) -> Array:
    return g.arithmetic.congruent(g.get("k_local", name), g.get("T", name))


@rule("loading")
def loading(g: Graph, name: str) -> Loading | None:
    factors = [(load, g.structure.load_factor(load.case, g.case)) for load in g.structure.member_loads.get(name, ())]
    acting = [(load, g.arithmetic.number(factor)) for load, factor in factors if factor]
    if not acting:
        return None
    member, convention = g.model.members[name], g.model.convention
    return local_loading(g.arithmetic, member, acting, g.get("length", name), g.get("axes", name), convention)


@rule("fef_local")
def fef_local(g: Graph, name: str) -> Array:
    loads = g.get("loading", name)
    if loads is None:
        return g.arithmetic.zeros(len(g.structure.slots))
    member = element(g, name)
    if isinstance(g.arithmetic, ExactArithmetic):
        for freedom, force in member.unheld_loads(loads):
            if not g.arithmetic.is_zero(force):
                raise MechanismError(
                    f"the structure is a mechanism: member {name} is free to move along its local {freedom} between "
                    f"nodes {member.member.start} and {member.member.end}, and its load pushes it that way"
                )
    return member.fixed_end_forces(loads)


@rule("fef_global")
def fef_global(g: Graph, name: str) -> Array:
    return g.arithmetic.matmul(g.get("T", name).T, g.get("fef_local", name))


@rule("d_global")
def d_global(g: Graph, name: str) -> Array:
    ends = [g.get("displacement", node) for node in g.model.members[name].nodes]
    return g.arithmetic.array([ends[end][g.model.type.freedoms.index(freedom)] for end, freedom in g.structure.slots])


@rule("d_local")
def d_local(g: Graph, name: str) -> Array:
    return g.arithmetic.matmul(g.get("T", name), g.get("d_global", name))


def elastic_forces(g: Graph, name: str) -> Array:
    """k d + fef in local axes: all of the end forces but the axial force of a rigid member."""
    forces: Array = g.arithmetic.matmul(g.get("k_local", name), g.get("d_local", name)) + g.get("fef_local", name)
    return forces


def tension_forces(g: Graph, tension: Number) -> Array:
    """The local end forces of a member in pure tension."""
    slots = g.structure.slots
    return g.arithmetic.array([tension * (2 * end - 1) if at == "ux" else g.arithmetic.zero for end, at in slots])


def _constraint_forces(g: Graph, name: str) -> Array:
    rigid = g.model.members[name].rigid
    return tension_forces(g, g.get("rigid_forces").get(name, g.arithmetic.zero) if rigid else g.arithmetic.zero)


@rule("f_local")
def f_local(g: Graph, name: str) -> Array:
    if GLOBAL_FORCES_FIRST in g.routes:
        return g.arithmetic.matmul(g.get("T", name), g.get("f_global", name))
    forces: Array = elastic_forces(g, name) + _constraint_forces(g, name)
    return forces


@rule("f_global")
def f_global(g: Graph, name: str) -> Array:
    matmul, back = g.arithmetic.matmul, g.get("T", name).T
    if GLOBAL_FORCES_FIRST not in g.routes:
        return matmul(back, g.get("f_local", name))
    elastic = matmul(g.get("k_global", name), g.get("d_global", name)) + g.get("fef_global", name)
    forces: Array = elastic + matmul(back, _constraint_forces(g, name))
    return forces


@rule("axial")
def axial(g: Graph, name: str) -> Number:
    """Just inside the `from` end, so a load placed exactly there is not carried by the member."""
    tension = -g.get("f_local", name)[g.structure.slots.index((0, "ux"))]
    if loads := g.get("loading", name):
        tension -= value_at(loads.total("ux"), g.arithmetic.zero, g.structure.reached(S.Zero, 1))
    return tension


@rule("stress")
def stress(g: Graph, name: str) -> Number:
    return g.get("axial", name) / g.arithmetic.number(g.model.members[name].area)

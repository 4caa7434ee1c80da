"""Axially rigid members, as the conditions C d = e on the freedoms (e is any free change of length)."""

import numpy as np

from exactstiff.algebra.arithmetic import Array, ExactArithmetic
from exactstiff.algebra.values import Number
from exactstiff.analysis.graph import Graph, rule
from exactstiff.analysis.member_steps import elastic_forces, tension_forces
from exactstiff.analysis.node_axes import member_to_labelled
from exactstiff.analysis.numbering import name as freedom_name
from exactstiff.analysis.steps import LEFT_OPEN
from exactstiff.errors import InputError, Place


@rule("constraints")
def constraints(g: Graph) -> Array:
    """C: a row for each rigid member, giving its stretch."""
    structure = g.structure
    matrix = g.arithmetic.zeros(len(structure.rigid_members), len(structure.freedoms))
    for row, name in enumerate(structure.rigid_members):
        stretch = g.arithmetic.matmul(g.get("T", name).T, tension_forces(g, g.arithmetic.one))
        matrix[row, structure.member_numbers[name]] = member_to_labelled(g, name, stretch)
    return matrix


def _complete(g: Graph, movements: Array, stretches: Array) -> Array:
    """Fill in the freedoms that rigid members determine, in each column of `movements`."""
    determined = g.structure.numbering.determined
    if determined:
        rows, columns = list(determined), list(determined.values())
        conditions = g.get("constraints")[rows]
        missing = stretches[rows] - g.arithmetic.matmul(conditions, movements)
        movements[columns] = g.arithmetic.solve(conditions[:, columns], missing)
    return movements


def _by_label(g: Graph, movements: Array) -> Array:
    numbering = g.structure.numbering
    labelled = g.arithmetic.zeros(len(numbering.labels), *movements.shape[1:])
    labelled[numbering.index] = movements
    return labelled


@rule("ties")
def ties(g: Graph) -> Array | None:
    """Z, whose columns give every label's movement when one independent label moves by 1. None if none follows."""
    numbering = g.structure.numbering
    if not numbering.has_followers:
        return None
    movements = g.arithmetic.zeros(len(numbering.freedoms), len(numbering.labels))
    for index, at in numbering.masters.items():
        movements[at, index] = g.arithmetic.one
    stretches = g.arithmetic.zeros(len(g.structure.rigid_members), len(numbering.labels))
    return _by_label(g, _complete(g, movements, stretches))


@rule("imposed")
def imposed(g: Graph) -> Array:
    """The displacements with every independent label held: settlements, and what rigid members make of them."""
    structure, arithmetic = g.structure, g.arithmetic
    movements = arithmetic.zeros(len(structure.freedoms))
    for node, support in g.model.supports.items():
        for freedom, amount in support.settlements.items():
            factor = structure.load_factor(support.case, g.case)
            movements[structure.number[node, freedom]] = arithmetic.number(factor) * arithmetic.number(amount)
    loadings = [(name, g.get("loading", name)) for name in structure.rigid_members]
    stretches = arithmetic.array(
        [it.strain * g.get("length", name) if it else arithmetic.zero for name, it in loadings]
    )
    if loadings and (any(movements) or any(stretches)):
        movements = _complete(g, movements, stretches)
        if isinstance(arithmetic, ExactArithmetic):
            _require_compatible(g, arithmetic, movements, stretches)
    return _by_label(g, movements)


def _require_compatible(g: Graph, exact: ExactArithmetic, movements: Array, stretches: Array) -> None:
    structure = g.structure
    for name, gap in zip(
        structure.rigid_members, exact.matmul(g.get("constraints"), movements) - stretches, strict=True
    ):
        if not exact.is_zero(gap):
            raise InputError(
                f"rigid member {name} cannot follow the settlement, temperature or misfit without changing length; "
                "give it an area",
                g.model.members[name].place,
            )
    shared = _by_label(g, movements)[structure.numbering.index]
    for freedom, difference in zip(structure.freedoms, movements - shared, strict=True):
        if not exact.is_zero(difference):
            raise InputError(
                f"{freedom_name(freedom)} shares its label with a freedom that moves differently, because a rigid "
                "member between them changes length; give each its own label",
                Place(g.model.file, None, "labels"),
            )


@rule("rigid_forces")
def rigid_forces(g: Graph) -> dict[str, Number]:
    """The tension in each rigid member: what the joints still need for equilibrium, Cᵀ N = P - Σ f."""
    structure, arithmetic = g.structure, g.arithmetic
    determined = structure.numbering.determined
    tensions = arithmetic.zeros(len(structure.rigid_members))
    if g.case == LEFT_OPEN:
        for row in set(range(len(tensions))) - set(determined):
            tensions[row] = structure.arbitrary(f"tension {row}")
    if determined:
        unbalanced = g.get("joint_loads") - spring_forces(g) - arithmetic.matmul(g.get("constraints").T, tensions)
        for name, numbers in structure.member_numbers.items():
            forces = arithmetic.matmul(g.get("T", name).T, elastic_forces(g, name))
            unbalanced[numbers] -= member_to_labelled(g, name, forces)
        rows, columns = list(determined), list(determined.values())
        tensions[rows] = arithmetic.solve(g.get("constraints")[np.ix_(rows, columns)].T, unbalanced[columns])
    return dict(zip(structure.rigid_members, tensions, strict=True))


def spring_forces(g: Graph) -> Array:
    """The force that each freedom puts on its support spring."""
    forces = g.arithmetic.zeros(len(g.structure.freedoms))
    for at, stiffness in g.structure.springs.items():
        forces[at] = g.arithmetic.number(stiffness) * g.get("d")[g.structure.numbering.index[at]]
    return forces

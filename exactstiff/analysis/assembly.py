"""The structure matrix and load vector, and their partitions."""

import numpy as np

from exactstiff.algebra.arithmetic import Array
from exactstiff.analysis.graph import Graph, rule
from exactstiff.analysis.node_axes import member_to_labelled, node_to_labelled
from exactstiff.model.structure import JointLoad


def member_share(g: Graph, name: str, kind: str) -> tuple[tuple[Array, ...], Array]:
    """Where a member's `k_global` or `fef_global` goes in K or P, and its values in the labelled axes."""
    values = member_to_labelled(g, name, g.get(kind, name))
    indices = g.structure.member_indices[name]
    return ((indices,) if values.ndim == 1 else (indices[:, None], indices)), values


@rule("K")
def structure_matrix(g: Graph) -> Array:
    numbering = g.structure.numbering
    matrix = g.arithmetic.zeros(len(numbering.labels), len(numbering.labels))
    for name in g.model.members:
        # Unlike +=, add.at counts both entries where a member's two ends share a label.
        np.add.at(matrix, *member_share(g, name, "k_global"))
    for at, stiffness in g.structure.springs.items():
        matrix[numbering.index[at], numbering.index[at]] += g.arithmetic.number(stiffness)
    return matrix


@rule("joint_loads")
def joint_loads(g: Graph) -> Array:
    """By freedom, in the labelled axes."""
    arithmetic, freedoms = g.arithmetic, g.model.type.freedoms
    loads = arithmetic.zeros(len(g.structure.freedoms))
    for load in g.model.loads:
        if isinstance(load, JointLoad) and (factor := g.structure.load_factor(load.case, g.case)):
            given = [
                arithmetic.number(load.components[f]) if f in load.components else arithmetic.zero for f in freedoms
            ]
            factored = arithmetic.array(given) * arithmetic.number(factor)
            loads[g.structure.node_numbers(load.node)] += node_to_labelled(g, load.node, factored)
    return loads


def sum_by_label(g: Graph, by_freedom: Array) -> Array:
    totals = g.arithmetic.zeros(len(g.structure.numbering.labels))
    np.add.at(totals, g.structure.numbering.index, by_freedom)
    return totals


@rule("P")
def load_vector(g: Graph) -> Array:
    loads = sum_by_label(g, g.get("joint_loads"))
    # A printed fixed-end force counts even on a member that has no load.
    changed = {override.step.owner for override in g.overrides if override.step.kind in ("fef_local", "fef_global")}
    for name in g.model.members:
        if name in g.structure.member_loads or name in changed:
            np.subtract.at(loads, *member_share(g, name, "fef_global"))
    return loads


def gather(g: Graph, values: Array, indices: list[int]) -> Array:
    """The rows for these independent labels, each with its share of the labels that follow it: Zᵀ · values."""
    ties = g.get("ties")
    return values[indices] if ties is None else g.arithmetic.matmul(ties[:, indices].T, values)


def reduced(g: Graph, indices: list[int]) -> Array:
    return gather(g, gather(g, g.get("K"), indices).T, indices).T


@rule("K_uu")
def k_uu(g: Graph) -> Array:
    return reduced(g, g.structure.partition.unrestrained)


@rule("K_ur")
def k_ur(g: Graph) -> Array:
    return gather(g, g.get("K")[:, g.structure.numbering.restrained], g.structure.partition.unrestrained)


@rule("K_ru")
def k_ru(g: Graph) -> Array:
    return gather(g, g.get("K")[g.structure.numbering.restrained].T, g.structure.partition.unrestrained).T


@rule("P_u")
def p_u(g: Graph) -> Array:
    return gather(g, g.get("P"), g.structure.partition.unrestrained)

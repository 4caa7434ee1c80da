"""The axes of an inclined support, in which its node's freedoms are labelled."""

import sympy

from exactstiff.algebra.arithmetic import Array
from exactstiff.analysis.graph import Graph
from exactstiff.members.geometry import transformation
from exactstiff.model.types import Slot


def turned_axes(g: Graph, node: str) -> Array | None:
    support = g.model.supports.get(node)
    if support is None or support.angle is None:
        return None
    c, s = g.arithmetic.number(sympy.cos(support.angle)), g.arithmetic.number(sympy.sin(support.angle))
    zero, one = g.arithmetic.zero, g.arithmetic.one
    if "y" not in g.model.type.axes:
        return g.arithmetic.array([[c, zero, -s], [zero, one, zero], [s, zero, c]])
    return g.arithmetic.array([[c, s, zero], [-s, c, zero], [zero, zero, one]])


def _turning(g: Graph, nodes: tuple[str, ...], slots: list[Slot] | tuple[Slot, ...]) -> Array | None:
    """Q, with labelled = Q · global; None where no node is inclined."""
    if g.structure.inclined.isdisjoint(nodes):
        return None
    matrix = g.arithmetic.identity(len(slots))
    for end, node in enumerate(nodes):
        if (axes := turned_axes(g, node)) is not None:
            rows = [i for i, slot in enumerate(slots) if slot[0] == end]
            matrix[rows] = transformation(g.arithmetic, axes, slots)[rows]
    return matrix


def _node_turning(g: Graph, node: str) -> Array | None:
    return _turning(g, (node,), [(0, freedom) for freedom in g.model.type.freedoms])


def node_to_labelled(g: Graph, node: str, vector: Array) -> Array:
    turning = _node_turning(g, node)
    return vector if turning is None else g.arithmetic.matmul(turning, vector)


def node_to_global(g: Graph, node: str, vector: Array) -> Array:
    turning = _node_turning(g, node)
    return vector if turning is None else g.arithmetic.matmul(turning.T, vector)


def member_to_labelled(g: Graph, name: str, values: Array) -> Array:
    """A member's vector or square matrix, from global axes to the ones that its nodes are labelled in."""
    turning = _turning(g, g.model.members[name].nodes, g.structure.slots)
    if turning is None:
        return values
    return g.arithmetic.matmul(turning, values) if values.ndim == 1 else g.arithmetic.congruent(values, turning.T)

"""A member's local axes and its transformation matrix."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from exactstiff.algebra.arithmetic import Arithmetic, Array
from exactstiff.algebra.values import Number
from exactstiff.model.types import FREEDOMS, Slot


def cross(a: Sequence[Number] | Array, b: Sequence[Number] | Array) -> list[Number]:
    return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]


def local_axes(arithmetic: Arithmetic, cosines: Array, y_toward: Sequence[Number] | None) -> Array:
    """The local x, y and z axes as rows. Without `y_toward`, local z is global z."""
    zero, one = arithmetic.zero, arithmetic.one
    if y_toward is None:
        cx, cy, _ = cosines
        return arithmetic.array([[cx, cy, zero], [-cy, cx, zero], [zero, zero, one]])
    normal = cross(cosines, y_toward)
    size = arithmetic.norm(normal)
    z = [component / size for component in normal]
    return arithmetic.array([list(cosines), cross(z, cosines), z])


def transformation(arithmetic: Arithmetic, axes: Array, slots: Sequence[Slot]) -> Array:
    """T, with local = T · global. Translations turn among themselves, as do rotations, at each end."""
    rows, columns, turn_together = _places_in_axes(tuple(slots))
    matrix = arithmetic.zeros(len(slots), len(slots))
    matrix[turn_together] = axes[rows, columns]
    return matrix


@cache
def _places_in_axes(slots: tuple[Slot, ...]) -> tuple[Array, Array, Array]:
    """The row and the column of the axes for each entry of T that has one, and which entries those are."""
    end, kind, axis = np.array([(end, *divmod(FREEDOMS.index(freedom), 3)) for end, freedom in slots]).T
    turn_together = np.equal.outer(end, end) & np.equal.outer(kind, kind)
    rows, columns = np.nonzero(turn_together)
    return axis[rows], axis[columns], turn_together

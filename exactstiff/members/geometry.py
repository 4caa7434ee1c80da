"""A member's local axes and its transformation matrix."""

from collections.abc import Sequence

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
    places = [(end, *divmod(FREEDOMS.index(freedom), 3)) for end, freedom in slots]
    rows = axes.tolist()
    return arithmetic.array(
        [[rows[row[2]][column[2]] if row[:2] == column[:2] else arithmetic.zero for column in places] for row in places]
    )

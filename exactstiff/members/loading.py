"""A member's loads in its own axes, anticlockwise positive."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from sympy import S

from exactstiff.algebra.arithmetic import Arithmetic, Array
from exactstiff.algebra.values import Number
from exactstiff.members.curves import Curve, Term, scaled
from exactstiff.model.structure import DistributedLoad, Member, MemberLoad, PointLoad, StrainLoad
from exactstiff.model.types import FREEDOMS, Convention


@dataclass(frozen=True)
class Loading:
    # For each local freedom, the total force or couple applied between the `from` end and x.
    totals: Mapping[str, Curve]
    # The strain and the curvature in the x-y plane that the member would take up if it were free.
    strain: Number
    curvature: Number

    def total(self, freedom: str) -> Curve:
        return self.totals.get(freedom, ())


def local_loading(
    arithmetic: Arithmetic,
    member: Member,
    loads: Iterable[tuple[MemberLoad, Number]],
    length: Number,
    axes: Array,
    convention: Convention,
) -> Loading:
    """`loads` pairs each load with the factor that the load case puts on it."""
    number = arithmetic.number
    totals: dict[str, Curve] = {}
    strain = curvature = arithmetic.zero
    for load, factor in loads:
        if isinstance(load, StrainLoad):
            expansion = number(member.expansion or S.Zero)
            strain += factor * (expansion * number(load.temperature) + number(load.misfit) / length)
            curvature -= factor * expansion * number(load.gradient)
        elif isinstance(load, PointLoad | DistributedLoad):
            for freedom, curve in _components(arithmetic, load, length):
                for local, share in _shares(arithmetic, freedom, load.axes, axes):
                    totals[local] = totals.get(local, ()) + scaled(curve, factor * share * convention.sign(freedom))
    return Loading(totals, strain, curvature)


def _components(
    arithmetic: Arithmetic, load: PointLoad | DistributedLoad, length: Number
) -> Iterator[tuple[str, Curve]]:
    number = arithmetic.number
    if isinstance(load, PointLoad):
        for freedom, size in load.components.items():
            yield freedom, (Term(number(size), 0, number(load.at), load.at),)
        return
    start = load.over[0] if load.over else S.Zero
    begin, stop = number(start), number(load.over[1]) if load.over else length
    for freedom, intensities in load.components.items():
        first, last = map(number, intensities)
        half_slope = (last - first) / (stop - begin) / 2
        curve = [Term(first, 1, begin, start), Term(half_slope, 2, begin, start)]
        if load.over:
            curve += [Term(-last, 1, stop, load.over[1]), Term(-half_slope, 2, stop, load.over[1])]
        yield freedom, tuple(term for term in curve if term.coefficient)


def _shares(arithmetic: Arithmetic, freedom: str, given_in: str, axes: Array) -> Iterator[tuple[str, Number]]:
    """How much of a unit load along a freedom acts along each local one."""
    if given_in == "local":
        yield freedom, arithmetic.one
        return
    group, direction = divmod(FREEDOMS.index(freedom), 3)
    per_length = arithmetic.one
    if given_in == "projected":
        per_length = arithmetic.norm([cosine for other, cosine in enumerate(axes[0]) if other != direction])
    for local, cosine in enumerate(axes[:, direction]):
        if cosine:
            yield FREEDOMS[3 * group + local], cosine * per_length

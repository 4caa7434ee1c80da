"""The parts of each member that is not uniform: between its rigid zones and its changes of section."""

from collections.abc import Mapping
from itertools import pairwise

import sympy
from sympy import Expr, S

from exactstiff.algebra.arithmetic import ExactArithmetic
from exactstiff.algebra.values import Number
from exactstiff.analysis.validation import can_be_positive, rigidity_name
from exactstiff.errors import InputError
from exactstiff.members.profile import Stretch
from exactstiff.model.structure import Member, Model


def read_stretches(
    model: Model, exact: ExactArithmetic, spans: Mapping[str, tuple[Number, ...]]
) -> dict[str, tuple[Stretch, ...]]:
    found = {}
    lengths = {name: exact.norm(spans[name]) for name, member in model.members.items() if not member.is_uniform}
    for name, length in lengths.items():
        try:
            found[name] = _stretches(model, exact, model.members[name], exact.expression(length))
        except InputError as error:
            raise error.at(model.members[name].place) from None
    tapered = [length for name, length in lengths.items() if model.members[name].variable]
    if tapered and model.position not in model.symbols:
        # A taper's logarithms have values only on the member, so the sample of x must lie there.
        field = exact.field
        field.symbol(model.position)
        shortest: Number = field.signs.sample.approximate(min(tapered, key=exact.to_float))
        field.signs.pin(field.index(model.position), shortest * 37 / 100)
    return found


def _stretches(model: Model, exact: ExactArithmetic, member: Member, length: Expr) -> tuple[Stretch, ...]:
    first, last = member.offsets
    cuts = [first, *(at for at, _ in member.sections), length - last]
    gaps = [offset for offset in member.offsets if offset] + [high - low for low, high in pairwise(cuts)]
    if not all(can_be_positive(exact, exact.number(gap)) for gap in gaps):
        raise InputError(
            f"along member {member.name}, the first rigid zone, each change of section and the last rigid zone must "
            f"come in that order within its length, {length}"
        )
    sections = (member.rigidities, *(rigidities for _, rigidities in member.sections))
    for (low, high), rigidities in zip(pairwise(cuts), sections, strict=True):
        for key, rigidity in rigidities.items():
            if not _is_positive(exact, rigidity, member.variable, low, high):
                raise InputError(
                    f"{rigidity_name(key, model.type)} of member {member.name} must be positive from {low} "
                    f"to {high}, ends "
                    f"included, but is {rigidity}"
                )
    stops = [*cuts[1:-1], cuts[-1] if last else None]
    return tuple(Stretch(start, stop, k) for k, (start, stop) in enumerate(zip(cuts, stops, strict=False)))


def _is_positive(exact: ExactArithmetic, rigidity: Expr, x: sympy.Symbol | None, low: Expr, high: Expr) -> bool:
    if x not in rigidity.free_symbols:
        return can_be_positive(exact, exact.number(rigidity))
    for part in sympy.Mul.make_args(rigidity):
        # In (1 - a x/L)², the bracket must not change sign on the way, which says something about a.
        ends = [part.as_base_exp()[0].subs(x, end) for end in (low, high)]
        if any(end.has(S.ComplexInfinity, S.NaN) for end in ends):
            return False
        if not can_be_positive(exact, exact.number(ends[0]) * exact.number(ends[1])):
            return False
    return exact.is_positive_between(rigidity, x, exact.number(low), exact.number(high))

"""[[loads]] and [combinations]."""

from collections.abc import Collection, Mapping
from types import MappingProxyType

from sympy import Expr, S

from exactstiff.model.structure import DistributedLoad, JointLoad, Load, Member, PointLoad, StrainLoad
from exactstiff.model.types import FORCE_OF, FREEDOM_OF, TRANSLATIONS
from exactstiff.model.units import FORCE_PER_LENGTH, LENGTH, PER_LENGTH, PURE, force_dimension
from exactstiff.reading.context import Context
from exactstiff.reading.entries import Entry

_SPREAD = {"w" + freedom[1]: freedom for freedom in TRANSLATIONS}
_STRAINS = {"temperature": PURE, "gradient": PER_LENGTH, "misfit": LENGTH}
LOAD_KEYS = ("node", "member", "case", "at", "over", "axes", *FREEDOM_OF, *_SPREAD, *_STRAINS)
LOAD_AXES = ("global", "local", "projected")


def read_loads(context: Context, table: Entry, members: Mapping[str, Member]) -> list[Load]:
    loads: list[Load] = []
    for entry in table.items():
        with entry.checked():
            noted = len(entry.source.problems)
            fields = entry.keyed(LOAD_KEYS, {"joint": "node"})
            if len(entry.source.problems) == noted:
                loads += _loads(context, entry, fields, members)
    return loads


def _loads(context: Context, entry: Entry, fields: dict[str, Entry], members: Mapping[str, Member]) -> list[Load]:
    kind = context.type
    if ("node" in fields) == ("member" in fields):
        raise entry.error("a load needs either `node` or `member`")
    usable = [FORCE_OF[f] for f in kind.freedoms] + [key for key, f in _SPREAD.items() if f in kind.freedoms]
    for key in fields:
        if key in FREEDOM_OF | _SPREAD and key not in usable:
            raise fields[key].error(f"a {kind.name} cannot carry {key}; it takes {', '.join(usable)}")
    if not any(key in fields for key in (*usable, *_STRAINS)):
        raise entry.error(f"this load has no size; give one of {', '.join(usable)}")
    case = fields["case"].text() if "case" in fields else None
    forces = {FREEDOM_OF[key]: it for key, it in fields.items() if key in FREEDOM_OF}
    components = MappingProxyType({f: context.value(it, force_dimension(f)) for f, it in forces.items()})
    axes = fields["axes"].keyword(LOAD_AXES) if "axes" in fields else "global"
    if "node" in fields:
        for key in fields.keys() - {"node", "case", *FREEDOM_OF, *(["axes"] if axes == "global" else [])}:
            raise fields[key].error(f"`{key}` belongs to a load on a member, but this load is at a node")
        return [JointLoad(node=context.node(fields["node"]), components=components, case=case, place=entry.place)]
    member = fields["member"].name(context.member_names, "member")
    spread = MappingProxyType({f: _intensities(context, fields[key]) for key, f in _SPREAD.items() if key in fields})
    if "at" in fields and not forces:
        raise fields["at"].error("`at` places a point load such as fy; a distributed load takes over = [a, b]")
    if "over" in fields and not spread:
        raise fields["over"].error("`over` limits a distributed load such as wy; a point load takes `at`")
    loads: list[Load] = []
    if forces:
        if "at" not in fields:
            raise entry.error(
                "a point load on a member needs `at`, its distance from the `from` end; a distributed one is wy"
            )
        if axes == "projected":
            raise fields["axes"].error('only a distributed load can be "projected"')
        at = context.value(fields["at"], LENGTH)
        loads.append(PointLoad(member=member, at=at, components=components, axes=axes, case=case, place=entry.place))
    if spread:
        over = read_range(context, fields["over"]) if "over" in fields else None
        loads.append(
            DistributedLoad(member=member, components=spread, over=over, axes=axes, case=case, place=entry.place)
        )
    if not fields.keys().isdisjoint(_STRAINS):
        strains = _strains(context, fields, members.get(member))
        loads.append(StrainLoad(member=member, **strains, case=case, place=entry.place))
    return loads


def read_range(context: Context, entry: Entry) -> tuple[Expr, Expr]:
    start, end = (context.value(item, LENGTH) for item in entry.items(2, "[start, end]"))
    return start, end


def _intensities(context: Context, entry: Entry) -> tuple[Expr, Expr]:
    items = entry.items(2, "one value, or [w_start, w_end],") if entry.is_list else [entry, entry]
    first, last = (context.value(item, FORCE_PER_LENGTH) for item in items)
    return first, last


def _strains(context: Context, fields: dict[str, Entry], member: Member | None) -> dict[str, Expr]:
    for key in ("temperature", "gradient"):
        if key in fields and member and member.expansion is None:
            raise fields[key].error(f"member {member.name} has no alpha; give it there or under [defaults]")
    if "misfit" in fields and "ux" not in context.type.freedoms:
        raise fields["misfit"].error(f"a {context.type.name} has no axial force for a misfit to cause; use a frame")
    return {key: context.value(fields[key], size) if key in fields else S.Zero for key, size in _STRAINS.items()}


def read_combinations(context: Context, table: Entry, cases: Collection[str]) -> dict[str, Mapping[str, Expr]]:
    combinations: dict[str, Mapping[str, Expr]] = {}
    for name, entry in table.named().items():
        with entry.checked():
            if name in cases:
                raise entry.error(f'"{name}" is a load case already; give the combination another name')
            factors = {
                Entry(case, factor.source, factor.path).name(cases, "load case"): context.value(factor, PURE)
                for case, factor in entry.named().items()
            }
            combinations[name] = MappingProxyType(factors)
    return combinations

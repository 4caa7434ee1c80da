"""A structure as plain numbers, for the page to draw. Nothing here comes from a solution."""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from sympy import Expr, Symbol

from exactstiff.algebra.printing import decimal, readable
from exactstiff.analysis.solver import Solver
from exactstiff.analysis.structure import Structure
from exactstiff.api.kept_structures import KeptStructures
from exactstiff.api.models import Model, _read
from exactstiff.errors import ExactStiffError, InputError
from exactstiff.model import structure
from exactstiff.model.structure import DistributedLoad, JointLoad, Load, Member, PointLoad, StrainLoad
from exactstiff.reading.case import CaseFile
from exactstiff.reading.files import read_text

Json = dict[str, Any]

_OF_WORKING = ("claims", "claim", "answers")
# A case that is half typed is drawn without the first of these groups of keys, or else the first two, and so on.
_DISPENSABLE = (
    ("labels", "combinations", "constraints", "constraint", "unknowns", "masses", "assume", "tolerance"),
    ("loads", "load"),
    ("supports", "support", "convention"),
)

# With its claims and without.
_recently_kept: deque[KeptStructures] = deque(maxlen=2)


def case_file_text(path: Path) -> str:
    """In whichever encoding it was saved."""
    return read_text(path)


def load_text(text: str, *, with_claims: bool) -> Model:
    """A case from text alone, so that it can open no file. A claim that cannot be read is kept for `check` to list."""
    source = CaseFile.from_text(text)
    model = _read(source if with_claims else _without(source, _OF_WORKING), None, keep_unread=True)
    return replace(model, _kept=_kept_for(model._model))


def _kept_for(model: structure.Model) -> KeptStructures:
    """An edit that changes only claimed values leaves the structure as it was."""
    asking = model.asking(claim.of for claim in model.claims)
    kept = next((it for it in _recently_kept if it.model == asking), None)
    if kept is None:
        kept = KeptStructures(asking)
        _recently_kept.append(kept)
    return kept


def has_claims(model: Model) -> bool:
    """Whether the case holds working of its own, and not just questions."""
    return not all(claim.is_blank for claim in model._model.claims)


def _without(source: CaseFile, keys: Iterable[str]) -> CaseFile:
    return replace(source, tables={key: it for key, it in source.tables.items() if key.lower() not in keys})


def sketch(model: Model) -> Json:
    """Its nodes, members, supports and loads, with any symbols at their sample values."""
    own = model._model
    analysed = Structure(own)
    numbers = _Numbers(Solver(analysed).samples)
    numbering = analysed.numbering
    labels = {freedom: numbering.labels[at] for freedom, at in zip(numbering.freedoms, numbering.index, strict=True)}
    return {
        "type": own.type.name,
        "up": own.convention.up,
        "clockwise": own.convention.clockwise,
        "toScale": own.has_positions and not own.symbols_in_geometry,
        "cases": [*own.load_cases, *own.combinations],
        "nodes": [
            {
                "name": node,
                "at": [numbers.size(part) for part in point],
                "labels": [labels[node, freedom] for freedom in own.type.freedoms],
                "hasMass": any(carrier == node for carrier, _ in own.masses),
            }
            for node, point in own.nodes.items()
        ],
        "members": [_member(member, own) for member in own.members.values()],
        "supports": [
            {"node": node, "fixed": sorted(it.fixed), "springs": sorted(it.springs), "angle": numbers.size(it.angle)}
            for node, it in own.supports.items()
        ],
        "loads": [arrow for load in own.loads for arrow in _arrows(load, own, numbers)],
    }


def rough_sketch(text: str) -> Json | None:
    """As much as can be drawn of a case that has faults, or None if not even its nodes can be read."""
    with suppress(InputError):
        source = _without(CaseFile.from_text(text), _OF_WORKING)
        # A member that lacks a property, or a node that lacks a member, must not hide the rest.
        patched = _with_stand_ins(source)
        for keys in ((), *_DISPENSABLE):
            source, patched = _without(source, keys), _without(patched, keys)
            for attempt in (source, patched):
                with suppress(ExactStiffError):
                    drawn = sketch(_read(attempt, None))
                    return drawn | {"members": [it for it in drawn["members"] if not it["name"].startswith("?")]}
    return None


def _with_stand_ins(source: CaseFile) -> CaseFile:
    """Every member is rigid, and members whose names start with ? join the nodes that nothing else does."""
    tables = {key.lower(): value for key, value in source.tables.items() if key.lower() != "defaults"}
    nodes, given = tables.get("nodes"), tables.get("members")
    if not isinstance(nodes, Mapping):
        return source
    members = {}
    for name, member in given.items() if isinstance(given, Mapping) else ():
        ends = {end: str(member.get(end)) for end in ("from", "to")} if isinstance(member, Mapping) else {}
        if ends and all(node in nodes for node in ends.values()) and nodes[ends["from"]] != nodes[ends["to"]]:
            members[name] = ends
    joined = {node for member in members.values() for node in member.values()}
    for node in nodes.keys() - joined:
        if other := next((it for it in nodes if nodes[it] != nodes[node]), None):
            members[f"?{node}"] = {"from": node, "to": other}
    rigid = {name: ends | {"kind": "rigid"} for name, ends in members.items()}
    return replace(source, tables=tables | {"members": rigid})


class _Numbers:
    def __init__(self, samples: Mapping[Symbol, float]) -> None:
        self._samples = samples

    def size(self, value: Expr | None, along: Mapping[Symbol, float] | None = None) -> float:
        """0 for what has no finite value, which a drawing could not show."""
        with suppress(TypeError, OverflowError):
            number = 0.0 if value is None else float(value.subs({**self._samples, **(along or {})}))
            return number if math.isfinite(number) else 0.0
        return 0.0

    def caption(self, value: Expr) -> str:
        """Without its sign, which the arrow shows."""
        size = -value if value.could_extract_minus_sign() else value
        return readable(size) if size.free_symbols else decimal(self.size(size), 4)


def _member(member: Member, model: structure.Model) -> Json:
    # In a truss, pins go without saying.
    can_bend = "rz" in model.type.freedoms and not member.is_spring
    pinned_ends = [end for end in (0, 1) if can_bend and (member.is_bar or (end, "rz") in member.releases)]
    return {
        "name": member.name,
        "from": member.start,
        "to": member.end,
        "isSpring": member.is_spring,
        "hinges": [member.nodes[end] for end in pinned_ends],
    }


def _arrows(load: Load, model: structure.Model, numbers: _Numbers) -> Iterator[Json]:
    """One for each component. `over` is in shares of the member's length, and `sizes` are spread evenly over it."""
    if isinstance(load, JointLoad):
        for freedom, value in load.components.items():
            if value != 0:
                shown = {"sizes": [numbers.size(value)], "caption": numbers.caption(value)}
                yield {"node": load.node, "along": freedom, **shown}
        return
    if not isinstance(load, PointLoad | DistributedLoad | StrainLoad):
        return
    length = numbers.size(structure.distance(*model.span(model.members[load.member]))) or 1.0
    if isinstance(load, StrainLoad):
        yield {"member": load.member, "along": "", "sizes": [], "caption": "misfit" if load.misfit else "ΔT"}
    elif isinstance(load, PointLoad):
        where = {"member": load.member, "isLocal": load.axes == "local", "over": [numbers.size(load.at) / length]}
        for freedom, value in load.components.items():
            if value != 0:
                yield where | {"along": freedom, "sizes": [numbers.size(value)], "caption": numbers.caption(value)}
    else:
        start, end = map(numbers.size, load.over) if load.over else (0.0, length)
        where = {"member": load.member, "isLocal": load.axes == "local", "over": [start / length, end / length]}
        for freedom, (first, last) in load.components.items():
            sizes = []
            for share in (step / 8 for step in range(9)):
                place = {load.variable: start + share * (end - start)} if load.variable else {}
                sizes.append((1 - share) * numbers.size(first, place) + share * numbers.size(last, place))
            if any(sizes):
                caption = " to ".join(dict.fromkeys(map(numbers.caption, (first, last))))
                yield where | {"along": freedom, "sizes": sizes, "caption": caption}

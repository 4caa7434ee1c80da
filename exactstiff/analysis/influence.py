"""Influence lines: a quantity as an exact function of where a downward unit load stands."""

from collections.abc import Sequence
from dataclasses import replace
from types import MappingProxyType

from sympy import Expr, S

from exactstiff.analysis.diagrams import ordered_starts
from exactstiff.analysis.member_steps import length
from exactstiff.analysis.quantities import Catalogue
from exactstiff.analysis.results import Function, Piece, Value
from exactstiff.analysis.solver import Solver
from exactstiff.analysis.structure import Structure
from exactstiff.errors import InputError, quoted, suggestion
from exactstiff.model.claims import Reference
from exactstiff.model.modes import is_of_modes
from exactstiff.model.structure import Model, PointLoad


def influence_lines(model: Model, reference: Reference, members: Sequence[str] = ()) -> dict[str, Function]:
    """One function for each member that the load travels along: by default, every one that is not vertical."""
    supports = {node: replace(support, settlements=MappingProxyType({})) for node, support in model.supports.items()}
    ties = tuple(replace(constraint, value=S.Zero) for constraint in model.constraints)
    if "uy" not in model.type.freedoms:
        raise InputError(
            f"an influence line is for a load that moves across a span, which a {model.type.name} cannot carry"
        )
    unloaded = replace(model, loads=(), supports=MappingProxyType(supports), claims=(), constraints=ties)
    structure = Structure(unloaded.asking([reference]))
    catalogue = Catalogue(structure, None)
    layout, function = catalogue.layouts(reference)[0], catalogue.function(reference)
    if (
        layout.shape
        or is_of_modes(reference)
        or layout.cell_at().step.kind == "extreme"
        or (function and reference.position in (None, model.position))
    ):
        raise InputError(
            "an influence line is drawn for one value, such as B.uy, A.reaction.fy or AB.M(2); "
            f"{quoted(reference.text)} is not one"
        )
    members = list(map(str, members))
    for name in members:
        if name not in model.members:
            raise InputError(f"there is no member {quoted(name)}{suggestion(name, model.members)}")
        if model.members[name].is_spring:
            raise InputError(f"{name} is a spring, with no span for the load to travel along")
    lines = {}
    spans = [name for name, member in model.members.items() if not (member.is_spring or structure.is_vertical(name))]
    for name in members or spans:
        exact, size = structure.exact, length(structure.exact_graph, name)
        section = reference.position if function and function[0] == name else None
        marked = [end for stretch in structure.stretches.get(name, ()) for end in stretch[:2]] + [section]
        stops = [*ordered_starts(exact, [it for it in marked if it is not None], size), exact.expression(size)]
        pieces = tuple(_piece(structure, reference, name, *stops[k : k + 2]) for k in range(len(stops) - 1))
        lines[name] = Function(f"{reference.text}, load on {name}", model.position, pieces, "")
    return lines


def _piece(unloaded: Structure, reference: Reference, member: str, start: Expr, end: Expr) -> Piece:
    model, exact = unloaded.model, unloaded.exact
    x = model.position
    load = PointLoad(member=member, at=x, components=MappingProxyType({"uy": S.NegativeOne * model.convention.up}))
    sample = exact.field.signs.sample
    # Judging signs with the load inside the piece decides which side of the section it is on.
    samples = {symbol: sample.approximate(exact.number(symbol)) for symbol in model.symbols}
    samples[x] = sample.approximate(exact.number((4 * start + 3 * end) / 7))
    solver = Solver(Structure(replace(model, loads=(load,), symbols=(*model.symbols, x)), samples=samples))
    formula = solver.value(solver.catalogue.layouts(reference)[0].cell_at())
    bounds = (Value(exact, exact.number(bound)) for bound in (start, end))
    return Piece(next(bounds), next(bounds), formula, None if model.symbols or model.members[member].variable else x)

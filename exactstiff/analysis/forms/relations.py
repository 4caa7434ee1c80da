"""The single equations that are steps of the method, each as coefficients times unknowns = a constant."""

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

from sympy import Expr, S

from exactstiff.algebra.values import Number
from exactstiff.analysis.assembly import joint_loads
from exactstiff.analysis.constraints import imposed, ties
from exactstiff.analysis.derived_steps import Product, chord_rotation
from exactstiff.analysis.forms.inclined import in_xy_axes
from exactstiff.analysis.forms.of_member import pinned_members
from exactstiff.analysis.forms.of_structure import reduced_systems, whole_system
from exactstiff.analysis.forms.pinned import with_pinned_ends
from exactstiff.analysis.forms.system import System
from exactstiff.analysis.graph import Graph, Override, step
from exactstiff.analysis.layouts import Cell, Layout, value_of
from exactstiff.analysis.member_layouts import MemberLayouts
from exactstiff.analysis.member_steps import cosines, length, loading, transformation
from exactstiff.analysis.structure_layouts import StructureLayouts
from exactstiff.model.types import FORCE_OF, ROTATIONS, TRANSLATIONS, Slot
from exactstiff.model.units import Dimension, force_dimension


class Signed(NamedTuple):
    """A cell's value, or its negative."""

    cell: Cell
    sign: int = 1


class Relation(NamedTuple):
    """Σ coefficient × unknown = constant."""

    # Completes "It is written ...".
    form: str
    # Under each unknown's cell. A coefficient may be zero.
    coefficients: Mapping[Cell, Signed]
    constant: Signed
    # Of each term.
    dimension: Dimension
    # The force that the equation gives, if it gives one.
    subject: Cell | None = None
    route: tuple[Override, ...] = ()
    # Whether a source solves it for one unknown, as in the method of joints, and does not assemble it into K.
    is_solved_alone: bool = False


def system_rows(whole: StructureLayouts, unknowns: Collection[Cell]) -> Iterator[Relation]:
    """The rows of K d = P that may hold these unknowns."""
    seen: set[Hashable] = set()
    for system in _systems(whole) if whole.model.supports else ():
        yield from _rows(whole, system, unknowns, seen)


def _systems(whole: StructureLayouts) -> Iterator[System]:
    if not whole.structure.numbering.has_followers:
        system = whole_system(whole)
        yield system
        yield from with_pinned_ends(whole, system, is_reduced=False)
        if whole.structure.inclined:
            yield in_xy_axes(whole, system)
    yield from reduced_systems(whole)


def _rows(
    whole: StructureLayouts, system: System, unknowns: Collection[Cell], seen: set[Hashable]
) -> Iterator[Relation]:
    """Most rows are the same in every form, and `seen` keeps them to the first."""
    lines = system.loads.rows or ()
    moving = [system.displacements.cell_at(col) for col in range(len(lines))]
    named = [col for col, cell in enumerate(moving) if cell in unknowns]
    forces = [cell for cell in unknowns if cell not in moving]
    if len(forces) > 1:
        return
    restrained = {whole.all_lines[at].label: at for at in whole.structure.numbering.restrained}
    for row, line in enumerate(lines):
        terms = {moving[col]: value_of(whole.floats, system.matrix.cell_at(row, col)) for col in named}
        # One term may have been put in the wrong column.
        if sum(map(bool, terms.values())) < max(len(named) - 1, 1):
            continue
        values = (line.label, frozenset(terms.items()), value_of(whole.floats, system.loads.cell_at(row)))
        if values in seen:
            continue
        seen.add(values)
        constant = system.loads.cell_at(row)
        coefficients = {cell: Signed(system.matrix.cell_at(row, col)) for col, cell in enumerate(moving)}
        if forces:
            is_reaction = line.label in restrained and forces[0] == whole.reaction_cell(restrained[line.label])
            if not is_reaction and forces[0] != system.totals.cell_at(row):
                continue
            constant = constant if is_reaction else whole.constant(S.Zero)
            coefficients[forces[0]] = Signed(whole.constant(S.One), -1)
        elif line.label in restrained:
            continue
        form = ", ".join(filter(None, (f"as row {line.caption} of K d = P", system.form)))
        subject = forces[0] if forces else None
        yield Relation(form, coefficients, Signed(constant), force_dimension(line.freedom), subject, system.loads.route)


def end_force_equations(member: MemberLayouts, force: Cell, unknowns: Collection[Cell]) -> Iterator[Relation]:
    """f = k d + fef for one end force of a member, of which the slope-deflection equation is one."""
    whole = member.whole
    axes = "global" if force.step.kind == "f_global" else "local"
    is_axial = force.step.kind == "axial"
    row = member.slots.index((1, "ux")) if is_axial else force.index[0]
    freedom = member.slots[row][1]
    if is_axial and (loads := loading(whole.graph, member.name)) and loads.total("ux"):
        return
    is_stretching = freedom == "ux" or (axes == "global" and freedom in TRANSLATIONS)
    if member.member.rigid_in or (member.member.rigid and is_stretching):
        # The force then comes from equilibrium, and not from the displacements.
        return
    if is_stretching:
        unknowns = [cell for cell in unknowns if cell.step.kind != chord_rotation.kind]
    plain = (member.array(f"k_{axes}", member.every_row), member.array(f"fef_{axes}", member.every_row))
    what = "a slope-deflection equation" if freedom == "rz" else f"a row of {member.name}'s k d + fef"
    for k, fixed in (plain, *pinned_members(member, axes)):
        coefficients = _on_node_displacements(member, k, row, axes, unknowns)
        coefficients[force] = Signed(whole.constant(S.One), -1)
        form = ", ".join(filter(None, (f"as {what}", k.form)))
        constant = _with_imposed(member, Signed(fixed.cell_at(row), -1), k, row, axes, unknowns)
        if fixed.cell_at(row) in unknowns and constant.cell == fixed.cell_at(row):
            coefficients[constant.cell], constant = Signed(whole.constant(S.One)), Signed(whole.constant(S.Zero))
        yield Relation(form, coefficients, constant, force_dimension(freedom), force, k.route)


def _shares(member: MemberLayouts, k: Layout, row: int, axes: str, col: int) -> list[Product]:
    """The products that make up the coefficient of one end displacement in global axes."""
    if axes == "global":
        return [(S.One, (k.cell_at(row, col),))]
    graph = member.whole.graph
    turning = transformation(graph, member.name)
    products: list[Product] = []
    for middle, cosine in enumerate(turning[:, col]):
        if cosine in (1, -1):
            products.append((S.One * int(cosine), (k.cell_at(row, middle),)))
        elif cosine and value_of(graph, k.cell_at(row, middle)):
            products.append(
                (S.One, (k.cell_at(row, middle), Cell(transformation.at(graph, member.name), (middle, col))))
            )
    return products


def _columns(member: MemberLayouts, axes: str, unknowns: Collection[Cell]) -> Sequence[int]:
    """The chord rotation takes the place of all the translations."""
    has_chord = axes == "local" and Cell(chord_rotation.at(member.whole.graph, member.name)) in unknowns
    return member.rows_along(ROTATIONS) if has_chord else range(len(member.slots))


def _on_node_displacements(
    member: MemberLayouts, k: Layout, row: int, axes: str, unknowns: Collection[Cell]
) -> dict[Cell, Signed]:
    whole = member.whole
    chord = Cell(chord_rotation.at(whole.graph, member.name))
    products: dict[Cell, list[Product]] = {}
    for col in _columns(member, axes, unknowns):
        shares = _shares(member, k, row, axes, col)
        for cell, amount in _in_independent_terms(member, col, unknowns):
            products.setdefault(cell, []).extend((factor * amount, cells) for factor, cells in shares)
    if chord in unknowns and axes == "local":
        sway = (k.cell_at(row, member.slots.index((1, "uy"))), Cell(length.at(whole.graph, member.name)))
        products[chord] = [(S.One * whole.model.convention.sign("rz"), sway)]
    return {cell: _signed(whole, shares) for cell, shares in products.items()}


def _in_independent_terms(member: MemberLayouts, col: int, unknowns: Collection[Cell]) -> list[tuple[Cell, Expr]]:
    """An end's displacement as itself or, where rigid members tie it to others, in terms of those."""
    whole, own = member.whole, member.end_displacement(col)
    index, followers = whole.structure.member_indices[member.name][col], ties(whole.graph)
    if followers is None or own in unknowns or own.step.kind != "d" or not any(followers[index]):
        return [(own, S.One)]
    amounts = {at: whole.structure.exact.expression(followers[index, at]) for at in whole.unrestrained_position}
    return [(whole.displacement_cell(at), amount) for at, amount in amounts.items() if amount]


def _with_imposed(
    member: MemberLayouts, constant: Signed, k: Layout, row: int, axes: str, unknowns: Collection[Cell]
) -> Signed:
    """A tied displacement is its share of the independent ones, and also what settlements make of it."""
    whole = member.whole
    products: list[Product] = [(S.One * constant.sign, (constant.cell,))]
    for col in _columns(member, axes, unknowns):
        index = int(whole.structure.member_indices[member.name][col])
        is_replaced = _in_independent_terms(member, col, unknowns)[:1] != [(member.end_displacement(col), S.One)]
        if is_replaced and imposed(whole.graph)[index]:
            known = Cell(imposed.at(whole.graph), (index,))
            products += [(-factor, (*cells, known)) for factor, cells in _shares(member, k, row, axes, col)]
    return _signed(whole, products)


def _signed(whole: StructureLayouts, products: list[Product]) -> Signed:
    """A lone cell stays itself, so that a slip in it is followed through."""
    if len(products) == 1 and abs(products[0][0]) == 1 and len(products[0][1]) == 1:
        return Signed(products[0][1][0], int(products[0][0]))
    return Signed(whole.sum(products))


@step("share_of_joint")
def share_of_joint(g: Graph, name: str, slot: Slot) -> Number:
    """What multiplies one member's force in the equilibrium of the joint at one end: a bar's cosine, or else 1."""
    end, freedom = slot
    if freedom not in TRANSLATIONS:
        return g.arithmetic.one
    return cosines(g, name)[TRANSLATIONS.index(freedom)] * (2 * end - 1)


def joint_equations(whole: StructureLayouts, node: str) -> Iterator[Relation]:
    """The forces on the members' ends at a joint, less its reaction, come to its load."""
    structure, kind, one = whole.structure, whole.model.type, whole.constant(S.One)
    members = {name: member for name, member in whole.model.members.items() if node in member.nodes}
    for freedom in () if node in structure.inclined else kind.freedoms:
        coefficients = {}
        for name, member in members.items():
            slot = (member.nodes.index(node), freedom)
            row, share = structure.slots.index(slot), Cell(share_of_joint.at(whole.graph, name, slot))
            if freedom not in TRANSLATIONS:
                coefficients[Cell(whole.step("f_local" if kind.is_plane else "f_global", name), (row,))] = Signed(share)
            elif member.is_bar and not loading(whole.graph, name):
                coefficients[Cell(whole.step("axial", name))] = Signed(share)
            else:
                coefficients[Cell(whole.step("f_global", name), (row,))] = Signed(one)
        if node in whole.model.supports:
            coefficients[whole.of_node(node, f"reaction.{FORCE_OF[freedom]}").cell_at()] = Signed(one, -1)
        load = Signed(Cell(joint_loads.at(whole.graph), (structure.number[node, freedom],)))
        form = f"as the equilibrium of joint {node} " + (
            f"along {freedom[1]}" if freedom in TRANSLATIONS else "for moments"
        )
        yield Relation(form, coefficients, load, force_dimension(freedom), is_solved_alone=True)

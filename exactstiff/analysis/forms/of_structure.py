"""The right ways to write the structure's equations, and so each of their vectors and matrices."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from sympy import S

from exactstiff.algebra.arithmetic import Array
from exactstiff.analysis.assembly import gather, structure_matrix
from exactstiff.analysis.derived_steps import external_forces, reaction_vector
from exactstiff.analysis.energy import energy_of_nodes
from exactstiff.analysis.forms import supports
from exactstiff.analysis.forms.evidence import Evidence
from exactstiff.analysis.forms.inclined import in_xy_axes, inclined_indices
from exactstiff.analysis.forms.pinned import with_pinned_ends
from exactstiff.analysis.forms.system import System
from exactstiff.analysis.forms.unfinished import partly_assembled
from exactstiff.analysis.graph import Graph, step
from exactstiff.analysis.layouts import Cell, Layout, Line, cells_of, scalar
from exactstiff.analysis.solution_steps import inverse
from exactstiff.analysis.structure_layouts import DETERMINANT, StructureLayouts
from exactstiff.model.types import FORCE_OF, ROTATIONS
from exactstiff.model.units import MOMENT, displacement_dimension, force_dimension

_PARTS: dict[str, Callable[[System], Layout]] = {
    "K": lambda system: system.matrix,
    "P": lambda system: system.loads,
    "d": lambda system: system.displacements,
}


def structure_forms(whole: StructureLayouts, name: str, plain: Layout, evidence: Evidence) -> Iterator[Layout]:
    """Of any quantity that is not one member's, the plain form first."""
    yield plain
    if name in _PARTS:
        yield from map(_PARTS[name], whole_systems(whole, name, evidence))
    if name in ("K_uu", "P_u", "d_u"):
        yield from map(_PARTS[name[0]], reduced_systems(whole))
    if name in (*_PARTS, "P_joint", "P_fixed", "F") and whole.model.supports and not evidence.is_one_entry:
        yield from _on_unrestrained(whole, name, plain)
    if name == DETERMINANT:
        yield from (whole.determinant(system.matrix) for system in reduced_systems(whole))
    if name == "F":
        yield from (system.totals for system in with_pinned_ends(whole, whole_system(whole), is_reduced=False))
    if name in ("F", "P", "R") and not (evidence.is_one_entry and name != "F"):
        form = "" if name == "F" else "with the loads and the reactions together"
        yield from (system.named(form).totals for system in _in_either_axes(whole))
    if name == "R":
        spread = whole.step(reaction_vector.kind)
        with_zeros = whole_system(whole).with_cells(loads=lambda at: whole.reaction_cell(at) or Cell(spread, (at,)))
        with_zeros = with_zeros.named("with a zero for each unrestrained freedom")
        yield from (system.loads for system in _selections(whole, with_zeros))
    if name in ("P_joint", "P_fixed", "K_ur", "K_ru", "K_rr", "P_r", "d_r", "R"):
        yield from _with_fewer_lines(whole, plain)
    if name in ("d", "R") and len(whole.model.type.freedoms) > 1:
        yield _by_node(whole, name)
    if name == "energy" and whole.structure.member_loads:
        yield scalar(Cell(energy_of_nodes.at(whole.graph)), MOMENT, "as ½ dᵀ K d, from the nodes' displacements alone")
    if not plain.shape and plain.cell_at().step.kind == "d":
        yield from _penalised_support(whole, plain, evidence)


def whole_system(whole: StructureLayouts) -> System:
    """K d = P, in the plain form."""
    return System(*map(whole.array, ("K", "d", "P", "F")))


def _in_either_axes(whole: StructureLayouts) -> Iterator[System]:
    for system in _selections(whole, whole_system(whole)):
        yield system
        if whole.structure.inclined:
            yield in_xy_axes(whole, system)


def whole_systems(whole: StructureLayouts, printed_part: str, evidence: Evidence) -> Iterator[System]:
    """K d = P over the supports' freedoms too. `printed_part` is K, P or d: the one that the evidence is of."""
    structure = whole.structure
    yield from _in_either_axes(whole)
    for system in _selections(whole, whole_system(whole)):
        yield from with_pinned_ends(whole, system, is_reduced=False)
        printed = evidence.values_on(_PARTS[printed_part](system))
        if printed is None or evidence.is_one_entry:
            continue
        if structure.numbering.restrained and not structure.numbering.has_followers:
            yield from supports.with_identity_rows(whole, system, evidence.factor)
            with_penalty = {
                "K": supports.with_penalty_in_matrix,
                "P": supports.with_penalty_in_loads,
                "d": supports.with_penalty_solution,
            }
            yield from with_penalty[printed_part](whole, system, printed)
        if printed_part == "K":
            yield from partly_assembled(whole, system, printed, evidence)


def reduced_systems(whole: StructureLayouts) -> Iterator[System]:
    """K_uu d_u = P_u, with any settlements moved to the right-hand side."""
    structure = whole.structure
    matrix, loads = whole.array("K_uu"), whole.array("P_u")
    plain = System(matrix, whole.array("d_u"), loads, loads)
    is_settled = supports.has_settlements(whole)
    yield supports.with_settlements_moved(whole, plain) if is_settled else plain
    yield from with_pinned_ends(whole, plain, is_reduced=True)
    if structure.numbering.has_followers:
        return
    unrestrained = structure.partition.unrestrained
    if structure.partition.idle and not is_settled:
        with_idle = whole.lines(sorted([*unrestrained, *structure.partition.idle]))
        yield whole_system(whole).on(with_idle).named("with zeros for the freedoms that nothing resists")
    if structure.inclined:
        # The axis that a support is turned about keeps its freedoms.
        about = "z" if "y" in whole.model.type.axes else "y"
        at_supports = [at for indices in inclined_indices(structure).values() for at in indices]
        turned = [at for at in at_supports if not whole.all_lines[at].freedom.endswith(about)]
        yield in_xy_axes(whole, whole_system(whole).on(whole.lines(sorted({*unrestrained, *turned}))))


def equation_systems(whole: StructureLayouts, evidence: Evidence) -> Iterator[System]:
    """Every system that a source may print whole, with each thing that it may put on the right-hand side."""
    reduced = list(reduced_systems(whole))
    yield from reduced
    for system in whole_systems(whole, "K", evidence):
        yield system
        if system.totals is not system.loads:
            yield system._replace(loads=system.totals)
    plain = whole_system(whole)
    fixed = whole.array("P_fixed")
    external = replace(plain.loads, cell=cells_of(external_forces.at(whole.graph)))
    for loads in (whole.array("P_joint"), external):
        yield from _selections(whole, System(plain.matrix, plain.displacements, loads, external, fixed))
    flexibility = whole.array(inverse.kind)
    yield System(flexibility, reduced[0].loads, reduced[0].displacements, reduced[0].displacements)


def _kept_labels(whole: StructureLayouts) -> dict[frozenset[int | None], str]:
    """The sets of labels that a source may keep to, having no use for the others, with the name of each form."""
    structure, lines = whole.structure, whole.all_lines
    diagonal = structure_matrix(whole.graph).diagonal()
    unresisted = {line.at for line in lines if structure.exact.is_zero(diagonal[line.at])}
    given = set(whole.model.labels.values())
    unpinned = [line for line in lines if line.at not in unresisted or line.freedom not in ROTATIONS]
    choices = [
        ("", lines),
        ("without the rotations of nodes that only bars or hinges reach", unpinned),
        ("without the freedoms that nothing resists", [line for line in lines if line.at not in unresisted]),
        ("on the labelled freedoms alone", [line for line in lines if line.label in given]),
    ]
    moving = {lines[at].freedom for at in structure.partition.unrestrained}
    if moving.issubset(ROTATIONS):
        choices.append(("on the rotations alone", [line for line in lines if line.freedom in ROTATIONS]))
    choices.append((f"on {' and '.join(sorted(moving))} alone", [line for line in lines if line.freedom in moving]))
    found: dict[frozenset[int | None], str] = {}
    for form, kept in choices:
        if {line.at for line in kept}.issuperset(structure.partition.unrestrained) and kept:
            found.setdefault(frozenset(line.label for line in kept), form)
    return found


def _selections(whole: StructureLayouts, system: System) -> Iterator[System]:
    for labels, form in whole.once(_kept_labels).items():
        yield system.on([line for line in whole.all_lines if line.label in labels]).named(form)


def _with_fewer_lines(whole: StructureLayouts, plain: Layout) -> Iterator[Layout]:
    for labels, form in whole.once(_kept_labels).items():

        def kept(lines: list[Line] | None, labels: frozenset[int | None] = labels) -> list[Line] | None:
            return lines and [line for line in lines if line.label in labels]

        yield replace(plain, rows=kept(list(plain.rows or ())), cols=plain.cols and kept(list(plain.cols)), form=form)


def _on_unrestrained(whole: StructureLayouts, name: str, plain: Layout) -> Iterator[Layout]:
    """Many sources number only the unrestrained freedoms, and so call K_uu simply K."""
    form = "on the unrestrained freedoms alone"
    if name in _PARTS:
        yield replace(whole.array(f"{name}_{'u' * len(plain.shape)}"), form=form)
        yield from (_PARTS[name](system.named(form)) for system in reduced_systems(whole))
    elif not whole.structure.numbering.has_followers:
        yield replace(plain, rows=whole.lines(whole.structure.partition.unrestrained), form=form)
    else:
        gathered = gathered_forces.at(whole.graph, "", name)
        yield replace(whole.array("P_u"), cell=cells_of(gathered), form=form)


@step("gathered", loaded=True)
def gathered_forces(g: Graph, _: str, kind: str) -> Array:
    """A vector of forces reduced as P_u is, with each follower's share given to the labels that it follows."""
    return gather(g, g.get(kind), g.structure.partition.unrestrained)


def _by_node(whole: StructureLayouts, name: str) -> Layout:
    """d or R as a table, with a column for each freedom."""
    nodes = [node for node in whole.model.nodes if name == "d" or node in whole.model.supports]
    freedoms = whole.model.type.freedoms
    keys = freedoms if name == "d" else [f"reaction.{FORCE_OF[freedom]}" for freedom in freedoms]
    dimension = displacement_dimension if name == "d" else force_dimension
    return Layout(
        lambda row, col: whole.of_node(nodes[row], keys[col]).cell_at(),
        lambda _, freedom: dimension(freedom),
        [Line(at, node, None, "") for at, node in enumerate(nodes)],
        [Line(at, freedom, None, freedom) for at, freedom in enumerate(freedoms)],
        "with a row for each node",
    )


def _penalised_support(whole: StructureLayouts, plain: Layout, evidence: Evidence) -> Iterator[Layout]:
    """The small movement that a penalty leaves at a support."""
    (at,), printed = plain.cell_at().index, (evidence.values_on(plain) or {}).get((), S.Zero)
    if printed and not whole.structure.numbering.has_followers:
        for system in supports.with_penalty_solution(whole, whole_system(whole), {(at,): printed}):
            yield scalar(system.displacements.cell(at), plain.dimension_at(), system.form)

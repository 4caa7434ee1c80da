"""The modified stiffness 3EI/L: the rotation of a pinned end is condensed out of its member before assembly."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np

from exactstiff.algebra.arithmetic import Array
from exactstiff.algebra.values import Number
from exactstiff.analysis.assembly import k_uu, load_vector, structure_matrix
from exactstiff.analysis.derived_steps import expanded, joint_load_vector, reaction_vector
from exactstiff.analysis.end_forces import d_local
from exactstiff.analysis.forms.system import System, reduced_loads, reduced_matrix
from exactstiff.analysis.graph import Graph, Override, step
from exactstiff.analysis.layouts import Cell, cells_of
from exactstiff.analysis.member_steps import fef_global, fef_local, k_global, k_local, transformation
from exactstiff.analysis.solution_steps import effective_loads, unrestrained_displacements
from exactstiff.analysis.structure_layouts import StructureLayouts

# Past this many pinned ends, only all of them together and each alone are tried.
_MOST_COMBINED = 4

End = tuple[str, int]
"""A member, and the row of its matrices for the rotation of one end."""


@step("k_local_pinned")
def k_local_pinned(g: Graph, name: str, row: int) -> Array:
    """k - k[:, r] k[r, :] / k[r, r], which has 3EI/L for 4EI/L at the other end."""
    k = k_local(g, name)
    return _cleared(g, k - np.outer(k[:, row], k[row, :] * (1 / k[row, row])), row)


@step("k_global_pinned")
def k_global_pinned(g: Graph, name: str, row: int) -> Array:
    """The same in global axes."""
    return g.arithmetic.congruent(k_local_pinned(g, name, row), transformation(g, name))


@step("fef_local_pinned", loaded=True)
def fef_local_pinned(g: Graph, name: str, row: int) -> Array:
    """The fixed-end forces once the moment at the pinned end has been let go, such as wL²/8 for wL²/12."""
    k, forces = k_local(g, name), fef_local(g, name)
    return _cleared(g, forces - k[:, row] * (forces[row] / k[row, row]), row)


@step("fef_global_pinned", loaded=True)
def fef_global_pinned(g: Graph, name: str, row: int) -> Array:
    """The same in global axes."""
    return g.arithmetic.matmul(transformation(g, name).T, fef_local_pinned(g, name, row))


@step("carried_over", loaded=True)
def with_moment_carried_over(g: Graph, name: str, end: tuple[str, int]) -> Array:
    """The modified fixed-end forces, in "local" or "global" axes, with the moment that is applied at the pin."""
    axes, row = end
    k = k_local(g, name) if axes == "local" else k_global(g, name)
    forces = fef_local_pinned(g, name, row) if axes == "local" else fef_global_pinned(g, name, row)
    together: Array = forces + k[:, row] * (moment_at_pin(g, name, row) / k[row, row])
    return together


def moment_at_pin(g: Graph, name: str, row: int) -> Number:
    """The joint load that turns a pinned end, such as the moment of an overhang that the model leaves out."""
    return joint_load_vector(g)[g.structure.member_indices[name][row]]


@step("kd_local_pinned", loaded=True)
def kd_local_pinned(g: Graph, name: str, row: int) -> Array:
    """The modified matrix times the end displacements."""
    return g.arithmetic.matmul(k_local_pinned(g, name, row), d_local(g, name))


@step("kd_global_pinned", loaded=True)
def kd_global_pinned(g: Graph, name: str, row: int) -> Array:
    """The same in global axes."""
    return g.arithmetic.matmul(transformation(g, name).T, kd_local_pinned(g, name, row))


def _cleared(g: Graph, values: Array, row: int) -> Array:
    """What is zero exactly is made so in floats too."""
    values[row] = values[..., row] = g.arithmetic.zero
    return values


@step("K_pinned")
def matrix_pinned(g: Graph, _: str, ends: tuple[End, ...]) -> Array:
    """K, assembled from the modified matrices."""
    matrix = structure_matrix(g)
    for name, row in ends:
        matrix = matrix + expanded(g, name, k_global_pinned(g, name, row) - k_global(g, name))
    return matrix


@step("P_pinned", loaded=True)
def loads_pinned(g: Graph, _: str, ends: tuple[End, ...]) -> Array:
    """P, from the modified fixed-end forces. A moment applied at a pinned end is carried over to the other."""
    loads = load_vector(g)
    for name, row in ends:
        change = with_moment_carried_over(g, name, ("global", row)) - fef_global(g, name)
        loads = loads - expanded(g, name, change)
    return loads


@step("F_pinned", loaded=True)
def totals_pinned(g: Graph, _: str, ends: tuple[End, ...]) -> Array:
    """Those loads and the reactions together."""
    together: Array = loads_pinned(g, "", ends) + reaction_vector(g)
    return together


@step("K_uu_pinned")
def reduced_matrix_pinned(g: Graph, _: str, ends: tuple[End, ...]) -> Array:
    """K_uu, with a row of zeros for each pinned end."""
    return reduced_matrix(g, matrix_pinned(g, "", ends))


@step("P_u_pinned", loaded=True)
def reduced_loads_pinned(g: Graph, _: str, ends: tuple[End, ...]) -> Array:
    """The right-hand side that goes with it."""
    return reduced_loads(g, matrix_pinned(g, "", ends), loads_pinned(g, "", ends))


def _solved_pinned(ends: tuple[End, ...], g: Graph, _: None) -> Array:
    """The smaller system is solved, and each pinned end's rotation then found from its own row."""
    unrestrained = g.structure.partition.unrestrained
    pinned = [unrestrained.index(g.structure.member_indices[name][row]) for name, row in ends]
    kept = [position for position in range(len(unrestrained)) if position not in pinned]
    moved = g.arithmetic.zeros(len(unrestrained))
    matrix, loads = reduced_matrix_pinned(g, "", ends), reduced_loads_pinned(g, "", ends)
    if kept:
        moved[kept] = g.arithmetic.solve(matrix[np.ix_(kept, kept)], loads[kept])
    unbalanced = effective_loads(g) - g.arithmetic.matmul(k_uu(g), moved)
    moved[pinned] = unbalanced[pinned] / k_uu(g).diagonal()[pinned]
    return moved


def pinned_ends(whole: StructureLayouts) -> list[End]:
    """The ends whose rotation is free and is resisted by their own member alone, at a support or a hinge."""
    return whole.once(_find_pinned_ends)


def _find_pinned_ends(whole: StructureLayouts) -> list[End]:
    structure, model = whole.structure, whole.model
    if not model.type.is_plane or "rz" not in model.type.freedoms or not model.supports:
        return []
    rows = [structure.slots.index((end, "rz")) for end in (0, 1)]
    resisted = [(name, row) for name in model.members for row in rows if k_local(whole.graph, name)[row, row]]
    resisting = Counter(int(structure.member_indices[name][row]) for name, row in resisted)
    resisting.update(structure.numbering.index[at] for at in structure.springs)
    members_at = Counter(node for member in model.members.values() for node in member.nodes)
    tied = {node for member in model.members.values() if member.rigid_in for node in member.nodes}
    tied |= {node for tie in model.constraints for node, freedom in tie.coefficients if freedom == "rz"}
    ends = []
    for name, row in resisted:
        index, node = int(structure.member_indices[name][row]), model.members[name].nodes[rows.index(row)]
        is_free_tip = members_at[node] == 1 and node not in model.supports
        if resisting[index] == 1 and index in whole.unrestrained_position and not is_free_tip and node not in tied:
            ends.append((name, row))
    return ends


def choices_of_ends(whole: StructureLayouts) -> Iterator[tuple[End, ...]]:
    """A source may modify any of its members, but each at one end only."""
    ends = pinned_ends(whole)
    sizes = range(1, len(ends) + 1) if len(ends) <= _MOST_COMBINED else (1, len(ends))
    for size in sizes:
        for chosen in combinations(ends, size):
            if len({name for name, _ in chosen}) == size:
                yield chosen


def pinned_form(whole: StructureLayouts, ends: tuple[End, ...], what: str = "stiffness (3EI/L)") -> str:
    """The name of the form."""
    slots, members = whole.structure.slots, whole.model.members
    nodes = list(dict.fromkeys(members[name].nodes[slots[row][0]] for name, row in ends))
    return f"with the modified {what} for the pinned end{'s' * (len(nodes) > 1)} at {' and '.join(nodes)}"


def pinned_route(whole: StructureLayouts, ends: tuple[End, ...]) -> Override:
    """The displacements from the modified system."""
    return Override(unrestrained_displacements.at(whole.graph), partial(_solved_pinned, ends), is_whole=True)


def with_pinned_ends(whole: StructureLayouts, system: System, is_reduced: bool) -> Iterator[System]:
    """Without the rows of the pinned ends' rotations, then with zeros in them, then with only the loads modified."""
    lines = system.loads.rows or ()
    for ends in choices_of_ends(whole):
        modified = _modified(whole, system, ends, is_reduced)
        named = modified.named(pinned_form(whole, ends), pinned_route(whole, ends))
        labels = {whole.all_lines[whole.structure.member_indices[name][row]].label for name, row in ends}
        yield named.at([k for k, line in enumerate(lines) if line.label not in labels])
        # K_uu with a row of zeros could not be solved, so such a one lacks a member.
        if not is_reduced:
            yield named
        yield modified._replace(matrix=system.matrix).named(pinned_form(whole, ends, "fixed-end forces"))


def _modified(whole: StructureLayouts, system: System, ends: tuple[End, ...], is_reduced: bool) -> System:
    graph = whole.graph
    if not is_reduced:
        matrix, loads, totals = (rule.at(graph, "", ends) for rule in (matrix_pinned, loads_pinned, totals_pinned))
        modified = system.with_cells(cells_of(matrix), cells_of(loads))
        return modified._replace(totals=replace(system.totals, cell=cells_of(totals)))
    position = {line.at: k for k, line in enumerate(system.loads.rows or ())}
    matrix, loads = reduced_matrix_pinned.at(graph, "", ends), reduced_loads_pinned.at(graph, "", ends)
    return system.with_cells(
        lambda row, col: Cell(matrix, (position[row], position[col])), lambda at: Cell(loads, (position[at],))
    )

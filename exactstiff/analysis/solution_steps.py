"""Displacements and reactions."""

from exactstiff.algebra.arithmetic import Array, ExactArithmetic
from exactstiff.analysis import mechanisms
from exactstiff.analysis.assembly import gather, sum_by_label
from exactstiff.analysis.constraints import spring_forces
from exactstiff.analysis.graph import Graph, rule
from exactstiff.analysis.member_steps import axial, tension_forces
from exactstiff.analysis.nearly_determinate import solve_truss
from exactstiff.analysis.node_axes import member_to_labelled, node_to_global
from exactstiff.analysis.steps import LEFT_OPEN, REACTIONS_FROM_MEMBERS, SOLVE_BY_INVERSE


def _solve(g: Graph, right: Array) -> Array:
    try:
        quick = solve_truss(g, right)
        return g.arithmetic.solve(g.get("K_uu"), right) if quick is None else quick
    except ZeroDivisionError:
        raise mechanisms.describe(g.structure) from None


@rule("K_uu_inv")
def inverse(g: Graph) -> Array:
    return _solve(g, g.arithmetic.identity(len(g.structure.partition.unrestrained)))


def effective_loads(g: Graph) -> Array:
    """P_u - K_ur d_r."""
    loads: Array = g.get("P_u")
    if isinstance(g.arithmetic, ExactArithmetic):
        mechanisms.require_idle_unloaded(g)
    if any(imposed := g.get("imposed")):
        loads = loads - gather(g, g.arithmetic.matmul(g.get("K"), imposed), g.structure.partition.unrestrained)
    return loads


@rule("d_u")
def unrestrained_displacements(g: Graph) -> Array:
    if g.case == LEFT_OPEN:
        return g.arithmetic.zeros(len(g.structure.partition.unrestrained))
    loads = effective_loads(g)
    return g.arithmetic.matmul(g.get("K_uu_inv"), loads) if SOLVE_BY_INVERSE in g.routes else _solve(g, loads)


@rule("d")
def displacements(g: Graph) -> Array:
    structure = g.structure
    independent = g.arithmetic.zeros(len(structure.numbering.labels))
    independent[structure.partition.unrestrained] = g.get("d_u")
    if g.case == LEFT_OPEN:
        for idle, movement in structure.partition.idle.items():
            for index, amount in movement.items():
                independent[index] += amount * structure.arbitrary(f"movement {idle}")
    ties = g.get("ties")
    total: Array = g.get("imposed") + (independent if ties is None else g.arithmetic.matmul(ties, independent))
    return total


@rule("displacement")
def node_displacement(g: Graph, node: str) -> Array:
    return node_to_global(g, node, g.get("d")[g.structure.numbering.index[g.structure.node_numbers(node)]])


def _joint_balance(g: Graph) -> Array:
    """What the supports must supply at each freedom, from the equilibrium of its joint."""
    balance: Array = spring_forces(g) - g.get("joint_loads")
    for name, numbers in g.structure.member_numbers.items():
        member = g.model.members[name]
        if g.model.supports.keys().isdisjoint(member.nodes) and not g.structure.rigid_members:
            continue
        forces = g.get("f_global", name)
        if g.overrides and "ux" in g.model.type.freedoms:
            # A printed axial force counts here too, as in the method of joints.
            correction = tension_forces(g, g.get("axial", name) - axial(g, name))
            forces = forces + g.arithmetic.matmul(g.get("T", name).T, correction)
        balance[numbers] += member_to_labelled(g, name, forces)
    return balance


@rule("R")
def reactions(g: Graph) -> Array:
    """K_ru d_u + K_rr d_r - P_r, and at a support also the force that rigid members bring to it."""
    numbering, arithmetic = g.structure.numbering, g.arithmetic
    restrained = numbering.restrained
    if REACTIONS_FROM_MEMBERS in g.routes:
        return sum_by_label(g, _joint_balance(g))[restrained]
    if numbering.has_followers:
        elastic = arithmetic.matmul(g.get("K_ru"), g.get("d_u")) + arithmetic.matmul(
            g.get("K")[restrained], g.get("imposed")
        )
    else:
        elastic = arithmetic.matmul(g.get("K")[restrained], g.get("d"))
    forces: Array = elastic - g.get("P")[restrained]
    if g.structure.rigid_members:
        tensions = arithmetic.array(list(g.get("rigid_forces").values()))
        brought = sum_by_label(g, arithmetic.matmul(g.get("constraints").T, tensions))
        for index in {numbering.index[at] for at in numbering.supported}:
            forces[restrained.index(index)] += brought[index]
    return forces


@rule("reaction")
def node_reaction(g: Graph, node: str) -> Array:
    """In global axes, with the force of any spring."""
    structure = g.structure
    numbers = structure.node_numbers(node)
    forces = -spring_forces(g)[numbers]
    for position, at in enumerate(range(numbers.start, numbers.stop)):
        if at in structure.numbering.supported:
            place = structure.reaction_positions.get(at)
            forces[position] += _joint_balance(g)[at] if place is None else g.get("R")[place]
    return node_to_global(g, node, forces)

"""Mistakes in putting members' matrices and fixed-end forces together."""

from collections.abc import Iterator
from functools import partial
from itertools import combinations

import numpy as np

from exactstiff.algebra.arithmetic import Array
from exactstiff.analysis.assembly import load_vector, member_share, structure_matrix
from exactstiff.analysis.end_forces import d_global, f_global, f_local
from exactstiff.analysis.graph import Graph, Rule
from exactstiff.analysis.member_steps import fef_global, fef_local, k_global
from exactstiff.analysis.reactions import reactions
from exactstiff.analysis.solution_steps import displacements
from exactstiff.checking.focus import Focus, recalled
from exactstiff.checking.hypotheses import Hypothesis, surprise
from exactstiff.checking.mistakes.changes import in_members, in_structure
from exactstiff.checking.mistakes.stiffness import scale_term
from exactstiff.checking.phrases import whose
from exactstiff.model.types import ROTATIONS

_MOST_NODES = 12


def _added(source: Rule[[str], Array], members: tuple[str, ...], times: float, g: Graph, values: Array) -> Array:
    """K or P with these members' shares added so many more times."""
    values = values.copy()
    for name in members:
        place, share = member_share(g, name, source(g, name))
        np.add.at(values, place, times * share)
    return values


@recalled
def miscounted_members(focus: Focus) -> Iterator[Hypothesis]:
    """A member left out of K, or counted twice."""
    for name in focus.members:
        for code, rarity, times, phrase in (
            ("missing-member", 2.0, -1, f"leaves out member {name}"),
            ("double-counted", 3.0, 1, f"counts member {name} twice"),
        ):
            overrides = in_structure(focus, structure_matrix, partial(_added, k_global, (name,), times))
            cost = surprise(rarity, focus.choices)
            yield Hypothesis(code, cost, phrase, overrides=overrides, can_be_local=True, member=name)


@recalled
def fixed_end_forces(focus: Focus) -> Iterator[Hypothesis]:
    """Left out, with the wrong sign, or from the wrong formula."""
    loaded = focus.structure.member_loads
    for members, choices in focus.groups():
        if sum(name in loaded for name in members) >= min(len(members), 2):
            yield from _in_load_vector(focus, members, min(choices, len(loaded)))
            yield from _in_results(focus, members, min(choices, len(loaded)))
            yield from _in_formulas(focus, members, min(choices, len(loaded)))


def _in_load_vector(focus: Focus, members: tuple[str, ...], choices: int) -> Iterator[Hypothesis]:
    forces = f"{whose(members)} fixed-end forces"
    unreversed = f"adds {forces} without reversing their sign: P is the joint loads less the fixed-end forces"
    for code, rarity, times, phrase in (
        ("fixed-end", 0.5, 2, unreversed),
        ("fixed-end", 1.0, 1, f"leaves out {forces}"),
        ("double-counted", 4.0, -1, f"counts {forces} twice"),
    ):
        overrides = in_structure(focus, load_vector, partial(_added, fef_global, members, times))
        # Seen only in a result, one reversed sign is likelier to be just that.
        cost = surprise(rarity + focus.block.comes_from_solution, choices)
        yield Hypothesis(code, cost, phrase, overrides=overrides, can_be_local=True)


def _in_results(focus: Focus, members: tuple[str, ...], choices: int) -> Iterator[Hypothesis]:
    forces = f"{whose(members)} fixed-end forces"

    def without(g: Graph, values: Array) -> Array:
        fixed_end = _added(fef_global, members, 1, g, np.zeros(len(g.structure.numbering.labels)))
        result: Array = values - fixed_end[g.structure.numbering.restrained]
        return result

    overrides = in_structure(focus, reactions, without)
    yield Hypothesis("fixed-end", surprise(1.0, choices), f"leaves out {forces} at the supports", overrides=overrides)
    for result, source in ((f_local, fef_local), (f_global, fef_global)):
        for times, fault in ((1, "leaves out"), (2, "subtracts")):
            phrase = f"{fault} {forces}: end forces are k d plus the fixed-end forces"
            overrides = in_members(focus, result, members, partial(_less, source, times))
            yield Hypothesis("fixed-end", surprise(times, choices), phrase, overrides=overrides, can_be_local=True)


def _less(source: Rule[[str], Array], times: int, name: str, g: Graph, values: Array) -> Array:
    result: Array = values - times * source(g, name)
    return result


def _in_formulas(focus: Focus, members: tuple[str, ...], choices: int) -> Iterator[Hypothesis]:
    is_moment = np.array([freedom in ROTATIONS for _, freedom in focus.structure.slots])
    loads = (load for name in members for load in focus.structure.member_loads.get(name, ()))
    has_uniform_load = any(hasattr(load, "over") for load in loads)
    faults = [("fixed-end", 0.0, 0, "leaves out"), ("fixed-end", -1.0, 0, "has the wrong signs on")]
    faults.append(("length-power", 1.0, -1, "has one power of the length too few in"))
    if has_uniform_load:
        faults.append(("coefficient", 1.5, 0, "has wL²/8 for wL²/12 in"))
    for code, ratio, powers, fault in faults:
        overrides = in_members(focus, fef_local, members, partial(scale_term, is_moment, ratio, powers))
        phrase = f"{fault} {whose(members)} fixed-end moments"
        yield Hypothesis(code, surprise(3.0, choices), phrase, overrides=overrides)


def wrong_labels(focus: Focus) -> Iterator[Hypothesis]:
    """A member assembled in the wrong rows and columns: in K alone, or wherever its labels are used."""
    is_assembled = any(focus.reaches(rule.at(focus.graph)) for rule in (structure_matrix, load_vector))
    if not is_assembled or len(focus.model.nodes) > _MOST_NODES:
        return
    free = focus.structure.partition.unrestrained
    for name in focus.members_reached:
        for rarity, phrase, indices in _other_places(focus, name):
            touched = {*indices.tolist(), *focus.structure.member_indices[name].tolist()}
            if not focus.could_be_in_rows(row for row, index in enumerate(free) if index in touched):
                continue
            cost = surprise(rarity, len(focus.members_reached))
            if cost < focus.affordable:
                in_k = in_structure(focus, structure_matrix, partial(_moved, k_global, 1, name, indices))
                yield Hypothesis("labels", cost, phrase, overrides=in_k)
                in_p = in_structure(focus, load_vector, partial(_moved, fef_global, -1, name, indices))
                in_d = in_members(focus, d_global, [name], partial(_picked, indices))
                yield Hypothesis("labels", cost + 0.1, phrase, overrides=in_k + in_p + in_d)


def _picked(indices: Array, _: str, g: Graph, __: Array) -> Array:
    return displacements(g)[indices]


def _other_places(focus: Focus, name: str) -> Iterator[tuple[float, str, Array]]:
    structure, nodes = focus.structure, focus.model.members[name].nodes
    numbering, slots = structure.numbering, structure.slots

    def between(*ends: str) -> Array:
        return np.array([numbering.index[structure.number[ends[end], freedom]] for end, freedom in slots])

    yield 2.5, f"assembles member {name} with its ends exchanged", between(*nodes[::-1])
    others = [node for node in focus.model.nodes if node not in nodes]
    for other in others:
        for start, end in ((other, nodes[1]), (nodes[0], other)):
            phrase = f"assembles member {name} between {start} and {end}, not {nodes[0]} and {nodes[1]}"
            yield 2.5 + np.log2(2 * len(others)), phrase, between(start, end)
    right = structure.member_indices[name]
    pairs = [(a, b) for a, b in combinations(range(len(slots)), 2) if slots[a][0] == slots[b][0]]
    for a, b in pairs if len(slots) <= 6 else ():
        indices = right.copy()
        indices[[a, b]] = right[[b, a]]
        labels = f"{numbering.labels[right[a]]} and {numbering.labels[right[b]]}"
        yield 3.5 + np.log2(len(pairs)), f"assembles member {name} with labels {labels} exchanged", indices


def _moved(source: Rule[[str], Array], sign: int, name: str, indices: Array, g: Graph, values: Array) -> Array:
    values = values.copy()
    place, share = member_share(g, name, source(g, name))
    np.add.at(values, place, -sign * share)
    np.add.at(values, indices if share.ndim == 1 else (indices[:, None], indices), sign * share)
    return values

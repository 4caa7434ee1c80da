"""Claims such as K_uu and R, laid out again for a source that struck out other rows than the supports call for."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from exactstiff.algebra.arithmetic import Array
from exactstiff.analysis.assembly import load_vector, structure_matrix
from exactstiff.analysis.graph import Graph, Override, Rule, step
from exactstiff.analysis.layouts import Cell
from exactstiff.analysis.solution_steps import displacements
from exactstiff.analysis.solver import Solver
from exactstiff.analysis.structure import Structure
from exactstiff.checking.binding import bind
from exactstiff.checking.figures import Binding, Figure
from exactstiff.checking.hypotheses import Hypothesis
from exactstiff.checking.mistakes.supports import OtherSupports, loads_on, matrix_on, other_supports
from exactstiff.errors import ExactStiffError, InputError
from exactstiff.model.claims import Claim

# For each partition: the whole that it is a part of, and whether its rows and columns are unrestrained or restrained.
_PARTS = {
    "K_uu": "Kuu",
    "K_ur": "Kur",
    "K_ru": "Kru",
    "K_rr": "Krr",
    "P_u": "Pu",
    "P_r": "Pr",
    "d_u": "du",
    "d_r": "dr",
}
_PARTS |= {"R": "Pr", "K_uu_inv": "Kuu"}
_TRIED = 2
# A first look compares values to this share, which allows for hand rounding; the search then scores them properly.
_ROUGHLY = 0.02
# At least this share of the values must then agree, or the claim is just of the wrong shape.
_AGREEING = 1 / 3


@step("holding_forces", loaded=True)
def holding_forces(g: Graph) -> Array:
    """K d - P: the reaction that each label would have if it were held. It is zero at a free one."""
    forces: Array = g.arithmetic.matmul(structure_matrix(g), displacements(g)) - load_vector(g)
    return forces


@step("inverse_of_part")
def inverse_of_part(g: Graph, _: str, indices: tuple[int, ...]) -> Array:
    """The inverse of K_uu, if these were the free labels."""
    return g.arithmetic.solve(matrix_on(g, "", indices), g.arithmetic.identity(len(indices)))


class Partitioned(NamedTuple):
    """A claim of a partition, its number, and the solver for its load case."""

    claim: Claim
    number: int
    solver: Solver


def is_partition(claim: Claim) -> bool:
    """Whether the claim's rows depend on which freedoms are held."""
    is_whole_array = not (claim.of.index or claim.entry or claim.parts or claim.equation)
    return claim.of.name in _PARTS and is_whole_array and not (claim.is_blank or claim.faults)


def repartitioned(
    claims: Sequence[Partitioned], earlier: tuple[Override, ...]
) -> Iterator[tuple[Hypothesis, list[Binding]]]:
    """The few other sets of supports that best fit these claims, each with the claims laid out for it.

    `earlier` puts in the figures printed before them, so that a mistake in those does not hide this one.
    """
    structure = claims[0].solver.structure
    if structure.numbering.has_followers and any(it.claim.of.name in ("K_ur", "K_ru") for it in claims):
        return
    printed: dict[tuple[int, int], Array | None] = {}
    graphs = {it.solver: it.solver.floats.forked().changed(earlier) for it in claims}
    ranked = []
    for other in other_supports(structure):
        agreement = _agreement(claims, other, graphs, printed)
        if agreement >= _AGREEING:
            ranked.append((-agreement, other.surprise, other))
    for *_, other in sorted(ranked)[:_TRIED]:
        try:
            bindings = [_laid_out(it, other) for it in claims]
        except (ExactStiffError, ZeroDivisionError):
            continue
        misplaced = frozenset(figure for binding in bindings for figure in _misplaced(binding, other))
        overrides = tuple(it for case in {it.solver.floats: 0 for it in claims} for it in other.overrides(case))
        yield (
            Hypothesis("support", other.surprise, other.phrase(structure), "", overrides, misplaced=misplaced),
            bindings,
        )


def sides_under(name: str, other: OtherSupports, structure: Structure) -> list[list[int]]:
    """The rows of a partition under other supports and, for a matrix, its columns."""
    parts = _PARTS[name][1:]
    return [other.unrestrained(structure) if part == "u" else other.restrained(structure) for part in parts]


def values_under(name: str, other: OtherSupports, g: Graph) -> Array:
    """What a partition would hold under other supports."""
    sides = sides_under(name, other, g.structure)
    if rule := _own_rule(name, g.structure):
        return rule.work_out(g, "", tuple(sides[0]))
    if name[0] in "dR":
        g = g.changed(other.overrides(g) + g.overrides)
    whole: Array = holding_forces(g) if name == "R" else g.get(_PARTS[name][0])
    return whole[np.ix_(*sides)]


def _sides(it: Partitioned, other: OtherSupports) -> list[list[int]]:
    return sides_under(it.claim.of.name, other, it.solver.structure)


def _agreement(
    claims: Sequence[Partitioned],
    other: OtherSupports,
    graphs: dict[Solver, Graph],
    printed: dict[tuple[int, int], Array | None],
) -> float:
    """The share of the printed values that these supports would give. `printed` keeps what has been read."""
    size = len(other.unrestrained(claims[0].solver.structure))
    for it in claims:
        if (it.number, size) not in printed:
            printed[it.number, size] = _printed_values(it, other)
        if printed[it.number, size] is None:
            return 0.0
    agreeing = total = 0
    for it in sorted(claims, key=lambda it: it.claim.of.name != "K_uu"):
        values, expected = printed[it.number, size], values_under(it.claim.of.name, other, graphs[it.solver])
        assert values is not None
        is_given = ~np.isnan(values) & (values != 0)
        agreeing += int(np.count_nonzero(is_given & (np.abs(values - expected) <= _ROUGHLY * np.abs(expected))))
        total += int(np.count_nonzero(is_given))
        if it.claim.of.name == "K_uu" and agreeing < _AGREEING * total:
            return 0.0
    return agreeing / max(total, 1)


def _printed_values(it: Partitioned, other: OtherSupports) -> Array | None:
    try:
        figures = _as_part_of_whole(it, other).figures
    except ExactStiffError:
        return None
    values = np.full([len(side) for side in _sides(it, other)], np.nan)
    for figure in figures:
        values[figure.position] = figure.claimed
    return values


def _own_rule(name: str, structure: Structure) -> Rule[[str, tuple[int, ...]], Array] | None:
    """The step for a claim that is no mere part of K or P. Where freedoms are tied, K_uu and P_u are sums of rows."""
    rules = {"K_uu": matrix_on, "P_u": loads_on} if structure.numbering.has_followers else {}
    return (rules | {"K_uu_inv": inverse_of_part}).get(name)


def _as_part_of_whole(it: Partitioned, other: OtherSupports) -> Binding:
    labels = it.solver.structure.numbering.labels
    rows, *cols = (tuple(labels[index] for index in side) for side in _sides(it, other))
    if not rows or (it.claim.rows and not set(it.claim.rows) <= set(rows)):
        raise InputError("the claim has other rows")
    whole = replace(it.claim.of, name=_PARTS[it.claim.of.name][0])
    claim = it.claim if it.claim.rows else replace(it.claim, rows=rows, cols=cols[0] if cols else None)
    binding = bind(replace(claim, of=whole), it.number, it.solver)[0]
    if binding.claim.form or binding.claim.layout is None:
        raise InputError("the claim is no plain part of the whole")
    return binding


def _laid_out(it: Partitioned, other: OtherSupports) -> Binding:
    """A claim that is no part of a whole, such as R, borrows the rows of P or K and is then given its own cells."""
    binding, name, g = _as_part_of_whole(it, other), it.claim.of.name, it.solver.floats
    restrained, rows = it.solver.structure.numbering.restrained, _sides(it, other)[0]

    rule = _own_rule(name, it.solver.structure)

    def moved(figure: Figure) -> Figure:
        index = figure.cell.index
        if rule:
            cell = Cell(rule.at(g, "", tuple(rows)), tuple(map(rows.index, index)))
        elif index[0] in restrained:
            cell = Cell(g.step("R"), (restrained.index(index[0]),))
        else:
            cell = Cell(holding_forces.at(g), index)
        return replace(figure, cell=cell, truth=it.solver.value(cell))

    figures = map(moved, binding.figures) if rule or name == "R" else binding.figures
    as_claimed = replace(binding.claim, claim=it.claim)
    return Binding(as_claimed, tuple(replace(figure, claim=as_claimed) for figure in figures))


def _misplaced(binding: Binding, other: OtherSupports) -> list[Figure]:
    """The figures in rows that do not belong, or where rows are only missing, the first figure."""
    layout, changed = binding.claim.layout, {*other.freed, *other.held}
    assert layout is not None
    in_wrong_rows = [it for it in binding.figures if any(line.at in changed for line in layout.lines(*it.position))]
    return in_wrong_rows or list(binding.figures[:1])

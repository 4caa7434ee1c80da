"""Checks that need no answer, which a student could have made unaided. They add notes; they never change a verdict."""

from collections.abc import Iterator, Sequence

import numpy as np

from exactstiff.algebra.arithmetic import Array
from exactstiff.analysis.graph import Override
from exactstiff.analysis.solver import Solver
from exactstiff.analysis.verification import out_of_balance
from exactstiff.checking.records import Checked, Entry
from exactstiff.members.geometry import cross
from exactstiff.model.types import FORCE_OF, FREEDOMS

_SYMMETRIC = ("k_local", "k_global", "K", "K_uu", "K_uu_inv")


def matrix_notes(checked: Checked) -> Iterator[str]:
    if not checked.steps or checked.steps[0].kind not in _SYMMETRIC:
        return
    entries = {entry.cell.index: entry for entry in checked.entries}
    for (i, j), entry in entries.items():
        mirror = entries.get((j, i))
        if (
            mirror
            and (entry.is_wrong or mirror.is_wrong)
            and abs(entry.claimed - mirror.claimed) > _doubt([entry, mirror])
        ):
            yield f"It is not symmetric: {entry.name} is {entry.text} but {mirror.name} is {mirror.text}."
            break
    for (i, j), entry in entries.items():
        if i == j and entry.is_wrong and (entry.claimed < 0 or (entry.claimed == 0 and entry.truth.at_sample)):
            yield f"Its diagonal must be positive, but {entry.name} is {entry.text}."
            break
    if checked.steps[0].kind in ("k_local", "k_global"):
        yield from _rigid_body_notes(checked, entries)


def _doubt(entries: Sequence[Entry]) -> float:
    """How far rounding and the tolerance can move a sum of these entries."""
    return sum(max(map(abs, entry.window)) + (entry.tolerance + 1e-9) * abs(entry.claimed) for entry in entries)


def _rigid_body_notes(checked: Checked, entries: dict[tuple[int, ...], Entry]) -> Iterator[str]:
    motions = _rigid_motions(checked)
    for column in sorted({entry.cell.index[1] for entry in entries.values() if entry.is_wrong}):
        for motion in motions:
            rows = [row for row in np.flatnonzero(motion).tolist() if (row, column) in entries]
            true = checked.solver.floats.value(checked.steps[0])[:, column]
            if any(true[row] for row in np.flatnonzero(motion) if row not in rows):
                continue
            total = sum(motion[row] * entries[row, column].claimed for row in rows)
            if abs(total) > sum(abs(motion[row]) * _doubt([entries[row, column]]) for row in rows):
                place = entries[rows[0], column].col
                yield f"Each column is a set of end forces and must be in equilibrium, but column {place} is not."
                return


def _rigid_motions(checked: Checked) -> list[Array]:
    """The member's rigid-body movements, in the rows of the claimed matrix."""
    solver, step = checked.solver, checked.steps[0]
    is_local = step.kind == "k_local"
    far = [solver.floats.get("length", step.owner), 0.0, 0.0] if is_local else solver.floats.get("span", step.owner)
    motions = []
    for unit in np.eye(6):
        ends = (unit, unit + np.array([*cross(unit[3:], far), 0, 0, 0]))
        sign = solver.model.convention.sign
        motions.append(np.array([ends[end][FREEDOMS.index(f)] * sign(f) for end, f in solver.structure.slots]))
    return motions


def note_unbalanced_reactions(claims: Sequence[Checked]) -> None:
    """Where every reaction is claimed and one is wrong, say if they fail to balance the loads."""
    by_solver: dict[Solver, list[Entry]] = {}
    for checked in claims:
        by_solver.setdefault(checked.solver, []).extend(
            it for it in checked.entries if it.cell.step.kind in ("R", "reaction")
        )
    for solver, entries in by_solver.items():
        wrong = [entry for entry in entries if entry.is_wrong]
        if wrong and _covers_reactions(solver, entries):
            latest = list({entry.cell: entry for entry in [*entries, *wrong]}.values())
            gaps = _imbalance(solver, {entry: entry.claimed for entry in latest})
            doubts = [_imbalance(solver, {entry: entry.truth.at_sample + _doubt([entry])}) for entry in latest]
            failing = [
                FORCE_OF[f]
                for f, gap in gaps.items()
                if abs(gap) > sum(abs(doubt[f]) for doubt in doubts) + 1e-9 * max(it.largest for it in latest)
            ]
            if failing:
                sums = " and of ".join(failing)
                note = f"The claimed reactions do not balance the loads: the sum of {sums} is not zero."
                wrong[0].claim.notes.append(note)


def _covers_reactions(solver: Solver, entries: list[Entry]) -> bool:
    cells = {entry.cell for entry in entries}
    needed = (solver.cell(name) for name in solver.reaction_names())
    return all(cell in cells or not solver.value(cell).at_sample for cell in needed)


def _imbalance(solver: Solver, values: dict[Entry, float]) -> dict[str, float]:
    def put(entry: Entry) -> Override:
        return Override(
            entry.cell.step,
            lambda _, forces: np.where(np.arange(len(forces)) == entry.cell.index[0], values[entry], forces),
        )

    graph = solver.floats.forked().changed(tuple(map(put, values)))
    return out_of_balance(graph, {node: graph.get("reaction", node) for node in solver.model.supports})

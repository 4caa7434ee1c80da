"""The right equations, wrongly solved."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

import numpy as np

from exactstiff.algebra.arithmetic import Array
from exactstiff.analysis.assembly import k_uu, p_u
from exactstiff.analysis.constraints import imposed
from exactstiff.analysis.graph import Graph
from exactstiff.analysis.solution_steps import effective_loads, inverse, unrestrained_displacements
from exactstiff.checking.focus import Focus
from exactstiff.checking.hypotheses import Hypothesis, surprise
from exactstiff.checking.mistakes.changes import in_structure
from exactstiff.model.claims import Reference

Method = Callable[[Array, Array], Array]

_MOST_TERMS = 100

_METHODS: dict[str, Method] = {
    "divides each load by its own diagonal stiffness, as if the equations were not coupled": lambda K, P: (
        P / K.diagonal()
    ),
    "multiplies the loads by K_uu, not by its inverse": lambda K, P: K @ P,
    "inverts K_uu entry by entry": lambda K, P: np.where(K == 0, 0, 1 / K) @ P,
    "has the wrong sign on the terms of K_uu off its diagonal": lambda K, P: _solve(2 * np.diag(K.diagonal()) - K, P),
}


def _solve(matrix: Array, loads: Array) -> Array:
    try:
        return np.linalg.solve(matrix, loads)
    except np.linalg.LinAlgError:
        return loads * np.nan


def wrong_methods(focus: Focus) -> Iterator[Hypothesis]:
    """Well-known wrong ways to solve."""
    if not focus.reaches(k_uu.at(focus.graph)):
        return
    for phrase, method in _METHODS.items():
        overrides = in_structure(focus, unrestrained_displacements, partial(_solved_by, method))
        yield Hypothesis("solve", surprise(4.5, len(_METHODS)), phrase, overrides=overrides)


def wrong_terms(focus: Focus) -> Iterator[Hypothesis]:
    """One term of one equation lost, or taken across with its sign unchanged."""
    if not focus.reaches(k_uu.at(focus.graph)):
        return
    labels = [focus.structure.numbering.labels[index] for index in focus.structure.partition.unrestrained]
    terms = [(row, col) for row, col in np.argwhere(k_uu(focus.graph)).tolist() if row != col]
    for row, col in terms if len(terms) <= _MOST_TERMS else ():
        if not focus.could_be_in_rows([row]):
            continue
        for factor, fault in ((0, "loses"), (-1, "has the wrong sign on")):
            if (cost := surprise(3.0, 2 * len(terms))) < focus.affordable:
                method = partial(_with_term_times, row, col, factor)
                overrides = in_structure(focus, unrestrained_displacements, partial(_solved_by, method))
                phrase = f"{fault} the term K_uu({labels[row]},{labels[col]}) in solving the equations"
                yield Hypothesis("solve", cost, phrase, overrides=overrides)


def _with_term_times(row: int, col: int, factor: int, matrix: Array, loads: Array) -> Array:
    changed = matrix.copy()
    changed[row, col] *= factor
    return _solve(changed, loads)


def _solved_by(method: Method, g: Graph, _: Array) -> Array:
    return method(k_uu(g), effective_loads(g))


def not_a_solution(focus: Focus) -> Iterator[Hypothesis]:
    """Where the equations are printed in full, displacements that do not satisfy them can only be wrongly solved."""
    if imposed(focus.graph).any() or any(it.hypothesis.misplaced for it in focus.account):
        # The equations that were solved have other terms than those of K_uu and P_u.
        return
    if focus.unsatisfied and _is_printed_in_full(focus, k_uu.kind) and _is_printed_in_full(focus, p_u.kind):
        yield from focus.plain_fact("solve", "does not satisfy the equations printed before it")


def not_the_inverse(focus: Focus) -> Iterator[Hypothesis]:
    """Likewise for an inverse with more than a slip of the pen wrong with it."""
    block, fit = focus.block, focus.fit
    is_far_out = inverse.kind in block.kinds and block.count(fit.is_unaccounted) > 1 and not fit.could_be
    if is_far_out and _is_printed_in_full(focus, k_uu.kind):
        yield from focus.plain_fact("solve", "is not the inverse of the matrix printed before it")


def _is_printed_in_full(focus: Focus, name: str) -> bool:
    layout = focus.block.claim.solver.catalogue.layouts(Reference(name, name))[0]
    printed = {figure.cell for earlier in focus.sheet.before(focus.block) for figure in earlier.figures}
    return all(layout.cell_at(*position) in printed for position in product(*map(range, layout.shape)))

"""Static condensation of a whole structure to chosen freedoms."""

import numpy as np

from exactstiff.algebra.arithmetic import Array
from exactstiff.analysis import mechanisms
from exactstiff.analysis.graph import Graph, rule
from exactstiff.analysis.solution_steps import effective_loads


def selection(g: Graph, indices: tuple[int, ...]) -> Array:
    """C, which gives the movement of these labels from d_u."""
    ties = g.get("ties")
    whole = g.arithmetic.identity(len(g.structure.numbering.labels)) if ties is None else ties
    return whole[np.ix_(indices, g.structure.partition.unrestrained)]


@rule("condensed")
def condensed(g: Graph, indices: tuple[int, ...]) -> Array:
    """[K_c | P_c], with K_c d_c = P_c: the forces f that hold the chosen freedoms still while all others are free.

    Solving K_uu d - Cᵀ f = P with C d given needs no inverse of K_uu, so the structure may be unsupported, and a
    chosen freedom may be one that rigid members tie to others.
    """
    arithmetic, chosen, count = g.arithmetic, selection(g, indices), len(indices)
    matrix = np.block([[g.get("K_uu"), chosen.T], [chosen, arithmetic.zeros(count, count)]])
    loads = np.concatenate([effective_loads(g), -g.get("imposed")[list(indices)]])
    moved = np.concatenate([arithmetic.zeros(chosen.shape[1], count), -arithmetic.identity(count)])
    try:
        return arithmetic.solve(matrix, np.column_stack([moved, loads]))[-count:]
    except ZeroDivisionError:
        raise mechanisms.describe(g.structure) from None

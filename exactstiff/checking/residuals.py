"""Whether printed displacements satisfy K_uu d = P as well as rounding allows."""

from collections.abc import Collection
from functools import cached_property
from typing import NamedTuple

import numpy as np

from exactstiff.algebra.arithmetic import Array
from exactstiff.analysis.assembly import gather, k_uu, structure_matrix
from exactstiff.analysis.constraints import imposed
from exactstiff.analysis.graph import Graph
from exactstiff.analysis.solution_steps import unrestrained_displacements
from exactstiff.checking import thresholds
from exactstiff.checking.blocks import Block
from exactstiff.checking.figures import Figure
from exactstiff.checking.rounding import last_digit

# The variance of a value that is rounded to a last digit of 1.
_ROUNDING_VARIANCE = 1 / 12
# The scatter that rounding is expected to give counts for this many observations, beside those on the sheet.
_PRIOR_OBSERVATIONS = 3


class OwnErrors(NamedTuple):
    """The part of each figure's error that it does not share with the others."""

    sizes: Array
    # The same in standard deviations of rounding.
    deviations: Array
    # How widely the other figures scatter, where 1 is as expected. A source may round more or less than it shows.
    scatter_of_others: Array


class Residuals:
    """Of a block's displacements, in the equations of a graph that are worked to so many figures."""

    def __init__(self, graph: Graph, block: Block, figures: int, miswritten: Collection[Figure] = ()) -> None:
        self._graph, self._block, self._figures = graph.under(block.claim.solver.case), block, figures
        step = unrestrained_displacements.at(self._graph)
        self._own = np.array([figure.cell.step == step for figure in block.figures]) & ~block.mask(miswritten)
        self._rows = [figure.cell.index[0] for figure in block.where(self._own)]
        self._stiffness, self._solution = k_uu(self._graph), unrestrained_displacements(self._graph)
        self._errors = block.claimed[self._own] - self._solution[self._rows]

    @cached_property
    def _from_settlements(self) -> Array:
        """The size of the terms of K_ur d_r."""
        g = self._graph
        if not imposed(g).any():
            return np.zeros(len(self._solution))
        return np.abs(gather(g, np.abs(structure_matrix(g)) @ np.abs(imposed(g)), g.structure.partition.unrestrained))

    def unsatisfied(self) -> list[int]:
        """The rows that are out by more than the last digits of their terms.

        This is the test of Oettli and Prager. It allows for ill-conditioned equations. Displacements that are not
        printed are taken to be whatever suits the printed ones.
        """
        stiffness, solution, rows = self._stiffness, self._solution, self._rows
        others = np.delete(np.arange(len(solution)), rows)
        error, doubt = np.zeros(len(solution)), np.zeros(len(solution))
        error[rows], doubt[rows] = self._errors, self._block.digit[self._own]
        error[others] = self._graph.arithmetic.solve(stiffness[np.ix_(others, others)], -(stiffness @ error)[others])
        terms = _in_elimination(stiffness) @ np.abs(solution + error) + np.abs(stiffness @ solution)
        share = 10.0 ** (1 - self._figures) / 2
        allowed = np.abs(stiffness) @ doubt + share * (terms + self._from_settlements)
        is_satisfied = np.abs(stiffness @ error) <= thresholds.RESIDUAL_DIGITS * allowed
        return [row for row in rows if not is_satisfied[row]]

    def stray(self) -> Array:
        """Picks the one displacement, if any, that is far from what the equations and all the others make it.

        This is the studentized test for an outlier.
        """
        own = self.own_errors()
        worst = own.deviations.argmax()
        stray = self._block.nothing.copy()
        stray[worst] = own.deviations[worst] > thresholds.DEVIATIONS * max(own.scatter_of_others[worst], 1.0)
        return stray

    def own_errors(self) -> OwnErrors:
        """Zeros unless every displacement is printed.

        Rounding in the equations moves the displacements together, along the structure's soft modes. A miscopied digit
        moves one alone, and may well be the smaller change.
        """
        sizes, deviations = self._block.zeros.copy(), self._block.zeros.copy()
        if len(self._rows) < max(len(self._solution), 2):
            return OwnErrors(sizes, deviations, np.ones(len(sizes)))
        covariance = self._covariance()
        # No rounding moves a displacement that is zero and is coupled only to zeros.
        can_move = covariance.diagonal() > 0
        spread = np.sqrt(covariance.diagonal()[can_move])
        correlation = covariance[np.ix_(can_move, can_move)] / np.outer(spread, spread)
        errors = self._errors[can_move] / spread
        precision = self._graph.arithmetic.solve(correlation, np.eye(len(errors)))
        places = np.flatnonzero(self._own)[can_move]
        sizes[places] = precision @ errors / precision.diagonal() * spread
        deviations[places] = np.abs(precision @ errors) / np.sqrt(precision.diagonal())
        of_others = np.maximum(errors @ precision @ errors - deviations**2, 0.0)
        variance = (of_others + _PRIOR_OBSERVATIONS) / (len(errors) - 1 + _PRIOR_OBSERVATIONS)
        return OwnErrors(sizes, deviations, np.sqrt(variance))

    def _covariance(self) -> Array:
        """Of the printed displacements, when each term of the equations is rounded, and then each of them."""
        stiffness, solution = self._stiffness, self._solution

        def squared_digit(values: Array) -> Array:
            squares: Array = last_digit(values, self._figures) ** 2 * (values != 0)
            return squares

        of_rows = squared_digit(stiffness) @ solution**2 + squared_digit(stiffness @ solution)
        of_rows += 2 * squared_digit(self._from_settlements)
        flexibility = self._graph.arithmetic.solve(stiffness, np.eye(len(solution)))[self._rows]
        covariance: Array = (flexibility * of_rows) @ flexibility.T + np.diag(self._block.digit[self._own] ** 2)
        if (factor := _cholesky(stiffness)).any():
            # Substituting back rounds each product, and that error reaches only the displacements still to be found.
            upper = (factor * factor.diagonal()).T
            back = self._graph.arithmetic.solve(upper, np.eye(len(solution)))[self._rows]
            covariance += (back * squared_digit(upper * solution).sum(axis=1)) @ back.T
        return covariance * _ROUNDING_VARIANCE


def _in_elimination(stiffness: Array) -> Array:
    """|L| |U|: how large each term grows while the equations are eliminated, zeros filling in as they do."""
    factor = np.abs(_cholesky(stiffness))
    if factor.any():
        grown: Array = np.maximum(factor @ factor.T, np.abs(stiffness))
        return grown
    # A mistake can leave a pivot negative or small, and elimination by hand takes it as it comes.
    left, grown = stiffness.copy(), np.zeros_like(stiffness)
    for k in range(len(left)):
        if left[k, k]:
            rows, cols = np.flatnonzero(left[k:, k]) + k, np.flatnonzero(left[k, k:]) + k
            taken = np.outer(left[rows, k] / left[k, k], left[k, cols])
            left[np.ix_(rows, cols)] -= taken
            grown[np.ix_(rows, cols)] += np.abs(taken)
    grown = np.maximum(grown, np.abs(stiffness))
    return grown


def _cholesky(stiffness: Array) -> Array:
    """Zeros if a mistake has left the matrix without such a factor."""
    try:
        return np.linalg.cholesky(stiffness)
    except np.linalg.LinAlgError:
        return np.zeros_like(stiffness)

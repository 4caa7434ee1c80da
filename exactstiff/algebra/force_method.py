"""(Bᵀ D B) d = P by equilibrium first, where B is rational and D is diagonal.

That is a truss in the unknowns force ÷ length. Its roots are all in D, so they are only added, never multiplied
together, except in the one small system of the redundant bars.
"""

from flint import fmpq_mat

from exactstiff.algebra import solving
from exactstiff.algebra.echelon import Row
from exactstiff.algebra.field import Field
from exactstiff.algebra.solving import Table
from exactstiff.algebra.values import ONE, ZERO, Number


def solve(field: Field, stretches: list[Row], stiffnesses: list[Number], loads: Table, closed_form: bool) -> Table:
    """`stretches` are the rows of B. Raises ZeroDivisionError if its columns are not independent."""
    size, cases = len(loads), range(len(loads[0]))
    basic, states = _self_stresses(stretches, size)
    equilibrium: list[Row] = [{} for _ in range(size)]
    for k, bar in enumerate(basic):
        for freedom, value in stretches[bar].items():
            equilibrium[freedom][k] = value
    forces = dict(zip(basic, solving.solve(field, equilibrium, loads, closed_form), strict=True))
    flexibilities = [1 / stiffness for stiffness in stiffnesses]

    def work(state: Row, other: Row) -> Number:
        return field.dot((state[bar] * other[bar], flexibilities[bar]) for bar in state.keys() & other.keys())

    compatibility = [{j: it for j, other in enumerate(states) if (it := work(state, other))} for state in states]
    gaps = [[-work(state, {bar: row[case] for bar, row in forces.items()}) for case in cases] for state in states]
    redundants = solving.solve(field, compatibility, gaps, closed_form)
    extensions = [
        [
            flexibilities[bar]
            * (
                forces[bar][case]
                + field.dot((state.get(bar, ZERO), it[case]) for state, it in zip(states, redundants, strict=True))
            )
            for case in cases
        ]
        for bar in basic
    ]
    return solving.solve(field, [stretches[bar] for bar in basic], extensions, closed_form)


def _self_stresses(stretches: list[Row], size: int) -> tuple[list[int], list[Row]]:
    """Bars enough for a determinate truss, and for each of the others a set of forces in equilibrium with no load."""
    matrix = fmpq_mat(size, len(stretches))
    for bar, row in enumerate(stretches):
        for freedom, value in row.items():
            matrix[freedom, bar] = value
    reduced, rank = matrix.rref()
    if rank < size:
        raise ZeroDivisionError("singular matrix")
    basic: list[int] = []
    states = []
    for bar in range(len(stretches)):
        if len(basic) < size and reduced[len(basic), bar]:
            basic.append(bar)
        else:
            states.append({bar: ONE} | {other: -reduced[k, bar] for k, other in enumerate(basic) if reduced[k, bar]})
    return basic, states

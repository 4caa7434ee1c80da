"""Hinges, other releases and end springs, by static condensation of one action."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from exactstiff.algebra.arithmetic import Arithmetic, Array
from exactstiff.algebra.values import Number
from exactstiff.model.structure import Member
from exactstiff.model.types import Action, Slot


class Released(NamedTuple):
    """Positions within an action's matrix."""

    # Each of these lets go of one of the action's independent forces.
    effective: tuple[int, ...]
    # The others have let go of nothing new: the member can slide or spin there, and must carry no load that way.
    surplus: tuple[int, ...]


def action_slots(action: Action) -> list[Slot]:
    return [(end, freedom) for end in (0, 1) for freedom in action.freedoms]


def released(member: Member, action: Action) -> Released:
    if not member.releases:
        return Released((), ())
    effective: list[int] = []
    surplus: list[int] = []
    for position, slot in enumerate(action_slots(action)):
        if slot in member.releases:
            second_shear = action.bends and position == 2 and 0 in effective
            (surplus if second_shear or len(effective) == len(action.freedoms) else effective).append(position)
    return Released(tuple(effective), tuple(surplus))


def independent_forces(member: Member, action: Action) -> int:
    """How many of the action's end forces equilibrium of the member alone leaves unknown."""
    return len(action.freedoms) - len(released(member, action).effective)


def condense(arithmetic: Arithmetic, k: Array, forces: Array, springs: Mapping[int, Number]) -> tuple[Array, Array]:
    """k and the fixed-end forces with a spring of stiffness s (0 for a release) in series at each position j.

    k' = k - k[:, j] k[j, :] / (k[j, j] + s), and likewise for the forces.
    """
    for j, spring in springs.items():
        share = k[:, j] * (1 / (k[j, j] + spring))
        k, forces = k - np.outer(share, k[j]), forces - share * forces[j]
        if not spring:
            k[j, :] = k[:, j] = forces[j] = arithmetic.zero
    return k, forces

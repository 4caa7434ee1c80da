"""A whole member in local axes: its actions put together in the source's order and signs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from exactstiff.algebra.arithmetic import Arithmetic, Array
from exactstiff.algebra.values import Number
from exactstiff.members import actions
from exactstiff.members.actions import Span
from exactstiff.members.curves import Curve, Term, scaled, value_at
from exactstiff.members.loading import Loading
from exactstiff.members.releases import action_slots, condense, independent_forces, released
from exactstiff.model.structure import Member
from exactstiff.model.types import AXIAL, ROTATIONS, Action, Convention, StructureType


@dataclass(frozen=True)
class Element:
    arithmetic: Arithmetic
    type: StructureType
    convention: Convention
    member: Member
    length: Number
    rigidities: Mapping[str, Number]

    def stiffness(self) -> Array:
        size = 2 * len(self.type.freedoms)
        matrix = self.arithmetic.zeros(size, size)
        for action in self.type.actions:
            if action.rigidity in self.rigidities and independent_forces(self.member, action):
                k = actions.stiffness(self.span(action))
                k, _ = condense(self.arithmetic, k, self.arithmetic.zeros(len(k)), self._springs(action))
                places = self._places(action)
                for i, row, row_sign in places:
                    for j, column, column_sign in places:
                        matrix[row, column] = k[i, j] if row_sign == column_sign else -k[i, j]
        return matrix

    def fixed_end_forces(self, loading: Loading) -> Array:
        vector = self.arithmetic.zeros(2 * len(self.type.freedoms))
        for action in self.type.actions:
            forces = self._fixed_end_forces(action, loading)
            for i, row, sign in self._places(action):
                vector[row] = forces[i] * sign
        return vector

    def unheld_loads(self, loading: Loading) -> list[tuple[str, Number]]:
        """The load along each local freedom that releases leave the member free to move in."""
        return [
            (action_slots(action)[position][1], self._fixed_end_forces(action, loading)[position])
            for action in self.type.actions
            for position in released(self.member, action).surplus
        ]

    def internal_forces(self, action: Action, loading: Loading, end_forces: Array) -> tuple[Curve, ...]:
        return actions.internal_forces(self.span(action), loading, self._pick(action, end_forces))

    def deflected_shape(
        self, action: Action, loading: Loading, end_forces: Array, end_displacements: Array
    ) -> tuple[Curve, Curve] | None:
        """Deflection and rotation along the member, or None where releases leave them open."""
        if released(self.member, action).surplus:
            return None
        forces, ends = self._pick(action, end_forces), self._pick(action, end_displacements)
        span = self.span(action)
        deflection, rotation = actions.deformations(span, loading, actions.internal_forces(span, loading, forces))
        springs = self._springs(action)
        for position, spring in springs.items():
            if spring:
                ends[position] -= forces[position] / spring
        # What the rigid-body movement v0 + θ0 x has to supply at each end that is joined to its node.
        ends[2] -= value_at(deflection, self.length)
        ends[3] -= value_at(rotation, self.length)
        joined = [position not in released(self.member, action).effective for position in range(4)]
        turn = ends[1] if joined[1] else ends[3] if joined[3] else (ends[2] - ends[0]) / self.length
        shift = ends[0] if joined[0] else ends[2] - turn * self.length
        sign = action.slope_sign * self.convention.sign(action.freedoms[1])
        return (Term(shift), Term(turn, 1), *deflection), scaled((Term(turn), *rotation), sign)

    def span(self, action: Action) -> Span:
        # An action with no rigidity is rigid or fully released, and then its forces do not depend on one.
        rigidity = self.rigidities.get(action.rigidity, self.arithmetic.one)
        return Span(self.arithmetic, action, self.length, rigidity, self.rigidities.get("GAs"))

    def _fixed_end_forces(self, action: Action, loading: Loading) -> Array:
        if action is AXIAL and self.member.rigid:
            loading = replace(loading, strain=self.arithmetic.zero)
        span = self.span(action)
        forces = actions.fixed_end_forces(span, loading)
        springs = self._springs(action)
        return condense(self.arithmetic, actions.stiffness(span), forces, springs)[1] if springs else forces

    def _springs(self, action: Action) -> dict[int, Number]:
        springs = dict.fromkeys(released(self.member, action).effective, self.arithmetic.zero)
        for position, slot in enumerate(action_slots(action)):
            if slot in self.member.end_springs:
                springs[position] = self.arithmetic.number(self.member.end_springs[slot])
        return springs

    def _places(self, action: Action) -> list[tuple[int, int, int]]:
        """For each of the action's freedoms that the type has: its position in the action, in the member, its sign."""
        slots = self.convention.slots(self.type)
        return [
            (i, slots.index(slot), self.convention.sign(slot[1]) * (action.slope_sign if slot[1] in ROTATIONS else 1))
            for i, slot in enumerate(action_slots(action))
            if slot in slots
        ]

    def _pick(self, action: Action, vector: Array) -> Array:
        picked = np.full(2 * len(action.freedoms), self.arithmetic.zero, dtype=vector.dtype)
        for i, row, sign in self._places(action):
            picked[i] = vector[row] * sign
        return picked

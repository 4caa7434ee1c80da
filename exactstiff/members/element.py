"""A whole member in local axes: its actions put together in the source's order and signs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from sympy import Expr, S

from exactstiff.algebra.arithmetic import Arithmetic, Array
from exactstiff.algebra.values import Number
from exactstiff.members import actions, rigid
from exactstiff.members.actions import Span
from exactstiff.members.curves import Curve, IsLater, Term, restarted, scaled, value_at
from exactstiff.members.loading import Loading
from exactstiff.members.profile import WHOLE, Compliance, Stretch
from exactstiff.members.releases import Joint, action_slots, condense, independent_forces, places, released
from exactstiff.model.structure import Member
from exactstiff.model.types import Action, Convention, StructureType


@dataclass(frozen=True)
class Element:
    arithmetic: Arithmetic
    type: StructureType
    convention: Convention
    member: Member
    length: Number
    # Of each section in turn: numbers, or expressions where they vary along it.
    sections: tuple[Mapping[str, Number | Expr], ...]
    # The parts that are not rigid zones, in order.
    stretches: tuple[Stretch, ...]
    is_later: IsLater

    def stiffness(self) -> Array:
        return self.matrix(self._stiffness)

    def _stiffness(self, action: Action) -> Array | None:
        section = self.sections[0]
        if action.bends and action.spring in section:
            opening = self.arithmetic.array([self.arithmetic.one * way for way in (-1, 0, 1, 0)])
            return np.outer(opening, opening * section[action.spring])
        if self.member.is_rigid(action.rigidity):
            return self._stiffness_of_end_springs(action)
        if (action.rigidity in section or action.spring in section) and independent_forces(self.member, action):
            return self.condensed(action, actions.stiffness(self.span(action)))
        return None

    def _stiffness_of_end_springs(self, action: Action) -> Array | None:
        parts = []
        for mode in rigid.modes(self.member, action) if self.member.end_springs else ():
            if flexibility := rigid.spring_flexibility(self.arithmetic, self.member, mode):
                forces = self._unit_forces(mode)
                parts.append(np.outer(forces, forces) * (1 / flexibility))
        return sum(parts[1:], parts[0]) if parts else None

    def _unit_forces(self, mode: rigid.Mode) -> Array:
        return rigid.unit_forces(self.arithmetic, self.member, mode, self.length)

    def free_deformation(self, mode: rigid.Mode, loading: Loading) -> Number:
        """What temperature or a misfit makes of the deformation that a rigid mode forbids."""
        moved = actions.free_end(self.span(mode.action), loading._replace(totals={}))[1]
        at_far_end = self._unit_forces(mode)[len(moved) :]
        return sum(at_far_end * self.arithmetic.array(moved), self.arithmetic.zero)

    def condensed(self, action: Action, k: Array) -> Array:
        return condense(self.arithmetic, k, self.arithmetic.zeros(len(k)), self.joints(action))[0]

    def matrix(self, of_action: Callable[[Action], Array | None]) -> Array:
        """The member's matrix from those of its actions."""
        size = 2 * len(self.type.freedoms)
        matrix = self.arithmetic.zeros(size, size)
        for action in self.type.actions:
            if (k := of_action(action)) is not None:
                own = self.places(action)
                for i, row, row_sign in own:
                    for j, column, column_sign in own:
                        matrix[row, column] = k[i, j] if row_sign == column_sign else -k[i, j]
        return matrix

    def fixed_end_forces(self, loading: Loading) -> Array:
        vector = self.arithmetic.zeros(2 * len(self.type.freedoms))
        for action in self.type.actions:
            forces = self._fixed_end_forces(action, loading)
            for i, row, sign in self.places(action):
                vector[row] = forces[i] * sign
        return vector

    def unheld_loads(self, loading: Loading) -> list[tuple[str, Number]]:
        """The load along each local freedom that releases leave the member free to move in."""
        return [
            (action_slots(action)[position][1], self._force_at_joint(action, loading, position))
            for action in self.type.actions
            for position in released(self.member, action).surplus
        ]

    def _force_at_joint(self, action: Action, loading: Loading, position: int) -> Number:
        return self._joint(action, loading, position).force(self._fixed_end_forces(action, loading))

    def internal_forces(self, action: Action, loading: Loading, end_forces: Array) -> tuple[Curve, ...]:
        return actions.internal_forces(self.span(action), loading, self._pick(action, end_forces))

    def deflected_shape(
        self, action: Action, loading: Loading, end_forces: Array, end_displacements: Array
    ) -> tuple[Curve, ...] | None:
        """(u,) or (deflection, rotation) along the member, or None where releases leave them open."""
        let_go = released(self.member, action)
        if let_go.surplus:
            return None
        forces, nodes = self._pick(action, end_forces), self._pick(action, end_displacements)
        span = self.span(action)
        if self.member.is_rigid(action.rigidity):
            span = span._replace(compliance=span.compliance._replace(parts=()))
        curves = actions.deformations(span, loading, actions.internal_forces(span, loading, forces))
        # What the rigid-body movement has to supply at each end, where that is joined to its node.
        ends = nodes - self.arithmetic.array(
            [*[self.arithmetic.zero] * len(curves), *(value_at(it, self.length) for it in curves)]
        )
        if not action.bends:
            return ((Term(ends[1] if 0 in let_go.effective else ends[0]), *curves[0]),)
        first, last = self._inset(0), self._inset(1)
        ends[0], ends[2] = ends[0] + ends[1] * first, ends[2] + ends[3] * last
        for joint in self.joints(action, loading):
            if joint.spring:
                ends[joint.position] -= joint.force(forces) / joint.spring
        joined = [position not in let_go.effective for position in range(4)]
        turn = ends[1] if joined[1] else ends[3] if joined[3] else (ends[2] - ends[0]) / (self.length + last - first)
        shift = ends[0] - turn * first if joined[0] else ends[2] - turn * (self.length + last)
        deflection, rotation = self._with_rigid_zones(
            (Term(shift), Term(turn, 1), *curves[0]), (Term(turn), *curves[1]), nodes
        )
        return deflection, scaled(rotation, action.slope_sign * self.convention.sign(action.freedoms[1]))

    def _with_rigid_zones(self, deflection: Curve, rotation: Curve, nodes: Array) -> tuple[Curve, Curve]:
        """A rigid zone moves with its node, whatever a release lets the rest of the member do."""
        if self.type.is_truss:
            return deflection, rotation
        number, first, last = self.arithmetic.number, self.stretches[0].start, self.stretches[-1].stop
        if first:
            shift, turn = Term(nodes[0] - deflection[0].coefficient), Term(nodes[1] - rotation[0].coefficient, 1)
            deflection += (
                shift,
                turn,
                *scaled(restarted(shift, number(first), first) + restarted(turn, number(first), first), -1),
            )
            rotation += (Term(turn.coefficient), Term(-turn.coefficient, 0, number(first), first))
        if last is not None:
            gap, kink = nodes[2] - value_at(deflection, self.length), nodes[3] - value_at(rotation, self.length)
            deflection += (Term(gap + kink * self._inset(1), 0, number(last), last), Term(kink, 1, number(last), last))
            rotation += (Term(kink, 0, number(last), last),)
        return deflection, rotation

    def span(self, action: Action) -> Span:
        shear = self._compliance(action.shear) if action.shear in self.sections[0] else None
        compliance = self._compliance(action.rigidity)
        if action.spring in self.sections[0]:
            compliance = compliance._replace(parts=((WHOLE[0], 1 / (self.sections[0][action.spring] * self.length)),))
        return Span(self.arithmetic, action, self.length, compliance, self._compliance(""), shear)

    def _compliance(self, rigidity: str) -> Compliance:
        # An action with no rigidity is rigid or fully released, and then its forces do not depend on one.
        parts = tuple((it, 1 / self.sections[it.section].get(rigidity, self.arithmetic.one)) for it in self.stretches)
        return Compliance(self.arithmetic, self.length, parts, self.member.variable, self.is_later)

    def _fixed_end_forces(self, action: Action, loading: Loading) -> Array:
        joints = self.joints(action, loading)
        if not self.member.is_rigid(action.rigidity):
            return self._held(action, loading, joints)
        # A free strain causes no force in a rigid member: it moves the nodes, or else the end springs.
        forces = self._held(action, Loading(loading.totals), [joint for joint in joints if not joint.spring])
        for mode in rigid.modes(self.member, action) if self.member.end_springs else ():
            if flexibility := rigid.spring_flexibility(self.arithmetic, self.member, mode):
                unit, gap = self._unit_forces(mode), self.free_deformation(mode, loading)
                for joint in (joint for joint in joints if joint.spring):
                    gap += joint.force(forces) * joint._replace(bypass=0).force(unit) / joint.spring
                forces = forces - unit * (gap / flexibility)
        return forces

    def _held(self, action: Action, loading: Loading, joints: list[Joint]) -> Array:
        span = self.span(action)
        forces = actions.fixed_end_forces(span, loading)
        return condense(self.arithmetic, actions.stiffness(span), forces, joints)[1] if joints else forces

    def _inset(self, end: int) -> Number:
        """How far in from its node a hinge acts. A truss's nodes take no moment, so its pins are at the nodes."""
        offset = self.member.offsets[end]
        return self.arithmetic.number(offset) * (1 - 2 * end) if offset and not self.type.is_truss else 0

    def joints(self, action: Action, loading: Loading | None = None) -> list[Joint]:
        """Releases and springs act where the rigid zones end."""
        let_go, springs = released(self.member, action).effective, self.member.end_springs
        slots = enumerate(action_slots(action) if let_go or springs else ())
        return [
            self._joint(action, loading, position) for position, slot in slots if position in let_go or slot in springs
        ]

    def _joint(self, action: Action, loading: Loading | None, position: int) -> Joint:
        slot = action_slots(action)[position]
        is_in_zone = self.member.offsets[slot[0]] and not (action.bends and self.type.is_truss)
        return Joint(
            position,
            self.arithmetic.number(self.member.end_springs.get(slot, S.Zero)),
            self._inset(slot[0]) if action.bends and position % 2 else 0,
            self._bypass(action, loading, position) if loading and is_in_zone else 0,
        )

    def _bypass(self, action: Action, loading: Loading, position: int) -> Number:
        """By statics of the rigid zone. A load exactly at its face stands on the rest of the member."""
        end, part = divmod(position, len(action.freedoms))
        face = self.stretches[-1].stop if end else self.stretches[0].start
        curves = actions.internal_forces(self.span(action), loading, self.arithmetic.zeros(2))

        def is_behind(load: Expr) -> bool:
            return not self.is_later(load, face) if end else self.is_later(face, load)

        force = value_at(curves[part], self.arithmetic.number(face), is_behind)
        if end:
            lever = value_at(curves[0], self.length) * self._inset(1) if part else 0
            force = value_at(curves[part], self.length) - force + lever
        return -force if action.bends and not part else force

    def places(self, action: Action) -> list[tuple[int, int, int]]:
        """For each of the action's freedoms that the type has: its position in the action, in the member, its sign."""
        return places(self.type, self.convention, action)

    def _pick(self, action: Action, vector: Array) -> Array:
        picked = np.full(2 * len(action.freedoms), self.arithmetic.zero, dtype=vector.dtype)
        for i, row, sign in self.places(action):
            picked[i] = vector[row] * sign
        return picked

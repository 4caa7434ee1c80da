"""A model made ready for analysis: the facts that every arithmetic shares, and its two graphs."""

import random
from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from sympy import Expr, S, Symbol

from exactstiff.algebra.arithmetic import Array, ExactArithmetic, FloatArithmetic
from exactstiff.algebra.values import Number, rational

# Importing a module of steps registers its rules.
from exactstiff.analysis import condensation, diagrams, reactions  # noqa: F401
from exactstiff.analysis.constraints import Rigidity, conditions_of
from exactstiff.analysis.graph import Graph
from exactstiff.analysis.numbering import Numbering
from exactstiff.analysis.partition import Partition
from exactstiff.analysis.stretches import read_stretches
from exactstiff.analysis.tips import with_tips_released
from exactstiff.analysis.validation import validate
from exactstiff.errors import InputError, suggestion
from exactstiff.members.curves import Reached
from exactstiff.members.integrands import Tip
from exactstiff.members.rigid import Mode
from exactstiff.model.structure import Member, MemberLoad, Model

Kept = TypeVar("Kept")


class Structure:
    """A model that has passed the checks that need exact arithmetic, with its freedoms and conditions listed."""

    def __init__(self, model: Model, closed_form: bool = False, samples: Mapping[Symbol, Number] | None = None) -> None:
        """`samples` gives symbols the values at which their signs are judged."""
        self.model = model
        self.closed_form = closed_form
        self.exact = ExactArithmetic(closed_form)
        field = self.exact.field
        # With no supports nothing is solved, and the members' own formulas are what is wanted.
        field.is_bounded = bool(model.supports) and not closed_form
        for symbol in model.symbols:
            field.symbol(symbol)
        for symbol, value in (samples or {}).items():
            field.signs.pin(field.index(symbol), value)
        self._spans = validate(model, self.exact)
        self.stretches = read_stretches(model, self.exact, self._spans)
        field.signs.freeze()
        self.slots = model.convention.slots(model.type)
        self.freedoms = [(node, freedom) for node in model.nodes for freedom in model.type.freedoms]
        self.freedoms += model.hinge_rotations.values()
        self.number = {freedom: at for at, freedom in enumerate(self.freedoms)}
        supports = model.supports.items()
        self.inclined = {node for node, support in supports if support.angle is not None}
        self.springs = {self.number[node, f]: k for node, support in supports for f, k in support.springs.items()}
        self.members = self._as_analysed()
        self.conditions = conditions_of(model, self.members)
        # Each rigid member's rows in the conditions, with what they forbid.
        self.rigid_members: dict[str, list[tuple[int, Mode]]] = {}
        for row, condition in enumerate(self.conditions):
            if isinstance(condition, Rigidity):
                self.rigid_members.setdefault(condition.member, []).append((row, condition.mode))
        self.member_loads: dict[str, list[MemberLoad]] = {}
        for load in model.loads:
            if isinstance(load, MemberLoad):
                self.member_loads.setdefault(load.member, []).append(load)
        self.exact_graph = Graph(self, self.exact)
        self.float_graph = Graph(self, FloatArithmetic(self.exact))
        self._kept: dict[object, Any] = {}

    def kept(self, make: Callable[["Structure"], Kept]) -> Kept:
        """What `make` gives for this structure. It is made once, and lives as long as the structure does."""
        if make not in self._kept:
            self._kept[make] = make(self)
        found: Kept = self._kept[make]
        return found

    def _as_analysed(self) -> dict[str, Member]:
        """A hinged end with a rotation of its own is joined to that, and a pointed end lets go of some forces."""
        members = dict(self.model.members)
        for name, end in self.model.hinge_rotations:
            members[name] = replace(members[name], releases=members[name].releases - {(end, "rz")})
        for name, stretches in self.stretches.items():
            members[name] = with_tips_released(members[name], self.model.type, stretches)
        return members

    @cached_property
    def free_tips(self) -> list[tuple[str, Tip]]:
        """The pointed ends that no other member meets."""
        tips = [(name, tip) for name, parts in self.stretches.items() for part in parts for tip in part.tips]
        members_at = Counter(node for member in self.members.values() for node in member.nodes) if tips else Counter()
        return [
            (name, tip)
            for name, tip in tips
            if members_at[self.members[name].nodes[tip.end]] == 1 and not self.members[name].offsets[tip.end]
        ]

    @cached_property
    def numbering(self) -> Numbering:
        return Numbering(self)

    @cached_property
    def partition(self) -> Partition:
        return Partition(self)

    @cached_property
    def first_identical(self) -> dict[str, str]:
        """For each member, the first one with the same span, section and ends."""
        first: dict[Hashable, str] = {}
        found = {}
        for name, member in self.members.items():
            section = (tuple(member.rigidities.items()), member.rigid_in, member.y_axis)
            likeness = (self._spans[name], section, member.releases, tuple(member.end_springs.items()))
            found[name] = first.setdefault(likeness, name) if member.is_uniform else name
        return found

    @cached_property
    def member_numbers(self) -> dict[str, Array]:
        """The number of the freedom at each row of a member's matrices."""
        numbers = {
            name: np.array([self.number[member.nodes[end], freedom] for end, freedom in self.slots])
            for name, member in self.model.members.items()
        }
        for (name, end), own in self.model.hinge_rotations.items():
            numbers[name][self.slots.index((end, "rz"))] = self.number[own]
        return numbers

    @cached_property
    def member_indices(self) -> dict[str, Array]:
        index = np.array(self.numbering.index)
        return {name: index[numbers] for name, numbers in self.member_numbers.items()}

    @cached_property
    def reaction_positions(self) -> dict[int, int]:
        """Where in R each supported freedom's reaction stands, unless it shares its label with another support."""
        numbering = self.numbering
        supports_at = Counter(numbering.index[at] for at in numbering.supported)
        position = {index: k for k, index in enumerate(numbering.restrained)}
        return {
            at: position[numbering.index[at]] for at in numbering.supported if supports_at[numbering.index[at]] == 1
        }

    @cached_property
    def leaves_anything_open(self) -> bool:
        return bool(self.partition.idle) or len(self.numbering.determined) < len(self.conditions)

    def node_numbers(self, node: str) -> slice:
        first = self.number[node, self.model.type.freedoms[0]]
        return slice(first, first + len(self.model.type.freedoms))

    def is_vertical(self, member: str) -> bool:
        dx, _, dz = self._spans[member]
        return self.exact.is_zero(dx) and self.exact.is_zero(dz)

    def reached(self, position: Expr, side: int) -> Reached:
        """Which loads lie behind a point just to this side (-1 or 1) of a position."""
        number = self.exact.number
        return lambda start: start is S.Zero or (self.exact.sign(number(position) - number(start)) or side) > 0

    def is_later(self, position: Expr, other: Expr) -> bool:
        return position is not S.Zero and self.exact.exceeds(self.exact.number(position), self.exact.number(other))

    def require_case(self, case: str | None) -> None:
        known = [*self.model.load_cases, *self.model.combinations]
        if case is not None and case not in known:
            hint = suggestion(case, known) or "; this case file names none"
            raise InputError(f'there is no load case or combination "{case}"{hint}')

    def load_factor(self, own: str | None, chosen: str | None) -> Expr:
        """The factor on a load whose case is `own` when `chosen` is being solved."""
        if chosen is None:
            return S.One
        return self.model.combinations.get(chosen, {chosen: S.One}).get(own or "", S.Zero)

    def arbitrary(self, name: str) -> Number:
        """A number with no relation to the model or to any other such number."""
        return rational(random.Random(name).getrandbits(96), 1 << 95)

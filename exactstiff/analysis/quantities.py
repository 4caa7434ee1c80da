"""From a quantity's name to the entries of the steps that hold it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from sympy import Expr

from exactstiff.analysis.diagrams import FUNCTIONS, OTHER_NAMES
from exactstiff.analysis.energy import energy
from exactstiff.analysis.forms import Evidence, member_forms, structure_forms
from exactstiff.analysis.layouts import Cell, Layout, Line, cells_of, scalar
from exactstiff.analysis.member_layouts import MemberLayouts
from exactstiff.analysis.structure import Structure
from exactstiff.analysis.structure_layouts import DETERMINANT, STRUCTURE_QUANTITIES, StructureLayouts
from exactstiff.errors import InputError, quoted, suggestion
from exactstiff.model.claims import Reference
from exactstiff.model.modes import is_of_modes
from exactstiff.model.units import MOMENT, displacement_dimension, force_dimension

if TYPE_CHECKING:
    from exactstiff.analysis.modes.layouts import ModeLayouts

# The single values that may be named without a member, for a vector with an entry for each.
_FOR_EVERY_MEMBER = ("axial", "stress", "strain", "elongation", "length", "angle")


class Catalogue:
    """The quantities of one structure under one load case."""

    def __init__(self, structure: Structure, case: str | None) -> None:
        structure.require_case(case)
        self.whole = StructureLayouts(structure, case)
        self._model = structure.model
        self._members: dict[str, MemberLayouts] = {}
        self._layouts: dict[tuple[Reference, tuple[Expr, Expr] | None], list[Layout]] = {}

    @cached_property
    def modes(self) -> "ModeLayouts":
        """The layouts of buckling and vibration, which are imported only for a case that has any."""
        from exactstiff.analysis.modes.layouts import ModeLayouts

        return ModeLayouts(self.whole)

    def member(self, name: str) -> MemberLayouts:
        """The layouts of one member."""
        if name not in self._members:
            self._members[name] = MemberLayouts(self.whole, name)
        return self._members[name]

    def layouts(self, reference: Reference, over: tuple[Expr, Expr] | None = None) -> list[Layout]:
        """The quantity as it is shown, then without rows that hold nothing, or on the other side of a jump."""
        if (reference, over) not in self._layouts:
            self._layouts[reference, over] = self._usual_layouts(reference, over)
        return self._layouts[reference, over]

    def _mode_layouts(self, reference: Reference) -> list[Layout]:
        return self.modes.layouts(reference) if is_of_modes(reference) else []

    def _usual_layouts(self, reference: Reference, over: tuple[Expr, Expr] | None) -> list[Layout]:
        if of_modes := self._mode_layouts(reference):
            return of_modes
        if reference.index:
            return [entry_of(self.layouts(replace(reference, index=()), over)[0], reference)]
        reference = replace(reference, name=self._known_name(reference))
        if function := self.function(reference):
            return self.member(function[0]).along(function[1], reference, over)
        return self._named(reference.name) or []

    def forms(
        self, reference: Reference, over: tuple[Expr, Expr] | None = None, evidence: Evidence | None = None
    ) -> Iterator[Layout]:
        """Every right way to write the quantity that this structure calls for, starting with `layouts`.

        A few, such as a penalty, hold a number of the source's own choosing, and are given only with `evidence`.
        """
        if of_modes := self._mode_layouts(reference):
            yield from of_modes
            return
        if entry := (reference if reference.index else self._end_entry(reference.name)):
            yield from self._forms_of_entry(entry, over)
            return
        reference = replace(reference, name=self._known_name(reference))
        usual = self.layouts(reference, over)
        owner, key = self._member_and_key(reference.name)
        if owner:
            yield from member_forms(self.member(owner), key, usual, evidence or Evidence())
        else:
            yield from structure_forms(self.whole, reference.name, usual[0], evidence or Evidence())
            if self._model.has_mass or self._model.is_divided:
                yield from self.modes.stiffness_forms(reference.name)

    def _forms_of_entry(self, reference: Reference, over: tuple[Expr, Expr] | None) -> Iterator[Layout]:
        """A label finds its entry in a form of any size, but a position only in one of the plain form's."""
        plain, *others = self.forms(replace(reference, index=()), over, Evidence(is_one_entry=True))
        yield entry_of(plain, reference)
        for layout in others:
            has_labels = all(line.label is not None for it in (plain, layout) for line in it.rows or ())
            if has_labels or layout.shape == plain.shape:
                with suppress(InputError):
                    yield entry_of(layout, reference)

    def _end_entry(self, name: str) -> Reference | None:
        """AB.f_local.B.mz as an entry of its vector."""
        member, *rest = name.rsplit(".", 3)
        index = self.member(member).end_index(*rest) if member in self._model.members and len(rest) == 3 else None
        return None if index is None else Reference(name, f"{member}.{rest[0]}", index=index)

    def _known_name(self, reference: Reference) -> str:
        if self.function(reference):
            return reference.name
        is_known = reference.name in STRUCTURE_QUANTITIES or self._member_and_key(reference.name)[0]
        name = reference.name if is_known or self._named(reference.name) else self.respelled(reference.name)
        if reference.position is not None and not self.function(replace(reference, name=name)):
            raise InputError(f"{quoted(reference.name)} is not a function along a member, so it takes no position")
        return name

    def _member_and_key(self, name: str) -> tuple[str, str]:
        for dots in (1, 2):
            owner, *rest = name.rsplit(".", dots)
            key = ".".join(rest)
            if owner in self._model.members and OTHER_NAMES.get(key, key) in self.member_keys(owner):
                return owner, OTHER_NAMES.get(key, key)
        return "", ""

    def _named(self, name: str) -> list[Layout] | None:
        """Any quantity but a function along a member."""
        if name in STRUCTURE_QUANTITIES:
            return [self.whole.array(name)]
        if name in self._other_names():
            return [self._of_whole_structure(name)]
        member, key = self._member_and_key(name)
        if member:
            return self.member(member).layouts(key)
        for dots in (1, 2):
            node, *rest = name.rsplit(".", dots)
            if node in self._model.nodes and ".".join(rest) in self.node_keys(node):
                return [self.whole.of_node(node, ".".join(rest))]
        owner, _, key = name.rpartition(".")
        if (owner, key) in self.whole.structure.number:
            # A hinged end's own rotation, such as B.AB.rz.
            return [scalar(self.whole.node_cell(owner, key), displacement_dimension(key))]
        entry = self._end_entry(name)
        return self.layouts(entry) if entry else None

    def _other_names(self) -> list[str]:
        return ["energy", DETERMINANT, *_FOR_EVERY_MEMBER, *(["constraint_forces"] if self._model.constraints else [])]

    def _of_whole_structure(self, name: str) -> Layout:
        if name == "energy":
            return scalar(Cell(energy.at(self.whole.graph)), MOMENT)
        if name == DETERMINANT:
            return self.whole.determinant(self.whole.array("K_uu"))
        if name == "constraint_forces":
            freedoms = [next(iter(constraint.coefficients))[1] for constraint in self._model.constraints]
            lines = [Line(at, str(at + 1), None, freedom) for at, freedom in enumerate(freedoms)]
            return Layout(cells_of(self.whole.step(name)), force_dimension, lines)
        members = list(self._model.members)
        values = [self.layouts(Reference(name, f"{member}.{name}"))[0] for member in members]
        lines = [Line(at, member, None, "") for at, member in enumerate(members)]
        return Layout(lambda at: values[at].cell_at(), lambda _: values[0].dimension_at(), lines)

    def function(self, reference: Reference) -> tuple[str, str] | None:
        """The member and the function, if the name is one of a function along a member."""
        owner, _, key = reference.name.rpartition(".")
        key = OTHER_NAMES.get(key, key)
        return (owner, key) if owner in self._model.members and key in self.functions else None

    @cached_property
    def functions(self) -> list[str]:
        """The functions along a member that this type of structure has."""
        return [name for name, function in FUNCTIONS.items() if function.action in self._model.type.actions]

    def member_keys(self, name: str) -> list[str]:
        """What may follow a member's name."""
        return self.member(name).keys

    def node_keys(self, node: str) -> list[str]:
        """What may follow a node's name."""
        return self.whole.node_keys(node)

    def respelled(self, name: str) -> str:
        """The known name that differs only in letter case, outside its node or member; otherwise a helpful error."""
        model = self._model
        known = dict.fromkeys((*STRUCTURE_QUANTITIES, *self._other_names()), "")
        owners = [owner for owner in (*model.members, *model.nodes) if name.startswith(owner + ".")]
        for owner in owners:
            keys = [*self.member_keys(owner)] if owner in model.members else []
            keys += self.node_keys(owner) if owner in model.nodes else []
            known |= {f"{owner}.{key}": owner for key in keys}
        matches = [other for other in known if other.lower() == name.lower()]
        if len(matches) == 1 and matches[0] != name:
            return matches[0]
        raise InputError(f"there is no quantity {quoted(name)}{self._hint(name, owners, known | self.modes.names)}")

    def _hint(self, name: str, owners: list[str], known: dict[str, str]) -> str:
        model = self._model
        owner, dot, key = name.partition(".")
        if not owners and dot:
            return f": no node or member is called {quoted(owner)}" + suggestion(owner, [*model.members, *model.nodes])
        if key.startswith("reaction") and owner not in model.supports:
            return f": {owner} has no support"
        if key in ("stress", "strain") and owner in model.members and model.members[owner].is_spring:
            return f": {owner} is a spring, which has a force and an elongation but no {key}"
        if key == "stress" and owner in model.members:
            return f": member {owner} has no area A"
        own = [other for other, its_owner in known.items() if bool(its_owner) == bool(owners)]
        return suggestion(name, own)


def entry_of(layout: Layout, reference: Reference) -> Layout:
    """The one entry that a reference such as K_uu(2,3) names."""
    position = layout.position_of(reference)
    entry = scalar(layout.cell_at(*position), layout.dimension_at(*position), layout.form)
    return replace(entry, sign=layout.sign, route=layout.route)

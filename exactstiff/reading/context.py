"""What every part of a case file is read against."""

from dataclasses import dataclass, field

from sympy import Expr, Symbol

from exactstiff.errors import InputError
from exactstiff.model.types import StructureType
from exactstiff.model.units import Dimension
from exactstiff.reading.entries import Entry
from exactstiff.reading.scope import Scope


@dataclass
class Context:
    type: StructureType
    scope: Scope
    # As the file lists them, so that one unreadable node is not reported again by all that names it.
    node_names: dict[str, Entry]
    member_names: dict[str, Entry]
    used_symbols: set[Symbol] = field(default_factory=set)
    # The first property that varies along its member.
    varying: Entry | None = None

    def value(self, entry: Entry, dimension: Dimension | None = None) -> Expr:
        try:
            return self._noted(self.scope.value(entry.raw, dimension))
        except InputError as error:
            raise error.at(entry.place) from None

    def property(self, entry: Entry, dimension: Dimension) -> tuple[Expr, Symbol | None]:
        """A member's property, and the symbol x if it is in it: there x is the distance from the `from` end."""
        try:
            value = self.scope.value(entry.raw, dimension)
        except InputError as error:
            raise error.at(entry.place) from None
        variable = next((symbol for symbol in value.free_symbols if symbol.name == "x"), None)
        self.used_symbols |= value.free_symbols - {variable}
        self.varying = self.varying or (entry if variable else None)
        return value, variable

    def radians(self, entry: Entry) -> Expr:
        try:
            return self._noted(self.scope.radians(entry.raw))
        except InputError as error:
            raise error.at(entry.place) from None

    def _noted(self, value: Expr) -> Expr:
        if not value.is_Rational:
            self.used_symbols |= value.free_symbols
        return value

    def node(self, entry: Entry) -> str:
        return entry.name(self.node_names, "node")

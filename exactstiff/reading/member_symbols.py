"""The symbols that a source works in for a case that gives numbers: k1 + k2, EA/L, 4EI_2/L_2."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import sympy
from sympy import Dummy, Expr, Symbol

from exactstiff.errors import InputError, quoted
from exactstiff.model.claims import Printed, Reading
from exactstiff.model.structure import Member, Model, distance
from exactstiff.reading.names import SourceNames
from exactstiff.reading.notation import plain
from exactstiff.reading.scope import Scope

NAME = re.compile(r"(?<![A-Za-z_])(?!(?<=[0-9.])[eE][-+]?[0-9])[A-Za-z][A-Za-z0-9]*(?:_[A-Za-z0-9]+)*")
"""A name in plain notation. The e of 2e3 starts none."""

_LONGEST_RUN = 24
_MOST_NAMES = 500
_STEMS = ("EA", "AE", "EI", "GJ", "JG", "k", "K", "E", "A", "I", "L", "l", "G", "J", "c", "s", "C", "S")
# Stand-ins for moduli that the case gives only inside a product such as EI. They must cancel.
_UNKNOWN_E, _UNKNOWN_G = Dummy("E"), Dummy("G")


class Substitution(NamedTuple):
    """A scope in which members' symbols can be read, and the values that they then take."""

    scope: Scope
    values: Mapping[Symbol, Expr]

    def applied(self, printed: Printed) -> Printed:
        """With values for the symbols. They are put in after reading, so that 0.35 EA/L keeps its two figures."""
        if not self.values:
            return printed
        value = printed.value.xreplace(self.values)
        if value.has(_UNKNOWN_E, _UNKNOWN_G):
            raise InputError(f"{quoted(printed.text)} needs a modulus or a section that the case does not give alone")
        if value.has(sympy.zoo, sympy.nan):
            raise InputError(f"{quoted(printed.text)} divides by zero")
        return replace(printed, value=value, slacks=tuple(slack.xreplace(self.values) for slack in printed.slacks))

    def applied_to_reading(self, reading: Reading) -> Reading:
        """With values for the symbols in every entry."""
        if not self.values:
            return reading
        try:
            return reading._replace(grid=tuple(tuple(it and self.applied(it) for it in row) for row in reading.grid))
        except InputError as error:
            return reading._replace(fault=str(error))


class MemberSymbols:
    """k, E, A, I, L, G, J, c and s, with a member for a subscript. Without one, all members must agree."""

    def __init__(self, model: Model, names: SourceNames, own_member: str | None = None) -> None:
        """`own_member` is the one that a symbol with no subscript belongs to, in a claim about one member."""
        self._model = model
        self._names = names
        self._members = [model.members[own_member]] if own_member else list(model.members.values())

    def substitution(self, texts: Iterable[str], scope: Scope) -> Substitution:
        """For the symbols in these texts that the case does not define itself."""
        names: dict[str, None] = {}
        for text in dict.fromkeys(texts):
            with suppress(InputError):
                names |= dict.fromkeys(NAME.findall(plain(text)))
        values: dict[Symbol, Expr] = {}
        for name in list(names)[:_MOST_NAMES]:
            if not is_readable(name, scope):
                pieces = self.pieces(name, scope) or {}
                values |= {Symbol(piece, positive=True): value for piece, value in pieces.items()}
        for symbol in values:
            scope = scope.with_symbol(symbol)
        return Substitution(scope, values)

    def pieces(self, run: str, scope: Scope) -> dict[str, Expr] | None:
        """The members' symbols in a run such as E1A1, if all the rest of it is the case's own."""
        if len(run) > _LONGEST_RUN:
            return None
        known = {*scope.symbols, *scope.parameter_names}
        read_up_to: dict[int, dict[str, Expr]] = {0: {}}
        for end in range(1, len(run) + 1):
            for start in [start for start in read_up_to if end not in read_up_to]:
                piece = run[start:end]
                if piece in known:
                    read_up_to.setdefault(end, read_up_to[start])
                elif (value := self._value(piece)) is not None:
                    read_up_to.setdefault(end, read_up_to[start] | {piece: value})
        return read_up_to.get(len(run))

    def of_member(self, member: str, key: str) -> Expr | None:
        """A value that the case itself gives, under our own name for it, such as AB.length or AB.cx."""
        value = self._properties(self._model.members[member]).get(key) if member in self._model.members else None
        return None if value is None or value.has(_UNKNOWN_E, _UNKNOWN_G) else value

    def _value(self, symbol: str) -> Expr | None:
        for stem in _STEMS:
            if not symbol.startswith(stem) or symbol.endswith("_"):
                continue
            subscript = symbol.removeprefix(stem).replace("_", "")
            name = self._names.member(subscript)
            if name is None and subscript not in ("", "e"):
                continue
            members = [self._model.members[name]] if name else self._members
            if stem in "csCS" and len(members) > 1:
                continue
            values = {self._properties(member).get(stem) for member in members}
            if len(values) == 1:
                return values.pop()
        return None

    def _properties(self, member: Member) -> dict[str, Expr]:
        length = distance(*self._model.span(member))
        found = dict.fromkeys(("L", "l", "length"), length) if self._model.has_positions else {}
        start, end = self._model.span(member)
        found |= {f"c{axis}": (b - a) / length for axis, a, b in zip("xyz", start, end, strict=True)}
        if self._model.type.axes == "xy":
            found |= dict.fromkeys("cC", found["cx"]) | dict.fromkeys("sS", found["cy"])
        if member.is_spring:
            return found | dict.fromkeys("kK", next(iter(member.rigidities.values())))
        if not member.is_uniform:
            return found
        modulus, rigidities = member.modulus or _UNKNOWN_E, member.rigidities
        found |= {"E": modulus, "G": _UNKNOWN_G}
        if "GJ" in rigidities:
            found |= dict.fromkeys(("GJ", "JG"), rigidities["GJ"]) | {"J": rigidities["GJ"] / _UNKNOWN_G}
        if "EA" in rigidities:
            found |= dict.fromkeys(("EA", "AE"), rigidities["EA"]) | {"A": rigidities["EA"] / modulus}
        if "EIz" in rigidities:
            found |= {"EI": rigidities["EIz"], "I": rigidities["EIz"] / modulus}
        elif rigidity := found.get("EA") or found.get("GJ"):
            found |= dict.fromkeys("kK", rigidity / length)
        return found


def is_readable(name: str, scope: Scope) -> bool:
    """Whether the case itself gives this name a meaning, as a symbol, a parameter or a product of them."""
    try:
        scope.printed(name)
    except InputError:
        return False
    return True

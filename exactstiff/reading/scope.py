"""What the names in a case mean: its parameters, its symbols, and runs of letters such as wL."""

from __future__ import annotations

import copy
import math
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from numbers import Integral

import sympy
from sympy import Expr, Symbol

from exactstiff import limits
from exactstiff.errors import InputError, quoted, suggestion
from exactstiff.model.claims import Printed
from exactstiff.model.units import MASS, PURE, Dimension, Units, is_in_radians
from exactstiff.reading import operands
from exactstiff.reading.notation import GREEK_NAMES, plain
from exactstiff.reading.operands import Operand
from exactstiff.reading.parser import Parser
from exactstiff.reading.tokens import Token, tokenize
from exactstiff.reading.units import UNITS, YIELDING_UNITS

_PRODUCTS = ("EI", "EA", "AE", "GJ")
_LONGEST_RUN = 40
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,20})?")
# Where a mass is wanted, a pound is one.
_POUNDS = re.compile(r"(?<![A-Za-z])lb[sm]?(?![A-Za-z])")


class Scope:
    def __init__(
        self,
        units: Units,
        parameters: Mapping[str, object],
        values: Iterable[object],
        decimal_mark: str | None = None,
        degree_letters: frozenset[str] = frozenset(),
    ) -> None:
        """`values` are all the values of the model, from which its symbols are found.

        `degree_letters` are those of K, C and F that stand for a degree after a number.
        """
        self._degree_letters = degree_letters
        self.units = units
        self.decimal_mark = decimal_mark
        self._definitions = {plain(name): value for name, value in parameters.items()}
        self._parameters: dict[str, Operand] = {}
        self._defining: list[str] = []
        self._parsed: dict[tuple[str, str | None], Operand] = {}
        self._given: dict[Expr, Operand] = {}
        self._tokens: dict[str, list[Token]] = {}
        self._names: set[str] = set(self._definitions)
        self.symbols: dict[str, Symbol] = {}
        # The parameters that are bare numbers of degrees.
        self.in_degrees: frozenset[str] = frozenset()
        # Shared with every copy, so that a use in a claim counts.
        self._used: set[str] = set()
        self._find_symbols([*values, *parameters.values()])

    @staticmethod
    def symbols_in(values: Iterable[object]) -> set[str]:
        return set(Scope(Units(), {}, values).symbols)

    def _find_symbols(self, values: list[object]) -> None:
        found: set[str] = set()
        for value in values:
            if isinstance(value, Expr):
                self.symbols |= {it.name: it for it in value.free_symbols if it.name not in self._definitions}
        for text in {value for value in values if isinstance(value, str)}:
            # A value that cannot be read is reported when its turn comes, with its place.
            with suppress(InputError):
                found |= {token.text for token in tokenize(text, self._is_unit) if token.kind == "name"}
        found -= {"pi", *self._definitions}
        found |= {letter for name in found.intersection(_PRODUCTS) for letter in name} - set(self._definitions)
        self._names |= set(self.symbols)
        for name in sorted(found - self._names, key=lambda name: (len(name), name)):
            if name in GREEK_NAMES or not self._split(name):
                self.symbols[name] = Symbol(name, positive=True)
                self._names.add(name)
                if len(self.symbols) > limits.SYMBOLS:
                    raise InputError(f"a case may have at most {limits.SYMBOLS} symbols")

    def _split(self, name: str) -> list[str] | None:
        """The known names that a run consists of, as few as possible."""
        best: dict[int, list[str]] = {0: []}
        for end in range(1, len(name) + 1 if len(name) <= _LONGEST_RUN else 0):
            options = [[*best[start], name[start:end]] for start in best if name[start:end] in self._names]
            if options:
                best[end] = min(options, key=len)
        return best.get(len(name))

    def _is_unit(self, word: str, after_space: bool) -> bool:
        is_name = word in self._names or bool(self._split(word))
        is_angle = word in UNITS and not any(UNITS[word].dimension)
        if word in ("K", "C", "F"):
            return word in self._degree_letters and not is_name
        if word in ("s", "t", "g") or (word.startswith("deg") and word in YIELDING_UNITS):
            return True
        if word in YIELDING_UNITS:
            return word not in self._names and (after_space or self.units.force is not None)
        if word == "k":
            return not is_name and self.units.force is not None and self.units.force.size == UNITS["kip"].size
        if word == "psi" and not self.units.force:
            return False
        if self.units.length or self.units.force or is_angle:
            return after_space or not is_name
        return not is_name and (after_space or (word in UNITS and len(word) > 1 and word != "Pa"))

    def pieces(self, name: str) -> list[str]:
        """The parameters and symbols that a name stands for: itself, the factors of a run such as EI, or none."""
        return [name] if name in self._names else self._split(name) or []

    def freedom_to_assign(self, name: str) -> float:
        """How many symbols could take up a value for this product: 0 for a single name, infinite if none could."""
        pieces = self.pieces(plain(str(name)))
        return 0 if len(pieces) == 1 else sum(piece in self.symbols for piece in pieces) or math.inf

    def assign(self, name: str, value: object) -> None:
        """Give a parameter or a symbol a value. For a product such as EI, one of its symbols takes up the rest."""
        name = plain(str(name))
        pieces = self.pieces(name)
        if not pieces:
            hint = suggestion(name, sorted(self._names)) or "; the case has none"
            raise InputError(f"{quoted(name)} is no parameter or symbol of this case{hint}")
        chosen = name if len(pieces) == 1 else next((piece for piece in pieces if piece in self.symbols), None)
        if chosen is None:
            if (product := self.value(name)) != self.value(value):
                raise InputError(
                    f"{name} is read as {'*'.join(pieces)}, which is {product} already; set one of those instead"
                )
            return
        if len(pieces) > 1:
            pieces.remove(chosen)
            value = _Quotient(value, "*".join(pieces))
        self.symbols.pop(chosen, None)
        self._definitions[chosen] = value
        self._parameters, self._parsed, self._given, self._tokens = {}, {}, {}, {}
        self._find_symbols([value.above if isinstance(value, _Quotient) else value])

    def with_symbol(self, symbol: Symbol) -> Scope:
        wider = copy.copy(self)
        wider.symbols, wider._names = self.symbols | {symbol.name: symbol}, self._names | {symbol.name}
        wider._parsed, wider._given, wider._tokens = {}, {}, {}
        return wider

    def with_decimal_mark(self, mark: str | None) -> Scope:
        other = copy.copy(self)
        other.decimal_mark = mark
        return other

    def unevaluated(self) -> Scope:
        """The same names, with every parameter left as a symbol."""
        typed = copy.copy(self)
        typed.symbols = {name: Symbol(name, positive=True) for name in self._names}
        typed._definitions, typed._parsed, typed._given = {}, {}, {}
        return typed

    def take_in_degrees(self, angles: Iterable[object]) -> None:
        """A parameter that one of these angles takes in degrees is in degrees under sin, cos and tan too."""
        names: set[str] = set()
        for raw in angles:
            # An angle that cannot be read is reported when its turn comes, with its place.
            with suppress(InputError):
                operand = self.operand(raw)
                if operand.value.is_Rational and not operand.is_angle and not operand.has_decimals:
                    names |= self.names_behind(raw) & self._definitions.keys()
        if names:
            self.in_degrees = frozenset(names)
            self._parameters, self._parsed, self._given = {}, {}, {}

    def tokens(self, text: str) -> list[Token]:
        """A value cut into numbers, names, units and operators."""
        if text not in self._tokens:
            self._tokens[text] = list(tokenize(text, self._is_unit, self._names))
        return self._tokens[text]

    def has_unit(self, raw: object) -> bool:
        """Whether a value has a unit other than an angle's."""
        tokens = self.tokens(raw) if type(raw) is str else []
        return any(token.kind == "unit" and not token.data.is_angle for token in tokens)

    def names_in(self, raw: object) -> set[str]:
        """The parameters and symbols that a value names."""
        if isinstance(raw, _Quotient):
            return self.names_in(raw.above) | self.names_in(raw.below)
        if isinstance(raw, Expr):
            runs = [symbol.name for symbol in raw.free_symbols]
        else:
            runs = [token.text for token in self.tokens(raw) if token.kind == "name"] if isinstance(raw, str) else []
        return {piece for run in runs for piece in self.pieces(run)}

    def names_behind(self, raw: object) -> set[str]:
        """Those names, and all that their definitions lead to."""
        found, waiting = set(), self.names_in(raw)
        while waiting:
            found.add(name := waiting.pop())
            waiting |= self.names_in(self._definitions.get(name)) - found
        return found

    def unused_parameters(self) -> list[str]:
        """Those that no value read so far has named."""
        return [name for name in self._definitions if name not in self._used]

    @property
    def parameter_names(self) -> list[str]:
        return list(self._definitions)

    def parameter(self, name: str) -> Operand:
        if name not in self._parameters:
            if name in self._defining:
                circle = [*self._defining[self._defining.index(name) :], name]
                raise InputError("parameters refer to one another in a circle: " + " -> ".join(circle))
            if len(self._defining) > limits.NESTING:
                raise InputError(f"parameters refer to later ones more than {limits.NESTING} deep")
            self._defining.append(name)
            try:
                definition = self._definitions[name]
                is_itself = isinstance(definition, str | Symbol) and plain(str(definition)) == name
                operand = operands.exact(Symbol(name, positive=True)) if is_itself else self.operand(definition)
            except RecursionError:
                raise InputError("parameters and their brackets are nested too deeply") from None
            finally:
                self._defining.pop()
            self._parameters[name] = Operand(
                operand.value,
                operand.size,
                dimension=operand.dimension,
                is_angle=operand.is_angle,
                in_degrees=operand.in_degrees or name in self.in_degrees,
            )
        return self._parameters[name]

    def _resolve(self, name: str) -> list[Operand]:
        if name in self._definitions:
            self._used.add(name)
            return [self.parameter(name)]
        if name in self.symbols:
            return [operands.exact(self.symbols[name])]
        if name == "pi":
            return [operands.exact(sympy.pi)._replace(is_literal=True)]
        alike = [known for known in self._names if known.replace("_", "") == name.replace("_", "")]
        if pieces := (alike if len(alike) == 1 else self._split(name)):
            return [factor for piece in pieces for factor in self._resolve(piece)]
        hint = suggestion(name, sorted(self._names)) or ", which has none"
        raise InputError(f"{quoted(name)} is not a symbol of this case{hint}")

    def operand(self, raw: object) -> Operand:
        if isinstance(raw, _Quotient):
            return operands.multiply(self.operand(raw.above), operands.inverse(self.operand(raw.below)))
        if isinstance(raw, Expr):
            return self._from_sympy(raw)
        text = as_text(raw)
        key = (text, self.decimal_mark if type(raw) is str else ".")
        if key not in self._parsed:
            self._parsed[key] = Parser(text, self.tokens(text), self._resolve, self.units, key[1]).parse()
        return self._parsed[key]

    def _from_sympy(self, value: Expr) -> Operand:
        if value.is_Rational:
            return operands.exact(value)
        if value not in self._given:
            self._given[value] = self._checked_sympy(value)
        return self._given[value]

    def _checked_sympy(self, value: Expr) -> Operand:
        if value.has(sympy.Float):
            raise InputError(f'{value} holds a SymPy Float, which is not exact; use Rational("0.1") or the text "0.1"')
        if value.has(sympy.I, sympy.E):
            raise InputError(f"{value} holds SymPy's own E or I; for a modulus or an inertia use a Symbol of that name")
        if value.is_Matrix or value.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
            raise InputError(
                f"{value} is not a finite number; for a limit, keep a symbol and take the limit of the result"
            )
        named = {symbol: self._resolve(symbol.name) for symbol in value.free_symbols}
        changed = {
            old: sympy.Mul(*(factor.value for factor in new))
            for old, new in named.items()
            if [it.value for it in new] != [old]
        }
        return operands.exact(value.xreplace(changed))._replace(is_angle=value.has(sympy.atan, sympy.asin, sympy.acos))

    def value(self, raw: object, dimension: Dimension | None = None) -> Expr:
        """A value of the model, in the case's units."""
        if type(raw) is int and raw.bit_length() < 64:
            return sympy.Integer(raw)
        operand = self.operand(raw)
        if dimension is not None and dimension.temperature:
            operand = operands.in_plain_degrees(operand, dimension)
        if dimension is None or operand.dimension in (None, dimension):
            return operand.value
        if dimension.time == MASS.time and isinstance(raw, str) and _POUNDS.search(raw):
            return self.value(_POUNDS.sub("lbmass", raw), dimension)
        raise InputError(f"{quoted(raw)} is {operand.dimension}, but {dimension} is needed here")

    def radians(self, raw: object) -> Expr:
        operand = self.operand(raw)
        self.value(raw, PURE)
        if not is_in_radians(operand.value, operand.is_angle):
            return operand.value * sympy.pi / 180
        # In 180 - theta, nobody means 180 radians.
        number, rest = operand.value.as_coeff_Add()
        return number * sympy.pi / 180 + rest if abs(number) > operands.LARGEST_RADIANS else operand.value

    def printed(self, raw: object) -> Printed:
        if isinstance(raw, str) and _PLAIN_NUMBER.fullmatch(raw):
            return _plain_number(str(raw), self.decimal_mark if type(raw) is str else ".")
        operand = self.operand(raw)
        return _printed(str(raw) if isinstance(raw, Expr) else as_text(raw).strip(), operand)


@lru_cache(maxsize=4096)
def _plain_number(text: str, decimal_mark: str | None) -> Printed:
    """It means the same in any case, so one reading serves every student, and every check of a page being edited."""
    tokens = tokenize(text, lambda *_: False)
    return _printed(text, Parser(text, tokens, lambda _: [], Units(), decimal_mark).parse())


def _printed(text: str, operand: Operand) -> Printed:
    slacks = tuple(slack.amount for slack in operand.slacks)
    digits = operand.slacks[0].digits if len(slacks) == 1 else ""
    return Printed(text, operand.value, slacks, operand.has_decimals, digits, operand.dimension, operand.is_angle)


class _Quotient:
    def __init__(self, above: object, below: str) -> None:
        self.above, self.below = above, below


def as_text(raw: object) -> str:
    """A number as it was typed. A Python float stands for its shortest decimal, so 0.1 is 1/10."""
    if isinstance(raw, str):
        return raw
    if isinstance(raw, Integral) and not isinstance(raw, bool):
        if int(raw).bit_length() > 3.3 * limits.DIGITS:
            raise InputError(f"a number may have at most {limits.DIGITS} digits")
        return str(raw)
    if isinstance(raw, float) and math.isfinite(raw):
        return repr(float(raw))
    if isinstance(raw, Fraction | Decimal):
        return str(raw)
    kind = {list: "a list", dict: "a table", bool: "true or false"}.get(type(raw)) or quoted(raw)
    raise InputError(f"a number or an expression is needed here, not {kind}")

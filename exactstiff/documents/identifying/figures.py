"""Printed entries as floats, with how finely each was printed, in the symbols and units that the page uses."""

import math
import re
from collections.abc import Hashable, Iterable, Mapping
from contextlib import suppress
from typing import NamedTuple

import sympy
from sympy import Expr

from exactstiff.analysis.solver import Solver
from exactstiff.errors import InputError
from exactstiff.model.claims import Printed
from exactstiff.model.structure import Member, Model, distance
from exactstiff.model.types import Convention
from exactstiff.model.units import Dimension
from exactstiff.reading import grids
from exactstiff.reading.member_symbols import NAME, MemberSymbols, Substitution, is_readable
from exactstiff.reading.names import SourceNames
from exactstiff.reading.notation import plain
from exactstiff.reading.numerals import with_decimal_point
from exactstiff.reading.scope import Scope
from exactstiff.reading.tokens import FUNCTIONS
from exactstiff.reading.units import is_unit
from exactstiff.reading.where import substitution_where

Where = tuple[tuple[str, str], ...]
"""Symbols and their values, as a claim's `where` gives them."""

_COSINES = (
    ("c", "C", "cx", "Cx", "c_x", "C_x", "lambda_x", "l_x"),
    ("s", "S", "cy", "Cy", "c_y", "C_y", "lambda_y", "l_y"),
    ("cz", "Cz", "c_z", "C_z", "lambda_z"),
)
_ANGLES = ("theta", "alpha", "phi", "beta")
_LONGEST_RUN = 24


class Figure(NamedTuple):
    """One printed value in the case's units, with any symbols at their sample values."""

    value: float
    # The size of its last digit; 0 for a formula.
    last_digit: float = 0.0
    dimension: Dimension | None = None
    has_symbols: bool = False
    is_in_radians: bool = False


class Figures:
    """Reads the entries of one page against one case."""

    def __init__(self, scope: Scope, solver: Solver, decimal_mark: str | None) -> None:
        self.scope = scope
        # The page's own symbols, such as the k of "k = 100", with their values.
        self.definitions: dict[str, str] = {}
        self._decimal_mark = decimal_mark or "."
        self._samples = {symbol: sympy.Float(value) for symbol, value in solver.samples.items()}
        self._at_sample: dict[Expr, float] = {}
        self._figures: dict[tuple[str, Where], Figure | None] = {}
        self._substitutions: dict[Where, Substitution] = {(): Substitution(scope, {})}
        self._own_symbols: dict[tuple[Convention, str], dict[str, Expr]] = {}
        self._unknown_runs: dict[str, tuple[list[str], list[str]]] = {}

    @property
    def terms(self) -> Hashable:
        """All that decides how it reads an entry, besides the structure."""
        return self.scope, self._decimal_mark, tuple(self.definitions.items())

    def claimed(self, text: str) -> str:
        """An entry as a claim gives it, which must not depend on the rest of the page for its decimal mark."""
        text = " ".join(text.split())
        if "," in text and self.scope.decimal_mark is None:
            with suppress(InputError):
                return str(with_decimal_point(text, self._decimal_mark))
        return text

    def read(self, text: str, where: Where = ()) -> Figure | None:
        """None for an entry that is blank or cannot be read."""
        if (text, where) not in self._figures:
            self._figures[text, where] = None
            with suppress(InputError, TypeError, OverflowError):
                if where not in self._substitutions:
                    self._substitutions[where] = substitution_where(self.scope, dict(where))
                substitution = self._substitutions[where]
                printed = grids.read_with_sense(substitution.scope, self.claimed(text))
                self._figures[text, where] = self._figure(substitution.applied(printed)) if printed else None
        return self._figures[text, where]

    def at_sample(self, value: Expr) -> float:
        """With the case's symbols at their sample values."""
        if value not in self._at_sample:
            self._at_sample[value] = float(value if value.is_Rational else value.xreplace(self._samples))
        return self._at_sample[value]

    def _figure(self, printed: Printed) -> Figure | None:
        value = self.at_sample(printed.value)
        last_digit = sum(abs(self.at_sample(slack)) for slack in printed.slacks)
        has_symbols = bool(printed.value.free_symbols)
        figure = Figure(value, last_digit, printed.dimension, has_symbols, printed.is_in_radians)
        return figure if math.isfinite(value) else None

    def wheres(self, texts: Iterable[str], model: Model, member: str) -> list[Where]:
        """What the symbols in these texts may stand for, in a piece about this member or about none.

        A symbol that the case defines has the case's meaning first, and the member's second: L may be the case's L,
        or the length 2L of this member.
        """
        runs = [self._runs(text) for text in dict.fromkeys(texts) if re.search(r"[^\W\d]", text)]
        known, unknown = (list(dict.fromkeys(run for pair in runs for run in pair[k])) for k in (0, 1))
        if not known and not unknown:
            return [()]
        if member and (model.convention, member) not in self._own_symbols:
            self._own_symbols[model.convention, member] = _own_symbols(model, model.members[member])
        own = self._own_symbols.get((model.convention, member), {})
        wheres = [self._where(unknown, own, model, hides=False)]
        # With a length that the case does not have, it is a general formula, and its EI is the member's own too.
        if any(name in ("L", "l") for name, _ in wheres[0]):
            wheres.clear()
        if member or not wheres:
            wheres.append(self._where(known + unknown, own, model, hides=True))
        return list(dict.fromkeys(wheres))

    def uses_symbols(self, texts: Iterable[str]) -> bool:
        """Whether any of these has a name in it that is no unit or function."""
        return any(any(self._runs(text)) for text in dict.fromkeys(texts) if re.search(r"[^\W\d]", text))

    def _runs(self, text: str) -> tuple[list[str], list[str]]:
        """The runs of letters that the case gives a meaning to, and the others."""
        if text not in self._unknown_runs:
            try:
                runs = [run for run in NAME.findall(plain(text)) if run.lower() not in FUNCTIONS]
            except InputError:
                runs = []
            known = [run for run in runs if is_readable(run, self.scope)]
            is_read = self.read(text) is not None
            unknown = [run for run in runs if run not in known and not is_read and not (len(run) > 1 and is_unit(run))]
            self._unknown_runs[text] = known, unknown
        return self._unknown_runs[text]

    def _where(self, runs: list[str], own: Mapping[str, Expr], model: Model, hides: bool) -> Where:
        of_case = {*self.scope.symbols, *self.scope.parameter_names}
        subscripted = MemberSymbols(model, SourceNames(model))
        values: dict[str, str] = {}
        for run in runs:
            pieces = _split(run, {*own, *self.definitions, *of_case})
            if pieces is None:
                values |= {name: str(value) for name, value in (subscripted.pieces(run, self.scope) or {}).items()}
            for piece in pieces or ():
                if piece in own and (hides or piece not in of_case):
                    values[piece] = str(own[piece])
                elif piece not in of_case:
                    values[piece] = self.definitions[piece]
        return tuple(sorted((name, value) for name, value in values.items() if name != value))


def product_text(factors: Iterable[str], unit: str = "") -> str:
    """A claim's `factor`, from its parts and a unit. It is empty where there are none."""
    parts = [factor for factor in factors if factor not in ("", "1")]
    product = parts[0] if len(parts) == 1 else "*".join(f"({part})" for part in parts)
    return (f"({product}) {unit}" if product else f"1 {unit}") if unit else product


def _split(run: str, names: set[str]) -> list[str] | None:
    """The names that a run of letters consists of, if it does."""
    best: dict[int, list[str]] = {0: []}
    for end in range(1, len(run) + 1 if len(run) <= _LONGEST_RUN else 0):
        start = next((start for start in best if run[start:end] in names), None)
        if start is not None:
            best[end] = [*best[start], run[start:end]]
    return best.get(len(run))


def _own_symbols(model: Model, member: Member) -> dict[str, Expr]:
    """What a member's general formulas are written in."""
    start, end = model.span(member)
    length = distance(start, end)
    own: dict[str, Expr] = {"L": length, "l": length} if model.has_positions else {}
    cosines = [(b - a) / length for a, b in zip(start, end, strict=True)]
    for names, cosine in zip(_COSINES, cosines, strict=True):
        own |= dict.fromkeys(names, cosine)
    if all(cosine.is_number for cosine in cosines):
        own |= dict.fromkeys(_ANGLES, sympy.atan2(cosines[1], cosines[0]))
    if not member.is_uniform:
        return own
    # A case that gives only the products leaves the moduli free, and 1 will do.
    modulus, rigidities = member.modulus or sympy.S.One, member.rigidities
    own |= {"E": modulus, "G": sympy.S.One}
    # J is the second moment of area in much of Europe.
    for name, rigidity in (("A", "EA"), ("I", "EIz"), ("J", "EIz")):
        own |= {name: rigidities[rigidity] / modulus} if rigidity in rigidities else {}
    if "GJ" in rigidities:
        own["J"] = rigidities["GJ"]
    if member.is_spring:
        own["k"] = next(iter(rigidities.values()))
    elif member.is_bar and "EA" in rigidities:
        own["k"] = rigidities["EA"] / length
    return own

"""The Python interface. Everything here is kept working in later releases; the subpackages are not."""

import os
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from sympy import Expr, Symbol

from exactstiff.analysis import verification
from exactstiff.analysis.influence import influence_lines
from exactstiff.analysis.results import Function as Function
from exactstiff.analysis.results import Quantity as Quantity
from exactstiff.analysis.results import Value
from exactstiff.analysis.solver import Solver
from exactstiff.analysis.structure import Structure
from exactstiff.checking.checker import Checker
from exactstiff.checking.records import CARRIED, Entry, Outcome
from exactstiff.deriving.formulas import Formula as Formula
from exactstiff.deriving.formulas import as_formula
from exactstiff.deriving.member import MemberFormulas
from exactstiff.deriving.request import Request
from exactstiff.errors import InputError, quoted
from exactstiff.model import structure
from exactstiff.model.claims import Reference
from exactstiff.reading.case import CaseFile
from exactstiff.reading.claims import ClaimReader, read_reference, read_tolerance
from exactstiff.reading.entries import Entry as InputEntry
from exactstiff.reading.entries import Source
from exactstiff.reading.scope import Scope
from exactstiff.reporting.check_report import CheckReport
from exactstiff.reporting.derivation_report import chosen_formulas, derivation_document
from exactstiff.reporting.document import Document
from exactstiff.reporting.explanations import explanation_of
from exactstiff.reporting.solution_report import solution_document
from exactstiff.reporting.values import Style


class _Reported(ABC):
    """Printing it gives the same text as the command, and a notebook shows it with its figures."""

    @abstractmethod
    def _document(self) -> Document: ...

    # Without this, Python would iterate by asking for [0], [1] and so on.
    __iter__ = None

    def __str__(self) -> str:
        from exactstiff.reporting import terminal

        return terminal.render(self._document())

    def _repr_html_(self) -> str:
        from exactstiff.reporting import html

        return html.fragment(self._document())


@dataclass(frozen=True, eq=False)
class Model:
    """A structure, its loads and any claims about it. Make one with `load`, `loads` or `build`."""

    _model: structure.Model = field(repr=False)
    _scope: Scope = field(repr=False)

    @property
    def title(self) -> str:
        return self._model.title

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        """In the order of their names. Those read from text are positive SymPy symbols."""
        return self._model.symbols

    def _reference(self, name: str) -> Reference:
        return read_reference(name, self._scope, self._model.position)

    def _repr_html_(self) -> str:
        from exactstiff.reporting import notebook

        return notebook.model(Structure(self._model))

    def __repr__(self) -> str:
        model = self._model
        return f"<Model {model.title!r}: {model.type.name}, {len(model.nodes)} nodes, {len(model.members)} members>"


def load(path: str | os.PathLike[str], *, set: Mapping[str, object] | None = None) -> Model:
    """Read a case file. `set` gives values to its parameters or symbols."""
    return Model(*CaseFile.from_path(Path(path)).read(set))


def loads(text: str, *, set: Mapping[str, object] | None = None) -> Model:
    """Read the text of a case file."""
    return Model(*CaseFile.from_text(text).read(set))


def build(**tables: Any) -> Model:
    """Make a model from the keys of a case file. A value may be a SymPy expression, a number or text.

    >>> from sympy import symbols
    >>> E, I, L, P = symbols("E I L P", positive=True)
    >>> model = build(
    ...     type="beam",
    ...     nodes={"A": 0, "B": L},
    ...     members={"AB": {"from": "A", "to": "B", "EI": E * I}},
    ...     supports={"A": "fixed"},
    ...     loads=[{"node": "B", "fy": -P}],
    ... )
    >>> solve(model)["B.uy"].exact
    -L**3*P/(3*E*I)
    """
    return Model(*CaseFile(tables).read())


@dataclass(frozen=True, eq=False)
class Solution(_Reported):
    """Quantities by name, as in `solution["K_uu"]`. Each is worked out when first asked for."""

    model: Model
    _solver: Solver = field(repr=False)

    def __getitem__(self, name: str) -> Any:
        """A `Function` for a name such as AB.M, and a `Quantity` for any other."""
        result: Quantity | Function = self._solver.lookup(self.model._reference(name))
        return result

    def condense(self, *freedoms: str | int) -> tuple[Quantity, Quantity]:
        """The stiffness K_c and the loads P_c on these freedoms, such as "B.ux", with all others condensed out."""
        return self._solver.condensed(freedoms)

    def derivative(self, name: str, symbol: Symbol | str) -> Any:
        """Of the named quantity or function, with respect to one of the model's symbols."""
        from exactstiff.deriving.derivatives import derivative, symbol_named

        return derivative(self[name], symbol_named(str(symbol), self.model._model))

    def _document(self) -> Document:
        return solution_document(self._solver, Style())

    @property
    def condition_number(self) -> float | None:
        """Of K_uu in floating point; None if every freedom is held."""
        return self._solver.condition_number

    @property
    def indeterminacy(self) -> int:
        self._solver.verify()
        return verification.indeterminacy(self._solver.structure)

    @property
    def samples(self) -> dict[Symbol, float]:
        """The values that the floating-point path gives the symbols."""
        return self._solver.samples

    @property
    def assumptions(self) -> tuple[Expr, ...]:
        """The expressions, such as L - a, that the results so far take to be positive."""
        return tuple(self._solver.assumptions)


def solve(model: Model, *, case: str | None = None, exact: bool = False) -> Solution:
    """Solve under one load case or combination, or else all loads. `exact` insists on a closed form.

    Raises MechanismError for a mechanism. A model with no supports raises it only when a displacement or a force is
    asked for, so that its matrices can still be looked at.
    """
    solver = Solver(Structure(model._model, exact), case)
    if model._model.supports:
        solver.verify()
    return Solution(model, solver)


def influence(model: Model, name: str, *, members: Sequence[str] = ()) -> dict[str, Function]:
    """A quantity as a function of where a downward unit load stands on each member (by default, any not vertical)."""
    return influence_lines(model._model, model._reference(name), members)


class Position(NamedTuple):
    """An entry of a claim, all counted from 1."""

    claim: int
    row: int
    col: int


@dataclass(frozen=True)
class EntryResult:
    position: Position
    claimed: str
    verdict: str
    diagnosis: str | None
    explanation: str
    # For a carried entry, the first slip behind it.
    cause: Position | None
    _truth: Value = field(repr=False, compare=False)

    @property
    def exact(self) -> Expr | None:
        """None where only certified digits were found."""
        return self._truth.exact


@dataclass(frozen=True)
class ClaimResult:
    of: str
    name: str
    ok: bool
    entries: tuple[EntryResult, ...] = field(repr=False)


@dataclass(frozen=True)
class Report(_Reported):
    """The result of `check`."""

    ok: bool
    claims: tuple[ClaimResult, ...] = field(repr=False)
    _outcome: Outcome = field(repr=False, compare=False)

    @property
    def first_slip(self) -> EntryResult | None:
        return next((entry for claim in self.claims for entry in claim.entries if entry.verdict == "slip"), None)

    def _document(self) -> Document:
        return CheckReport(self._outcome).document()


def check(
    model: Model,
    claims: Mapping[str, object] | Sequence[Mapping[str, object]] | None = None,
    *,
    case: str | None = None,
    tolerance: object = None,
    strict: bool = False,
    exact: bool = False,
) -> Report:
    """Check the model's own claims, or else these: a mapping like [answers], or a list of tables like [[claims]]."""
    read = model._model.claims
    if claims is not None:
        source, reader = Source(), ClaimReader(model._scope, model._model.position)
        is_answers = isinstance(claims, Mapping)
        entry = InputEntry(claims, source, ("answers" if is_answers else "claims",))
        read = tuple(reader.read_all(None, entry) if is_answers else reader.read_all(entry, None))
        source.finish()
    allowed = None if tolerance is None else read_tolerance(tolerance, model._scope)
    outcome = Checker(Structure(model._model, exact), case, allowed, strict).check(read)
    results = tuple(
        ClaimResult(it.claim.of.text, it.claim.name, it.ok, tuple(map(_entry_result, it.entries)))
        for it in outcome.claims
    )
    return Report(outcome.ok, results, outcome)


def _position(entry: Entry) -> Position:
    return Position(entry.claim.number, entry.row, entry.col)


def _entry_result(entry: Entry) -> EntryResult:
    cause = _position(entry.cause) if entry.verdict == CARRIED and entry.cause else None
    explanation = explanation_of(entry, hints=False)
    return EntryResult(
        _position(entry), entry.printed.text, entry.verdict, entry.diagnosis, explanation, cause, entry.truth
    )


@dataclass(frozen=True, eq=False)
class Derivation(_Reported):
    """A member's formulas by name, as in `derivation["k_local"]`. Each is derived when first asked for."""

    _member: MemberFormulas = field(repr=False)

    def __getitem__(self, name: str) -> Formula:
        found = self._member.named(name)
        if len(found) > 1:
            raise InputError(f"{quoted(name)} is a group; choose from {', '.join(formula.name for formula in found)}")
        return found[0]

    def _document(self) -> Document:
        return derivation_document(self._member, *chosen_formulas(self._member, ()), steps=False)


def derive(
    kind: str,
    *,
    set: Mapping[str, object] | None = None,
    order: str = "by-end",
    moments: str = "anticlockwise",
    angle: object = None,
    shear: bool = False,
    hinges: Sequence[int] = (),
    releases: Mapping[int, Sequence[str]] | None = None,
    end_springs: Mapping[int, object] | None = None,
    offsets: Mapping[int, object] | None = None,
    sections: Sequence[Mapping[str, object]] = (),
) -> Derivation:
    """The closed forms of one member of a structure type. Its ends are 1 and 2; the options are a member's keys.

    >>> derive("beam", hinges=[2])["k_local"].exact[1, 1]
    3*E*I/L
    """
    by_end = (releases or {}, end_springs or {}, offsets or {})
    return Derivation(MemberFormulas(Request(kind, order, moments, angle, shear, hinges, *by_end, sections, set or {})))


def export(result: Quantity | Function | Formula, language: str) -> str:
    """As "latex" or "markdown", or as a function of its symbols in "numpy", "matlab" or "c"."""
    from exactstiff.reporting.export import export as exported

    return exported([as_formula(result)], language)

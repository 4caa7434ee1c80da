"""Models, from a file, from text or from Python values."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from sympy import Expr, Symbol

from exactstiff.analysis.structure import Structure
from exactstiff.api.kept_structures import KeptStructures
from exactstiff.errors import ExactStiffError, InputError, Problem
from exactstiff.examples import case_path
from exactstiff.model import structure
from exactstiff.model.claims import Claim, Reference
from exactstiff.reading.case import CaseFile, UnreadClaimsError
from exactstiff.reading.claims import read_reference
from exactstiff.reading.scope import Scope

_SYMBOLS_ADVISED = 6


@dataclass(frozen=True, eq=False)
class Model:
    """A structure, its loads and any claims about it. Make one with `load`, `loads` or `build`.

    `files` are those that it was read from, which no report may overwrite.
    """

    _model: structure.Model = field(repr=False)
    _scope: Scope = field(repr=False)
    # What it was read from, so that it can be read again with another value set.
    _source: CaseFile = field(repr=False)
    _values: Mapping[str, object] = field(repr=False)
    files: tuple[Path, ...] = field(repr=False)
    # Only for a caller that checks one document after another, and has done with each report before the next.
    _kept: KeptStructures | None = field(default=None, repr=False)

    @property
    def title(self) -> str:
        """As the case gives it; empty if it gives none."""
        return self._model.title

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        """In the order of their names. Those read from text are positive SymPy symbols."""
        return self._model.symbols

    @property
    def warnings(self) -> tuple[str, ...]:
        """A sentence for each reading of the input that may not be the one that was meant."""
        return tuple(map(str, self._model.warnings))

    def _reference(self, name: str) -> Reference:
        return read_reference(name, self._scope, self._model.position)

    def _with_values(self, values: Mapping[str, object]) -> "Model":
        return _read(self._source, {**self._values, **values}, *self.files)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy for another process is read again from the same tables, which are plain data."""
        source = replace(self._source, lines=dict(self._source.lines or {}))
        return _read, (source, self._values, *self.files)

    def _repr_html_(self) -> str:
        from exactstiff.reporting import notebook

        return notebook.model(Structure(self._model))

    def __repr__(self) -> str:
        model = self._model
        return f"<Model {model.title!r}: {model.type.name}, {len(model.nodes)} nodes, {len(model.members)} members>"


def load(path: str | os.PathLike[str], *, set: Mapping[str, object] | None = None) -> Model:
    """Read a case file, or a bundled example such as "lecture-15". `set` gives values to its parameters or symbols."""
    name = os.fspath(path)
    return _read(case_file(name), set, case_path(name).absolute())


def load_to_check(name: str, *, set: Mapping[str, object] | None = None) -> Model:
    """As `load`, but a claim that cannot be read is kept, for `check` to list beside the others' verdicts."""
    return _read(case_file(name), set, case_path(name).absolute(), keep_unread=True)


def loads(text: str, *, set: Mapping[str, object] | None = None) -> Model:
    """Read the text of a case file."""
    return _read(CaseFile.from_text(text), set)


def build(**tables: Any) -> Model:
    """Make a model from the keys of a case file. A value may be a SymPy expression, a number or text.

    >>> import exactstiff
    >>> from sympy import symbols
    >>> E, I, L, P = symbols("E I L P", positive=True)
    >>> model = exactstiff.build(
    ...     type="beam",
    ...     nodes={"A": 0, "B": L},
    ...     members={"AB": {"from": "A", "to": "B", "EI": E * I}},
    ...     supports={"A": "fixed"},
    ...     loads=[{"node": "B", "fy": -P}],
    ... )
    >>> exactstiff.solve(model)["B.uy"].exact
    -L**3*P/(3*E*I)
    """
    return _read(CaseFile(tables), None)


def case_file(name: str) -> CaseFile:
    """The file or bundled example, which messages call by the name that it was asked for."""
    return replace(CaseFile.from_path(case_path(name)), file=name)


def costliest_symbols(model: Model) -> list[Symbol]:
    """Symbols in the geometry slow a solve the most, then those in only some stiffnesses; those in loads, least."""
    own = model._model
    stiffnesses: list[Expr] = []
    for member in own.members.values():
        stiffnesses += [*member.rigidities.values(), *member.end_springs.values()]
    for support in own.supports.values():
        stiffnesses += support.springs.values()
    costly = list(own.symbols_in_geometry)
    for symbol in model.symbols:
        uses = sum(stiffness.has(symbol) for stiffness in stiffnesses)
        if 0 < uses < len(stiffnesses) and symbol not in costly:
            costly.append(symbol)
    return (costly or list(model.symbols))[:_SYMBOLS_ADVISED]


def _read(source: CaseFile, values: Mapping[str, object] | None, *paths: Path, keep_unread: bool = False) -> Model:
    try:
        model, scope = source.read(values)
    except UnreadClaimsError as error:
        if not (keep_unread and are_faults_of(error.model.claims, error.problems)):
            raise _with_other_problems(error) from None
        model, scope = error.model, error.scope
    value_files = [path.absolute() for path in model.value_files]
    return Model(model, scope, source, dict(values or {}), tuple(dict.fromkeys([*paths, *value_files])))


def are_faults_of(claims: Iterable[Claim], problems: Iterable[Problem]) -> bool:
    """Whether each problem belongs to one of the claims, so that the checker can set that claim aside and go on."""
    faults = {fault for claim in claims for fault in claim.faults}
    return faults.issuperset(problems)


def _with_other_problems(error: UnreadClaimsError) -> InputError:
    """The claims that could not be read, and those that could but cannot be judged, so that one run lists them all."""
    from exactstiff.checking.checker import Checker

    problems = list(error.problems)
    with suppress(ExactStiffError):
        problems += Checker(Structure(error.model)).problems(error.model.claims)
    return InputError(sorted(dict.fromkeys(problems), key=lambda problem: problem.line))

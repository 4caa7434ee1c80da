"""Checking claims, and the public form of what the checker found."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from sympy import Expr

from exactstiff.analysis.results import Value
from exactstiff.analysis.structure import Structure
from exactstiff.api.failures import problem_json
from exactstiff.api.files import write_files
from exactstiff.api.memory import collecting_seldom
from exactstiff.api.models import Model, are_faults_of
from exactstiff.api.results import Result
from exactstiff.checking import records
from exactstiff.checking.checker import Checker
from exactstiff.checking.recall import solver_of
from exactstiff.checking.records import Outcome
from exactstiff.errors import InputError, Problem
from exactstiff.model.claims import Claim
from exactstiff.reading.claims import ClaimReader, read_tolerance
from exactstiff.reading.entries import Entry, Source
from exactstiff.reporting.check_report import CheckReport
from exactstiff.reporting.document import Document
from exactstiff.reporting.explanations import explanation_of
from exactstiff.reporting.values import Style

if TYPE_CHECKING:
    from exactstiff.checking.conventions import Proposal

Claims = Mapping[str, object] | Sequence[Mapping[str, object]]
Page = os.PathLike[str] | str | bytes


class Position(NamedTuple):
    """An entry of a claim, all counted from 1."""

    claim: int
    row: int
    col: int


@dataclass(frozen=True)
class EntryResult:
    """One printed value and its verdict: "exact", "rounded", "drift", "carried" or "slip".

    `diagnosis` is the code of a slip's mistake, and `explanation` says it in a sentence. `cause` is the first slip
    behind a carried entry. A drift is `explained` if rounding accounts for it; for other verdicts that is None.
    """

    position: Position
    claimed: str
    verdict: str
    diagnosis: str | None
    explanation: str
    cause: Position | None
    explained: bool | None
    _truth: Value | None = field(repr=False, compare=False)

    @property
    def exact(self) -> Expr | None:
        """The right value. None where only certified digits were found, or where only hints were asked for."""
        return None if self._truth is None else self._truth.exact


@dataclass(frozen=True)
class ClaimResult:
    """One claim: the quantity that it is `of`, the `name` that it was given, and its entries row by row.

    `number` is its place among all the claims, from 1. `form` names the other right form that it is written in, if any.
    """

    of: str
    name: str
    ok: bool
    entries: tuple[EntryResult, ...] = field(repr=False)
    number: int = field(default=0, repr=False)
    form: str | None = field(default=None, repr=False)
    # Where it stands, from 1. In a notebook or a PDF, the line counts within the cell or the page.
    line: int | None = field(default=None, repr=False, compare=False)
    cell: int | None = field(default=None, repr=False, compare=False)
    page: int | None = field(default=None, repr=False, compare=False)


class Unchecked(NamedTuple):
    """Something in a document that looked like working: its `place`, its `text`, and the `reason` for leaving it."""

    place: str
    text: str
    reason: str


@dataclass(frozen=True)
class Finding:
    """One mistake: where it first shows, what it is, the `entries` that show it and the later ones it `spoiled`."""

    position: Position
    diagnosis: str | None
    explanation: str
    entries: tuple[EntryResult, ...] = field(repr=False)
    spoiled: tuple[EntryResult, ...] = field(repr=False)


@dataclass(frozen=True)
class Report(Result):
    """The result of `check`: whether all is `ok`, each of the `claims`, and the `findings`, one for each mistake.

    A claim that cannot be judged is not among the `claims`, and `problems` says why.
    """

    ok: bool = field()
    claims: tuple[ClaimResult, ...] = field(repr=False)
    findings: tuple[Finding, ...] = field(repr=False)
    _model: Model = field(repr=False, compare=False)
    _view: CheckReport = field(repr=False, compare=False)
    problems: tuple[Problem, ...] = field(default=(), repr=False)
    # What a document holds that was not checked.
    unread: tuple[Unchecked, ...] = field(default=(), repr=False)

    @property
    def first_slip(self) -> EntryResult | None:
        """The first entry that is wrong and follows from no earlier mistake."""
        entries = (entry for claim in self.claims for entry in claim.entries)
        return next((entry for entry in entries if entry.verdict == records.SLIP), None)

    @property
    def convention(self) -> str | None:
        """The numbering and signs that the working was found to be in, in words, where they are not the case's."""
        found = self._view.outcome.convention
        return found.description if found else None

    def to_json(self) -> dict[str, Any]:
        """`ok`, `claims`, `findings`, `problems`, `warnings`, `convention` and a `summary`."""
        from exactstiff.reporting import json_report

        view = self._view
        data = json_report.check_json(view.outcome, view.hints, view.style.digits)
        data["warnings"] = list(self.warnings)
        data["problems"] = [problem_json(problem) for problem in self.problems]
        if self.problems:
            data["error"] = str(InputError(self.problems))
        return data

    def save_claims(self, path: str | os.PathLike[str]) -> None:
        """Write the whole case, with what was found in the `working` as [[claims]] that give the same verdicts."""
        write_files({Path(path): self._case_text().encode()}, self._inputs())

    def _case_text(self) -> str:
        raise InputError("only claims that were found in a document can be saved; give one as the working")

    def _subject(self) -> Model:
        return self._model

    def _document(self) -> Document:
        return self._view.document()

    def _verdict(self) -> Document:
        document = self._document()
        return document._replace(blocks=document.blocks[:2])


@collecting_seldom()
def check(
    model: Model,
    claims: Claims | None = None,
    *,
    working: Page | Sequence[Page] | None = None,
    corrections: Mapping[int, str] | None = None,
    case: str | None = None,
    tolerance: object = None,
    strict: bool = False,
    exact: bool = False,
    any_convention: bool = False,
    hints: bool = False,
    show_all: bool = False,
    digits: int | None = None,
) -> Report:
    """Check the model's own claims, or else these: a mapping like [answers], or a list of tables like [[claims]].

    With `working`, the claims are found in a document instead: a `Path`, its text, or a list of them.
    `corrections` maps an offset in that text to the quantity that the piece there really is, or to "" to leave it.

    `tolerance`, such as "1%", is what counts as drift, and `strict` lets drift fail. `any_convention` accepts any one
    consistent numbering and set of signs. With `hints` no right value is given away.
    `show_all` opens the claims that pass too, and `digits` is the length of the report's decimals.
    """
    if claims is not None:
        model = _with_claims(model, claims)
    allowed = None if tolerance is None else read_tolerance(tolerance, model._scope)

    def checked(structure: Structure, found: Sequence[Claim], rivals: "tuple[Proposal, ...] | None" = None) -> Report:
        outcome = Checker(structure, case, allowed, strict, any_convention or working is not None).check(
            found, rivals=rivals
        )
        if working is not None and outcome.convention and not any_convention:
            # A document may have its own convention, but one wrong sign does not show that it has.
            as_stated = Checker(structure, case, allowed, strict).check(found, rivals=rivals)
            if not as_stated.convention and _count_wrong(as_stated) <= _count_wrong(outcome) + 1:
                outcome = as_stated
        # A document lists what cannot be judged as unread.
        if working is None and outcome.unjudged and not outcome.claims:
            raise InputError(outcome.problems)
        return _report(model, CheckReport(outcome, Style(digits), show_all, hints))

    if claims is not None and working is not None:
        raise InputError("give claims or working, not both")
    structure = model._kept.structure(case, exact) if model._kept else Structure(model._model, exact)
    if working is None:
        return checked(structure, model._model.claims)
    from exactstiff.api.working import check_working

    solver = solver_of(structure, case)
    return check_working(model, solver, working, checked, {"case": case, "tolerance": tolerance}, corrections)


def _count_wrong(outcome: Outcome) -> int:
    """Each quantity's entry once, however often it is printed."""
    return len({entry.cell for entry in outcome.entries if not entry.passes})


def _with_claims(model: Model, claims: Claims) -> Model:
    source = Source()
    reader = ClaimReader(model._scope, model._model.position, model=model._model)
    if isinstance(claims, Mapping):
        read = tuple(reader.read_all(None, Entry(claims, source, ("answers",))))
    else:
        read = tuple(reader.read_all(Entry(claims, source, ("claims",)), None))
    if not are_faults_of(read, source.problems):
        source.finish()
    warnings = (*model._model.warnings, *source.warnings)
    return replace(model, _model=replace(model._model, claims=read, warnings=warnings), _kept=None)


def _report(model: Model, view: CheckReport) -> Report:
    outcome = view.outcome
    results = {_position(entry): _entry_result(entry, view.hints) for entry in outcome.entries}

    def public(entries: Sequence[records.Entry]) -> tuple[EntryResult, ...]:
        return tuple(results[_position(entry)] for entry in entries)

    claims = [_claim_result(checked, public(checked.entries)) for checked in outcome.claims]
    findings = []
    for finding in outcome.findings:
        first = results[_position(finding.first)]
        entries, spoiled = public(finding.entries), public(finding.spoiled)
        findings.append(Finding(first.position, first.diagnosis, first.explanation, entries, spoiled))
    return Report(outcome.ok, tuple(claims), tuple(findings), model, view, problems=tuple(outcome.problems))


def _claim_result(checked: records.Checked, entries: tuple[EntryResult, ...]) -> ClaimResult:
    claim = checked.claim
    return ClaimResult(
        of=claim.of.text,
        name=claim.name,
        ok=checked.ok,
        entries=entries,
        number=checked.number,
        form=checked.form or None,
        line=claim.place.line,
        cell=claim.place.cell,
        page=claim.place.page,
    )


def _position(entry: records.Entry) -> Position:
    return Position(entry.claim.number, entry.row, entry.col)


def _entry_result(entry: records.Entry, hints: bool) -> EntryResult:
    return EntryResult(
        position=_position(entry),
        claimed=entry.printed.text,
        verdict=entry.verdict,
        diagnosis=entry.diagnosis,
        explanation=explanation_of(entry, hints),
        cause=_position(entry.cause) if entry.verdict == records.CARRIED and entry.cause else None,
        explained=entry.explained if entry.verdict == records.DRIFT else None,
        _truth=None if hints else entry.truth,
    )

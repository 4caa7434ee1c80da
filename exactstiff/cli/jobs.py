"""The work of each command on one case: from its arguments to a result that can be shown in any form."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from exactstiff.analysis.influence import influence_lines
from exactstiff.analysis.solver import Solver
from exactstiff.analysis.structure import Structure
from exactstiff.checking.checker import Checker
from exactstiff.cli.options import assignments
from exactstiff.cli.output import FAILED, PASSED
from exactstiff.examples import case_path
from exactstiff.model.structure import Model
from exactstiff.reading.case import CaseFile
from exactstiff.reading.claims import read_reference, read_tolerance
from exactstiff.reading.scope import Scope
from exactstiff.reporting import json_report, solution_report
from exactstiff.reporting.check_report import CheckReport
from exactstiff.reporting.document import Document
from exactstiff.reporting.values import Style


@dataclass(frozen=True)
class Result:
    document: Callable[[], Document]
    data: Callable[[], object]
    status: int = PASSED


@dataclass(frozen=True)
class Job:
    file: str
    values: list[str] = field(default_factory=list)
    case: str | None = None
    digits: int | None = None
    closed_form: bool = False

    def case_file(self) -> CaseFile:
        return replace(CaseFile.from_path(case_path(self.file)), file=self.file)

    def read(self) -> tuple[Model, Scope]:
        return self.case_file().read(assignments(self.values))

    def check(self, tolerance: str | None, strict: bool, show_all: bool, hints: bool) -> Result:
        model, scope = self.read()
        allowed = None if tolerance is None else read_tolerance(tolerance, scope)
        outcome = Checker(Structure(model, self.closed_form), self.case, allowed, strict).check(model.claims)
        return Result(
            CheckReport(outcome, Style(self.digits), show_all, hints).document,
            lambda: json_report.check_json(outcome, hints, self.digits),
            PASSED if outcome.ok else FAILED,
        )

    def solve(self, steps: bool) -> Result:
        solver = Solver(Structure(self.read()[0], self.closed_form), self.case)
        return Result(
            lambda: solution_report.solution_document(solver, Style(self.digits), steps),
            lambda: json_report.solution_json(solver, steps, self.digits),
        )

    def show(self, names: list[str]) -> Result:
        model, scope = self.read()
        solver = Solver(Structure(model, self.closed_form), self.case)
        results = [solver.lookup(read_reference(name, scope, model.position)) for name in names]
        return Result(
            lambda: solution_report.show_document(solver, Style(self.digits), results),
            lambda: json_report.show_json(solver, results, self.digits),
        )

    def influence(self, name: str, members: list[str]) -> Result:
        model, scope = self.read()
        lines = influence_lines(model, read_reference(name, scope, model.position), members)
        return Result(
            lambda: solution_report.influence_document(name, lines, Style(self.digits)),
            lambda: json_report.influence_json(name, lines),
        )

"""The work of each command on one case: from its arguments to a result that can be shown in any form."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from exactstiff.analysis.results import Function, Quantity
from exactstiff.analysis.solver import Solver
from exactstiff.analysis.structure import Structure
from exactstiff.cli.orders import Job
from exactstiff.cli.output import FAILED, PASSED
from exactstiff.cli.workers import announce
from exactstiff.errors import ExactStiffError, InputError
from exactstiff.examples import case_path
from exactstiff.model.structure import Model
from exactstiff.reading.case import CaseFile, UnreadClaimsError
from exactstiff.reading.claims import read_reference, read_tolerance
from exactstiff.reading.notation import plain
from exactstiff.reading.scope import Scope
from exactstiff.reporting import json_report, solution_report
from exactstiff.reporting.document import Document
from exactstiff.reporting.values import Style

if TYPE_CHECKING:
    from exactstiff.deriving.formulas import Formula


@dataclass(frozen=True)
class Result:
    document: Callable[[], Document]
    data: Callable[[], object]
    status: int = PASSED
    # What can be exported as code.
    exportable: Callable[[], Sequence["Quantity | Function | Formula"]] | None = None


def case_file(name: str) -> CaseFile:
    return replace(CaseFile.from_path(case_path(name)), file=name)


class Work:
    def __init__(self, job: Job) -> None:
        self._job, self._style = job, Style(job.digits)
        self.inputs: list[Path] = [case_path(job.file)] if job.file else []
        self.structure: Structure | None = None

    def result(self) -> Result:
        result: Result = getattr(self, f"_{self._job.command}")(**self._job.options)
        return result

    def _read(self, values: dict[str, object] | None = None) -> tuple[Model, Scope]:
        model, scope = case_file(self._job.file).read(self._job.values if values is None else values)
        self.inputs += model.value_files
        announce("solving", _advice(model, self._job))
        return model, scope

    def _solver(self, model: Model, samples: Any = None) -> Solver:
        self.structure = Structure(model, self._job.closed_form, samples)
        return Solver(self.structure, self._job.case)

    def _check(self, tolerance: str | None, strict: bool, show_all: bool, hints: bool) -> Result:
        from exactstiff.checking.checker import Checker
        from exactstiff.reporting.check_report import CheckReport

        try:
            model, scope = self._read()
        except UnreadClaimsError as error:
            problems = list(error.problems)
            with suppress(ExactStiffError):
                problems += Checker(Structure(error.model), self._job.case).judge(error.model.claims)[1]
            raise InputError(sorted(problems, key=lambda problem: problem.line)) from None
        allowed = None if tolerance is None else read_tolerance(tolerance, scope)
        outcome = Checker(self._solver(model).structure, self._job.case, allowed, strict).check(model.claims)
        return Result(
            CheckReport(outcome, self._style, show_all, hints).document,
            partial(json_report.check_json, outcome, hints, self._job.digits),
            PASSED if outcome.ok else FAILED,
        )

    def _solve(self, steps: bool) -> Result:
        solver = self._solver(self._read()[0])
        solver.verify()
        return Result(
            partial(solution_report.solution_document, solver, self._style, steps),
            partial(json_report.solution_json, solver, steps, self._job.digits),
            exportable=lambda: [solver.quantity(name) for name in ("d_u", "R") if solver.quantity(name).shape[0]],
        )

    def _show(self, names: list[str], with_respect_to: str | None) -> Result:
        model, scope = self._read()
        if with_respect_to is None:
            return self._shown(*self._looked_up(model, scope, names))
        from exactstiff.deriving.derivatives import derivative, meaning_of, samples_near, symbol_named

        name = plain(with_respect_to)
        given, symbol = model, symbol_named(name, model, also=scope.parameter_names)
        at = scope.parameter(name).value if name in scope.parameter_names else None
        if at is not None:
            # A name that has a value is kept as a symbol until the derivative has been taken.
            model, scope = self._read({**self._job.values, name: name})
            at = meaning_of(symbol, at, model, given)
        solver, results = self._looked_up(
            model, scope, names, samples_near(symbol, at) if symbol in model.symbols else {}
        )
        return self._shown(solver, [derivative(result, symbol, at) for result in results])

    def _looked_up(
        self, model: Model, scope: Scope, names: list[str], samples: Any = None
    ) -> tuple[Solver, list[Quantity | Function]]:
        references = [read_reference(name, scope, model.position) for name in names]
        solver = self._solver(model.asking(references), samples)
        return solver, list(map(solver.lookup, references))

    def _condense(self, freedoms: list[str]) -> Result:
        solver = self._solver(self._read()[0])
        return self._shown(solver, solver.condensed(freedoms))

    def _shown(self, solver: Solver, results: Sequence[Quantity | Function]) -> Result:
        return Result(
            partial(solution_report.show_document, solver, self._style, results),
            partial(json_report.show_json, solver, results, self._job.digits),
            exportable=lambda: results,
        )

    def _influence(self, name: str, members: list[str]) -> Result:
        from exactstiff.analysis.influence import influence_lines

        model, scope = self._read()
        floats = self._solver(model).floats
        lines = influence_lines(model, read_reference(name, scope, model.position), members)
        return Result(
            partial(solution_report.influence_document, name, floats, lines, self._style),
            partial(json_report.influence_json, name, lines),
            exportable=lambda: list(lines.values()),
        )

    def _derive(self, names: list[str], steps: bool, **request: Any) -> Result:
        from exactstiff.deriving.member import MemberFormulas
        from exactstiff.deriving.request import Request
        from exactstiff.reporting import derivation_report

        announce("deriving", "Name the formulas that you need, or give some symbols values with --set")
        member = MemberFormulas(Request(values=self._job.values, **request))
        formulas, notes = derivation_report.chosen_formulas(member, names)
        return Result(
            partial(derivation_report.derivation_document, member, formulas, notes, steps),
            partial(derivation_report.formulas_json, formulas),
            exportable=lambda: formulas,
        )


def _advice(model: Model, job: Job) -> str:
    """Symbols in the geometry cost the most, then those in the stiffnesses; one in a load costs nothing."""
    stiffnesses = [
        it for member in model.members.values() for it in (*member.rigidities.values(), *member.end_springs.values())
    ]
    stiffnesses += [it for support in model.supports.values() for it in support.springs.values()]
    in_stiffness = [
        symbol for symbol in model.symbols if 0 < sum(it.has(symbol) for it in stiffnesses) < len(stiffnesses)
    ]
    costly = list(dict.fromkeys([*model.symbols_in_geometry, *in_stiffness]))[:6] or list(model.symbols)[:6]
    ways = (
        ["give symbols values, the first of these helping most: " + " ".join(f"--set {it}=..." for it in costly)]
        if costly
        else []
    )
    ways += ["leave out --exact, for certified digits"] * job.closed_form
    return (
        "To make it tractable, " + "; or ".join(ways)
        if ways
        else "The case has no symbol to --set; allow more time, or `show` only what you need"
    )

"""Mark submissions against one case."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from pathlib import Path

from exactstiff.analysis.layouts import Cell
from exactstiff.analysis.structure import Structure
from exactstiff.checking import records
from exactstiff.checking.checker import Checker
from exactstiff.checking.records import Entry, Outcome
from exactstiff.errors import ExactStiffError, InputError
from exactstiff.marking import results
from exactstiff.marking.questions import Question, fitted, gathered, questions_of, topic
from exactstiff.marking.results import Marked, Score, unread
from exactstiff.model.claims import BLANK, Claim
from exactstiff.model.structure import Model
from exactstiff.model.submissions import Column, Submission
from exactstiff.reading import answers as answer_sheets
from exactstiff.reading.case import CaseFile
from exactstiff.reading.claims import read_reference, read_tolerance
from exactstiff.reading.numerals import with_decimal_point
from exactstiff.reading.scope import Scope


@dataclass(frozen=True)
class Rules:
    case: str | None = None
    tolerance: str | None = None
    strict: bool = False
    carried_credit: bool = True


@dataclass(frozen=True)
class Variant:
    """The problem with one student's numbers."""

    model: Model
    scope: Scope
    checker: Checker
    questions: list[Question]


class Marker:
    def __init__(self, case_file: CaseFile, values: Mapping[str, object], rules: Rules) -> None:
        self._case_file, self._values, self._rules = case_file, values, rules
        self.base = self._prepared(*case_file.read(values, values_optional=True))
        self._variant = lru_cache(maxsize=64)(self._read_variant)

    def _prepared(self, model: Model, scope: Scope) -> Variant:
        rules = self._rules
        tolerance = None if rules.tolerance is None else read_tolerance(rules.tolerance, scope)
        checker = Checker(Structure(model), rules.case, tolerance, rules.strict)
        if model.supports:
            checker.solver().verify()
        return Variant(model, scope, checker, questions_of(model.claims, checker))

    def _read_variant(self, values: tuple[tuple[str, object], ...], decimal_mark: str | None) -> Variant:
        claims, tables = self.base.model.claims, self._case_file.tables
        # Of the case's own values only the shapes matter here, so they are read again only if a range may have moved.
        if not any(claim.over for claim in claims):
            tables = {key: table for key, table in tables.items() if key.lower() not in ("claims", "claim", "answers")}
        own = {name: with_decimal_point(value, decimal_mark) for name, value in values}
        model, scope = replace(self._case_file, tables=tables).read({**self._values, **own}, values_optional=True)
        moved = tuple(replace(claim, of=read_reference(claim.of.text, scope, model.position)) for claim in claims)
        return self._prepared(replace(model, claims=model.claims or moved), scope)

    @property
    def parameter_names(self) -> set[str]:
        """A symbol such as P counts too, unless the case asks for the quantity of that name."""
        asked = {claim.of.name for claim in self.base.model.claims}
        return {*self.base.scope.parameter_names, *(self.base.scope.symbols.keys() - asked)}

    def require_quantity(self, column: Column) -> None:
        base = self.base
        reference = read_reference(column.quantity, base.scope, base.model.position)
        over = next((claim.over for claim in base.model.claims if topic(claim.of) == topic(reference)), None)
        base.checker.solver(column.case).catalogue.layouts(reference, over)
        if column.scale:
            answer_sheets.column_scale(column.scale, base.scope)

    def mark(self, submission: Submission) -> tuple[Marked, Outcome | None]:
        try:
            return self._mark(submission)
        except ExactStiffError as error:
            return unread(submission, error), None

    def _mark(self, submission: Submission) -> tuple[Marked, Outcome]:
        if submission.fault:
            raise InputError(submission.fault)
        values = answer_sheets.parameter_values(submission)
        variant = self._variant(tuple(values.items()), submission.decimal_mark) if values else self.base
        model, scope, checker = variant.model, variant.scope, variant.checker
        if submission.line is None:
            sheet = answer_sheets.read_file(Path(submission.file), scope, model.position)
        else:
            sheet = answer_sheets.read_row(submission, scope, model.position)
        given = [fitted(claim, variant.questions, checker) for claim in sheet.claims if not claim.is_blank]
        claims = gathered(given, checker)
        judged, problems = checker.judge(claims)
        outcome = checker.explain(judged, name_sources=False)
        understood = {checked.number for checked in judged}
        unreadable = {*sheet.unreadable, *(it.of.text for k, it in enumerate(claims, 1) if k not in understood)}
        questions = variant.questions or _own_questions(sheet.claims, checker)
        marked = Marked(sheet.student, submission.file, sheet.details, problems=sheet.problems + problems)
        marked.scores = {question.heading: self._score(question, outcome, unreadable) for question in questions}
        marked.notes = [
            f"{it.column.quantity} is blank, so the case's own value is used"
            for it in submission.parameters
            if not it.text
        ]
        return marked, outcome

    def _score(self, question: Question, outcome: Outcome, unreadable: set[str]) -> Score:
        given: dict[Cell, list[Entry]] = {}
        for checked in outcome.claims:
            for entry in checked.entries if topic(checked.claim.of) == topic(question.claim.of) else ():
                given.setdefault(entry.cell, []).append(entry)

        def earns(entry: Entry) -> bool:
            return entry.passes or (entry.verdict == records.CARRIED and self._rules.carried_credit)

        def share(cells: list[Cell]) -> Fraction:
            # Of two different answers to one question, the wrong one counts.
            return Fraction(sum(cell in given and all(map(earns, given[cell])) for cell in cells), len(cells) or 1)

        cells = max(question.cells(), key=lambda cells: (share(cells), any(cell in given for cell in cells)))
        entries, credit = [entry for cell in cells for entry in given.get(cell, ())], share(cells)
        if not entries:
            own = question.claim.of
            was_tried = any(
                own.text.lower() == name.lower() or (not own.index and name.lower().startswith(own.text.lower() + "("))
                for name in unreadable
            )
            result = results.UNREADABLE if was_tried else results.NOT_ANSWERED
        elif all(entry.passes or entry.verdict == records.CARRIED for entry in entries) and all(
            cell in given for cell in cells
        ):
            result = results.RIGHT if all(entry.passes for entry in entries) else results.CARRIED
        else:
            result = results.PARTLY if credit else results.WRONG
        return Score(question.marks * credit, question.marks, result)


def _own_questions(answers: Sequence[Claim], checker: Checker) -> list[Question]:
    """Where the case asks nothing, each quantity on the sheet is a question worth one mark."""
    found: dict[str, Question] = {}
    for answer in answers:
        with suppress(InputError):
            question = questions_of([replace(answer, readings=BLANK, rows=None, cols=None)], checker)[0]
            found.setdefault(question.heading, question)
    return list(found.values())

"""Mark submissions against one case."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from exactstiff.analysis.structure import Structure
from exactstiff.checking.checker import Checker
from exactstiff.checking.records import Outcome
from exactstiff.errors import ExactStiffError, InputError, quoted
from exactstiff.marking.questions import Question, fitted, gathered, questions_of, topic
from exactstiff.marking.results import Marked, unread
from exactstiff.marking.scoring import scores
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
        if strangers := sorted(symbol.name for symbol in set(model.symbols) - set(self.base.model.symbols)):
            raise InputError(
                f"a parameter's cell holds {quoted(strangers[0])}, which is no number or symbol of the case"
            )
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
        marked.scores = scores(questions, outcome, unreadable, self._rules.carried_credit)
        marked.notes = [
            f"{it.column.quantity} is blank, so the case's own value is used"
            for it in submission.parameters
            if not it.text
        ]
        return marked, outcome


def _own_questions(answers: Sequence[Claim], checker: Checker) -> list[Question]:
    """Where the case asks nothing, each quantity on the sheet is a question worth one mark."""
    found: dict[str, Question] = {}
    for answer in answers:
        with suppress(InputError):
            question = questions_of([replace(answer, readings=BLANK, rows=None, cols=None)], checker)[0]
            found.setdefault(question.heading, question)
    return list(found.values())

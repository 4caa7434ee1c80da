"""Marking a class, and the blank sheet that it fills in. Only the workers import SymPy."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from exactstiff import limits
from exactstiff.api import marking_jobs
from exactstiff.api.marking_jobs import CaseFacts, Order
from exactstiff.api.marking_session import Progress, Session
from exactstiff.api.results import Result
from exactstiff.api.workers import Pool
from exactstiff.errors import ExactStiffError, InputError, Place, Problem, quoted, suggestion
from exactstiff.examples import case_path
from exactstiff.marking.attempts import ATTEMPTS, count_attempts
from exactstiff.marking.results import ClassResult
from exactstiff.marking.rules import Rules
from exactstiff.model.submissions import Upload
from exactstiff.reporting import class_report
from exactstiff.reporting.class_files import ClassFiles, formats_of
from exactstiff.reporting.course_gradebooks import SYSTEMS, grade_import
from exactstiff.reporting.document import Document, Paragraph
from exactstiff.reporting.formats import DOCUMENTS, require_format
from exactstiff.reporting.spreadsheets import SPREADSHEETS, csv_text, spreadsheet

if TYPE_CHECKING:
    from exactstiff.api.models import Model

T = TypeVar("T")
PathName = str | os.PathLike[str]


@dataclass(frozen=True)
class StudentMarks:
    """One student's marks. `total` is None, and `marks` empty, where the sheet is unreadable or they are withheld.

    `marks` and `results` go by question. A result is a word or two, such as "right", "carried" or "not answered".
    """

    student: str
    total: Fraction | None
    marks: Mapping[str, Fraction] = field(repr=False)
    results: Mapping[str, str] = field(repr=False)
    details: Mapping[str, str] = field(repr=False)


class Marks(Result):
    """The result of `mark`. It is `ok` if every answer is right and there are no `problems`.

    `questions` gives the marks that each is worth, and `out_of` their sum. `problems` lists what could not be read or
    was withheld, and `notes` what was passed over. `save` takes a folder, a gradebook's name or a report's.
    """

    def __init__(self, files: ClassFiles, inputs: Sequence[Path]) -> None:
        self._class_files, self._read = files, inputs
        result = files.result
        self.questions: Mapping[str, Fraction] = result.questions
        self.out_of: Fraction = result.possible
        self.problems: tuple[Problem, ...] = tuple(result.all_problems)
        self.notes: tuple[str, ...] = tuple(result.notes)
        self.ok = result.ok and not self.problems
        students = []
        for marked in result.students:
            scores = {question: result.score(marked, question) for question in result.questions}
            earned = {} if marked.total is None else {question: score.earned for question, score in scores.items()}
            words = {question: score.result for question, score in scores.items()}
            students.append(StudentMarks(marked.student, marked.total, earned, words, marked.details))
        self.students: tuple[StudentMarks, ...] = tuple(students)

    @property
    def warnings(self) -> tuple[str, ...]:
        """A sentence for each reading of the case or of a sheet that may not be the one that was meant."""
        return tuple(self._class_files.warnings)

    def to_json(self) -> dict[str, Any]:
        """What `mark --json` prints."""
        return self._class_files.to_json()

    def _document(self) -> Document:
        return class_report.summary_document(self._class_files.result)

    def _inputs(self) -> Sequence[Path]:
        return self._read

    def _files(self, path: Path, figure: str | None = None) -> dict[Path, bytes]:
        # An empty gradebook must not replace a full one.
        return self._class_files.under(path) if self.students else {}

    def __repr__(self) -> str:
        return f"<Marks: {len(self.students)} students, {len(self.problems)} problems>"


def mark(
    problem: Model | PathName,
    answers: PathName | Iterable[PathName],
    *,
    set: Mapping[str, object] | None = None,
    case: str | None = None,
    tolerance: object = None,
    strict: bool = False,
    carried_credit: bool = True,
    hints: bool = False,
    any_convention: bool = False,
    columns: Mapping[str, str] | None = None,
    attempt: str | None = None,
    gradebook: str | None = None,
    assignment: str | None = None,
    timeout: float = limits.SECONDS_PER_SHEET,
    feedback: Sequence[str] = ("report", "json"),
    progress: Progress | None = None,
) -> Marks:
    """Mark class sheets, students' files, folders or zips against a model or a case file. See docs/marking.md.

    `columns` maps a heading to a quantity, a parameter, "student" or "". `attempt` is "last", "first", "best" or
    "each". With `gradebook="canvas"` or `"moodle"`, a saved .csv is one that the system imports, as `assignment`.
    Each sheet is marked in another process, and is given up after `timeout` seconds. Leaving a form out of `feedback`
    saves the time of explaining each sheet in it. `progress(stage, done, total)` is called as the work goes on.

    An error in the case is raised. Whatever is wrong with a sheet is in the result's `problems`.
    """
    _require_choice("attempt", attempt, ATTEMPTS)
    _require_choice("gradebook", gradebook, SYSTEMS)
    if assignment is not None and gradebook is None:
        raise InputError("names a column for Canvas or Moodle; choose one with --gradebook", Place(key="--assignment"))
    if not timeout > 0:
        raise InputError("a time limit is a positive number of seconds")
    paths = [Path(answers)] if isinstance(answers, str | os.PathLike) else list(map(Path, answers))
    rules = Rules(case, tolerance, strict, carried_credit, dict(columns or {}), any_convention)
    order, case_files = _order(problem, set, rules)
    with Pool() as pool:
        session = Session(pool, order, timeout, hints, tuple(feedback), progress)
        return _marks(session, [Upload(path) for path in paths], case_files, attempt, gradebook, assignment)


def mark_content(
    model: Model, name: str, content: bytes, *, case: str | None, hints: bool, any_convention: bool, explains: bool
) -> Marks:
    """As `mark`, for one file that is not on disk. Its `name` gives its format, and nothing is opened by it."""
    order, case_files = _order(model, None, Rules(case=case, any_convention=any_convention))
    with Pool() as pool:
        session = Session(pool, order, limits.SECONDS_PER_SHEET, hints, ("report",) if explains else (), None)
        return _marks(session, [Upload(Path(name), content=content)], case_files)


def _marks(
    session: Session,
    handed_in: Sequence[Upload],
    case_files: Sequence[Path],
    attempt: str | None = None,
    gradebook: str | None = None,
    assignment: str | None = None,
) -> Marks:
    facts = _prepared(session.pool, session.order)
    found = session.read(handed_in, [*case_files, *facts.files])
    feedback_of = dict(session.mark(found.submissions))

    students, other_attempts, notes = count_attempts(found.submissions, list(feedback_of), attempt)
    result = ClassResult(
        facts.title, students, found.problems, found.notes + notes, found.sources, other_attempts, facts.questions
    )
    to_import = grade_import(result, gradebook, assignment or facts.title) if gradebook else None
    if to_import and to_import.left_out:
        left_out = Problem(f"left out of the gradebook for {to_import.system.title()}: {'; '.join(to_import.left_out)}")
        result = replace(result, problems=[*result.problems, left_out])
    warnings = [*facts.warnings, *map(str, found.warnings)]
    inputs = [path.absolute() for path in (*case_files, *facts.files, *found.inputs)]
    return Marks(ClassFiles(result, feedback_of, warnings, to_import), inputs)


def feedback_for(paths: Iterable[Path]) -> list[str]:
    """The forms of feedback that saving marks under these paths needs. Raises InputError for an unknown extension."""
    suffixes = [suffix for path in paths for suffix in formats_of(path)]
    forms = ["report"] if any(suffix in DOCUMENTS for suffix in suffixes) else []
    return [*forms, "json"] if ".json" in suffixes else forms


class AnswerSheet(Result):
    """The result of `sheet`. Its text is CSV, and `save` writes a new .csv, .xlsx or .toml file."""

    def __init__(self, headings: Sequence[str], toml_text: str, facts: CaseFacts) -> None:
        self.headings: tuple[str, ...] = tuple(headings)
        self._toml_text, self._facts = toml_text, facts

    @property
    def warnings(self) -> tuple[str, ...]:
        """A sentence for each reading of the case that may not be the one that was meant."""
        return self._facts.warnings

    def to_json(self) -> dict[str, Any]:
        """The headings, in order."""
        return {"headings": list(self.headings)}

    def _document(self) -> Document:
        return Document(self._facts.title, [Paragraph(str(self).strip())])

    def _files(self, path: Path, figure: str | None = None) -> dict[Path, bytes]:
        suffix = require_format(path, (*SPREADSHEETS, ".toml"))
        if path.exists():
            raise InputError("exists already and may hold answers; remove it or choose another name", Place(str(path)))
        if suffix == ".toml":
            return {path: self._toml_text.encode()}
        return {path: spreadsheet([self.headings], suffix, for_typing=True)}

    def __str__(self) -> str:
        return csv_text([self.headings])


def sheet(
    problem: Model | PathName, *, parameters: Sequence[str] = (), set: Mapping[str, object] | None = None
) -> AnswerSheet:
    """The blank answer sheet for a model or a case file, with a column for each of `parameters`.

    >>> import exactstiff
    >>> exactstiff.sheet("lecture-28").headings[0]
    'student'
    """
    order, _ = _order(problem, set, Rules())
    with Pool() as pool:
        facts = _prepared(pool, order)
        (reply,) = pool.run([partial(marking_jobs.blank_sheet, order, parameters)])
    return AnswerSheet(*_unless_error(reply), facts)


def _order(problem: Model | PathName, values: Mapping[str, object] | None, rules: Rules) -> tuple[Order, list[Path]]:
    """What the workers are sent, and the files that the case comes from."""
    if isinstance(problem, str | os.PathLike):
        name = os.fspath(problem)
        return Order(name, dict(values or {}), rules), [case_path(name)]
    source = replace(problem._source, lines=dict(problem._source.lines or {}))
    return Order(source, {**problem._values, **(values or {})}, rules), list(problem.files)


def _prepared(pool: Pool, order: Order) -> CaseFacts:
    (reply,) = pool.run([partial(marking_jobs.prepare, order)])
    return _unless_error(reply)


def _unless_error(reply: T | ExactStiffError) -> T:
    if isinstance(reply, ExactStiffError):
        raise reply
    return reply


def _require_choice(what: str, word: str | None, choices: Sequence[str]) -> None:
    if word is not None and word not in choices:
        raise InputError(f"there is no choice {quoted(word)}{suggestion(word, choices)}", Place(key=f"--{what}"))

"""What marking found, as plain data that needs no SymPy to be put together."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from exactstiff.errors import ExactStiffError, InputError, Place, Problem
from exactstiff.model.submissions import Submission
from exactstiff.reporting.document import Document

RIGHT, CARRIED, PARTLY, WRONG = "right", "carried", "partly right", "wrong"
NOT_ANSWERED, UNREADABLE = "not answered", "unreadable"


class Score(NamedTuple):
    earned: Fraction
    possible: Fraction
    result: str


class Slip(NamedTuple):
    where: str
    diagnosis: str | None
    explanation: str


@dataclass
class Marked:
    """One student's result. A sheet that could not be read at all has no scores."""

    student: str
    file: str
    details: dict[str, str] = field(default_factory=dict)
    scores: dict[str, Score] | None = None
    slips: list[Slip] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Each made only if it is asked for.
    feedback: Document | None = None
    data: dict[str, Any] | None = None

    @property
    def total(self) -> Fraction | None:
        return None if self.scores is None else sum((score.earned for score in self.scores.values()), Fraction())


@dataclass(frozen=True)
class ClassResult:
    title: str
    students: Sequence[Marked]
    # What is wrong with a whole sheet or column, and remarks on them.
    problems: Sequence[Problem] = ()
    notes: Sequence[str] = ()

    @cached_property
    def questions(self) -> dict[str, Fraction]:
        """With their marks. Where the case sets none, they are whatever anyone answered."""
        return {name: score.possible for student in self.students for name, score in (student.scores or {}).items()}

    @property
    def possible(self) -> Fraction:
        return sum(self.questions.values(), Fraction())

    def score(self, student: Marked, question: str) -> Score:
        missing = Score(Fraction(), self.questions[question], UNREADABLE if student.scores is None else NOT_ANSWERED)
        return (student.scores or {}).get(question, missing)

    @property
    def all_problems(self) -> list[Problem]:
        return list(dict.fromkeys([*self.problems, *(it for student in self.students for it in student.problems)]))

    @property
    def ok(self) -> bool:
        return all(
            not it.slips and all(self.score(it, name).result == RIGHT for name in self.questions)
            for it in self.students
        )

    def commonest_slips(self) -> list[tuple[Slip, int]]:
        """Each with how many students made it, and the first one's explanation."""
        first: dict[tuple[str, str | None], Slip] = {}
        counts = Counter(
            first.setdefault(slip[:2], slip)
            for student in self.students
            for slip in {it[:2]: it for it in student.slips}.values()
        )
        return counts.most_common()


def marks_text(marks: Fraction) -> str:
    return f"{float(marks):.2f}".rstrip("0").rstrip(".")


def unread(submission: Submission, error: ExactStiffError) -> Marked:
    place = Place(submission.file, submission.line)
    # An error in the case, met with this student's numbers, is still this row's.
    problems = (
        error.at(place).problems if isinstance(error, InputError) else [Problem(str(error).split("\n")[0], place)]
    )
    problems = [it if it.place and it.place.file == place.file else Problem(str(it), place) for it in problems]
    return Marked(
        submission.student or Path(submission.file).stem, submission.file, dict(submission.details), problems=problems
    )

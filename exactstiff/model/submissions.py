"""One student's answers, as text that has not been interpreted yet."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from exactstiff.errors import Place, Problem

_NAMES_LISTED = 40


class Column(NamedTuple):
    """A class sheet's heading, such as `B.ux @dead [mm]`."""

    quantity: str
    case: str | None = None
    # A unit or a factor that the cells leave understood.
    scale: str = ""

    def __str__(self) -> str:
        return self.quantity + (f" @{self.case}" if self.case else "") + (f" [{self.scale}]" if self.scale else "")


class Answer(NamedTuple):
    """One cell under a quantity's or a parameter's heading."""

    column: Column
    text: str
    # A workbook's numeric cell, whose point is a decimal point whatever the text around it uses.
    is_number: bool = False
    # Of a parameter from a separate list, which may write numbers otherwise than the student does.
    decimal_mark: str | None = None


class Doubt(NamedTuple):
    """A value on the sheet that may be a student's own parameter, though no heading says so plainly."""

    # Where it stands, such as `the column "Load"`.
    source: str
    value: Answer
    # How the marker can settle the doubt.
    advice: str


class Upload(NamedTuple):
    """A file, or one `member` of the zip at `path`. If it has its `content`, the path is only a name for it."""

    path: Path
    member: str = ""
    content: bytes | None = None
    # Why a member of a zip that is not on disk could not be unpacked.
    fault: str = ""

    @property
    def name(self) -> PurePosixPath:
        """The file's own name, without its folders."""
        return PurePosixPath(self.member.replace("\\", "/").rpartition("/")[2] or self.path.name)

    @property
    def suffix(self) -> str:
        """The extension, in lower case."""
        return self.name.suffix.lower()

    def __str__(self) -> str:
        return f"{self.path}/{self.member}" if self.member else str(self.path)


class Person(NamedTuple):
    """What a course system may know a student by. Whatever the sheet does not give is empty."""

    name: str = ""
    # The institution's number for the student.
    number: str = ""
    email: str = ""
    login: str = ""
    canvas_id: str = ""
    moodle_participant: str = ""
    section: str = ""

    @property
    def account(self) -> str:
        """What the system itself recorded, where the student cannot have mistyped it."""
        return (self.canvas_id or self.moodle_participant or self.email or self.login).casefold()


class Attempt(NamedTuple):
    """Where a row of an export stands among a student's tries. A later one compares greater."""

    is_finished: bool
    number: int
    # Its place when the rows are in order of time.
    turn: int


@dataclass(frozen=True)
class Submission:
    """A row of a class sheet, or the files of one student that are still to be opened."""

    file: str
    line: int | None = None
    student: str = ""
    # The other columns that say who the student is.
    details: tuple[tuple[str, str], ...] = ()
    parameters: tuple[Answer, ...] = ()
    answers: tuple[Answer, ...] = ()
    decimal_mark: str | None = None
    # Why it cannot be marked, such as a row that does not line up with the headings.
    fault: str = ""
    # Named only in a workbook that has several.
    tab: str = ""
    uploads: tuple[Upload, ...] = ()
    person: Person = Person()
    attempt: Attempt | None = None
    # These withhold the marks, unless they agree with the case's own values.
    doubts: tuple[Doubt, ...] = ()
    # These become doubts only if the class's answers bear them out.
    guesses: tuple[Doubt, ...] = ()
    # The parameters that a separate list gives to other students, but not to this one.
    lacks: tuple[str, ...] = ()
    # What is wrong with a spreadsheet among the student's own files.
    problems: tuple[Problem, ...] = ()

    @property
    def is_unnamed(self) -> bool:
        """Whether `student` is only the number of a row that names nobody."""
        return self.student == unnamed_student(self.tab, self.line)

    @property
    def place(self) -> Place:
        """Where messages about it point."""
        return Place(tab_name(self.file, self.tab), self.line)


def shortlist(names: Iterable[str]) -> str:
    """For the summary: each name once, and only a count of those past the first few dozen."""
    distinct = list(dict.fromkeys(names))
    more = len(distinct) - _NAMES_LISTED
    return ", ".join(distinct[:_NAMES_LISTED]) + (f" and {more} more" if more > 0 else "")


def unnamed_student(tab: str, line: int | None) -> str:
    """What stands for the student of a row that names nobody."""
    return f"{tab} row {line}".strip()


def tab_name(file: str, tab: str) -> str:
    """How a message names one tab of a workbook."""
    return f"{file}[{tab}]" if tab else file


@dataclass
class Class:
    """All that was handed in, with an account of whatever is no student's answer."""

    submissions: list[Submission] = field(default_factory=list)
    # Sheets and columns that were meant to be marked but are not understood.
    problems: list[Problem] = field(default_factory=list)
    # Readings that may not be the ones that were meant.
    warnings: list[Problem] = field(default_factory=list)
    # What was passed over.
    notes: list[str] = field(default_factory=list)
    # How each table or folder was read.
    sources: list[str] = field(default_factory=list)
    # The rows of a table that gives each student's parameters, and no answers.
    assigned: list[Submission] = field(default_factory=list)
    # The files that were read, which no output may replace.
    inputs: list[Path] = field(default_factory=list)
    # The headings that the marker gave a meaning to, as far as they were met.
    renamed: set[str] = field(default_factory=set)

    def extend(self, other: "Class") -> None:
        """Add what another file holds."""
        self.submissions += other.submissions
        self.problems += other.problems
        self.warnings += other.warnings
        self.notes += other.notes
        self.sources += other.sources
        self.assigned += other.assigned
        self.inputs += other.inputs
        self.renamed |= other.renamed

"""One student's answers, as text that has not been interpreted yet."""

from dataclasses import dataclass, field
from typing import NamedTuple

from exactstiff.errors import Problem


class Column(NamedTuple):
    """A class sheet's heading, such as `B.ux @dead [mm]`."""

    quantity: str
    case: str | None = None
    # A unit or a factor that the cells leave understood.
    scale: str = ""

    def __str__(self) -> str:
        return self.quantity + (f" @{self.case}" if self.case else "") + (f" [{self.scale}]" if self.scale else "")


class Answer(NamedTuple):
    column: Column
    text: str
    # A workbook's numeric cell, whose point is a decimal point whatever the text around it uses.
    is_number: bool = False


@dataclass(frozen=True)
class Submission:
    """A row of a class sheet or, with no `line`, a TOML file that is still to be opened."""

    file: str
    line: int | None = None
    student: str = ""
    # The other columns that say who the student is.
    details: tuple[tuple[str, str], ...] = ()
    parameters: tuple[Answer, ...] = ()
    answers: tuple[Answer, ...] = ()
    decimal_mark: str | None = None
    # Why the row cannot be trusted to line up with the headings.
    fault: str = ""


@dataclass
class Class:
    submissions: list[Submission] = field(default_factory=list)
    # Sheets and columns that were meant to be marked but are not understood.
    problems: list[Problem] = field(default_factory=list)
    # What was passed over.
    notes: list[str] = field(default_factory=list)

"""The errors that a user is meant to see. Anything else that escapes is a bug."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from difflib import get_close_matches


class ExactStiffError(Exception):
    """Base of every error that exactstiff raises on purpose."""


@dataclass(frozen=True)
class Place:
    """Where something stands in the input."""

    file: str = ""
    line: int | None = None
    key: str = ""
    # A notebook's cell or a PDF's page, from 1. `line` then counts within it.
    cell: int | None = None
    page: int | None = None

    def __str__(self) -> str:
        position = f"{self.file}:{self.line}" if self.file and self.line else self.file
        if self.cell or self.page:
            within = f"cell {self.cell}" if self.cell else f"page {self.page}"
            position = f"{self.file}: {within}" + (f", line {self.line}" if self.line else "")
        return ": ".join(part for part in (position, self.key) if part)


@dataclass(frozen=True)
class Problem:
    """One thing wrong with the input."""

    message: str
    place: Place | None = None

    @property
    def line(self) -> int:
        return (self.place and self.place.line) or 0

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place and str(self.place) else self.message


class InputError(ExactStiffError):
    """The input cannot be used as it stands, or is past a limit. `problems` lists every cause found."""

    def __init__(self, message: str | Iterable[Problem], place: Place | None = None) -> None:
        self.problems = (Problem(message, place),) if isinstance(message, str) else tuple(message)
        super().__init__("\n".join(map(str, self.problems)))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return InputError, (self.problems,)

    def at(self, place: Place) -> "InputError":
        """The same error, with a place given to each problem that has none."""
        return InputError(replace(problem, place=problem.place or place) for problem in self.problems)


class MechanismError(ExactStiffError):
    """The structure can move without straining. Each of `motions` maps (node, freedom) to a relative movement."""

    def __init__(self, message: str, motions: Iterable[dict[tuple[str, str], float]] = ()) -> None:
        super().__init__(message)
        self.motions = tuple(motions)


def suggestion(word: str, known: Iterable[str]) -> str:
    """The tail of a message about an unknown word: its likeliest spelling, or else the choices."""
    choices = list(known)
    by_lower_case = {choice.lower(): choice for choice in choices}
    jumbled = [
        choice for choice in by_lower_case if len(choice) == len(word) and sorted(choice) == sorted(word.lower())
    ]
    close = get_close_matches(word.lower()[:100], jumbled or by_lower_case, n=1, cutoff=0 if jumbled else 0.6)
    # A word that lacks its last letter, as w does of wx, wy and wz, is as near to one ending as to another.
    endings = [choice for choice in choices if choice[:-1].lower() == word.lower()]
    if close and close[0][:-1] == word.lower() and 1 < len(endings) <= 3:
        return "; did you mean " + ", ".join(map(quoted, endings[:-1])) + f" or {quoted(endings[-1])}?"
    if close:
        return f'; did you mean "{by_lower_case[close[0]]}"?'
    if not choices:
        return ""
    return "; choose from " + ", ".join(choices[:16]) + (", ..." if len(choices) > 16 else "")


def quoted(text: object, most: int = 60) -> str:
    """User text, shortened to fit in a message."""
    flat = " ".join(str(text).split())
    return f'"{flat}"' if len(flat) <= most else f'"{flat[: most - 3]}..."'

"""A result on its way from a worker to the terminal.

The command lays it out, because it can import rich while the worker is still importing SymPy.
"""

from typing import NamedTuple

from exactstiff.api.results import Result
from exactstiff.reporting import terminal
from exactstiff.reporting.document import Document, reworded


class Screen(NamedTuple):
    """What the terminal is to show, as plain data that needs no SymPy."""

    document: Document

    def text(self) -> str:
        """In the width, the colours and the characters that standard output can show."""
        return terminal.for_screen(self.document)


def screens_of(result: Result, verdict_only: bool) -> list[Screen]:
    """One, or none if there is nothing to show."""
    document = reworded(result._verdict() if verdict_only else result._report(), str)
    return [Screen(document)] if document.blocks else []


def prepare_layout() -> None:
    """Import rich ahead of the first screen."""
    import exactstiff.reporting.terminal_layout  # noqa: F401

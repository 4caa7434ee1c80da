"""What every result can become: text, JSON, a notebook's page, report files and code. None of this imports SymPy."""

from __future__ import annotations

import json
import os
from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from exactstiff.api.files import write_files
from exactstiff.errors import InputError, Problem
from exactstiff.reporting import terminal
from exactstiff.reporting.document import Document, joined, with_warnings
from exactstiff.reporting.formats import DOCUMENTS, PICTURES, files_of, require_format

if TYPE_CHECKING:
    from exactstiff.analysis.results import Function, Quantity
    from exactstiff.api.models import Model
    from exactstiff.deriving.formulas import Formula

_LANGUAGES = {".py": "numpy", ".m": "matlab", ".c": "c"}


class Result(ABC):
    """What a command finds. Printing it gives the command's text, and a notebook shows it with its figures.

    It is `ok` unless a claim failed or there are `problems`: parts of the input that had to be left out.
    """

    ok: bool = True
    problems: tuple[Problem, ...] = ()

    @property
    def warnings(self) -> tuple[str, ...]:
        """A sentence for each reading of the input that may not be the one that was meant."""
        model = self._subject()
        return model.warnings if model else ()

    @abstractmethod
    def to_json(self) -> dict[str, Any]:
        """What the command prints with --json, as plain dictionaries and lists."""

    def save(self, *paths: str | os.PathLike[str], figure: str | None = None) -> list[Path]:
        """Write it as -o does, in the format of each path's extension, and list the files written.

        `figure` names the one figure for a picture. Either every file is written or none is, and never over an input.
        """
        files: dict[Path, bytes] = {}
        for path in paths:
            files |= self._files(Path(path), figure)
        write_files(files, self._inputs())
        return list(files)

    @abstractmethod
    def _document(self) -> Document:
        """Its report, before any warnings are added."""

    def _subject(self) -> Model | None:
        """The model that it is about."""
        return None

    def _inputs(self) -> Sequence[Path]:
        model = self._subject()
        return model.files if model else ()

    def _verdict(self) -> Document:
        """All that the screen shows when the report goes to a file."""
        return Document("", [])

    def _formulas(self) -> Sequence[Quantity | Function | Formula]:
        raise InputError("this result is no formula to export; `exactstiff show` exports any quantity")

    def _files(self, path: Path, figure: str | None) -> dict[Path, bytes]:
        return report_files([self], path, figure)

    def _report(self) -> Document:
        return with_warnings(self._document(), self.warnings)

    def __str__(self) -> str:
        return terminal.render(self._report())

    def _repr_html_(self) -> str:
        from exactstiff.reporting import html

        return html.fragment(self._report())


def export(result: Quantity | Function | Formula | Result, language: str) -> str:
    """As "latex" or "markdown", or as a function of its symbols in "numpy", "matlab" or "c".

    It takes one quantity, function or formula, or all that `show`, `condense`, `influence` or `derive` gave.
    """
    return _code(result._formulas() if isinstance(result, Result) else [result], language, "formulas")


def _code(parts: Sequence[Quantity | Function | Formula], language: str, file_name: str) -> str:
    from exactstiff.deriving.formulas import as_formula
    from exactstiff.reporting.export import export as exported

    return exported([as_formula(part) for part in parts], language, file_name)


def report_format(path: Path) -> str:
    """The path's extension, if a result can be saved under it."""
    return require_format(path, (*DOCUMENTS, ".json", *PICTURES, *_LANGUAGES))


def report_files(results: Sequence[Result], path: Path, figure: str | None = None) -> dict[Path, bytes]:
    """The content of a file that holds these results, and of any figures that it refers to."""
    suffix = report_format(path)
    if suffix == ".json":
        return {path: "".join(map(json_line, results)).encode()}
    if suffix in _LANGUAGES:
        # A mechanism has no formulas, and gets no file.
        formulas = results[0]._formulas()
        return {path: _code(formulas, _LANGUAGES[suffix], path.stem).encode()} if formulas else {}
    return files_of(joined(path.stem, [result._report() for result in results]), path, figure)


def json_line(result: Result) -> str:
    """The result as --json prints it."""
    return json.dumps(result.to_json(), allow_nan=False) + "\n"


def screen_text(result: Result) -> str:
    """The result in the width, the colours and the characters that standard output can show."""
    return terminal.for_screen(result._report())

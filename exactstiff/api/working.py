"""Checking the working in a document, with nothing retyped."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from exactstiff.analysis.solver import Solver
from exactstiff.analysis.structure import Structure
from exactstiff.api.checking import Report, Unchecked
from exactstiff.api.models import Model
from exactstiff.checking.conventions import Proposal
from exactstiff.documents.formats.opening import SUFFIXES, Working
from exactstiff.documents.review import review
from exactstiff.documents.saving import case_text
from exactstiff.errors import InputError
from exactstiff.examples import page_path
from exactstiff.model.claims import Claim
from exactstiff.reporting.document import Document
from exactstiff.reporting.working_report import WorkingReport


@dataclass(frozen=True)
class DocumentReport(Report):
    """A `Report` whose claims were found in documents."""

    _working: WorkingReport = field(repr=False, compare=False, kw_only=True)
    # The `case` and the `tolerance` that it was checked with.
    _options: Mapping[str, Any] = field(repr=False, compare=False, kw_only=True)

    def to_json(self) -> dict[str, Any]:
        """As for any report, with each claim's `line`, and `unread`."""
        return self._working.json(super().to_json())

    def _case_text(self) -> str:
        model = self._model
        convention = self._view.outcome.convention
        return case_text(
            self._working.review, convention, model._source.tables, model._scope, model._values, self._options
        )

    def _inputs(self) -> Sequence[Path]:
        return (*self._model.files, *self._working.review.source.files)

    def _verdict(self) -> Document:
        document = self._document()
        return document._replace(blocks=document.blocks[: 2 + len(self._view.opening)])


def check_working(
    model: Model,
    solver: Solver,
    working: object,
    checked: Callable[[Structure, Sequence[Claim], tuple[Proposal, ...] | None], Report],
    options: Mapping[str, Any],
    corrections: Mapping[int, str] | None,
) -> DocumentReport:
    """`checked` is the ordinary check, which is given the structure in the documents' own convention."""
    found = review(_workings(working), solver, model._scope, corrections)
    if model._model.claims:
        found = replace(found, remarks=(*found.remarks, "The case's own claims are not checked along with a document."))
    report = checked(found.structure, found.claims, found.rivals)
    if unjudged := report._view.outcome.unjudged:
        found = found.leaving({claim.number: claim.problems[0].message for claim in unjudged})
        report = checked(found.structure, found.claims, found.rivals)
    sections = WorkingReport(found, report._view.outcome)
    values: dict[str, Any] = {item.name: getattr(report, item.name) for item in fields(Report)}
    values["unread"] = tuple(Unchecked(str(item.place), item.text, item.reason) for item in found.unread)
    values["_view"] = replace(report._view, opening=sections.opening(), after_errata=sections.after_errata)
    return DocumentReport(**values, _working=sections, _options=options)


def _workings(working: object) -> list[Working]:
    """A path is a file, which may end in a range. Text and bytes are a document's content."""
    if isinstance(working, list | tuple) and working:
        return [one for item in working for one in _workings(item)]
    if isinstance(working, os.PathLike):
        given = Working.from_argument(os.fspath(working))
        path = page_path(given.name)
        return [replace(given, path=path, name=given.name if path == Path(given.name) else path.name)]
    if isinstance(working, str) and "\n" not in working and working.lower().endswith(SUFFIXES):
        raise InputError(f"text is taken as the document itself; for a file, give working=Path({working!r})")
    if isinstance(working, str | bytes):
        return [Working("working" if isinstance(working, str) else "stdin", working)]
    raise InputError("`working` is a Path, a document's text or bytes, or a list of them")

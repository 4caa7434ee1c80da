"""A report as marks on the text that was typed, and as places on the drawing, for the page."""

import re
from collections.abc import Iterator
from difflib import Match, SequenceMatcher
from functools import lru_cache
from pathlib import Path
from typing import Any

from exactstiff.api.checking import Report
from exactstiff.api.results import Result
from exactstiff.api.working import DocumentReport
from exactstiff.checking.records import CARRIED, DRIFT, SLIP, Checked, Entry, Finding
from exactstiff.documents.formats.opening import Working, open_working
from exactstiff.documents.source import Source
from exactstiff.reporting.explanations import explanation_of, rounding_warning
from exactstiff.reporting.whereabouts import marks_of

Json = dict[str, Any]
Span = tuple[int, int]

_WORST_FIRST = (SLIP, CARRIED, DRIFT)
_OPEN_COMMAND = re.compile(r"(?<!\\)\\[A-Za-z]+\Z")
_LONGEST_COMMAND = 12


def document_text(name: str, content: bytes) -> tuple[str, list[str]]:
    """The text that a document is read as, and a sentence for each part of it that is no text."""
    source = open_working(Working(name, content))
    return source.text, [f"{item.place}: {item.text}: {item.reason}." for item in source.unread]


def file_contents(result: Result, name: str) -> dict[str, bytes]:
    """What `result.save(name)` would write, without writing it."""
    return {path.as_posix(): content for path, content in result._files(Path(name), None).items()}


def case_with_claims(report: Report) -> str:
    """What `report.save_claims` would write."""
    return report._case_text()


def annotations(report: Report, typed: str) -> Json:
    """Every claim with its verdicts, the findings, and what was not checked. A `span` is of characters in `typed`."""
    return _Annotator(report, typed).json()


class _Annotator:
    def __init__(self, report: Report, typed: str) -> None:
        self._report, self._outcome, self._hints = report, report._view.outcome, report._view.hints
        self._working = report._working if isinstance(report, DocumentReport) else None
        self._places = _TypedPlaces(self._working.review.source, typed) if self._working else None

    def json(self) -> Json:
        remarks = [*(self._working.remarks() if self._working else ()), *self._report.warnings]
        if moved := self._outcome.moved_by_rounding:
            remarks.insert(0, rounding_warning(moved))
        proposal = self._working.review.proposal if self._working else None
        for convention in filter(None, (proposal, self._outcome.convention)):
            remarks.insert(0, f"It is read with {convention.description}.")
        return {
            "ok": self._report.ok,
            "claims": [self._claim(checked) for checked in self._outcome.claims],
            "findings": [self._finding(finding) for finding in self._outcome.findings],
            "unread": list(self._unread()),
            "remarks": remarks,
        }

    def _claim(self, checked: Checked) -> Json:
        data = {
            "of": checked.claim.of.text,
            "name": checked.claim.name,
            "ok": checked.ok,
            "verdict": _worst(checked),
            "factor": checked.claim.factor.text if checked.claim.factor else "",
            "entries": [self._entry(entry) for entry in checked.entries],
        }
        if self._working and self._places:
            found = self._working.review.found[checked.number - 1]
            data |= {"span": self._places.of(found.span), "key": found.span[0], "isEquation": "of" not in found.table}
        return data

    def _entry(self, entry: Entry) -> Json:
        data = {"name": entry.name, "row": entry.row, "col": entry.col, "printed": entry.text, "verdict": entry.verdict}
        data |= {"explanation": explanation_of(entry, self._hints), "target": _target(entry)}
        if not self._hints and not entry.is_misplaced and entry.verdict in _WORST_FIRST:
            data["right"] = _right_value(entry)
        if self._working and self._places:
            found = self._working.review.found[entry.claim.number - 1]
            # An equation is marked as a whole.
            cell = found.cells.get((entry.row, entry.col)) or next(iter(found.cells.values()), None)
            data["span"] = self._places.of(cell.span if cell else found.span)
        return data

    def _finding(self, finding: Finding) -> Json:
        spoiled = list(dict.fromkeys(entry.claim.claim.of.text for entry in finding.spoiled))
        return self._entry(finding.first) | {
            "source": finding.first.claim.claim.name,
            "withWrongRows": finding.first.claim.claim.of.text if finding.first.is_misplaced else "",
            "likewise": [entry.name for entry in finding.entries[1:]],
            "spoiled": len(finding.spoiled),
            "spoiledIn": spoiled,
        }

    def _unread(self) -> Iterator[Json]:
        for number, problems in self._outcome.unjudged:
            yield from ({"text": f"Claim {number}", "reason": problem.message} for problem in problems)
        if self._working and self._places:
            review = self._working.review
            yield from ({"text": item.text, "reason": item.reason} for item in review.source.unread)
            for left in sorted(review.left, key=lambda it: it.span):
                place = {"span": self._places.of(left.span), "key": left.span[0]}
                yield {"text": left.text, "reason": left.reason, **place}


def _right_value(entry: Entry) -> str:
    """With the case's unit, where the entry was printed with a unit that may be another."""
    value, units = entry.truth.over(entry.scale).brief(), entry.claim.solver.model.units
    return value if entry.printed.dimension is None else f"{value} {units.text(entry.printed.dimension)}".strip()


def _worst(checked: Checked) -> str:
    verdicts = {entry.verdict for entry in checked.entries}
    return next((verdict for verdict in _WORST_FIRST if verdict in verdicts), "exact")


def _target(entry: Entry) -> Json:
    """The member that an entry belongs to, or else its freedoms."""
    (mark,) = marks_of([Finding((entry,), ())])
    return {"members": [mark.member] if mark.member else [], "freedoms": mark.freedoms}


class _TypedPlaces:
    """Finds a place in the text as it was read in the text as it was typed. They differ where macros were expanded."""

    def __init__(self, source: Source, typed: str) -> None:
        self._source, self._typed = source, typed
        self._lines = typed.split("\n")
        self._starts = [0, *(match.end() for match in re.finditer("\n", typed))]

    def of(self, span: Span) -> Span:
        start = self._offset(span[0])
        end = max(start, self._offset(span[1] - 1)) + 1
        # A LaTeX command that was read as one letter has the place of its last.
        command = _OPEN_COMMAND.search(self._typed, max(0, start - _LONGEST_COMMAND), start + 1)
        return command.start() if command else start, end

    def _offset(self, offset: int) -> int:
        index = self._source.index_at(offset)
        line, column = self._source.lines[index], offset - self._source.starts[index]
        number = min(line.place.line or 1, len(self._lines)) - 1
        if line.text != self._lines[number]:
            column = _column_in(self._lines[number], line.text, column)
        return self._starts[number] + column


def _column_in(typed: str, read: str, column: int) -> int:
    for start, typed_start, size in _matching_blocks(read, typed):
        if column < start + size:
            return typed_start + max(0, column - start)
    return max(0, len(typed) - 1)


@lru_cache(maxsize=256)
def _matching_blocks(read: str, typed: str) -> list[Match]:
    return SequenceMatcher(None, read, typed, autojunk=False).get_matching_blocks()

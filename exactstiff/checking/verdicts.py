"""The one place where a figure is given its verdict."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from functools import cache
from typing import Any, NamedTuple

from exactstiff.analysis.results import Value
from exactstiff.analysis.shares import ASSEMBLED, shares
from exactstiff.checking import sanity
from exactstiff.checking.blocks import Block
from exactstiff.checking.causes import Causes
from exactstiff.checking.drift import rounded_sources
from exactstiff.checking.figures import BoundClaim, Figure
from exactstiff.checking.precision import Closeness
from exactstiff.checking.records import CARRIED, DRIFT, EXACT, ROUNDED, SLIP, Checked, Entry, Explanation
from exactstiff.checking.sheet import Sheet
from exactstiff.checking.wording import explanation_of

_RIGHT = {Closeness.EQUAL: EXACT, Closeness.ROUNDS: ROUNDED}


class OtherConvention(NamedTuple):
    """A convention that the sheet is in, though the case does not allow it."""

    explanation: Explanation
    # The figures that it makes wrong, each with the value that the case's own convention has there.
    wrong: Mapping[Figure, Value]


class Verdicts:
    """Turns the causes found for a sheet into its entries."""

    def __init__(
        self, sheet: Sheet, causes: Causes, strict: bool, name_sources: bool, convention: OtherConvention | None = None
    ) -> None:
        """`name_sources` traces each drift to the rounded figures behind it, which marking has no use for."""
        self._sheet, self._causes, self._strict, self._convention = sheet, causes, strict, convention
        self._explanations = {fault: explanation_of(fault) for fault in causes.faults if not fault.is_drift}
        self._entries: dict[Figure, Entry] = {}
        self._convention_slip: Entry | None = None
        for order, block in enumerate(sheet.blocks):
            sources = rounded_sources(causes, block) if name_sources and block in causes.fits else {}
            # A fault's own figures come first, since others in the block may follow from them.
            for at, figure in sorted(enumerate(block.figures), key=lambda it: not self._shows_a_fault_first(it[1])):
                self._entries[figure] = self._entry(block, at, order, sources.get(figure, ()))

    def claims(self) -> tuple[Checked, ...]:
        """In file order, with the notes of the checks that need no answer."""
        entries = {claim: tuple(self._entries[figure] for figure in figures) for claim, figures in self._sheet.bindings}
        notes = sanity.notes(entries)
        return tuple(
            Checked(**_fields(claim, BoundClaim), entries=own, checks=tuple(notes.get(claim, ())))
            for claim, own in entries.items()
        )

    def _shows_a_fault_first(self, figure: Figure) -> bool:
        fault = self._causes.fault_of.get(figure)
        return fault is not None and figure in fault.figures

    def _entry(self, block: Block, at: int, order: int, sources: Sequence[Figure]) -> Entry:
        figure, standing = block.figures[at], block.standings[at]
        found = self._judged(block, at)
        if found["verdict"] not in (SLIP, CARRIED) and self._convention and figure in self._convention.wrong:
            found = self._in_other_convention(figure)
        verdict = found["verdict"]
        if verdict in (SLIP, CARRIED) and figure.cell.step.kind in ASSEMBLED and "truth" not in found:
            found["shares"] = tuple(shares(figure.claim.solver.exact, figure.cell))
        passes = verdict in (EXACT, ROUNDED) or (verdict == DRIFT and not self._strict)
        given = _fields(figure, Figure) | found
        entry = Entry(**given, standing=standing, passes=passes, working_order=order, sources=tuple(sources))
        if self._convention and entry.explanation is self._convention.explanation:
            self._convention_slip = self._convention_slip or entry
        return entry

    def _judged(self, block: Block, at: int) -> dict[str, Any]:
        """The verdict, and the fields of `Entry` that go with it."""
        figure, closeness = block.figures[at], block.standings[at].closeness
        fault = self._causes.fault_of.get(figure)
        if block.standings[at].is_short and closeness != Closeness.OUTSIDE:
            return {"verdict": ROUNDED}
        if fault is None:
            if closeness in _RIGHT:
                return {"verdict": _RIGHT[closeness]}
            remark = (
                "a program's noise for zero" if closeness == Closeness.NOISE else self._causes.fits[block].way.remark
            )
            return {"verdict": DRIFT, "explained": True, "remark": remark}
        is_misplaced = fault.hypothesis is not None and figure in fault.hypothesis.misplaced
        if self._shows_a_fault_first(figure):
            if fault.is_drift:
                return {"verdict": DRIFT}
            return {"verdict": SLIP, "explanation": self._explanations[fault], "is_misplaced": is_misplaced}
        is_wrong = is_misplaced or (closeness == Closeness.OUTSIDE and not fault.is_drift)
        copied = next((first for first in fault.figures if first.cell == figure.cell), fault.figures[0])
        cause = self._entries[copied]
        return {"verdict": CARRIED if is_wrong else DRIFT, "cause": cause, "is_misplaced": is_misplaced}

    def _in_other_convention(self, figure: Figure) -> dict[str, Any]:
        """It is one mistake, which the first claim that it touches shows and the others carry."""
        assert self._convention is not None
        first, truth = self._convention_slip, self._convention.wrong[figure]
        if first is None or first.claim is figure.claim:
            return {"verdict": SLIP, "explanation": self._convention.explanation, "truth": truth}
        return {"verdict": CARRIED, "cause": first, "truth": truth}


def _fields(record: object, kind: type) -> dict[str, Any]:
    return {name: getattr(record, name) for name in _field_names(kind)}


@cache
def _field_names(kind: type) -> list[str]:
    return [field.name for field in fields(kind)]

"""From documents to ordinary claims, with an account of all that was not checked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from exactstiff.analysis.solver import Solver
from exactstiff.analysis.structure import Structure
from exactstiff.checking.conventions import Proposal
from exactstiff.checking.recall import recall_of
from exactstiff.documents.corrections import Corrections, corrected
from exactstiff.documents.cutting.finding import find_pieces
from exactstiff.documents.formats.opening import Working, open_working
from exactstiff.documents.identifying.found import Found, Left
from exactstiff.documents.identifying.identification import identify
from exactstiff.documents.relevance import of_this_structure
from exactstiff.documents.source import Source, Unread, joined
from exactstiff.errors import InputError, Place
from exactstiff.model.claims import Claim, Printed
from exactstiff.reading import entries
from exactstiff.reading.claims import ClaimReader, with_unfinished_assembly
from exactstiff.reading.scope import Scope

_REASONS_SHOWN = 3


@dataclass(frozen=True)
class Review:
    """What was found in the documents, ready for the checker."""

    names: str
    source: Source
    # In the documents' own convention, which `proposal` states if it is not the case's.
    structure: Structure
    proposal: Proposal | None
    # Each claim, and what it was made from.
    claims: tuple[Claim, ...]
    found: tuple[Found, ...]
    left: tuple[Left, ...]
    # Sentences on how the documents were read, which may not be what was meant.
    remarks: tuple[str, ...]
    # The other conventions that fit the claims, where they have been sought already.
    rivals: tuple[Proposal, ...] | None = None

    @property
    def unread(self) -> list[Unread]:
        """All that looked like working and is not checked, in order."""
        left = sorted(self.left, key=lambda it: it.span)
        return [*self.source.unread, *(Unread(self.source.place_at(it.span[0]), it.text, it.reason) for it in left)]

    def leaving(self, reasons: Mapping[int, str]) -> "Review":
        """Without the claims of these numbers, which cannot be judged. Raises InputError if no other remains."""
        pairs = list(enumerate(zip(self.claims, self.found, strict=True), 1))
        kept = [pair for number, pair in pairs if number not in reasons]
        left = [_left(found, reasons[number]) for number, (_, found) in pairs if number in reasons]
        claims, found = tuple(claim for claim, _ in kept), tuple(found for _, found in kept)
        rest = replace(self, claims=claims, found=found, left=(*self.left, *left), rivals=None if left else self.rivals)
        if not claims:
            raise InputError(_nothing_to_check(rest.unread), Place(self.names))
        return rest


def review(workings: Sequence[Working], solver: Solver, scope: Scope, corrections: Corrections | None = None) -> Review:
    """Raises InputError where there is nothing to check, or the documents are about another structure."""
    names = ", ".join(working.name for working in workings)
    source = joined([open_working(working) for working in workings])
    if solver.model.must_stand:
        solver.verify()

    def readable(found: Sequence[Found]) -> list[Claim]:
        return [claim for claim in _claims_of(found, solver.structure, scope) if not claim.faults]

    page = find_pieces(source, solver.model)
    identified = corrected(identify(page, solver, scope, readable), page.pieces, corrections or {})
    found, left, remarks = of_this_structure(identified, source, Place(names))
    structure, units = identified.reader.quantities.solver.structure, identified.reader.units
    if units.force and units.length:
        remarks.append(f"Numbers with no unit are taken to be in {units.force.name} and {units.length.name}.")
    read = zip(_claims_of(found, structure, scope), found, strict=True)
    claims = with_unfinished_assembly([_placed(claim, it, source) for claim, it in read])
    rivals = None if corrections or len(found) < len(identified.found) else identified.rivals
    whole = Review(
        names, source, structure, identified.proposal, tuple(claims), tuple(found), tuple(left), tuple(remarks), rivals
    )
    return whole.leaving({number: claim.faults[0].message for number, claim in enumerate(claims, 1) if claim.faults})


def _claims_of(found: Sequence[Found], structure: Structure, scope: Scope) -> list[Claim]:
    """Read just as a case's [[claims]] are, so that the saved case gives the same verdicts."""
    reader, recall = ClaimReader(scope, structure.model.position, model=structure.model), recall_of(structure)

    def read(table: Mapping[str, object]) -> Claim:
        return reader.read_all(entries.Entry([table], entries.Source()), None)[0]

    return [recall.once((scope, repr(it.table)), partial(read, it.table), len(it.cells)) for it in found]


def _placed(claim: Claim, found: Found, source: Source) -> Claim:
    """With its own place, and each entry's."""

    def placed(printed: Printed | None, position: tuple[int, int]) -> Printed | None:
        cell = found.cells.get(position)
        return replace(printed, place=source.place_at(cell.span[0])) if printed and cell else printed

    claim = replace(claim, place=source.place_at(found.span[0]))
    if not claim.readings:
        return claim
    reading, *others = claim.readings
    is_vector = len(reading.grid) == 1
    grid = tuple(
        tuple(placed(printed, (j, 1) if is_vector else (i, j)) for j, printed in enumerate(row, 1))
        for i, row in enumerate(reading.grid, 1)
    )
    return replace(claim, readings=(reading._replace(grid=grid), *others))


def _left(found: Found, reason: str) -> Left:
    return found.otherwise or Left(found.setting, found.span, found.table.get("of") or found.table["equation"], reason)


def _nothing_to_check(unread: Sequence[Unread]) -> str:
    if not unread:
        return "no working was found: no matrix, vector, table, equation or named value such as u_B = 0.5 mm"
    reasons = "; ".join(f"{it.place}: {it.text}: {it.reason}" for it in unread[:_REASONS_SHOWN])
    more = f"; and {len(unread) - _REASONS_SHOWN} more" if len(unread) > _REASONS_SHOWN else ""
    return f"none of the working could be checked: {reasons}{more}"

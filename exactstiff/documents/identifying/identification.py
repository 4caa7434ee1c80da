"""Identify every piece of a page, under the one convention and the one pair of units that fit it best."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from exactstiff.analysis.solver import Solver
from exactstiff.analysis.structure import Structure
from exactstiff.checking.conventions import Proposal, propose
from exactstiff.checking.recall import recall_of, solver_of
from exactstiff.documents.cells import has_figures
from exactstiff.documents.cutting.finding import Page
from exactstiff.documents.identifying.arrays import ArrayReader
from exactstiff.documents.identifying.equations import identify_equation
from exactstiff.documents.identifying.evidence import PLAINLY_IT
from exactstiff.documents.identifying.figures import Figures
from exactstiff.documents.identifying.fitting import Reader, fits_of
from exactstiff.documents.identifying.found import Found, Left
from exactstiff.documents.identifying.modes import identify_modes
from exactstiff.documents.identifying.quantities import Quantities
from exactstiff.documents.identifying.scalars import ScalarReader
from exactstiff.documents.identifying.spoken import spoken_geometry
from exactstiff.documents.identifying.units import other_systems
from exactstiff.documents.pieces import Array, Equation, Piece, Scalar
from exactstiff.documents.symbols import symbol_of
from exactstiff.model.claims import Claim
from exactstiff.reading.numerals import evident_decimal_mark
from exactstiff.reading.scope import Scope

# In bits, for a page's bare numbers being in other units than the case's.
_OTHER_UNITS = 8.0
# A convention that gains less than this is left to the checker, which can tell it from a mistake.
_DECISIVE = 12.0


@dataclass(frozen=True)
class Identified:
    """All that a page was taken for, and what it was read with."""

    found: tuple[Found, ...]
    left: tuple[Left, ...]
    reader: Reader
    proposal: Proposal | None = None
    # The other conventions that fit just these claims, where they have been sought already.
    rivals: tuple[Proposal, ...] | None = None

    @property
    def bits(self) -> float:
        """How well the page's values fit, less the surprise of its convention."""
        return sum(max(found.bits, 0.0) for found in self.found) - (self.proposal.surprise if self.proposal else 0)

    @property
    def count_right(self) -> int:
        """How many pieces agree with their quantities."""
        return sum(found.is_right for found in self.found)

    @property
    def is_all_right(self) -> bool:
        """Whether no other reading could fit better."""
        return all(found.is_right for found in self.found) and not any(left.fits_nothing for left in self.left)


def identify(
    page: Page, solver: Solver, scope: Scope, as_claims: Callable[[Sequence[Found]], list[Claim]]
) -> Identified:
    """`as_claims` reads what was found, for the search of conventions."""
    figures = Figures(scope, solver, evident_decimal_mark(list(_printed_texts(page.pieces))))
    figures.definitions = _definitions(page.pieces, figures)
    recall = recall_of(solver.structure)
    reader = Reader(recall.once((Quantities, solver), partial(Quantities, solver)), figures, recall)
    own = _identified(page, reader)
    if own.is_all_right:
        return own
    loose = _identified(page, replace(reader, in_any_order=True))
    if 2 * own.count_right <= len(own.found) + len(own.left):
        systems = other_systems(page.text.text, solver.model.units)
        others = [_identified(page, replace(loose.reader, units=units)) for units in systems]
        # One member that is a thousand times out is a slip, so other units must put more right than they put wrong.
        others = [it for it in others if it.count_right >= loose.count_right]
        loose = max([loose, *others], key=lambda it: it.bits - _OTHER_UNITS * (it is not loose))
    if loose.reader.units != reader.units:
        reader = replace(reader, units=loose.reader.units)
        own = _identified(page, reader)
    named = [it for it in loose.found if "of" in it.table]
    proposals = propose(solver.structure, as_claims(named), solver.case)
    are_the_same = [it.table for it in named] == [it.table for it in own.found]
    best = replace(own, rivals=tuple(proposals)) if are_the_same else own
    for proposal in proposals:
        if best.is_all_right:
            break
        proposed = replace(_identified(page, _restated(reader, proposal)), proposal=proposal)
        best = proposed if proposed.bits > max(best.bits, own.bits + _DECISIVE) else best
    return best


def _restated(reader: Reader, proposal: Proposal) -> Reader:
    solver = reader.quantities.solver
    structure = Structure(proposal.model, solver.structure.closed_form)
    quantities = Quantities(solver_of(structure, solver.case), reader.quantities.factors)
    return replace(reader, quantities=quantities, recall=recall_of(structure))


def _identified(page: Page, reader: Reader) -> Identified:
    results = {
        piece: result for piece, result in identify_modes(page, reader).items() if not _is_static(piece, result, reader)
    }
    page = replace(page, pieces=tuple(piece for piece in page.pieces if piece not in results))
    arrays = [piece for piece in page.pieces if isinstance(piece, Array)]
    array_reader = ArrayReader(arrays, reader, [it.setting.at for it in page.pieces if _is_a_displacement(it)])
    results |= {array: array_reader.identify(array) for array in arrays}
    matrices = [found for result in results.values() if isinstance(result, list) for found in result]
    scalars = [piece for piece in page.pieces if isinstance(piece, Scalar)]
    for array in arrays:
        # A column of values with a name beside each may be no one vector.
        if not isinstance(results[array], list) and (separate := _separate_values(array)):
            scalars += separate
            del results[array]
    members = array_reader.members
    scalar_reader = ScalarReader(scalars, reader, members, matrices)
    results |= {scalar: scalar_reader.identify(scalar) for scalar in scalars}
    equations = [piece for piece in page.pieces if isinstance(piece, Equation)]
    for scalar in scalars:
        if scalar.equation and not scalar.is_alias and scalar_reader.has_unknowns(scalar):
            equations.append(scalar.equation)
            del results[scalar]
    results |= {equation: identify_equation(equation, reader, members.names) for equation in equations}
    every = [found for result in results.values() if isinstance(result, list) for found in result]
    # Two names in one chain may be for one quantity.
    found = list({(it.span, it.table.get("of")): it for it in every}.values())
    taken = {it.span[1] for it in found}
    found += [it for it in spoken_geometry(page, reader.quantities, members) if it.span[1] not in taken]
    left = [result for result in results.values() if isinstance(result, Left)] + array_reader.unread_entries
    return Identified(
        tuple(sorted(found, key=lambda it: (it.setting.at, it.span))),
        tuple(sorted(left, key=lambda it: (it.setting.at, it.span))),
        reader,
    )


def _is_static(piece: Piece, as_of_modes: list[Found] | Left | None, reader: Reader) -> bool:
    """K_G is the geometric stiffness in some books and the global one in others, and only its values can say which."""
    if not isinstance(piece, Array) or (isinstance(as_of_modes, list) and all(it.is_right for it in as_of_modes)):
        return False
    return any(fit.bits >= PLAINLY_IT and fit.is_mostly_right for fit in fits_of(piece, reader))


def _is_a_displacement(piece: Piece) -> bool:
    """One that has been solved for, unlike a support's zero or a member's angle."""
    if not isinstance(piece, Scalar) or not piece.name or not re.search(r"[1-9]", piece.values[-1].text):
        return False
    symbol = symbol_of(piece.name)
    return symbol.stem in ("u", "v", "d", "D", "δ", "Δ") and (bool(symbol.scripts) or piece.is_in_table)


def _separate_values(array: Array) -> list[Scalar]:
    cut = next((cut for cut in array.cuts if len(cut.shape) == 1 and (cut.row_labels or cut.column_labels)), None)
    names = cut and max(cut.row_labels, cut.column_labels, key=len)
    if (
        not cut
        or not names
        or array.part
        or len(names) != len(cut.entries)
        or not all(name[0].isalpha() for name in names)
    ):
        return []
    unit = f"× {array.factor} {array.unit}".strip() if array.factor else array.unit
    heading = next(iter(array.names), "value")
    return [
        Scalar(array.setting, heading, (cell,), unit, row=name, is_in_table=True)
        for name, cell in zip(names, cut.entries, strict=True)
        if cell.text and has_figures(cell.text)
    ]


def _printed_texts(pieces: Sequence[Piece]) -> Iterator[str]:
    for piece in pieces:
        if isinstance(piece, Array) and piece.cuts:
            yield from (cell.text for cell in piece.cuts[0].entries)
        elif isinstance(piece, Scalar) and piece.is_stated:
            yield from (value.text for value in piece.values)


def _definitions(pieces: Sequence[Piece], figures: Figures) -> dict[str, str]:
    """The page's own symbols that it gives one value, such as the w of "w = 12 kN/m"."""
    values: dict[str, set[str]] = {}
    for piece in pieces:
        if isinstance(piece, Scalar) and not piece.is_in_table:
            name, value = piece.name, figures.claimed(piece.values[-1].text)
            if re.fullmatch("[A-Za-z]{1,2}", name) and figures.read(value):
                values.setdefault(name, set()).add(value)
    return {name: given.pop() for name, given in values.items() if len(given) == 1}

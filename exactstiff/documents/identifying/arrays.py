"""Decide what each printed matrix and vector is, from its values, its hints and its place on the page."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from exactstiff.documents import kinds
from exactstiff.documents.identifying import leftovers
from exactstiff.documents.identifying.array_claims import claims_of
from exactstiff.documents.identifying.evidence import PLAINLY_IT, PLAINLY_RIGHT, saturated
from exactstiff.documents.identifying.fitting import Fit, Reader, fits_of, fits_of_a_start, reordered
from exactstiff.documents.identifying.found import Found, Left
from exactstiff.documents.identifying.habits import Habits
from exactstiff.documents.identifying.hints import NAMED, PLAINLY_NAMED
from exactstiff.documents.identifying.progress import Progress
from exactstiff.documents.identifying.systems import as_a_system
from exactstiff.documents.pieces import Array
from exactstiff.documents.symbols import symbol_of

# In bits: readings this close are both possible.
_CLOSE = 1.5
# Another member's values do not say whose a matrix is meant to be, but this share of them says what kind it is.
_OTHER_MEMBERS_SHARE = 0.3
_FRAME_MEMBER_ROWS = 6
_ELLIPSES = (".", "...", "…", "⋮")


class _Reading(NamedTuple):
    score: float
    fit: Fit


class ArrayReader:
    """Identifies the arrays of one page, which must be given to `identify` in order."""

    def __init__(self, arrays: Sequence[Array], reader: Reader, solved_at: Sequence[int]) -> None:
        """`solved_at` is where the page gives single displacements."""
        self._reader = reader
        self._habits = Habits({array: fits_of(array, reader) for array in arrays}, reader.quantities.model)
        self._progress = Progress(self._habits, solved_at)
        # The matrices that are claimed together with their right sides, as equations.
        self._systems: set[Array] = set()
        # The sizes of the partitions, on a page that has struck out other rows than the supports call for.
        self._other_sizes: tuple[int, ...] = ()
        self.members = self._habits.members
        # The entries of identified arrays that could not be read.
        self.unread_entries: list[Left] = []

    def identify(self, array: Array) -> list[Found] | Left | None:
        """None for an array that is no working, such as a row of labels."""
        if array.matrix in self._systems:
            return []
        if not array.cuts or any(cell.text in _ELLIPSES for cell in array.cuts[0].entries):
            fault = "some of its rows or columns are left out" if array.cuts else "its rows are not all of one length"
            return leftovers.left(array, fault) if array.has_figures else None
        readings = self._ranked(array, self._habits.possible(array))
        if not (readings and readings[0].fit.is_right) and leftovers.is_a_position(array, self._reader):
            return None
        is_convincing = bool(readings) and self._is_convincing(array, readings[0].fit)
        if is_convincing and not self._goes_with_other_supports(array, readings[0].fit):
            return self._claims(array, readings)
        hints = self._habits.hints[array]
        left = leftovers.unidentified(array, hints, self._reader, was_read=bool(readings))
        is_solved = self._progress.is_solved(array)
        partition = leftovers.as_a_partition(array, hints, self._reader, is_solved)
        is_a_partition = partition and (hints.is_of_a_part or array.cuts[0].shape[0] in self._other_sizes)
        starts = [] if is_a_partition else self._ranked(array, fits_of_a_start(array, self._reader))
        if starts := [it for it in starts if self._is_start(array, it.fit)]:
            return self._claims(array, starts)
        if partition is None:
            return self._claims(array, readings) if is_convincing else left
        if partition.bits:
            size = array.cuts[0].shape[0]
            self._other_sizes = (size, sum(map(len, self._reader.quantities.parts)) - size)
        return [replace(partition, otherwise=left or leftovers.left(array, "it is not of the size that it should be"))]

    def _goes_with_other_supports(self, array: Array, fit: Fit) -> bool:
        """Whether its name or its size suggests a partition of the wrong size, and it is nothing else for certain."""
        hints = self._habits.hints[array]
        # The 1 of P_1 may number a part of the freedoms.
        has_a_members_name = hints.token not in ("", "1", "2")
        is_under_a_member = array.setting.members and array.setting.members_are_stated
        is_of_a_member = bool(
            fit.candidate.member and (has_a_members_name or is_under_a_member) and not hints.stated_part
        )
        if hints.is_of_a_part and fit.candidate.member and not fit.is_right and not is_of_a_member:
            return True
        return array.cuts[0].shape[0] in self._other_sizes and not is_of_a_member and fit.candidate.kind.part != "a"

    def _ranked(self, array: Array, fits: list[Fit]) -> list[_Reading]:
        best_of_kind: dict[str, float] = {}
        for fit in fits:
            key = fit.candidate.kind.key
            best_of_kind[key] = max(fit.bits, best_of_kind.get(key, 0.0))
        readings = []
        for fit in fits:
            borrowed = _OTHER_MEMBERS_SHARE * best_of_kind[fit.candidate.kind.key]
            of_values = saturated(max(fit.bits, borrowed) if borrowed and fit.candidate.member else fit.bits)
            readings.append(_Reading(of_values + self._hint_bits(array, fit) + self._progress.bits(array, fit), fit))
        return sorted(readings, key=lambda reading: -reading.score)

    def _hint_bits(self, array: Array, fit: Fit) -> float:
        return self._habits.hints[array].bits(fit.candidate, self.members)

    def _is_named(self, array: Array, fit: Fit) -> bool:
        return self._habits.hints[array].role_bits(fit.candidate.kind.role) >= NAMED and self._hint_bits(array, fit) > 0

    def _is_convincing(self, array: Array, fit: Fit) -> bool:
        if matrix := array.matrix and self._progress.chosen.get(array.matrix):
            if fit.candidate.member != matrix.candidate.member:
                return False
            if not matrix.candidate.member and fit.candidate.rows == matrix.candidate.rows:
                return True
        is_named_otherwise = self._hint_bits(array, fit) < -2 * NAMED
        if fit.is_right:
            beyond_chance = max(PLAINLY_RIGHT, math.log2(len(self._habits.fits[array]) or 1) + 2)
            return self._is_named(array, fit) or fit.bits >= (PLAINLY_IT if is_named_otherwise else beyond_chance)
        if array.matrix:
            return False
        if fit.bits >= PLAINLY_IT and not is_named_otherwise:
            return True
        # With nothing to be said for its values, a rare quantity or a letter of many uses is too little to go on.
        kind, hints = fit.candidate.kind, self._habits.hints[array]
        if kind.rarity >= NAMED and not kind.is_of_member and not hints.symbol.marks & {kind.part}:
            return False
        is_a_late_step = kind.role == kinds.DISPLACEMENT and not self._progress.has_stiffness
        if fit.bits < NAMED and is_a_late_step and hints.role_bits(kind.role) < PLAINLY_NAMED:
            return False
        # The page's own E or k may be another problem's, or a general formula's.
        uses_definitions = not set(fit.where).isdisjoint(self._reader.figures.definitions.items())
        return self._is_named(array, fit) and not uses_definitions

    def _is_start(self, array: Array, fit: Fit) -> bool:
        return (fit.is_right and fit.bits >= PLAINLY_RIGHT) or (self._is_named(array, fit) and fit.bits > 0)

    def _claims(self, array: Array, readings: list[_Reading]) -> list[Found] | Left:
        best = self._best(array, readings)
        is_rearranged = not (best.is_mostly_right and best.has_same_zeros)
        system = array.part == "matrix" and is_rearranged and as_a_system(array, self._habits.fits, self._reader)
        if system:
            self._systems.add(array)
            return [system]
        close = [it.fit for it in readings if readings[0].score - it.score < _CLOSE and _differ(it.fit, best)]
        if close and not best.is_right and best.bits < PLAINLY_IT:
            rival = close[0]
            if rival.is_right or rival.candidate.kind.role != best.candidate.kind.role:
                return leftovers.left(array, f"it could be {best.candidate.of} or {rival.candidate.of}; name it")
        self._progress.advance(array, best)
        self.unread_entries += leftovers.unread_entries(array, best)
        found = claims_of(array, best, self._reader, self._doubt(array, best, close))
        for fit in self._also_named(array, best):
            found += claims_of(array, fit, self._reader, "")
        return found

    def _best(self, array: Array, readings: list[_Reading]) -> Fit:
        # A false alarm is worse than a slip that is missed, so a reading that is right wins a close contest.
        close = (it.fit for it in readings if readings[0].score - it.score < 2 * _CLOSE)
        best = next((fit for fit in close if fit.is_right and self._is_convincing(array, fit)), readings[0].fit)
        if best.candidate.member and best.cut.shape[0] >= _FRAME_MEMBER_ROWS and self._habits.hints[array].is_a_share:
            # Such as the axial part of a member's matrix, whose zeros are still to be filled.
            is_given = [bool(re.search("[1-9A-Za-z]", cell.text)) for cell in best.cut.entries]
            return best._replace(is_right=best.lacks_only, is_read=tuple(map(min, best.is_read, is_given)))
        if best.is_right or best.candidate.member:
            return best
        if best.candidate.of == "K" and any(it.candidate.kind.key == "k_expanded" for it in self._habits.right(array)):
            # It has one member in it so far. The checker knows whether the page goes on to add the others.
            return best._replace(is_right=True)
        if best.candidate.of in self._progress.printed_right:
            # A page that has printed K in one order may print it again with rows and columns exchanged.
            return reordered(array, best, self._reader) or best
        return best

    def _doubt(self, array: Array, best: Fit, close: list[Fit]) -> str:
        if best.is_right:
            others, verdicts = [fit for fit in close if not fit.is_right], ("right", "wrong")
        else:
            others = [fit for fit in self._habits.right(array) if fit.bits >= PLAINLY_IT and _differ(fit, best)]
            verdicts = ("wrong", "right")
        if not others:
            return ""
        return f"It is {verdicts[0]} as {best.candidate.of}, but would be {verdicts[1]} as {others[0].candidate.of}"

    def _also_named(self, array: Array, best: Fit) -> Iterator[Fit]:
        """`k_1 = k_2 = [...]` is a claim about each of them."""
        tokens = [self.members.among(symbol_of(name).scripts)[0] for name in array.names]
        for member in dict.fromkeys(self.members.member(token) for token in tokens if token):
            wanted = (member, best.candidate.kind, best.cut)
            alike = [
                it for it in self._habits.fits[array] if (it.candidate.member, it.candidate.kind, it.cut) == wanted
            ]
            if alike and best.candidate.member not in ("", member):
                yield max(alike, key=lambda fit: fit.bits)


def _differ(one: Fit, other: Fit) -> bool:
    """Whether two readings are of different quantities, with different true values."""
    ours, theirs = one.candidate.values, other.candidate.values
    if one.candidate.of == other.candidate.of:
        return False
    return ours.shape != theirs.shape or bool((abs(ours - theirs) > 1e-9 * abs(ours)).any())

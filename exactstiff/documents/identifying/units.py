"""The units that a page works in, where they are not printed with each value."""

import math
import re
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

from exactstiff.documents.identifying.quantities import Floats
from exactstiff.model.units import FORCE, LENGTH, Dimension, Unit, Units
from exactstiff.reading.units import UNITS

_FORCES = r"MN|[kK]N|N|kips?|lbf?s?|k(?=[-/·*. ]?(?:in|ft)\b|\s*\Z)"
_LENGTHS = r"mm|cm|m|ft|in(?! +\w)"
_UNIT = re.compile(rf"(?<![A-Za-z_])(?:({_FORCES})[-·*. ]?({_LENGTHS})?|({_LENGTHS}))(?![A-Za-z_0-9])")
_IN_CAPTION = re.compile(r"[(\[]([^()\[\]]{1,40})[)\]]|\b(?:in|units?:?|are)((?: +\S{1,8}){1,5})")
_AFTER_A_NUMBER = re.compile(r"(?:[0-9(\[]|\bin|\band|,) ?([A-Za-z][A-Za-z/·*.-]{0,8})")
# What a program that prints no units is likely to work in.
_USUAL = (("N", "m"), ("N", "mm"), ("kN", "m"), ("kN", "mm"), ("lb", "in"), ("kip", "in"), ("kip", "ft"))


@dataclass(frozen=True)
class PageUnits:
    """A unit of force and one of length. None is the case's own."""

    force: Unit | None = None
    length: Unit | None = None

    def __bool__(self) -> bool:
        return bool(self.force or self.length)

    def are_those_of(self, case: Units) -> bool:
        """Whether they convert nothing."""
        return bool((self.scales(np.array([FORCE, LENGTH]), case) == 1).all())

    def over(self, other: "PageUnits") -> "PageUnits":
        """These, with the other's wherever these say nothing."""
        return PageUnits(self.force or other.force, self.length or other.length)

    def scales(self, powers: NDArray[np.int_], case: Units) -> Floats:
        """What turns values with these powers of force and length into the case's units."""
        force, length = (
            float(own.size / base.size) if own and base else 1.0
            for own, base in ((self.force, case.force), (self.length, case.length))
        )
        return np.asarray(force ** powers[..., 0] * length ** powers[..., 1], dtype=float)

    def text(self, dimension: Dimension, case: Units) -> str:
        """The unit to write after a value of this dimension; empty where it is the case's own."""
        if not self or self.scales(np.array(dimension), case) == 1:
            return ""
        text = Units(self.length or case.length, self.force or case.force).text(dimension)
        return "*".join(f"{part}^-1" for part in text[2:].split("·")) if text.startswith("1/") else text


def units_in(text: str) -> PageUnits:
    """The first unit of force and the first of length in a text such as "kN/m" or "mm, rad"."""
    forces, lengths = _all_units(text)
    return PageUnits(next(iter(forces), None), next(iter(lengths), None))


def units_of_caption(caption: str) -> PageUnits:
    """From "Displacements (mm)" or "Reactions, in kN and kNm"."""
    return units_in(" , ".join(match[1] or match[2].rstrip(":.") for match in _IN_CAPTION.finditer(caption)))


def other_systems(text: str, case: Units) -> list[PageUnits]:
    """The pairs of units, besides the case's, that a page's bare numbers may all be in: those that it mentions."""
    if not case.force or not case.length:
        return []
    forces, lengths = _all_units(" , ".join(dict.fromkeys(_AFTER_A_NUMBER.findall(text))))
    pairs = list(product(forces or [case.force], lengths or [case.length]))
    if not forces and not lengths:
        pairs = [(UNITS[force], UNITS[length]) for force, length in _USUAL]
    distinct = {(force.size, length.size): PageUnits(force, length) for force, length in pairs}
    return [units for sizes, units in distinct.items() if sizes != (case.force.size, case.length.size)]


def is_in_other_units(one: float, other: float) -> bool:
    """Whether two values differ by powers of ten and of twelve alone."""
    if one * other <= 0 or not 1e-100 < one / other < 1e100:
        return False
    logs = [math.log10(one / other * 12.0**power) for power in range(-4, 5)]
    return any(abs(log - round(log)) < 0.001 for log in logs)


def _all_units(text: str) -> tuple[list[Unit], list[Unit]]:
    words = dict.fromkeys(word for match in _UNIT.finditer(text) for word in match.groups() if word)
    units = [UNITS["kip" if word == "k" else word.replace("K", "k").replace("lbfs", "lbf")] for word in words]
    return [unit for unit in units if unit.dimension == FORCE], [unit for unit in units if unit.dimension == LENGTH]

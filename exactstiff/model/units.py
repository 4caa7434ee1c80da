"""Dimensions, and the pair of units that a case works in."""

from dataclasses import dataclass
from typing import NamedTuple

from sympy import Expr, pi


class Dimension(NamedTuple):
    """Powers of force and length. An angle has neither."""

    force: int = 0
    length: int = 0

    def times(self, other: "Dimension", power: int = 1) -> "Dimension":
        return Dimension(self.force + power * other.force, self.length + power * other.length)

    def __str__(self) -> str:
        return _NAMES.get(self) or f"force^{self.force}·length^{self.length}"


PURE = Dimension()
LENGTH = Dimension(0, 1)
AREA = Dimension(0, 2)
SECOND_MOMENT = Dimension(0, 4)
PER_LENGTH = Dimension(0, -1)
FORCE = Dimension(1, 0)
MOMENT = Dimension(1, 1)
FORCE_PER_LENGTH = Dimension(1, -1)
STRESS = Dimension(1, -2)
FLEXURAL_RIGIDITY = Dimension(1, 2)

_NAMES = {
    PURE: "a pure number or an angle",
    LENGTH: "a length",
    AREA: "an area",
    SECOND_MOMENT: "a length^4",
    FORCE: "a force",
    MOMENT: "a moment",
    FORCE_PER_LENGTH: "a force per length",
    STRESS: "a stress",
    FLEXURAL_RIGIDITY: "a force × length^2",
}


def displacement_dimension(freedom: str) -> Dimension:
    return LENGTH if freedom.startswith("u") else PURE


def force_dimension(freedom: str) -> Dimension:
    return FORCE if freedom.startswith("u") else MOMENT


def is_in_radians(value: Expr, is_angle: bool) -> bool:
    """Where an angle is wanted, a bare number is in degrees; a symbol or a multiple of pi, as under cos, in radians."""
    return is_angle or (not value.has(1 / pi) and (value.has(pi) or bool(value.free_symbols)))


@dataclass(frozen=True)
class Unit:
    """A named unit and its exact size in newtons and metres."""

    name: str
    size: Expr
    dimension: Dimension


@dataclass(frozen=True)
class Units:
    length: Unit | None = None
    force: Unit | None = None

    def text(self, dimension: Dimension) -> str:
        """Such as `kN·m` or `kip/in^2`; empty where the case names no such unit."""
        parts = [(self.force, dimension.force), (self.length, dimension.length)]
        if any(power and unit is None for unit, power in parts):
            return ""
        named = [(unit.name + (f"^{abs(power)}" if abs(power) > 1 else ""), power) for unit, power in parts if unit]
        above = "·".join(name for name, power in named if power > 0)
        below = "·".join(name for name, power in named if power < 0)
        return f"{above or 1}/{below}" if below else above

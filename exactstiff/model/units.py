"""Dimensions, and the units that a case works in."""

from dataclasses import dataclass
from typing import NamedTuple

from sympy import Expr, S, pi


class Dimension(NamedTuple):
    """Powers of force, length, time and temperature. An angle has none, and a mass is a force per acceleration."""

    force: int = 0
    length: int = 0
    time: int = 0
    temperature: int = 0

    def times(self, other: "Dimension", power: int = 1) -> "Dimension":
        return Dimension(*(own + power * others for own, others in zip(self, other, strict=True)))

    def __str__(self) -> str:
        powers = [(name, power) for name, power in self._asdict().items() if power]
        return _NAMES.get(self) or "a " + " × ".join(
            name if power == 1 else f"{name}^{power}" for name, power in powers
        )


class Cycles(Dimension):
    """Per second, counted in whole turns and not in radians. Only the name of its unit tells it apart."""


PURE = Dimension()
LENGTH = Dimension(0, 1)
AREA = Dimension(0, 2)
SECOND_MOMENT = Dimension(0, 4)
FORCE = Dimension(1, 0)
MOMENT = Dimension(1, 1)
FORCE_PER_LENGTH = Dimension(1, -1)
STRESS = Dimension(1, -2)
FLEXURAL_RIGIDITY = Dimension(1, 2)
TIME = Dimension(time=1)
PER_TIME = Dimension(time=-1)
FREQUENCY = Cycles(time=-1)
ACCELERATION = Dimension(0, 1, time=-2)
MASS = FORCE.times(ACCELERATION, -1)
MASS_PER_LENGTH = MASS.times(LENGTH, -1)
DENSITY = MASS.times(LENGTH, -3)
TEMPERATURE = Dimension(temperature=1)
TEMPERATURE_GRADIENT = TEMPERATURE.times(LENGTH, -1)
PER_DEGREE = Dimension(temperature=-1)

_NAMES = {
    PURE: "a pure number or an angle",
    LENGTH: "a length",
    AREA: "an area",
    FORCE: "a force",
    MOMENT: "a moment",
    FORCE_PER_LENGTH: "a force per length",
    STRESS: "a stress",
    ACCELERATION: "an acceleration",
    MASS: "a mass",
    MASS_PER_LENGTH: "a mass per length",
    DENSITY: "a mass per volume",
    TEMPERATURE_GRADIENT: "a temperature per length",
    PER_DEGREE: "a strain per degree",
    Dimension(1, -3): "a weight per volume",
}


def displacement_dimension(freedom: str) -> Dimension:
    return LENGTH if freedom.startswith("u") else PURE


def force_dimension(freedom: str) -> Dimension:
    return FORCE if freedom.startswith("u") else MOMENT


def mass_dimension(row: str, column: str) -> Dimension:
    """Of the force along one freedom for a unit acceleration along another."""
    return force_dimension(row).times(displacement_dimension(column), -1).times(TIME, 2)


def is_in_radians(value: Expr, is_angle: bool) -> bool:
    """Where an angle is wanted, a bare number is in degrees; a symbol or a multiple of pi, as under cos, in radians."""
    return is_angle or (not value.has(1 / pi) and (value.has(pi) or bool(value.free_symbols)))


class Unit(NamedTuple):
    """A named unit and its exact size in newtons, metres, seconds and kelvins."""

    name: str
    size: Expr
    dimension: Dimension


SECOND = Unit("s", S.One, TIME)


@dataclass(frozen=True)
class Units:
    length: Unit | None = None
    force: Unit | None = None
    temperature: Unit | None = None

    def text(self, dimension: Dimension) -> str:
        """Such as `kN·m` or `kip/in^2`; empty where the case names no such unit."""
        if dimension.time and not dimension.force and self.force is None:
            return ""
        if dimension == PER_TIME:
            return "Hz" if isinstance(dimension, Cycles) else "rad/s"
        parts = [(self.force, dimension.force), (self.length, dimension.length)]
        parts += [(SECOND, dimension.time), (self.temperature, dimension.temperature)]
        if any(power and unit is None for unit, power in parts):
            return ""
        named = [(unit.name + (f"^{abs(power)}" if abs(power) > 1 else ""), power) for unit, power in parts if unit]
        above = "·".join(name for name, power in named if power > 0)
        below = "·".join(name for name, power in named if power < 0)
        return f"{above or 1}/{below}" if below else above

"""Where a structure's nodes and members stand on the page, and its bare outline."""

import math

import numpy as np
from sympy import Expr

from exactstiff.algebra import printing
from exactstiff.algebra.arithmetic import Array
from exactstiff.analysis.graph import Graph
from exactstiff.figures.canvas import FAINT, INK, Canvas, across, unit

_WIDTH, _HEIGHT, _LARGEST = 300.0, 230.0, 1400.0
_SHORTEST_MEMBER = 62.0
# Seen from these angles, no axis or diagonal of a cube hides another.
_AZIMUTH, _ELEVATION = math.radians(28), math.radians(22)
_AXONOMETRIC = np.array(
    [
        [math.cos(_AZIMUTH), 0, -math.sin(_AZIMUTH)],
        [-math.sin(_AZIMUTH) * math.sin(_ELEVATION), math.cos(_ELEVATION), -math.cos(_AZIMUTH) * math.sin(_ELEVATION)],
    ]
)


class Scene:
    def __init__(self, floats: Graph) -> None:
        self.g, self.model, self.structure = floats, floats.model, floats.structure
        self.canvas = Canvas()
        self.view = np.eye(3)[:2] if self.model.type.is_plane else _AXONOMETRIC
        flat = {node: self.view @ self.numbers(point) for node, point in self.model.nodes.items()}
        extent = np.maximum(np.ptp(list(flat.values()), axis=0), 1e-300)
        shortest = min(floats.get("length", name) for name in self.model.members)
        fitted = float(min(np.array([_WIDTH, _HEIGHT]) / extent))
        self.scale = min(
            max(fitted, _SHORTEST_MEMBER / shortest), fitted * (1.5 if len(flat) < 20 else _LARGEST / _WIDTH)
        )
        self.at = {node: (point - np.min(list(flat.values()), axis=0)) * self.scale for node, point in flat.items()}
        self._leaving: dict[str, list[Array]] = {node: [] for node in flat}
        for member in self.model.members.values():
            for node, other in (member.nodes, member.nodes[::-1]):
                self._leaving[node].append(unit(self.at[other] - self.at[node]))

    def numbers(self, values: tuple[Expr, ...]) -> Array:
        return np.array([self.g.arithmetic.number(value) for value in values])

    def ends(self, name: str) -> tuple[Array, Array]:
        member = self.model.members[name]
        return self.at[member.start], self.at[member.end]

    def along(self, name: str, distance: float | Array) -> Array:
        start, end = self.ends(name)
        point: Array = start + np.multiply.outer(distance / self.g.get("length", name), end - start)
        return point

    def local(self, name: str, axis: int) -> Array:
        """A member's local axis, as it appears on the page."""
        seen: Array = self.view @ self.g.get("axes", name)[axis]
        return seen

    def outward(self, node: str) -> Array:
        """The middle of the widest gap between the members at a node."""
        turns = sorted(math.atan2(way[1], way[0]) for way in self._leaving[node]) or [-math.pi / 2]
        gap, start = max(
            (round((b - a) % (2 * math.pi) or 2 * math.pi * (len(set(turns)) == 1), 6), a)
            for a, b in zip(turns, [*turns[1:], turns[0]], strict=True)
        )
        return np.array([math.cos(start + gap / 2), math.sin(start + gap / 2)])

    def is_blocked(self, node: str, way: Array) -> bool:
        """Whether a member leaves the node in about this direction."""
        return any(leaving @ way > 0.8 for leaving in self._leaving[node])

    def outer_side(self, name: str) -> Array:
        start, end = self.ends(name)
        side = across(unit(end - start))
        offset = float(side @ ((start + end) / 2 - np.mean(list(self.at.values()), axis=0)))
        return side if offset > 1e-6 or (abs(offset) <= 1e-6 and side[1] >= 0) else -side

    def outline(self, faint: bool = False) -> None:
        for name in self.model.members:
            self.canvas.line(self.ends(name), FAINT if faint else INK, 1.2 if faint else 1.8, dashed=faint)
        if not self.model.type.is_plane:
            corner = np.array([-62.0, -22.0])
            for axis, way in zip("xyz", self.view.T, strict=True):
                self.canvas.arrow(corner, corner + 22 * way, FAINT, 1.1)
                self.canvas.label(axis, corner + 22 * way, way, FAINT)

    def name_nodes(self) -> None:
        for node, point in self.at.items():
            self.canvas.label(node, point, self.outward(node))


def size_text(value: Expr, number: float, unit_name: str = "") -> str:
    """An input without its sign, which the arrow shows."""
    text = (
        printing.readable(value if number >= 0 else -value) if value.free_symbols else printing.decimal(abs(number), 4)
    )
    return f"{text} {unit_name}".strip()

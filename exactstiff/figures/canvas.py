"""A drawing as plain shapes, measured in points, whose labels find their own room."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from exactstiff.algebra.arithmetic import Array
from exactstiff.errors import InputError

INK, FAINT, LOAD, LABEL, RESULT, RESTRAINED = "#1b1b1b", "#9a9a9a", "#b3261e", "#146c2e", "#1f5fa8", "#6b6b6b"
TEXT_SIZE = 9
_GRAIN = 3.0
_HEAD = 6.0
_LONGEST_LABEL = 40


class Shape(NamedTuple):
    points: Array
    colour: str
    width: float = 1.0
    fill: str | None = None
    dashed: bool = False


class Label(NamedTuple):
    text: str
    # Its centre, once it has been placed.
    at: Array
    colour: str
    toward: Array


def unit(vector: Array) -> Array:
    size = float(np.hypot(*vector))
    return vector / size if size > 1e-9 else np.array([0.0, 1.0])


def across(vector: Array) -> Array:
    """A quarter turn anticlockwise."""
    return np.array([-vector[1], vector[0]])


def text_size(text: str) -> Array:
    return np.array([0.62 * TEXT_SIZE * len(text) + 2, 1.2 * TEXT_SIZE])


@dataclass
class Canvas:
    shapes: list[Shape] = field(default_factory=list)
    _labels: list[Label] = field(default_factory=list)

    def line(
        self, points: Sequence[Array] | Array, colour: str = INK, width: float = 1.0, dashed: bool = False
    ) -> None:
        self.shapes.append(Shape(np.array(points), colour, width, None, dashed))

    def polygon(self, points: Sequence[Array] | Array, colour: str, fill: str, width: float = 1.0) -> None:
        self.shapes.append(Shape(np.array([*points, points[0]]), colour, width, fill))

    def circle(self, centre: Array, radius: float, colour: str = INK, fill: str = "white") -> None:
        turns = np.linspace(0, 2 * math.pi, 20, endpoint=False)
        self.polygon(centre + radius * np.column_stack([np.cos(turns), np.sin(turns)]), colour, fill)

    def head(self, tip: Array, way: Array, colour: str, size: float = _HEAD) -> None:
        base, side = tip - size * way, 0.35 * size * across(way)
        self.polygon([tip, base + side, base - side], colour, colour, 0.5)

    def arrow(self, tail: Array, tip: Array, colour: str, width: float = 1.2, heads: int = 1) -> None:
        """Two heads mark a moment or a rotation, by the right-hand rule."""
        way, size = unit(tip - tail), min(_HEAD, float(np.hypot(*(tip - tail))))
        self.line([tail, tip - 0.8 * size * way], colour, width)
        for k in range(heads):
            self.head(tip - k * size * way, way, colour, size)

    def arc(self, centre: Array, radius: float, start: float, stop: float, colour: str) -> Array:
        """A curved arrow between two directions in degrees. Returns its middle."""
        turns = np.radians(np.linspace(start, stop, 25))
        points = centre + radius * np.column_stack([np.cos(turns), np.sin(turns)])
        self.line(points[:-1], colour, 1.2)
        self.head(points[-1], unit(points[-1] - points[-3]), colour)
        middle: Array = points[12]
        return middle

    def label(self, text: str, near: Array, toward: Array, colour: str = INK) -> None:
        shown = text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"
        if not any(it.text == shown and abs(it.at - near).max() < 2 for it in self._labels[-12:]):
            self._labels.append(Label(shown, near, colour, unit(toward)))

    def placed_labels(self) -> list[Label]:
        """Each as near its point, and the direction asked for, as it can stand without covering anything."""
        if not all(np.isfinite(shape.points).all() for shape in self.shapes):
            raise InputError("this figure cannot be drawn: floating point overflows on these values")
        ink = np.concatenate(
            [_along(shape.points) for shape in self.shapes if shape.colour != FAINT or shape.width > 1]
            or [np.zeros((0, 2))]
        )
        turns = np.radians([0, 30, -30, 60, -60, 90, -90, 120, -120, 150, -150, 180])
        gaps = np.array([3.0, 7.0, 12.0, 18.0, 26.0, 36.0])[:, None]
        placed = []
        for label in self._labels:
            half = text_size(label.text) / 2
            ways = np.outer(np.cos(turns), label.toward) + np.outer(np.sin(turns), across(label.toward))
            reach = np.min(half / np.maximum(np.abs(ways), 1e-9), axis=1)
            centres = (label.at + (gaps + reach)[..., None] * ways).reshape(-1, 2)
            nearby = ink[(np.abs(ink - label.at) < 2 * half + 40).all(axis=1)]
            covered = (np.abs(nearby - centres[:, None]) < half + 1.2).all(axis=2).sum(axis=1)
            centre = centres[np.argmin(12 * covered + (gaps + 3 * np.abs(turns)).ravel())]
            placed.append(label._replace(at=centre))
            box = np.meshgrid(*(np.linspace(-size, size, 2 + int(size / 1.5)) for size in half))
            ink = np.concatenate([ink, centre + np.column_stack([side.ravel() for side in box])])
        return placed


def _along(points: Array) -> Array:
    """Points close together on a path."""
    distances = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
    stations = np.linspace(0, distances[-1], 2 + int(min(distances[-1] / _GRAIN, 2000)))
    return np.column_stack([np.interp(stations, distances, side) for side in points.T])

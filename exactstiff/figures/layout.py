"""The structure as a problem states it: its members and loads, and the labels of its freedoms."""

import numpy as np
from sympy import Expr

from exactstiff.algebra.arithmetic import Array
from exactstiff.analysis.graph import Graph
from exactstiff.figures.canvas import INK, LABEL, LOAD, RESTRAINED, Canvas, across, unit
from exactstiff.figures.scene import Scene, size_text
from exactstiff.figures.supports import draw_supports, support_axes
from exactstiff.model.structure import DistributedLoad, JointLoad, Load, PointLoad, StrainLoad
from exactstiff.model.types import FREEDOMS, ROTATIONS
from exactstiff.model.units import FORCE_PER_LENGTH, LENGTH, force_dimension

_FORCE, _SPREAD, _FREEDOM = 36.0, 20.0, 27.0
_MEMBERS_NAMED = 60


def structure(floats: Graph) -> Canvas:
    scene = Scene(floats)
    scene.outline()
    draw_supports(scene, with_values=True)
    scene.name_nodes()
    acting = [
        (load, factor) for load in scene.model.loads if (factor := scene.structure.load_factor(load.case, floats.case))
    ]
    loads = _Loads(scene, acting)
    for load, factor in acting:
        loads.draw(load, factor)
    loads.name_strains()
    for name in scene.model.members:
        start, end = scene.ends(name)
        scene.canvas.head(start + 0.62 * (end - start), unit(end - start), INK, 8)
        if len(scene.model.members) <= _MEMBERS_NAMED:
            length, exact = scene.structure.exact_graph.get("length", name), scene.structure.exact
            size = size_text(exact.expression(length), exact.to_float(length), scene.model.units.text(LENGTH))
            text = (
                f"{name}: {size}"
                if len(size) < 22 and (len(scene.model.members) < 8 or not exact.field.is_constant(length))
                else name
            )
            scene.canvas.label(text, start + 0.42 * (end - start), -scene.outer_side(name), LABEL)
    return scene.canvas


class _Loads:
    def __init__(self, scene: Scene, acting: list[tuple[Load, Expr]]) -> None:
        self._scene, self._canvas, self._number = scene, scene.canvas, scene.g.arithmetic.number
        spread = (
            it * factor
            for load, factor in acting
            if isinstance(load, DistributedLoad)
            for pair in load.components.values()
            for it in pair
        )
        self._heaviest = max((abs(self._number(it)) for it in spread), default=0.0)
        self._strains: dict[str, list[str]] = {}
        # How far out from each member the distributed loads drawn so far reach, so that the next stands on them.
        self._stacks: dict[tuple[object, ...], list[tuple[float, float, float]]] = {}

    def draw(self, load: Load, factor: Expr) -> None:
        scene = self._scene
        if isinstance(load, JointLoad | PointLoad):
            point = (
                scene.at[load.node] if isinstance(load, JointLoad) else scene.along(load.member, self._number(load.at))
            )
            for freedom, size in load.components.items():
                self._concentrated(load, point, freedom, size * factor)
        elif isinstance(load, DistributedLoad):
            for freedom, (first, last) in load.components.items():
                self._distributed(load, freedom, (first * factor, last * factor))
        elif isinstance(load, StrainLoad):
            sizes = {"ΔT": load.temperature, "gradient": load.gradient, "misfit": load.misfit}
            for key, size in sizes.items():
                if number := self._number(size * factor):
                    text = f"{key} = {'-' * bool(number < 0)}{size_text(size * factor, number)}"
                    self._strains.setdefault(text, []).append(load.member)

    def name_strains(self) -> None:
        scene = self._scene
        for text, names in self._strains.items():
            if len(set(names)) == len(names) == len(scene.model.members) > 2:
                corner = np.array([0.0, max(point[1] for point in scene.at.values()) + 44])
                self._canvas.label(f"{text} in every member", corner, np.array([0.0, 1.0]), LOAD)
            else:
                for name in names:
                    self._canvas.label(text, np.mean(scene.ends(name), axis=0), scene.outer_side(name), LOAD)

    def _direction(self, load: Load, freedom: str) -> Array:
        axis = FREEDOMS.index(freedom) % 3
        is_local = isinstance(load, PointLoad | DistributedLoad) and load.axes == "local"
        return unit(self._scene.local(load.member, axis) if is_local else self._scene.view[:, axis])  # type: ignore[attr-defined]

    def _concentrated(self, load: Load, point: Array, freedom: str, size: Expr) -> None:
        scene, number = self._scene, self._number(size)
        if not number:
            return
        text, sign = size_text(size, number, scene.model.units.text(force_dimension(freedom))), np.sign(number)
        if freedom in ROTATIONS and scene.model.type.is_plane:
            ends = (-30, 190) if sign * scene.model.convention.sign(freedom) > 0 else (190, -30)
            top = self._canvas.arc(point, 16, *ends, LOAD)
            is_covered = isinstance(load, PointLoad) and self._heaviest
            self._canvas.label(
                text, point - [0, 6] if is_covered else top, np.array([0.0, -1 if is_covered else 1]), LOAD
            )
            return
        way, length = sign * self._direction(load, freedom), _FORCE
        if isinstance(load, JointLoad):
            # It pulls from the node where pushing would hide it under a member or a support.
            supported = load.node in scene.model.supports and way[1] > 0.8
            pulls = (scene.is_blocked(load.node, -way) or supported) and not scene.is_blocked(load.node, way)
            if scene.is_blocked(load.node, -way) and not pulls:
                point = point + 7 * across(way)
        else:
            start, end = scene.ends(load.member)  # type: ignore[attr-defined]
            pulls, length = False, _FORCE + 14 * bool(self._heaviest)
            point = point + 7 * scene.outer_side(load.member) * (abs(unit(end - start) @ way) > 0.95)  # type: ignore[attr-defined]
        near, far = (point + gap * (way if pulls else -way) for gap in (4, length + 4))
        self._canvas.arrow(*((near, far) if pulls else (far, near)), LOAD, 1.6, heads=1 + (freedom in ROTATIONS))
        self._canvas.label(text, far, far - near, LOAD)

    def _distributed(self, load: DistributedLoad, freedom: str, sizes: tuple[Expr, Expr]) -> None:
        scene, numbers = self._scene, self._scene.numbers(sizes)
        if not numbers.any():
            return
        low, high = scene.numbers(load.over) if load.over else (0.0, scene.g.get("length", load.member))
        first, last = scene.along(load.member, np.array([low, high]))
        way, along = self._direction(load, freedom), unit(last - first)
        out = -way * np.sign(numbers[np.argmax(abs(numbers))])
        is_axial = abs(way @ along) > 0.95
        out = scene.outer_side(load.member) if is_axial else out
        heights = numbers / abs(numbers).max() * _SPREAD * (0.55 + 0.45 * abs(numbers).max() / self._heaviest)
        stack = self._stacks.setdefault((load.member, *np.round(out, 2)), [])
        lift = max((top for a, b, top in stack if a < high and low < b), default=0.0) + (6 if is_axial else 2.5)
        stack.append((low, high, lift + (4 if is_axial else abs(heights).max() + 11)))
        shares = np.linspace(0, 1, max(3, round(float(np.hypot(*(last - first))) / 15) + 1))
        feet = first + np.outer(shares, last - first) + lift * out
        if load.axes == "projected" and not is_axial:
            feet += np.outer(max(feet @ out) - feet @ out, out)
        drawn = heights[0] + shares * (heights[1] - heights[0])
        tails = feet if is_axial else feet - np.outer(drawn, way)
        for foot, tail, height in zip(feet[:-1] if is_axial else feet, tails, drawn, strict=False):
            if is_axial and height:
                middle, half = foot + 7.5 * along, 5.5 * np.sign(height * way @ along) * along
                self._canvas.arrow(middle - half, middle + half, LOAD, 0.8)
            elif abs(height) > 4:
                self._canvas.arrow(tail, foot, LOAD, 0.8)
        if not is_axial:
            self._canvas.line(tails, LOAD, 0.8)
        unit_name = scene.model.units.text(FORCE_PER_LENGTH) + " projected" * (load.axes == "projected")
        places = [len(tails) // 3] if sizes[0] == sizes[1] else [0, -1]
        for place, size, number in zip(places, sizes, numbers, strict=False):
            if number:
                self._canvas.label(size_text(size, number, unit_name.strip()), tails[place], out, LOAD)


def freedoms(floats: Graph, captions: dict[tuple[str, str], str] | None = None) -> Canvas:
    """Arrows in the positive sense of each freedom, with its label or else these `captions`."""
    scene = Scene(floats)
    canvas, structure, kind = scene.canvas, scene.structure, scene.model.type
    numbering = structure.numbering
    scene.outline(faint=True)
    for node, point in scene.at.items():
        canvas.circle(point, 1.8, INK, INK)
        for freedom in kind.freedoms:
            index = numbering.index[structure.number[node, freedom]]
            is_held = index in numbering.restrained
            colour = RESTRAINED if is_held else LABEL
            text = (
                captions[node, freedom] if captions else ("({})" if is_held else "{}").format(numbering.labels[index])
            )
            if freedom in ROTATIONS and kind.is_plane:
                ends = (275, 120) if scene.model.convention.clockwise else (120, 275)
                middle = canvas.arc(point, 13, *ends, colour)
                canvas.label(text, point + 13 * np.array([-0.7, -0.7]), middle - point, colour)
            else:
                way, is_turn = support_axes(scene, node)[FREEDOMS.index(freedom) % 3], freedom in ROTATIONS
                beyond = is_turn and f"u{freedom[1]}" in kind.freedoms
                tail, tip = (
                    point + unit(way) * gap for gap in ((_FREEDOM + 3, _FREEDOM + 22) if beyond else (3, _FREEDOM))
                )
                canvas.arrow(tail, tip, colour, heads=1 + is_turn)
                canvas.label(
                    text, tip - 3 * unit(way), unit(way) + 0.9 * across(unit(way)) * (-1 if way[1] > 0.5 else 1), colour
                )
    for node, point in scene.at.items() if not captions else ():
        canvas.label(node, point, np.array([1.0, -1.0]))
    return canvas

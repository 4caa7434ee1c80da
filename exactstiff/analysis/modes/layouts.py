"""From the names of buckling and vibration, such as omega(1) and mass_uu, to the entries of their steps."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from exactstiff.analysis.layouts import Cell, Layout, Line, cells_of, scalar, stiffness_dimension
from exactstiff.analysis.member_layouts import MemberLayouts
from exactstiff.analysis.modes import assembly, condensation, critical, eigenvalues  # noqa: F401
from exactstiff.analysis.modes.eigenvalues import Problem
from exactstiff.analysis.modes.shapes import Mode, mode_shape
from exactstiff.analysis.structure_layouts import StructureLayouts
from exactstiff.errors import InputError, quoted
from exactstiff.members.divisions import inner_freedoms
from exactstiff.model import modes as names
from exactstiff.model.claims import Reference
from exactstiff.model.units import FREQUENCY, PER_TIME, PURE, TIME, Dimension, mass_dimension

_VALUES = {
    **{"omega": PER_TIME, "omega_squared": PER_TIME.times(PER_TIME), "frequency": FREQUENCY, "period": TIME},
    **{"buckling": PURE, "critical": PURE},
}
_NUMBERED = (*names.OF_A_VIBRATION_MODE, *names.OF_A_BUCKLING_MODE)
_WITH_MASS = "on the freedoms that have mass"


class ModeLayouts:
    """Of one structure under one load case."""

    def __init__(self, whole: StructureLayouts) -> None:
        self._whole, self._graph, self._model = whole, whole.graph, whole.model

    @property
    def names(self) -> dict[str, str]:
        """Each name, with its member if it has one."""
        of_members = (*names.MEMBER_MASSES, *names.MEMBER_GEOMETRIC)
        found = {f"{member}.{key}": member for member in self._model.members for key in of_members}
        return found | dict.fromkeys((*names.OF_VIBRATION, *names.OF_BUCKLING, *names.DIVIDED), "")

    def layouts(self, reference: Reference) -> list[Layout]:
        """The quantity as it is shown, then in each shorter or longer form; nothing if there is no such member."""
        name, index = names.name_and_mode(reference)
        owner = name.rpartition(".")[0]
        if (owner and owner not in self._model.members) or reference.position is not None:
            return []
        problem = Problem.BUCKLING if names.is_of_buckling(reference) else Problem.VIBRATION
        if name not in names.DIVIDED:
            self._require(problem)
        if name in _NUMBERED:
            if not index or index[0] < 1 or (len(reference.index) > 1):
                raise InputError(f"{quoted(name)} needs one mode's number, counted from 1, as in {name}(1)")
            layouts, index = self._of_mode(problem, name, index[0]), index[1:]
        else:
            layouts = self._of_member(owner, name.rpartition(".")[2]) if owner else self._of_structure(problem, name)
        if not index:
            return layouts
        position = layouts[0].position_of(replace(reference, index=index))
        entry = scalar(layouts[0].cell_at(*position), layouts[0].dimension_at(*position))
        return [replace(entry, route=layouts[0].route)]

    def stiffness_forms(self, name: str) -> Iterator[Layout]:
        """K and K_uu as the working of a mode may have them."""
        if name in ("K", "K_uu") and self._inner_lines:
            for own in names.DIVIDED[name == "K_uu" :]:
                yield replace(self._of_structure(Problem.VIBRATION, own)[0], form="with the members divided")
        if name in ("K", "K_uu") and names.asks_for_vibration(self._model):
            condensed = self._of_structure(Problem.VIBRATION, "K_condensed")[0]
            if 0 < condensed.shape[0] < len(self.lines(Problem.VIBRATION)):
                yield replace(condensed, form="with the freedoms that have no mass condensed out")

    def _require(self, problem: Problem) -> None:
        kind = self._model.type
        if problem is Problem.VIBRATION and not self._model.has_mass:
            raise InputError(
                "the structure has no mass, so it has no natural frequency; give its members `rho` or `mass`, or its "
                "nodes `masses`"
            )
        if problem is Problem.BUCKLING and not {"ux", "uy"} <= set(kind.freedoms):
            lack = "cannot move sideways" if "ux" in kind.freedoms else "carries no axial force"
            raise InputError(f"a {kind.name} {lack}, so it has no buckling load; use a frame or a truss")

    @cached_property
    def _inner_lines(self) -> list[Line]:
        """The freedoms at the cuts take the next unused labels."""
        structure = self._whole.structure
        members = (member for member in structure.members.values() if member.divisions > 1)
        freedoms = [freedom for member in members for _, freedom in inner_freedoms(self._model.type, member)]
        count, last = len(structure.numbering.labels), structure.numbering.labels[-1]
        return [Line(count + k, str(last + 1 + k), last + 1 + k, freedom) for k, freedom in enumerate(freedoms)]

    def lines(self, problem: Problem) -> list[Line]:
        """Those of a mode, and of the matrices that it comes from."""
        return self._lines_on(eigenvalues.labels_of(self._graph, problem))

    def _lines_on(self, labels: Sequence[int]) -> list[Line]:
        return [line._replace(at=at) for at, line in enumerate([*self._whole.lines(labels), *self._inner_lines])]

    def _of_member(self, member: str, key: str) -> list[Layout]:
        own, cells = MemberLayouts(self._whole, member), cells_of(self._whole.step(key, member))
        like = "k_global" if key.endswith("global") else "k_local"
        dimension = mass_dimension if key in names.MEMBER_MASSES else stiffness_dimension
        across = [row for row in own.every_row.local if row not in own.rows_along(["ux"])]
        forms = [own.every_row, *own.usual_rows(like), own.every_row._replace(local=across or own.every_row.local)]
        return [replace(own.array(like, kept), cell=cells, dimension=dimension) for kept in forms]

    def _of_structure(self, problem: Problem, name: str) -> list[Layout]:
        if name.endswith("characteristic"):
            return [self._characteristic(problem)]
        dimension: Callable[..., Dimension] = mass_dimension if name.startswith("mass") else stiffness_dimension
        if name in ("mass", "K_geometric", "K_divided"):
            lines = [*self._whole.all_lines, *self._inner_lines]
            whole = Layout(cells_of(self._whole.step(name)), dimension, lines, lines)
            form = "on the unrestrained freedoms alone"
            return [whole, *(replace(it, form=it.form or form) for it in self._of_structure(problem, name + "_uu"))]
        if name == "K_divided_uu":
            labels = tuple(self._whole.structure.partition.unrestrained)
            lines = self._lines_on(labels)
            return [Layout(cells_of(assembly.stiffness_on.at(self._graph, "", labels)), dimension, lines, lines)]
        cells, lines = cells_of(self._whole.step(name)), self.lines(problem)
        if name == "K_geometric_uu":
            return [Layout(cells, dimension, lines, lines)]
        kept = [lines[row] for row in condensation.rows_with_mass(self._graph)]
        if name == "mass_uu":
            return [Layout(cells, dimension, lines, lines), Layout(cells, dimension, kept, kept, _WITH_MASS)]
        kept = [line._replace(at=at) for at, line in enumerate(kept)]
        return [Layout(cells, dimension, kept, kept, route=(condensation.by_condensed_stiffness(self._graph),))]

    def _characteristic(self, problem: Problem) -> Layout:
        step = eigenvalues.characteristic.at(self._graph, "", problem)
        degree = len(self._graph.value(step)) - 1
        unknown, times = ("ω", 2) if problem is Problem.VIBRATION else ("λ", 1)
        lines = [Line(at, f"{unknown}^{(degree - at) * times}", None, str(at)) for at in range(degree + 1)]
        # The freedom of each line holds its place, from which its dimension follows.
        per_place = _VALUES["omega_squared"] if problem is Problem.VIBRATION else PURE
        return Layout(cells_of(step), lambda place: PURE.times(per_place, int(place)), lines)

    def _of_mode(self, problem: Problem, name: str, number: int) -> list[Layout]:
        if name in _VALUES:
            return [scalar(Cell(self._whole.step(name, "", number)), _VALUES[name])]
        lines = self.lines(problem)
        plain = Layout(cells_of(mode_shape.at(self._graph, "", Mode(problem, number))), lambda _: PURE, lines)
        with_mass = condensation.rows_with_mass(self._graph) if problem is Problem.VIBRATION else []
        shorter = {
            _WITH_MASS: [lines[row] for row in with_mass],
            "on the nodes alone": lines[: len(lines) - len(self._inner_lines)],
            "on the translations alone": [line for line in lines if line.freedom.startswith("u")],
        }
        return [plain, *(replace(plain, rows=kept, form=form) for form, kept in shorter.items() if kept)]

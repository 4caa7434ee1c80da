"""Recognise a page's working on buckling and vibration, before the rest is taken for the static solution."""

import re
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from sympy import Expr, S

from exactstiff.algebra.arithmetic import Array as Floats
from exactstiff.analysis.layouts import value_of
from exactstiff.documents.cutting.finding import Page
from exactstiff.documents.identifying.figures import Where, product_text
from exactstiff.documents.identifying.fitting import Reader
from exactstiff.documents.identifying.found import Found, Left
from exactstiff.documents.identifying.leftovers import left
from exactstiff.documents.identifying.mode_values import (
    MODES_TRIED,
    RIGHT_BITS,
    ModeValues,
    reference_load,
    stated_number,
)
from exactstiff.documents.pieces import Array, Cut, Piece, Scalar
from exactstiff.documents.symbols import Symbol, symbol_of
from exactstiff.documents.traced import Traced
from exactstiff.errors import ExactStiffError
from exactstiff.model.modes import MEMBER_GEOMETRIC, MEMBER_MASSES
from exactstiff.reading.notation import plain
from exactstiff.reading.references import read_reference

Result = list[Found] | Left | None

_OF_BUCKLING = re.compile(r"buckl|critical load|geometric stiff|instabilit|[PN]_?\{?(\\\w+\{)?cr", re.IGNORECASE)
_OF_VIBRATION = re.compile(r"vibrat|frequenc|mass matri|ω|\\omega|\bperiod|\bHz\b|\bmode shape", re.IGNORECASE)
_GEOMETRIC_SCRIPTS = frozenset(("g", "G", "σ", "sigma", "geo", "geom"))
_CLOSE = 0.01


def identify_modes(page: Page, reader: Reader) -> dict[Piece, Result]:
    """What each piece about modes is. There are none unless the page speaks of them."""
    model, text = reader.quantities.model, page.text.text
    scalars = [piece for piece in page.pieces if isinstance(piece, Scalar)]
    speaks_of_buckling = bool(_OF_BUCKLING.search(text)) or (
        not model.has_mass and any(_is_an_eigenvalue(it, reader) for it in scalars)
    )
    can_buckle = bool(model.loads) and {"ux", "uy"} <= set(model.type.freedoms) and speaks_of_buckling
    if not can_buckle and not (model.has_mass and (not model.loads or _OF_VIBRATION.search(text))):
        return {}
    values = ModeValues(scalars, reader, "buckling" if can_buckle else "omega_squared")
    results: dict[Piece, Result] = {scalar: values.identify(scalar) for scalar in scalars if values.takes(scalar)}
    arrays = _ModeArrays(reader, values, can_buckle)
    for array in page.pieces:
        if isinstance(array, Array) and array.cuts and array.has_figures and (result := arrays.identify(array)):
            results[array] = result
    return results


def _is_an_eigenvalue(scalar: Scalar, reader: Reader) -> bool:
    """Whether it is a bare λ that cannot be a direction cosine, which some books also call so."""
    figure = reader.figures.read(scalar.values[-1].text) if plain(scalar.name).strip() == "lambda" else None
    return figure is not None and (figure.has_symbols or abs(figure.value) > 1)


def _is_geometric(symbol: Symbol, words: str) -> bool:
    if symbol.scripts:
        return symbol.stem in ("k", "K") and not _GEOMETRIC_SCRIPTS.isdisjoint(symbol.scripts)
    return bool(re.search("geometric|initial.stress", words)) and "elastic" not in words


def _listed_values(cut: Cut) -> list[Traced]:
    """A vector's entries, or those of a matrix that has nothing off its diagonal."""
    if len(cut.shape) == 1:
        return cut.entries
    others = [cell.text for i, row in enumerate(cut.cells) for j, cell in enumerate(row) if i != j]
    is_diagonal = cut.shape[0] == cut.shape[1] and not re.search("[1-9]", "".join(others))
    return [row[i] for i, row in enumerate(cut.cells)] if is_diagonal else []


class _Match(NamedTuple):
    # The share of the entries that agree.
    score: float
    of: str
    factor: Expr = S.One
    where: Where = ()


class _ModeArrays:
    def __init__(self, reader: Reader, values: ModeValues, can_buckle: bool) -> None:
        self._figures, self._values, self._can_buckle = reader.figures, values, can_buckle
        self._solver, self._model = reader.quantities.solver, reader.quantities.model
        self._modes = ["buckling_mode"] * can_buckle + ["mode"] * self._model.has_mass

    def identify(self, array: Array) -> Result:
        """None for an array that is not about modes."""
        cut, name = array.cuts[0], next(iter(array.names), "")
        symbol, (own, previous, _) = symbol_of(name), array.setting.captions
        words = f"{own} {previous * (len(own) < 3)}".lower()
        is_square = len(cut.shape) == 2 and cut.shape[0] == cut.shape[1]
        is_stiffness = symbol.stem in ("k", "K")
        is_mass = symbol.stem in ("m", "M") or ("mass" in words and not is_stiffness)
        if is_square and is_mass and self._model.has_mass:
            return self._matrix(array, ["mass_uu", "mass"], MEMBER_MASSES, [S.One])
        if is_square and self._can_buckle and _is_geometric(symbol, words):
            # A page may take compression as positive, and may keep the load outside the matrix.
            factors = [sign * size for size in (S.One, reference_load(self._model) or S.One) for sign in (1, -1)]
            return self._matrix(array, ["K_geometric_uu", "K_geometric"], MEMBER_GEOMETRIC, factors)
        if is_stiffness or is_mass:
            return None
        if listed := self._values.of_list(array.setting, name, _listed_values(cut), array.unit):
            return listed
        modes = self._as_modes(array, symbol)
        if symbol.stem in ("φ", "Φ", "ψ", "Ψ") or re.search(r"\bmod(e|al)|eigenvector|buckled shape", words):
            return modes or left(array, "this structure has no mode of that size")
        # A program's eigenvectors have any name, and are known by all being right.
        is_modal_matrix = is_square and len(modes) == cut.shape[1] and all(found.is_right for found in modes)
        return modes if is_modal_matrix and self._model.only_vibrates else None

    def _as_modes(self, array: Array, symbol: Symbol) -> list[Found]:
        """A vector is one mode, and a matrix has one in each column, in any order."""
        cut = array.cuts[0]
        if len(cut.shape) == 1:
            number = next((int(script) for script in symbol.scripts if script.isdecimal()), None)
            found = self._mode(array, cut.entries, number or stated_number(array.setting))
            return [found] if found else []
        modes = []
        for number, column in enumerate(zip(*cut.cells, strict=True), 1):
            in_its_place = self._mode(array, column, number)
            elsewhere = in_its_place and not in_its_place.is_right and self._mode(array, column, None)
            modes.append(elsewhere if elsewhere and elsewhere.is_right else in_its_place)
        return [found for found in modes if found]

    def _truths(self, name: str, shape: tuple[int, ...]) -> Iterator[Floats]:
        """A quantity's floats, in each of its forms that has this shape."""
        try:
            layouts = self._solver.catalogue.layouts(read_reference(name, self._figures.scope, self._model.position))
            for layout in (layout for layout in layouts if layout.shape == shape):
                cells = (layout.cell_at(*at) for at in product(*map(range, shape)))
                yield np.array([value_of(self._solver.floats, cell) for cell in cells])
        except ExactStiffError:
            return

    def _printed(self, cells: Sequence[Traced], where: Where = ()) -> Floats:
        figures = (self._figures.read(cell.text, where) for cell in cells)
        return np.array([figure.value if figure else np.nan for figure in figures])

    def _mode(self, array: Array, cells: Sequence[Traced], number: int | None) -> Found | None:
        printed = self._printed(cells)
        is_read, matches = np.isfinite(printed), []
        if 2 * is_read.sum() <= len(cells):
            return None
        printed = np.where(is_read, printed, 0.0)
        for name, own in product(self._modes, [number] if number else range(1, MODES_TRIED + 1)):
            for truth in self._truths(f"{name}({own})", printed.shape):
                likeness = abs(truth @ printed) / (np.linalg.norm(truth[is_read]) * np.linalg.norm(printed) or 1.0)
                matches.append(_Match(float(likeness), f"{name}({own})"))
        if not matches:
            return None
        best = max(matches, key=lambda match: match.score)
        is_right = best.score > 1 - _CLOSE**2
        places = {(row, 1): cell for row, cell in enumerate(cells, 1) if is_read[row - 1]}
        texts = [self._figures.claimed(cell.text) if is_read[row] else "?" for row, cell in enumerate(cells)]
        table = {"of": best.of, "value": texts}
        span = (places[min(places)].span[0], places[max(places)].span[1])
        return Found(table, array.setting, span, places, bits=RIGHT_BITS * is_right, is_right=is_right)

    def _matrix(self, array: Array, wholes: list[str], of_members: Sequence[str], factors: list[Expr]) -> Result:
        cut, scripts = array.cuts[0], symbol_of(next(iter(array.names), "")).scripts
        names = [("", name) for name in wholes]
        names += [(member, f"{member}.{key}") for member in self._model.members for key in of_members]
        # Among equals, the member that the page names comes first.
        names.sort(key=lambda it: it[0] not in (*scripts, *array.setting.members))
        matches = [match for member, name in names for match in self._matches(array, cut, member, name, factors)]
        if not matches:
            return left(array, "it has symbols that the case does not define, or no such matrix has its size")
        best = max(matches, key=lambda match: match.score)
        if best.score < 1 / 2 and len({match.of.partition("_")[0] for match in matches}) > 1:
            return left(array, "neither its name nor its values say whose matrix it is")
        table: dict[str, Any] = {
            "of": best.of,
            "value": [[self._figures.claimed(it.text) or "?" for it in row] for row in cut.cells],
        }
        if factor := product_text([self._figures.claimed(array.factor), str(best.factor)], array.unit):
            table["factor"] = factor
        table |= {"where": dict(best.where)} if best.where else {}
        places = {(i, j): cell for i, row in enumerate(cut.cells, 1) for j, cell in enumerate(row, 1) if cell.text}
        return [Found(table, array.setting, array.span, places, bits=RIGHT_BITS * best.score, is_right=best.score == 1)]

    def _matches(self, array: Array, cut: Cut, member: str, name: str, factors: list[Expr]) -> Iterator[_Match]:
        front = product_text([array.factor], array.unit) or "1"
        for truth in self._truths(name, cut.shape):
            for where in self._figures.wheres(
                [array.factor, *(cell.text for cell in cut.entries)], self._model, member
            ):
                printed, size = self._printed(cut.entries, where), self._figures.read(front, where)
                telling = np.isfinite(printed) & ((printed != 0) | (np.abs(truth) > 1e-11 * np.abs(truth).max()))
                for factor in factors if size and telling.any() else ():
                    claimed = printed * self._figures.at_sample(factor) * (size.value if size else 1)
                    yield _Match(
                        float(np.isclose(claimed, truth, rtol=_CLOSE, atol=0)[telling].mean()), name, factor, where
                    )

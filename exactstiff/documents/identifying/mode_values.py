"""Recognise a page's frequencies, periods, buckling loads and characteristic equations."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import sympy
from sympy import Expr, S

from exactstiff.documents.identifying.fitting import Reader
from exactstiff.documents.identifying.found import Found, Left
from exactstiff.documents.pieces import Scalar, Setting
from exactstiff.documents.traced import Traced
from exactstiff.errors import ExactStiffError
from exactstiff.model.claims import Reference
from exactstiff.model.structure import JointLoad, Model
from exactstiff.model.units import FORCE
from exactstiff.reading.modes import without_unit_of_time
from exactstiff.reading.notation import plain

# What a right value is worth, in bits, as a sign that the page is about this structure.
RIGHT_BITS = 8.0
# A value with no mode's number is looked for among this many.
MODES_TRIED = 6

_ORDINALS = {"fundamental": 1, "lowest": 1, "first": 1, "second": 2, "third": 3, "fourth": 4, "fifth": 5, "sixth": 6}
_NAME = re.compile(r"(omega|lambda|alpha|tau|[fTPNFw])(n|cr(?:it)?|[cEe])?,?([1-9][0-9]?)?n?(\^2)?")
_HERTZ, _RADIANS, _SECONDS = (
    re.compile(it, re.IGNORECASE) for it in (r"Hz|hertz|cps", r"rad\S*\s*/", r"\bs(ec\w*)?\W*$")
)
_POLYNOMIAL = re.compile(r"(omega|lambda)\s*\^|\^\s*2.*lambda")
_CRITICAL_LOAD = re.compile(r"(buckling|critical|euler) load( factor)?\W*(is|of)?\W*$")
_LISTED = ("omega_squared", "omega", "frequency", "period")
_OMEGA = sympy.Symbol("omega", positive=True)
_CLOSE = 0.005


class _Guess(NamedTuple):
    """The quantities that a name may stand for, likeliest first, and what the printed value is multiplied by."""

    names: tuple[str, ...]
    factor: Expr = S.One
    # A wrong value is still claimed. Otherwise the name says too little for that.
    is_sure: bool = True
    is_a_load: bool = False


def stated_number(setting: Setting) -> int | None:
    """The mode that the words just before a piece speak of."""
    words = re.findall(
        r"mode\s*([1-9])\b|\b(" + "|".join(_ORDINALS) + r")\b(?! (?:two|three|four))", setting.captions[0].lower()
    )
    return (int(words[-1][0]) if words[-1][0] else _ORDINALS[words[-1][1]]) if words else None


def reference_load(model: Model) -> Expr | None:
    """The size of the loads, where they are forces on joints that all have one size."""
    joint_loads = [load for load in model.loads if isinstance(load, JointLoad)]
    sizes = {abs(size) for load in joint_loads for size in load.components.values() if size}
    return sizes.pop() if len(sizes) == 1 and len(joint_loads) == len(model.loads) else None


class ModeValues:
    """Of one page. `eigenvalue` is what its λ is a multiple of: omega_squared or buckling."""

    def __init__(self, scalars: Sequence[Scalar], reader: Reader, eigenvalue: str) -> None:
        self._reader, self._figures, self._eigenvalue = reader, reader.figures, eigenvalue
        self._model = reader.quantities.model
        # The page's own λ, such as ω² m/k, where it says.
        self._definition = next(filter(None, map(self._as_definition, scalars)), None)

    def _as_definition(self, scalar: Scalar) -> Expr | None:
        if plain(scalar.name).strip() != "lambda":
            return None
        with suppress(ExactStiffError):
            meaning = self._figures.scope.with_symbol(_OMEGA).value(scalar.values[0].text)
            load = reference_load(self._model)
            # A page's own λ, such as PL²/30EI, grows with the load. A load factor has the load below the line.
            in_load = load.free_symbols if load is not None else set()
            if meaning.has(_OMEGA) or (meaning.free_symbols & in_load and (meaning * load).free_symbols & in_load):
                return meaning
        return None

    def takes(self, scalar: Scalar) -> bool:
        """Whether it is about modes, and so is no value of the static solution."""
        return bool(self._guess(scalar) or re.search("omega|lambda", plain(scalar.name)))

    def identify(self, scalar: Scalar) -> list[Found] | Left | None:
        """None for a definition or a general formula."""
        if guess := self._guess(scalar):
            number = self._number(scalar)
            return self._value(scalar.setting, scalar.values[-1], scalar.unit, guess, number, scalar.name)
        return self._equation(scalar) if _POLYNOMIAL.search(plain(scalar.name)) else None

    def of_list(self, setting: Setting, name: str, cells: Sequence[Traced], unit: str) -> list[Found] | None:
        """A vector such as ω = [5.41, 13.07]. One with any other name is taken only if every value is right."""
        sizes = {cell.span: figure.value for cell in cells if (figure := self._figures.read(cell.text))}
        if len(sizes) < max(len(cells), 2):
            return None
        named = self._guess(Scalar(setting, name, tuple(cells), unit))
        unnamed = [_Guess((kind,), is_sure=False) for kind in _LISTED if self._model.has_mass]
        for guess in [named] if named and not named.is_a_load else unnamed:
            # A program may list them in any order.
            rising = sorted(cells, key=lambda cell: sizes[cell.span], reverse=guess.names == ("period",))
            results = [self._value(setting, cell, unit, guess, number, name) for number, cell in enumerate(rising, 1)]
            found = [it for result in results if isinstance(result, list) for it in result]
            if len(found) == len(cells) or (found and guess.is_sure):
                return found
        return None

    def _parts(self, scalar: Scalar) -> re.Match[str] | None:
        name = re.sub(r"\((?:rad|Hz|s)[^()]*\)|\\(?:text|mathrm)|[\s_{}\[\]()\\]", "", plain(scalar.name))
        return _NAME.fullmatch(name)

    def _number(self, scalar: Scalar) -> int | None:
        parts = self._parts(scalar)
        row = scalar.row or scalar.node or scalar.member
        given = (parts and parts[3]) or (scalar.is_in_table and row.isdecimal() and row)
        is_lowest = parts and parts[2] and parts[2] != "n"
        return int(given) if given else stated_number(scalar.setting) or (1 if is_lowest else None)

    def _guess(self, scalar: Scalar) -> _Guess | None:
        parts = self._parts(scalar)
        if scalar.name and not parts and not scalar.is_in_table:
            return None
        stem, mark, _, squared = parts.groups("") if parts else ("", "", "", "")
        words = f"{scalar.setting.captions[0][-60:]} {scalar.name * scalar.is_in_table}".lower()
        in_heading = "".join(re.findall(r"\(([^()]*)\)", scalar.name))
        unit = f"{scalar.values[-1].text} {scalar.unit or in_heading}".strip()
        if stem == "lambda" and not mark:
            return self._of_lambda() if not squared and self._as_definition(scalar) is None else None
        if self._model.has_mass and (name := _of_vibration(stem, bool(squared), words, unit)):
            return _Guess((name,))
        is_critical = mark not in ("", "n") if stem else bool(_CRITICAL_LOAD.search(words))
        if self._eigenvalue != "buckling" or squared or not is_critical:
            return None
        is_true_load = re.search("euler|exact|true|theor", words) or "pi" in plain(unit)
        names = ("critical", "buckling") if is_true_load else ("buckling", "critical")
        if stem == "lambda" and self._definition is not None:
            return self._of_lambda()._replace(names=names)
        if stem in ("lambda", "alpha") or (not stem and "factor" in words):
            return _Guess(names)
        load = reference_load(self._model)
        # P_E is often the Euler load of one pinned member, and not the structure's.
        is_sure = mark not in ("E", "e") and "euler" not in words
        return None if load is None else _Guess(names, 1 / load, is_sure, is_a_load=True)

    def _of_lambda(self) -> _Guess:
        if self._definition is not None:
            return _Guess((self._eigenvalue,), 1 / self._definition.subs(_OMEGA, 1))
        name = f"{self._eigenvalue}(1)"
        truth = self._reader.quantities.scalar(name)
        return _Guess((self._eigenvalue,), self._reader.quantities.factor(truth) if truth else S.One, is_sure=False)

    def _truths(self, guess: _Guess, number: int | None) -> Iterator[tuple[str, float]]:
        for own in [number] if number else range(1, MODES_TRIED + 1):
            for name in guess.names:
                if truth := self._reader.quantities.scalar(f"{name}({own})"):
                    yield truth.of, float(truth.values)

    def _value(
        self, setting: Setting, printed: Traced, unit: str, guess: _Guess, number: int | None, name: str
    ) -> list[Found] | Left | None:
        bare = without_unit_of_time(Reference("", guess.names[0]), self._figures.claimed(printed.text))
        text = f"{bare} {unit}".strip() if guess.is_a_load else bare
        figure, shown = self._figures.read(text), f"{name or 'a value'} = {printed.text}"
        if figure is None:
            has_figures = re.search(r"[0-9]\.[0-9]", text)
            return Left(setting, printed.span, shown, "its value cannot be read") if has_figures else None
        factor = S.One if figure.has_symbols and not guess.is_a_load else guess.factor
        size = self._figures.at_sample(factor)
        truths = list(self._truths(guess, number))
        if not truths:
            return Left(setting, printed.span, shown, "the structure has no such mode")
        reach = max(figure.last_digit, _CLOSE * abs(figure.value)) * abs(size)
        right = next((of for of, truth in truths if abs(truth - figure.value * size) <= reach), None)
        if right is None and not guess.is_sure:
            return Left(
                setting,
                printed.span,
                shown,
                f"its name does not say surely what it is; as {truths[0][0]} it would be wrong",
            )
        nearest = min(truths, key=lambda it: abs(it[1] - figure.value * size))[0]
        # With no number, a value that is near no mode is taken for the first.
        is_near = any(of == nearest and abs(truth - figure.value * size) < abs(truth) / 4 for of, truth in truths)
        table: dict[str, Any] = {"of": right or (nearest if is_near and not number else truths[0][0]), "value": text}
        force = self._model.units.force
        if figure.dimension == FORCE and force:
            size_of_load = 1 / factor if (1 / factor).is_Integer else f"({1 / factor})"
            table["factor"] = f"1/({size_of_load} {force.name})"
        elif factor != 1:
            table["factor"] = str(factor)
        bits = RIGHT_BITS * bool(right)
        return [Found(table, setting, printed.span, {(1, 1): printed}, bits=bits, is_right=bool(right))]

    def _equation(self, scalar: Scalar) -> list[Found] | Left | None:
        sides = [self._figures.claimed(text) for text in (scalar.name, scalar.values[-1].text)]
        is_in_lambda = "lambda" in plain(sides[0])
        guess = self._of_lambda() if is_in_lambda else _Guess(("omega",))
        truth = next(self._truths(guess, 1), None)
        unknown = sympy.Symbol("lambda", positive=True) if is_in_lambda else _OMEGA
        text = " = ".join(sides)
        try:
            left, right = map(self._figures.scope.with_symbol(unknown).value, sides)
        except ExactStiffError:
            has_figures = re.search(r"[0-9]{2}", text)
            return (
                Left(scalar.setting, scalar.span, text, "it has names that the case does not define")
                if has_figures
                else None
            )
        if truth is None:
            return None
        root = truth[1] / self._figures.at_sample(guess.factor)
        at_root, at_zero = (self._figures.at_sample((left - right).subs(unknown, at)) for at in (root, 0))
        holds = abs(at_root) <= 4 * _CLOSE * abs(at_zero)
        if not holds and not guess.is_sure:
            return Left(scalar.setting, scalar.span, text, "the page does not say what its λ is")
        name = "buckling_characteristic" if guess.names[0] == "buckling" else "characteristic"
        table: dict[str, Any] = {"of": name, "value": text}
        if is_in_lambda and self._definition is not None:
            table["where"] = {"lambda": str(self._definition)}
        return [
            Found(
                table, scalar.setting, scalar.span, {(0, 0): scalar.values[-1]}, bits=RIGHT_BITS * holds, is_right=holds
            )
        ]


def _of_vibration(stem: str, is_squared: bool, words: str, unit: str) -> str:
    """f and T are forces too, so they need a unit of time or a word to say otherwise. With no name, it takes both."""
    if stem == "omega" or (stem == "w" and _RADIANS.search(unit)):
        return "omega_squared" if is_squared else "omega"
    signs = {
        "frequency": (("f",), "frequenc" in words, _HERTZ.search(f"{unit} {words}")),
        "omega": ((), "frequenc" in words, _RADIANS.search(f"{unit} {words}")),
        "period": (("T", "tau"), "period" in words, _SECONDS.search(unit) and "/" not in unit[-5:]),
    }
    for name, (stems, has_word, has_unit) in signs.items() if not is_squared else ():
        if (stem in stems and (has_word or has_unit)) or (not stem and has_word and has_unit):
            return name
    return ""

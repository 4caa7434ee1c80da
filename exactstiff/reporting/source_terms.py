"""The right value of an entry in its source's own terms: the same unit, and the same factor in front."""

import math
import re
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from sympy import Expr, Integer, Mul, S, pi

from exactstiff.algebra import printing
from exactstiff.analysis.results import Value
from exactstiff.checking.records import Entry
from exactstiff.errors import InputError
from exactstiff.model.claims import Printed
from exactstiff.model.units import Units
from exactstiff.reading.notation import plain
from exactstiff.reading.units import conversion, is_unit, measure_at
from exactstiff.reporting.decimals import as_in_a_book, formula, power_of_ten, times_symbols, to_figures
from exactstiff.reporting.document import Span
from exactstiff.reporting.values import Style

_SENSE = re.compile(r"\s*\(([TC])\)\Z")
_WORD_START = re.compile(r"(?<![^\W\d])(?:[^\W\d]|°)")


class Factor(NamedTuple):
    """What a source printed in front of a matrix, and the unit that it printed after it."""

    number: Span | None = None
    unit: str = ""


def factor_of(printed: Printed | None, units: Units) -> Factor:
    """Written afresh from its value, such as 10⁵/E for `1/E*1.0e+05`."""
    if printed is None:
        return Factor()
    unit, size = _unit_in(printed, printed.text, units)
    value = printed.value / size
    letters = set(re.findall(r"(?<![0-9.])[A-Za-z]", printed.text.replace("sqrt", "")))
    if not unit and "\\" not in printed.text and not letters <= set(f"{value}x"):
        # It is in names that have values, such as EA/L, and says more than the number that they come to.
        return Factor(Span(printed.text))
    return Factor(None if value == 1 else as_in_a_book(_multiplier(value, printed.has_decimals)), unit)


def _multiplier(value: Expr, has_decimals: bool) -> Span:
    coefficient, symbols = value.as_coeff_Mul()
    power = round(math.log10(abs(coefficient.p)) - math.log10(coefficient.q)) if coefficient else 0
    if abs(power) > 1 and coefficient == Integer(10) ** power:
        return times_symbols(power_of_ten(power), symbols)
    if has_decimals:
        return times_symbols(Span(printing.decimal(float(coefficient), 10)), symbols)
    return formula(value)


def _unit_in(printed: Printed, text: str, units: Units) -> tuple[str, Expr]:
    """The unit that the text ends in, and its size in the case's units."""
    if printed.dimension is None:
        return "", S.One
    text = re.sub(r"\\cdot\s*|×(?=[A-Za-z])", "·", re.sub(r"\\mu\b\s*", "μ", text))
    text = " ".join(re.sub(r"\\[A-Za-z]+|\\.|[{}$~]", " ", text).split()).replace("μ ", "μ").rstrip(")] ")
    for start in _WORD_START.finditer(text):
        unit = text[start.start() :]
        try:
            if is_unit(unit) and (measure := measure_at(plain(unit), 0, lambda _: True)):
                return unit, conversion(measure, units)
        except InputError:
            break
    return "", S.One


def _in_radians(degrees: Expr) -> Expr:
    """A factor 1/π is struck out. To cancel it, SymPy would first import its tensors, which is slow."""
    factors = Mul.make_args(degrees)
    return Mul(*(it for it in factors if it != 1 / pi)) / 180 if 1 / pi in factors else degrees * pi / 180


@dataclass(frozen=True)
class Answer:
    """One entry, as printed and as it should have been."""

    entry: Entry
    style: Style

    @cached_property
    def factor(self) -> Factor:
        """Of the entry's claim."""
        return factor_of(self.entry.claim.claim.factor, self.entry.claim.solver.model.units)

    @cached_property
    def _own_terms(self) -> tuple[Value, str]:
        entry = self.entry
        truth, text = entry.truth.over(entry.scale), _SENSE.sub("", entry.text)
        if self._is_angle:
            return truth, "°"
        unit, size = _unit_in(entry.printed, text, entry.claim.solver.model.units)
        if not unit and entry.printed.dimension is not None:
            unit = entry.claim.solver.model.units.text(entry.dimension)
        truth, suffix = truth.over(truth.arithmetic.number(size)), unit if unit in ("", "°") else f" {unit}"
        if text != entry.text and truth.at_sample < 0:
            return truth.over(-truth.arithmetic.one), suffix + " (C)"
        return truth, suffix + (" (T)" if text != entry.text else "")

    @property
    def _is_angle(self) -> bool:
        return self.entry.cell.step.kind == "angle" and self.entry.truth.value is not None

    @property
    def value(self) -> Value:
        """The right value, over the source's factor and in its unit."""
        return self._own_terms[0]

    def right(self, room: int = 16) -> list[str | Span]:
        """Such as "2√5 = 4.47214 m". The closed form is left out if it is longer than `room`."""
        value, suffix = self._own_terms
        if not self._is_angle:
            # In degrees, a rotation's closed form has a π that says nothing.
            is_in_degrees = suffix.strip().startswith(("deg", "°"))
            return [*self.style.exact_with_decimal(value, 0 if is_in_degrees and value.scaled else room), suffix]
        in_degrees = [self.style.decimal(value) or "", suffix]
        if room and self.entry.printed.is_in_radians and value.exact is not None:
            return [formula(_in_radians(value.exact)), " = ", *in_degrees]
        return list(in_degrees)

    def rounded(self, figures: int) -> Span:
        """To stand in a matrix beside the printed one."""
        value, suffix = self._own_terms
        is_decimal = self.entry.printed.slacks or not self.entry.printed.value
        span = (to_figures(value, figures) if is_decimal else None) or self.style.exact(value, 24)
        return Span(span.text + suffix) if suffix else span

"""Dimensional analysis: each symbol's dimension follows from where it is used, and the uses must agree.

Every use gives linear equations between the symbols' dimensions and the base dimensions. An equation from which the
earlier ones eliminate every symbol, but not every base dimension, is a contradiction.

A number may carry a dimension: on a span of 4, the force 4w is sound. So a contradiction counts only where no number
of the case could make up the difference.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from sympy import Add, Expr, Symbol

from exactstiff.errors import InputError, quoted
from exactstiff.model.units import LENGTH, PURE, TEMPERATURE, TIME, Dimension
from exactstiff.reading.context import Context
from exactstiff.reading.entries import Entry

# The power of each symbol, by name, and of each base dimension, by its position in Dimension.
Powers = dict[str | int, Fraction]
# The multipliers of closed forms, up to the 48 of PL³/48EI, are pure numbers. A larger one may be a measurement.
_LARGEST_PURE_MULTIPLIER = 48
_SOURCES_NAMED = 3


class _Formula(NamedTuple):
    """A value as typed, with its parameters left as symbols."""

    entry: Entry
    value: Expr
    wanted: Dimension | None
    # The parameter that it defines, if any.
    defines: str = ""
    has_decimals: bool = False


class _Equation(NamedTuple):
    """A product of powers that must be a pure number."""

    powers: Powers
    formula: _Formula
    # Whether it compares a term with what its key needs, and not with another part of the same value.
    is_whole: bool


class _Elimination:
    """Equations in echelon form, each with the values that it came from."""

    def __init__(self) -> None:
        self._rows: list[tuple[str | int, Powers, list[Entry]]] = []

    def reduced(self, powers: Powers) -> tuple[Powers, list[Entry]]:
        sources: list[Entry] = []
        for pivot, row, origins in self._rows:
            if pivot in powers:
                powers = _times(powers, row, -powers[pivot] / row[pivot])
                sources += [origin for origin in origins if not any(origin is known for known in sources)]
        return powers, sources

    def add(self, powers: Powers, sources: list[Entry]) -> None:
        """`powers` must be reduced already. A symbol is eliminated in preference to a base dimension."""
        if powers:
            self._rows.append((min(powers, key=lambda key: isinstance(key, int)), powers, sources))


def warn_of_dimensions(context: Context) -> None:
    """Warn of each value whose dimension contradicts the rest of the model."""
    if not context.scope.symbols and not context.scope.parameter_names:
        return
    formulas = list(_formulas(context))
    multipliers = _multipliers(formulas)
    lengths = {symbol for formula in formulas if _places_something(formula) for symbol in formula.value.free_symbols}
    equations = [equation for formula in formulas for equation in _equations(formula, multipliers, lengths)]
    # The plainest uses come first, so that they fix the symbols and a longer formula takes the blame.
    equations.sort(key=lambda equation: sum(isinstance(key, str) for key in equation.powers))
    if context.varying:
        distance = _Formula(context.varying, Symbol("x"), LENGTH)
        equations.insert(0, _Equation(_times({"x": Fraction(1)}, _base(LENGTH), -1), distance, is_whole=True))
    # A quantity that the case sets to 1 can be left out of any formula.
    unity = [formula.wanted for formula in formulas if formula.wanted and formula.value in (1, -1)]
    # A symbol that stands alone has no number beside it to carry a dimension.
    _solve([equation for equation in equations if _lone_symbol(equation.formula.value)], unity)
    has_numeric_length = any(_places_something(it) and _has_constant(it.value, multipliers) for it in formulas)
    _solve(equations, [*unity, TIME, TEMPERATURE, *([LENGTH] if has_numeric_length else [])])


def _solve(equations: list[_Equation], carried_by_numbers: list[Dimension]) -> None:
    symbols, excused = _Elimination(), _Elimination()
    for dimension in set(carried_by_numbers):
        excused.add(*excused.reduced(_base(dimension)))
    for equation in equations:
        rest, sources = symbols.reduced(equation.powers)
        if any(isinstance(key, str) for key in rest):
            symbols.add(rest, [*sources, equation.formula.entry])
        elif excused.reduced(rest)[0] and not equation.formula.entry.has_warning:
            equation.formula.entry.warn(_contradiction(equation, rest, sources))


def _contradiction(equation: _Equation, excess: Powers, sources: list[Entry]) -> str:
    entry, wanted = equation.formula.entry, equation.formula.wanted
    others = [f"{it.place.key} = {quoted(it.raw)}" for it in sources if it.path != entry.path][:_SOURCES_NAMED]
    reason = f", given {', '.join(others)}" if others else ""
    if not equation.is_whole or wanted is None:
        return f"the dimensions within {quoted(entry.raw)} do not agree{reason}"
    subject = f"a term of {quoted(entry.raw)}" if equation.formula.value.is_Add else quoted(entry.raw)
    if any(power.denominator > 1 for power in excess.values()):
        return f"{subject} cannot be {wanted}{reason}"
    found = wanted.times(Dimension(*(int(excess.get(base, 0)) for base in range(len(wanted)))))
    return f"{wanted} is needed here, but {subject} is {found}{reason}"


def _formulas(context: Context) -> Iterator[_Formula]:
    typed = context.scope.unevaluated()
    for name, entry in context.parameters.items():
        with suppress(InputError):
            operand = typed.operand(entry.raw)
            if operand.dimension is not None or operand.is_angle:
                yield _Formula(entry, typed.symbols[name], operand.dimension or PURE)
            elif not typed.has_unit(entry.raw):
                yield _Formula(entry, operand.value, None, name, operand.has_decimals)
    for (raw, wanted), entry in context.uses.items():
        # With its parameters left as symbols, a value such as x^n cannot be read.
        with suppress(InputError):
            operand = typed.operand(raw)
            if not operand.value.free_symbols or not typed.has_unit(raw):
                yield _Formula(entry, operand.value, wanted, has_decimals=operand.has_decimals)


def _multipliers(formulas: list[_Formula]) -> set[Expr]:
    """Parameters that are bare numbers and never stand alone for a quantity, as n in 5n and 2 + n."""
    numbers = {formula.defines for formula in formulas if formula.defines and formula.value.is_number}
    alone = {_lone_symbol(formula.value) for formula in formulas if not formula.defines}
    return {symbol for it in formulas for symbol in it.value.free_symbols - alone if symbol.name in numbers}


def _lone_symbol(value: Expr) -> Expr | None:
    return next((candidate for candidate in (value, -value) if candidate.is_Symbol), None)


def _places_something(formula: _Formula) -> bool:
    return formula.wanted == LENGTH and formula.entry.places_something


def _has_constant(value: Expr, multipliers: set[Expr]) -> bool:
    return any(term != 0 and term.free_symbols <= multipliers for term in Add.make_args(value))


def _equations(formula: _Formula, multipliers: set[Expr], lengths: set[Expr]) -> Iterator[_Equation]:
    wanted: Powers = {formula.defines: Fraction(1)} if formula.wanted is None else _base(formula.wanted)
    needs_force = formula.wanted is None or formula.wanted.force != 0
    for term in Add.make_args(formula.value):
        if not term.free_symbols or term.free_symbols & multipliers or _may_be_measured(term, formula):
            continue
        # In 10L or 2x as a load, the number is the intensity.
        is_geometric = all(symbol in lengths or symbol.name == "x" for symbol in term.free_symbols)
        if needs_force and is_geometric and _lone_symbol(term) not in lengths:
            continue
        within: list[Powers] = []
        whole = _times(_powers(term, within), wanted, -1)
        yield from (_Equation(powers, formula, is_whole=False) for powers in within)
        yield _Equation(whole, formula, is_whole=True)


def _may_be_measured(term: Expr, formula: _Formula) -> bool:
    multiplier = term.as_coeff_Mul()[0]
    return formula.has_decimals or abs(multiplier.p) > _LARGEST_PURE_MULTIPLIER


def _powers(value: Expr, within: list[Powers]) -> Powers:
    """The dimension of a value. What its sums and functions require of their parts is added to `within`."""
    if value.is_number:
        return {}
    if value.is_Symbol:
        return {value.name: Fraction(1)}
    if value.is_Pow and value.exp.is_Rational:
        return _times({}, _powers(value.base, within), Fraction(value.exp.p, value.exp.q))
    if value.is_Mul:
        product: Powers = {}
        for factor in value.args:
            product = _times(product, _powers(factor, within), 1)
        return product
    if value.is_Add:
        # The 2 of L + 2 is a length, but the 1 of 1 + x/L is a pure number.
        terms = [_powers(term, within) for term in value.args if not term.is_number or abs(term) == 1]
        within += [_times(term, terms[0], -1) for term in terms[1:]]
        return terms[0]
    within += [_powers(argument, within) for argument in value.args]
    return {}


def _base(dimension: Dimension) -> Powers:
    return {base: Fraction(power) for base, power in enumerate(dimension) if power}


def _times(left: Mapping[str | int, Fraction], right: Mapping[str | int, Fraction], power: Fraction | int) -> Powers:
    product = {key: left.get(key, 0) + power * right.get(key, Fraction()) for key in {**left, **right}}
    return {key: total for key, total in product.items() if total}

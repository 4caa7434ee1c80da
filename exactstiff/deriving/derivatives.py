"""The exact derivative of any quantity with respect to a symbol."""

from collections.abc import Collection
from dataclasses import replace

from sympy import Expr, S, Symbol, pi

from exactstiff.algebra.arithmetic import ExactArithmetic
from exactstiff.algebra.values import Number
from exactstiff.analysis.results import Function, Quantity, Value, pieces_of, values_of
from exactstiff.errors import InputError, quoted, suggestion
from exactstiff.model.structure import Model


def derivative(result: Quantity | Function, symbol: Symbol, at: Expr | None = None) -> Quantity | Function:
    """`at` is a value to put in for the symbol afterwards."""

    def put(value: Value) -> Value:
        if at is None or value.exact is None:
            return value
        number = value.arithmetic.number(value.exact.subs(symbol, at))
        return Value(value.arithmetic, number)

    def differentiate(value: Value) -> Value:
        if value.is_certified:
            raise InputError(
                f"{result.name} has no closed form to differentiate; --set its other symbols, or add --exact"
            )
        number = value.arithmetic.derivative(value.number, symbol) if value.is_defined else None
        return put(Value(value.arithmetic, number))

    name = f"d({result.name})/d{symbol}"
    if isinstance(result, Quantity):
        values = tuple(differentiate(value) for value, _ in values_of(result))
        return Quantity(name, result.shape, result.rows, result.cols, values, ("",) * len(values))
    pieces = (
        replace(it, start=put(it.start), end=put(it.end), formula=differentiate(it.formula))
        for it in pieces_of(result)[0]
    )
    return Function(name, result.variable, tuple(pieces), "")


def symbol_named(name: str, model: Model, also: Collection[str] = ()) -> Symbol:
    known = {other: Symbol(other, positive=True) for other in also} | {symbol.name: symbol for symbol in model.symbols}
    if name not in known:
        hint = suggestion(name, known) or "; it has none"
        raise InputError(
            f"a derivative is taken with respect to one symbol or parameter, and {quoted(name)} is none{hint}"
        )
    return known[name]


def meaning_of(symbol: Symbol, value: Expr, in_symbols: Model, with_value: Model) -> Expr:
    """The value as the symbol's own: a bare 30 for an angle is degrees, but a symbol there is radians."""

    def geometry(model: Model) -> list[Expr]:
        angles = [support.angle or S.Zero for support in model.supports.values()]
        return [*(part for point in model.nodes.values() for part in point), *angles]

    general, exact = geometry(in_symbols), ExactArithmetic()
    if not any(part.has(symbol) for part in general):
        return value
    for meaning in (value, value * pi / 180):
        gaps = (part.subs(symbol, meaning) - own for part, own in zip(general, geometry(with_value), strict=True))
        if not meaning.is_nonpositive and all(exact.is_zero(exact.number(gap)) for gap in gaps):
            return meaning
    raise InputError(
        f"{symbol} shapes the structure, so a derivative needs it positive, and with its unit if it is an angle"
    )


def samples_near(symbol: Symbol, at: Expr | None) -> dict[Symbol, Number]:
    """Signs are judged where the derivative will be evaluated."""
    if at is None or not at.is_number or not at.is_positive:
        return {}
    exact = ExactArithmetic()
    return {symbol: exact.field.signs.sample.approximate(exact.number(at))}

"""The exact derivative of any quantity with respect to a symbol."""

from dataclasses import replace

from sympy import Expr, Symbol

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


def symbol_named(name: str, model: Model) -> Symbol:
    known = {symbol.name: symbol for symbol in model.symbols}
    if name not in known:
        hint = suggestion(name, [*known, *model.parameters]) or "; it has none"
        raise InputError(f"{quoted(name)} is no symbol or parameter of this structure{hint}")
    return known[name]


def samples_near(symbol: Symbol, at: Expr | None) -> dict[Symbol, Number]:
    """Signs are judged where the derivative will be evaluated."""
    if at is None or not at.is_number:
        return {}
    exact = ExactArithmetic()
    return {symbol: exact.field.signs.sample.approximate(exact.number(at))}

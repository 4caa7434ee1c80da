"""Exact values as plain text."""

import keyword
import math
import re
from functools import lru_cache

import sympy
from flint import fmpz
from sympy import Expr
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

_ORDERED_TERMS = 40
# Names that the text, or SymPy's parser, uses for something else.
RESERVED_NAMES = frozenset(
    {"Symbol", "Integer", "Rational", "Float", "Function", "Piecewise", "Abs", "Max", "Min", "Eq", "Ne", "sign"}
    | {"nan", "oo", "zoo", "pi", "sqrt", "exp", "log", "sin", "cos", "tan", "asin", "acos", "atan"}
)


class PositiveTermFirst:
    """For a SymPy printer: b - a, not -a + b."""

    def _as_ordered_terms(self, expression: Expr, order: object = None) -> list[Expr]:
        # Ordering evaluates every term, which takes seconds for a sum that nobody will read.
        terms: list[Expr] = (
            list(expression.args) if len(expression.args) > _ORDERED_TERMS else expression.as_ordered_terms()
        )
        first = next((k for k, term in enumerate(terms) if term.as_coeff_Mul()[0] > 0), 0)
        return [terms[first], *terms[:first], *terms[first + 1 :]]


class _Printer(PositiveTermFirst, StrPrinter):  # type: ignore[misc]
    """SymPy's own text, but through flint for integers: Python refuses to print one of more than 4,300 digits."""

    def __init__(self) -> None:
        super().__init__()
        self._factor_texts: dict[Expr, str] = {}

    def doprint(self, expression: Expr) -> str:
        if _has_long_sum(expression):
            # To put factors in order, SymPy would put every term of each in order.
            self._settings["order"] = "none"
        return str(super().doprint(expression))

    def _print_Add(self, expression: Expr, order: object = None) -> str:
        if len(expression.args) <= _ORDERED_TERMS:
            return str(super()._print_Add(expression, order))
        terms = map(self._term_text, self._as_ordered_terms(expression))
        return " + ".join(terms).replace(" + -", " - ")

    def _term_text(self, term: Expr) -> str:
        """The terms of a long sum share a few factors, and each of those is printed once."""
        number, factors = term.as_coeff_mul()
        if not factors or any(it.is_Pow and not (it.exp.is_Rational and it.exp.p > 0) for it in factors):
            return str(self._print(term))
        for factor in factors:
            if factor not in self._factor_texts:
                self._factor_texts[factor] = self.parenthesize(factor, PRECEDENCE["Mul"])
        front = {1: "", -1: "-"}.get(number.p, f"{fmpz(number.p)}*")
        below = "" if number.q == 1 else f"/{fmpz(number.q)}"
        return front + "*".join([self._factor_texts[factor] for factor in factors]) + below

    def _print_Integer(self, number: Expr) -> str:
        return str(fmpz(number.p))

    def _print_Rational(self, number: Expr) -> str:
        return str(fmpz(number.p)) + ("" if number.q == 1 else f"/{fmpz(number.q)}")

    def _print_Exp1(self, _: Expr) -> str:
        # SymPy's E would be read as Young's modulus.
        return "exp(1)"


class _ReusablePrinter(_Printer):
    def _print_Symbol(self, symbol: Expr) -> str:
        name = str(symbol.name)
        is_plain = name.isidentifier() and not keyword.iskeyword(name) and name not in RESERVED_NAMES
        return name if is_plain else f"Symbol({name!r}, positive=True)"


def _has_long_sum(expression: Expr) -> bool:
    return len(expression.args) > _ORDERED_TERMS or any(map(_has_long_sum, expression.args))


@lru_cache(maxsize=256, typed=True)
def reusable(expression: Expr) -> str:
    """Text that SymPy reads back."""
    return str(_ReusablePrinter().doprint(expression))


def readable(expression: Expr) -> str:
    """Text for people, which a case file also accepts. Sums stand over one denominator."""
    text = str(_Printer().doprint(over_one_denominator(expression))).replace("**", "^")
    return re.sub(r"sqrt\(([0-9]+)\)", r"√\1", text)


def over_one_denominator(expression: Expr) -> Expr:
    if expression.is_Add:
        denominator = math.lcm(*(int(term.as_coeff_Mul()[0].q) for term in expression.args))
        if denominator > 1:
            whole = sympy.Add(*(term * denominator for term in expression.args), evaluate=False)
            return sympy.Mul(sympy.Rational(1, denominator), whole, evaluate=False)
    return expression


def decimal(number: float, digits: int = 6) -> str:
    if not math.isfinite(number):
        return "n/a"
    text = f"{number + 0.0:.{digits}g}"
    if "e+" in text and abs(number) < 1e7:
        return f"{float(text):.0f}"
    return re.sub(r"e\+?(-?)0*", r"e\1", text)


# Every entry of a matrix has one of the same few.
_readable_product = lru_cache(maxsize=64)(readable)


def scaled(coefficient: str, scale: Expr) -> str:
    """A decimal times a product of symbols, such as 329.804/E."""
    if scale == 1:
        return coefficient
    text = _readable_product(scale)
    if coefficient in ("1", "-1"):
        return coefficient[:-1] + text
    return coefficient + (text[1:] if text.startswith("1/") else "*" + text)

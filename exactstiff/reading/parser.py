"""The expression grammar. Text is only ever read by this parser, never evaluated.

sum     = product {("+" | "-") product}
product = signed [unit] {("*" | "/") signed [unit]}
signed  = {"+" | "-"} power {power}          an implied product, which binds tighter than "/"
power   = atom ["^" {"+" | "-"} power]
atom    = number | name | "(" sum ")" | function ["^" power] argument
"""

from collections.abc import Callable, Iterable

import sympy

from exactstiff import limits
from exactstiff.errors import InputError, quoted
from exactstiff.model.units import Units
from exactstiff.reading import operands
from exactstiff.reading.numerals import numeral
from exactstiff.reading.operands import Operand, Slack
from exactstiff.reading.tokens import FUNCTIONS, INVERSES, Token
from exactstiff.reading.units import Measure, conversion

_END = Token("end", "")
_OF_AN_ANGLE = ("sin", "cos", "tan", "cot", "sec", "csc")
_DEGREE = operands.exact(sympy.pi / 180)._replace(is_scale=True)


class Parser:
    def __init__(
        self,
        text: str,
        tokens: Iterable[Token],
        resolve: Callable[[str], list[Operand]],
        units: Units,
        decimal_mark: str | None,
    ) -> None:
        """`resolve` gives the factors that a name stands for."""
        self._text = text
        self._waiting = [_END, *reversed(list(tokens))]
        self._resolve = resolve
        self._units = units
        self._decimal_mark = decimal_mark
        self._depth = 0

    def parse(self) -> Operand:
        if self._next.kind == "end":
            raise InputError("the value is empty")
        result = self._sum()
        if self._next.kind != "end":
            raise self._unexpected()
        return result

    @property
    def _next(self) -> Token:
        return self._waiting[-1]

    def _take(self, *kinds: str) -> Token | None:
        return self._waiting.pop() if self._next.kind in kinds else None

    def _unexpected(self) -> InputError:
        if self._next.kind == "end":
            return InputError(f"the value {quoted(self._text)} stops short: a number, a name or a bracket is missing")
        return InputError(f"{quoted(self._next.text)} is out of place in the value {quoted(self._text)}")

    def _sum(self) -> Operand:
        terms = [self._product()]
        while self._next.kind in ("+", "-"):
            terms.append(self._product())
        return terms[0] if len(terms) == 1 else operands.add(terms)

    def _product(self) -> Operand:
        result = self._with_unit(self._signed(self._implied))
        while operator := self._take("*", "/"):
            operand = self._signed(self._implied)
            # The unit of 1/2 in belongs to the whole fraction; that of 10 kN / 2 m to the divisor alone.
            is_whole = result.is_literal and result.dimension is None
            operand = operand if is_whole else self._with_unit(operand)
            result = operands.multiply(result, operands.inverse(operand) if operator.kind == "/" else operand)
            result = self._with_unit(result)
        return result

    def _with_unit(self, operand: Operand) -> Operand:
        if not (token := self._take("unit")):
            return operand
        measure: Measure = token.data
        if operand.dimension is not None or (operand.is_angle and not measure.is_angle):
            raise InputError(f"the value {quoted(self._text)} has a unit already before {quoted(token.text)}")
        if operand.is_angle:
            return operand
        scale = operands.exact(conversion(measure, self._units))._replace(is_scale=True)
        return operands.multiply(operand, scale)._replace(dimension=measure.dimension, is_angle=measure.is_angle)

    def _signed(self, read: Callable[[], Operand]) -> Operand:
        negative = False
        while sign := self._take("+", "-"):
            negative ^= sign.kind == "-"
        operand = read()
        return operands.negate(operand) if negative else operand

    def _implied(self) -> Operand:
        result = self._power()
        while self._next.kind in ("name", "factor", "function", "("):
            result = operands.multiply(result, self._power())
        return result

    def _power(self) -> Operand:
        self._depth += 1
        if self._depth > limits.NESTING:
            raise InputError(f"brackets and powers are nested more than {limits.NESTING} deep")
        result = self._atom()
        if self._take("^"):
            is_ten = result.value == 10 and result.is_literal
            result = operands.power(result._replace(is_scale=is_ten), self._signed(self._power))
        self._depth -= 1
        return result

    def _atom(self) -> Operand:
        if token := self._take("number"):
            value, last_digit, digits, is_integer = numeral(token.data, self._decimal_mark)
            slacks = () if is_integer and not value else (Slack(last_digit, digits, is_integer),)
            return Operand(value, operands.exact(value).size, slacks, has_decimals=not is_integer, is_literal=True)
        if token := self._take("name"):
            # In PL^3 the power belongs to L alone, so the letters of a run become factors of their own.
            self._waiting += [Token("factor", token.text, factor) for factor in reversed(self._resolve(token.text))]
        if token := self._take("factor"):
            factor: Operand = token.data
            return factor
        if token := self._take("function"):
            return self._call(token.text)
        if not self._take("("):
            raise self._unexpected()
        inside = self._sum()
        if not self._take(")"):
            raise self._unexpected()
        return inside

    def _call(self, name: str) -> Operand:
        function = FUNCTIONS[name]
        exponent = self._signed(self._atom) if self._take("^") else None
        if exponent and exponent.value == -1 and name in INVERSES:
            function, exponent = INVERSES[name], None
        argument = self._atom() if self._next.kind == "(" else self._bare_argument(name)
        # A decimal or a pi beside the parameter is the writer's own conversion to radians.
        is_named_angle = argument.in_degrees and argument.value.is_Rational and not argument.has_decimals
        if (name.endswith("d") or (is_named_angle and name in _OF_AN_ANGLE)) and not argument.is_angle:
            argument = operands.multiply(argument, _DEGREE)
        if function is sympy.sqrt:
            result = operands.power(argument, operands.exact(sympy.S.Half)._replace(is_literal=True))
        else:
            result = operands.apply(function, argument, gives_angle=function in INVERSES.values())
        return operands.power(result, exponent) if exponent else result

    def _bare_argument(self, name: str) -> Operand:
        """√5, cos 30°, sin θ and sin 2θ."""
        argument = self._power()
        if name != "sqrt" and argument.is_literal and self._next.kind == "name":
            argument = operands.multiply(argument, self._power())
        return self._with_unit(argument) if self._next.kind == "unit" and self._next.data.is_angle else argument

"""What a form may ask about the printed values. They only suggest a form, whose entries are then judged as any are."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from sympy import Expr, S

from exactstiff.analysis.layouts import Layout

Values = Mapping[tuple[int, ...], Expr]
"""Printed values times their factor, each under the `at` of its row and column."""


class Evidence(NamedTuple):
    """The default knows nothing, and so allows only the forms that the structure alone settles."""

    # The printed values as they would lie on a layout; None if they do not have its shape.
    values_on: Callable[[Layout], Values | None] = lambda _: {}
    # What stands in front of the matrix.
    factor: Expr = S.One
    # A lone 0 or 1 says nothing of how the supports were treated.
    is_one_entry: bool = False
    # How many members K must lack to be taken as partly assembled; 0 where it must be whole.
    fewest_unassembled: int = 0
    # The members that the claim says K holds so far.
    members: tuple[str, ...] = ()

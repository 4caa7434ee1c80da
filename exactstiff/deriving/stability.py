"""The stiffness of a prismatic beam-column, from its differential equation."""

import sympy
from sympy import Expr

from exactstiff.algebra.arithmetic import Array, ExactArithmetic
from exactstiff.algebra.values import Number
from exactstiff.members.actions import bending_matrix


def beam_column_stiffness(exact: ExactArithmetic, rigidity: Number, length: Number, u: Expr) -> Array:
    """On (v1, θ1, v2, θ2), under a compression P with u = L √(P/EI).

    EI v⁗ + P v″ = 0 has the solutions 1, x, cos kx and sin kx, with k = u/L. Each gives four end displacements and
    four end forces, from M = EI v″ and V = EI v‴ + P v′; the stiffness takes the first to the second.
    """
    k, zero, one = exact.number(u) / length, exact.zero, exact.one
    ends = ((zero, one, zero), (length, exact.number(sympy.cos(u)), exact.number(sympy.sin(u))))
    displacements, forces = [], []
    for (x, cosine, sine), way in zip(ends, (1, -1), strict=True):
        displacements += [[one, x, cosine, sine], [zero, one, -k * sine, k * cosine]]
        forces += [[zero, k * k * way, zero, zero], [zero, zero, k * k * cosine * way, k * k * sine * way]]
    return exact.solve(exact.array(displacements).T, exact.array(forces).T * rigidity).T


def stiffness_from_functions(exact: ExactArithmetic, rigidity: Number, length: Number, *functions: Number) -> Array:
    """The same matrix in terms of s, c and u: the shears follow from the end moments and P times the sway."""
    s, c, u = functions
    near = s * rigidity / length
    sway = near * (1 + c) / length
    shear = 2 * sway / length - rigidity * u * u / length**3
    return bending_matrix(exact, shear, (sway, sway), (near, near), near * c)


def in_tension(formula: Expr, u: Expr) -> Expr:
    """A tension is a compression with i·u for u, which turns the circular functions into hyperbolic ones."""
    above, below = (sympy.expand(part.subs(u, sympy.I * u)) for part in sympy.fraction(formula))
    scale = sympy.I if below.has(sympy.I) else 1
    return sympy.factor_terms(sympy.expand(above / scale)) / sympy.factor_terms(sympy.expand(below / scale))

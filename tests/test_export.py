"""Exported code is run, and must give the exact values."""

import runpy
import shutil
import subprocess

import numpy as np
import pytest
import sympy
from sympy import Rational

import exactstiff
from exactstiff import derive, export
from exactstiff.examples import find
from tests.helpers import solved

AWKWARD = {"E": "lambda", "L": "double", "I": "end*(1+x/double)", "A": "t0", "cx": "numpy", "cy": "out"}


def results():
    beam = solved("beam", {"A": 0, "B": "L"}, "AB", {"A": "fixed"}, {"member": "AB", "at": "L/3", "fy": "-P"})
    return {
        "keywords": derive("frame2d", set=AWKWARD)["k_global"],
        "vector": derive("beam", shear=True)["fef.trapezoid"],
        "trigonometry": derive("beam")["stability.s"],
        "pi": derive("beam", set={"I": "I*(1+(x/L)^2)"})["flexibility"],
        "long numbers": exactstiff.solve(exactstiff.load(find("lecture-15")))["d_u"],
        "no symbols": exactstiff.solve(exactstiff.load(find("lecture-28")))["2.ux"],
        "pieces": beam["AB.deflection"],
    }


@pytest.fixture(params=list(results().items()), ids=lambda pair: pair[0])
def example(request):
    result = request.param[1]
    symbols = sorted(result.exact.free_symbols, key=lambda symbol: symbol.name)
    values = [Rational(11 + 3 * k, 8) for k in range(len(symbols))]
    expected = sympy.Matrix([result.exact]).subs(dict(zip(symbols, values, strict=True))).evalf(30)
    return result, [float(value) for value in values], np.array(expected, dtype=float).ravel()


def test_numpy(example, write):
    result, values, expected = example
    (function,) = (
        it for it in runpy.run_path(write("made.py", export(result, "numpy"))).values() if hasattr(it, "__code__")
    )
    np.testing.assert_allclose(np.ravel(function(*values)), expected, rtol=1e-10)


@pytest.mark.skipif(not shutil.which("cc"), reason="no C compiler is installed")
def test_c(example, write, tmp_path):
    result, values, expected = example
    code = export(result, "c")
    kind, name = code.split("\n")[2].split("(")[0].split()
    arguments = ", ".join([*map(repr, values), *["(void *) found"] * (kind == "void")])
    call = f"{'found[0] = ' * (kind != 'void')}{name}({arguments});"
    main = (
        "int main(void) "
        f'{{ double found[99]; {call} for (int k = 0; k < {len(expected)}; k++) printf("%.17g ", found[k]); }}'
    )
    source = write("made.c", f"#include <stdio.h>\n#include <complex.h>\n{code}\n{main}\n")
    subprocess.run(["cc", "-std=c99", "-Wall", "-Werror", source, "-lm", "-o", tmp_path / "made"], check=True)
    printed = subprocess.run([tmp_path / "made"], capture_output=True, text=True, check=True).stdout
    np.testing.assert_allclose([float(word) for word in printed.split()], expected, rtol=1e-10)


def test_matlab_renames_its_keywords():
    heading = export(results()["keywords"], "matlab").split("\n")[0]
    assert heading == "function out = k_global(double, end_, lambda, numpy, out_, t0)"


def test_latex_and_markdown():
    stiffness = derive("truss2d")["k_local"]
    assert r"\mathrm{k\_local} = \frac{A E}{L} \left[\begin{array}{cccc}" in export(stiffness, "latex")
    assert export(stiffness, "markdown").startswith("```math\n")
    with pytest.raises(exactstiff.InputError, match="choose from"):
        export(stiffness, "fortran")

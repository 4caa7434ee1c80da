"""Numbers, units and pasted matrices, as people type them."""

from contextlib import suppress
from decimal import Decimal

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational, sqrt

import exactstiff
from exactstiff import InputError
from exactstiff.model.units import FORCE, LENGTH, Units
from exactstiff.reading import grids, pasted
from exactstiff.reading.scope import Scope
from exactstiff.reading.units import base_unit
from tests.helpers import L_FRAME, E, I, L, P, check, model, verdicts, w

INCH, POUND = Rational("0.0254"), Rational("4.4482216152605") / 1000


def scope():
    return Scope(Units(base_unit("m", LENGTH), base_unit("kN", FORCE)), {}, ["E*I*L*P*w*theta"])


@pytest.mark.parametrize(
    ("texts", "value"),
    [
        (
            [
                "2.4×10³",
                "2.4 x 10^3",
                r"2.4\times10^{3}",
                "2.4D3",
                "2.4(10^3)",
                "2.4 (10³)",
                "2,400.0",
                "2\u00a0400",
                "2.400,0",
                "2,4e3",
            ],
            2400,
        ),
        (["−0.5", "–.5", "-½", "- 1/2", "-0,5", r"-\frac{1}{2}", r"-\tfrac12"], Rational(-1, 2)),
        (["2½", "2 ½", "2 ½ kN", "2.5*100/100"], Rational(5, 2)),
        (["√5", "sqrt(5)", r"\sqrt{5}", "5^(1/2)", "5**0.5"], sqrt(5)),
        (["PL^3/3EI", "P L³/(3 E I)", r"\frac{PL^3}{3EI}", "P*L**3/(3*E*I)"], P * L**3 / (3 * E * I)),
        (["wL^2/8", "w·L²/8", "1/8 * wL^2"], w * L**2 / 8),
        (["cos(30 deg)", "cos 30°", "cos(pi/6)", r"\cos 30^\circ"], sqrt(3) / 2),
        (["sin θ", r"\sin\theta", "sin(theta)"], sympy.sin(sympy.Symbol("theta", positive=True))),
        (["3 kN·m", "3 kNm", "3 kN m", "3 kN-m", "3000 N*m", "3e6 Nmm"], 3),
        (["2 k-in", "2 kip·in", "2000 lb-in"], 2000 * POUND * INCH),
        (["1 kip/ft", "1 klf"], 1000 * POUND / (12 * INCH)),
        (["200 GPa", "2e5 N/mm²", "200000 MPa"], 2 * 10**8),
        (["5 in⁴", "5 in^4", "5 in4"], 5 * INCH**4),
        (["1 psi"], POUND / INCH**2),
    ],
    ids=str,
)
def test_spellings(texts, value):
    assert [scope().value(text) for text in texts] == [value] * len(texts)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,234", 'decimal = ","'),
        ("2 +", "stops short"),
        ("1.5×10−3", "raised exponent"),
        ("1.5(10-3)", "raised exponent"),
        ("2.4×103", "raised exponent"),
        ("1/0", "divides by zero"),
        ("sqrt(-1)", "negative"),
        ("1 m + 2 kN", "adds"),
        ("E.__class__", "no meaning"),
        ("1.2.3", "not a number"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        scope().value(text)


def lines(rows, between, before="", after=""):
    return "\n".join(before + between.join(row) + after for row in rows)


def latex(rows, environment, columns=""):
    return f"\\begin{{{environment}}}{columns}\n" + lines(rows, " & ", after=r" \\") + f"\n\\end{{{environment}}}"


FORMS = {
    "columns": lambda rows: lines(rows, "   "),
    "spreadsheet": lambda rows: lines(rows, "\t"),
    "commas": lambda rows: lines(rows, ", "),
    "unicode minus": lambda rows: lines(rows, " ").replace("-", "−"),
    "decimal commas": lambda rows: lines(rows, ";").replace(".", ","),
    "matlab": lambda rows: "K = [" + "; ".join(" ".join(row) for row in rows) + "];",
    "matlab console": lambda rows: "ans =\n\n" + lines(rows, "    ", "   "),
    "matlab blocks": lambda rows: (
        f"K =\n Column 1\n\n{lines([row[:1] for row in rows], ' ')}\n\n Columns 2 through "
        f"{len(rows[0])}\n\n{lines([row[1:] for row in rows], '  ')}"
    ),
    "numpy": lambda rows: "[" + lines(rows, " ", " [", "]").strip() + "]",
    "numpy repr": lambda rows: "array([" + lines(rows, ", ", "[", "],")[:-1] + "])",
    "sympy": lambda rows: "Matrix([\n" + lines(rows, ", ", "[", "],")[:-1] + "])",
    "markdown": lambda rows: (
        lines(rows[:1], " | ", "| ", " |") + "\n|" + "---|" * len(rows[0]) + "\n" + lines(rows[1:], " | ", "| ", " |")
    ),
    **{name: lambda rows, name=name: "$$K = " + latex(rows, name) + "$$" for name in ("bmatrix", "Bmatrix", "pmatrix")},
    "array": lambda rows: r"\left[" + latex(rows, "array", "{cc|c} \\hline") + r"\right]",
}
NUMBERS = st.builds(
    lambda digits, places: f"{Decimal(digits).scaleb(-places):f}",
    st.integers(-99999, 99999),
    st.sampled_from([1, 2, 4, 5]),
)
MATRICES = st.integers(2, 4).flatmap(
    lambda width: st.lists(st.lists(NUMBERS, min_size=width, max_size=width), min_size=2, max_size=4)
)


@pytest.mark.parametrize("form", FORMS)
@settings(max_examples=25)
@given(MATRICES)
def test_matrices_round_trip_with_their_precision(form, rows):
    readings = grids.readings(pasted.cut(FORMS[form](rows)).cuts, scope(), with_sense=False)
    grid = next(
        it.grid for it in readings if not it.fault and (len(it.grid), len(it.grid[0])) == (len(rows), len(rows[0]))
    )
    found = [[(printed.value, abs(printed.slacks[0])) for printed in row] for row in grid]
    assert found == [[(Rational(text), Rational(1, 10 ** len(text.partition(".")[2]))) for text in row] for row in rows]


@pytest.mark.parametrize(
    "text",
    [
        "1.0e+05 *\n\n 0.0122 0.0151\n 0.0151 4.8333",
        r"10^3 \begin{bmatrix} 1.221 & 1.510 \\ 1.510 & \frac{1450}{3} \end{bmatrix}",
        "1208.3 + 12.6   1510.4\n1510.4   241.7e3 + 241.7e3",
        "[1.221 1.510; 1.510 483.3] x 10^3",
        ">> K\nK =\n1221 1510\n1510 483300",
        "[[np.float64(1220.92), np.float64(1510.4)], [np.float64(1510.4), np.int64(483333)]]",
        "1221 1510\nsym 483300",
        "     6     4\n6 483300 1510\n4 1510 1221",
        "| | 4 | 6 |\n|---|---|---|\n| 4 | 1221 | 1510 |\n| 6 | 1510 | 483300 |",
        "⎡1221   1510 ⎤\n⎢            ⎥\n⎣1510  483300⎦",
        "1,220.9 1,510.4\n1,510.4 483,333.3",
        "\x08egin{bmatrix} 1221 & 1510 \\ 1510 & 4.833 \times 10^5 \\end{bmatrix}",
    ],
    ids=[
        "factor",
        "latex factor",
        "sums",
        "factor after",
        "prompt",
        "numpy scalars",
        "triangle",
        "labels",
        "labelled markdown",
        "sympy pretty",
        "thousands",
        "swallowed escapes",
    ],
)
def test_pasted_parts_of_k(text):
    entries = check(L_FRAME, "K", text, rows=[4, 6])
    assert len(entries) >= 3 and {entry.verdict for entry in entries} <= {"exact", "rounded"}


def test_a_ragged_matrix_names_its_row():
    with pytest.raises(InputError, match="row 2 has 2 entries"):
        check(L_FRAME, "K", "1 2 3\n4 5\n6 7 8", rows=[4, 5, 6])


PIECES = [
    *"0123456789.,;+-*/^()[]{}&|? \n\t$=_'",
    *"√½²−°θELxem",
    "kN",
    "ft",
    "deg",
    "sqrt",
    "sin",
    "atan",
    "log",
    "sym",
    "pi",
    "1e9",
]
PIECES += [
    r"\frac",
    r"\\",
    r"\begin{bmatrix}",
    r"\end{bmatrix}",
    r"\times",
    "Columns 1 through 2",
    "array(",
    "(C)",
    "\0",
]
FRAME = exactstiff.loads(L_FRAME.replace("load = 5", 'load = "E*L"'))


@settings(max_examples=600)
@given(
    st.lists(st.sampled_from(PIECES), max_size=12).map("".join) | st.text(max_size=12),
    st.sampled_from(["B.ux", "AB.axial", "R"]),
)
def test_any_text_gets_a_verdict_or_our_own_error(text, of):
    with suppress(InputError):
        assert all(entry.verdict in ("exact", "rounded", "drift", "slip") for entry in check(FRAME, of, text))


@pytest.mark.parametrize("after", ["^{-1}", "^2", " + 5", " m", " rad"])
def test_nothing_after_a_matrix_is_dropped(after):
    with pytest.raises(InputError):
        check(L_FRAME, "K", "[1221 1510; 1510 483300]" + after, rows=[4, 6])


def test_a_small_t_is_not_tension():
    with pytest.raises(InputError, match='"t"'):
        check(L_FRAME, "BC.axial", "1.874 t")


def test_spaces_inside_entries_and_tuples():
    beam = model("beam", {"A": 0, "B": "L"}, "AB", {})
    assert verdicts(beam, "K", "4 EI/L 2 EI/L\n2 EI/L 4 EI/L", rows=[2, 4]) == ["exact"] * 4
    assert verdicts(L_FRAME, "R", "(-1.874, -5)", rows=[2, 7]) == ["rounded", "exact"]

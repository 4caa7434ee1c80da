"""Equations, in a source's own names. The right values are worked out in forms_helpers.py."""

import random
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactstiff
from exactstiff import InputError
from exactstiff.reading.case import CaseFile
from exactstiff.reading.names import SourceNames
from tests.forms_helpers import BRACKET, PORTAL, SETTLED, SPRINGS, TWO_SPANS, checked, failing, slips

CASES = {"springs": SPRINGS, "settled": SETTLED, "spans": TWO_SPANS, "portal": PORTAL, "bracket": BRACKET}


@pytest.mark.parametrize(
    ("case", "name", "quantity"),
    [
        *(("springs", name, "2.ux") for name in ("u2", "u_2", "u₂", r"u_{2x}", r"\delta_{2}", "d_2x", "U2")),
        *(("spans", name, "B.rz") for name in ("θB", "θ_B", "theta_B", r"\theta_{B}", r"{{\varphi }_{B}}")),
        *(("spans", name, "A.reaction.fy") for name in ("R_A", "RA", "V_A", "R_Ay", "A_y")),
        *(("spans", name, "AB.fef_local.B.mz") for name in ("FEM_BA", "M_FBA")),
        *(("bracket", name, "CB.axial") for name in ("N_CB", "N_BC", "F_BC", "N2", "Ncb")),
        ("spans", "v_B", "B.uy"),
        ("spans", "D4", "d(4)"),
        ("spans", "M_A", "A.reaction.mz"),
        ("spans", "M_BA", "AB.f_local.B.mz"),
        ("bracket", "H_C", "C.reaction.fx"),
        ("bracket", r"\sigma^{(1)}", "AB.stress"),
        ("springs", "f_{2x}^{(1)}", "s1.f_global.2.fx"),
        ("portal", "Δ", "B.ux"),
    ],
)
def test_a_sources_names(case, name, quantity):
    model, _ = CaseFile.from_text(CASES[case]).read()
    assert SourceNames(model).meanings(name)[0].reference.text == quantity


@pytest.mark.parametrize(
    ("case", "equation", "form"),
    [
        ("springs", "300 u2 - 200 u3 = 0", "as row 2"),
        ("springs", "3u2 = 2u3", "as a multiple of row 2"),
        ("springs", "0.2 (u3 - u2) = 0.05", "as a multiple of row 3"),
        ("springs", "-k1 u1 + (k₁ + k₂) u2 - k2u3 = 0", "as row 2"),
        ("springs", "100 u1 - 100 u2 = R1", "as row 1"),
        ("springs", "200 N/mm (u3 - u2) = 0.05 kN", "as row 3"),
        ("springs", "N2 = 200 (u3 - u2)", "k d + fef"),
        ("springs", "N2 = 200 [-1 1] [u2; u3]", "k d + fef"),
        ("settled", "-200 u2 + 300 u3 - 100 u4 = 1500", "as row 3"),
        ("settled", "-200 u2 + 300 u3 = 1500 + 100(-5)", "as row 3"),
        ("spans", "2000 θB + 600 θC = 16.67", "as row 4"),
        ("spans", "1.667 EI θB + 0.5 EI θC + 13.33 - 30 = 0", "as row 4"),
        ("spans", "1700 θB = 10", "3EI/L"),
        ("spans", r"M_{AB} = \frac{2EI}{6}(2\theta_A + \theta_B) + 30", "slope-deflection"),
        ("spans", "M_BC = 2EI/L_BC (2θB + θC) + 13.33", "slope-deflection"),
        ("spans", r"M_{BC} = (FEM)_{BC} + \frac{2EI}{L}(2\theta_B + \theta_C - 3\psi)", "slope-deflection"),
        ("spans", r"M_{AB} = 400\theta_B + 30 \qquad M_{BA} = 800\theta_B - 30 \quad\text{(far end fixed)}", "slope"),
        ("spans", "M_BC = 3EI/4 θB + 20", "3EI/L"),
        ("spans", "ΣM_B = 0: M_BA + M_BC = 0", "joint B"),
        ("portal", "M_AB = EI/2 (θB + 3Δ/4)", "slope-deflection"),
        ("portal", "M_BA = 2EI/4 (2θB + θA - 3ψ_AB)", "slope-deflection"),
        ("portal", "M_DC = 0.5EI θC + 0.375EI Δ", "slope-deflection"),
        ("portal", "0.375EI (Δ + θB + θC) = 21", "row"),
        ("bracket", "N_AB + 0.8 N_CB = 0", "joint B along x"),
        ("bracket", r"\sum F_y = N_{CB} \sin(36.87^\circ) - 30 = 0", "joint B along y"),
        ("bracket", "N_CB = EA/L_CB [-0.8 0.6 0.8 -0.6] [u_C; v_C; u_B; v_B]", "k d + fef"),
    ],
)
def test_a_step_of_the_method_passes_and_is_named(case, equation, form):
    (claim,) = checked(CASES[case], equation)
    assert claim.ok and form in claim.form and len(claim.entries) > 1


@pytest.mark.parametrize(
    ("case", "equation", "term"),
    [
        ("springs", "300 u2 - 250 u3 = 0", "coefficient of u3"),
        ("springs", "-200 u2 + 200 u3 = 60", "constant term"),
        ("springs", "-0.2 u2 + 0.3 u3 = 0.05", "coefficient of u3"),
        ("springs", "(k1 - k2) u2 - k2 u3 = 0", "coefficient of u2"),
        ("springs", "-150 u1 + 300 u2 - 200 u3 = 0", "coefficient of u1"),
        ("settled", "-200 u2 + 300 u3 = 1500", "constant term"),
        ("spans", "2000 θB + 600 θC = 43.33", "constant term"),
        ("spans", "M_BA = 800 θB + 30", "constant term"),
        ("spans", "M_AB = 800 θB + 30", "coefficient of theta_B"),
        ("spans", "M_AB = 400 θA + 400 θB + 30", "coefficient of theta_A"),
        ("spans", "M_BA - M_BC = 0", "coefficient of M_BC"),
        ("portal", "M_AB = EI/2 θB - 0.375 EI Δ", "coefficient of Delta"),
        ("bracket", "N_AB + 0.6 N_CB = 0", "coefficient of N_CB"),
    ],
)
def test_the_wrong_term_is_named_even_where_it_multiplies_a_zero(case, equation, term):
    assert slips(*checked(CASES[case], equation)) == [term]


def test_a_missing_term_is_named():
    assert "C.rz" in slips(*checked(TWO_SPANS, "M_BC = 1200 θB + 13.33"))[0]
    assert "2.ux" in slips(*checked(SETTLED, "300 u3 - 100 u4 = 1500"))[0]


@pytest.mark.parametrize(
    ("case", "right", "wrong"),
    [
        ("springs", "100 u2 = 50", "110 u2 = 50"),
        ("springs", "u3 - u2 + u1 = 0.25", "u3 - u2 + u1 = 0.3"),
        ("springs", "300 u2 - 200(0.75) = 0", "300 u2 - 200(0.85) = 0"),
        ("spans", "R_A + R_B + R_C = 100", "R_A + R_B + R_C = 90"),
        ("spans", "M_A + 6 R_B + 10 R_C - 100(5) = 0", "M_A + 6 R_B + 10 R_C - 100(4) = 0"),
        ("spans", "31.18 + 55.15 + 13.68 - 100 = 0", "31.18 + 55.15 + 16.38 - 100 = 0"),
        ("spans", "R_A + R_B + R_C = 31.2 + 55.1 + 13.7 = 100", "R_A + R_B + R_C = 31.2 + 51.5 + 13.7 = 100"),
        ("spans", "θC = 1.39 θB", "θC = 1.49 θB"),
        ("spans", "M_B = -25.3", "M_B = 0"),
        ("spans", "FEM_BC = 20", "FEM_BC = 25"),
        ("spans", "AB.M(6) - BC.M(0) = 0", "AB.M(6) + BC.M(0) = 0"),
        ("portal", "(M_AB + M_BA)/4 + (M_DC + M_CD)/4 = 21", "(M_AB + M_BA)/4 = 21"),
        ("portal", "EIθB = -12", "EIθB = 12"),
        ("bracket", "N_AB = 40 kN (C)", "N_AB = 40 kN (T)"),
        ("bracket", "σ_AB = E/L [-1 1] [u_A; u_B]", "σ_AB = E/L [1 -1] [u_A; u_B]"),
        ("bracket", "CB.cx^2 = 16/25", "CB.cx^2 = 9/25"),
    ],
)
def test_any_other_equation_must_hold_at_the_solution(case, right, wrong):
    assert checked(CASES[case], right)[0].ok
    assert failing(*checked(CASES[case], wrong)) == {"slip"}


def test_a_slip_in_an_equation_is_followed_through():
    # 300 u2 - 200 u3 = 0 with -200 u2 + 250 u3 = 50 gives 2/7 and 3/7.
    row, eliminated, *solved = checked(SPRINGS, "-200 u2 + 250 u3 = 50", "175 u2 = 50", "u2 = 0.2857", "u3 = 0.4286")
    assert slips(row) == ["coefficient of u3"]
    assert [failing(claim) for claim in (eliminated, *solved)] == [{"carried"}] * 3


def test_a_slip_in_a_slope_deflection_equation_is_followed_through():
    # With +30 for -30, 2000 θB + 600 θC = -130/3 and 600 θB + 1200 θC = 40/3, so θB = -1/34.
    equation, joint, rotation = checked(TWO_SPANS, "M_BA = 800 θB + 30", "2000 θB + 600 θC = -43.33", "θB = -0.02941")
    assert slips(equation) == ["constant term"] and failing(joint) == failing(rotation) == {"carried"}


@pytest.mark.parametrize(
    ("case", "equation", "solved"),
    [
        ("bracket", "N_AB + 0.6 N_CB = 0", "N_AB = -30"),
        ("bracket", "0.6 N_CB + 30 = 0", "N_CB = -50"),
        ("spans", "M_BA - M_BC = 0", "M_BC = -25.29"),
        ("spans", "R_A + R_B + R_C = 90", "R_B = 45.15"),
        ("springs", "u3 - u2 + 2 u1 = 0.37", "u3 = 0.87"),
    ],
)
def test_a_value_solved_from_a_wrong_equation_is_carried(case, equation, solved):
    wrong, value = checked(CASES[case], equation, solved)
    assert len(slips(wrong)) == 1 and failing(value) == {"carried"}


@pytest.mark.parametrize(
    ("case", "equation", "solved"),
    [
        ("bracket", "N_AB + 0.6 N_CB = 0", "N_AB = -30"),
        ("spans", "R_A + R_B + R_C = 90", "R_B = 45.15"),
        ("springs", "u3 - u2 + 2 u1 = 0.37", "u3 = 0.87"),
    ],
)
def test_it_is_carried_in_a_document_too(case, equation, solved):
    report = exactstiff.check(exactstiff.loads(CASES[case]), working=f"{equation}\n\n{solved}")
    assert report.first_slip.position.claim == 1
    assert [entry.verdict for entry in report.claims[1].entries] == ["carried"]


def test_two_wrong_equations_may_each_be_solved_for_the_others_unknown():
    claims = checked(BRACKET, "N_AB + 0.6 N_CB = 0", "N_AB = -30", "2 N_AB + N_CB = 7", "N_CB = 67")
    assert [failing(claim) for claim in claims[:2]] == [{"slip"}, {"carried"}] and not claims[3].ok


WHOLE = "[100 -100 0 0; -100 300 -200 0; 0 -200 300 -100; 0 0 -100 100]"


@pytest.mark.parametrize(
    "equation",
    [
        WHOLE + " [u1; u2; u3; u4] = [F1; F2; F3; F4]",
        WHOLE + " [0; u2; u3; -5] = [R1; 0; 1500; R4]",
        "{-400; 0; 1500; -1100} = " + WHOLE + " * {0; 4; 6; -5}",
        "100 [3 -2; -2 3] {u3; u2} = {1000; 0}",
        "[300 -200; -200 300] {u2; u3} = {0; 1500} - {0; 500}",
        "[3 -2; -2 3] {u2; u3} = {0; 10}",
        "[300 -200; 0 166.7] {u2; u3} = {0; 1000}",
        "[1 0 0 0; -100 300 -200 0; 0 -200 300 -100; 0 0 0 1] [u1; u2; u3; u4] = [0; 0; 1500; -5]",
        "[1 0 0 0; 0 300 -200 0; 0 -200 300 0; 0 0 0 1] [u1; u2; u3; u4] = [0; 0; 1000; -5]",
        "[3000100 -100 0 0; -100 300 -200 0; 0 -200 300 -100; 0 0 -100 3000100] [u1;u2;u3;u4] = [0; 0; 1500; -1.5e7]",
        "{u2; u3} = [300 -200; -200 300]^-1 {0; 1000} = {4; 6}",
        "{u2; u3} = 1/50000 [300 200; 200 300] {0; 1000}",
        "[200 -200; -200 200] {4; 6} = {-400; 400}",
        "[-100 0; 0 -100] {u2; u3} + {0; -500} = {R1; R4}",
        "{u2; u3} = {4; 6} mm",
        r"\underbrace{\begin{bmatrix} 300 & -200 \\ -200 & 300 \end{bmatrix}}_{\mathbf{K}_{ff}}"
        r"\underbrace{\begin{bmatrix} u_2 \\ u_3 \end{bmatrix}}_{u} = \begin{bmatrix} 0 \\ 1000 \end{bmatrix}",
        WHOLE + " {u1 = 0; u2; u3; u4 = -5} = {r1; F2 = 0; 1500; r4}",
        "[ 300 -200 ] { u2 }   {    0 }\n[ -200 300 ] { u3 } = { 1000 }",
        "⎡ 300 -200⎤ ⎧u₂⎫   ⎧   0⎫\n⎣-200  300⎦ ⎩u₃⎭ = ⎩1000⎭",
        "[K]{u} = {F} => [[300,-200],[-200,300]] @ [u2,u3] = [0,1000]",
        r"\begin{bmatrix} k_1+k_2 & -k_2 \\ -k_2 & k_2+k_3 \end{bmatrix} \mathbf{u} = "
        r"\begin{Bmatrix} 0 \\ 1 \end{Bmatrix}"
        r"\,\text{kN}",
    ],
)
def test_right_matrix_equations(equation):
    (claim,) = checked(SETTLED, equation)
    assert claim.ok and claim.entries


@pytest.mark.parametrize(
    ("equation", "wrong"),
    [
        ("[300 -200; -200 400] {u2; u3} = {0; 1000}", ["K(3,3)"]),
        ("[300 -200; -200 300] {u2; u3} = {0; 1500}", ["P(3)"]),
        (WHOLE.replace("[100", "[170") + " [0; u2; u3; -5] = [R1; 0; 1500; R4]", ["K(1,1)"]),
        (WHOLE.replace("; -100 300", "; 0 300") + " [u1; u2; u3; u4] = [F1; F2; F3; F4]", ["K(2,1)"]),
        (WHOLE + " [0; u2; u3; 5] = [R1; 0; 1500; R4]", ["d(4)"]),
        (WHOLE + " [0; u2; u3; -5] = [R1 + 70; 0; 1500; R4]", ["P(1)"]),
        (WHOLE + " [0; u2; u3; -5] = [R4; 0; 1500; R4]", ["F(1) less R4"]),
    ],
)
def test_the_wrong_entry_of_a_matrix_equation_is_named(equation, wrong):
    assert slips(*checked(SETTLED, equation)) == wrong


def test_a_members_equation_with_its_fixed_end_forces():
    text = "[1200 600; 600 1200] [0.005882; 0.008170] + [13.33; -13.33] = [25.29; 0]"
    assert checked(TWO_SPANS, text)[0].ok
    assert slips(*checked(TWO_SPANS, text.replace("[13.33;", "[17.33;"))) == ["BC.fef_global(4)"]


def test_wrong_numbers_do_not_pass_for_being_rightly_multiplied():
    assert not checked(SETTLED, "[300 -200; -200 300] {4; 7} = {-200; 1300}")[0].ok


def test_a_slip_in_a_matrix_equation_is_followed_through():
    system, solution = checked(SPRINGS, "[300 -200; -200 250] {u2; u3} = {0; 50}", ("d_u", "0.2857 0.4286"))
    assert slips(system) == ["K(3,3)"] and failing(solution) == {"carried"}


def test_the_cases_own_unknowns_and_symbols():
    case = SPRINGS.replace("k = 200", 'k = "2k"') + 'unknowns = { q = "3.ux", H = "-1.reaction.fx", T = "s2.N(0)" }'
    right, wrong, *others = checked(case, "(100 + 2k) u2 - 2k q = 0", "(100 + k) u2 - 2k q = 0", "H = 50", "T = H")
    assert right.ok and slips(wrong) == ["coefficient of u2"] and all(claim.ok for claim in others)


@pytest.mark.parametrize("convention", ["", 'moments = "clockwise"', 'y = "down"'])
@pytest.mark.parametrize("ends", ['from = "A", to = "B"', 'from = "B", to = "A"'])
def test_the_moment_at_a_node_is_sagging_positive_in_any_convention(convention, ends):
    case = TWO_SPANS.replace('from = "A", to = "B"', ends) + f"convention = {{ {convention} }}"
    case = case.replace("wy = -10", "wy = 10") if "down" in convention else case
    assert all(claim.ok for claim in checked(case, "M_B = -25.29", ("A.M", "-32.35")))


def test_a_value_in_terms_of_unknowns():
    right, wrong = checked(TWO_SPANS, ("AB.f_local.A.mz", "2EI/L θB + 30"), ("AB.f_local.B.mz", "2EI/L θB - 30"))
    assert right.ok and slips(wrong) == ["coefficient of theta_B"]


def test_a_displacement_is_not_excused_by_another_way_of_naming():
    # Label 3 is node 2's ux, so u3 could be read to make this right.
    chain = SPRINGS.replace('"spring"', '"truss2d"').replace("[1, 2, 3]", "{ 1 = [0, 0], 2 = [1, 0], 3 = [2, 0] }")
    (claim,) = checked(chain, "u3 = 0.5")
    assert not claim.ok and "d(3)" in claim.notes[0]


@pytest.mark.parametrize(
    ("equation", "message"),
    [
        ("u2 u3 = 1", "not linear in u2"),
        ("300 u2 - 200 u3", "no equals sign"),
        ("zz + u2 = 1", '"zz" is not a symbol'),
        ("D9 = 0", 'fits "D9"'),
        ("u2 = 5 kN", "is a length"),
        ("[300 -200; -200 200] {u2; u3} = {0; 50; 0}", "has 3 entries"),
        ("[1 2; 3 4] [1 2; 3 4] = [7 10; 15 22]", "a matrix times a vector"),
        pytest.param("+".join(["u2"] * 101) + " = 1", "at most 100 unknowns", id="long"),
        pytest.param("u2 = 0.5\n" * 201, "at most 200 equations", id="many"),
        ("ΣFx = 0", "no equation here"),
    ],
)
def test_what_cannot_be_judged_says_why(equation, message):
    with pytest.raises(InputError, match=message):
        exactstiff.check(exactstiff.loads(SPRINGS), [{"equation": equation}])


@pytest.mark.parametrize("seed", range(12))
def test_any_multiple_of_a_row_passes_and_any_changed_term_is_named(seed):
    rng = random.Random(seed)
    left, right, load = (rng.randint(11, 99) * 10 for _ in range(3))
    case = SETTLED.replace("k = 100", f"k = {left}", 1).replace("k = 200", f"k = {right}")
    case = case.replace("fx = 1500 }", f"fx = 1500 }}, {{ node = 2, fx = {load} }}")
    multiple = rng.choice([1, -1, 1e-3, 1 / 7, 3.3, 1 / right])
    terms = {"coefficient of u1": -left, "coefficient of u2": left + right, "coefficient of u3": -right}
    terms["constant term"] = load

    def equation(changed=None):
        sizes = [size * multiple * (1.37 if name == changed else 1) for name, size in terms.items()]
        return "{:.4g} u1 + {:.4g} u2 + {:.4g} u3 = {:.4g}".format(*sizes)

    assert checked(case, equation())[0].ok
    for name in terms:
        assert slips(*checked(case, equation(name))) == [name]


PIECES = [*"0123456789.,;+-*/^()[]{}&?= \n_", "=", " = ", "u2", "u3", "R1", "k1", "θ", "F_2", "s1.axial", "mm", "(C)"]
PIECES += [r"\frac", r"\\", r"\begin{bmatrix}", r"\end{bmatrix}", r"\quad", "[1 2; 3 4]", "{u2; u3}", "[1 2]", "^-1"]
MODEL = exactstiff.loads(SPRINGS)


@settings(max_examples=400)
@given(
    st.lists(st.sampled_from(PIECES), max_size=6).map("".join),
    st.lists(st.sampled_from(PIECES), max_size=6).map("".join),
)
def test_any_text_gets_a_verdict_or_our_own_error(left, right):
    with suppress(InputError):
        report = exactstiff.check(MODEL, [{"equation": f"{left}={right}"}])
        assert all(claim.entries for claim in report.claims)

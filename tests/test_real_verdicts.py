"""Sheets on which a verdict is easy to get wrong. Each file in tests/verdicts/ that is from real working cites it."""

import shutil

import numpy as np
import pytest

import exactstiff
from exactstiff.api.annotating import annotations
from tests.helpers import ROOT

FOLDER = ROOT / "tests" / "verdicts"


def checked(name, *more_claims):
    model = exactstiff.loads((FOLDER / f"{name}.toml").read_text(encoding="utf-8") + "".join(more_claims))
    return exactstiff.check(model)


def verdicts(claim):
    return [entry.verdict for entry in claim.entries]


def diagnoses(report):
    return [finding.diagnosis for finding in report.findings]


def marks(run, tmp_path, name):
    for suffix in ("toml", "csv"):
        shutil.copy(FOLDER / f"{name}.{suffix}", tmp_path)
    students = run("mark", f"{name}.toml", f"{name}.csv", "--json").json["students"]
    return {student["student"]: student for student in students}


@pytest.mark.parametrize(
    ("name", "diagnosis", "words"),
    [
        ("a-b-swapped-three-findings", "load", "from the wrong end"),
        ("invented-6EI-diagnosis", "support", "A.rz"),
        ("load-sign-blamed-on-T", "load", "fy at B in the wrong direction"),
        ("settlement-blamed-on-member", "settlement", "leaves out"),
        ("one-figure", "coarse", "more figures"),
    ],
)
def test_one_mistake_is_one_finding(name, diagnosis, words):
    (finding,) = checked(name).findings
    assert finding.diagnosis == diagnosis and words in finding.explanation


@pytest.mark.parametrize(
    "name",
    ["clean-cosines-changed-places", "clean-elimination-fails", "residue-dropped-a-digit", "tied-extreme-misdiagnosed"],
)
def test_right_working_passes(name):
    report = checked(name)
    drifts = [entry for claim in report.claims for entry in claim.entries if entry.verdict == "drift"]
    assert report.ok and all(entry.explained for entry in drifts)


def test_displacements_follow_from_two_wrong_areas():
    report = checked("carried-called-slip")
    assert diagnoses(report) == ["section", "section"]
    assert verdicts(report.claims[2]) == ["carried"] * 4
    assert not any(claim["notes"] for claim in report.to_json()["claims"])


def test_a_sign_slip_is_not_put_down_to_a_matrix_printed_after_it():
    report = checked("carried-from-later-claim")
    assert (report.first_slip.position.claim, report.first_slip.diagnosis) == (1, "sign")
    assert not report.claims[1].ok


def test_a_known_zero_does_not_stop_its_neighbours_being_carried():
    report = checked("known-zero-loses-carry")
    assert verdicts(report.claims[1]) == ["carried", "exact", "carried", "carried"]
    assert len(report.findings) == 1


def test_one_figure_passes_where_the_sheet_keeps_four_decimal_places():
    # By hand: [4400 1000; 1000 2400] φ = [2, 4] gives 8.37e-5 and 1.632e-3.
    report = checked("one-figure", '\n[[claims]]\nof = "3.rz"\nvalue = "1.6e-3"\n')
    assert [verdicts(claim) for claim in report.claims] == [["rounded"], ["rounded"]]


def test_a_small_slip_does_not_excuse_a_large_error():
    report = checked("small-slip-excuses-large-error")
    assert [verdicts(claim)[0] for claim in report.claims] == ["slip", "rounded", "carried"]
    assert report.first_slip.diagnosis == "digit" and "0.010753" in report.first_slip.explanation


def test_drift_that_no_rounding_explains_passes_and_is_listed(run):
    report = checked("sum-slip-passes-as-drift")
    (entry,) = report.claims[2].entries
    assert report.ok and (entry.verdict, entry.explained) == ("drift", False)
    assert (
        "Worth a look" in str(report) and "0.32503" in str(report).partition("Worth a look")[2].partition("Claims")[0]
    )
    assert report.to_json()["claims"][2]["entries"][0]["explained"] is False


def settled_bar(displacement, force, **options):
    """EA/L is 80,000, so a pull of 45 gives u_B = 45/80000 - 0.015 = -0.0144375, and -0.0144 gives back 48."""
    model = exactstiff.build(
        type="bar",
        nodes={"A": 0, "B": 5},
        members={"AB": {"from": "A", "to": "B", "E": 200_000_000, "A": "0.002"}},
        supports={"A": {"fix": ["ux"], "settle": {"ux": "-0.015"}}},
        loads=[{"node": "B", "fx": 45}],
    )
    return exactstiff.check(model, {"B.ux": displacement, "AB.axial": force}, **options)


def test_a_value_that_rounding_moved_beyond_the_tolerance_passes_with_a_warning():
    report = settled_bar("-0.0144", "48.0")
    warning = " ".join(str(report).partition("Worth a look")[2].partition("Passed")[0].split())
    assert report.ok and "AB.axial is out by more than the tolerance" in warning
    assert "printed 48.0, should be 45" in warning
    assert "AB.axial is out by more than the tolerance" in annotations(report, "")["remarks"][0]


def test_the_warning_of_rounding_gives_no_answer_away_and_is_not_given_within_the_tolerance():
    hinted = str(settled_bar("-0.0144", "48.0", hints=True))
    assert "Worth a look" in hinted and "45" not in hinted
    assert "Worth a look" not in str(settled_bar("-0.014438", "44.96"))


def test_working_cannot_steer_a_wrong_answer_to_its_marks(run, tmp_path):
    students = marks(run, tmp_path, "steered-drift")
    assert [students[name]["total"] for name in ("bare", "low", "high")] == [0, 0, 0]
    (finding,) = students["honest"]["findings"]
    assert finding["diagnosis"] is None and "rounding" in finding["explanation"]


def test_zeros_earn_nothing(run, tmp_path):
    assert marks(run, tmp_path, "zeros-earn-marks")["zeros"]["total"] == 0


def test_a_zero_is_compared_only_with_its_own_dimension():
    moved, reactions = checked("zeros-pass-beside-other-units").claims
    assert verdicts(moved) == ["rounded", "rounded", "slip", "rounded", "slip"]
    assert verdicts(reactions) == ["slip", "slip", "rounded", "slip"]


def test_a_partition_of_another_size_is_a_finding_about_supports(run):
    result = run("check", FOLDER / "wrong-support-refused.toml", "--json")
    first = result.json["findings"][0]
    assert (result.status, first["diagnosis"], first["claim"]) == (1, "support", 1)
    assert "K_uu keeps freedom 2 (A.rz), which A holds" in first["explanation"]


def test_all_that_follows_from_a_wrong_support_is_carried(run, write):
    # With A pinned: [4000 2000 0; 2000 9000 2500; 0 2500 5000] θ = [-25, 25, 0], so θ_B = 37.5/6750.
    answers = {
        "K_uu": "4000 2000 0; 2000 9000 2500; 0 2500 5000",
        "P_u": "-25 25 0",
        "d_u": "-0.009028 0.005556 -0.002778",
        "AB.f_local": "25.83 0 34.17 -20.83",
        "R": "25.83 39.38 -5.208",
    }
    case = (FOLDER / "wrong-support-refused.toml").read_text(encoding="utf-8").partition("[answers]")[0]
    report = exactstiff.check(exactstiff.loads(case), answers)
    assert diagnoses(report) == ["support"]
    assert [set(verdicts(claim)) for claim in report.claims[2:]] == [{"carried"}] * 3
    scheme = write("scheme.toml", case + "[answers]\n" + "".join(f"{name} = {{ marks = 2 }}\n" for name in answers))
    sheet = write("class.csv", f"student,{','.join(answers)}\npinned,{','.join(answers.values())}\n")
    assert run("mark", scheme, sheet, "--json").json["students"][0]["total"] == 8


def test_a_row_struck_out_in_error_is_a_finding_though_every_value_is_right():
    case = (FOLDER / "wrong-support-refused.toml").read_text(encoding="utf-8").partition("[answers]")[0]
    report = exactstiff.check(exactstiff.loads(case), {"K_uu": "9000", "P_u": "25", "d_u": "0.002778"})
    assert diagnoses(report) == ["support"] and "C.rz" in report.findings[0].explanation


def test_a_wrong_support_is_found_where_rigid_members_tie_freedoms():
    # The source takes D as pinned.
    frame = {
        "type": "frame2d",
        "defaults": {"EI": 1000, "A": "rigid"},
        "nodes": {"A": [0, 0], "B": [0, 4], "C": [5, 4], "D": [5, 0]},
        "members": {name: {"from": name[0], "to": name[1]} for name in ("AB", "BC", "CD")},
        "supports": {"A": "fixed", "D": "fixed"},
        "loads": [{"node": "B", "fx": 10}],
    }
    # On the sway and the rotations of B, C and D: 24EI/h³ = 375, 6EI/h² = 375, 4EI/h + 4EI/L = 1800, 2EI/L = 400.
    matrix = np.array([[375, 375, 375, 375], [375, 1800, 400, 0], [375, 400, 1800, 500], [375, 0, 500, 1000]])
    moved = [f"{value:.4g}" for value in np.linalg.solve(matrix, [10, 0, 0, 0])]
    report = exactstiff.check(exactstiff.build(**frame), {"K_uu": matrix.tolist(), "P_u": "10 0 0 0", "d_u": moved})
    assert diagnoses(report) == ["support"] and "D.rz" in report.findings[0].explanation
    assert verdicts(report.claims[2]) == ["carried"] * 4


def test_a_wrong_table_of_displacements_is_not_taken_for_another_partition():
    case = (FOLDER / "wrong-support-refused.toml").read_text(encoding="utf-8").partition("[answers]")[0]
    table = "node uy rz\nA 0 0\nB 0 0.007123\nC 0 0.004567"
    report = exactstiff.check(exactstiff.loads(case), {"d": table, "R": "node fy\nA 11.3\nB 47.9\nC 8.61"})
    assert [claim.ok for claim in report.claims] == [False, False] and "support" not in diagnoses(report)

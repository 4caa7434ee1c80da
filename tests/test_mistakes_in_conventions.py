"""A mistake on a sheet that also has its own numbering or signs. Either can hide the other."""

import numpy as np
import pytest

import exactstiff
from benchmarks.classroom import own_conventions
from benchmarks.classroom.sheets import draw_sheet
from exactstiff.checking import search
from tests.test_conventions import TWO_SPANS


def checked(case, claims=None):
    return exactstiff.check(exactstiff.loads(case), claims, any_convention=True)


def pinned_at_a(order):
    """TWO_SPANS by slope-deflection, with A's fixed end taken as a pin. `order` lists A, B and C as 0, 1 and 2."""
    stiffness = np.array([[8000, 4000, 0], [4000, 8000 + 12800 / 3, 6400 / 3], [0, 6400 / 3, 12800 / 3]])
    loads = np.array([-1, 1, 0]) * 28 * 8**2 / 12
    turns = np.linalg.solve(stiffness, loads)
    shear_ab, shear_bc = 6 * 16000 / 8**2 * (turns[0] + turns[1]), 6 * 8000 / 7.5**2 * (turns[1] + turns[2])
    reactions = np.array([112 + shear_ab, 112 - shear_ab + shear_bc, -shear_bc])
    steps = {"K_uu": stiffness[np.ix_(order, order)], "P_u": loads[order], "d_u": turns[order], "R": reactions[order]}
    rows = {name: np.atleast_2d(values) for name, values in steps.items()}
    return {name: "; ".join(" ".join(f"{value:.5g}" for value in row) for row in own) for name, own in rows.items()}


@pytest.mark.parametrize("order", [[0, 1, 2], [2, 1, 0], [1, 2, 0], [1, 0, 2]])
def test_a_wrong_support_is_the_one_finding_in_any_numbering(order):
    report = checked(TWO_SPANS, pinned_at_a(order))
    assert [finding.diagnosis for finding in report.findings] == ["support"] and not report.problems
    assert "A.rz" in report.findings[0].explanation
    assert (report.convention is None) == (order == [0, 1, 2])


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(700804, id="a support freed, in a numbering that follows no rule"),
        pytest.param(701764, id="a support freed, with no matrix shown"),
        pytest.param(702244, id="a free row struck out"),
        pytest.param(711171, id="one row struck out for another, with the free rows first"),
        pytest.param(730371, id="one row struck out for another, with entries of one size"),
        pytest.param(730002, id="a transposed T, which is like a frame drawn upside down"),
        pytest.param(730347, id="a member in the wrong rows, which is like another numbering"),
    ],
)
def test_the_planted_mistake_is_the_one_finding(seed):
    (mistake,) = draw_sheet(seed).mistakes
    report = checked(own_conventions.show(seed))
    assert [finding.diagnosis for finding in report.findings] == [mistake.code] and not report.problems


def test_the_search_in_the_wrong_convention_is_given_up_after_its_first_blocks(monkeypatch):
    searched, contest = set(), search._contest

    def noting(focus, generators):
        searched.add(focus.block.claim.number)
        return contest(focus, generators)

    monkeypatch.setattr(search, "_contest", noting)
    # Its mistake is in K_uu. In the case's own convention, nearly every claim is wrong.
    report = checked(own_conventions.show(701476))
    assert [finding.diagnosis for finding in report.findings] == ["support"]
    assert 0 < 2 * len(searched) < len(report.claims)

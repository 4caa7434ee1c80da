"""A page is checked on every edit, with the solution kept. No check may show what an earlier one was given."""

import exactstiff
from exactstiff.api import sketching

BEAM = """
type = "beam"
nodes = { A = 0, B = "L" }
members = { AB = { from = "A", to = "B", EI = "EI" } }
supports = { A = "fixed" }
loads = [{ node = "B", fy = "-P" }]
"""
RIGHT, WRONG = "B.uy = -PL^3/(3EI)", "B.uy = PL^3/(3EI)"


def test_each_edit_gets_the_report_that_it_would_get_alone():
    kept = sketching.load_text(BEAM, with_claims=False)
    for working, ok in ((RIGHT, True), (WRONG, False), (RIGHT, True)):
        report = exactstiff.check(kept, working=working)
        assert report.ok == ok
        assert report.to_json() == exactstiff.check(exactstiff.loads(BEAM), working=working).to_json()


def test_a_solution_is_kept_until_a_sign_has_been_assumed():
    model = sketching.load_text(BEAM, with_claims=False)
    first = model._kept.structure(None, False)
    assert model._kept.structure(None, False) is first
    exact = first.exact
    exact.sign(exact.number(model.symbols[0] - model.symbols[1]))
    assert exact.assumptions
    assert not model._kept.structure(None, False).exact.assumptions

"""A page is checked on every edit, with the solution kept. No check may show what an earlier one was given."""

import random
import re

import pytest

import exactstiff
from exactstiff.analysis.structure import Structure
from exactstiff.api import sketching
from exactstiff.checking import recall
from exactstiff.examples import find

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


def _edits(text, start, count, seed):
    """The text with one digit changed, in turn at so many places after `start`, and as it was in between."""
    places = [it.start() for it in re.compile(r"(?<=[0-9.])[1-8](?=[0-9])").finditer(text, start)]
    for at in random.Random(seed).sample(places, count):
        yield f"{text[:at]}{int(text[at]) + 1}{text[at + 1 :]}"
        yield text


@pytest.mark.parametrize("name", ["lecture-15", "lecture-19"])
def test_edits_of_a_case_file_get_the_reports_that_they_would_get_alone(name):
    text = find(name).read_text(encoding="utf-8")
    kept = set()
    for edited in _edits(text, text.index("[[claims]]"), 2, seed=1):
        model = sketching.load_text(edited, with_claims=True)
        kept.add(model._kept)
        assert exactstiff.check(model).to_json() == exactstiff.check(exactstiff.loads(edited)).to_json()
    assert len(kept) == 1


def test_edits_of_a_page_get_the_reports_that_they_would_get_alone():
    case, page = (find("bracket").with_suffix(it).read_text(encoding="utf-8") for it in (".toml", ".md"))
    kept = sketching.load_text(case, with_claims=False)
    for working in _edits(page, 0, 5, seed=2):
        alone = exactstiff.check(exactstiff.loads(case), working=working)
        assert exactstiff.check(kept, working=working).to_json() == alone.to_json()


def test_an_entry_that_has_only_moved_is_reported_on_its_new_line():
    case = BEAM.replace('"L"', "2").replace('"EI" }', "1000 }").replace('"-P"', "-3")
    kept = sketching.load_text(case, with_claims=False)
    # 12EI/L³ = 6EI/L² = 1500 and 4EI/L = 2000.
    for gap, line in (("", 3), ("\n", 4)):
        report = exactstiff.check(kept, working=f"K_uu = [\n{gap}1500 -1500\n-1500 2600 ]")
        (slip,) = (entry for entry in report._view.outcome.entries if not entry.passes)
        assert slip.printed.place.line == line


def test_another_load_or_tolerance_is_not_given_the_last_verdict():
    text = BEAM.replace('"L"', "2").replace('"EI" }', "1000 }") + '[answers]\n"A.reaction.fy" = "3.02"\n'
    three, four = (sketching.load_text(text.replace('"-P"', load), with_claims=True) for load in ("-3", "-4"))
    verdicts = [exactstiff.check(three, tolerance=share).ok for share in ("1%", "0.1%", "1%")]
    assert verdicts == [True, False, True]
    assert not exactstiff.check(four, tolerance="1%").ok


def test_what_is_recalled_is_dropped_once_it_is_large_or_no_longer_recent():
    first, *others = (Structure(exactstiff.loads(BEAM)._model) for _ in range(recall._MOST_STRUCTURES + 1))
    kept = recall.recall_of(first)
    for other in others[:-1]:
        recall.recall_of(other)
    assert recall.recall_of(first) is kept
    for other in others:
        recall.recall_of(other)
    assert recall.recall_of(first) is not kept
    kept = recall.recall_of(first)
    kept.once("a large page", list, entries=recall._MOST_BYTES)
    assert recall.recall_of(first) is not kept

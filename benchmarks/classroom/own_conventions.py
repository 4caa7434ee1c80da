"""The benchmark of sheets written in the student's own numbering and signs."""

from collections.abc import Iterator
from random import Random

from benchmarks.classroom.cases import case_text
from benchmarks.classroom.conventions import Convention, draw_convention
from benchmarks.classroom.scoring import Mark, Row, Verdict, ask_checker, mark, planted
from benchmarks.classroom.sheets import Sheet, differing_steps, draw_sheet, visible_steps
from benchmarks.classroom.twins import describes

GROUPS = ("right-full", "right-some", "right-final", "model-full", "model-some", "method-full", "method-some")

PASS_OWN = Row("right, in its own convention, passed", "", True)
PASS_DEFAULT = Row("the same sheets in the default convention, passed", "", True)
PASS_BOTH = Row("of those, passed in their own convention too", "98 %", True)
LOCATED_OWN = Row("a mistake located, in its own convention", "the next row", True)
LOCATED_DEFAULT = Row("the same sheets in the default convention, located", "", True)
EXCUSED = Row("a mistake that fails in the default convention, passed in its own")
NAMED_OWN = Row("a mistake named, and no other, in its own convention", "the next row", True)
NAMED_DEFAULT = Row("the same sheets in the default convention, named", "", True)
ROWS = (PASS_OWN, PASS_DEFAULT, PASS_BOTH, LOCATED_OWN, LOCATED_DEFAULT, NAMED_OWN, NAMED_DEFAULT, EXCUSED)


def _restated(seed: int) -> tuple[Sheet, Convention, str]:
    sheet = draw_sheet(seed)
    convention = draw_convention(sheet.problem, Random(f"convention {seed}"))
    return sheet, convention, case_text(sheet.problem, map(convention.restate, sheet.steps.values()))


def _is_located(sheet: Sheet, verdict: Verdict) -> bool:
    """Whether the first slip is in a step that the mistake changed, and no later than the first plainly wrong one."""
    (mistake,) = sheet.mistakes
    names = list(sheet.steps)
    latest = names.index(visible_steps(sheet, mistake)[0])
    changed = differing_steps(sheet.steps, sheet.without(mistake).steps, 0)
    return verdict.first_slip in changed and names.index(verdict.first_slip) <= latest


def _is_named_alone(sheet: Sheet, verdict: Verdict) -> bool:
    (mistake,) = sheet.mistakes
    return bool(verdict.causes) and all(describes(code, mistake, sheet) for code in verdict.causes)


def score(seed: int) -> Iterator[Mark]:
    sheet, _, case = _restated(seed)
    own = ask_checker(case, any_convention=True)
    default = ask_checker(case_text(sheet.problem, sheet.steps.values()))
    if sheet.mistakes:
        yield mark(LOCATED_OWN, not _is_located(sheet, own), sheet, own)
        yield mark(LOCATED_DEFAULT, not _is_located(sheet, default), sheet, default)
        yield mark(NAMED_OWN, not _is_named_alone(sheet, own), sheet, own)
        yield mark(NAMED_DEFAULT, not _is_named_alone(sheet, default), sheet, default)
        yield mark(EXCUSED, own.ok and not default.ok, sheet, own)
        return
    yield mark(PASS_OWN, not own.ok, sheet, own)
    yield mark(PASS_DEFAULT, not default.ok, sheet, default)
    if default.ok:
        yield mark(PASS_BOTH, not own.ok, sheet, own)


def show(seed: int) -> str:
    sheet, convention, case = _restated(seed)
    return f"# {planted(sheet)}\n# Convention: {convention}\n{case}"

"""What the checker said of a sheet, and the rows of the table that it counts toward."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import exactstiff
from benchmarks.classroom.cases import case_text
from benchmarks.classroom.sheets import Sheet, draw_sheet, group_of
from benchmarks.classroom.twins import describes


class Row(NamedTuple):
    """A row of a table. It gives the share of misses, or of the rest where `counts_hits`."""

    title: str
    target: str = ""
    counts_hits: bool = False


class Mark(NamedTuple):
    """One sheet's or one mistake's part in a row. `miss` is the reason, and empty where the checker did well."""

    row: Row
    miss: str
    kind: str  # the habit or the mistake, for the breakdown


@dataclass(frozen=True)
class Verdict:
    """A report, cut down to what is scored."""

    ok: bool
    diagnoses: dict[str, str]  # each code, with the first claim that it is given for
    first_slip: str = ""
    summary: str = ""

    @property
    def causes(self) -> list[str]:
        """`coarse` and no diagnosis at all name no cause, so they are never a wrong name."""
        return [code for code in self.diagnoses if code != "coarse"]


def ask_checker(case: str, **options: Any) -> Verdict:
    """Check a case through the public API. A refusal is a failure that names and locates nothing."""
    try:
        report = exactstiff.check(exactstiff.loads(case), **options)
    except exactstiff.ExactStiffError as error:
        return Verdict(False, {}, summary="refused: " + " ".join(str(error).split())[:150])
    diagnoses: dict[str, str] = {}
    for claim in report.claims:
        for entry in claim.entries:
            if entry.diagnosis and entry.verdict in ("slip", "carried"):
                diagnoses.setdefault(str(entry.diagnosis), claim.of)
    # A finding about a whole matrix or the whole sheet may belong to no entry.
    for finding in getattr(report, "findings", ()):
        if finding.diagnosis:
            diagnoses.setdefault(str(finding.diagnosis), "the sheet")
    if report.ok:
        return Verdict(True, {}, summary="passed")
    # A claim that cannot be read is left out of the report, so a number is no position in it.
    name_of = {claim.number: claim.of for claim in report.claims}
    first_slip = name_of[report.first_slip.position.claim] if report.first_slip else ""
    named = ", ".join(f"{code} at {name}" for code, name in diagnoses.items()) or "nothing"
    return Verdict(False, diagnoses, first_slip, f"first slip at {first_slip or 'no entry'}; named {named}")


FAILED = {
    "full": Row("right, every step shown, but failed", "0.5 %"),
    "some": Row("right, some steps shown, but failed", "2 %"),
    "final": Row("right, final answers only, but failed"),
}
INVENTED = Row("right but failed, and given an invented cause", "0.5 %")
NAMED = {
    "model-full": Row("a modelling mistake named, full working", "95 %", True),
    "model-some": Row("a modelling mistake named, some steps", "", True),
    "model-final": Row("a modelling mistake named, final answers only", "80 %", True),
    "method-full": Row("a slip of method or pen named, full working", "", True),
    "method-some": Row("a slip of method or pen named, some steps", "", True),
    "several-full": Row("each of two or three mistakes named, full working", "", True),
}
MISNAMED = {
    "full": Row("a mistake named that was not made, full working", "1 %"),
    "some": Row("a mistake named that was not made, some steps"),
    "final": Row("a mistake named that was not made, final answers only", "1 %"),
}
MISNAMED_UNLISTED = Row("the same, on only the sheets whose mistake has no code")
PASSED = Row("a visible mistake passed", "none")
SMALL_PASSED = Row("a slip under 0.5 % that puts a force over 5 % out, passed", "none")
ROWS = (*FAILED.values(), INVENTED, *NAMED.values(), *MISNAMED.values(), MISNAMED_UNLISTED, PASSED, SMALL_PASSED)


def planted(sheet: Sheet) -> str:
    """The sheet in one line."""
    problem = sheet.problem
    mistakes = " + ".join(f"{mistake.code} ({mistake.what})" for mistake in sheet.mistakes) or "no mistake"
    habit = f"{sheet.habit.name} {sheet.habit.figures}"
    return f"{problem.type} in {problem.units.force}-{problem.units.length}, {habit}, {sheet.shown}: {mistakes}"


def mark(row: Row, is_miss: bool, sheet: Sheet, verdict: Verdict, kind: str = "") -> Mark:
    kind = kind or (sheet.mistakes[0].code if len(sheet.mistakes) == 1 else "several")
    reason = f"{planted(sheet)} -> {verdict.summary}"
    return Mark(row, reason if is_miss else "", kind if sheet.mistakes else sheet.habit.name)


def marks_for(group: str, sheet: Sheet, verdict: Verdict) -> Iterator[Mark]:
    """One for each row of the table that the sheet counts in."""
    causes = verdict.causes
    if not sheet.mistakes:
        yield mark(FAILED[sheet.shown], not verdict.ok, sheet, verdict)
        yield mark(INVENTED, bool(causes), sheet, verdict)
        return
    if group.startswith("small"):
        yield mark(SMALL_PASSED, verdict.ok, sheet, verdict)
        return
    true_causes = set()
    for mistake in sheet.mistakes:
        fitting = {code for code in causes if describes(code, mistake, sheet)}
        true_causes |= fitting
        if group in NAMED:
            yield mark(NAMED[group], not fitting, sheet, verdict, mistake.code)
    is_misnamed = len(true_causes) < len(causes)
    yield mark(MISNAMED[sheet.shown], is_misnamed, sheet, verdict)
    if group.startswith("unlisted"):
        yield mark(MISNAMED_UNLISTED, is_misnamed, sheet, verdict)
    yield mark(PASSED, verdict.ok, sheet, verdict)


def score(seed: int) -> Iterator[Mark]:
    sheet = draw_sheet(seed)
    return marks_for(group_of(seed), sheet, ask_checker(case_text(sheet.problem, sheet.steps.values())))


def show(seed: int) -> str:
    sheet = draw_sheet(seed)
    return f"# {planted(sheet)}\n" + case_text(sheet.problem, sheet.steps.values())

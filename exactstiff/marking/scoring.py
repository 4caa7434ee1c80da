"""From verdicts to marks."""

from collections.abc import Collection, Sequence
from fractions import Fraction

from exactstiff.analysis.layouts import Cell
from exactstiff.checking.records import CARRIED, Entry, Outcome
from exactstiff.marking import results
from exactstiff.marking.questions import Question, topic
from exactstiff.marking.results import Score

Answered = list[list[Entry]]
"""For each entry that a question asks for, what the student gave."""


def scores(
    questions: Sequence[Question], outcome: Outcome, unreadable: Collection[str], carried_credit: bool
) -> dict[str, Score]:
    answers = [_answers(question, outcome) for question in questions]
    marked = [
        it for question, own in zip(questions, answers, strict=True) if question.marks for cell in own for it in cell
    ]
    excused = _excused(marked) if carried_credit else set()
    found = {}
    for question, own in zip(questions, answers, strict=True):
        # Of two different answers to one question, the wrong one counts.
        earning = sum(bool(cell) and all(it.passes or it in excused for it in cell) for cell in own)
        result = _result(own, earning) if any(own) else _missing(question, unreadable)
        found[question.heading] = Score(question.marks * Fraction(earning, len(own) or 1), question.marks, result)
    return found


def _answers(question: Question, outcome: Outcome) -> Answered:
    """In whichever form of the quantity the student came nearest to."""
    given: dict[Cell, list[Entry]] = {}
    for checked in outcome.claims:
        for entry in checked.entries if topic(checked.claim.of) == topic(question.claim.of) else ():
            given.setdefault(entry.cell, []).append(entry)
    forms = ([given.get(cell, []) for cell in cells] for cells in question.cells())
    return max(
        forms,
        key=lambda form: (sum(map(bool, form)) / (len(form) or 1), all(it.passes for cell in form for it in cell)),
    )


def _excused(marked: Sequence[Entry]) -> set[Entry]:
    """The carried entries that earn their marks. A slip that is not marked costs the first answer it spoils."""
    paid_by = {entry: entry.claim for entry in marked if entry.root is entry}
    carried = sorted(
        (entry for entry in marked if entry.verdict == CARRIED), key=lambda entry: entry.claim.working_order
    )
    return {
        entry for entry in carried if entry.cause and paid_by.setdefault(entry.cause, entry.claim) is not entry.claim
    }


def _result(own: Answered, earning: int) -> str:
    entries = [entry for cell in own for entry in cell]
    if all(own) and all(entry.passes or entry.verdict == CARRIED for entry in entries):
        return results.RIGHT if all(entry.passes for entry in entries) else results.CARRIED
    return results.PARTLY if earning else results.WRONG


def _missing(question: Question, unreadable: Collection[str]) -> str:
    name = question.claim.of.text.lower()
    was_tried = any(other.lower() == name or other.lower().startswith(name + "(") for other in unreadable)
    return results.UNREADABLE if was_tried else results.NOT_ANSWERED

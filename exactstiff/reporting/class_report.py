"""A class's marks: the summary, the gradebook and the JSON."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from exactstiff.marking.results import NOT_ANSWERED, UNREADABLE, ClassResult, Marked, marks_text
from exactstiff.reporting.document import Block, Document, Heading, Paragraph, Table, Text, bullets, counted
from exactstiff.reporting.spreadsheets import Rows

_SLIPS_LISTED = 10


def _first_slip(student: Marked) -> str:
    return next((f"{it.where}: {it.diagnosis}" if it.diagnosis else it.where for it in student.slips), "")


def _remarks(result: ClassResult, student: Marked) -> str:
    kinds = [result.score(student, question).result for question in result.questions]
    counts = [f"{kinds.count(kind)} {kind}" for kind in (NOT_ANSWERED, UNREADABLE) if kind in kinds]
    return ", ".join(counts) if student.scores is not None else "not marked"


def summary_document(result: ClassResult) -> Document:
    return Document(result.title, [Heading(result.title, 1), *_summary(result)])


def _summary(result: ClassResult) -> Iterator[Block]:
    totals = [student.total for student in result.students if student.total is not None]
    unmarked = len(result.students) - len(totals)
    mean = (
        f"; the mean is {marks_text(sum(totals) / Fraction(len(totals)))} of {marks_text(result.possible)}"
        if totals
        else ""
    )
    yield Paragraph(f"{counted(len(totals), 'sheet')} marked{f', {unmarked} unreadable' * bool(unmarked)}{mean}.")
    rows: list[list[Text]] = [
        [it.student, "" if it.total is None else marks_text(it.total), _first_slip(it), _remarks(result, it)]
        for it in result.students
    ]
    if rows:
        yield Table(["student", "marks", "first slip", "remarks"], rows, (1,))
    if slips := result.commonest_slips()[:_SLIPS_LISTED]:
        yield Heading("Commonest slips")
        rows = [[str(count), slip.where, slip.diagnosis or "-", slip.explanation] for slip, count in slips]
        yield Table(["students", "where", "diagnosis", "for example"], rows, (0,))
    if result.notes:
        yield bullets(*result.notes)


def gradebook(result: ClassResult) -> Rows:
    details = list(dict.fromkeys(key for student in result.students for key in student.details))
    rows: list[list[str | float]] = [["student", *details, "total", "out of", *result.questions, "first slip", "notes"]]
    for student in result.students:
        scores = [result.score(student, question) for question in result.questions]
        rows.append(
            [
                student.student,
                *(student.details.get(key, "") for key in details),
                UNREADABLE if student.total is None else round(float(student.total), 2),
                round(float(result.possible), 2),
                *(
                    it.result if it.result in (NOT_ANSWERED, UNREADABLE) else round(float(it.earned), 2)
                    for it in scores
                ),
                _first_slip(student),
                ". ".join([*map(str, student.problems[:5]), *student.notes]),
            ]
        )
    return rows


def student_json(result: ClassResult, student: Marked) -> dict[str, Any]:
    scores = {question: result.score(student, question) for question in result.questions}
    return {
        "student": student.student,
        "file": student.file,
        "details": student.details,
        "total": None if student.total is None else float(student.total),
        "questions": {name: {"marks": float(it.earned), "result": it.result} for name, it in scores.items()},
        "problems": list(map(str, student.problems)),
        "notes": student.notes,
        **(student.data or {"claims": [], "findings": []}),
    }


def class_json(result: ClassResult) -> dict[str, Any]:
    return {
        "ok": result.ok and not result.all_problems,
        "out_of": float(result.possible),
        "questions": {name: float(marks) for name, marks in result.questions.items()},
        "students": [student_json(result, student) for student in result.students],
        "commonest_slips": [{**slip._asdict(), "students": count} for slip, count in result.commonest_slips()],
        "problems": list(map(str, result.problems)),
        "notes": list(result.notes),
    }


def feedback_document(result: ClassResult, student: Marked) -> Document:
    title = f"{student.student}: {result.title}"
    blocks: list[Block] = [Heading(title, 1)]
    if student.total is not None:
        scores = {question: result.score(student, question) for question in result.questions}
        rows: list[list[Text]] = [
            [name, marks_text(it.earned), marks_text(it.possible), it.result] for name, it in scores.items()
        ]
        blocks.append(Paragraph(f"{marks_text(student.total)} of {marks_text(result.possible)} marks."))
        blocks.append(Table(["question", "marks", "of", "result"], rows, (1, 2)))
    if student.problems:
        blocks += [Heading("Could not be read"), bullets(*map(str, student.problems))]
    return Document(title, [*blocks, *(student.feedback.blocks if student.feedback else ())])

"""Share a class among the workers: read every sheet, mark every student, and look again where a number is in doubt."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import TypeVar

from exactstiff.api import marking_jobs
from exactstiff.api.marking_jobs import Order
from exactstiff.api.workers import BugError, Pool
from exactstiff.errors import ExactStiffError, InputError, Place, Problem, quoted
from exactstiff.marking import same_answers
from exactstiff.marking.results import Marked, unread
from exactstiff.marking.roster import with_assigned
from exactstiff.model.submissions import Class, Doubt, Submission, Upload
from exactstiff.reading.uploads import Collector
from exactstiff.reporting.class_report import Feedback

T = TypeVar("T")
# Hears the stage, how many of its tasks are done, and how many there are.
Progress = Callable[[str, int, int], None]

# A second worker has to import SymPy too, which a small class does not repay.
_SHEETS_PER_WORKER = 25
# Reading a whole class sheet may take as long as marking this many students.
_SHEETS_OF_READING = 12
# For each table. If a column is a parameter, one of this many students will have used it rightly.
_STUDENTS_TRIED = 12


@dataclass(frozen=True)
class Session:
    """One marking of one class. `timeout` is for each sheet."""

    pool: Pool
    order: Order
    timeout: float
    hints: bool
    forms: Sequence[str]
    progress: Progress | None

    def _run(
        self, stage: str, tasks: Sequence[Callable[[], T]], timeout: float, sheets: Sequence[int] = ()
    ) -> list[T | ExactStiffError]:
        """`sheets` says how many each task counts for in the progress, where that is not one."""
        counts = [0, *accumulate(sheets or [1] * len(tasks))]

        def tick(done: int, _: object) -> None:
            if self.progress:
                self.progress(stage, counts[done], counts[-1])

        return list(self.pool.run(tasks, timeout, tick, 1 + len(tasks) // _SHEETS_PER_WORKER))

    def read(self, handed_in: Sequence[Upload], case_files: Collection[Path]) -> Class:
        """Every student in these files and folders, in order, with any parameters that a separate list gives them."""
        collector = Collector(case_files)
        for upload in handed_in:
            collector.add(upload)
        found, items = collector.found, collector.items()
        sheets = [item for item in items if isinstance(item, Upload)]
        tasks = [partial(marking_jobs.read, self.order, sheet) for sheet in sheets]
        replies = dict(zip(sheets, self._run("reading", tasks, _SHEETS_OF_READING * self.timeout), strict=True))
        for item in items:
            if isinstance(item, Submission):
                found.submissions.append(item)
            elif isinstance(reply := replies[item], ExactStiffError):
                found.extend(Class(problems=_failed(Submission(str(item)), reply).problems, inputs=[item.path]))
            else:
                found.extend(reply)

        found.submissions, notes = with_assigned(found.submissions, found.assigned)
        found.notes += notes
        everywhere = Place(", ".join(map(str, handed_in)))
        for heading in self.order.rules.columns:
            if heading not in found.renamed and sheets:
                found.problems.append(Problem(f"no column is headed {quoted(heading)}", everywhere))
        if not found.submissions and not found.problems:
            found.problems.append(Problem("there are no students' answers here", everywhere))
        return found

    def mark(self, submissions: Sequence[Submission]) -> list[tuple[Marked, Feedback]]:
        """In order. A guess that one student's answers bear out puts the marks of their whole table in doubt."""
        results = self._mark_each(submissions)
        likely = self._likely_guesses(submissions, [marked for marked, _ in results])
        doubted = {}
        for k, submission in enumerate(submissions):
            if doubts := tuple(guess for guess in submission.guesses if _subject(submission, guess) in likely):
                doubted[k] = replace(submission, doubts=submission.doubts + doubts)
        for k, result in zip(doubted, self._mark_each(list(doubted.values())), strict=True):
            results[k] = result
        return results

    def _mark_each(self, submissions: Sequence[Submission]) -> list[tuple[Marked, Feedback]]:
        groups = same_answers.grouped(submissions)
        firsts = self._mark_apart([submissions[group[0]] for group in groups], list(map(len, groups)))
        results: dict[int, tuple[Marked, Feedback]] = {}
        for (first, *others), (marked, feedback) in zip(groups, firsts, strict=True):
            results[first] = marked, feedback
            if not marked.problems:
                results |= {k: (same_answers.for_another(marked, submissions[k]), feedback) for k in others}
        left = [k for k in range(len(submissions)) if k not in results]
        results.update(zip(left, self._mark_apart([submissions[k] for k in left]), strict=True))
        return [results[k] for k in range(len(submissions))]

    def _mark_apart(
        self, submissions: Sequence[Submission], sheets: Sequence[int] = ()
    ) -> list[tuple[Marked, Feedback]]:
        tasks = [partial(marking_jobs.mark, self.order, it, self.hints, self.forms) for it in submissions]
        return [
            (_failed(submission, reply), Feedback()) if isinstance(reply, ExactStiffError) else reply
            for submission, reply in zip(submissions, self._run("marking", tasks, self.timeout, sheets), strict=True)
        ]

    def _likely_guesses(self, submissions: Sequence[Submission], results: Sequence[Marked]) -> set[tuple[str, ...]]:
        candidates: dict[str, list[Submission]] = {}
        for submission, marked in zip(submissions, results, strict=True):
            if submission.guesses and marked.slips:
                candidates.setdefault(submission.place.file, []).append(submission)
        tried = [submission for table in candidates.values() for submission in table[:_STUDENTS_TRIED]]
        tasks = [partial(marking_jobs.try_guesses, self.order, submission) for submission in tried]
        likely: set[tuple[str, ...]] = set()
        for submission, reply in zip(tried, self._run("trying unused numbers", tasks, self.timeout), strict=True):
            if not isinstance(reply, ExactStiffError):
                likely |= {_subject(submission, guess) for guess in reply}
        return likely


def _failed(submission: Submission, error: ExactStiffError) -> Marked:
    """Even a bug that one sheet meets must not cost the rest of the class their marks."""
    if isinstance(error, BugError):
        error = InputError(
            f"exactstiff has a bug, which this sheet meets; please report it ({str(error).splitlines()[-1]})"
        )
    return unread(submission, error)


def _subject(submission: Submission, guess: Doubt) -> tuple[str, ...]:
    """What a guess has in common with the same guess in the table's other rows."""
    return submission.place.file, guess.source, guess.value.column.quantity

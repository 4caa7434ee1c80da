"""A worker's results in the forms that were asked for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, cast

from exactstiff.api.results import Result, export, json_line, report_files, report_format
from exactstiff.api.screen import prepare_layout, screens_of
from exactstiff.api.workers import announce
from exactstiff.cli import BAD_INPUT, FAILED
from exactstiff.cli.jobs import Job
from exactstiff.cli.output import Reply, error_text, failure, warning_text
from exactstiff.errors import ExactStiffError, InputError, MechanismError

if TYPE_CHECKING:
    from exactstiff.api.checking import Report


@dataclass(frozen=True)
class Delivery:
    """The forms in which a result is wanted."""

    as_json: bool = False
    outputs: Sequence[Path] = ()
    figure: str | None = None
    export: str | None = None
    claims_file: Path | None = None

    def __post_init__(self) -> None:
        if self.as_json and self.export:
            raise InputError("choose --json or --export, not both")
        for path in self.outputs:
            report_format(path)

    def prepare(self) -> None:
        """Get ready to lay a report out, unless standard output is to get JSON or code."""
        if not (self.as_json or self.export):
            prepare_layout()


def reply_to(jobs: Sequence[Job], delivery: Delivery) -> Reply:
    """Several jobs come together only where they share an output file."""
    reply = Reply()
    results = [(job.file, result) for job in jobs if (result := _attempt(job, delivery, reply)) is not None]
    _add_files(results, delivery, reply)
    return reply


def reply_without_case(work: Callable[[], Result], delivery: Delivery) -> Reply:
    """For `derive`, which reads no file."""
    result = work()
    reply = Reply(err=warning_text(result.warnings))
    _add_screen_text(result, delivery, reply)
    _add_files([("", result)], delivery, reply)
    return reply


def _attempt(job: Job, delivery: Delivery, reply: Reply) -> Result | None:
    """Adds what the job prints to the reply, and gives what its report files are to hold."""
    from exactstiff.api.models import load, load_to_check

    model = None
    try:
        read = load_to_check if job.judges_claims else load
        model = read(job.file, set=job.values)
        reply.inputs += model.files
        reply.err += warning_text(model.warnings)
        result = job.work(model)
        reply.inputs += result._inputs()
        reply.err += error_text(InputError(result.problems), job.file)
        _add_screen_text(result, delivery, reply)
        if delivery.claims_file:
            # Only `check` has that option.
            reply.files[delivery.claims_file] = cast("Report", result)._case_text().encode()
        return result
    except ExactStiffError as error:
        from exactstiff.api.solving import Mechanism

        failed = failure(error, job.file, delivery.as_json)
        reply.status = max(reply.status, failed.status)
        reply.out += failed.out
        reply.err += failed.err
        return Mechanism(model, error) if model and isinstance(error, MechanismError) else None


def _add_screen_text(result: Result, delivery: Delivery, reply: Reply) -> None:
    if delivery.as_json:
        reply.out += json_line(result)
    elif delivery.export:
        reply.out += export(result, delivery.export)
        reply.is_verbatim = True
    else:
        reply.screens += screens_of(result, verdict_only=bool(delivery.outputs))
    if not result.ok:
        reply.status = max(reply.status, BAD_INPUT if result.problems else FAILED)


def _add_files(results: Sequence[tuple[str, Result]], delivery: Delivery, reply: Reply) -> None:
    for pattern in delivery.outputs:
        sharing: dict[Path, list[Result]] = {}
        for file, result in results:
            path = Path(str(pattern).replace("{case}", Path(file).stem))
            sharing.setdefault(path, []).append(result)
        for path, own in sharing.items():
            announce(f"writing {path}")
            reply.files |= report_files(own, path, delivery.figure)

"""Hand jobs to the workers, and deliver their results or their errors without a traceback."""

import json
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import typer

from exactstiff.cli.files import write_files
from exactstiff.cli.orders import Delivery, Job, Reply
from exactstiff.cli.output import INTERRUPTED, error_json, error_text, status_of
from exactstiff.cli.progress import Progress
from exactstiff.cli.workers import Pool, Task
from exactstiff.errors import ExactStiffError
from exactstiff.examples import case_path
from exactstiff.reporting.document import visible

_WATCH_SECONDS = 0.15


@contextmanager
def ending_cleanly(as_json: bool = False) -> Iterator[None]:
    try:
        yield
    except ExactStiffError as error:
        raise typer.Exit(emit(failure(error, "", as_json))) from None
    except KeyboardInterrupt:
        sys.stderr.write("\nInterrupted.\n")
        raise typer.Exit(INTERRUPTED) from None


def failure(error: ExactStiffError, file: str, as_json: bool) -> Reply:
    return Reply(
        status_of(error), json.dumps(error_json(error, file)) + "\n" if as_json else "", error_text(error, file)
    )


def emit(reply: Reply, inputs: Sequence[Path] = ()) -> int:
    """The exit status."""
    sys.stdout.write(reply.out)
    sys.stdout.flush()
    sys.stderr.write(reply.err)
    try:
        write_files(reply.files, [*reply.inputs, *inputs])
    except ExactStiffError as error:
        sys.stderr.write(error_text(error))
        return max(reply.status, status_of(error))
    if reply.files:
        more = f" and {len(reply.files) - 1} more" if len(reply.files) > 3 else ""
        names = ", ".join(map(str, [min(reply.files, key=lambda path: len(str(path)))] if more else reply.files))
        sys.stderr.write(visible(f"Wrote {names}{more}\n"))
    return reply.status


def deliver(pool: Pool, jobs: Sequence[Job], delivery: Delivery, timeout: float | None) -> tuple[int, list[Path]]:
    """The exit status, which is the worst of them all, and the files that were read."""
    if any("{case}" not in str(path) for path in delivery.outputs) and len(jobs) > 1:
        batches = [(list(jobs), delivery)]
    else:
        batches = [([job], delivery) for job in jobs]
    progress = Progress(jobs[0].file if len(jobs) == 1 and jobs[0].file else jobs[0].command, len(batches))
    status, inputs = 0, [case_path(job.file) for job in jobs if job.file]
    replies = pool.run([Task("delivery.run", batch) for batch in batches], timeout, progress.tick)
    for number, ((batch, _), reply) in enumerate(zip(batches, replies, strict=True)):
        progress.clear()
        if isinstance(reply, ExactStiffError):
            reply = failure(reply, batch[0].file if len(batch) == 1 else "", delivery.as_json)
        if number and reply.out and not delivery.as_json:
            print()
        status = max(status, emit(reply, inputs))
        inputs += reply.inputs
    return status, inputs


def run(jobs: Sequence[Job], delivery: Delivery, timeout: float | None, watch: bool = False) -> None:
    with Pool() as pool:
        seen = _stamps([case_path(job.file) for job in jobs if job.file])
        status, inputs = deliver(pool, jobs, delivery, timeout)
        while watch:
            # The stamps from before the check count, so that a save during it is not missed.
            seen = _stamps(inputs) | seen
            sys.stderr.write("\nWatching for changes; Ctrl-C stops.\n")
            seen = _after_change(seen)
            print("\033[2J\033[H" if sys.stdout.isatty() else "\n", end="")
            status, inputs = deliver(pool, jobs, delivery, timeout)
    raise typer.Exit(status)


def _stamps(paths: Iterable[Path]) -> dict[Path, object]:
    def stamp(path: Path) -> object:
        try:
            status = path.stat()
        except OSError:
            return None
        return status.st_mtime_ns, status.st_size, status.st_ino

    return {path: stamp(path) for path in paths}


def _after_change(seen: dict[Path, object]) -> dict[Path, object]:
    """Waits for a change, and then for quiet, since an editor may save in several steps."""
    previous = seen
    while True:
        time.sleep(_WATCH_SECONDS)
        current = _stamps(seen)
        if current == previous != seen:
            return current
        previous = current

"""Hand jobs to the workers, and deliver their replies in order."""

import sys
import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

from exactstiff.api.results import Result
from exactstiff.api.workers import Pool
from exactstiff.cli import PASSED, streams
from exactstiff.cli.delivery import Delivery, reply_to, reply_without_case
from exactstiff.cli.jobs import Job
from exactstiff.cli.output import emit, failure
from exactstiff.cli.progress import Progress
from exactstiff.errors import ExactStiffError
from exactstiff.examples import case_path

_WATCH_SECONDS = 0.15


def run(jobs: Sequence[Job], delivery: Delivery, timeout: float | None, watch: bool = False) -> int:
    """The exit status, which is the worst of them all."""
    with Pool() as pool:
        delivery.prepare()
        seen = _stamps(_named_files(jobs))
        status, inputs = _deliver(pool, jobs, delivery, timeout)
        while watch and streams.is_output_open():
            # The stamps from before the check count, so that a save during it is not missed.
            seen = _stamps(inputs) | seen
            sys.stderr.write("\nWatching for changes; Ctrl-C stops.\n")
            seen = _after_change(seen)
            streams.clear_screen()
            status, inputs = _deliver(pool, jobs, delivery, timeout)
    return status


def run_without_case(title: str, work: Callable[[], Result], delivery: Delivery, timeout: float | None) -> int:
    """The exit status of work that reads no file."""
    with Pool() as pool, Progress(title, 1) as progress:
        delivery.prepare()
        (reply,) = pool.run([partial(reply_without_case, work, delivery)], timeout, progress.tick)
    if isinstance(reply, ExactStiffError):
        raise reply
    return emit(reply)


def _deliver(pool: Pool, jobs: Sequence[Job], delivery: Delivery, timeout: float | None) -> tuple[int, list[Path]]:
    """The exit status, and the files that were read."""
    share_a_file = any("{case}" not in str(path) for path in delivery.outputs)
    batches = [jobs] if share_a_file else [[job] for job in jobs]
    tasks = [partial(reply_to, batch, delivery) for batch in batches]
    status = PASSED
    inputs = _named_files(jobs)
    with Progress(jobs[0].file if len(jobs) == 1 else "check", len(batches)) as progress:
        for batch, reply in zip(batches, pool.run(tasks, timeout, progress.tick), strict=True):
            progress.clear()
            if isinstance(reply, ExactStiffError):
                reply = failure(reply, batch[0].file if len(batch) == 1 else "", delivery.as_json)
            if batch is not batches[0] and (reply.out or reply.screens) and not delivery.as_json:
                print()
            status = max(status, emit(reply, inputs))
            inputs += reply.inputs
    return status, inputs


def _named_files(jobs: Sequence[Job]) -> list[Path]:
    return [path for job in jobs for path in (case_path(job.file), *job.documents)]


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

"""Work in other processes, so that it can be timed out, interrupted and spread over the cores.

flint holds the interpreter for the whole of a long solve, so no thread or signal handler in the same process could
show progress or stop it. This module stays light: only a worker imports SymPy.
"""

import gc
import os
import pickle
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from multiprocessing.connection import Connection, wait
from typing import Any, NamedTuple, TypeVar

from exactstiff.api.memory import collecting_seldom
from exactstiff.api.processes import Child
from exactstiff.errors import ExactStiffError, InputError

T = TypeVar("T")
_TICK_SECONDS = 0.1
_NOT_COPYABLE = (pickle.PicklingError, TypeError, AttributeError)


class TimeLimitError(InputError):
    """The work was stopped because it ran past its time limit."""


class BugError(ExactStiffError):
    """An error that nobody raised on purpose, with its traceback."""


class Status(NamedTuple):
    """What a worker is doing, and what would make it quicker."""

    stage: str = "starting"
    advice: str = ""


# Hears how many tasks are done, and what the next is doing.
Tick = Callable[[int, Status], None]
_listeners: list[Callable[[Status], None]] = []


def announce(stage: str, advice: str = "") -> None:
    """In a worker, say what it is doing, for the progress line and for the message if time runs out."""
    for listener in _listeners:
        listener(Status(stage, advice))


def cores() -> int:
    """How many this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@collecting_seldom()
def _serve(connection: Connection) -> None:
    # Starting a pool of threads takes longer than any solve of textbook size, and workers would compete for cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imported before any clock starts, since a time limit is for the work.
    import exactstiff.api.models  # noqa: F401

    gc.freeze()
    _listeners[:] = [connection.send]
    with suppress(EOFError, OSError):
        while True:
            task = connection.recv_bytes()
            connection.send(_attempt(task))


def _attempt(pickled_task: bytes) -> bytes:
    """The task's result or its error, pickled."""
    try:
        task = pickle.loads(pickled_task)
        announce("reading")
        return pickle.dumps(task())
    except ExactStiffError as error:
        return pickle.dumps(error)
    except (MemoryError, RecursionError):
        return pickle.dumps(InputError("this is too large for the memory available; give symbols values with --set"))
    except Exception:
        import traceback

        return pickle.dumps(BugError(traceback.format_exc()))


@dataclass(eq=False)
class _Assignment:
    """A worker and the task that it is busy with."""

    worker: Child
    number: int
    # Counted from when its imports are done.
    started: float | None = None
    status: Status = field(default_factory=Status)


_early: list[Child] = []


def start_early() -> None:
    """So that a worker imports SymPy while the command is still reading its arguments."""
    _early.append(Child(_serve))


class Pool:
    """Workers that are started when needed, kept from one `run` to the next, and stopped when the `with` ends."""

    def __init__(self) -> None:
        self._idle = _early[:]
        _early.clear()
        self._busy: dict[Any, _Assignment] = {}

    def __enter__(self) -> "Pool":
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._idle:
            worker.stop()
        for assignment in self._busy.values():
            assignment.worker.stop()

    def run(
        self,
        tasks: Sequence[Callable[[], T]],
        timeout: float | None = None,
        tick: Tick | None = None,
        width: int | None = None,
    ) -> Iterator[T | ExactStiffError]:
        """Each task's result or its error, in order. A task is a `functools.partial` of a module's function.

        Each has `timeout` seconds, and at most `width` run at once.
        """
        waiting = deque(enumerate(tasks))
        finished: dict[int, Any] = {}
        width = min(width or len(tasks), cores())
        for number in range(len(tasks)):
            while number not in finished:
                while waiting and len(self._busy) < width:
                    self._assign(*waiting.popleft())
                finished |= self._collect()
                if timeout is not None:
                    finished |= self._stop_late(timeout)
                if tick:
                    tick(number + len(finished), self._status_of(number))
            yield finished.pop(number)

    def _assign(self, number: int, task: Callable[[], object]) -> None:
        worker = self._idle.pop() if self._idle else Child(_serve)
        self._busy[worker.connection] = _Assignment(worker, number)
        # A worker that has died is found out when its reply is read.
        with suppress(OSError):
            worker.connection.send(task)

    def _status_of(self, number: int) -> Status:
        statuses = (assignment.status for assignment in self._busy.values() if assignment.number == number)
        return next(statuses, Status(""))

    def _collect(self) -> dict[int, Any]:
        finished: dict[int, Any] = {}
        for connection in wait(list(self._busy), _TICK_SECONDS):
            assignment = self._busy[connection]
            try:
                message = assignment.worker.connection.recv()
            except (EOFError, OSError):
                finished[assignment.number] = InputError(
                    self._stop(assignment, "the work ran out of memory or was killed")
                )
                continue
            if isinstance(message, Status):
                assignment.started = assignment.started or time.monotonic()
                assignment.status = message
            else:
                finished[assignment.number] = pickle.loads(message)
                self._idle.append(self._busy.pop(connection).worker)
        return finished

    def _stop_late(self, timeout: float) -> dict[int, TimeLimitError]:
        stopped = {}
        for assignment in list(self._busy.values()):
            if assignment.started and time.monotonic() - assignment.started > timeout:
                stopped[assignment.number] = TimeLimitError(self._stop(assignment, f"timed out after {timeout:g} s"))
        return stopped

    def _stop(self, assignment: _Assignment, reason: str) -> str:
        """Stop the worker, and say what it was doing."""
        del self._busy[assignment.worker.connection]
        assignment.worker.stop()
        stage, advice = assignment.status
        return f"{reason} while {stage}" + (f". {advice}" if advice else "")


def within(seconds: float, work: Callable[[], T]) -> T:
    """What `work()` returns, if it takes no longer than this; otherwise it is stopped, and TimeLimitError is raised.

    It runs in another process, so it must return data that can be copied back: a result's `to_json()`, its text, or
    SymPy values, but not the result itself. An error that it raises is raised here.

    >>> import exactstiff
    >>> model = exactstiff.load("lecture-28")
    >>> exactstiff.within(60, lambda: exactstiff.check(model).ok)
    True
    """
    # Unlike pickle, it can send a lambda, or a function that was defined in a notebook.
    import cloudpickle

    if not seconds > 0:
        raise InputError("a time limit is a positive number of seconds")
    try:
        pickled_work = cloudpickle.dumps(work)
    except _NOT_COPYABLE:
        raise InputError(
            "the work uses something that cannot be copied to another process, such as a result; give it the model, "
            "and let it do the solving"
        ) from None
    with Pool() as pool:
        (reply,) = pool.run([partial(_call, pickled_work)], seconds)
    if isinstance(reply, ExactStiffError):
        raise reply
    result, error = pickle.loads(reply)
    if error is not None:
        raise error
    return result  # type: ignore[no-any-return]


def _call(pickled_work: bytes) -> bytes:
    """The result and the error, one of them None. The caller's own errors are no bug of ours."""
    work = pickle.loads(pickled_work)
    announce("working")
    try:
        result = work()
    except Exception as error:
        return pickle.dumps((None, error))
    finally:
        # The process is killed next, which would lose anything that the work printed.
        print(end="", flush=True)
    try:
        return pickle.dumps((result, None))
    except _NOT_COPYABLE:
        raise InputError(
            f"a {type(result).__name__} cannot be copied back from another process; return plain data, such as a "
            "result's to_json(), its text or its SymPy values"
        ) from None

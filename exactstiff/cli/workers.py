"""Work in other processes, so that it can be timed out, interrupted and spread over the cores.

flint holds the interpreter for the whole of a long solve, so no thread or signal handler in the same process could
show progress or stop it. The command itself stays light: only a worker imports SymPy.
"""

import gc
import multiprocessing
import os
import signal
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from multiprocessing.connection import Connection, wait
from typing import Any, NamedTuple

from exactstiff.errors import ExactStiffError, InputError

_TICK = 0.1
_KILL_WITH_PARENT = 1


class Task(NamedTuple):
    # A function of exactstiff.cli, such as "jobs.run".
    function: str
    arguments: tuple[Any, ...]


class BugError(ExactStiffError):
    """An error that nobody raised on purpose, with its traceback."""


class Status(NamedTuple):
    """What a worker is doing, and what would make it quicker."""

    stage: str = "starting"
    advice: str = ""


_listeners: list[Callable[[Status], None]] = []


def announce(stage: str, advice: str = "") -> None:
    for listener in _listeners:
        listener(Status(stage, advice))


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _serve(connection: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_KILL_WITH_PARENT, signal.SIGKILL)
    # Starting a pool of threads takes longer than any solve of textbook size, and workers would compete for cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _listeners[:] = [connection.send]
    import_module("exactstiff.cli.delivery")
    gc.freeze()
    while True:
        try:
            task = connection.recv()
        except EOFError:
            return
        connection.send((_attempt(task),))


def _attempt(task: Task) -> Any:
    module, name = task.function.split(".")
    try:
        function = getattr(import_module(f"exactstiff.cli.{module}"), name)
        announce("reading")
        return function(*task.arguments)
    except ExactStiffError as error:
        return error
    except (MemoryError, RecursionError):
        return InputError("this is too large for the memory available; give symbols values with --set")
    except Exception:
        import traceback

        return BugError(traceback.format_exc())


@dataclass(eq=False)
class _Worker:
    process: Any
    connection: Connection
    number: int = 0
    # Counted from when its imports are done.
    started: float | None = None
    status: Status = field(default_factory=Status)


def _start() -> _Worker:
    context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs,), daemon=True)
    process.start()
    theirs.close()
    return _Worker(process, ours)


_early: list[_Worker] = []


def start_early() -> None:
    """So that a worker imports SymPy while the command is still reading its arguments."""
    _early.append(_start())


class Pool:
    def __init__(self) -> None:
        self._idle: list[_Worker] = [_early.pop() for _ in _early[:]]
        self._busy: dict[Any, _Worker] = {}

    def __enter__(self) -> "Pool":
        return self

    def __exit__(self, *_: object) -> None:
        for worker in (*self._idle, *self._busy.values()):
            worker.process.kill()

    def run(
        self,
        tasks: Sequence[Task],
        timeout: float | None,
        tick: Callable[[int, Status], None],
        width: int | None = None,
    ) -> Iterator[Any]:
        """Each task's result or its error, in order. `tick` hears how many are done, and what the next is doing."""
        waiting = deque(enumerate(tasks))
        finished: dict[int, Any] = {}
        for number in range(len(tasks)):
            while number not in finished:
                while waiting and len(self._busy) < min(width or len(tasks), cores()):
                    worker = self._idle.pop() if self._idle else _start()
                    worker.number, task = waiting.popleft()
                    worker.started, worker.status = None, Status()
                    worker.connection.send(task)
                    self._busy[worker.connection] = worker
                finished |= self._collect(timeout)
                tick(
                    number + len(finished),
                    next((it.status for it in self._busy.values() if it.number == number), Status("")),
                )
            yield finished.pop(number)

    def _collect(self, timeout: float | None) -> dict[int, Any]:
        finished: dict[int, Any] = {}
        for worker in [self._busy[ready] for ready in wait(list(self._busy), _TICK)]:
            try:
                message = worker.connection.recv()
            except (EOFError, OSError):
                finished[worker.number] = self._stop(worker, "the work ran out of memory or was killed")
                continue
            if isinstance(message, Status):
                worker.started, worker.status = worker.started or time.monotonic(), message
            else:
                finished[worker.number] = message[0]
                self._idle.append(self._busy.pop(worker.connection))
        for worker in list(self._busy.values()):
            if timeout is not None and worker.started and time.monotonic() - worker.started > timeout:
                finished[worker.number] = self._stop(worker, f"timed out after {timeout:g} s")
        return finished

    def _stop(self, worker: _Worker, what: str) -> InputError:
        self._busy.pop(worker.connection).process.kill()
        return InputError(
            f"{what} while {worker.status.stage}" + (f". {worker.status.advice}" if worker.status.advice else "")
        )

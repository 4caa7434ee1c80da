"""Jobs in processes that can be stopped, shared among requests so that a slow one holds up no other."""

import asyncio
import gc
import multiprocessing
import os
import signal
import stat
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, TypeVar

from exactstiff.api.memory import collecting_seldom
from exactstiff.api.processes import Child
from exactstiff.api.workers import BugError, TimeLimitError, cores
from exactstiff.errors import ExactStiffError, InputError
from exactstiff.web import limits

T = TypeVar("T")

# How often a job is looked in on. Windows cannot wake the event loop when a pipe has data, so there it is polled.
_POLL_SECONDS = 0.005 if sys.platform == "win32" else 0.05
# With no task for this long, a burst of requests is over.
_LULL_SECONDS = 0.02
# Longer than a page of a lecture takes. After this a job gives up its turn, and yields the processor to others.
_QUICK_SECONDS = 1.0
# A job that nobody waits for may finish within this time, which is cheaper than replacing its worker.
_GRACE_SECONDS = 0.15
_LOW_PRIORITY = 10
# Where too many jobs are slow, one that has had this long is stopped to make room.
_LONG_SECONDS = 3.0
# A job that waits, for the processor or for workers of its own, is charged this share of the time.
_WAITING_SHARE = 0.2


class BusyError(ExactStiffError):
    """The server has too much to do for now."""


@dataclass(eq=False)
class _Job:
    worker: Child
    pid: int = -1
    started: float = field(default_factory=time.monotonic)
    is_slow: bool = False
    has_yielded: bool = False
    processor_before: float = 0.0

    def begin(self, pid: int) -> None:
        self.pid, self.started = pid, time.monotonic()
        self.processor_before = _processor_seconds(pid) or 0.0

    def seconds_used(self) -> float:
        """By the processor where the system tells, so that a busy machine does not make every job a slow one."""
        elapsed, processor = time.monotonic() - self.started, _processor_seconds(self.pid)
        return elapsed if processor is None else max(processor - self.processor_before, _WAITING_SHARE * elapsed)


def _processor_seconds(pid: int) -> float | None:
    if sys.platform != "linux":
        return None
    try:
        user, system = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()[11:13]
    except OSError:
        return None
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


class Workers:
    """As many quick jobs run at once as there are cores, in the order that they came."""

    def __init__(self) -> None:
        self._turns = asyncio.Semaphore(max(2, cores()))
        self._idle: list[Child] = []
        self._running: set[_Job] = set()
        self._slow: list[_Job] = []
        self._waiting = 0

    def start(self) -> None:
        """So that the first request need not wait for a worker."""
        self._idle += [Child(_serve), Child(_serve)]

    def stop(self) -> None:
        """End every worker."""
        for worker in (*self._idle, *(job.worker for job in self._running)):
            worker.stop()
        self._idle.clear()

    async def run(self, task: Callable[[], T], seconds: float, is_wanted: Callable[[], bool]) -> T:
        """What the task returns or raises. It is stopped after `seconds`, or soon after it is no longer wanted."""
        await self._take_turn()
        job = None
        try:
            if not is_wanted():
                raise BusyError("the request was withdrawn")
            job = _Job(self._idle.pop() if self._idle else Child(_serve))
            self._running.add(job)
            reply = await self._reply(job, task, seconds, is_wanted)
        except BaseException:
            self._finish(job, keeps_worker=False)
            raise
        # A priority that was lowered cannot be raised again.
        self._finish(job, keeps_worker=not job.has_yielded and len(self._idle) <= cores())
        if isinstance(reply, ExactStiffError):
            raise reply
        return reply  # type: ignore[no-any-return]

    async def _take_turn(self) -> None:
        if self._waiting >= limits.WAITING_JOBS:
            raise BusyError("the server is busy; try again in a moment")
        self._waiting += 1
        try:
            await self._turns.acquire()
        finally:
            self._waiting -= 1

    async def _reply(self, job: _Job, task: Callable[[], object], seconds: float, is_wanted: Callable[[], bool]) -> Any:
        connection = job.worker.connection
        try:
            # A new worker may still be importing, and would not take a long task until it had done.
            connection.send(None)
            while not connection.poll():
                await _pause(connection)
            job.begin(connection.recv())
            connection.send(task)
            while not connection.poll():
                self._supervise(job, seconds, is_wanted())
                await _pause(connection)
            return connection.recv()
        except (EOFError, OSError):
            raise InputError("the work ran out of memory or was stopped; try a smaller problem") from None

    def _supervise(self, job: _Job, seconds: float, is_wanted: bool) -> None:
        if time.monotonic() - job.started < min(seconds, _GRACE_SECONDS):
            return
        if not is_wanted:
            raise BusyError("the request was withdrawn")
        used = job.seconds_used()
        if used > seconds:
            raise TimeLimitError(f"this was stopped after {seconds:g} s; give symbols values, or check less at once")
        is_crowded = len(self._slow) >= limits.SLOW_JOBS
        if is_crowded and self._waiting and used > _LONG_SECONDS:
            raise BusyError("this was taking long, and the server is busy; try again in a moment")
        if used > _QUICK_SECONDS and not job.is_slow and not is_crowded:
            job.is_slow = True
            self._slow.append(job)
            self._turns.release()
        if job.is_slow and not job.has_yielded and len(self._running) > cores() and sys.platform != "win32":
            job.has_yielded = True
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, job.pid, _LOW_PRIORITY)

    def _finish(self, job: _Job | None, keeps_worker: bool) -> None:
        if job and job.is_slow:
            self._slow.remove(job)
        else:
            self._turns.release()
        if job:
            self._running.discard(job)
            if keeps_worker:
                self._idle.append(job.worker)
            else:
                job.worker.stop()


async def _pause(connection: Connection) -> None:
    """Until there is something to read, or it is time to look in. A thread for this would make forking unsafe."""
    if sys.platform == "win32":
        await asyncio.sleep(_POLL_SECONDS)
        return
    loop, is_readable, descriptor = asyncio.get_running_loop(), asyncio.Event(), connection.fileno()
    loop.add_reader(descriptor, is_readable.set)
    try:
        with suppress(TimeoutError):
            async with asyncio.timeout(_POLL_SECONDS):
                await is_readable.wait()
    finally:
        loop.remove_reader(descriptor)


def _serve(connection: Connection) -> None:
    """Answers None with its process id, and a task with its result or its error."""
    _leave_server(connection)
    # Where a worker is not forked, it has these still to import.
    import exactstiff.web.app  # noqa: F401

    _limit_memory()
    gc.freeze()
    with suppress(EOFError, OSError):
        while connection.poll(None):
            _answer_until_lull(connection)


@collecting_seldom()
def _answer_until_lull(connection: Connection) -> None:
    """The garbage is collected afterwards, when nobody is waiting."""
    while connection.poll(_LULL_SECONDS):
        task = connection.recv()
        connection.send(os.getpid() if task is None else _attempt(task))


def _attempt(task: Callable[[], object]) -> object:
    try:
        return task()
    except ExactStiffError as error:
        return error
    except (MemoryError, RecursionError):
        return InputError("this is too large for the memory allowed; give symbols values, or check less at once")
    except Exception:
        return BugError(traceback.format_exc())


def _leave_server(connection: Connection) -> None:
    """A forked worker has copies of the server's signal handlers, and of sockets that it would hold open."""
    signal.set_wakeup_fd(-1)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    # Marking a class starts workers of its own, which end with this one.
    multiprocessing.current_process().daemon = False
    if sys.platform != "linux":
        return
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in map(int, os.listdir("/proc/self/fd")):
        with suppress(OSError):
            if descriptor > 2 and descriptor != connection.fileno() and stat.S_ISSOCK(os.fstat(descriptor).st_mode):
                os.dup2(nowhere, descriptor)
    os.close(nowhere)


def _limit_memory() -> None:
    """Only Linux enforces such a limit."""
    if sys.platform == "linux":
        import resource

        in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        with suppress(ValueError):
            resource.setrlimit(resource.RLIMIT_AS, (in_use + limits.WORKER_BYTES,) * 2)

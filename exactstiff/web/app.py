"""The addresses that the page calls. All that they serve from disk is read once, before the first request."""

import asyncio
import json
import sys
import tomllib
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

from exactstiff import examples
from exactstiff.api.workers import BugError
from exactstiff.errors import ExactStiffError, InputError
from exactstiff.web import jobs, limits, practice
from exactstiff.web.fields import Fields
from exactstiff.web.guarding import REPORT_POLICY
from exactstiff.web.workers import BusyError, Workers

Json = dict[str, Any]
Job = Callable[[Fields], Json]
Endpoint = Callable[[Request], Awaitable[Response]]

FIRST_EXAMPLE = "bracket"
_MEDIA_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


class TooLargeError(InputError):
    """The request is past the limit on its size."""


@dataclass(frozen=True)
class Opening:
    """A case, and any page of working that goes with it."""

    name: str
    case: str
    working: str = ""


def bundled_openings() -> dict[str, Opening]:
    """The examples by name."""
    openings = {}
    for name, path in examples.bundled().items():
        page = path.with_suffix(".md")
        working = page.read_text(encoding="utf-8") if page.is_file() else ""
        openings[name] = Opening(name, path.read_text(encoding="utf-8"), working)
    return openings


def page_app(opening: Opening | None) -> Starlette:
    """The whole page, which opens on this case or else on an example."""
    desk, bundled = _Desk(limits.REQUEST_BYTES), bundled_openings()
    listed = [vars(it) | {"title": tomllib.loads(it.case)["title"]} for it in bundled.values()]
    start = {"opening": vars(opening or bundled[FIRST_EXAMPLE]), "isOwn": bool(opening), "examples": listed}
    quick = {job.__name__: job for job in (jobs.edit, jobs.view, jobs.check, jobs.document, jobs.claims)}
    slow: dict[str, Job] = {"report": jobs.report, "sheet": jobs.blank_sheet, "mark": jobs.mark}
    endpoints = {name: desk.endpoint(job, limits.SECONDS_PER_CHECK) for name, job in quick.items()}
    endpoints |= {name: desk.endpoint(job, limits.SECONDS_PER_REPORT) for name, job in slow.items()}
    return _app(desk, start, endpoints)


def practice_app(opening: Opening) -> Starlette:
    """It has no address that solves, reports or takes a case."""
    desk = _Desk(limits.PRACTICE_REQUEST_BYTES)
    own: dict[str, Job] = {"check": partial(practice.check, opening.case), "document": jobs.document}
    endpoints = {name: desk.endpoint(job, limits.PRACTICE_SECONDS_PER_CHECK) for name, job in own.items()}
    return _app(desk, {"practice": practice.problem(opening.case)}, endpoints)


def _app(desk: "_Desk", start: Json, endpoints: dict[str, Endpoint]) -> Starlette:
    @asynccontextmanager
    async def lifespan(_: Starlette) -> AsyncIterator[None]:
        desk.workers.start()
        try:
            yield
        finally:
            desk.workers.stop()

    routes = [Route(f"/api/{name}", endpoint, methods=["POST"]) for name, endpoint in endpoints.items()]
    routes.append(Route("/api/start", _constant(json.dumps(start).encode(), "application/json")))
    for path in Path(__file__).with_name("static").iterdir():
        if path.suffix in _MEDIA_TYPES:
            headers = {"Content-Security-Policy": REPORT_POLICY} if path.name == "report.html" else {}
            endpoint = _constant(path.read_bytes(), _MEDIA_TYPES[path.suffix], headers)
            routes.append(Route("/" if path.name == "index.html" else f"/{path.name}", endpoint))
    return Starlette(routes=routes, lifespan=lifespan)


def _constant(content: bytes, media_type: str, headers: dict[str, str] | None = None) -> Endpoint:
    async def respond(_: Request) -> Response:
        return Response(content, media_type=media_type, headers=headers)

    return respond


class _Desk:
    """Takes requests in, and hands their jobs to the workers."""

    def __init__(self, most_bytes: int) -> None:
        self.workers = Workers()
        self._most_bytes = most_bytes
        self._bytes_in_hand = 0

    def endpoint(self, job: Job, seconds: float) -> Endpoint:
        async def respond(request: Request) -> Response:
            body = bytearray()
            try:
                await self._receive(request, body)
                answer = await self._run(partial(_answer, job, bytes(body)), seconds, request)
                return Response(answer, media_type="application/json")
            except BugError as error:
                print(f"exactstiff has a bug; please report it.\n{error}", file=sys.stderr, flush=True)
                message = "exactstiff has a bug, which this input meets; its terminal has the details to report"
                return _refusal(ExactStiffError(message), 500)
            except ExactStiffError as error:
                status = 503 if isinstance(error, BusyError) else 413 if isinstance(error, TooLargeError) else 422
                return _refusal(error, status)
            finally:
                self._bytes_in_hand -= len(body)

        return respond

    async def _receive(self, request: Request, body: bytearray) -> None:
        try:
            async with asyncio.timeout(limits.SECONDS_TO_SEND):
                async for chunk in request.stream():
                    body += chunk
                    self._bytes_in_hand += len(chunk)
                    if len(body) > self._most_bytes:
                        raise TooLargeError(f"this is larger than the limit of {self._most_bytes * 3 // 4_000_000} MB")
                    # A page of working is always let in, whatever others are sending.
                    if self._bytes_in_hand > limits.BYTES_IN_HAND and len(body) > limits.CASE_CHARACTERS:
                        raise BusyError("the server is busy; try again in a moment")
        except (TimeoutError, ClientDisconnect):
            raise InputError("the request did not arrive whole; try again") from None

    async def _run(self, task: Callable[[], bytes], seconds: float, request: Request) -> bytes:
        # The page drops a request when a newer edit replaces it, and that is the only message still to come.
        hung_up = asyncio.ensure_future(request.receive())
        try:
            return await self.workers.run(task, seconds, lambda: not hung_up.done())
        finally:
            hung_up.cancel()


def _answer(job: Job, body: bytes) -> bytes:
    """In a worker, so that not even the reading of a request can hold the server up."""
    return json.dumps(job(Fields.from_json(body))).encode()


def _refusal(error: ExactStiffError, status: int) -> Response:
    return Response(json.dumps(jobs.failure(error)), status, media_type="application/json")

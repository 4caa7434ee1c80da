"""Starting the server."""

import gc
import os
import socket
import webbrowser
from contextlib import suppress
from typing import TYPE_CHECKING

from exactstiff.errors import ExactStiffError, InputError, Place
from exactstiff.examples import case_path

if TYPE_CHECKING:
    from exactstiff.web.app import Opening

# A browser keeps a page's work under its address, so the port stays the same from one day to the next.
_USUAL_PORT = 8765
_LOOPBACK = "127.0.0.1"
_EVERY_ADDRESS = ("0.0.0.0", "::")


def serve(case: str | None, *, port: int | None, host: str | None, practice: bool, opens_browser: bool) -> None:
    """Serve the page until Ctrl-C. Only `practice` may listen on a `host` other than this machine's loopback."""
    if host is not None and not practice:
        raise InputError("goes only with --practice; the whole page is for this machine alone", Place(key="--host"))
    if practice and case is None:
        raise InputError("needs the case that the class is to work on", Place(key="--practice"))
    # Set before NumPy is imported: workers would compete for cores, and forking is safe only without threads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    import uvicorn

    from exactstiff.web.app import page_app, practice_app
    from exactstiff.web.guarding import Guard

    opening = None if case is None else _opening(case, practice)
    app = practice_app(opening) if opening and practice else page_app(opening)
    with _listening(host or _LOOPBACK, port) as listener:
        # Or a reply's body waits up to 40 ms for the browser to acknowledge its headers. Connections inherit this.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        _warm_up(opening if practice else None)
        is_everywhere = host in _EVERY_ADDRESS
        name = socket.gethostname() if is_everywhere else host or _LOOPBACK
        names = {name, "localhost", _LOOPBACK, listener.getsockname()[0], *([f"{name}.local"] * is_everywhere)}
        address = f"http://{f'[{name}]' if ':' in name else name}:{listener.getsockname()[1]}/"
        print(f"{'The practice page' if practice else 'The page'} is at {address} (Ctrl-C stops it)", flush=True)
        if opens_browser:
            _open_browser(address)
        config = uvicorn.Config(
            Guard(app, names, takes_addresses=is_everywhere),
            log_level="error",
            loop="asyncio",
            ws="none",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=1,
        )
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])


def _opening(case: str, practice: bool) -> "Opening":
    """A case with faults can be mended on the page, but not by a class."""
    from exactstiff.api.models import load
    from exactstiff.api.sketching import case_file_text, load_text
    from exactstiff.api.solving import solve
    from exactstiff.web.app import Opening, bundled_openings

    path = case_path(case)
    text = case_file_text(path)
    if practice:
        try:
            solve(load_text(text, with_claims=False))
        except InputError:
            # Read from disk, its faults are given with the file's name.
            load(case)
            raise
    is_bundled = str(path) != case and case in bundled_openings()
    return Opening(path.stem, text, bundled_openings()[case].working if is_bundled and not practice else "")


def _listening(host: str, port: int | None) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    if port is None:
        with suppress(OSError):
            return socket.create_server((host, _USUAL_PORT), family=family)
    try:
        return socket.create_server((host, port or 0), family=family)
    except (OSError, UnicodeError, TypeError) as error:
        reason = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise InputError(f"cannot listen on {host}, port {port or _USUAL_PORT}: {reason}") from None


def _warm_up(problem: "Opening | None") -> None:
    """A forked worker starts with all that the server has imported and cached, so its first job is quick too."""
    from exactstiff.web import jobs
    from exactstiff.web.app import FIRST_EXAMPLE, bundled_openings
    from exactstiff.web.fields import Fields

    example = bundled_openings()[FIRST_EXAMPLE]
    for request in (vars(example), *([vars(problem)] if problem else [])):
        with suppress(ExactStiffError):
            jobs.view(Fields(request))
            jobs.check(Fields(request))
    if problem is None:
        # Its first import lists the fonts in a file, and no request may write one.
        import matplotlib.font_manager  # noqa: F401
    gc.freeze()


def _open_browser(address: str) -> None:
    import threading

    # A browser that runs in the terminal would not return until it was closed.
    threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

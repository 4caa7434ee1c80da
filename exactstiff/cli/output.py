"""A command's reply: what it prints, the files that it writes, and its exit status.

Workers build replies too, so this does not import typer.
"""

import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from exactstiff.api.failures import error_json
from exactstiff.api.files import write_files
from exactstiff.api.screen import Screen
from exactstiff.api.workers import BugError
from exactstiff.cli import BAD_INPUT, INTERRUPTED, MECHANISM, PASSED, streams
from exactstiff.cli import BUG as BUG
from exactstiff.errors import ExactStiffError, InputError, MechanismError, Place
from exactstiff.text import visible

_FILES_NAMED = 3


@dataclass
class Reply:
    """`out` and `err` are for the two streams. No file may overwrite one of the `inputs`."""

    status: int = PASSED
    out: str = ""
    err: str = ""
    files: dict[Path, bytes] = field(default_factory=dict)
    inputs: list[Path] = field(default_factory=list)
    # `out` is CSV or code, whose characters must not be spelled out for a narrow encoding.
    is_verbatim: bool = False
    # Reports that are still to be laid out, and then follow `out`.
    screens: list[Screen] = field(default_factory=list)


def emit(reply: Reply, inputs: Sequence[Path] = ()) -> int:
    """Write the files and print the rest. Gives the exit status."""
    # The files come first, since printing can be held up or cut short by whatever reads it.
    try:
        write_files(reply.files, [*reply.inputs, *inputs])
        status, closing = reply.status, _written(list(reply.files))
    except ExactStiffError as error:
        status, closing = max(reply.status, status_of(error)), error_text(error)
    if reply.is_verbatim:
        streams.widen_encoding_for(reply.out)
    sys.stdout.write(reply.out + "".join(screen.text() for screen in reply.screens))
    sys.stdout.flush()
    sys.stderr.write(reply.err + closing)
    return status


def _written(paths: Sequence[Path]) -> str:
    names = [str(path) for path in paths]
    if len(names) > _FILES_NAMED:
        return visible(f"Wrote {min(names, key=len)} and {len(names) - 1} more\n")
    return visible(f"Wrote {', '.join(names)}\n") if names else ""


@contextmanager
def ending_cleanly(as_json: bool = False) -> Iterator[None]:
    """Turns an error or Ctrl-C into a message and an exit status."""
    try:
        yield
    except ExactStiffError as error:
        raise SystemExit(emit(failure(error, "", as_json))) from None
    except KeyboardInterrupt:
        sys.stderr.write("\nInterrupted.\n")
        raise SystemExit(INTERRUPTED) from None


def failure(error: ExactStiffError, file: str, as_json: bool) -> Reply:
    """The reply when there is no result."""
    out = json.dumps(error_json(error, file)) + "\n" if as_json else ""
    return Reply(status_of(error), out, error_text(error, file))


def status_of(error: ExactStiffError) -> int:
    """The exit status that an error gives."""
    if isinstance(error, BugError):
        return BUG
    return MECHANISM if isinstance(error, MechanismError) else BAD_INPUT


def error_text(error: ExactStiffError, file: str = "") -> str:
    """Each problem on a line of its own, with the file named."""
    if isinstance(error, BugError):
        return f"exactstiff has a bug, and has reached no verdict. Please report this:\n{visible(str(error))}"
    if isinstance(error, InputError):
        return "".join(f"error: {visible(str(problem))}\n" for problem in error.at(Place(file)).problems)
    return visible(f"{file}: {error}" if file else str(error)) + "\n"


def warning_text(warnings: Iterable[str]) -> str:
    """Each on a line of its own."""
    return "".join(f"warning: {visible(' '.join(warning.splitlines()))}\n" for warning in warnings)

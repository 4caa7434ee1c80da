"""Where the command's results and errors go, and the exit status that goes with them."""

import codecs
import io
import sys
import unicodedata
from typing import Any

from exactstiff.cli.workers import BugError
from exactstiff.errors import ExactStiffError, InputError, MechanismError, Place
from exactstiff.reporting.document import visible

PASSED, FAILED, BAD_INPUT, MECHANISM = range(4)
# As sysexits.h and the shells have them.
BUG, INTERRUPTED = 70, 130

_PLAIN = {
    "×": "x",
    "√": "sqrt",
    "≈": "~",
    "≤": "<=",
    "·": "*",
    "ᵀ": "^T",
    "Σ": "sum ",
    "²": "^2",
    "³": "^3",
    "─": "-",
    "−": "-",
}


def _in_plain_characters(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text = error.object[error.start : error.end]
    names = (_PLAIN.get(character) or unicodedata.name(character, "?").split()[-1].lower() for character in text)
    return "".join(names), error.end


def prepare_streams() -> None:
    """A console that cannot show √ or θ gets them spelled out."""
    codecs.register_error("exactstiff", _in_plain_characters)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="exactstiff")


def status_of(error: ExactStiffError) -> int:
    return BUG if isinstance(error, BugError) else MECHANISM if isinstance(error, MechanismError) else BAD_INPUT


def error_text(error: ExactStiffError, file: str = "") -> str:
    """Each problem on a line of its own, with the file named."""
    if isinstance(error, BugError):
        return f"exactstiff has a bug, and has reached no verdict. Please report this:\n{visible(str(error))}"
    if isinstance(error, InputError):
        return "".join(f"error: {visible(str(problem))}\n" for problem in error.at(Place(file)).problems)
    return visible(f"{file}: {error}" if file else str(error)) + "\n"


def error_json(error: ExactStiffError, file: str = "") -> dict[str, Any]:
    data: dict[str, Any] = {"ok": False, "file": file, "error": str(error), "claims": []}
    if isinstance(error, InputError):
        data["problems"] = [
            {
                "message": it.message,
                "line": it.place.line if it.place else None,
                "key": it.place.key if it.place else "",
            }
            for it in error.problems
        ]
    if isinstance(error, MechanismError):
        data["mechanisms"] = [
            {".".join(freedom): amount for freedom, amount in motion.items()} for motion in error.motions
        ]
    return data

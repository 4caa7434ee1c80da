"""Where the command's results and errors go, and the exit status that goes with them."""

import codecs
import io
import sys
import unicodedata

from exactstiff.errors import ExactStiffError, MechanismError

PASSED, FAILED, BAD_INPUT, MECHANISM = range(4)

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
    return MECHANISM if isinstance(error, MechanismError) else BAD_INPUT


def error_text(error: ExactStiffError, file: str = "") -> str:
    """Each problem on a line of its own, with the file named."""
    from exactstiff.errors import InputError, Place
    from exactstiff.reporting.document import visible

    if isinstance(error, InputError):
        return "".join(f"error: {visible(str(problem))}\n" for problem in error.at(Place(file)).problems)
    return visible(f"{file}: {error}" if file else str(error)) + "\n"

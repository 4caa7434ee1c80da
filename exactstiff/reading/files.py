"""Bytes on disk to text, in whichever encoding an editor or a spreadsheet saved them."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from exactstiff import limits
from exactstiff.errors import InputError, Place, Problem, quoted

_FENCE = re.compile(r"^ {0,3}```\w* *$", re.MULTILINE)
# Letters, and all that is not ASCII. As a range, that would take far longer to compile.
_WORD = re.compile(r"[^\x00-@\[-`{-\x7f]+")
# Signs that the Windows code pages agree on, and the powers and fractions that go with numbers and units.
_SIGNS_AND_UNITS = re.compile(r"(?:[A-Za-z\xa0°±µ·–—‘’“”…§]|(?<![A-Za-z])[×÷¼½¾²³º]|(?<=m|n|t|s|L)[²³]|×(?![a-z]))*")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, most: int = limits.FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(most + 1)
    except FileNotFoundError:
        raise InputError("there is no such file", Place(str(path))) from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}", Place(str(path))) from None
    if len(data) > most:
        raise InputError(f"is larger than the limit of {most // 10**6} MB", Place(str(path)))
    return data


def lies_outside(path: Path, folder: Path) -> bool:
    """Whether a path leaves the folder, by `..`, from the root or through a link."""
    try:
        return not path.resolve().is_relative_to(folder.resolve())
    except (OSError, ValueError, RuntimeError):
        return False


def read_text(path: Path, most: int = limits.FILE_BYTES) -> str:
    return decoded_text(read_bytes(path, most), str(path))


def decoded_text(data: bytes, name: str) -> str:
    """The text of the file of this name, without any Markdown fences around it."""
    return with_plain_line_ends(decoded(data, Place(name)))


def decoded(data: bytes, place: Place) -> str:
    """Text with plain line ends, and otherwise as it was typed."""
    try:
        text = data.decode(_encoding(data) or "cp1252")
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError("is not a text file in UTF-8, UTF-16 or Windows-1252; save it as UTF-8", place)
    return _with_newlines(text)


def garbling_warnings(data: bytes, name: str) -> list[Problem]:
    """A warning if the letters of this text file may not be the ones that were typed."""
    if data.isascii():
        return []
    text = decoded(data, Place(name))
    is_guessed = _encoding(data) is None
    for number, line in enumerate(text.split("\n"), 1):
        for word in () if line.isascii() or line.lstrip().startswith("#") else _WORD.findall(line):
            if not word.isascii() and (message := _garbling(word, is_guessed)):
                return [Problem(message, Place(name, number))]
    return []


def _garbling(word: str, is_guessed: bool) -> str | None:
    if "\ufffd" in word:
        return f"{quoted(word)} has lost a letter in an earlier change of encoding; type it again"
    with suppress(UnicodeError):
        meant = word.encode("cp1252").decode("utf-8")
        return f"{quoted(word)} looks like {quoted(meant)} garbled by a change of encoding; type it again"
    if is_guessed and not _SIGNS_AND_UNITS.fullmatch(word):
        return (
            f"the file is not in Unicode, so it is read as Western European, which gives {quoted(word)}; "
            "if those are not the letters typed, save it as UTF-8"
        )
    return None


def with_plain_line_ends(text: str) -> str:
    text = _with_newlines(text)
    # The fences of a Markdown code block come along when it is copied. Their lines stay, to keep the line numbers.
    return _FENCE.sub("", text) if "```" in text else text


def _with_newlines(text: str) -> str:
    return text.lstrip("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _encoding(data: bytes) -> str | None:
    """None for a legacy code page, which nothing in a file names."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    if head.count(0) > len(head) // 3:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"

"""TOML with every decimal kept as typed, and the line on which each key stands."""

import re
import tomllib
from typing import Any

from exactstiff import limits
from exactstiff.errors import InputError, Place
from exactstiff.reading.numerals import TypedNumber

KeyPath = tuple[str | int, ...]

_TOKEN = re.compile(
    r"""(?P<skip>\#[^\n]*|"{3}(?:[^"\\]|\\.|"(?!""))*+"{3,5}|'{3}.*?'{3,5})"""
    r"""|(?P<word>"(?:[^"\\\n]|\\.)*+"|'[^'\n]*'|[A-Za-z0-9_-]+)|(?P<mark>[\[\]{}=\n])""",
    re.DOTALL,
)
_POSITION = re.compile(r"\s*\(at (?:line (\d+), column (\d+)|end of document)\)")
_FOREIGN_KEY = re.compile(r"^([ \t]*+)((?=[\w.]{0,200}?[^\W\x00-\x7f])[\w.]++)([ \t]*=)", re.MULTILINE)
# From a web page or a PDF. Between digits it may group thousands.
_HARD_SPACE = re.compile("(?<![0-9])\u00a0|\u00a0(?![0-9])")
_CALL_KEY = re.compile(r"^([ \t]*+)([\w.]++\([^()\n=\"']*+\))([ \t]*=)", re.MULTILINE)


def parse(text: str, file: str) -> tuple[dict[str, Any], dict[KeyPath, int]]:
    lines = _key_lines(text, file)
    try:
        return _loads(text), lines
    except tomllib.TOMLDecodeError as error:
        failure = error
    # TOML wants quotes around keys such as θ and AB.M(3), which nobody expects.
    requoted = _CALL_KEY.sub(r'\1"\2"\3', _FOREIGN_KEY.sub(r'\1"\2"\3', _HARD_SPACE.sub(" ", text)))
    if requoted != text:
        return parse(requoted, file)
    position = _POSITION.search(str(failure))
    line = int(position[1]) if position and position[1] else text.count("\n") + 1
    cause = _POSITION.sub("", str(failure))
    typed = text.split("\n")[min(line - 1, text.count("\n"))]
    raise InputError(f"this is not valid TOML: {cause[0].lower()}{cause[1:]}{_advice(cause, typed)}", Place(file, line))


def _loads(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text, parse_float=_typed)
    except tomllib.TOMLDecodeError:
        raise
    except ValueError:
        raise tomllib.TOMLDecodeError(f"A number has more than {limits.DIGITS} digits") from None


def _typed(text: str) -> Any:
    return float(text) if text.endswith(("inf", "nan")) else TypedNumber(text.replace("_", ""))


def _advice(cause: str, line: str) -> str:
    if "\\" in cause or "hex" in cause or "Unicode" in cause:
        return ". LaTeX needs single quotes: '...' or '''...'''"
    if re.search("[“”‘’]", line):
        return ". Use straight quotes, not curly ones"
    if "overwrite" in cause or "twice" in cause:
        return ". The same key or table is given twice"
    if re.search(r"""=\s*[^\s"'\[{]""", line) or cause in ("Invalid value", "Unclosed array"):
        return '. Anything but a plain number such as 0.5 needs quotes: "20 ft", "L/2"'
    return ""


def _key_lines(text: str, file: str) -> dict[KeyPath, int]:
    """Found before parsing, so that nesting deep enough to stall the parser is refused first."""
    lines: dict[KeyPath, int] = {}
    counts: dict[KeyPath, int] = {}
    table: KeyPath = ()
    words: list[str] = []
    line, depth, deepest, in_value = 1, 0, 0, False
    for match in _TOKEN.finditer(text + "\n"):
        token = match[0]
        if match.lastgroup == "word" and not in_value:
            words.append(token.strip("\"'"))
        elif token in ("[", "{"):
            depth += 1
            deepest = max(deepest, depth)
        elif token in ("]", "}"):
            depth -= 1
        elif token == "=" and not in_value:
            in_value = True
            lines.setdefault((*table, *words), line)
        elif token == "\n" and depth <= 0:
            if words and not in_value:
                table = tuple(words)
                if deepest == 2:
                    counts[table] = counts.get(table, -1) + 1
                    table = (*table, counts[table])
                lines.setdefault(table, line)
            words, depth, deepest, in_value = [], 0, 0, False
        if max(depth, len(words)) > limits.NESTING:
            raise InputError(f"brackets or keys are nested more than {limits.NESTING} deep", Place(file, line))
        line += token.count("\n")
    if re.search(rf"(?:\.\s*+[\w\"'-]++\s*+){{{limits.NESTING * 25}}}", text):
        raise InputError(f"keys are nested more than {limits.NESTING} deep", Place(file))
    return lines

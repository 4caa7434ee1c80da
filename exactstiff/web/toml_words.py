"""Where each key and value stands in TOML text, so that one can be changed and every other character kept."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

import tomlkit

_STRING = r""""{3}(?:[^"\\]|\\.|"(?!""))*+"{3,5}|'{3}.*?'{3,5}|"(?:[^"\\]|\\.)*+"|'[^']*\'"""
_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
_KEY = re.compile(rf"{_STRING}|{_BARE_KEY.pattern}", re.DOTALL)
_VALUE = re.compile(rf"{_STRING}|[^,\]}}#\r\n]*[^,\]}}#\s]", re.DOTALL)
_BLANK = re.compile(r"(?:\s|#[^\n]*)*+")
_OPENING = re.compile(r"""("{3}|'{3})(?:\r?\n)?|["']""")
_WHOLE_NUMBER = re.compile(r"0|[1-9][0-9]{0,17}")


class Word(NamedTuple):
    """A key or a single value. `text` is what it says, and `typed` how it stands from `start`."""

    text: str
    typed: str
    start: int
    is_key: bool

    def saying(self, text: str) -> str:
        """Other text in its place, in the same kind of quotes where they can hold it."""
        if opening := _OPENING.match(self.typed):
            closing = opening[1] or opening[0]
            inside = text.replace("\\", "\\\\") if closing[0] == '"' else text
            with suppress(tomllib.TOMLDecodeError):
                if tomllib.loads(f"it = {opening[0]}{inside}{closing}") == {"it": text}:
                    return f"{opening[0]}{inside}{closing}"
        elif (_BARE_KEY if self.is_key else _WHOLE_NUMBER).fullmatch(text):
            return text
        return tomlkit.string(text).as_string()


Path = tuple[Word | int, ...]
"""The keys and the places in lists that lead to a value."""


def values_in(text: str) -> list[tuple[Path, Word | None]]:
    """Each single value of valid TOML, in order. A heading and an empty table have None for a value."""
    return list(_Scanner(text).document())


def with_words(text: str, changes: Mapping[Word, str]) -> str:
    """The text with each of these words saying something else."""
    pieces, done = [], 0
    for word in sorted(changes, key=lambda it: it.start):
        if changes[word] != word.text:
            pieces += [text[done : word.start], word.saying(changes[word])]
            done = word.start + len(word.typed)
    return "".join(pieces) + text[done:]


class _Scanner:
    def __init__(self, text: str) -> None:
        self._text, self._at = text, 0

    def document(self) -> Iterator[tuple[Path, Word | None]]:
        table: Path = ()
        # How many tables each [[heading]] has had so far.
        counts: Counter[tuple[str, ...]] = Counter()
        while self._next():
            if not self._takes("["):
                yield from self._pair(table)
                continue
            is_repeated, keys = self._takes("["), self._keys()
            self._takes("]]" if is_repeated else "]")
            names = tuple(key.text for key in keys)
            counts[names] += is_repeated
            table = ()
            for depth, key in enumerate(keys, 1):
                count = counts[names[:depth]]
                table += (key, count - 1) if count else (key,)
            yield table, None

    def _pair(self, table: Path) -> Iterator[tuple[Path, Word | None]]:
        keys = self._keys()
        self._takes("=")
        yield from self._value((*table, *keys))

    def _value(self, path: Path) -> Iterator[tuple[Path, Word | None]]:
        if self._takes("{"):
            if self._next() == "}":
                yield path, None
            while not self._takes("}"):
                yield from self._pair(path)
                self._takes(",")
        elif self._takes("["):
            if self._next() == "]":
                yield path, None
            place = 0
            while not self._takes("]"):
                yield from self._value((*path, place))
                place += self._takes(",")
        else:
            yield path, self._word(_VALUE)

    def _keys(self) -> list[Word]:
        keys = [self._word(_KEY)]
        while self._takes("."):
            keys.append(self._word(_KEY))
        return keys

    def _word(self, pattern: re.Pattern[str]) -> Word:
        self._next()
        match = pattern.match(self._text, self._at)
        if not match:
            raise ValueError("the text is not TOML")
        self._at, typed = match.end(), match[0]
        text = tomllib.loads(f"it = {typed}")["it"] if typed[0] in "\"'" else typed
        return Word(text, typed, match.start(), pattern is _KEY)

    def _next(self) -> str:
        """Moves past space and comments, and gives the character there."""
        blank = _BLANK.match(self._text, self._at)
        self._at = blank.end() if blank else self._at
        return self._text[self._at : self._at + 1]

    def _takes(self, mark: str) -> bool:
        self._next()
        is_there = self._text.startswith(mark, self._at)
        self._at += len(mark) * is_there
        return is_there

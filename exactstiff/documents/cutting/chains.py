"""Cut text into chains such as `k = formula = numbers`, and leave the prose between them as their captions."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from exactstiff.documents.cells import NUMBER, is_prose
from exactstiff.documents.cutting.blocks import BLOCK
from exactstiff.documents.traced import Traced
from exactstiff.documents.vocabulary import MEMBER_WORDS
from exactstiff.reading.units import is_unit

_TOKEN = re.compile(
    r"(?P<bracketed>\[[A-Za-z][A-Za-z ]{1,24}\](?= ?=))|"
    r"(?P<script>[_^](?:\{[^{}\n]{0,40}(?:\{[^{}\n]{0,20}\}[^{}\n]{0,20})?\}|[^\W_]+))"
    rf"|(?P<number>(?![-+]){NUMBER}(?<!\.))|(?P<command>\\[A-Za-z]+)|(?P<word>[^\W\d_]+)"
    r"|(?P<equals>:?=(?!>))|(?P<arrow>⇒|=>|->|→)|(?P<opening>[(\[{])|(?P<closing>[)\]}])"
    r"|(?P<stop>[\n;:&|<>≤≥≠#\"!?]|\.(?=\s|\Z))|(?P<comma>,)|(?P<gap>[ \t]{2,}|\t)|\S"
)
_CONTINUED = re.compile(
    r"(?<==)[ \t]*+\n\s*+(?=[^\n=]{0,40}(?:\n|\Z))|(?<=\S)[ \t]*+\n\s*+(?==)"
    rf"|(?:(?<=[*×·])|(?<= x))[ \t]*+\n\s*+(?={BLOCK})"
)
_ENDS_A_VALUE = re.compile(rf"[\w)\]}}°.'{BLOCK}]")
_NAMES_NEXT = re.compile(r"[\[{\\]?[^\W\d][^=\n,;+]{0,40}=")
_MEMBER_WORD = re.compile(rf"(?i)\b{MEMBER_WORDS} \Z")
_OWNER = re.compile("[A-Z]{2}|[0-9]{1,3}")
_SYMBOL_NEXT = re.compile(r" [\w\\][^=\n,;]{0,40}=")


@dataclass
class Chain:
    """The sides of one statement. The first is empty where words, and no symbol, stand before the equals sign."""

    # Where it starts in the text, and where the prose that leads up to it does.
    start: int
    caption_start: int
    end: int = 0
    sides: list[Traced] = field(default_factory=list)


def with_chains_unbroken(text: Traced) -> Traced:
    """Lines joined where one ends in an equals sign or a factor, or the next starts with an equals sign."""
    return text.sub(_CONTINUED, " ")


def find_chains(text: Traced) -> Iterator[Chain]:
    """Every run of mathematics, in order."""
    chain: Chain | None = None
    caption_start = side_start = 0
    for kind, start, end in _marks(text.text):
        if chain is None and kind in ("mathematics", "equals"):
            chain, side_start = Chain(start, caption_start), start
        if chain is not None and kind != "mathematics":
            chain.sides.append(text[side_start:start].strip())
            side_start = end
            # After a lone formula, an arrow gives its value; after an equation, it starts the next.
            if kind != "equals" and not (kind == "arrow" and len(chain.sides) == 1):
                chain.end = start
                yield chain
                if len(chain.sides) > 1 or BLOCK in chain.sides[0].text:
                    caption_start = start
                chain = None


def _marks(text: str) -> Iterator[tuple[str, int, int]]:
    """Each token as "mathematics", "equals", "arrow" or "stop"."""
    opened: list[int] = []
    last_kind, last_end = "stop", 0
    for token in _TOKEN.finditer(text):
        kind, (start, end) = token.lastgroup or "sign", token.span()
        if last_kind == "stop" and _names_an_owner(text, token):
            kind = "stop"
        elif kind == "gap":
            follows_value = last_end == start and _ENDS_A_VALUE.match(text, start - 1) and last_kind != "stop"
            if not (follows_value and not opened and _NAMES_NEXT.match(text, end) and not _is_unit_at(text, end)):
                continue
            kind = "stop"
        elif kind == "word":
            kind = _word_kind(text, token, last_kind)
            if kind == "word" and last_kind == "unit" and start > last_end and _NAMES_NEXT.match(text, start):
                yield "stop", start, start
        elif kind == "opening":
            opened.append(start)
        elif kind == "closing" and opened:
            opened.pop()
        elif kind == "closing" or (kind == "comma" and not opened):
            kind = "stop"
        if kind == "stop" and opened:
            # A bracket that holds words belongs to the prose.
            start = opened[0]
        if kind in ("stop", "equals"):
            opened.clear()
        yield kind if kind in ("stop", "equals", "arrow") else "mathematics", start, end
        last_kind, last_end = "unit" if kind in ("script", "sign") and last_kind == "unit" else kind, end
        if token[0] == BLOCK:
            last_kind = "number"
    yield "stop", len(text), len(text)


def _names_an_owner(text: str, token: re.Match[str]) -> bool:
    """In "for span BC 4EI/L = 9", the BC ends the words, and is no part of the symbol after it."""
    start, end = token.span()
    return bool(
        _OWNER.fullmatch(token[0])
        and _SYMBOL_NEXT.match(text, end)
        and _MEMBER_WORD.search(text, max(start - 20, 0), start)
    )


def _is_unit_at(text: str, position: int) -> bool:
    word = re.match(r"[A-Za-z]+(?![\w]| ?=)", text[position : position + 12])
    return word is not None and is_unit(word[0])


def _word_kind(text: str, token: re.Match[str], last_kind: str) -> str:
    word, following = token[0], text[token.end() : token.end() + 12]
    # "5 in the figure" has no inches.
    is_preposition = word == "in" and re.match(r" +(?!and\b|at\b|to\b)[A-Za-z]{2}", following) is not None
    follows_a_value = last_kind in ("number", "closing", "script", "unit", "opening")
    if follows_a_value and not is_preposition and _is_unit_at(text, token.start()):
        return "unit"
    is_named = re.match(r"[_^0-9]", following) is not None
    return "stop" if is_prose(word) and not is_named else "word"

"""What a short piece of text is: a number, a value, a label or words. And rows of them cut into cells."""

import re
from functools import lru_cache

from exactstiff.documents import limits
from exactstiff.documents.traced import Traced
from exactstiff.errors import InputError
from exactstiff.reading import pasted
from exactstiff.reading.notation import GREEK_NAMES
from exactstiff.reading.tokens import FUNCTIONS
from exactstiff.reading.units import is_unit

NUMBER = r"[-+]?(?:[0-9]+(?:[.,][0-9]+)*\.?|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?"

_NUMBER = re.compile(NUMBER)
_WORD = re.compile(r"(?<![\\_^])(?<![_^]\{)\b[^\W\d_]{2,}\b")
_TWO_VALUES = re.compile(r"[\w)}] [-+]?[\w(.]|[,;|&]")
_LABEL = re.compile(r"\(?([0-9]{1,4})\)?")
_SHORT_WORDS = re.compile(
    r"a[mnst]|b[ey]|d[eou]|e[lnst]|go|he|i[fnst]|l[ae]|m[ey]|no|o[fknr]|so|to|u[nps]|we|ie|eg", re.IGNORECASE
)
_SENSE = re.compile(r"tension|tensile|compression|compressive|comp|sym|symm|symmetric", re.IGNORECASE)


def is_number(text: str) -> bool:
    """Digits, with any sign, point and exponent."""
    return _NUMBER.fullmatch(text) is not None


def is_a_value(text: str) -> bool:
    """Whether an entry is meant as a value, and is not blank or an unknown such as R_1 among a right side's loads."""
    return re.fullmatch(r"[^\W\d]\w*(_\{.*\})?(\^\S+)?|[?*]?", text) is None


def number_and_unit(text: str) -> tuple[str, str]:
    """A value without the unit that ends it, and that unit; the unit is empty if there is none."""
    for gap in re.finditer(r"(?<=[0-9.)}]) ?(?=[A-Za-z°])", text):
        if is_unit(text[gap.end() :]):
            return text[: gap.start()], text[gap.end() :]
    return text, ""


def label_of(text: str) -> int | None:
    """The 3 of `3` or `(3)`."""
    match = _LABEL.fullmatch(text)
    return int(match[1]) if match else None


def is_prose(word: str) -> bool:
    """Whether a run of letters is a word, and not a product of symbols such as EI, wL or cs, or a function."""
    if not word.isascii() and not re.search("[α-ωΑ-Ω]", word):
        return True
    if len(word) < 2 or word.lower() in FUNCTIONS or word in GREEK_NAMES or not word.isascii():
        return False
    if len(word) == 2:
        return _SHORT_WORDS.fullmatch(word) is not None and not word.isupper()
    return word[1:].islower() or len(word) > 4


def is_entry(text: str) -> bool:
    """Whether this could stand in a matrix: it holds no words but units and the like."""
    return len(text) <= limits.CELL_CHARACTERS and _is_short_entry(text)


@lru_cache(maxsize=4096)
def _is_short_entry(text: str) -> bool:
    if re.search(r"[=:?!#@<>\"]", text):
        return text == "?"
    return not any(is_prose(word) and not is_unit(word) and not _SENSE.fullmatch(word) for word in _WORD.findall(text))


def has_figures(text: str) -> bool:
    """Whether an entry starts as a number does, unlike a name such as u2."""
    return re.match(r"[-+(\s]*(?:[0-9]|\.[0-9]|\\[dt]?frac|\\sqrt|√|sqrt)", text) is not None and is_entry(text)


def cut_rows(rows: list[Traced]) -> list[list[Traced]]:
    """Rows of entries set apart by spaces or commas, in the first way that gives rows of one length."""
    rows = [row.strip(" \t,;").sub(r"[^\S ]", " ") for row in rows]
    by_spaces = [row.split(r"[\s|]+") for row in rows]
    if all(is_number(cell.text) and "," not in cell.text for row in by_spaces for cell in row):
        return by_spaces
    by_gaps = [row.split(r" {2,}") for row in rows]
    is_set_out = len(rows) > 1 and {len(row) for row in by_gaps} == {len(by_gaps[0])} != {1}
    if is_set_out and not any(_TWO_VALUES.search(cell.text) for row in by_gaps for cell in row):
        return by_gaps
    try:
        cuts = pasted.cut("\n".join(row.text for row in rows)).cuts
    except InputError:
        return by_spaces
    even = [cut for cut in cuts if len(cut) == len(rows) and len({len(cells) for cells in cut}) == 1]
    if not even:
        return by_spaces
    return [_located(row, cells) for row, cells in zip(rows, even[0], strict=True)]


def _located(row: Traced, cells: list[str]) -> list[Traced]:
    """The cells as parts of their row. They differ from it only in spaces and in the spelling of single characters."""
    found, position = [], 0
    for cell in cells:
        while position < len(row) and row.text[position] in " ,;|&" and cell:
            position += 1
        start, wanted = position, len("".join(cell.split()))
        while position < len(row) and wanted:
            wanted -= not row.text[position].isspace()
            position += 1
        found.append(row[start:position])
    return found

"""Renaming a node or a member, and with it everything in the case that names it."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import groupby

from exactstiff.api import sketching
from exactstiff.api.renaming import Renaming
from exactstiff.api.respelling import Respelling
from exactstiff.errors import ExactStiffError, InputError, quoted
from exactstiff.web.toml_words import Path, Word, values_in, with_words

Values = Sequence[tuple[Path, Word | None]]
Changes = Iterator[tuple[Word, str]]

# Where a case gives a name. * is any key, # a place in a list, @ the key that is the name, and = the value that is.
_PLACES = {
    "node": (
        r"nodes (@|# =|\* from =)",
        r"members \* ((from|to|hinges?( #)?) =|(releases?|endsprings|offsets?) @)",
        r"(supports?|labels|masses) @",
        r"loads?( #)? (node|joint) =",
    ),
    "member": (
        r"members @",
        r"loads?( #)? member =",
        r"convention reversed( #)? =",
        r"(claims?( #)?|answers( \S+)+) members( #)? =",
    ),
}
_CONTENT_KEYS = ("value", "equation", "table", "file", "marks")
_FORMULA_KEYS = ("value", "equation", "factor", "over")


def renaming_in(text: str, kind: str, old: str, new: str) -> Renaming:
    """`kind` is "node" or "member". Raises InputError if the new name cannot be had."""
    values = values_in(text)
    nodes = {word.text for word in _words_at(values, r"nodes (@|# =)")}
    members = {word.text for word in _words_at(values, "members @")}
    require_free(new, nodes if kind == "node" else members)
    return Renaming(kind, old, new, frozenset(nodes), frozenset(members))


def require_free(name: str, taken: set[str]) -> None:
    """Raises InputError for a name that is empty or taken."""
    if not name or name in taken:
        raise InputError(f"the name {quoted(name)} is taken" if name else "a name cannot be empty")


def renamed(text: str, renaming: Renaming) -> str:
    """The case with the new name. Its comments and its layout stay as they are."""
    values = values_in(text)
    named = [word for place in _PLACES[renaming.kind] for word in _words_at(values, place)]
    changes = {word: renaming.new for word in named if word.text.strip() == renaming.old}
    changes |= _in_quantities(values, renaming)
    claims = _claims(values)
    respelling = Respelling(renaming)
    if claims:
        # Names such as θ_B have a meaning only in a structure that can be read.
        with suppress(ExactStiffError):
            models = [sketching.load_text(it, with_claims=False) for it in (text, with_words(text, changes))]
            respelling = Respelling(renaming, *models)

    def respelled() -> str:
        return with_words(text, changes | dict(it for claim in claims for it in _in_claim(*claim, respelling)))

    return respelling.settled(text, respelled)


def _folded(key: Word | int) -> str:
    """As the case's own keys are matched."""
    return "#" if isinstance(key, int) else re.sub(r"[\W_]", "", key.text.lower()) or "?"


def _words_at(values: Values, place: str) -> Iterator[Word]:
    pattern = re.compile(place.replace(r"\*", r"[^\s#]+"))
    for path, value in values:
        keys = list(map(_folded, path))
        if value and pattern.fullmatch(" ".join([*keys, "="])):
            yield value
        for depth, key in enumerate(path):
            if isinstance(key, Word) and pattern.fullmatch(" ".join([*keys[:depth], "@"])):
                yield key


def _in_quantities(values: Values, renaming: Renaming) -> Changes:
    """Those that the structure names: in its constraints, its unknowns, and the labels of hinged ends."""
    for word in _words_at(values, "constraints?( #)? ="):
        yield word, renaming.in_formula(word.text)
    for word in _words_at(values, r"unknowns \* ="):
        sign = word.text[: len(word.text) - len(word.text.lstrip("- "))]
        yield word, sign + renaming.in_quantity(word.text.removeprefix(sign))
    for path, _ in values:
        keys = [key for key in path[2:] if isinstance(key, Word)]
        if _folded(path[0]) == "labels" and renaming.kind == "member" and keys:
            member, _, freedom = ".".join(key.text for key in keys).rpartition(".")
            if member == renaming.old:
                yield keys[0], renaming.new if len(keys) > 1 else f"{renaming.new}.{freedom}"


def _claims(values: Values) -> list[tuple[tuple[Word, ...], Values]]:
    """Each claim and answer: the words that name its quantity, and its values with their paths within it."""
    found: list[tuple[tuple[Word, ...], Values]] = []
    listed = [(path, value) for path, value in values if _folded(path[0]) in ("claim", "claims") and path[1:]]
    for _, group in groupby(listed, lambda it: isinstance(it[0][1], int) and it[0][1]):
        fields = [(path[1 + isinstance(path[1], int) :], value) for path, value in group if value]
        found.append((tuple(value for path, value in fields if list(map(_folded, path)) == ["of"]), fields))
    answers = [(path[1:], value) for path, value in values if _folded(path[0]) == "answers" and path[1:] and value]
    # An answer that is a table is known by one of these keys, and its name is all that comes before that key.
    tables = {_texts(path[:at]) for path, _ in answers for at in range(1, len(path)) if _is_content(path[at])}

    def name_of(path: Path) -> tuple[Word, ...]:
        ends = (at for at in range(1, len(path)) if isinstance(path[at], int) or _texts(path[:at]) in tables)
        return tuple(key for key in path[: next(ends, None)] if isinstance(key, Word))

    for name, own in groupby(answers, lambda it: name_of(it[0])):
        found.append((name, [(path[len(name) :], value) for path, value in own]))
    return found


def _texts(path: Path) -> tuple[str | int, ...]:
    return tuple(key if isinstance(key, int) else key.text for key in path)


def _is_content(key: Word | int) -> bool:
    return _folded(key) in _CONTENT_KEYS


def _in_claim(name: Sequence[Word], fields: Values, respelling: Respelling) -> Changes:
    of = ".".join(word.text for word in name)
    yield from zip(name, respelling.in_name([word.text for word in name]), strict=True)
    for key, group in groupby(
        fields, lambda it: _folded(it[0][0]) if it[0] and isinstance(it[0][0], Word) else "value"
    ):
        given = [(path, value) for path, value in group if value]
        if key in ("table", "value") and (table := _in_table(of, key, given, respelling)) is not None:
            yield from table
        elif key in _FORMULA_KEYS:
            yield from ((word, respelling.in_formula(word.text)) for _, word in given)


def _in_table(
    of: str, key: str, given: Sequence[tuple[Path, Word]], respelling: Respelling
) -> list[tuple[Word, str]] | None:
    """None if the value is no table. One that is typed as lists is read as the text of its cells."""
    rows = [[word for _, word in row] for _, row in groupby(given, lambda it: it[0][:-1])]
    text = respelling.in_table("\n".join("\t".join(word.text for word in row) for row in rows), of, key == "table")
    if text is None:
        return None
    cells = [text] if len(given) == 1 else re.split("[\t\n]", text)
    return list(zip((word for _, word in given), cells, strict=True)) if len(cells) == len(given) else []

"""Changes to a case's text that keep its comments and its layout, and its tables as the page shows them."""

import re
import tomllib
from collections.abc import Mapping, MutableMapping, Sequence
from typing import Any

import tomlkit
from tomlkit import TOMLDocument
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Array, InlineTable, Item, Table

from exactstiff.errors import InputError
from exactstiff.web import renaming
from exactstiff.web.toml_words import Word, values_in, with_words

Key = str | int

# What the drawing and the tables show. Nothing else is sent to a student who is practising.
STRUCTURE_KEYS = (
    *("title", "type", "units", "parameters", "convention", "defaults", "nodes", "members", "supports"),
    *("labels", "loads", "masses", "constraints", "combinations", "assume"),
)
_KINDS = {"nodes": "node", "members": "member"}
_SINGULARS = {"load": "loads", "support": "supports", "constraint": "constraints"}
# Their values are names or words, even where they look like numbers.
_TEXT_KEYS = ("from", "to", "node", "member", "hinges", "case", "title")
_NUMBER = re.compile(r"[-+]?(0|[1-9][0-9]{0,99})(\.[0-9]{1,99})?([eE][-+]?[0-9]{1,2})?")


def _parsed(text: str) -> TOMLDocument:
    """Raises InputError if it is not plain TOML."""
    try:
        return tomlkit.parse(text)
    except (TOMLKitError, ValueError) as error:
        raise InputError(
            f"the drawing and the tables can change only plain TOML; mend the case file ({error})"
        ) from None


def tables_of(text: str) -> dict[str, Any] | None:
    """The structure's tables, with every value as the text that was typed. None if it is not plain TOML."""
    try:
        tables = tomllib.loads(text, parse_float=str)
    except ValueError:
        return None
    return {_usual(key): _as_typed(value) for key, value in tables.items() if _usual(key) in STRUCTURE_KEYS}


def _usual(key: str) -> str:
    return _SINGULARS.get(key.lower(), key.lower())


def _as_typed(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _as_typed(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_as_typed(item) for item in value]
    return str(value)


def edited(text: str, edit: Mapping[str, Any]) -> str:
    """`edit` has a `path` of keys and one of `set`, `add`, `rename` or `remove`.

    A node or a member that is removed takes with it all that stands on it. One that is renamed is so throughout.
    """
    document = _parsed(text)
    try:
        first, *rest = edit["path"]
        path: list[Key] = [_own_key(document, first), *rest]
        kind = _KINDS.get(first) if len(rest) == 1 else None
        if "set" in edit:
            _put(document, path, _item(edit["set"], path[-1], is_top=not rest))
        elif "add" in edit:
            _append(document, str(path[0]), edit["add"])
        elif "rename" in edit:
            new = str(edit["rename"])
            if kind:
                return renaming.renamed(text, renaming.renaming_in(text, kind, str(rest[0]), new))
            return _with_key_renamed(text, path, new)
        elif kind:
            _remove_part(document, kind, str(rest[0]))
        else:
            _discard(_parent(document, path), path[-1])
    except (LookupError, TypeError, ValueError, AttributeError, TOMLKitError):
        raise InputError("that part of the case is laid out in a way that only the case file can change") from None
    return document.as_string()


def edited_quantity(quantity: str, text: str, edit: Mapping[str, Any]) -> str:
    """What a quantity of this case is called after an edit that `edited` has taken."""
    if "rename" not in edit or edit["path"][0] not in _KINDS:
        return quantity
    table, name = edit["path"]
    return renaming.renaming_in(text, _KINDS[table], str(name), str(edit["rename"])).in_quantity(quantity)


def _own_key(document: TOMLDocument, key: str) -> str:
    return next((own for own in document if _usual(own) == key), key)


def _table(document: TOMLDocument, key: str) -> Any:
    return document.get(_own_key(document, key), {})


def _parent(document: TOMLDocument, path: Sequence[Key]) -> Any:
    parent: Any = document
    for key in path[:-1]:
        if isinstance(key, str) and key not in parent:
            parent[key] = tomlkit.table() if parent is document else tomlkit.inline_table()
        parent = parent[key]
    return parent


def _item(value: Any, key: Key, is_top: bool = False) -> Item:
    if isinstance(value, Mapping):
        if is_top:
            table = tomlkit.table()
            table.update({name: _item(part, name) for name, part in value.items()})
            return table
        return _inline({name: _item(part, name) for name, part in value.items()})
    if isinstance(value, list):
        return tomlkit.value(f"[{', '.join(_item(part, key).as_string() for part in value)}]")
    text = str(value)
    return tomlkit.value(text) if _NUMBER.fullmatch(text) and key not in _TEXT_KEYS else tomlkit.string(text)


def _inline(items: Mapping[str, Item]) -> Item:
    pairs = ", ".join(f"{tomlkit.key(name).as_string()} = {item.as_string()}" for name, item in items.items())
    return tomlkit.value(f"{{ {pairs} }}")


def _put(document: TOMLDocument, path: Sequence[Key], item: Item) -> None:
    parent, key = _parent(document, path), path[-1]
    old = parent.get(key) if isinstance(parent, Mapping) else None
    if isinstance(old, MutableMapping) and not isinstance(old, InlineTable) and isinstance(item, Mapping):
        # A table under a heading of its own stays one, with its comments.
        for name in [name for name in old if name not in item]:
            del old[name]
        old.update(item)
    elif isinstance(parent, InlineTable) and old is None and not any(isinstance(it, Table) for it in parent.values()):
        # Written afresh, since tomlkit would leave its braces unevenly spaced.
        _put(
            document,
            path[:-1],
            _inline({**{name: tomlkit.item(part) for name, part in parent.items()}, str(key): item}),
        )
    else:
        parent[key] = item


def _append(document: TOMLDocument, key: str, fields: Mapping[str, Any]) -> None:
    items = {name: _item(value, name) for name, value in fields.items()}
    if not document.get(key):
        document.pop(key, None)
        document[key] = tomlkit.aot()
    rows: Any = document[key]
    if not isinstance(rows, AoT):
        rows.append(_inline(items))
        return
    table = tomlkit.item(items)
    is_last = list(document)[-1] == key
    rows.append(table)
    # Each table is followed by a blank line, but for the last in the file.
    if is_last:
        table.trivia.indent = "\n"
    else:
        table.add(tomlkit.nl())


def _discard(parent: Any, key: Key) -> None:
    if isinstance(parent, Array | AoT) and isinstance(key, str):
        key = [str(item) for item in parent].index(key)
    if isinstance(key, int) or key in parent:
        del parent[key]


def _remove_part(document: TOMLDocument, kind: str, name: str) -> None:
    if kind == "node":
        for member, fields in list(_table(document, "members").items()):
            if name in (str(fields.get("from")), str(fields.get("to"))):
                _remove_part(document, "member", member)
        for key in ("supports", "labels", "masses"):
            _discard(_table(document, key), name)
    loads = _table(document, "loads")
    for index in reversed(range(len(loads))):
        if str(loads[index].get(kind)) == name:
            del loads[index]
    _discard(_table(document, f"{kind}s"), name)


def _with_key_renamed(text: str, path: Sequence[Key], new: str) -> str:
    """The key is changed where it stands, so that its table keeps its order."""
    table, old = path
    keys = [keys[1] for keys, _ in values_in(text) if keys[1:] and isinstance(keys[0], Word) and keys[0].text == table]
    words = [key for key in keys if isinstance(key, Word)]
    renaming.require_free(new, {word.text for word in words})
    return with_words(text, {word: new for word in words if word.text == old})

"""[[claims]] and [answers], and the names of quantities."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from sympy import Expr, S, Symbol

from exactstiff.errors import InputError, quoted
from exactstiff.model.claims import Claim, Printed, Reading, Reference
from exactstiff.model.units import LENGTH
from exactstiff.reading import grids, pasted
from exactstiff.reading.entries import Entry
from exactstiff.reading.files import read_text
from exactstiff.reading.scope import Scope

CLAIM_KEYS = (
    *("of", "value", "file", "sheet", "cells", "name", "factor", "rows", "cols", "entry", "over", "magnitude"),
    *("tolerance", "case", "marks"),
)
_CALL = re.compile(r"(.+\.\w+)\s*\((.+?)\s*([-+]?)\)")
_INDEXED = re.compile(r"(.*\S)\s*\(\s*([0-9]{1,9})\s*(?:[,;]\s*([0-9]{1,9})\s*)?\)")
_ALONG_MEMBER = re.compile(r".+\.(N|V[yz]?|M[xyz]?|torsion|slope(_z)?|deflection(_z)?)", re.IGNORECASE)
_HAS_SENSE = re.compile(r".+\.(axial|stress|N)", re.IGNORECASE)
_SIMPLE_FACTOR = re.compile(r"[\w.*/^]+|[0-9.]+[eE][-+][0-9]+")
_POWER_OF_TEN = re.compile("10*")


def read_reference(text: str, scope: Scope, position: Symbol) -> Reference:
    text = text.strip()
    indexed = _INDEXED.fullmatch(text) if len(text) < 500 else None
    if indexed and not _ALONG_MEMBER.fullmatch(indexed[1]):
        return Reference(text, indexed[1], index=tuple(int(part) for part in indexed.groups()[1:] if part))
    call = _CALL.fullmatch(text) if len(text) < 500 else None
    if not call:
        return Reference(text, text)
    side = {"": 0, "-": -1, "+": 1}[call[3]]
    return Reference(text, call[1], scope.with_symbol(position).value(call[2], LENGTH), side)


def read_tolerance(raw: object, scope: Scope) -> Expr:
    """A fraction such as 0.005, or a percentage such as "0.5%"."""
    is_percent = isinstance(raw, str) and raw.strip().endswith("%")
    value = scope.value(str(raw).strip().removesuffix("%")) / 100 if is_percent else scope.value(raw)
    if not value.is_Rational or not 0 <= value < S.Half:
        raise InputError(
            f'a tolerance is a fraction below 0.5, such as 0.005, or a percentage such as "0.5%"; {quoted(raw)} is not'
        )
    return value


@dataclass(frozen=True)
class ClaimReader:
    scope: Scope
    position: Symbol
    # Where a claim's `file` is looked for. None forbids it, as on a student's sheet.
    folder: Path | None = None
    keys: tuple[str, ...] = CLAIM_KEYS
    # A claim with no value is then a question for `mark` and `sheet`, as one that gives `marks` always is.
    values_optional: bool = False
    opened: list[Path] = field(default_factory=list)

    def read_all(self, claims: Entry | None, answers: Entry | None) -> list[Claim]:
        found = []
        for entry, name in listed_claims(claims, answers):
            with entry.checked():
                found.append(self.read(entry, name))
        return found

    def read(self, entry: Entry, name: str | None = None) -> Claim:
        """A claim's table or, given the quantity's `name`, an answer."""
        noted = len(entry.source.problems)
        fields = entry.keyed(self.keys, {"columns": "cols"}) if entry.is_table or name is None else {"value": entry}
        if (self.values_optional or "marks" in fields) and "file" not in fields:
            fields.setdefault("value", entry.child("value", "?"))
        if len(entry.source.problems) == noted:
            entry.require(fields, *([] if name else ["of"]), *([] if "file" in fields else ["value"]))
        elif "value" not in fields or not (name or "of" in fields):
            raise InputError([])
        reference = read_reference(name or fields["of"].text(), self.scope, self.position)
        is_function = _ALONG_MEMBER.fullmatch(reference.name) and reference.position in (None, self.position)
        scope = self.scope.with_symbol(self.position) if is_function else self.scope
        value = fields.get("file") or fields["value"]
        try:
            readings, around = self._readings(fields, scope, bool(_HAS_SENSE.fullmatch(reference.name)))
        except InputError as error:
            raise error.at(value.place) from None
        claim = Claim(
            reference, readings, factor=_factor(fields.get("factor"), around, value, scope), place=entry.place
        )
        for key, given in fields.items():
            with given.checked():
                claim = replace(claim, **self._option(key, given))
        return claim

    def _option(self, key: str, given: Entry) -> dict[str, Any]:
        if key in ("name", "case"):
            return {key: given.text()}
        if key in ("rows", "cols", "entry"):
            return {key: tuple(item.counting_number() for item in given.items())}
        if key == "over":
            return {key: tuple(self.scope.value(item.raw, LENGTH) for item in given.items(2, "[start, end]"))}
        if key == "marks":
            marks = self.scope.value(given.raw)
            if not marks.is_Rational or marks < 0:
                raise InputError("marks are a number, 0 or more")
            return {key: marks}
        if key == "tolerance":
            return {key: read_tolerance(given.raw, self.scope)}
        return {key: given.flag()} if key == "magnitude" else {}

    def _readings(self, fields: dict[str, Entry], scope: Scope, with_sense: bool) -> tuple[tuple[Reading, ...], str]:
        """The readings of a value, and any factor and unit that were pasted around it."""
        raw = self._from_file(fields) if "file" in fields else fields["value"].raw
        raw = raw.tolist() if hasattr(raw, "tolist") else raw
        if isinstance(raw, list | tuple):
            rows = raw if raw and all(isinstance(row, list | tuple) for row in raw) else [raw]
            if not all(rows):
                raise InputError("the value is empty")
            return grids.readings([rows], scope, with_sense), ""
        if type(raw) is not str:
            return grids.readings([[[raw]]], scope, with_sense), ""
        cuts, before, after = pasted.cut(raw)
        if before in ("-", "+"):
            before += "1"
        around = f"({before or 1}) {after}" if after else before
        return grids.readings(cuts, scope, with_sense), around

    def _from_file(self, fields: dict[str, Entry]) -> Any:
        if "value" in fields:
            raise InputError("give `value` or `file`, not both")
        if self.folder is None:
            raise InputError("a value can come from a file only in a case file that is itself on disk")
        path = self.folder / fields["file"].text()
        self.opened.append(path)
        if path.suffix.lower() not in (".csv", ".tsv", ".xlsx"):
            return read_text(path)
        from exactstiff.reading.spreadsheets import read_block

        return read_block(path, *(fields[key].text() if key in fields else None for key in ("sheet", "cells")))


def listed_claims(claims: Entry | None, answers: Entry | None) -> list[tuple[Entry, str | None]]:
    """Each claim, and each answer with its quantity's name, in file order, which TOML's own tables do not keep."""
    listed: list[tuple[Entry, str | None]] = [(entry, None) for entry in (claims.items() if claims else [])]
    return sorted([*listed, *(_flattened(answers, "") if answers else [])], key=lambda pair: pair[0].place.line or 0)


def _flattened(table: Entry, prefix: str) -> Iterator[tuple[Entry, str]]:
    for key, entry in table.named().items():
        if entry.is_table and not any(str(key).lower() in ("value", "file", "marks") for key in entry.raw):
            yield from _flattened(entry, f"{prefix}{key}.")
        else:
            yield entry, prefix + key


def _factor(given: Entry | None, around: str, value: Entry, scope: Scope) -> Printed | None:
    if not given and not around:
        return None
    try:
        parts = [scope.printed(given.raw).text, around] if given and around else []
        both = "*".join(part if _SIMPLE_FACTOR.fullmatch(part) else f"({part})" for part in parts)
        factor = scope.printed(both or (given.raw if given else around))
    except InputError as error:
        raise error.at((given or value).place) from None
    if factor.value == 0:
        raise (given or value).error("the factor is zero")
    factor = replace(factor, text=factor.text.removeprefix("(1) "))
    # An integer or a power of ten in front of a matrix is exact; 751.3 there has been rounded.
    is_exact = not factor.has_decimals or _POWER_OF_TEN.fullmatch(factor.digits)
    return replace(factor, slacks=(), has_decimals=False) if is_exact else factor

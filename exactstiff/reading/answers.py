"""A student's answers as claims. They are untrusted: nothing in them opens a file or changes the problem."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

from exactstiff import limits
from exactstiff.errors import InputError, Place, Problem
from exactstiff.model.claims import Claim, Printed, Reading
from exactstiff.model.structure import Model
from exactstiff.model.submissions import Answer, Submission, Upload
from exactstiff.reading import toml
from exactstiff.reading.claims import ClaimReader, listed_claims
from exactstiff.reading.entries import Entry, Source
from exactstiff.reading.files import decoded_text
from exactstiff.reading.numerals import TypedNumber, with_decimal_point
from exactstiff.reading.scope import Scope
from exactstiff.reading.units import is_unit
from exactstiff.reading.uploads import read_upload

_SHEET_KEYS = ("student", "id", "name", "title", "format", "decimal", "claims", "answers")
_STUDENT_KEYS = ("of", "value", "equation", "table", "name", "factor", "rows", "cols", "entry", "over", "case")


@dataclass
class Answers:
    """What one row or file answers. `student` is empty where it does not say."""

    student: str = ""
    details: dict[str, str] = field(default_factory=dict)
    claims: list[Claim] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    # The quantities whose answers could not be read.
    unreadable: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # A document's answers were not given under the questions' names.
    is_a_document: bool = False

    def attempt(self, reader: ClaimReader, entry: Entry, name: str | None) -> Claim | None:
        """One answer, or else None with its problems noted."""
        asked = reader.model.claims if reader.model else ()
        if type(entry.raw) is str and entry.raw != "?" and any(it.of.text == name and _is_equation(it) for it in asked):
            entry = replace(entry, raw={"equation": entry.raw})
        try:
            claim = reader.read(entry, name)
        except InputError as error:
            entry.source.problems |= dict.fromkeys(error.at(entry.place).problems)
            claim = None
        if claim is None:
            self.unreadable.append(name or (str(entry.raw.get("of", "")) if entry.is_table else ""))
        self.problems += entry.source.problems
        entry.source.problems.clear()
        return claim


def _is_equation(claim: Claim) -> bool:
    return bool(claim.equation or (claim.parts and claim.parts[0].equation))


def parameter_value(cell: Answer, decimal_mark: str | None) -> object:
    """A parameter's cell as `--set` would give it, with its heading's unit or factor."""
    column, text, is_number, own_mark = cell
    text = text if is_number else str(with_decimal_point(text, own_mark or decimal_mark))
    if column.scale and not any(map(is_unit, text.split()[1:])):
        text = f"{text} {column.scale}" if is_unit(column.scale) else f"({text})*({column.scale})"
    return TypedNumber(text)


def read_row(submission: Submission, scope: Scope, model: Model) -> Answers:
    """The answers in a class sheet's row."""
    found = Answers()
    scope = scope.with_decimal_mark(scope.decimal_mark or submission.decimal_mark)
    reader = ClaimReader(scope, model.position, model=model)
    for answer in submission.answers:
        column, is_blank = answer.column, answer.text.lower() in ("", "-", "–", "—", "n/a")
        raw = "?" if is_blank else TypedNumber(answer.text) if answer.is_number else answer.text
        source = Source(submission.place.file, {(column.quantity,): submission.line or 0})
        entry = Entry(raw, source, (column.quantity,))
        if claim := found.attempt(reader, entry, column.quantity):
            found.claims.append(replace(claim, case=column.case, readings=_scaled(claim, answer, scope)))
    return found


def column_scale(scale: str, scope: Scope) -> Printed:
    """What 1 stands for under a heading with this unit or factor."""
    return scope.printed(f"1 {scale}" if is_unit(scale) else scale)


def _scaled(claim: Claim, answer: Answer, scope: Scope) -> tuple[Reading, ...]:
    """With the heading's unit or factor on each entry that does not give its own."""
    if not answer.column.scale or claim.factor:
        return claim.readings
    scale = column_scale(answer.column.scale, scope)

    def scaled(printed: Printed | None) -> Printed | None:
        if (
            printed is None
            or printed.dimension is not None
            or (printed.value.free_symbols and scale.value.free_symbols)
        ):
            return printed
        return replace(
            printed,
            text=printed.text
            if scale.value == 1
            else f"{printed.text} {'' if scale.dimension is not None else '× '}{answer.column.scale}",
            value=printed.value * scale.value,
            slacks=tuple(slack * scale.value for slack in printed.slacks),
            dimension=scale.dimension,
            is_angle=scale.is_angle,
        )

    return tuple(it._replace(grid=tuple(tuple(map(scaled, row)) for row in it.grid)) for it in claim.readings)


def read_file(upload: Upload, scope: Scope, model: Model) -> Answers:
    """The answers in one student's TOML file."""
    file = str(upload)
    tables, lines = toml.parse(decoded_text(read_upload(upload, limits.ANSWER_FILE_BYTES), file), file)
    source = Source(file, lines)
    root = Entry(tables, source)
    top = {key.lower(): entry for key, entry in root.named().items()}
    found = Answers()
    found.problems += [
        Problem("an answer sheet holds only `student`, [answers] and [[claims]]; this was passed over", entry.place)
        for key, entry in top.items()
        if key not in _SHEET_KEYS
    ][:10]
    with suppress(InputError):
        names = list(filter(None, (top[key].text().strip()[:200] for key in ("student", "id", "name") if key in top)))
        found.student, found.details = (names or [""])[0], {"name": names[-1]} if len(names) > 1 else {}
    if "decimal" in top:
        scope = scope.with_decimal_mark(top["decimal"].keyword((",", "."), {"comma": ",", "point": "."}))
    listed = listed_claims(top.get("claims"), top.get("answers"))
    if len(listed) > limits.ANSWERS:
        raise InputError(f"an answer sheet may have at most {limits.ANSWERS} answers", Place(file))
    reader = ClaimReader(scope, model.position, keys=_STUDENT_KEYS, model=model)
    for entry, name in listed:
        is_blank = isinstance(entry.raw, str) and not entry.raw.strip()
        if entry.is_table and isinstance(entry.raw.get("value"), str) and not entry.raw["value"].strip():
            entry = replace(entry, raw={**entry.raw, "value": "?"})
        if claim := found.attempt(reader, replace(entry, raw="?") if is_blank else entry, name):
            found.claims.append(claim)
    return found

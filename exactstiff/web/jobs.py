"""What the page asks for. Each runs in a worker, and takes a case and its working as text, never as a file's name."""

import base64
import binascii
import io
import re
import zipfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

from exactstiff.api import annotating, checking, deriving, marking, sketching, solving
from exactstiff.api.failures import error_json
from exactstiff.api.results import Result
from exactstiff.errors import ExactStiffError, InputError, MechanismError, quoted
from exactstiff.web import editing
from exactstiff.web.fields import Fields

Json = dict[str, Any]

_FORMATS = ("html", "md", "tex", "txt", "json", "pdf", "svg", "csv", "xlsx", "py", "m", "c")

# While the working is typed, the case stays the same.
_model = lru_cache(maxsize=4)(sketching.load_text)


def failure(error: ExactStiffError) -> Json:
    """The problems, each with its line and key, and the motions of a mechanism."""
    data = error_json(error)
    problems = data.get("problems") or [{"message": str(error), "line": None, "key": ""}]
    return {"problems": problems, "motions": data.get("mechanisms", [])}


def edit(request: Fields) -> Json:
    """The case after its `edits`, and what the quantity of each correction is then called."""
    text, quantities = request.case, [Fields(it).text("of") for it in request.tables("corrections")]
    for change in request.tables("edits"):
        before, text = text, editing.edited(text, change)
        quantities = [editing.edited_quantity(quantity, before, change) for quantity in quantities]
    return {"case": text, "quantities": quantities}


def view(request: Fields) -> Json:
    """The case's tables, its drawing and its faults."""
    text, tables = request.case, editing.tables_of(request.case)
    try:
        sketch = sketching.sketch(_model(text, with_claims=False))
    except ExactStiffError as error:
        return {"tables": tables, "sketch": sketching.rough_sketch(text), **failure(error)}
    return {"tables": tables, "sketch": sketch, "problems": []}


def check(request: Fields) -> Json:
    """The verdicts on the working or, if there is none, on the case's own claims. A mechanism is an answer too."""
    try:
        report = _checked(request)
    except MechanismError as error:
        return failure(error)
    if report is None:
        warnings = _model(request.case, with_claims=False).warnings
        return {"ok": None, "claims": [], "findings": [], "unread": [], "remarks": list(warnings)}
    verdict = annotating.annotations(report, request.text("working"))
    if request.text("working").strip():
        _name_lines(verdict, {str(claim.number): claim.line for claim in report.claims})
    return verdict


def _name_lines(verdict: Json, lines: Mapping[str, int | None]) -> None:
    """The page does not number the pieces of working, so an explanation names the line of one instead."""
    for entry in (entry for claim in verdict["claims"] for entry in claim["entries"]):
        explanation, is_named, number = entry["explanation"].rpartition(", claim ")
        if is_named and lines.get(number):
            entry["explanation"] = f"{explanation}, line {lines[number]}"


def _checked(request: Fields) -> checking.Report | None:
    working, load_case = request.text("working"), request.text("loadCase") or None
    options: Json = {"case": load_case, "hints": request.flag("hints"), "any_convention": request.flag("anyConvention")}
    if working.strip():
        model = _model(request.case, with_claims=False)
        # As bytes, a last word such as "notes.md" is not taken for the name of a file.
        content = working.encode(errors="replace")
        return checking.check(model, working=content, corrections=request.corrections, **options)
    model = _model(request.case, with_claims=True)
    if sketching.has_claims(model):
        return checking.check(model, **options)
    solving.solve(model, case=load_case)
    return None


def document(request: Fields) -> Json:
    """A dropped file as text that can be edited."""
    name, content = upload(request)
    text, notes = annotating.document_text(name, content)
    return {"text": text, "notes": notes}


def upload(request: Fields) -> tuple[str, bytes]:
    """A dropped file's content, and a name for it that can lead to no other folder."""
    name = re.sub(r"[^\w.-]+", "_", request.text("name"), flags=re.ASCII)[-80:].strip(".-") or "upload"
    try:
        return name, base64.b64decode(request.text("content"), validate=True)
    except (binascii.Error, ValueError):
        raise InputError("the file did not arrive whole; drop it again") from None


def claims(request: Fields) -> Json:
    """The whole case, with what was found in the working as its claims."""
    return {"case": annotating.case_with_claims(_check_report(request))}


def report(request: Fields) -> Json:
    """One `kind` of result in one `format`."""
    kind = request.choice("kind", _RESULTS)
    suffix = request.choice("format", _FORMATS)
    return _file(annotating.file_contents(_RESULTS[kind](request), f"{kind}.{suffix}"), kind)


def mark(request: Fields) -> Json:
    """A class's marks in one `format`."""
    suffix = request.choice("format", ("html", "csv", "xlsx", "zip"))
    marks = marking.mark_content(
        _model(request.case, with_claims=True),
        *upload(request),
        case=request.text("loadCase") or None,
        hints=request.flag("hints"),
        any_convention=request.flag("anyConvention"),
        explains=suffix in ("html", "zip"),
    )
    if not marks.students:
        raise InputError("\n".join(str(problem) for problem in marks.problems))
    return _file(annotating.file_contents(marks, "marks" if suffix == "zip" else f"marks.{suffix}"), "marks")


def _file(files: Mapping[str, bytes], stem: str) -> Json:
    """A report that comes with figures of its own is one zip."""
    if not files:
        raise InputError("this result has nothing to save in that format")
    name, content = next(iter(files.items()))
    if len(files) > 1:
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            for inner, data in files.items():
                archive.writestr(inner, data)
        name, content = f"{stem}.zip", packed.getvalue()
    return {"name": name, "content": base64.b64encode(content).decode()}


def _check_report(request: Fields) -> checking.Report:
    if (checked := _checked(request)) is None:
        raise InputError("there is no working to report on; paste some first")
    return checked


def _solution(request: Fields) -> Result:
    model = _model(request.case, with_claims=False)
    # A claim on buckling or vibration brings the modes into the solution.
    with suppress(InputError):
        model = _model(request.case, with_claims=True)
    try:
        return solving.solve(model, case=request.text("loadCase") or None, steps=request.flag("steps"))
    except MechanismError as error:
        return solving.Mechanism(model, error)


def _quantities(request: Fields) -> Result:
    # A comma inside brackets belongs to a name such as K(1,2).
    names = [name.strip() for name in re.split(r",(?![^(]*\))", request.text("names")[:1000]) if name.strip()]
    if not names:
        raise InputError("name a quantity, such as K_uu")
    return solving.show(_model(request.case, with_claims=False), *names, case=request.text("loadCase") or None)


def _closed_forms(request: Fields) -> Result:
    values = {}
    for pair in filter(str.strip, request.text("values").split(";")):
        name, is_set, value = pair.partition("=")
        if not is_set:
            raise InputError(f"{quoted(pair)} sets nothing; write it as I = I0*(1+x/L)^3, with ; between values")
        values[name.strip()] = value.strip()
    return deriving.derive(
        request.text("type"),
        *request.text("names").split(),
        set=values,
        hinges=request.text("hinges").split(),
        shear=request.flag("shear"),
        steps=request.flag("steps"),
    )


def blank_sheet(request: Fields) -> Json:
    """The class sheet for students to fill in."""
    sheet = marking.sheet(_model(request.case, with_claims=True))
    return _file({"answers.csv": str(sheet).encode("utf-8-sig")}, "answers")


_RESULTS: dict[str, Callable[[Fields], Result]] = {
    "report": _check_report,
    "solution": _solution,
    "quantities": _quantities,
    "formulas": _closed_forms,
}

"""One fixed problem for a class. What a student is sent is chosen here, and holds no right value."""

import json
import re
from typing import Any

from exactstiff.errors import InputError
from exactstiff.web import jobs
from exactstiff.web.fields import Fields

Json = dict[str, Any]

# A number that is no part of a name such as K_21 or u2.
_FIGURE = re.compile(r"(?<![\w.])\d+(?:[.,]\d+)*(?:[eE][-+]?\d+)?")
_LABELS = re.compile(r"(?<=[A-Za-z_])\(\d+(,\d+)?\)|\b(claim|line|rows?|columns?|labels?) \d+|stdin:\d+")
_SENTENCES = ("explanation", "reason", "remarks", "message", "printed")
_NESTED = (dict, list)
# A value for one of these is one for the structure, though it may name only their factors.
_PRODUCTS = "EI EA AE GJ"


def problem(case: str) -> Json:
    """The structure as a student sees it: without its claims and comments, or any parameter that only they use."""
    view = jobs.view(Fields({"case": case}))
    tables = view["tables"] or {}
    parameters = tables.pop("parameters", {})
    used = _PRODUCTS + json.dumps([value for key, value in tables.items() if key != "title"], ensure_ascii=False)
    shown: Json = {}
    while more := {name: value for name, value in parameters.items() if name in used and name not in shown}:
        shown |= more
        used += json.dumps(list(more.values()), ensure_ascii=False)
    in_order = {name: value for name, value in parameters.items() if name in shown}
    return {"tables": tables | {"parameters": in_order}, "sketch": view["sketch"], "problems": []}


def check(case: str, request: Fields) -> Json:
    """Whatever the request asks for, the case is the lecturer's and there are only hints."""
    working = request.text("working")
    if not working.strip():
        # The case's own claims may be the answers.
        return {"ok": None, "claims": [], "findings": [], "unread": [], "remarks": []}
    asked = {key: request.given[key] for key in ("corrections", "loadCase", "anyConvention") if key in request.given}
    try:
        verdict = jobs.check(Fields(asked | {"case": case, "working": working, "hints": True}))
    except InputError as error:
        verdict = jobs.failure(error)
    return _without_new_figures(verdict, set(_FIGURE.findall(working)))  # type: ignore[no-any-return]


def _without_new_figures(data: Any, typed: set[str], is_sentence: bool = False) -> Any:
    """A second guard behind the hints: no sentence holds a number that the student did not type, but for a digit."""
    if isinstance(data, dict):
        inner = (key for key, value in data.items() if value and (key in _SENTENCES or isinstance(value, _NESTED)))
        return data | {key: _without_new_figures(data[key], typed, key in _SENTENCES) for key in inner}
    if isinstance(data, list):
        return [_without_new_figures(item, typed, is_sentence) for item in data]
    if not is_sentence or not isinstance(data, str):
        return data
    labels = [match.span() for match in _LABELS.finditer(data)]

    def shown(figure: re.Match[str]) -> str:
        is_label = any(start <= figure.start() < end for start, end in labels)
        return figure[0] if is_label or len(figure[0]) == 1 or figure[0] in typed else "…"

    return _FIGURE.sub(shown, data)

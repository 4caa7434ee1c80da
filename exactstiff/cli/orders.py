"""What the command asks of a worker, and what it gets back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from exactstiff.errors import InputError
from exactstiff.reporting.formats import DOCUMENTS, PICTURES, require_format

CODE = {".py": "numpy", ".m": "matlab", ".c": "c"}


@dataclass(frozen=True)
class Job:
    """A command on one case."""

    command: str
    file: str = ""
    values: Mapping[str, object] = field(default_factory=dict)
    case: str | None = None
    digits: int | None = None
    closed_form: bool = False
    # The command's own arguments.
    options: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Delivery:
    """The forms in which a result is wanted."""

    as_json: bool = False
    outputs: Sequence[Path] = ()
    figure: str | None = None
    export: str | None = None

    def __post_init__(self) -> None:
        if self.as_json and self.export:
            raise InputError("choose --json or --export, not both")
        for path in self.outputs:
            require_format(path, (*DOCUMENTS, ".json", *PICTURES, *CODE))


@dataclass
class Reply:
    status: int = 0
    out: str = ""
    err: str = ""
    files: dict[Path, bytes] = field(default_factory=dict)
    inputs: list[Path] = field(default_factory=list)


@dataclass(frozen=True)
class Marking:
    file: str
    values: tuple[tuple[str, object], ...] = ()
    case: str | None = None
    tolerance: str | None = None
    strict: bool = False
    carried_credit: bool = True
    hints: bool = False
    with_feedback: bool = False
    with_data: bool = False

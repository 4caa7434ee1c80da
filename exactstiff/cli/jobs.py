"""What a worker is asked to do. Each function imports its part of the API there, so that the command stays light."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from exactstiff.api.results import Result
from exactstiff.api.workers import announce

if TYPE_CHECKING:
    from exactstiff.api.models import Model


class Job(NamedTuple):
    """A command on one case: `work` is given the model that is read from `file`, with `values` set."""

    file: str
    values: Mapping[str, object]
    work: Callable[[Model], Result]
    # The documents that it reads, which --watch follows even while they cannot be checked.
    documents: Sequence[Path] = ()
    # Its work reports on each of the case's claims, so one that cannot be read need not stop it.
    judges_claims: bool = False


def check(model: Model, **options: Any) -> Result:
    from exactstiff.api import checking

    _announce_solving(model, options["exact"])
    return checking.check(model, **options)


def solve(model: Model, **options: Any) -> Result:
    from exactstiff.api import solving

    _announce_solving(model, options["exact"])
    return solving.solve(model, **options)


def show(model: Model, names: Sequence[str], **options: Any) -> Result:
    from exactstiff.api import solving

    _announce_solving(model, options["exact"])
    return solving.show(model, *names, **options)


def condense(model: Model, freedoms: Sequence[str], **options: Any) -> Result:
    from exactstiff.api import solving

    _announce_solving(model, options["exact"])
    return solving.condense(model, *freedoms, **options)


def influence(model: Model, name: str, members: Sequence[str]) -> Result:
    from exactstiff.api import solving

    _announce_solving(model, exact=False)
    return solving.influence(model, name, members=members)


def derive(kind: str, names: Sequence[str], **options: Any) -> Result:
    from exactstiff.api import deriving

    announce("deriving", "Name the formulas that you need, or give some symbols values with --set")
    return deriving.derive(kind, *names, **options)


def _announce_solving(model: Model, exact: bool) -> None:
    from exactstiff.api.models import costliest_symbols

    ways = []
    if symbols := costliest_symbols(model):
        flags = " ".join(f"--set {symbol}=..." for symbol in symbols)
        ways.append(f"give symbols values, the first of these helping most: {flags}")
    if exact:
        ways.append("leave out --exact, for certified digits")
    if ways:
        announce("solving", "To make it tractable, " + "; or ".join(ways))
    else:
        announce("solving", "The case has no symbol to --set; allow more time, or `show` only what you need")

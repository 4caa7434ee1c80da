"""The direct stiffness method in exact arithmetic, and a proof-reader for working done by hand."""

from typing import TYPE_CHECKING, Any

from exactstiff.errors import ExactStiffError, InputError, MechanismError

if TYPE_CHECKING:
    from exactstiff.api import (
        ClaimResult,
        Derivation,
        EntryResult,
        Formula,
        Function,
        Model,
        Position,
        Quantity,
        Report,
        Solution,
        build,
        check,
        derive,
        export,
        influence,
        load,
        loads,
        solve,
    )

__all__ = [
    "ClaimResult",
    "Derivation",
    "EntryResult",
    "ExactStiffError",
    "Formula",
    "Function",
    "InputError",
    "MechanismError",
    "Model",
    "Position",
    "Quantity",
    "Report",
    "Solution",
    "build",
    "check",
    "derive",
    "export",
    "influence",
    "load",
    "loads",
    "solve",
]


def __getattr__(name: str) -> Any:
    # SymPy and NumPy take most of a second to import, which `exactstiff --help` should not wait for.
    if name not in __all__:
        raise AttributeError(f"module 'exactstiff' has no attribute {name!r}")
    from exactstiff import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__

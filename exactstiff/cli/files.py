"""Writing results so that nothing is lost."""

import os
import shutil
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from exactstiff.errors import InputError, Place


def write_files(files: Mapping[Path, bytes], inputs: Iterable[Path]) -> None:
    """All are written beside their places first, so a failure leaves every existing file as it was."""
    protected = {_identity(path) for path in inputs} - {None}
    for path in files:
        if _identity(path) in protected:
            raise InputError("is an input, and will not be overwritten; choose another name", Place(str(path)))
    staged: dict[Path, Path] = {}
    try:
        for path, content in files.items():
            target = Path(os.path.realpath(path))
            if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
                raise InputError("cannot be written: it is not a file that may be changed", Place(str(path)))
            target.parent.mkdir(parents=True, exist_ok=True)
            staged[target] = target.with_name(f".{os.urandom(6).hex()}.tmp")
            staged[target].write_bytes(content)
            if target.exists():
                shutil.copymode(target, staged[target])
        for path, temporary in staged.items():
            temporary.replace(path)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be written: {getattr(error, 'strerror', error)}", Place(str(path))) from None
    finally:
        for temporary in staged.values():
            with suppress(OSError):
                temporary.unlink()


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino

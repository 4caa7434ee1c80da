"""Run a command's work and deliver its result, or its error without a traceback."""

import sys
from collections.abc import Callable

from rich.console import Console

from exactstiff.cli.jobs import Result
from exactstiff.cli.output import error_text, status_of
from exactstiff.errors import ExactStiffError
from exactstiff.reporting import json_report, terminal


def deliver(work: Callable[[], Result], file: str, as_json: bool) -> int:
    """The exit status."""
    try:
        result = work()
        if as_json:
            print(json_report.dumps(result.data()))
        else:
            terminal.print_document(result.document(), Console(highlight=False))
    except ExactStiffError as error:
        if as_json:
            print(json_report.dumps(json_report.error_json(error, file)))
        sys.stderr.write(error_text(error, file))
        return status_of(error)
    return result.status

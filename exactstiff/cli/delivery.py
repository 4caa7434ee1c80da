"""A worker's results in the forms that were asked for."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from exactstiff.analysis.solver import Solver
from exactstiff.cli.jobs import Result, Work
from exactstiff.cli.orders import CODE, Delivery, Job, Reply
from exactstiff.cli.output import MECHANISM, error_json, error_text, status_of
from exactstiff.cli.workers import announce
from exactstiff.errors import ExactStiffError, InputError, MechanismError
from exactstiff.reporting import json_report, solution_report, terminal
from exactstiff.reporting.document import Document, Heading, joined
from exactstiff.reporting.formats import files_of


def run(jobs: Sequence[Job], delivery: Delivery) -> Reply:
    """Several jobs come together only where they share an output file."""
    reply, results = Reply(), []
    for job in jobs:
        work = Work(job)
        try:
            result = work.result()
            reply.out += _on_screen(result, delivery)
            results.append((job.file, result))
            reply.status = max(reply.status, result.status)
        except ExactStiffError as error:
            reply.status = max(reply.status, status_of(error))
            reply.err += error_text(error, job.file)
            reply.out += json_report.dumps(error_json(error, job.file)) + "\n" if delivery.as_json else ""
            if isinstance(error, MechanismError) and work.structure:
                document = partial(solution_report.mechanism_document, Solver(work.structure, job.case), error)
                results.append((job.file, Result(document, partial(error_json, error, job.file), MECHANISM)))
        reply.inputs += work.inputs
    for pattern in delivery.outputs:
        sharing: dict[Path, list[Result]] = {}
        for file, result in results:
            sharing.setdefault(Path(str(pattern).replace("{case}", Path(file).stem)), []).append(result)
        for path, own in sharing.items():
            announce(f"writing {path}")
            reply.files |= _files(own, path, delivery.figure)
    return reply


def _on_screen(result: Result, delivery: Delivery) -> str:
    if delivery.as_json:
        return json_report.dumps(result.data()) + "\n"
    if delivery.export:
        return _exported(result, delivery.export)
    document = result.document()
    if delivery.outputs:
        # The report is in the file; the screen gets only a verdict.
        is_check = result.exportable is None and isinstance(document.blocks[0], Heading)
        document = replace(document, blocks=document.blocks[:2] if is_check else [])
    return terminal.for_screen(document)


def _exported(result: Result, language: str) -> str:
    from exactstiff.deriving.formulas import as_formula
    from exactstiff.reporting.export import export

    if result.exportable is None:
        raise InputError("this result is no formula to export; `exactstiff show` exports any quantity")
    return export([as_formula(it) for it in result.exportable()], language)


def _files(results: Sequence[Result], path: Path, figure: str | None) -> dict[Path, bytes]:
    suffix = path.suffix.lower()
    if suffix == ".json":
        return {path: "".join(json_report.dumps(result.data()) + "\n" for result in results).encode()}
    if suffix in CODE:
        return {} if results[0].status == MECHANISM else {path: _exported(results[0], CODE[suffix]).encode()}
    documents: list[Document] = [result.document() for result in results]
    return files_of(joined(path.stem, documents), path, figure)

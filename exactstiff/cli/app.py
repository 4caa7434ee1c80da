"""The commands and their options. Each imports what it needs when it runs, so that --help is instant."""

import sys
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from exactstiff import examples as bundled_examples
from exactstiff.cli import options
from exactstiff.cli.output import BAD_INPUT, error_text
from exactstiff.errors import ExactStiffError, InputError, Place

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"exactstiff {version('exactstiff')}")
        raise typer.Exit


@app.callback()
def _exactstiff(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """The direct stiffness method in exact arithmetic, and a proof-reader for working done by hand.

    Start with: exactstiff check lecture-15

    Exit status: 0 all passed, 1 a claim failed, 2 bad input, 3 the structure is a mechanism.
    """


@app.command()
def check(
    cases: Annotated[list[str], typer.Argument(metavar="CASE...", help="Case files, or names of bundled examples.")],
    values: options.Set = None,
    case: options.LoadCase = None,
    show_all: Annotated[bool, typer.Option("--all", help="Open the claims that pass too.")] = False,
    hints: options.Hints = False,
    tolerance: options.Tolerance = None,
    strict: options.Strict = False,
    digits: options.Digits = None,
    exact: options.Exact = False,
    as_json: options.Json = False,
) -> None:
    """Compare a source's printed values with the exact and floating-point ones."""
    from exactstiff.cli.jobs import Job
    from exactstiff.cli.running import deliver

    statuses: list[int] = []
    for file in cases:
        if statuses and not as_json:
            print()
        job = Job(file, values or [], case, digits, exact)
        statuses.append(deliver(partial(job.check, tolerance, strict, show_all, hints), file, as_json))
    raise typer.Exit(max(statuses))


@app.command()
def solve(
    file: options.Case,
    steps: Annotated[bool, typer.Option("--steps", help="Show every stage of the working.")] = False,
    values: options.Set = None,
    case: options.LoadCase = None,
    digits: options.Digits = None,
    exact: options.Exact = False,
    as_json: options.Json = False,
) -> None:
    """Print displacements, reactions and member forces."""
    from exactstiff.cli.jobs import Job
    from exactstiff.cli.running import deliver

    raise typer.Exit(deliver(partial(Job(file, values or [], case, digits, exact).solve, steps), file, as_json))


@app.command()
def show(
    file: options.Case,
    names: Annotated[list[str], typer.Argument(metavar="NAME...", help="Such as K_uu, B.ux, AB.k_global or AB.M.")],
    values: options.Set = None,
    case: options.LoadCase = None,
    digits: options.Digits = None,
    exact: options.Exact = False,
    as_json: options.Json = False,
) -> None:
    """Print the named quantities."""
    from exactstiff.cli.jobs import Job
    from exactstiff.cli.running import deliver

    raise typer.Exit(deliver(partial(Job(file, values or [], case, digits, exact).show, names), file, as_json))


@app.command()
def influence(
    file: options.Case,
    name: Annotated[str, typer.Argument(metavar="NAME", help="One value, such as B.reaction.fy or AB.M(2).")],
    members: Annotated[
        list[str] | None,
        typer.Option("--member", metavar="NAME", help="A member that the load travels along. Repeatable."),
    ] = None,
    values: options.Set = None,
    as_json: options.Json = False,
) -> None:
    """Print a quantity as a function of where a downward unit load stands."""
    from exactstiff.cli.jobs import Job
    from exactstiff.cli.running import deliver

    raise typer.Exit(deliver(partial(Job(file, values or []).influence, name, members or []), file, as_json))


@app.command()
def examples(
    name: Annotated[str | None, typer.Argument(help="The example to copy out.")] = None,
    destination: Annotated[Path, typer.Argument(help="A folder or a new file.")] = Path(),
) -> None:
    """List the bundled cases, or copy one out as a starting point."""
    import tomllib

    if name is None:
        for stem, path in bundled_examples.bundled().items():
            print(f"{stem}\n    {tomllib.loads(path.read_text(encoding='utf-8'))['title']}")
        print("\nCheck one with `exactstiff check NAME`, or copy it out with `exactstiff examples NAME`.")
        return
    try:
        source = bundled_examples.find(name)
        target = destination / source.name if destination.is_dir() else destination
        try:
            with target.open("xb") as file:
                file.write(source.read_bytes())
        except OSError as error:
            raise InputError(f"cannot be written: {error.strerror}", Place(str(target))) from None
    except ExactStiffError as error:
        sys.stderr.write(error_text(error))
        raise typer.Exit(BAD_INPUT) from None
    print(f"Wrote {target}")

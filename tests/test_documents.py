"""The manual's examples run and print what it says, and the generated reports are current."""

import doctest
import json
import re
import shlex

import pytest
from IPython.core.interactiveshell import InteractiveShell

from exactstiff import api
from reports import regenerate
from tests.helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


def blocks(page):
    return BLOCK.findall(page.read_text("utf-8"))


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if any(kind in ("console", "pycon") for kind, _, _ in blocks(page))],
    ids=lambda page: page.name,
)
def test_examples(page, run, write):
    names = {}
    for kind, title, text in blocks(page):
        if title:
            write(title, text)
        for command, expected in (
            re.findall(r"^\$ exactstiff (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE) if kind == "console" else ()
        ):
            result = run(*shlex.split(command))
            printed = result.out + re.sub(r".*\(Ctrl-C stops\)\n", "", result.err)
            assert doctest.OutputChecker().check_output(expected, printed, doctest.ELLIPSIS), f"{command}\n{printed}"
        if kind == "pycon":
            test = doctest.DocTestParser().get_doctest(text, names, page.name, None, 0)
            assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test, clear_globs=False).failed == 0
            names = test.globs


@pytest.mark.parametrize(
    "page", [*PAGES, regenerate.FOLDER / "README.md"], ids=lambda page: str(page.relative_to(ROOT))
)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", BLOCK.sub("", page.read_text("utf-8")))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_docstring_examples():
    failed, attempted = doctest.testmod(api)
    assert attempted and not failed


def test_the_tutorial_notebook_runs_and_displays(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    shell, shown = InteractiveShell(), ""
    for cell in json.loads((ROOT / "docs/tutorial.ipynb").read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            result = shell.run_cell("".join(cell["source"]))
            result.raise_error()
            shown += result.result._repr_html_() if hasattr(result.result, "_repr_html_") else ""
    assert all(part in shown for part in ("<svg", "<mfrac>", 'class="matrix"', 'class="slip"'))


def without_floats(markdown):
    """The last digits of the floating-point path depend on the processor."""
    lines, dropped = [], set()
    for line in markdown.splitlines():
        cells = line.split(" | ") if line.startswith("|") else []
        dropped = {k for k, cell in enumerate(cells) if k in dropped or cell.strip(" |") in ("float", "digits")}
        lines.append(
            [cell for k, cell in enumerate(cells) if k not in dropped] or re.sub(r"least \d+ correct", "", line)
        )
    return lines


def test_the_reports_are_current():
    fresh = regenerate.generated()
    stored = {path for path in regenerate.FOLDER.rglob("*") if path.suffix in (".md", ".svg")}
    assert stored == set(fresh)
    for path in (path for path in fresh if path.suffix == ".md"):
        assert without_floats(path.read_text("utf-8")) == without_floats(fresh[path].decode()), (
            f"{path.name}: run python -m reports.regenerate"
        )

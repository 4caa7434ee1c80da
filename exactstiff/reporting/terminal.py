"""A document on a terminal, or as plain text."""

import io
from collections.abc import Iterator

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.padding import Padding
from rich.table import Table as RichTable
from rich.text import Text as RichText

from exactstiff.reporting.document import (
    MARKS,
    Block,
    Document,
    Heading,
    Items,
    Matrix,
    Paragraph,
    SideBySide,
    Span,
    Table,
    Text,
    plain,
    spans,
)

_STYLES = {
    **{"strong": "bold", "faint": "dim", "pass": "green", "fail": "bold red"},
    **{"slip": "bold red", "carried": "yellow", "drift": "cyan"},
}
_INDENT = 2
TEXT_WIDTH = 80


def print_document(document: Document, console: Console) -> None:
    previous: Block | None = None
    for block in document.blocks:
        lines = list(_lines(block, console))
        if lines and previous is not None and not isinstance(previous, Heading):
            console.print()
        for line in lines:
            line.rstrip()
        if lines:
            console.print(RichText("\n").join(lines), soft_wrap=True)
            previous = block


def for_screen(document: Document) -> str:
    """In the width and the colours of the terminal, if there is one."""
    console = Console(highlight=False)
    with console.capture() as captured:
        print_document(document, console)
    return captured.get()


def render(document: Document) -> str:
    text = io.StringIO()
    print_document(
        document, Console(file=text, width=TEXT_WIDTH, color_system=None, legacy_windows=False, force_jupyter=False)
    )
    return text.getvalue()


def _rich(text: Text, style: str = "") -> RichText:
    return RichText.assemble(*((span.text, _STYLES.get(span.tone, "")) for span in spans(text)), style=style)


def _wrapped(text: RichText, console: Console, indent: int = 0) -> list[RichText]:
    width = max(20, console.width - indent)
    return [text] if text.cell_len <= width else list(text.wrap(console, width, overflow="fold"))


def _lines(block: Block, console: Console) -> Iterator[RichText]:
    if isinstance(block, Heading):
        yield from _wrapped(_rich(block.text, "bold"), console)
    elif isinstance(block, Paragraph):
        yield from _wrapped(_rich(block.text), console)
    elif isinstance(block, Items):
        width = max((cell_len(marker.text) or 1 for marker, _ in block.items), default=0)
        for marker, text in block.items:
            lead = _rich(marker._replace(text=(marker.text or "-").rjust(width + _INDENT) + " "))
            for k, line in enumerate(_wrapped(_rich(text), console, lead.cell_len)):
                yield (RichText(" " * lead.cell_len) if k else lead) + line
    elif isinstance(block, Table):
        yield from _table(block, console)
    elif isinstance(block, SideBySide):
        yield from _side_by_side([list(_matrix(matrix, console)) for matrix in block.matrices], console.width)


def _table(table: Table, console: Console) -> Iterator[RichText]:
    rows = [
        [RichText(header, "dim") for header in table.headers],
        *([_rich(cell) for cell in row] for row in table.rows),
    ]
    widths = [max(cell.cell_len for cell in column) for column in zip(*rows, strict=True)]
    if sum(widths) + 2 * len(widths) <= console.width:
        # Nothing needs folding, and rich's own table takes longer over this than the solve does.
        for row in rows:
            for k, cell in enumerate(row):
                cell.align("right" if k in table.numeric else "left", widths[k])
            yield RichText("  ") + RichText("  ").join(row)
        return
    folded = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0), header_style="dim")
    for k, header in enumerate(table.headers):
        short = widths[k] <= console.width // len(widths) + 4
        folded.add_column(
            RichText(header),
            justify="right" if k in table.numeric and short else "left",
            overflow="fold",
            no_wrap=short,
        )
    for row in rows[1:]:
        folded.add_row(*row)
    for line in console.render_lines(Padding(folded, (0, 0, 0, _INDENT), expand=False), pad=False):
        yield RichText.assemble(*((segment.text, segment.style or "") for segment in line))


def _marked(cell: Span, has_marks: bool) -> RichText:
    before, after = MARKS.get(cell.tone, ("", ""))
    return _rich(cell._replace(text=before + cell.text + (after or " " * has_marks)))


def _matrix(matrix: Matrix, console: Console) -> Iterator[RichText]:
    """Columns that do not fit go into further blocks below."""
    yield from (RichText("  ") + line for line in _wrapped(_rich(matrix.lead), console, _INDENT))
    has_marks = any(cell.tone in MARKS for row in matrix.cells for cell in row)
    columns = [[_marked(cell, has_marks) for cell in column] for column in zip(*matrix.cells, strict=True)]
    captions = [plain(caption) for caption in matrix.rows or [""] * len(matrix.cells)]
    if matrix.cols:
        columns = [
            [RichText(plain(top) + " " * has_marks, "dim"), *column]
            for top, column in zip(matrix.cols, columns, strict=True)
        ]
    margin = max(map(len, captions), default=0) + _INDENT
    room, gap = console.width - margin - 4, 1 if has_marks else 2
    widths = [max(cell.cell_len for cell in column) + gap for column in columns]
    start = 0
    while start < len(columns):
        end = start + 1
        while end < len(columns) and sum(widths[start : end + 1]) <= room:
            end += 1
        if start:
            yield RichText()
        for i, caption in enumerate([None, *captions] if matrix.cols else captions):
            line = RichText.assemble(((caption or "").rjust(margin), "dim"), "  " if caption is None else " |")
            for column, width in zip(columns[start:end], widths[start:end], strict=True):
                line += RichText(" " * (min(width, room) - column[i].cell_len or 0)) + column[i]
            yield from _wrapped(line if caption is None or end < len(columns) else line + RichText(" |"), console)
        start = end


def _side_by_side(parts: list[list[RichText]], width: int) -> Iterator[RichText]:
    widths = [max(line.cell_len for line in part) for part in parts]
    if len(parts) > 1 and sum(widths) + len(parts) <= width and len({len(part) for part in parts}) == 1:
        for lines in zip(*parts, strict=True):
            for line, own in zip(lines, widths, strict=True):
                line.align("left", own + 1)
            yield RichText().join(lines)
        return
    for k, part in enumerate(parts):
        yield from [RichText()] * bool(k) + part

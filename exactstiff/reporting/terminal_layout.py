"""A document's blocks as the things that rich lays out."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from rich.cells import cell_len
from rich.console import Console, RenderableType
from rich.segment import Segment, Segments
from rich.text import Text as RichText
from rich.theme import Theme

from exactstiff.reporting.document import (
    MEMBER_TONES,
    Block,
    Document,
    Equations,
    Heading,
    Items,
    Matrix,
    Paragraph,
    SideBySide,
    Span,
    Table,
    Text,
    Verbatim,
    marked,
    plain,
    spans,
)
from exactstiff.reporting.terminal_matrices import INDENT, drawn

_MEMBER_STYLES = ("blue", "yellow", "green", "magenta", "cyan", "red")
_THEME = Theme(
    {"strong": "bold", "faint": "dim", "pass": "green", "fail": "bold red"}
    | {"slip": "bold red", "carried": "yellow", "drift": "cyan"}
    | dict(zip(MEMBER_TONES, _MEMBER_STYLES, strict=True))
)
_GAP = 2
_NEXT_STAGE, _NEXT_TERM = 6, 8
# A name is not left on a line by itself.
_SHORTEST_FIRST_LINE = 20


def laid_out(document: Document, width: int, in_colour: bool) -> str:
    """The document's lines, with no spaces at their ends."""
    console = Console(width=width, height=25, theme=_THEME, force_jupyter=False)
    # An old Windows console would print the colour codes as they are.
    in_colour = in_colour and not console.legacy_windows
    console.legacy_windows = False
    segments: list[Segment] = []
    previous: Block | None = None
    for block in document.blocks:
        if parts := list(_renderables(block, console)):
            segments += [Segment.line()] if _stands_apart(block, previous) else []
            segments += [segment for part in parts for segment in console.render(part)]
            previous = block
    if in_colour:
        with console.capture() as captured:
            console.print(Segments(segments), crop=False)
        text = captured.get()
    else:
        text = "".join(segment.text for segment in segments)
    return "".join(line.rstrip(" ") + "\n" for line in text.removesuffix("\n").split("\n")) if text else ""


def _stands_apart(block: Block, previous: Block | None) -> bool:
    """A heading holds on to what follows it, and a finding to its matrix and the notes under that."""
    if previous is None or isinstance(previous, Heading):
        return False
    if isinstance(block, Items) and isinstance(previous, SideBySide):
        return any(marker.text for marker, _ in block.items)
    return not (isinstance(previous, Items) and isinstance(block, SideBySide))


def _rich(text: Text, tone: str = "") -> RichText:
    return RichText.assemble(*((span.text, span.tone or tone) for span in spans(text)), overflow="fold")


def _renderables(block: Block, console: Console) -> Iterator[RenderableType]:
    if isinstance(block, Heading):
        yield _rich(block.text, "strong")
    elif isinstance(block, Paragraph):
        yield _rich(block.text)
    elif isinstance(block, Items):
        margin = INDENT + max((len(marker.text) or 1 for marker, _ in block.items), default=0) + 1
        for marker, text in block.items:
            yield _hanging(marker._replace(text=f"{marker.text or '-'} ".rjust(margin)), _rich(text), console)
    elif isinstance(block, Equations):
        yield from (part for line in block.lines for part in _equation(line, console))
    elif isinstance(block, Verbatim):
        yield Segments(Segment(plain(line) + "\n") for line in block.lines)
    elif isinstance(block, Table):
        yield _table(block, console)
    elif isinstance(block, SideBySide):
        yield from _matrices(block.matrices, console)


def _hanging(lead: Span, body: RichText, console: Console) -> Segments:
    """The text wrapped to the right of its lead."""
    margin = cell_len(lead.text)
    segments = list(_rich(lead).render(console))
    for at, line in enumerate(body.wrap(console, console.width - margin)):
        segments += [Segment(" " * margin if at else ""), *line.render(console), Segment.line()]
    return Segments(segments)


def _equation(line: Text, console: Console) -> Iterator[Segments]:
    """A long one breaks before a sign, and goes on further in."""
    whole = _rich(line)
    # Where each line starts in the text, and how far in it is set.
    margins = {0: INDENT}

    def overflows(end: int) -> bool:
        start = max(margins)
        return margins[start] + end - start > console.width

    for stage_start, stage_end in _stretches(whole.plain, "=", 0, len(whole)):
        if overflows(stage_end) and stage_start > _SHORTEST_FIRST_LINE:
            margins[stage_start] = _NEXT_STAGE
        for start, end in _stretches(whole.plain, "-+", stage_start, stage_end):
            if overflows(end) and start > stage_start:
                margins[start] = _NEXT_TERM
    for part, margin in zip(whole.divide(list(margins)[1:]), margins.values(), strict=True):
        yield _hanging(Span(" " * margin), part, console)


def _stretches(text: str, signs: str, start: int, end: int) -> Iterator[tuple[int, int]]:
    """From each of these signs to the next."""
    places = [sign.start() for sign in re.compile(f"(?<= )[{signs}] ").finditer(text, start + 1, end)]
    return pairwise([start, *places, end])


def _table(table: Table, console: Console) -> RenderableType:
    width = console.width
    rows = [[_rich(header, "faint") for header in table.headers], *([_rich(it) for it in row] for row in table.rows)]
    needed = [max(cell.cell_len for cell in column) for column in zip(*rows, strict=True)]
    # The widest columns fold, all to the same width.
    most = min(width, max(needed))
    while most > 4 and sum(min(most, own) + _GAP for own in needed) > width:
        most -= 1
    if most == max(needed):
        return Segments(segment for row in rows for segment in _aligned(row, needed, table.numeric, console))
    from rich.padding import Padding
    from rich.table import Table as RichTable

    grid = RichTable.grid(padding=(0, _GAP, 0, 0), collapse_padding=False)
    for at, own in enumerate(needed):
        is_right = at in table.numeric and own <= most
        grid.add_column(justify="right" if is_right else "left", max_width=most, overflow="fold")
    for row in rows:
        grid.add_row(*row)
    return Padding(grid, (0, 0, 0, INDENT), expand=False)


def _aligned(row: list[RichText], widths: list[int], numeric: Sequence[int], console: Console) -> Iterator[Segment]:
    """A row with nothing to fold, which is many times quicker to set than a row of rich's own table."""
    for at, (cell, width) in enumerate(zip(row, widths, strict=True)):
        cell.align("right" if at in numeric else "left", width)
        yield Segment(" " * _GAP)
        yield from cell.render(console)
    yield Segment.line()


def _matrices(matrices: Sequence[Matrix], console: Console) -> Iterator[RenderableType]:
    lines = drawn(matrices, console.width)
    if lines is not None:
        styles = {tone: console.get_style(tone) for tone in {span.tone for line in lines for span in line} if tone}
        yield Segments(Segment(it.text, styles.get(it.tone)) for line in lines for it in (*line, Span("\n")))
        return
    # An entry is wider than the screen, so the entries are listed.
    for matrix in matrices:
        rows: list[list[Text]] = []
        for i, row in enumerate(matrix.cells):
            for j, cell in enumerate(row):
                place = [matrix.rows[i] if matrix.rows else str(i + 1)]
                place += [matrix.cols[j] if matrix.cols else str(j + 1)] if len(row) > 1 else []
                rows.append([",".join(place), Span(marked(cell), cell.tone)])
        yield _hanging(Span(" " * INDENT), _rich(matrix.lead), console)
        yield _table(Table(["entry", matrix.unit or "value"], rows), console)

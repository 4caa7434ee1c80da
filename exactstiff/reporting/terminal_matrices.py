"""Matrices drawn in characters, with brackets as tall as they are, which rich has no way to do."""

from collections.abc import Sequence

from rich.cells import cell_len

from exactstiff.reporting.document import MARKS, Matrix, Span, marked, plain

INDENT = 2

Line = list[Span]
Drawing = list[Line]


def drawn(matrices: Sequence[Matrix], width: int) -> Drawing | None:
    """Beside one another as far as the width allows. None if a single column or a factor is too wide."""
    room = width - INDENT
    essential = [matrix for matrix in matrices if not matrix.is_optional]
    lines = _in_one_row(matrices, room) if len(essential) < len(matrices) else None
    lines = lines or _in_rows(essential, room)
    return lines and [[Span(" " * INDENT), *line] for line in lines]


def _in_one_row(matrices: Sequence[Matrix], room: int) -> Drawing | None:
    """With each name beside its matrix, or else above it."""
    for place_lead in (_lead_beside, _lead_above):
        lines = _beside([place_lead(matrix, _bracketed(matrix)) for matrix in matrices], gap=3)
        if _width(lines) <= room:
            return lines
    return None


def _in_rows(matrices: Sequence[Matrix], room: int) -> Drawing | None:
    rows: list[list[Matrix]] = [[]]
    for matrix in matrices:
        if rows[-1] and _width(_equation([*rows[-1], matrix])) > room:
            rows.append([])
            # A product that goes on to another line needs its sign.
            matrix = matrix if matrix.lead else matrix._replace(relation="×")
        rows[-1].append(matrix)
    lines: Drawing = []
    for row in rows:
        drawing: Drawing | None = _equation(row)
        if drawing and _width(drawing) > room:
            drawing = _in_column_blocks(row[0], room)
        if drawing is None:
            return None
        lines += [[], *drawing] if lines else drawing
    return lines


def _equation(matrices: Sequence[Matrix]) -> Drawing:
    """Their brackets are centred on one line, whichever of them have captions above."""
    parts = [_lead_beside(matrix, _bracketed(matrix)) for matrix in matrices]
    if any(matrix.cols for matrix in matrices):
        parts = [part if matrix.cols else [[], *part] for matrix, part in zip(matrices, parts, strict=True)]
    height = max(map(len, parts))
    centred: list[Drawing] = [[[] for _ in range((height - 2) // 2 - (len(part) - 2) // 2)] + part for part in parts]
    return _beside(centred, gap=1)


def _in_column_blocks(matrix: Matrix, room: int) -> Drawing | None:
    """Columns that do not fit go into further blocks below, each under the heading that MATLAB would give it."""
    count, widths = len(matrix.cells[0]), [_width([[cell] for cell in column]) for column in _columns(matrix)]
    whole = _bracketed(matrix)
    if _width([matrix.lead]) > room:
        return None
    if _width(whole) <= room:
        return _lead_above(matrix, whole)
    for_columns = room - (_width(whole) - sum(widths))
    lines, start = [matrix.lead], 0
    while start < count:
        end = start
        while end < count and sum(widths[start : end + 1]) <= for_columns:
            end += 1
        if end == start:
            return None
        cells = [row[start:end] for row in matrix.cells]
        block = matrix._replace(cells=cells, cols=matrix.cols[start:end], column_rule=matrix.column_rule - start)
        heading = f"Columns {start + 1} to {end}" if end > start + 1 else f"Column {end}"
        lines += [[Span(heading, "faint")], *_bracketed(block)]
        start = end
    return lines


def _columns(matrix: Matrix) -> list[list[Span]]:
    """Each under its caption, and padded to one width. A digit stays in line with those that have a mark after them."""
    columns = []
    for at, cells in enumerate(zip(*matrix.cells, strict=True)):
        column = [Span(matrix.cols[at], "faint"), *cells] if matrix.cols else cells
        closings = [MARKS.get(cell.tone, ("", ""))[1] for cell in column]
        texts = [marked(cell) + " " * (any(closings) and not end) for cell, end in zip(column, closings, strict=True)]
        width = max(map(cell_len, texts)) + (2 if at else 1)
        columns.append(
            [Span(" " * (width - cell_len(it)) + it, cell.tone) for it, cell in zip(texts, column, strict=True)]
        )
    return columns


def _bracketed(matrix: Matrix) -> Drawing:
    rows = [list(row) for row in zip(*_columns(matrix), strict=True)]
    is_ruled = 0 < matrix.column_rule < len(rows[0])
    for at, row in enumerate(rows if is_ruled else ()):
        row.insert(matrix.column_rule, Span("  " if matrix.cols and not at else " │", "faint"))
    lines = [[Span(" "), *rows.pop(0)]] if matrix.cols else []
    captions = [plain(caption) for caption in matrix.rows] or [""] * len(rows)
    if 0 < matrix.row_rule < len(rows):
        rule = "".join("─┼" if cell.text == " │" else "─" * cell_len(cell.text) for cell in rows[0])
        rows.insert(matrix.row_rule, [Span(rule, "faint")])
        captions.insert(matrix.row_rule, "")
    brackets = ["⎡⎤", *["⎢⎥"] * (len(rows) - 2), "⎣⎦"] if len(rows) > 1 else ["[]"]
    caption_width = max(map(cell_len, captions))
    for at, (row, pair, caption) in enumerate(zip(rows, brackets, captions, strict=True)):
        line = [Span(pair[0]), *row, Span(" " + pair[1])]
        if caption_width:
            line.append(Span(" " + caption + " " * (caption_width - cell_len(caption)), "faint"))
        if matrix.unit and at == (len(rows) - 1) // 2:
            line.append(Span(" " * (1 + bool(caption_width)) + plain(matrix.unit)))
        lines.append(line)
    return lines


def _lead_beside(matrix: Matrix, lines: Drawing) -> Drawing:
    if not matrix.lead:
        return lines
    middle = (len(lines) - 1 + bool(matrix.cols)) // 2
    return _beside([[*([] for _ in range(middle)), matrix.lead], lines], gap=1)


def _lead_above(matrix: Matrix, lines: Drawing) -> Drawing:
    return [matrix.lead, *lines]


def _beside(parts: Sequence[Drawing], gap: int) -> Drawing:
    lines: Drawing = [[] for _ in range(max(map(len, parts)))]
    edge = 0
    for part in parts:
        for line, addition in zip(lines, part, strict=False):
            line += [Span(" " * (edge - _width([line]))), *addition]
        edge += _width(part) + gap
    return lines


def _width(lines: Drawing) -> int:
    return max(cell_len("".join(span.text for span in line)) for line in lines)

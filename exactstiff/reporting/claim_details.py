"""One claim in a check's report: its matrix with the wrong entries marked, its notes, and its entries side by side."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from exactstiff.analysis.shares import JOINT_LOADS
from exactstiff.checking.records import CARRIED, DRIFT, EXACT, ROUNDED, SLIP, VERDICTS, Checked, Entry
from exactstiff.reporting.document import MARKS, Matrix, SideBySide, Span, Table, Text, counted, plain
from exactstiff.reporting.explanations import drift_note, share_sum
from exactstiff.reporting.facts import listed
from exactstiff.reporting.source_terms import Answer, factor_of
from exactstiff.reporting.symbols import symbol
from exactstiff.reporting.terminal import TEXT_WIDTH
from exactstiff.reporting.values import Style, correct_digits, floating

LEGEND = "Marks: [slip], {carried from an earlier slip}, ~drift."
# The right matrix has as many figures as the printed one, within these bounds.
_FEWEST_FIGURES, _MOST_FIGURES = 3, 8


def tally(entries: Sequence[Entry]) -> str:
    """Such as "1 slip, 8 rounded"."""
    counts = Counter(entry.verdict for entry in entries)
    return ", ".join(
        counted(counts[verdict], verdict) if verdict == SLIP else f"{counts[verdict]} {verdict}"
        for verdict in reversed(VERDICTS)
        if counts[verdict]
    )


def marked_matrix(checked: Checked, style: Style, hints: bool) -> Iterator[SideBySide]:
    """As printed, and beside it as it should be. A vector lies along a row, and a single value has no matrix."""
    layout, model = checked.layout, checked.solver.model
    if len(checked.entries) < 2 or not layout or not layout.shape:
        return
    is_vector = len(layout.shape) == 1
    rows, cols = ([line.caption for line in lines or ()] for lines in (layout.rows, layout.cols))
    rows, cols = ([], rows) if is_vector else (rows, cols)

    def grid(cells: Iterable[Span]) -> list[list[Span]]:
        filled = [[Span("?", "faint")] * len(cols) for _ in rows or [""]]
        for entry, cell in zip(checked.entries, cells, strict=True):
            row, col = (0, entry.row - 1) if is_vector else (entry.row - 1, entry.col - 1)
            filled[row][col] = cell
        return filled

    factor = factor_of(checked.claim.factor, model.units)
    as_printed = grid(Span(it.text, it.verdict if it.verdict in MARKS else "") for it in checked.entries)
    name: Text = [symbol(checked.claim.of.text, model), " as printed"]
    printed = Matrix(name, as_printed, rows, cols, factor.number, unit=factor.unit)
    has_wrong_value = any(it.verdict not in (EXACT, ROUNDED) and not it.is_misplaced for it in checked.entries)
    if hints or checked.ok or not has_wrong_value:
        yield SideBySide([printed])
        return
    figures = min(max(_FEWEST_FIGURES, *(len(it.printed.digits) for it in checked.entries)), _MOST_FIGURES)
    right = grid(_corrected(entry, style, figures) for entry in checked.entries)
    yield SideBySide([printed, printed._replace(name="should be", relation="", cells=right, is_optional=True)])


def _corrected(entry: Entry, style: Style, figures: int) -> Span:
    if entry.verdict in (EXACT, ROUNDED):
        return Span(entry.text)
    if entry.is_misplaced:
        return Span("-", "faint")
    return Answer(entry, style).rounded(figures)._replace(tone="strong")


def remarks(checked: Checked, hints: bool) -> list[str]:
    """The form that it is written in, and what else was noticed of it as a whole."""
    return [*([f"It is written {checked.form}."] if checked.form else []), *checked.remarks(hints)]


def share_sums(entries: Sequence[Entry]) -> list[str]:
    """How these entries of K or P are made up, those of several parts first. A mirror image is not given again."""
    summed = {frozenset(it.cell.index): it for it in reversed(entries) if it.shares and not it.is_misplaced}
    telling = [entry for entry in summed.values() if [name for name, _ in entry.shares] != [JOINT_LOADS]]
    return [share_sum(entry) for entry in sorted(telling, key=lambda entry: (len(entry.shares) < 2, entry.position))]


def carried_notes(checked: Checked) -> Iterator[str]:
    """Which earlier slips its carried entries follow from."""
    causes = [entry.cause for entry in checked.entries if entry.verdict == CARRIED and entry.cause]
    for claim, count in Counter(cause.claim for cause in causes).items():
        names = list(dict.fromkeys(cause.name for cause in causes if cause.claim is claim))
        slips = f"the slip{'s' * (len(names) > 1)} in {listed(names, 5)}"
        yield f"{counted(count, 'entry follows', 'entries follow')} from {slips}, claim {claim.number}."


def drift_notes(entries: Iterable[Entry]) -> list[str]:
    """Why those that drift do so."""
    by_note: dict[str, list[str]] = {}
    for entry in entries:
        if entry.verdict == DRIFT:
            by_note.setdefault(drift_note(entry), []).append(entry.name)
    return [f"Drift in {listed(names, 4)}: {note}." for note, names in by_note.items()]


def entry_table(entries: Sequence[Entry], style: Style, hints: bool, in_full: bool) -> Table:
    """Claimed, exact and float. Closed forms stand beside the decimals only if every row then fits on a line."""
    answers = [Answer(entry, style) for entry in entries]
    columns: dict[str, list[Text]] = {
        "entry": [symbol(entry.name, entry.claim.solver.model) for entry in entries],
        "claimed": [entry.text for entry in entries],
    }
    if not hints:
        columns["exact"] = [answer.right(room=0) for answer in answers]
        columns["float"] = [floating(it.value) if in_full or it.value.scaled else "" for it in answers]
        columns["digits"] = [correct_digits(answer.value) if in_full else "" for answer in answers]
    columns["times"] = [_times(answer) for answer in answers]
    columns["verdict"] = [Span(entry.verdict, entry.verdict) for entry in entries]
    columns = {header: cells for header, cells in columns.items() if any(map(plain, cells))}
    spare = TEXT_WIDTH - sum(
        2 + max(len(header), *(len(plain(it)) for it in cells)) for header, cells in columns.items()
    )
    if not hints and spare > len("2/3 = "):
        columns["exact"] = [answer.right(room=min(14, spare - len(" = "))) for answer in answers]
    numeric = tuple(at for at, header in enumerate(columns) if header in ("claimed", "exact", "float", "digits"))
    return Table(list(columns), list(zip(*columns.values(), strict=True)), numeric)


def _times(answer: Answer) -> Text:
    number, unit = answer.factor.number, answer.factor.unit
    return [number, f" {unit}".rstrip()] if number else unit

"""The report of a check: the verdict, the errata, then each claim."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from exactstiff.checking.records import CARRIED, DRIFT, SLIP, VERDICTS, Checked, Entry, Finding, Outcome
from exactstiff.reporting import illustrations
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
    bullets,
    counted,
    plain,
)
from exactstiff.reporting.explanations import drift_note, explanation_of, share_sum
from exactstiff.reporting.facts import about, listed, title_of
from exactstiff.reporting.values import Style, correct_digits, floating

_SUMS_SHOWN = 6


@dataclass(frozen=True)
class CheckReport:
    outcome: Outcome
    style: Style = Style()
    # Open the claims that pass too.
    show_all: bool = False
    # Give no right value away.
    hints: bool = False

    def document(self) -> Document:
        title = title_of(self.outcome.solver.model)
        verdict = Span("PASS", "pass") if self.outcome.ok else Span("FAIL", "fail")
        if not self.outcome.entries:
            verdict = Span("NOTHING TO CHECK", "drift")
        heading = Heading([verdict, "  ", title], 1)
        return Document(title, [heading, Paragraph(self.summary()), *self.body(), *about(self.outcome.solver)])

    def body(self, with_figures: bool = True) -> list[Block]:
        floats = self.outcome.solver.floats
        figures = [illustrations.structure(floats), illustrations.freedoms(floats)] if with_figures else []
        return [*self._errata(), *figures, *self._claims()]

    def summary(self) -> str:
        claims, entries = self.outcome.claims, self.outcome.entries
        if not entries:
            return "The case claims no value; add [[claims]] or [answers], or run `exactstiff solve` on it."
        failed = sum(not claim.ok for claim in claims)
        lead = (
            f"{failed} of {counted(len(claims), 'claim')} failed"
            if failed
            else f"{counted(len(claims), 'claim')} passed"
        )
        strict = (
            " Drift fails under --strict." if self.outcome.strict and any(it.verdict == DRIFT for it in entries) else ""
        )
        return f"{lead}. Entries: {_tally(entries)}.{strict}"

    def _errata(self) -> Iterator[Block]:
        items = [(Span(f"{k}."), self._erratum(finding)) for k, finding in enumerate(_merged(self.outcome.findings), 1)]
        for title, part in (("First slip", items[:1]), ("Further slips", items[1:])):
            if part:
                yield Heading(title)
                yield Items(part)

    def _erratum(self, finding: Finding) -> Text:
        first, count = finding.first, len(finding.entries)
        claim = first.claim
        where = f"claim {claim.number}" + (f", {claim.claim.name}" if claim.claim.name else "")
        text: list[str | Span] = [Span(first.name, "strong"), f" ({where}): printed ", Span(first.text, SLIP)]
        if not self.hints:
            text += [", should be ", *self.style.exact_with_decimal(first.truth.over(claim.factor))]
        if claim.claim.factor:
            text.append(f" (× {claim.claim.factor.text})")
        if count > 1:
            others = (
                listed([entry.name for entry in finding.entries[1:]], 3) if count <= 4 else f"{count - 1} more entries"
            )
            text.append(f"; likewise {others}" if first.diagnosis else f"; wrong too: {others}")
        text.append(". ")
        if sentence := explanation_of(first, self.hints):
            text.append(sentence + ". ")
        if finding.spoiled:
            names = list(dict.fromkeys(entry.claim.claim.of.text for entry in finding.spoiled))
            spoiled = counted(len(finding.spoiled), "later entry", "later entries")
            text.append(Span(f"This spoils {spoiled}, in {listed(names, 6)}.", CARRIED))
        return text

    def _claims(self) -> Iterator[Block]:
        if self.outcome.claims:
            yield Heading("Claims")
        folded: list[tuple[Span, Text]] = []
        legend_due = True
        for checked in self.outcome.claims:
            if checked.ok and not self.show_all:
                folded.append((Span("ok", "pass"), self._one_line(checked)))
                continue
            if folded:
                yield Items(folded)
                folded = []
            verdict = Span("ok", "pass") if checked.ok else Span("FAIL", "fail")
            yield Heading([verdict, f" {checked.number}. {checked.claim.title}: {_tally(checked.entries)}"], 3)
            if len(checked.entries) > 1:
                yield SideBySide([_marked_matrix(checked)])
                if legend_due and any(entry.verdict in MARKS for entry in checked.entries):
                    yield Paragraph(Span("Marks: [slip], {carried from an earlier slip}, ~drift.", "faint"))
                    legend_due = False
            yield from self._details(checked)
        if folded:
            yield Items(folded)

    def _one_line(self, checked: Checked) -> Text:
        entries, lead = checked.entries, f"{checked.number}. {checked.claim.title}"
        if len(entries) != 1:
            return f"{lead}: {_tally(entries) or 'nothing claimed'}"
        entry = entries[0]
        factor = f" × {checked.claim.factor.text}" if checked.claim.factor else ""
        text: list[str | Span] = [f"{lead}: {entry.text}{factor}, ", Span(entry.verdict, entry.verdict)]
        decimal = (
            None if self.hints or entry.verdict == "exact" else self.style.decimal(entry.truth.over(checked.factor))
        )
        return [*text, Span(f" (exact {decimal})", "faint")] if decimal else text

    def _details(self, checked: Checked) -> Iterator[Block]:
        shown = [entry for entry in checked.entries if self.show_all or not entry.passes]
        if shown:
            yield self._table(checked, shown)
        notes: list[Text] = list(checked.notes)
        carried = [entry.cause for entry in checked.entries if entry.verdict == CARRIED and entry.cause]
        for claim, count in Counter(cause.claim for cause in carried).items():
            names = list(dict.fromkeys(cause.name for cause in carried if cause.claim is claim))
            slips = f"the slip{'s' * (len(names) > 1)} in {listed(names, 5)}"
            notes.append(f"{counted(count, 'entry follows', 'entries follow')} from {slips}, claim {claim.number}.")
        if not self.hints:
            summed = {frozenset(it.cell.index): it for it in reversed(checked.slips or checked.entries) if it.shares}
            notes += [
                share_sum(entry)
                for entry in sorted(summed.values(), key=lambda it: it.position)[
                    : None if self.show_all else _SUMS_SHOWN
                ]
            ]
        notes += _drift_notes(entry for entry in shown if entry.verdict == DRIFT)
        if notes:
            yield bullets(*notes)

    def _table(self, checked: Checked, entries: Sequence[Entry]) -> Table:
        """Closed forms stand beside the decimals only if every row then fits on a line."""
        for room in (14, 0):
            rows = [self._row(checked, entry, room) for entry in entries]
            headers = ["entry", "claimed", *([] if self.hints else ["exact", "float", "digits"]), "verdict"]
            if sum(2 + max(len(plain(cell)) for cell in column) for column in zip(headers, *rows, strict=True)) <= 80:
                break
        return Table(headers, rows, (1,) if self.hints else (1, 2, 3, 4))

    def _row(self, checked: Checked, entry: Entry, room: int) -> list[Text]:
        place = entry.name.removeprefix(checked.claim.of.text) or entry.name
        verdict = Span(entry.verdict + (f": {entry.diagnosis}" if entry.diagnosis else ""), entry.verdict)
        if self.hints:
            return [place, entry.text, verdict]
        truth = entry.truth.over(checked.factor)
        return [
            place,
            entry.text,
            self.style.exact_with_decimal(truth, room),
            floating(truth),
            correct_digits(truth),
            verdict,
        ]


def _tally(entries: Sequence[Entry]) -> str:
    counts = Counter(entry.verdict for entry in entries)
    return ", ".join(
        counted(counts[verdict], verdict) if verdict == SLIP else f"{counts[verdict]} {verdict}"
        for verdict in reversed(VERDICTS)
        if counts[verdict]
    )


def _merged(findings: Sequence[Finding]) -> list[Finding]:
    """A claim's slips that have no diagnosis make one item."""
    merged: dict[object, Finding] = {}
    for finding in findings:
        key = id(finding) if explanation_of(finding.first, False) else finding.first.claim
        before = merged.get(key, Finding((), ()))
        merged[key] = Finding(before.entries + finding.entries, before.spoiled + finding.spoiled)
    return list(merged.values())


def _drift_notes(entries: Iterable[Entry]) -> list[Text]:
    by_note: dict[str, list[str]] = {}
    for entry in entries:
        by_note.setdefault(drift_note(entry), []).append(entry.name)
    return [f"Drift in {listed(names, 4)}: {note}." for note, names in by_note.items()]


def _marked_matrix(checked: Checked) -> Matrix:
    layout = checked.layout
    height, width = (*layout.shape, 1)[:2]
    cells = [[Span("?", "faint")] * width for _ in range(height)]
    for entry in checked.entries:
        cells[entry.row - 1][entry.col - 1] = Span(entry.text, entry.verdict if entry.verdict in MARKS else "")
    rows, cols = ([line.caption for line in lines or ()] for lines in (layout.rows, layout.cols))
    factor = checked.claim.factor
    return Matrix(f"{checked.claim.of.text}, as printed", cells, rows, cols, Span(factor.text) if factor else None)

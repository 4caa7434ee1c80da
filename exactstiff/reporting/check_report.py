"""The report of a check: the verdict, the errata, then the claims that pass."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from exactstiff.checking.records import DRIFT, EXACT, Checked, Outcome
from exactstiff.reporting import claim_details, illustrations
from exactstiff.reporting.claim_details import tally
from exactstiff.reporting.document import (
    Block,
    Document,
    Heading,
    Items,
    Paragraph,
    Span,
    Text,
    bullets,
    counted,
    spans,
)
from exactstiff.reporting.errata import Errata
from exactstiff.reporting.facts import about, listed, title_of
from exactstiff.reporting.source_terms import Answer
from exactstiff.reporting.symbols import symbol, with_symbols
from exactstiff.reporting.values import Style
from exactstiff.reporting.whereabouts import marks_of

# Up to so many claims that pass get a line each. More are only named, so that a pass fits one screen.
_MOST_LINES, _MOST_NAMED = 10, 30


@dataclass(frozen=True)
class CheckReport:
    """An outcome, and how it is to be shown."""

    outcome: Outcome
    style: Style = Style()
    # Open every claim, with a row for each entry.
    show_all: bool = False
    # Give no right value away.
    hints: bool = False
    # Blocks to stand straight after the heading.
    opening: Sequence[Block] = ()
    # Makes those that follow the findings. The page shows none of them, and need not wait for them.
    after_errata: Callable[[], Sequence[Block]] = tuple

    def document(self) -> Document:
        """The whole report."""
        title = title_of(self.outcome.solver.model)
        heading = Heading([self._verdict(), "  ", title], 1)
        closing = about(self.outcome.solver, in_full=self.show_all)
        return Document(title, [heading, *self.opening, Paragraph(self.summary()), *self.body(), *closing])

    def _verdict(self) -> Span:
        if not all(claim.ok for claim in self.outcome.claims):
            return Span("FAIL", "fail")
        if self.outcome.unjudged:
            return Span("NOT ALL CHECKED", "fail")
        return Span("PASS", "pass") if self.outcome.entries else Span("NOTHING TO CHECK", "drift")

    def body(self, with_figures: bool = True) -> list[Block]:
        """The findings, then the claims."""
        errata = Errata(self.outcome, self.style, self.hints, is_brief=self.show_all)
        claims = self._every_claim() if self.show_all else self._passed()
        return [*errata.blocks(), *self.after_errata(), *(self._figures() if with_figures else ()), *claims]

    def _figures(self) -> list[Block]:
        floats, marks = self.outcome.solver.floats, list(marks_of(self.outcome.findings))
        return [illustrations.structure(floats, marks), illustrations.freedoms(floats, marks)]

    def summary(self) -> str:
        """How many claims and entries had each verdict."""
        outcome = self.outcome
        claims, entries = outcome.claims, outcome.entries
        unjudged = f"{counted(len(outcome.unjudged), 'claim')} could not be judged." if outcome.unjudged else ""
        if not entries:
            return unjudged or "The case claims no value; add [[claims]] or [answers], or run `exactstiff solve` on it."
        failed, everything = sum(not claim.ok for claim in claims), counted(len(claims), "claim")
        sentences = [f"{failed} of {everything} failed." if failed else f"{everything} passed.", unjudged]
        sentences.append(f"Entries: {tally(entries)}.")
        if outcome.strict and any(entry.verdict == DRIFT for entry in entries):
            sentences.append("Drift fails under --strict.")
        if outcome.convention and not any(entry.diagnosis == "convention" for entry in entries):
            sentences.append(f"The working was read with {outcome.convention.description}.")
        return " ".join(filter(None, sentences))

    def _sentence(self, text: str, tone: str = "") -> list[Span]:
        return with_symbols(text, self.outcome.solver.model, tone)

    def _title(self, checked: Checked) -> list[str | Span]:
        claim = checked.claim
        name = symbol(claim.of.text, self.outcome.solver.model)
        return [f"{checked.number}. ", name, f" ({claim.name})" if claim.name else ""]

    def _passed(self) -> Iterator[Block]:
        passed = [checked for checked in self.outcome.claims if checked.ok]
        if not passed:
            return
        yield Heading("Passed")
        if len(passed) <= _MOST_LINES:
            yield Items([(Span("ok", "pass"), self._one_line(checked)) for checked in passed])
            return
        failed = {checked.claim.of.text for checked in self.outcome.claims if not checked.ok}
        names = list(dict.fromkeys(it.claim.of.text for it in passed if it.claim.of.text not in failed))
        which = f", {'among them' if failed else 'of'} {listed(names, _MOST_NAMED)}" if names else ""
        yield Paragraph(self._sentence(f"{counted(len(passed), 'claim')}{which}. --all shows each."))
        claims_with: dict[str, list[str]] = {}
        for checked in passed:
            for remark in claim_details.remarks(checked, self.hints):
                claims_with.setdefault(remark, []).append(checked.claim.of.text)
        if notes := [f"{listed(list(dict.fromkeys(own)), 4)}: {remark}" for remark, own in claims_with.items()]:
            yield bullets(*map(self._sentence, notes))

    def _one_line(self, checked: Checked) -> Text:
        text = [*self._title(checked), ": "]
        if len(checked.entries) == 1:
            (entry,) = checked.entries
            answer = Answer(entry, self.style)
            text += [entry.text, " × ", answer.factor.number] if answer.factor.number else [entry.text]
            text += [f" {answer.factor.unit}".rstrip(), ", ", Span(entry.verdict, entry.verdict)]
            if not self.hints and entry.verdict != EXACT and answer.value.scaled:
                text += [span._replace(tone="faint") for span in spans([" (exact ", *answer.right(room=0), ")"])]
        else:
            text.append(tally(checked.entries) or "nothing claimed")
        remarks = " ".join(claim_details.remarks(checked, self.hints))
        return [*text, ".", *self._sentence(f" {remarks}", "faint")] if remarks else text

    def _every_claim(self) -> Iterator[Block]:
        if self.outcome.claims:
            yield Heading("Claims")
            yield Paragraph(Span(claim_details.LEGEND, "faint"))
        for checked in self.outcome.claims:
            verdict = Span("ok", "pass") if checked.ok else Span("FAIL", "fail")
            yield Heading([verdict, " ", *self._title(checked), f": {tally(checked.entries)}"], 3)
            yield from claim_details.marked_matrix(checked, self.style, self.hints)
            if checked.entries:
                yield claim_details.entry_table(checked.entries, self.style, self.hints, in_full=True)
            notes = [*claim_details.remarks(checked, self.hints), *claim_details.carried_notes(checked)]
            notes += [] if self.hints else claim_details.share_sums(checked.entries)
            notes += claim_details.drift_notes(checked.entries)
            if notes:
                yield bullets(*map(self._sentence, notes))

"""The sentences that say why an entry has its verdict, the same in every format."""

from collections.abc import Sequence

from exactstiff.algebra.printing import decimal
from exactstiff.checking.records import CARRIED, DRIFT, Entry
from exactstiff.reporting.facts import listed

_FIGURES_NAMED = 4


def explanation_of(entry: Entry, hints: bool) -> str:
    """Empty where there is nothing to add to the verdict."""
    if entry.verdict == CARRIED and entry.cause:
        return f"{entry.name} follows from the slip in {entry.cause.name}, claim {entry.cause.claim.number}"
    if entry.verdict == DRIFT:
        return f"{entry.name} is {drift_note(entry)}"
    if entry.explanation is None:
        return ""
    return entry.explanation.hint if hints else entry.explanation.sentence


def drift_note(entry: Entry) -> str:
    """Completes "It is ..."."""
    if entry.remark:
        return entry.remark
    within = f"within the tolerance of {decimal(100 * entry.standing.tolerance)} %"
    if entry.cause:
        return f"{within}, though it follows from {'the slip in ' * entry.cause.is_wrong}{entry.cause.name}"
    if not entry.explained:
        return f"{within}, but no rounding explains its last digits"
    if not entry.sources:
        return "what follows from the rounded figures before it"
    if len(entry.sources) <= _FIGURES_NAMED:
        return "what follows from the rounded " + listed([f"{it.name} = {it.text}" for it in entry.sources])
    claims = dict.fromkeys(source.claim for source in entry.sources)
    return "what follows from the rounded figures of " + listed(
        [f"{it.claim.of.text} (claim {it.number})" for it in claims], 6
    )


def rounding_warning(moved: Sequence[Entry]) -> str:
    """For entries that pass only because rounding accounts for them. It gives no right value."""
    names = list(dict.fromkeys(entry.name for entry in moved))
    verb, verdict = ("is", "it passes") if len(names) == 1 else ("are", "they pass")
    return (
        f"{listed(names, _FIGURES_NAMED)} {verb} out by more than the tolerance. "
        f"Rounding could do that, so {verdict}; keep more figures to be sure."
    )


def share_sum(entry: Entry) -> str:
    """Such as K(4,4) = 1208.3 (AB) + 12.587 (BC) = 1220.9."""
    factor = entry.scale
    terms = " + ".join(f"{value.over(factor).brief()} ({name})" for name, value in entry.shares).replace("+ -", "- ")
    total = f" = {entry.truth.over(factor).brief()}" if len(entry.shares) > 1 else ""
    return f"{entry.name} = {terms}{total}"

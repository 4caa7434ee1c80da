"""Mistakes of the pen in one number: its sign, its decimal point, its digits, its place."""

import math
from collections.abc import Iterator

from exactstiff.checking.records import Entry

Phrases = tuple[str, str, str]
"""A code, and what completes "K(2,3) ..." with and without giving the value away."""

_UNIT_FACTORS = {12: "feet and inches", 144: "square feet and square inches", 1728: "ft³ and in³", 20736: "ft⁴ and in⁴"}
PREFIX_RATIOS = tuple(10.0**power for power in (-6, -3, 3, 6))


def times_too(ratio: float) -> str:
    return f"{max(ratio, 1 / ratio):,.0f} times too {'large' if ratio > 1 else 'small'}"


def prefix_mistake(ratio: float) -> Phrases:
    phrase = f"is {times_too(ratio)}: check the units of its E, section and length, such as mm for m"
    return "unit", phrase, "mixes units"


def ratio_mistakes(entry: Entry, expected: float) -> Iterator[tuple[float, Phrases]]:
    """The well-known factors that could turn the expected value into this one."""
    if not expected or not entry.claimed or not math.isfinite(size := entry.claimed / expected):
        return
    if size < 0:
        yield -1.0, ("sign", "has the wrong sign", "has a sign error")
        return
    larger = "too large" if size > 1 else "too small"
    if power := round(math.log10(size)):
        phrase = (
            f"is {10 ** abs(power):,} times {larger}: check the decimal point, the power of ten and the unit prefixes"
        )
        if abs(power) < 30:
            yield 10.0**power, ("power-of-ten", phrase, "has a wrong power of ten")
    unit = entry.claim.solver.model.units.length
    if unit is None or (unit.size * 1000).q != 1:
        for factor, units in _UNIT_FACTORS.items():
            if unit or factor == 12:
                phrase = f"is {factor} times {larger}: {units} are mixed"
                yield (factor if size > 1 else 1 / factor), ("unit", phrase, "mixes units")
    if entry.cell.step.kind == "angle":
        yield math.pi / 180, ("unit", "is in radians, but an angle here is in degrees", "mixes units")
    elif not any(entry.claim.layout.dimension_at(*entry.position)) and entry.cell.step.kind not in ("T", "cosines"):
        yield 180 / math.pi, ("unit", "is in degrees, but a rotation is in radians", "mixes units")


def digit_mistake(entry: Entry, expected: float) -> Phrases | None:
    typed, slacks = entry.printed.digits, entry.slacks
    if not typed or not slacks or not entry.claimed or expected * entry.claimed <= 0 or not math.isfinite(expected):
        return None
    # The expected value in units of the last digit typed.
    units = abs(expected / entry.claimed) * int(typed)
    if not 0.05 < units < 1e17:
        return None
    # An integer such as 15000 is held to three figures, but each of its zeros can be mistyped.
    whole = entry.printed.text.lstrip("+-")
    spellings = [(typed, units)]
    if whole.isdigit() and len(whole) > len(typed):
        spellings.append((whole, units * 10 ** (len(whole) - len(typed))))
    for digits, scaled in spellings:
        for right in _printings(scaled):
            if found := _same_length(digits, right, is_exact=abs(scaled - int(right)) < 1e-9):
                return found
    # Earlier rounding that was not printed can move the last digit, and a swap is still no coincidence.
    for right in (str(round(units) + step) for step in (-1, 1) if len(typed) >= 3):
        if (found := _same_length(typed, right, is_exact=False)) and found[0] == "digits-swapped":
            return found
    if len(typed) < 3 and sum(0 < other.figures < 3 for other in entry.claim.entries if not other.is_wrong) > 3:
        # Among entries of two figures, a third is not missing.
        return None
    return next(filter(None, (_other_length(digits, scaled) for digits, scaled in spellings)), None)


def _printings(units: float) -> list[str]:
    return list(dict.fromkeys(str(int(units + nudge)) for nudge in (0.5 + 1e-9, 1e-9, 0.5 - 1e-9)))


def _same_length(typed: str, right: str, is_exact: bool) -> Phrases | None:
    size = max(len(typed), len(right))
    if size - min(len(typed), len(right)) > 1:
        return None
    typed, right = typed.zfill(size), right.zfill(size)
    wrong = [k for k in range(size) if typed[k] != right[k]]
    if len(wrong) == 2 and wrong[1] == wrong[0] + 1 and all(typed[a] == right[b] for a, b in (wrong, wrong[::-1])):
        pair = right[wrong[0] : wrong[1] + 1]
        return "digits-swapped", f"has two digits swapped: {pair[::-1]} for {pair}", "has two digits swapped"
    # Of two figures, one matches by chance too often.
    if len(wrong) == 1 and (size >= 3 or (size == 2 and is_exact)):
        return "digit", f"has one wrong digit: {typed[wrong[0]]} for {right[wrong[0]]}", "has one wrong digit"
    return None


def _other_length(typed: str, units: float) -> Phrases | None:
    for right in _printings(units * 10) + _printings(units):
        if len(right) == len(typed) + 1 and len(typed) >= 2:
            for k in range(len(right)):
                if right[:k] + right[k + 1 :] == typed:
                    return "digit", f"has dropped a digit, the {right[k]} of {right}", "has dropped a digit"
    for right in _printings(units / 10) + _printings(units):
        if len(right) == len(typed) - 1 and len(right) >= 2:
            for k in range(len(right)):
                if right[: k + 1] + right[k:] == typed:
                    return "digit", f"has doubled a digit, the {right[k]} of {right}", "has doubled a digit"
    return None

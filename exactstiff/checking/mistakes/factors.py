"""Claims that would be right with a factor that the source leaves understood, such as E or EI/L."""

import math
import re
from collections.abc import Iterator

import numpy as np

from exactstiff.algebra.arithmetic import Array
from exactstiff.algebra.printing import readable
from exactstiff.algebra.values import Number, multiply_powers
from exactstiff.analysis.graph import Step
from exactstiff.analysis.member_steps import length
from exactstiff.checking import thresholds
from exactstiff.checking.focus import Focus
from exactstiff.checking.hypotheses import Hypothesis

_BARE_FRACTION = re.compile(r"([-+]?[0-9]+)/([0-9]+) +([^\W\d][\w^]*)")


def left_understood(focus: Focus) -> Iterator[Hypothesis]:
    """These name no mistake: they say what to add to the claim."""
    block = focus.block
    is_present = block.is_present
    if not is_present.any() or not focus.wrong[is_present].all():
        return
    written = dict(zip(block.where(is_present), block.claimed[is_present].tolist(), strict=True))
    for figure in block.where(is_present):
        if fraction := _BARE_FRACTION.fullmatch(figure.printed.text):
            text, above, below, symbol = fraction[0], *fraction.groups()
            sentence = (
                f"{text} is read as {above}/({below} {symbol}); if ({above}/{below}) {symbol} is meant, write it so"
            )
            yield Hypothesis(None, 0.0, sentence, written=written, is_sentence=True)
            return
    exact, claim = focus.structure.exact, block.claim.claim
    for surprise, formula, factor in _factors(focus):
        if _would_pass(focus, block.true / exact.to_float(factor)):
            typed = readable(exact.expression(factor))
            setting = f"({claim.factor.text})*({typed})" if claim.factor else typed
            phrase = f'would pass times {formula}; if the source leaves that understood, add factor = "{setting}"'
            yield Hypothesis(None, surprise, phrase, "lacks a factor that all of it shares", written=written)


def _would_pass(focus: Focus, values: Array) -> bool:
    """Without the factor the values are of another size, so coarseness is judged against the printed ones."""
    block = focus.block
    is_close = (block.beyond_window(values) == 0) | block.is_within_tolerance(values)
    is_fine = np.abs(values - block.claimed) <= float(thresholds.COARSE) * np.abs(block.claimed).max()
    return bool((is_close & is_fine).all())


def _factors(focus: Focus) -> Iterator[tuple[float, str, Number]]:
    """Each with its surprise and its name."""
    exact, block = focus.structure.exact, focus.block
    field = exact.field
    present = block.where(block.true != 0)
    missing = {multiply_powers(field.powers(it.truth.number), field.powers(it.number), -1) for it in present}
    if len(missing) == 1 and (powers := missing.pop()):
        yield 0.0, readable(exact.expression(field.monomial(powers))), field.monomial(powers)
    made_from = focus.graph.made_from(block.steps)
    names = [name for name in focus.members if focus.graph.bit(Step("section", name)) & made_from]
    for name in names:
        member, size = focus.model.members[name], length(focus.structure.exact_graph, name)
        values = [] if member.modulus is None else [("E", exact.number(member.modulus))]
        for key, rigidity in member.rigidities.items() if member.is_uniform else ():
            powers_of_length = {"": 0, "/L": 1} | ({"/L^3": 3} if key.startswith("EI") else {})
            values += [(key[:2] + tail, exact.number(rigidity) / size**n) for tail, n in powers_of_length.items()]
        surprise = 3.0 + math.log2(2 * len(values) * len(names) or 1)
        for formula, value in values:
            if exact.to_float(value):
                yield surprise, formula, value
                yield surprise, f"1/({formula})", 1 / value

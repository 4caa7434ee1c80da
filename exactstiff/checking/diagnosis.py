"""Name the mistake behind each slip: a mistake in the method before a slip of the pen, and none before a guess."""

from collections.abc import Sequence

import numpy as np

from exactstiff.analysis.layouts import Cell
from exactstiff.analysis.shares import ASSEMBLED
from exactstiff.analysis.solver import read
from exactstiff.checking import settings
from exactstiff.checking.follow_through import TELLING_FIGURES
from exactstiff.checking.miscopies import PREFIX_RATIOS, Phrases, digit_mistake, prefix_mistake, ratio_mistakes
from exactstiff.checking.mistakes import Mistake
from exactstiff.checking.records import SLIP, Checked, Entry, Explanation
from exactstiff.checking.settings import Settings
from exactstiff.checking.trials import Trial, Trials, lacks_every_symbol
from exactstiff.checking.worlds import Worlds

_STIFFNESSES = {kind for kind, sides in ASSEMBLED.items() if len(sides) == 2}


class Diagnosis:
    def __init__(self, checked: Checked, others: Sequence[Checked], worlds: Worlds, conventions: Settings) -> None:
        self._checked, self._worlds, self._settings = checked, worlds, conventions
        self._graph, self._others = checked.solver.floats, others
        self._trials = Trials(checked, others, worlds)

    @property
    def _open(self) -> list[Entry]:
        return [entry for entry in self._checked.slips if entry.explanation is None]

    def run(self) -> None:
        if all(map(lacks_every_symbol, self._open)):
            self._give(self._open, settings.missing_factor(self._checked))
        if len(self._open) > 1:
            self._by_convention(self._open)
        self._by_member_before_assembly()
        self._by_whole_mistakes(is_direct=True)
        self._by_common_ratio()
        if self._open and len(self._open) == len(self._checked.slips):
            self._give(self._open, settings.missing_factor(self._checked))
        # A mistake before the solve spoils nearly all that comes out of it.
        entries = self._trials.entries
        wrong, present = sum(it.is_wrong for it in entries), sum(bool(it.truth.at_sample) for it in entries)
        if not self._trials.is_solved or 2 * wrong >= present:
            self._by_whole_mistakes(is_direct=False)
        for entry in self._open:
            if entry.explanation is None:
                self._by_entry(entry)

    def _by_convention(self, entries: Sequence[Entry]) -> bool:
        """Where the source's other claims rule the setting out, it is only mentioned."""
        explanation, is_ruled_out = self._settings.other_convention(self._checked, self._others)
        if explanation and is_ruled_out:
            self._checked.notes.append(explanation.sentence + ". Other claims pass only as it is now.")
        elif explanation:
            self._give(entries, explanation)
        return bool(explanation) and not is_ruled_out

    def _give(self, entries: Sequence[Entry], explanation: Explanation | None) -> None:
        for entry in entries:
            entry.explanation = explanation

    def _explain(self, entries: Sequence[Entry], phrases: Phrases) -> None:
        code, phrase, hint = phrases
        subject = entries[0].name if len(entries) == 1 or _are_mirrored(entries) else self._checked.claim.of.text
        is_part = len(entries) < sum(bool(entry.truth.at_sample) for entry in self._checked.entries)
        if subject != entries[0].name and is_part and code in ("sign", "power-of-ten"):
            subject = f"Each of these entries of {subject}"
        self._give(entries, Explanation(code, f"{subject} {phrase}", f"{subject} {hint or phrase}"))

    def _by_member_before_assembly(self) -> None:
        """One mistake in an unprinted member matrix that gives the whole of K, where no one slip of assembly does."""
        entries, trials = self._open, self._trials
        if len(entries) < 2 or not trials.kinds <= _STIFFNESSES or any(map(self._accounts_for_all, trials.direct)):
            return
        # One number and its mirror image are a slip of the pen, unless a member's share is doubled or the like.
        is_one_number = _sizes(entries) < 2
        if is_one_number and not any(self._fits_alone(entries[0], trial) for trial in trials.direct):
            return
        for trial in trials.indirect:
            is_telling = not is_one_number or trial.mistake.code == "coefficient"
            if is_telling and self._accounts_for_all(trial) and not trials.is_seen_avoided(trial):
                return self._accept(trial, entries)

    def _accounts_for_all(self, trial: Trial) -> bool:
        matched, against = self._trials.evidence(trial)
        return not against and set(matched).issuperset(self._open)

    def _by_whole_mistakes(self, is_direct: bool) -> None:
        witnesses = [] if is_direct else [it for it in self._trials.witnesses if it.verdict == SLIP]
        while self._open and (len(self._open) if is_direct else _sizes(self._open + witnesses)) > 1:
            best = self._best(self._trials.direct if is_direct else self._trials.indirect)
            if best and is_direct and len(best[1]) < len(self._open) and self._trials.kinds <= set(ASSEMBLED):
                # One mistake in a member's matrix is likelier than two in the assembly.
                earlier = self._best(self._trials.indirect)
                best = earlier if earlier and len(earlier[1]) == len(self._open) else best
            if best is None or self._is_plainer_as_ratio(best[1], best[0]) or self._is_plainer_as_omission(*best):
                return
            self._accept(*best)

    def _is_plainer_as_omission(self, trial: Trial, entries: list[Entry]) -> bool:
        """A length out by 1,000 makes a member's share vanish, but leaving the share out is likelier."""
        is_far_fetched = trial.mistake.code == "unit" and not trial.is_direct
        omissions = (it for it in self._trials.direct if it.mistake.code in ("fixed-end", "missing-member"))
        return is_far_fetched and any(all(self._fits_alone(entry, it) for entry in entries) for it in omissions)

    def _best(self, trials: list[Trial]) -> tuple[Trial, list[Entry]] | None:
        scored = []
        for trial in trials:
            matched, against = self._trials.evidence(trial)
            own = [it for it in matched if it.claim is self._checked]
            is_telling = (
                trial.is_direct
                or (_sizes(matched) > 1 and max(it.figures for it in matched) >= TELLING_FIGURES)
                or _sizes(matched) > 2
            )
            # A term that is too small to show is a poor account of nothing but zeros.
            is_telling &= bool(_sizes(matched)) or trial.mistake.code not in ("length-power", "coefficient", "unit")
            if own and len(matched) > 1 and 4 * against <= len(matched) and is_telling:
                to_the_digit = sum(entry.shows(self._trials.value(trial, entry), 1) for entry in matched)
                scored.append(((len(matched) - against, to_the_digit == len(matched)), trial, own))
        return max(scored, key=lambda score: score[0])[1:] if scored else None

    def _is_plainer_as_ratio(self, entries: list[Entry], trial: Trial) -> bool:
        """A whole claim that is 1000 times too large or negated says nothing about where that came from."""
        ratio, phrases = self._common_ratio(entries)
        if self._is_wrong_prefix(entries, ratio):
            # A factor of 1,000 could as well be in E or A as in the length.
            return True
        if phrases is None or phrases[0] == "unit":
            return False
        if phrases[0] == "sign":
            return not trial.is_direct or (_are_mirrored(entries) and trial.mistake.kind != "T")
        return trial.mistake.code != "length-power"

    def _accept(self, trial: Trial, entries: list[Entry]) -> None:
        mistake = trial.mistake
        phrase = mistake.phrase
        if (
            mistake.kind == "K"
            and (len(entries) == 1 or _are_mirrored(entries))
            and self._trials.kinds <= set(ASSEMBLED)
        ):
            phrase = _assembly_phrase(entries[0], mistake) or phrase
        lead = "" if trial.is_direct or self._trials.kinds <= set(ASSEMBLED) else "comes from working that "
        code = "transformation" if mistake.code == "transposed" and not trial.is_direct else mistake.code
        self._explain(entries, (code, lead + phrase, lead + (mistake.hint or mistake.phrase)))
        # A member left out of K_uu is missing from K_ru too, whether or not that is printed.
        if not trial.is_direct or not self._trials.evidence(trial)[1]:
            deeper = mistake.deeper.overrides(self._graph) if mistake.deeper else trial.overrides
            self._worlds.add_mistake(entries[0], trial.overrides, deeper)

    def _common_ratio(self, entries: list[Entry]) -> tuple[float, Phrases | None]:
        """The well-known factor by which all of them are out, or 1 and no phrases."""
        leader = max(entries, key=lambda entry: abs(entry.claimed))
        for expected in self._trials.expected.values():
            for ratio, phrases in ratio_mistakes(leader, expected[leader]):
                if all(_is_scaled(entry, expected[entry], ratio) for entry in entries):
                    return ratio, phrases
        return 1.0, None

    def _is_wrong_prefix(self, entries: list[Entry], ratio: float) -> bool:
        """A source that gets another member's matrix right has no habit of leaving out a power of ten."""
        return (
            ratio in PREFIX_RATIOS
            and self._trials.kinds <= {"k_local", "k_global"}
            and len(entries) == sum(bool(entry.truth.at_sample) for entry in self._checked.entries) > 2
            and self._trials.is_right_for_another_member
        )

    def _by_common_ratio(self) -> None:
        entries = self._open
        if len(entries) < 2:
            return
        ratio, phrases = self._common_ratio(entries)
        if phrases:
            self._explain(entries, prefix_mistake(ratio) if self._is_wrong_prefix(entries, ratio) else phrases)
        elif all(self._is_transposed(entry) for entry in entries):
            self._explain(entries, ("transposed", "has its rows and columns exchanged", ""))

    def _is_transposed(self, entry: Entry) -> bool:
        index, shape = entry.cell.index, np.shape(self._graph.value(entry.cell.step))
        if len(index) != 2 or shape[0] != shape[1]:
            return False
        mirror = {other.position: other for other in self._checked.entries}.get(entry.position[::-1])
        if mirror and any(entry.is_near(expected[mirror]) for expected in self._trials.expected.values()):
            return True
        return entry.is_near(read(self._graph, Cell(entry.cell.step, index[::-1])))

    def _by_entry(self, entry: Entry) -> None:
        mirrors = [it for it in self._open if it.cell.index == entry.cell.index[::-1] and it.claimed == entry.claimed]
        entries = list(dict.fromkeys([entry, *mirrors]))
        if entry.is_coarse:
            return self._explain(
                entries, ("coarse", "is rounded too coarsely to be told from a wrong value; give more figures", "")
            )
        _, ratio = self._common_ratio([entry])
        if ratio and ratio[0] == "sign":
            lone = len(self._checked.slips) == len(self._checked.entries) == 1
            if lone and self._by_convention(entries):
                return None
            # In P, a reversed sign is the fixed-end mistake only if no other entry shows the reversal done.
            trial = next(
                (
                    it
                    for it in self._trials.direct
                    if it.mistake.kind == "P" and self._trials.evidence(it) == (entries, 0)
                ),
                None,
            )
            return self._accept(trial, entries) if trial else self._explain(entries, ratio)
        for trial in self._trials.direct:
            if self._fits_alone(entry, trial) and not (ratio and trial.mistake.code in ("unit", "coefficient")):
                return self._accept(trial, entries)
        if not ratio and (partner := self._exchanged_with(entry)):
            sentence = f"{entry.name} and {partner.name} have changed places"
            return self._give([entry, partner], Explanation("misplaced", sentence, sentence))
        if phrases := ratio or self._miscopy(entry):
            return self._explain(entries, phrases)
        for trial in self._trials.indirect if entry.figures >= TELLING_FIGURES and len(entry.slacks) <= 1 else ():
            if (
                self._trials.fits(trial, entry)
                and entry.shows(self._trials.value(trial, entry), 1)
                and not self._trials.evidence(trial)[1]
            ):
                return self._accept(trial, entries)
        return self._give(entries, Explanation(None, "", ""))

    def _fits_alone(self, entry: Entry, trial: Trial) -> bool:
        value, code = self._trials.value(trial, entry), trial.mistake.code
        is_close = abs(value - entry.claimed) <= min(entry.tolerance, 0.002) * abs(value)
        if not self._trials.fits(trial, entry) or not (
            entry.shows(value, 1) or (is_close and not self._digit_mistake(entry))
        ):
            return False
        if code in ("missing-member", "double-counted", "fixed-end"):
            return True
        if code in ("length-power", "coefficient"):
            return bool(entry.claimed) and (entry.figures >= 2 or abs(value - entry.claimed) <= 1e-9 * abs(value))
        # A mistake that spoils a whole matrix cannot be the cause of one entry of it.
        return not self._trials.evidence(trial)[1] and (entry.figures >= 2 or not self._checked.layout.shape)

    def _miscopy(self, entry: Entry) -> Phrases | None:
        if entry.claimed and self._is_transposed(entry):
            return "transposed", "has the value of its mirror image across the diagonal", ""
        owner = self._rightful_place(entry)
        misplaced = ("misplaced", f"has the value that belongs {owner}", "has another entry's value") if owner else None
        if misplaced and entry.figures >= TELLING_FIGURES:
            return misplaced
        return self._digit_mistake(entry) or (misplaced if entry.figures >= 2 else None)

    def _digit_mistake(self, entry: Entry) -> Phrases | None:
        return next(
            filter(None, (digit_mistake(entry, expected[entry]) for expected in self._trials.expected.values())), None
        )

    def _exchanged_with(self, entry: Entry) -> Entry | None:
        for expected in self._trials.expected.values():
            for other in self._open:
                if other is not entry and entry.is_near(expected[other]) and other.is_near(expected[entry]):
                    return other
        return None

    def _rightful_place(self, entry: Entry) -> str | None:
        for world, expected in self._trials.expected.items():
            others = [it for it in self._trials.entries if it.cell != entry.cell and entry.shows(expected[it])]
            if others:
                return "in " + min(others, key=lambda it: (it.verdict != SLIP, not it.is_near(expected[entry]))).name
            whole = np.ravel(self._worlds.graph(world).value(entry.cell.step))
            if entry.claimed and len(whole) <= 200 and any(entry.shows(value) for value in whole):
                return f"elsewhere in {entry.cell.step.kind}"
        return None


def _is_scaled(entry: Entry, expected: float, ratio: float) -> bool:
    """Near enough to ratio × expected, where the rounding may have come before the mistake."""
    value = expected * ratio
    return entry.is_near(value) or (abs(value - entry.claimed) <= 0.005 * abs(value) and bool(entry.slacks))


def _sizes(entries: Sequence[Entry]) -> int:
    """How many different numbers they are: a value and its mirror image are one piece of evidence."""
    return len({f"{abs(entry.claimed):.6g}" for entry in entries if entry.claimed})


def _are_mirrored(entries: Sequence[Entry]) -> bool:
    return len(entries) == 2 and entries[0].cell.index == entries[1].cell.index[::-1]


def _assembly_phrase(entry: Entry, mistake: Mistake) -> str | None:
    parts = {name: f"{name}'s {value.over(entry.claim.factor).brief()}" for name, value in entry.shares}
    own = parts.pop(mistake.members[0], None)
    if own is None:
        return None
    if mistake.code == "double-counted":
        return f"counts {own} twice"
    return f"has {' and '.join(parts.values())} but not {own}" if parts else f"leaves out {own}"

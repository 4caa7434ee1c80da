"""Whether a value that is not the exact one follows from what the source printed before it."""

from collections.abc import Sequence
from itertools import islice

from exactstiff.analysis.steps import ancestors
from exactstiff.checking.records import CARRIED, DRIFT, EXACT, ROUNDED, SLIP, Checked, Entry
from exactstiff.checking.worlds import World, Worlds
from exactstiff.members.releases import action_slots

# With fewer figures than this, a value can match one of several worlds by chance.
TELLING_FIGURES = 3
_WORLDS_FOR_NEAR_MISSES = 8
_SOURCES_TRACED = 80


def follow(checked: Checked, worlds: Worlds, name_sources: bool) -> None:
    """Turn slips into drift or carried errors where an earlier figure accounts for them."""
    open_entries = [entry for entry in checked.entries if entry.verdict in (DRIFT, SLIP) and not entry.remark]
    open_entries = [entry for entry in open_entries if entry.verdict == DRIFT or not _follows_within_matrix(entry)]
    tried = []
    for world in worlds.candidates(checked) if open_entries else ():
        tried.append(world)
        open_entries = _explain(open_entries, world, worlds, name_sources, to_the_digit=True)
        if not open_entries or (
            not name_sources and len(tried) > 1 and all(it.verdict == DRIFT for it in open_entries)
        ):
            break
    for entry in open_entries:
        if entry.verdict == DRIFT:
            _follows_within_matrix(entry)
    wrong = [entry for entry in open_entries if entry.verdict == SLIP]
    digits = max((entry.figures for entry in checked.entries), default=0)
    if wrong and TELLING_FIGURES <= digits <= 8 and not checked.solver.model.symbols:
        for world in worlds.with_unprinted_rounding(checked, digits):
            if not _is_contradicted(checked, world, worlds, by_any_digit=True):
                wrong = _explain(wrong, world, worlds, name_sources, to_the_digit=True)
    for number, world in enumerate(tried):
        if wrong and (number < _WORLDS_FOR_NEAR_MISSES or world.roots):
            wrong = _explain(wrong, world, worlds, name_sources, to_the_digit=False)


def _explain(entries: list[Entry], world: World, worlds: Worlds, name_sources: bool, to_the_digit: bool) -> list[Entry]:
    """Give a verdict to the entries that this world accounts for, and return the rest."""

    def fits(entry: Entry, value: float) -> bool:
        return entry.shows(value) if to_the_digit else entry.is_near(value)

    values = dict(zip(entries, worlds.values(world, entries), strict=True))
    matched = [entry for entry in entries if fits(entry, values[entry])]
    doubtful = [it for it in matched if it.verdict == SLIP and not (to_the_digit and it.figures >= TELLING_FIGURES)]
    if doubtful and _is_contradicted(doubtful[0].claim, world, worlds):
        matched = [entry for entry in matched if entry not in doubtful]
    if not matched:
        return entries
    roots = world.roots
    if roots:
        sound = dict(zip(matched, worlds.values(world.without(roots), matched), strict=True))
        carried = [entry for entry in matched if not fits(entry, sound[entry])]
        _name_causes(carried, values, world, worlds)
    else:
        carried = []
    drifting = [entry for entry in matched if entry not in carried and _has_right_form(entry)]
    for entry in drifting:
        entry.verdict, entry.is_coarse = DRIFT, False
        if world.rounding:
            entry.remark = f"what working to {entry.figures} figures at each step gives"
    if name_sources and drifting and not world.rounding:
        _name_sources(drifting, values, world, worlds)
    explained = {*carried, *drifting}
    return [entry for entry in entries if entry not in explained]


def _has_right_form(entry: Entry) -> bool:
    """Rounding changes a coefficient, never a symbol. A match at one sample point alone must not pass a formula."""
    field = entry.truth.arithmetic.field
    scaled = entry.truth.scaled
    if entry.verdict == DRIFT or not entry.number or (scaled and not scaled[0]):
        return True
    return scaled is not None and field.powers(entry.number) == field.powers(scaled[1])


def _is_contradicted(checked: Checked, world: World, worlds: Worlds, by_any_digit: bool = False) -> bool:
    """Whether entries that are right show that the source did not work this way."""
    right = [it for it in checked.entries if it.verdict in (EXACT, ROUNDED) or (it.verdict == DRIFT and not it.remark)]
    pairs = zip(right, worlds.values(world, right), strict=True)
    return not all(entry.shows(value, 1) if by_any_digit else entry.is_near(value) for entry, value in pairs)


def _name_causes(entries: Sequence[Entry], values: dict[Entry, float], world: World, worlds: Worlds) -> None:
    """The first slip whose correction would change the entry as printed; failing that, the one that moves it most."""
    roots, waiting = world.roots, list(entries)
    strongest = dict.fromkeys(entries, (0.0, roots[0]))
    for root in roots if len(roots) > 1 else ():
        if not waiting:
            break
        for entry, value in zip(list(waiting), worlds.values(world.without([root]), waiting), strict=True):
            change = abs(value - values[entry])
            if not entry.is_near(value):
                strongest[entry] = (change, root)
                waiting.remove(entry)
            elif change > strongest[entry][0]:
                strongest[entry] = (change, root)
    for entry in entries:
        entry.cause = strongest[entry][1]
        if entry.verdict == SLIP:
            entry.verdict = CARRIED


def _name_sources(entries: list[Entry], values: dict[Entry, float], world: World, worlds: Worlds) -> None:
    """The rounded figures that each entry changes with: one by one for a sum, claim by claim past the solution."""
    groups = [[it for it in figures if it.verdict != EXACT and not it.root] for figures in world.figures]

    def moved_by(figures: list[Entry], among: list[Entry]) -> list[Entry]:
        changed = worlds.values(world._replace(corrected=frozenset(figures)), among)
        return [it for it, value in zip(among, changed, strict=True) if abs(value - values[it]) > 1e-12 * abs(value)]

    is_solved = any("K_uu_inv" in ancestors(step.kind) for step in entries[0].claim.steps)
    for figures in filter(None, groups):
        affected = moved_by(figures, entries)
        if is_solved or len(figures) > _SOURCES_TRACED:
            for entry in affected:
                entry.sources += figures
        else:
            for figure in islice(figures, len(figures) if affected else 0):
                for entry in moved_by([figure], affected):
                    entry.sources.append(figure)


def _follows_within_matrix(entry: Entry) -> bool:
    """Many work out a member's shear stiffnesses from its rounded end moments: 12EI/L³ = (6EI/L² + 6EI/L²)/L."""
    step, solver = entry.cell.step, entry.claim.solver
    if step.kind not in ("k_local", "k_global") or not _has_right_form(entry):
        return False
    slots, length = solver.structure.slots, solver.floats.get("length", step.owner)
    if step.kind == "k_global" and sorted(abs(solver.floats.get("cosines", step.owner)))[1]:
        return False
    printed = {other.cell.index: other for other in entry.claim.entries}
    for action in (action for action in solver.model.type.actions if action.bends):
        ends = [slots.index(slot) for slot in action_slots(action)[1::2] if slot in slots]
        for row, column in (entry.cell.index, entry.cell.index[::-1]):
            moments = [printed.get((end, column)) for end in ends]
            sound = [it for it in moments if it and it is not entry and it.verdict in (EXACT, ROUNDED, DRIFT)]
            shear = abs(sum(it.claimed for it in sound)) / length * (1 if entry.truth.at_sample > 0 else -1)
            if len(sound) < 2 or row in ends or not entry.truth.at_sample or not entry.shows(shear):
                continue
            if abs(abs(sum(it.truth.at_sample for it in sound) / length / entry.truth.at_sample) - 1) < 1e-9:
                entry.verdict, entry.sources = DRIFT, [it for it in sound if it.verdict != EXACT]
                return True
    return False

"""Rounding in the steps that a source worked but did not print: its usual habits, and a bound on any other."""

import random
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from exactstiff.algebra.arithmetic import Array
from exactstiff.analysis.assembly import gather, structure_matrix
from exactstiff.analysis.constraints import imposed
from exactstiff.analysis.graph import Graph, Override, Step
from exactstiff.analysis.member_steps import length, section
from exactstiff.checking.blocks import Block

_OF_MEMBERS = ("length", "cosines", "T", "k_local", "k_global", "fef_local", "fef_global", "d_local", "f_local")
_OF_STRUCTURE = ("K", "P", "d_u")
MATRICES = ("k_local", "k_global", "fef_local", "fef_global", "K", "P", "d_u", "d_local", "f_local")
EVERY_STEP = ("length", "cosines", *MATRICES)
# Where a source may have begun to round.
_STARTS = (EVERY_STEP, ("T", *MATRICES), _OF_STRUCTURE, ("d_u",))


class Habit(NamedTuple):
    """One way to round the steps that are not printed."""

    # Completes "is ...".
    remark: str
    overrides: tuple[Override, ...]


def steps_before(graph: Graph, block: Block, kinds: Sequence[str]) -> list[Step]:
    """The steps of these kinds that the block is made from in this graph, short of its own."""
    made_from, loaded = graph.made_from(block.steps), graph.under(block.claim.solver.case)
    steps = [loaded.step(kind, name) for kind in kinds if kind in _OF_MEMBERS for name in graph.model.members]
    steps += [loaded.step(kind) for kind in kinds if kind in _OF_STRUCTURE]
    return [step for step in steps if graph.bit(step) & made_from and step not in block.steps]


def is_short(graph: Graph, step: Step) -> bool:
    """Whether it is a length or a direction such as 0.8, which no habit rounds."""
    if step.kind not in ("length", "cosines", "T"):
        return False
    hundredths = _in_units(graph.value(step), 0.01)
    return bool((hundredths == np.round(hundredths)).all() and (hundredths < 1000).all())


def habits(unprinted: Sequence[Step], figures: int) -> Iterator[Habit]:
    """The usual ways to round these steps: all to so many figures, or the cosines to a few decimal places."""
    for way in (_half_up, _half_even, _cut_off):
        for kinds in _STARTS:
            overrides = tuple(_to_figures(step, figures, way) for step in unprinted if step.kind in kinds)
            yield Habit(f"what working to {figures} figures at each step gives", overrides)
    for places in (2, 3, 4):
        for way in (_half_up, _cut_off):
            overrides = tuple(_to_places(step, places, way) for step in unprinted if step.kind == "cosines")
            yield Habit(f"what cosines to {places} decimal places give", overrides)
    lengths = tuple(_to_places(step, 2, _half_up) for step in unprinted if step.kind == "length")
    matrices = tuple(_to_figures(step, figures, _half_up) for step in unprinted if step.kind in MATRICES)
    for places in (2, 3):
        cosines = tuple(_to_places(step, places, _half_up) for step in unprinted if step.kind == "cosines")
        to_places = f"cosines to {places} decimal places"
        yield Habit(f"what {to_places} and working to {figures} figures give", cosines and cosines + matrices)
        yield Habit(f"what {to_places} and lengths to 2 give", lengths and cosines and lengths + cosines)
        overrides = tuple(_to_places(step, places, _half_up) for step in unprinted if step.kind == "length")
        yield Habit(f"what lengths to {places} decimal places give", overrides)
    for power, factor in ((0, "EI"), (3, "EI/L³")):
        factors = tuple(_with_rounded_factor(step, figures, power) for step in unprinted if step.kind == "k_local")
        sums = tuple(_to_figures(step, figures, _half_up) for step in unprinted if step.kind in _OF_STRUCTURE)
        yield Habit(f"what working to {figures} figures with {factor} taken out gives", factors and factors + sums)


def _half_up(units: Array) -> Array:
    rounded: Array = np.floor(units + 0.5)
    return rounded


def _half_even(units: Array) -> Array:
    return np.round(units)


def _cut_off(units: Array) -> Array:
    rounded: Array = np.floor(units)
    return rounded


def last_digit(computed: Any, figures: int) -> Array:
    """The size of the last of so many significant figures of each value."""
    sizes = np.abs(computed)
    digit: Array = 10.0 ** (np.floor(np.log10(sizes + (sizes == 0))) + 1 - figures)
    return digit


def _in_units(computed: Any, digit: Array | float) -> Array:
    # Floating point must not turn 115.5 into 115.4999.
    units: Array = np.round(np.abs(computed) / digit, 7)
    return units


def _rounded(computed: Any, figures: int, way: Any) -> Any:
    digit = last_digit(computed, figures)
    return np.sign(computed) * way(_in_units(computed, digit)) * digit


@lru_cache(maxsize=4096)
def _to_figures(step: Step, figures: int, way: Any) -> Override:
    return Override(step, lambda _, computed: _rounded(computed, figures, way))


@lru_cache(maxsize=4096)
def _to_places(step: Step, places: int, way: Any) -> Override:
    digit = 10.0**-places
    return Override(step, lambda _, computed: np.sign(computed) * way(_in_units(computed, digit)) * digit)


@lru_cache(maxsize=4096)
def _with_rounded_factor(step: Step, figures: int, power: int) -> Override:
    """A beam's matrix as EI or EI/L³ times what is left, each of them rounded."""

    def rounded(g: Graph, computed: Any) -> Any:
        rigidity = section(g, step.owner)[0].get("EIz")
        if not isinstance(rigidity, float) or not rigidity:
            return computed
        factor = rigidity / length(g, step.owner) ** power
        return _rounded(factor, figures, _half_up) * _rounded(computed / factor, figures, _half_up)

    return Override(step, rounded)


@lru_cache(maxsize=8192)
def shaken(step: Step, figures: int, trial: int, by_hand: bool) -> Override:
    """A step moved as rounding might move it, differently in each trial.

    Rounding leaves a short value alone, and moves equal values equally. Arithmetic `by_hand` rounds every product on
    the way, so it moves each entry on its own.
    """
    seed = random.Random(f"{step.kind} {step.owner} {trial}" if by_hand else trial).getrandbits(32)
    return Override(step, partial(_shake_each if by_hand else _shake_alike, figures, seed))


@lru_cache(maxsize=256)
def shaken_right_hand_side(step: Step, figures: int, trial: int) -> Override:
    """P_u moved as rounding might move P_u - K_ur d_r, which is seldom printed."""

    def shake(g: Graph, loads: Array) -> Array:
        from_settlements = gather(g, structure_matrix(g) @ imposed(g), g.structure.partition.unrestrained)
        digit = last_digit(loads - from_settlements, figures) * (from_settlements != 0)
        shaken_loads: Array = loads + _uniform(trial, loads.shape) * digit
        return shaken_loads

    return Override(step, shake)


def _shake_alike(figures: int, seed: int, _: Graph, computed: Any) -> Any:
    digit = last_digit(computed, figures)
    units = _in_units(computed, digit)
    scrambled = np.round(units, 4) * (1000 + seed / 2**22) % 1 - 0.5
    return computed + np.sign(computed) * scrambled * digit * (units != np.round(units))


def _shake_each(figures: int, seed: int, _: Graph, computed: Any) -> Any:
    return computed + np.sign(computed) * _uniform(seed, np.shape(computed)) * last_digit(computed, figures)


@lru_cache(maxsize=1024)
def _uniform(seed: int, shape: tuple[int, ...]) -> Array:
    generator = random.Random(seed)
    return np.reshape([generator.uniform(-1, 1) for _ in range(int(np.prod(shape)))], shape)

"""Plant mistakes in simulated hand solutions, and count how many are located and named.

python -m benchmarks.planted [SHEETS] [FIRST_SEED]
"""

import random
import sys
from collections import Counter
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import numpy as np

import exactstiff
from benchmarks.problems import Case, problem
from benchmarks.student import METHOD, PEN, Plan, Student

KINDS = (*PEN, *METHOD)
# Of every 20 sheets, one has each kind of mistake and five have none.
_ROUND = len(KINDS) + 5
_TOLERANCE = 0.005
_ALWAYS_SHOWN = ("K_uu", "P_u", "d_u", "R", "f_local")
_SHOWN = 0.75


class Sheet(NamedTuple):
    case: Case
    kind: str
    claims: list[dict[str, Any]]
    # The entries that show the mistake first, as (claim, row, column) from 1.
    first: set[tuple[int, int, int]]


class Score(NamedTuple):
    seed: int
    kind: str
    located: bool
    named: bool
    # A slip reported anywhere but in the claim that shows the mistake.
    false_alarm: bool


def planted_sheet(seed: int) -> Sheet:
    kind = KINDS[seed % _ROUND] if seed % _ROUND < len(KINDS) else ""
    for attempt in range(10_000):
        rng = random.Random(f"{seed} {attempt}")
        case, figures = problem(rng), rng.choice([3, 4, 5])
        clean, precise = Student(case, figures).sheet, Student(case, 15).sheet
        if "d_u" not in clean or "d_u" not in precise:
            # Rounding alone has made K_uu singular, or has hidden that the structure is a mechanism.
            continue
        # A student writes a step down for every member or for none, and leaves some steps out.
        steps = dict.fromkeys(name.rpartition(".")[2] for name in clean)
        shown = {step for step in steps if step in _ALWAYS_SHOWN or rng.random() < _SHOWN}
        names = [name for name in clean if name.rpartition(".")[2] in shown]
        own = Student(
            case, figures, Plan(kind, rng.choice(names if kind in PEN else list(case["members"])), rng.getrandbits(32))
        ).sheet
        names = [name for name in names if name in own]
        first = _first_change([(own[name], clean[name], precise[name]) for name in names], kind)
        if first or not kind:
            return Sheet(case, kind, [{"of": name, "value": own[name].tolist()} for name in names], first)
    raise AssertionError(f"no problem shows a mistake of the kind {kind}")


def _first_change(steps: list[tuple[Any, Any, Any]], kind: str) -> set[tuple[int, int, int]]:
    """Empty unless the first step that the mistake changes is then wrong by more than the tolerance."""
    for number, texts in enumerate(steps, 1):
        own, clean, precise = (np.array(it, dtype=float).reshape(len(it) if it.shape else 1, -1) for it in texts)
        if (own != clean).any():
            wrong = (abs(own - precise) > _TOLERANCE * abs(precise)) & (abs(own - clean) > _TOLERANCE * abs(clean))
            if kind == "coarse":
                # Short of this, a single figure is a legitimate rounding.
                wrong &= (abs(own - precise) > 0.05 * abs(precise).max()) & (
                    abs(clean - precise) < _TOLERANCE * abs(precise)
                )
            return {(number, i + 1, j + 1) for i, j in np.argwhere(own != clean).tolist()} if wrong.any() else set()
    return set()


def score(seed: int) -> Score:
    sheet = planted_sheet(seed)
    report = exactstiff.check(exactstiff.build(**sheet.case), sheet.claims)
    slips = [entry for claim in report.claims for entry in claim.entries if entry.verdict == "slip"]
    located = bool(slips) and slips[0].position in sheet.first
    elsewhere = any(entry.position.claim != min(sheet.first)[0] for entry in slips) if sheet.kind else not report.ok
    return Score(seed, sheet.kind or "none", located, located and slips[0].diagnosis == sheet.kind, elsewhere)


def table(scores: Iterable[Score]) -> str:
    counts: dict[str, Counter[str]] = {kind: Counter() for kind in (*KINDS, "all mistakes", "none")}
    for it in scores:
        for kind in (it.kind, *["all mistakes"] * (it.kind != "none")):
            counts[kind].update({"sheets": 1, "located": it.located, "named": it.named, "alarm": it.false_alarm})
    lines = ["| mistake | sheets | first slip located | named | a slip reported elsewhere |", "|---|--:|--:|--:|--:|"]
    for kind, count in counts.items():
        shares = [
            f"{100 * count[key] / count['sheets']:.1f} %" if kind != "none" else "" for key in ("located", "named")
        ]
        lines.append(f"| {kind} | {count['sheets']} | {' | '.join(shares)} | {count['alarm']} |")
    return "\n".join(lines)


def main(sheets: int = 2000, first_seed: int = 0) -> None:
    with ProcessPoolExecutor() as pool:
        scores = list(pool.map(score, range(first_seed, first_seed + sheets), chunksize=10))
    print(table(scores))
    missed = [it.seed for it in scores if it.false_alarm or not (it.named or it.kind == "none")]
    print("\nSeeds not named, or with a slip elsewhere:", *missed)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

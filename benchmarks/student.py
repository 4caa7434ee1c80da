"""A simulated student: the stiffness method by the book, rounded at every step, with at most one mistake.

It imports nothing of exactstiff, so it shares neither its mechanics nor its list of mistakes.
"""

import math
import random
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from benchmarks.problems import Case

PEN = ("sign", "digit", "digits-swapped", "power-of-ten", "misplaced", "coarse")
METHOD = (
    *("unit", "length-power", "coefficient", "transposed", "other-member", "missing-member", "double-counted"),
    *("transformation", "fixed-end"),
)
_KEPT = {"truss2d": [0, 1], "beam": [1, 2], "frame2d": [0, 1, 2]}
_HELD = {"fixed": (0, 1, 2), "pinned": (0, 1), "roller": (1,)}


@dataclass(frozen=True)
class Plan:
    """A mistake of one kind, in one member or, for a slip of the pen, in one quantity."""

    kind: str = ""
    where: str = ""
    seed: int = 0


class Student:
    def __init__(self, case: Case, figures: int, plan: Plan = Plan()) -> None:
        self.case, self.figures, self.plan = case, figures, plan
        self.rng = random.Random(plan.seed)
        self.kept = _KEPT[case["type"]]
        self.rows = [*self.kept, *(3 + k for k in self.kept)]
        # Every step in working order, as it would be written down.
        self.sheet: dict[str, Any] = {}
        self._work()

    def text(self, value: float, figures: int = 0) -> str:
        if not value:
            return "0"
        figures = figures or self.figures
        rounded = float(f"{value:.{figures - 1}e}")
        places = figures - 1 - math.floor(math.log10(abs(rounded)))
        return f"{rounded:.{places}f}" if 0 <= places < 7 else f"{rounded:.{figures - 1}e}"

    def write(self, name: str, values: Any) -> Any:
        values = np.array(values, dtype=float)
        values[np.abs(values) < 1e-11 * np.abs(values).max()] = 0
        texts = np.array([self.text(value) for value in values.ravel()], dtype=object)
        if self.plan.kind in PEN and self.plan.where == name and values.any():
            self._slip(texts, values.ravel())
        self.sheet[name] = texts.reshape(values.shape)
        return texts.astype(float).reshape(values.shape)

    def _slip(self, texts: Any, values: Any) -> None:
        k, kind = self.rng.choice(np.flatnonzero(values).tolist()), self.plan.kind
        mantissa, e, exponent = texts[k].partition("e")
        digits = [i for i, character in enumerate(mantissa) if character.isdigit()][-self.figures :]
        changed = list(mantissa)
        if kind == "digit":
            i = self.rng.choice(digits)
            changed[i] = self.rng.choice([it for it in "123456789" if it != mantissa[i]])
        elif kind == "digits-swapped":
            i, j = self.rng.choice(list(pairwise(digits)))
            changed[i], changed[j] = changed[j], changed[i]
        texts[k] = {
            "sign": self.text(-values[k]),
            "power-of-ten": self.text(values[k] * self.rng.choice([10, 0.1, 100, 1000, 0.001])),
            "misplaced": self.text(
                self.rng.choice([it for it in values if it and abs(it) != abs(values[k])] or [values[k]])
            ),
            "coarse": self.text(values[k], 1),
        }.get(kind, "".join(changed) + e + exponent)

    def makes(self, kind: str, member: str) -> bool:
        return (self.plan.kind, self.plan.where) == (kind, member)

    def _stiffness(self, name: str, L: float) -> Any:
        member, E = self.case["members"][name], self.case["defaults"]["E"]
        if self.makes("unit", name):
            L = L / 12 if self.case["units"]["length"] == "in" else L * 1000
        bends = self.case["type"] != "truss2d"
        terms = {"axial": [1, 1], "shear": [12, 3], "sway": [6, 2], "near": [4, 1], "far": [2, 1]}
        if self.makes("length-power", name):
            terms[self.rng.choice(["shear", "sway", "near"]) if bends else "axial"][1] += self.rng.choice([-1, 1])
        if self.makes("coefficient", name) and bends:
            term, wrong = self.rng.choice([("far", 4), ("near", 2), ("near", 3), ("shear", 6), ("sway", 12)])
            terms[term][0] = wrong
        a, s, w, n, f = (
            c * E * (member["A"] if key == "axial" else member["I"] * bends) / L**p for key, (c, p) in terms.items()
        )
        k = [
            [a, 0, 0, -a, 0, 0],
            [0, s, w, 0, -s, w],
            [0, w, n, 0, -w, f],
            [-a, 0, 0, a, 0, 0],
            [0, -s, -w, 0, s, -w],
            [0, w, f, 0, -w, n],
        ]
        return np.array(k)[np.ix_(self.rows, self.rows)]

    def _turning(self, c: float, s: float) -> Any:
        return np.kron(np.eye(2), [[c, s, 0], [-s, c, 0], [0, 0, 1]])[np.ix_(self.rows, self.rows)]

    def _fixed_end(self, name: str, L: float) -> Any:
        forces = np.zeros(6)
        for load in (load for load in self.case["loads"] if load.get("member") == name):
            if "wy" in load:
                forces -= load["wy"] * np.array([0, L / 2, L**2 / 12, 0, L / 2, -(L**2) / 12])
            else:
                a, b = load["at"], L - load["at"]
                forces -= (
                    load["fy"]
                    / L**3
                    * np.array([0, b * b * (3 * a + b), a * b * b * L, 0, a * a * (a + 3 * b), -a * a * b * L])
                )
        return forces[self.rows]

    def _member(self, name: str) -> dict[str, Any]:
        member = self.case["members"][name]
        dx, dy = [*np.subtract(*(self.case["nodes"][member[end]] for end in ("to", "from"))), 0][:2]
        L = float(self.write(f"{name}.length", math.hypot(dx, dy)))
        c, s = (
            (1.0, 0.0)
            if self.case["type"] == "beam"
            else (float(self.write(f"{name}.c{axis}", part / L)) for axis, part in zip("xy", (dx, dy), strict=True))
        )
        k = self._stiffness(name, L)
        if self.makes("other-member", name):
            other = self.rng.choice([it for it in self.case["members"] if it != name])
            k = self._stiffness(other, math.dist(*(self.case["nodes"][node] for node in other)))
        k = self.write(f"{name}.k_local", k)
        T = self.write(f"{name}.T", self._turning(c, s).T if self.makes("transposed", name) else self._turning(c, s))
        used = self.rng.choice([T.T, self._turning(s, c), np.eye(len(T))]) if self.makes("transformation", name) else T
        found = {"k": k, "T": T, "k_global": self.write(f"{name}.k_global", used.T @ k @ used)}
        found["fef"] = found["fef_global"] = self._fixed_end(name, L)
        if found["fef"].any():
            found["fef"] = self.write(f"{name}.fef_local", found["fef"])
            found["fef_global"] = self.write(f"{name}.fef_global", T.T @ found["fef"])
        nodes, count = list(self.case["nodes"]), len(self.kept)
        return found | {"at": [count * nodes.index(member[end]) + k for end in ("from", "to") for k in range(count)]}

    def _work(self) -> None:
        case, members = self.case, {name: self._member(name) for name in self.case["members"]}
        freedoms = [(node, k) for node in case["nodes"] for k in self.kept]
        K, P = np.zeros((len(freedoms), len(freedoms))), np.zeros(len(freedoms))
        for load in (load for load in case["loads"] if "node" in load):
            P += [load.get(("fx", "fy", "mz")[k], 0) * (node == load["node"]) for node, k in freedoms]
        for name, member in members.items():
            times = 0 if self.makes("missing-member", name) else 2 if self.makes("double-counted", name) else 1
            K[np.ix_(member["at"], member["at"])] += times * member["k_global"]
            P[member["at"]] += (self.rng.choice([0, 1]) if self.makes("fixed-end", name) else -1) * member["fef_global"]
        held = [i for i, (node, k) in enumerate(freedoms) if k in _HELD.get(case["supports"].get(node, ""), ())]
        free = [i for i in range(len(freedoms)) if i not in held]
        K_uu, P_u = self.write("K_uu", K[np.ix_(free, free)]), self.write("P_u", P[free])
        K_ru, P_r = self.write("K_ru", K[np.ix_(held, free)]), self.write("P_r", P[held])
        if np.linalg.cond(K_uu) > 1e13:
            return
        d = np.zeros(len(freedoms))
        d[free] = self.write("d_u", np.linalg.solve(K_uu, P_u))
        self.write("R", K_ru @ d[free] - P_r)
        for name, member in members.items():
            moved = self.write(f"{name}.d_local", member["T"] @ d[member["at"]])
            self.write(f"{name}.f_local", member["k"] @ moved + member["fef"])

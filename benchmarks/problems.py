"""Seeded homework problems: plane trusses, continuous beams and plane frames, in metric or imperial units."""

import random
from itertools import pairwise
from typing import Any

Case = dict[str, Any]


def problem(rng: random.Random) -> Case:
    imperial = rng.random() < 0.4
    case = rng.choice([_truss, _beam, _frame, _frame])(rng)
    scale = 36 if imperial else 1
    case["nodes"] = {name: [round(part * scale, 2) for part in point] for name, point in case["nodes"].items()}
    case["units"] = {"length": "in", "force": "kip"} if imperial else {"length": "m", "force": "kN"}
    case["defaults"] = {"E": rng.choice([29000, 10000, 4000] if imperial else [200e6, 70e6, 30e6])}
    for member in case["members"].values():
        member["A"] = rng.randint(4, 24) if imperial else rng.randint(20, 140) / 10**4
        member["I"] = rng.randint(20, 160) * 10 if imperial else rng.randint(8, 70) / 10**5
    for load in case["loads"]:
        for key in load.keys() & {"at", "mz"}:
            load[key] *= scale
        if imperial and "wy" in load:
            load["wy"] /= 100
    return case


def _size(rng: random.Random) -> int:
    return rng.choice([-1, -1, 1]) * rng.randint(5, 60)


def _members(rng: random.Random, pairs: str) -> dict[str, dict[str, Any]]:
    names = (pair[::-1] if rng.random() < 0.2 else pair for pair in pairs.split())
    return {name: {"from": name[0], "to": name[1]} for name in names}


def _truss(rng: random.Random) -> Case:
    a, b, h = rng.randint(2, 5), rng.randint(2, 6), rng.randint(2, 5)
    if rng.random() < 0.5:
        nodes = {"A": [0, 0], "B": [a, 0], "C": [a + b, 0], "D": [rng.randint(1, a + b), h]}
        pairs, supports = "AD BD CD", dict.fromkeys("ABC", "pinned")
    else:
        nodes = {"A": [0, 0], "B": [a + b, 0], "C": [a + b - 1, h + rng.randint(0, 1)], "D": [a - 1, h]}
        pairs, supports = "AB BC CD AD AC" + rng.choice(["", " BD"]), {"A": "pinned", "B": "roller"}
    loads = [{"node": "D", "fx": _size(rng), "fy": _size(rng)}]
    return {"type": "truss2d", "nodes": nodes, "members": _members(rng, pairs), "supports": supports, "loads": loads}


def _member_loads(rng: random.Random, names: list[str]) -> list[dict[str, Any]]:
    return [
        {"member": name, "axes": "local"}
        | ({"wy": -rng.randint(4, 30)} if rng.random() < 0.6 else {"at": rng.choice([1, 1.5, 2]), "fy": _size(rng)})
        for name in names
    ]


def _beam(rng: random.Random) -> Case:
    names, nodes, x = "ABCD"[: rng.choice([3, 4])], {}, 0.0
    for name in names:
        nodes[name], x = [x], x + rng.choice([3, 4, 4.5, 5, 6, 7, 8])
    members = {one + other: {"from": one, "to": other} for one, other in pairwise(names)}
    supports = dict.fromkeys(names, "roller") | {"A": "fixed"}
    loads = _member_loads(rng, rng.sample(list(members), 2))
    if rng.random() < 0.4:
        del supports["B"]
        loads.append({"node": "B", "fy": _size(rng)})
    return {"type": "beam", "nodes": nodes, "members": members, "supports": supports, "loads": loads}


def _frame(rng: random.Random) -> Case:
    lean, h, span = rng.choice([0, 1, 2, 3]), rng.randint(3, 6), rng.randint(4, 8)
    nodes = {"A": [0, 0], "B": [lean, h], "C": [lean + span, h + rng.choice([0, 0, 1, 2])]}
    pairs, supports = "AB BC", {"A": "fixed", "C": rng.choice(["fixed", "pinned"])}
    if rng.random() < 0.5:
        nodes["D"] = [lean + span + rng.choice([0, 0, 2]), 0]
        pairs, supports = "AB BC CD", {"A": "fixed", "D": rng.choice(["fixed", "pinned"])}
    members = _members(rng, pairs)
    loads = [{"node": "B", "fx": _size(rng), "mz": rng.choice([0, _size(rng)])}]
    loads += _member_loads(rng, rng.sample(list(members), rng.choice([1, 2])))
    return {"type": "frame2d", "nodes": nodes, "members": members, "supports": supports, "loads": loads}

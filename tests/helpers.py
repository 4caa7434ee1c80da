"""Small models and comparisons that many tests share."""

from pathlib import Path

import sympy

import exactstiff

ROOT = Path(__file__).parent.parent
E, I, A, L, P, G, J, w, a, b, h, k, x = sympy.symbols("E I A L P G J w a b h k x", positive=True)

L_FRAME = """
title = "L-frame"
type = "frame2d"
[units]
length = "in"
force = "kip"
[parameters]
load = 5
[defaults]
E = "29e3 ksi"
A = 10
I = 500
[nodes]
A = [0, 0]
B = ["20 ft", 0]
C = ["20 ft", "-20 ft"]
[members]
AB = { from = "A", to = "B" }
BC = { from = "B", to = "C" }
[supports]
A = "roller"
C = "fixed"
[[loads]]
node = "B"
fx = "load"
"""
"""The frame of lecture 28 (NPTEL, B. Banerjee), whose results an independent 80-digit solver gave."""


def members(names, **keys):
    """Members named after their nodes: "AB BC"."""
    return {name: {"from": name[0], "to": name[1], **keys.get(name, {})} for name in names.split()}


def tables(kind, nodes, names, supports, *loads, defaults=None, **keys):
    own = {name: keys.pop(name) for name in names.split() if name in keys}
    return {
        "type": kind,
        "nodes": nodes,
        "members": members(names, **own),
        "supports": supports,
        "loads": list(loads),
        "defaults": {"E": "E", "I": "I"} if defaults is None else defaults,
        **keys,
    }


def model(*arguments, **keys):
    return exactstiff.build(**tables(*arguments, **keys))


def solved(*arguments, **keys):
    return exactstiff.solve(model(*arguments, **keys))


def same(found, expected):
    difference = sympy.Matrix(found) - sympy.Matrix(expected) if hasattr(found, "shape") else [found - expected]
    return all(entry == 0 or sympy.simplify(entry) == 0 for entry in difference)


def check(case, of, value, **keys):
    """The entries of one claim on a model or on the text of a case."""
    loaded = exactstiff.loads(case) if isinstance(case, str) else case
    return exactstiff.check(loaded, [{"of": of, "value": value, **keys}]).claims[0].entries


def verdicts(case, of, value, **keys):
    return [entry.verdict for entry in check(case, of, value, **keys)]

"""Laws that hold exactly for any mix of features."""

import copy
import random

import pytest
import sympy
from sympy import Matrix, Rational

import exactstiff
from tests.random_structures import AXES, EVERYTHING, FORCE, FREEDOMS, length, local_axes, position, random_case, span

CASES = pytest.mark.parametrize(("kind", "seed"), [(kind, seed) for kind in FREEDOMS for seed in range(4)])
ALL = FREEDOMS["frame3d"]


def results(case, nodes=None):
    """Each node's six displacements, then each support's six reactions."""
    solution, freedoms = exactstiff.solve(exactstiff.build(**case)), FREEDOMS[case["type"]]

    def six(pattern):
        return Matrix([solution[pattern(f)].exact if f in freedoms else 0 for f in ALL])

    found = {node: six(lambda f, node=node: f"{node}.{f}") for node in nodes or case["nodes"]}
    return found | {f"at {node}": six(lambda f, node=node: f"{node}.reaction.{FORCE[f]}") for node in case["supports"]}


def assert_equal(found, expected):
    assert found.keys() == expected.keys()
    for name in found:
        assert (found[name] - expected[name]).expand().is_zero_matrix, name


def vector(load, prefix, end=None):
    values = [load.get(prefix + axis, 0) for axis in "xyz"]
    return Matrix([value[end] if isinstance(value, list) else value for value in values])


def resultant(case, load):
    """Force, and moment about the origin."""
    force, couple = vector(load, "f"), vector(load, "m")
    if "node" in load:
        return force.col_join(couple + position(case, load["node"]).cross(force))
    axes, origin = local_axes(case, load["member"]), position(case, case["members"][load["member"]]["from"])
    along = axes[0, :].T
    turn = axes.T if load.get("axes") == "local" else sympy.eye(3)
    if load.get("axes") == "projected":
        turn = sympy.diag(*(sympy.sqrt(1 - cosine**2) for cosine in along))
    parts = [(turn * force, load.get("at", 0))]
    if "over" in load:
        low, high = load["over"]
        # A trapezoid is two triangles, each acting at a third of the way from its tall side.
        parts = [
            (turn * vector(load, "w", end) * (high - low) / 2, low + (high - low) * Rational(1 + end, 3))
            for end in (0, 1)
        ]
    wrenches = (part.col_join((origin + along * at).cross(part)) for part, at in parts)
    return sum(wrenches, sympy.zeros(3, 1).col_join(turn * couple))


@CASES
def test_reactions_balance_the_loads(kind, seed):
    case = random_case(kind, seed)
    found = results(case)
    total = sum((resultant(case, load) for load in case["loads"]), sympy.zeros(6, 1))
    for node in case["supports"]:
        total += resultant(case, {"node": node, **dict(zip(FORCE.values(), found[f"at {node}"], strict=True))})
    assert total.expand().is_zero_matrix


@CASES
def test_maxwell_reciprocity(kind, seed):
    case, rng = random_case(kind, seed, EVERYTHING - {"settle"}), random.Random(seed)
    places = [(node, freedom) for node in case["nodes"] for freedom in FREEDOMS[kind]]
    places = rng.sample(places, 4)
    columns = [results(case | {"loads": [{"node": node, FORCE[freedom]: 1}]}) for node, freedom in places]
    flexibility = Matrix([[column[node][ALL.index(freedom)] for node, freedom in places] for column in columns])
    assert (flexibility - flexibility.T).expand().is_zero_matrix


@CASES
def test_reversing_every_member_changes_nothing(kind, seed):
    case = random_case(kind, seed)
    turned = copy.deepcopy(case)
    for member in turned["members"].values():
        member["from"], member["to"] = member["to"], member["from"]
    for load in (load for load in turned["loads"] if "member" in load):
        name = load["member"]
        signs = dict(zip("xyz", (local_axes(turned, name) * local_axes(case, name).T).expand().diagonal(), strict=True))
        for key, value in load.items():
            sign = signs.get(key[1:], 1) if load.get("axes") == "local" else 1
            if key == "at":
                load[key] = length(case, name) - value
            elif key == "over":
                load[key] = [length(case, name) - end for end in reversed(value)]
            elif key == "gradient":
                load[key] = value * signs["y"]
            elif len(key) == 2:
                load[key] = [sign * end for end in reversed(value)] if key[0] == "w" else sign * value
    assert_equal(results(turned), results(case))


@CASES
def test_relabelling_changes_nothing(kind, seed):
    case, rng = random_case(kind, seed), random.Random(seed)
    count = len(case["nodes"]) * len(FREEDOMS[kind])
    labels = iter(rng.sample(range(1, 3 * count), count))
    other = case | {"labels": {node: {f: next(labels) for f in FREEDOMS[kind]} for node in case["nodes"]}}
    other |= {key: dict(rng.sample(list(case[key].items()), len(case[key]))) for key in ("nodes", "members")}
    assert_equal(results(other | {"convention": {"order": "by-kind"}}), results(case))


@pytest.mark.parametrize(("kind", "seed"), [(kind, seed) for kind in ("beam", "frame2d") for seed in range(6)])
def test_the_clockwise_convention_turns_only_moments_and_rotations(kind, seed):
    case = random_case(kind, seed)
    other = copy.deepcopy(case) | {"convention": {"moments": "clockwise"}}
    for table in [*other["loads"], *(support.get("settle", {}) for support in other["supports"].values())]:
        table |= {key: -table[key] for key in ("mz", "rz") if key in table}
    assert_equal({name: sympy.diag(1, 1, 1, 1, 1, -1) * it for name, it in results(other).items()}, results(case))


def _split_load(load, cut, size):
    if "at" in load:
        return [load | ({"member": "near"} if load["at"] <= cut else {"member": "far", "at": load["at"] - cut})]
    if "over" not in load:
        shares = {"near": cut / size, "far": 1 - cut / size}
        return [
            load | {"member": part} | {k: load[k] * share for k in load if k == "misfit"}
            for part, share in shares.items()
        ]
    (low, high), key = load["over"], next(key for key in load if key[0] == "w")
    first, last = load[key]
    parts = (("near", low, min(high, cut), 0), ("far", max(low, cut), high, cut))
    return [
        load
        | {"member": part, "over": [start - shift, end - shift]}
        | {key: [sympy.expand(first + (last - first) * (at - low) / sympy.S(high - low)) for at in (start, end)]}
        for part, start, end, shift in parts
        if start < end
    ]


@pytest.mark.parametrize(("kind", "seed"), [(k, seed) for k in FREEDOMS if "truss" not in k for seed in range(5)])
def test_splitting_a_member_changes_nothing(kind, seed):
    case = random_case(kind, seed)
    other = copy.deepcopy(case)
    name = next(name for name, member in case["members"].items() if "kind" not in member)
    member, size = other["members"].pop(name), length(case, name)
    middle = position(case, member["from"]) + span(case, name) * Rational(2, 5)
    other["nodes"]["M"] = [middle["xyz".index(axis)] for axis in AXES[kind]]
    for part, kept, cut in (("near", "from", "to"), ("far", "to", "from")):
        own = {
            key: {n: it for n, it in member.get(key, {}).items() if n == member[kept]}
            for key in ("releases", "end_springs")
        }
        hinges = [node for node in member.get("hinges", []) if node == member[kept]]
        other["members"][part] = member | own | {cut: "M", "hinges": hinges}
    other["loads"] = [
        part
        for load in case["loads"]
        for part in (_split_load(load, size * Rational(2, 5), size) if load.get("member") == name else [load])
    ]
    assert_equal(results(other, case["nodes"]), results(case))


@pytest.mark.parametrize(("kind", "seed"), [(k, seed) for k in FREEDOMS if k != "beam" for seed in range(4)])
def test_rotating_the_structure_rotates_the_results(kind, seed):
    case = random_case(kind, seed, EVERYTHING - {"projected"})
    angle, c, s = sympy.atan(Rational(5, 12)), Rational(12, 13), Rational(5, 13)
    turn = Matrix([[c, 0, s], [0, 1, 0], [-s, 0, c]] if kind == "grid" else [[c, -s, 0], [s, c, 0], [0, 0, 1]])
    other = copy.deepcopy(case)
    other["nodes"] = {n: [(turn * position(case, n))["xyz".index(axis)] for axis in AXES[kind]] for n in case["nodes"]}
    for name, member in other["members"].items():
        member |= {"y_axis": list(turn * local_axes(case, name)[1, :].T)} if kind == "frame3d" else {}
    for support in other["supports"].values():
        support["angle"] = support.get("angle", 0) + angle
    usable = [FORCE[freedom] for freedom in FREEDOMS[kind]]
    for load in other["loads"]:
        for prefix in "fmw" if load.get("axes") != "local" else "":
            if any(prefix + axis in load for axis in "xyz"):
                ends = [turn * vector(load, prefix, end) for end in (0, 1)]
                for k, axis in enumerate("xyz"):
                    if prefix.replace("w", "f") + axis in usable:
                        load[prefix + axis] = [end[k] for end in ends] if prefix == "w" else ends[0][k]
    assert_equal(results(other), {name: sympy.diag(turn, turn) * it for name, it in results(case).items()})

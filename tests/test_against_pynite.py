"""Random structures against PyNiteFEA, an independent floating-point solver, on the features that both have."""

import numpy as np
import pytest
from Pynite import FEModel3D

import exactstiff
from tests.random_structures import FORCE, FREEDOMS, length, local_axes, position, random_case

SHARED = frozenset({"hinges", "springs", "settle", "y_axis"})
NAMES = dict(zip(FREEDOMS["frame3d"], ["DX", "DY", "DZ", "RX", "RY", "RZ"], strict=True))


def pynite_model(case):
    model, freedoms = FEModel3D(), FREEDOMS[case["type"]]
    model.add_material("steel", 200, 80, 0.25, 0)
    for node in case["nodes"]:
        model.add_node(node, *map(float, position(case, node)))
        support = case["supports"].get(node, {})
        model.def_support(node, *(f in support.get("fix", []) or f not in freedoms for f in NAMES))
        for freedom, stiffness in support.get("springs", {}).items():
            model.def_support_spring(node, NAMES[freedom], stiffness)
        for freedom, amount in support.get("settle", {}).items():
            model.def_node_disp(node, NAMES[freedom], float(amount))
    for name, member in case["members"].items():
        _add_member(model, case, name, member)
    for load in case["loads"]:
        _add_load(model, case, load)
    model.analyze_linear(check_stability=False)
    return model


def _add_member(model, case, name, member):
    model.add_section(name, member["A"], member.get("Iy", 1), member.get("Iz") or member["I"], member["J"])
    model.add_member(name, member["from"], member["to"], "steel", name)
    # PyNite has its own rule for local y; turn the section until it lies along ours.
    theirs, y = np.array(model.members[name].T())[:3, :3], np.array(local_axes(case, name), dtype=float)[1]
    model.members[name].rotation = np.degrees(np.arctan2(theirs[2] @ y, theirs[1] @ y))
    hinged = [case["type"].startswith("truss") or node in member.get("hinges", []) for node in name]
    model.def_releases(name, Ryi=hinged[0], Rzi=hinged[0], Ryj=hinged[1], Rzj=hinged[1])


def _add_load(model, case, load):
    for key, size in load.items():
        if len(key) == 2 and key != "at":
            direction = (
                key.replace("w", "f").capitalize() if load.get("axes") == "local" else key.replace("w", "f").upper()
            )
            if "node" in load:
                model.add_node_load(load["node"], direction, size)
            elif "at" in load:
                at = min(float(load["at"]), model.members[load["member"]].L())
                model.add_member_pt_load(load["member"], direction, size, at)
            else:
                low, high = (min(float(end), model.members[load["member"]].L()) for end in load["over"])
                model.add_member_dist_load(load["member"], direction, *size, low, high)


def passes_through_a_node(case):
    """PyNite joins a member to any node that lies on it."""
    return any(
        abs(sum(float((position(case, node) - position(case, end)).norm()) for end in name) - float(length(case, name)))
        < 1e-9
        for name in case["members"]
        for node in case["nodes"]
        if node not in name
    )


def comparable_case(kind, seed):
    cases = (random_case(kind, f"{seed}.{attempt}", SHARED) for attempt in range(100))
    return next(case for case in cases if not passes_through_a_node(case))


def assert_close(ours, theirs):
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-9 * np.abs(ours).max())


@pytest.mark.parametrize(("kind", "seed"), [(kind, seed) for kind in FREEDOMS for seed in range(6)])
def test_displacements_reactions_and_end_forces_agree(kind, seed):
    case = comparable_case(kind, seed)
    ours, theirs = exactstiff.solve(exactstiff.build(**case)), pynite_model(case)
    places = [(node, freedom) for node in case["nodes"] for freedom in FREEDOMS[kind]]
    assert_close(
        [ours[f"{node}.{freedom}"].value for node, freedom in places],
        [getattr(theirs.nodes[node], NAMES[freedom])["Combo 1"] for node, freedom in places],
    )
    held = [(node, freedom) for node, support in case["supports"].items() for freedom in support["fix"]]
    assert_close(
        [ours[f"{node}.reaction.{FORCE[freedom]}"].value for node, freedom in held],
        [getattr(theirs.nodes[node], "Rxn" + FORCE[freedom].upper())["Combo 1"] for node, freedom in held],
    )
    rows = [6 * end + list(NAMES).index(freedom) for end in (0, 1) for freedom in FREEDOMS[kind]]
    assert_close(
        [ours[f"{name}.f_global"].value for name in case["members"]],
        [np.ravel(next(iter(theirs.members[name].sub_members.values())).F())[rows] for name in case["members"]],
    )

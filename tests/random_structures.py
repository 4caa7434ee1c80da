"""Seeded structures of every type, with features mixed at random."""

import random

import sympy
from sympy import Matrix, Rational

import exactstiff

FREEDOMS = {
    "truss2d": ["ux", "uy"],
    "beam": ["uy", "rz"],
    "frame2d": ["ux", "uy", "rz"],
    "grid": ["uy", "rx", "rz"],
    "truss3d": ["ux", "uy", "uz"],
    "frame3d": ["ux", "uy", "uz", "rx", "ry", "rz"],
}
AXES = {"truss2d": "xy", "beam": "x", "frame2d": "xy", "grid": "xz", "truss3d": "xyz", "frame3d": "xyz"}
FORCE = dict(zip(FREEDOMS["frame3d"], ["fx", "fy", "fz", "mx", "my", "mz"], strict=True))
# Few different roots among their distances, which keeps the exact fields small.
_POINTS = {
    1: [[0], [3], [5], [9], [14]],
    2: [[0, 0], [4, 0], [4, 3], [0, 3], [8, 0], [8, 3], [4, 6], [0, 6]],
    3: [[0, 0, 0], [4, 0, 0], [0, 3, 0], [0, 0, 4], [4, 3, 0], [0, 3, 4], [4, 3, 4], [4, 0, 4]],
}
EVERYTHING = frozenset(
    {"hinges", "releases", "bars", "end_springs", "shear", "rigid", "springs", "settle", "inclined", "strains"}
    | {"projected", "y_axis"}
)


def position(case, node):
    given = dict(zip(AXES[case["type"]], case["nodes"][node], strict=True))
    return Matrix([given.get(axis, 0) for axis in "xyz"])


def span(case, name):
    member = case["members"][name]
    return position(case, member["to"]) - position(case, member["from"])


def length(case, name):
    return sympy.sqrt(span(case, name).dot(span(case, name)))


def local_axes(case, name):
    """As rows, by the rule in docs/conventions.md."""
    along = span(case, name) / length(case, name)
    toward = case["members"][name].get("y_axis")
    if toward is None and (AXES[case["type"]] in ("x", "xy") or along[0] == along[2] == 0):
        z = Matrix([0, 0, 1])
    else:
        z = along.cross(Matrix(toward or [0, 1, 0]))
        z /= sympy.sqrt(z.dot(z))
    return Matrix.hstack(along, z.cross(along), z).T


def random_case(kind, seed, features=EVERYTHING):
    """A structure that is no mechanism."""
    for attempt in range(200):
        case = _attempt(kind, random.Random(f"{kind} {seed} {attempt}"), features)
        try:
            solution = exactstiff.solve(exactstiff.build(**case))
        except exactstiff.MechanismError:
            continue
        except exactstiff.InputError as error:
            assert "without changing length" in str(error)
            continue
        if not solution["d"].exact.has(sympy.nan) and not solution["R"].exact.has(sympy.nan):
            return case
    raise AssertionError("no stable structure was found")


def _attempt(kind, rng, features):
    def has(feature, chance=0.25):
        return feature in features and rng.random() < chance

    size, is_truss = len(AXES[kind]), kind.startswith("truss")
    points = rng.sample(_POINTS[size], size + 2 if is_truss else rng.choice([3, 4]))
    nodes = dict(zip("ABCDE", sorted(points) if size == 1 else points, strict=False))
    names = list(nodes)
    pairs = [(one, other) for k, other in enumerate(names) for one in names[max(0, k - (size if is_truss else 1)) : k]]
    if size > 1 and rng.random() < 0.5:
        pairs.append((names[0], names[-1]))
    case = {"type": kind, "nodes": nodes, "members": {}, "supports": {}, "loads": []}
    case["defaults"] = {"E": 200, "G": 80, "alpha": "0.001"}
    for pair in pairs:
        start, end = rng.sample(pair, 2)
        case["members"][start + end] = member = {"from": start, "to": end}
        member |= _properties(case, start + end, rng, has)
        case["loads"] += _member_loads(case, start + end, rng, has)
    for node in rng.sample(names, size if is_truss else 2):
        case["supports"][node] = _support(kind, rng, has)
    for node in rng.sample(names, 2):
        case["loads"].append({"node": node, **{FORCE[f]: rng.randint(-9, 9) for f in FREEDOMS[kind]}})
    return case


def _properties(case, name, rng, has):
    kind = case["type"]
    sections = ["A", "Iy", "Iz", "J"] if kind == "frame3d" else ["A", "I", "J"]
    member = {key: rng.randint(1, 9) for key in sections}
    if kind.startswith("truss"):
        return member
    if kind == "frame3d" and has("y_axis", 0.5):
        toward = rng.choice([[1, 0, 0], [0, 0, 1], [0, -1, 0]])
        member |= {"y_axis": toward} if any(span(case, name).cross(Matrix(toward))) else {}
    if kind.startswith("frame") and has("bars", 0.15):
        return member | {"kind": "bar"}
    if kind.startswith("frame") and has("rigid"):
        member["A"] = "rigid"
    if has("shear"):
        member["As"] = rng.randint(1, 4)
    start, end = rng.sample(name, 2)
    if has("hinges"):
        member["hinges"] = [start]
    elif has("releases", 0.2):
        member["releases"] = {start: [FORCE[rng.choice(FREEDOMS[kind])]]}
    if kind in ("beam", "frame2d") and has("end_springs"):
        member["end_springs"] = {end: rng.randint(50, 900)}
    return member


def _member_loads(case, name, rng, has):
    kind, size = case["type"], length(case, name)
    forces = [FORCE[freedom] for freedom in FREEDOMS[kind]]
    loads = []
    if not kind.startswith("truss") and "kind" not in case["members"][name]:
        cuts = sorted(size * Rational(k, 6) for k in rng.sample(range(7), 2))
        axes = rng.choice(["global", "local"])
        if rng.random() < 0.5:
            loads.append({"at": rng.choice(cuts), rng.choice(forces): rng.randint(1, 9), "axes": axes})
        if rng.random() < 0.6:
            key = "w" + rng.choice([force for force in forces if force[0] == "f"])[1]
            spread = {key: [rng.randint(-5, 5), rng.randint(1, 5)], "over": rng.choice([cuts, [0, size]])}
            loads.append(spread | {"axes": "projected" if has("projected") else axes})
        if has("strains", 0.15):
            loads.append({"gradient": rng.randint(1, 9)})
    if "ux" in FREEDOMS[kind] and has("strains"):
        loads.append({"temperature": rng.randint(1, 30), "misfit": Rational(rng.randint(-3, 3), 100)})
    return [{"member": name, **load} for load in loads]


def _support(kind, rng, has):
    freedoms = FREEDOMS[kind]
    fixed = [freedom for freedom in freedoms if rng.random() < 0.8]
    support = {"fix": fixed}
    if (free := [freedom for freedom in freedoms if freedom not in fixed]) and has("springs", 0.6):
        support["springs"] = {rng.choice(free): rng.randint(5, 90)}
    if fixed and has("settle"):
        support["settle"] = {rng.choice(fixed): Rational(rng.randint(1, 5), 100)}
    if kind != "beam" and has("inclined"):
        support["angle"] = rng.choice([sympy.atan(Rational(3, 4)), sympy.pi / 4])
    return support

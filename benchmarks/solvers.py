"""Each solver's route from a case to its displacements and reactions.

A route does what is timed, and returns a function that gives the results by name as floats, for comparison.
NotImplementedError means that the solver does not apply.
"""

from collections.abc import Callable
from typing import Any

import sympy
from sympy import S

import exactstiff
from benchmarks.workloads import Case

Results = Callable[[], dict[str, float]]
_FREEDOMS = {"truss2d": ("ux", "uy"), "beam": ("uy", "rz"), "frame2d": ("ux", "uy", "rz")}
_FORCES = {"ux": "fx", "uy": "fy", "rz": "mz"}
_SAMPLES = {"E": 200, "I": 3, "A": 17, "L": 6, "h": 4, "P": 7, "w": 5, "Ib": 5, "Ic": 2}


def number(value: Any) -> float:
    value = S(value)
    return float(
        value
        if value.is_Rational
        else value.xreplace({it: S(_SAMPLES[it.name]) for it in value.free_symbols}).evalf(60)
    )


def _held(case: Case, node: str) -> list[str]:
    freedoms, support = _FREEDOMS[case["type"]], case["supports"].get(node, [])
    named = {"fixed": freedoms, "pinned": ("ux", "uy"), "roller": ("uy",)}
    return [freedom for freedom in freedoms if freedom in (named[support] if isinstance(support, str) else support)]


def _places(case: Case) -> list[tuple[str, str]]:
    return [(node, freedom) for node in case["nodes"] for freedom in _FREEDOMS[case["type"]]]


def _name(case: Case, node: str, freedom: str) -> str:
    return f"{node}.reaction.{_FORCES[freedom]}" if freedom in _held(case, node) else f"{node}.{freedom}"


def ours(case: Case) -> Results:
    solution = exactstiff.solve(exactstiff.build(**case))
    # Making the SymPy expressions, or else the certified digits, is part of the work.
    for quantity in (solution["d"], solution["R"]):
        _ = quantity.value if quantity.exact is None else quantity.exact
    names = (_name(case, *place) for place in _places(case))
    return lambda: {name: solution[name].value or number(solution[name].exact) for name in names}


def _system(case: Case) -> tuple[Any, Any, list[int], list[int]]:
    """K and P in SymPy, with a row and column more for each rigid member, then the free and held rows."""
    places = {place: k for k, place in enumerate(_places(case))}
    entries: dict[tuple[int, int], Any] = {}
    loads, size = {}, len(places)
    spread = {load["member"]: load["wy"] for load in case["loads"] if "member" in load}
    for name, member in case["members"].items():
        start, end = ([*case["nodes"][member[side]], 0] for side in ("from", "to"))
        dx, dy = S(end[0] - start[0]), S(end[1] - start[1])
        L = sympy.sqrt(dx**2 + dy**2)
        c, s, is_rigid = dx / L, dy / L, member.get("EA") == "rigid"
        a, b = 0 if is_rigid else member.get("EA", 0) / L, member.get("EI", 0) / L
        xx, xy, yy = a * c * c + 12 * b * s * s / L**2, (a - 12 * b / L**2) * c * s, a * s * s + 12 * b * c * c / L**2
        xr, yr = -6 * b * s / L, 6 * b * c / L
        k = [[xx, xy, xr, -xx, -xy, xr], [xy, yy, yr, -xy, -yy, yr], [xr, yr, 4 * b, -xr, -yr, 2 * b]]
        k += [[-it for it in k[0]], [-it for it in k[1]], [xr, yr, 2 * b, -xr, -yr, 4 * b]]
        at = [places.get((member[side], freedom)) for side in ("from", "to") for freedom in _FORCES]
        q = spread.get(name, 0)
        for i, row, equivalent, stretch in zip(
            at, k, (0, q * L / 2, q * L**2 / 12, 0, q * L / 2, -q * L**2 / 12), (-c, -s, 0, c, s, 0), strict=True
        ):
            if i is not None:
                loads[i] = loads.get(i, 0) + equivalent
                entries |= {(i, j): entries.get((i, j), 0) + it for j, it in zip(at, row, strict=True) if j is not None}
                entries |= {(i, size): stretch, (size, i): stretch} if is_rigid else {}
        size += is_rigid
    for load in (load for load in case["loads"] if "node" in load):
        for freedom in _FREEDOMS[case["type"]]:
            loads[places[load["node"], freedom]] += load.get(_FORCES[freedom], 0)
    held = [k for (node, freedom), k in places.items() if freedom in _held(case, node)]
    vector = sympy.Matrix([loads.get(i, 0) for i in range(size)])
    return sympy.SparseMatrix(size, size, entries), vector, [i for i in range(size) if i not in held], held


def domain_matrix(case: Case) -> Results:
    from sympy.polys.matrices import DomainMatrix

    K, P, free, held = _system(case)
    whole = K.row_join(P).extract(free + held, [*free, K.cols])
    # Roots go into an algebraic field where there are no symbols, and are otherwise left to SymPy.
    system = DomainMatrix.from_Matrix(whole, **({} if whole.free_symbols else {"extension": True}))
    count = len(free)
    top = (
        system[:count, :]
        if not system.domain.is_FractionField and not system.domain.is_QQ
        else system[:count, :].clear_denoms_rowwise(convert=True)[1]
    )
    above, below = top[:, :count].solve_den(top[:, count:])
    field = above.domain.get_field()
    # Converting into the field that it is already in would cost SymPy a search for an isomorphism.
    d = above.to_field() * field.quo(field.one, below if above.domain.is_Field else field.convert(below, above.domain))
    d, lower = d.unify(system[count:, :])
    values = [*d.to_Matrix(), *(lower[:, :count] * d).to_Matrix() - lower[:, count:].to_Matrix()]
    places = _places(case)
    return lambda: {
        _name(case, *places[i]): number(it) for i, it in zip(free + held, values, strict=True) if i < len(places)
    }


def sympy_truss_or_beam(case: Case) -> Results:
    """Truss gives only reactions and bar forces, and only for a determinate truss."""
    from sympy.physics.continuum_mechanics import Beam, Truss

    if case["type"] == "beam":
        xs, member = [point[0] for point in case["nodes"].values()], next(iter(case["members"].values()))
        beam = Beam(xs[-1], member["EI"], 1)
        unknowns = [beam.apply_support(x, "roller") for x in xs]
        beam.apply_load(case["loads"][0]["wy"], 0, 0, end=xs[-1])
        beam.solve_for_reaction_loads(*unknowns)
        [beam.slope().subs(beam.variable, x) for x in xs]
        return lambda: {
            f"{node}.reaction.fy": number(beam.reaction_loads[it])
            for node, it in zip(case["nodes"], unknowns, strict=True)
        }
    reactions = sum(len(_held(case, node)) for node in case["supports"])
    if case["type"] != "truss2d" or len(case["members"]) + reactions != 2 * len(case["nodes"]):
        raise NotImplementedError
    truss = Truss()
    truss.add_node(*((node, *point) for node, point in case["nodes"].items()))
    truss.add_member(*((name, member["from"], member["to"]) for name, member in case["members"].items()))
    truss.apply_support(*((node, "pinned" if len(_held(case, node)) == 2 else "roller") for node in case["supports"]))
    truss.apply_load(
        *((it["node"], it.get(key, 0), angle) for it in case["loads"] for key, angle in (("fx", 0), ("fy", 90)))
    )
    truss.solve()
    return lambda: {f"{key[2:-2]}.reaction.f{key[-1]}": number(it) for key, it in truss.reaction_loads.items()}


def _require_elastic(case: Case) -> None:
    if any(member.get("EA") == "rigid" for member in case["members"].values()):
        raise NotImplementedError


def pynite(case: Case) -> Results:
    from Pynite import FEModel3D

    _require_elastic(case)
    model, freedoms = FEModel3D(), _FREEDOMS[case["type"]]
    model.add_material("unit", 1, 1, 0.3, 0)
    for node, point in case["nodes"].items():
        model.add_node(node, *[*point, 0, 0][:3])
        model.def_support(
            node, *(f in _held(case, node) or f not in freedoms for f in ("ux", "uy", "uz", "rx", "ry", "rz"))
        )
    for name, member in case["members"].items():
        model.add_section(name, member.get("EA", 1), 1, member.get("EI", 1), 1)
        model.add_member(name, member["from"], member["to"], "unit", name)
        if case["type"] == "truss2d":
            model.def_releases(name, Rzi=True, Rzj=True)
    for load in case["loads"]:
        if "member" in load:
            model.add_member_dist_load(load["member"], "FY", load["wy"], load["wy"])
        for key in load.keys() & set(_FORCES.values()):
            model.add_node_load(load["node"], key.upper(), load[key])
    model.analyze_linear(check_stability=False)

    def result(node: str, freedom: str) -> float:
        key = f"Rxn{_FORCES[freedom].upper()}" if freedom in _held(case, node) else freedom.upper().replace("U", "D")
        return getattr(model.nodes[node], key)["Combo 1"]

    return lambda: {_name(case, *place): result(*place) for place in _places(case)}


def anastruct(case: Case) -> Results:
    from anastruct import SystemElements

    _require_elastic(case)
    model, points = (
        SystemElements(),
        {node: [*point, 0][:2] for node, point in case["nodes"].items()},
    )
    elements = {}
    for name, member in case["members"].items():
        ends = [points[member["from"]], points[member["to"]]]
        add = model.add_truss_element if case["type"] == "truss2d" else model.add_element
        elements[name] = add(ends, **({"EA": 1e6} | {key: member[key] for key in ("EA", "EI") if key in member}))
    ids = {node: model.find_node_id(point) for node, point in points.items()}
    for k, node in enumerate(case["supports"]):
        count = len(_held(case, node)) + (case["type"] == "beam" and k == 0)
        (model.add_support_roll, model.add_support_hinged, model.add_support_fixed)[count - 1](ids[node])
    for load in case["loads"]:
        if "member" in load:
            model.q_load(load["wy"], elements[load["member"]], "y")
        else:
            model.point_load(ids[load["node"]], Fx=load.get("fx", 0), Fy=load.get("fy", 0))
    model.solve()
    # Its signs follow a convention of its own, so only the sizes are compared.
    moved = {node: model.get_node_displacements(ids[node]) for node in ids}
    return lambda: {
        f"|{node}.{f}": moved[node]["phi_z" if f == "rz" else f]
        for node, f in _places(case)
        if f not in _held(case, node)
    }


def in_floats(raw: Any) -> Any:
    """The case for a floating-point solver, made before the clock starts."""
    if isinstance(raw, dict):
        return {key: in_floats(value) for key, value in raw.items()}
    return (
        [in_floats(value) for value in raw] if isinstance(raw, list) else raw if isinstance(raw, str) else number(raw)
    )


def bare_flint(case: Case) -> Callable[[], Results]:
    """Only the linear solve of a rational system is timed; the matrices are made beforehand."""
    from flint import fmpq, fmpq_mat

    K, P, free, _ = _system(case)
    entries = K.extract(free, free).todok()
    if not all(S(value).is_Rational for value in (*entries.values(), *P)):
        raise NotImplementedError
    matrix, loads = fmpq_mat(len(free), len(free)), fmpq_mat([[fmpq(P[i].p, P[i].q)] for i in free])
    for (i, j), value in entries.items():
        matrix[i, j] = fmpq(value.p, value.q)

    def solve() -> Results:
        d = matrix.solve(loads, algorithm="dixon")
        return lambda: {".".join(_places(case)[i]): int(d[k, 0].p) / int(d[k, 0].q) for k, i in enumerate(free)}

    return solve

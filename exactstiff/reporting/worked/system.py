"""Assembly, the solution for the displacements, and the reactions."""

from collections.abc import Iterator, Sequence

from exactstiff.analysis.assembly import k_uu, load_vector, structure_matrix
from exactstiff.analysis.constraints import imposed
from exactstiff.analysis.layouts import Cell
from exactstiff.analysis.results import Quantity, Value
from exactstiff.analysis.shares import JOINT_LOADS, SPRINGS, shares
from exactstiff.analysis.solution_steps import effective_loads
from exactstiff.model.types import FREEDOM_OF
from exactstiff.reporting.document import (
    MEMBER_TONES,
    Block,
    Equations,
    Matrix,
    Paragraph,
    SideBySide,
    Span,
    Text,
    separated,
)
from exactstiff.reporting.facts import moving_names
from exactstiff.reporting.symbols import letter
from exactstiff.reporting.values import WIDEST_MATRIX
from exactstiff.reporting.worked.writer import Factor, Product, Writer, bracketed, maths

# Larger matrices are named in an equation, and not written out in it.
_LARGEST_WRITTEN = 12
_OTHER_OWNERS = {JOINT_LOADS: "the joint load", SPRINGS: "the support's spring"}


def assembly(w: Writer) -> Iterator[Block]:
    """The entries that are sums, and then K and P with the unrestrained labels first."""
    count, unrestrained = len(w.structure.numbering.labels), w.structure.partition.unrestrained
    owners = _owners(w)
    shared = [("K", place) for place in sorted(owners) if place[0] <= place[1] and len(owners[place]) > 1]
    sums = [line for kind, index in [*shared, *(("P", (at,)) for at in range(count))] if (line := _sum(w, kind, index))]
    loaded = " The fixed-end forces go into P with their signs reversed." * bool(w.structure.member_loads)
    yield Paragraph(f"Each member's entries go to the rows and columns of its labels.{loaded}")
    if sums:
        yield Paragraph("These entries have a share from more than one member or load:")
        yield Equations(sums)
    if count > WIDEST_MATRIX:
        yield from (w.style.matrices(w.solver.quantity(name)) for name in ("K", "P"))
        return
    order = [*unrestrained, *(at for at in range(count) if at not in unrestrained)]
    stiffness = w.named("K")
    coloured = [[_coloured(w, stiffness.cells[row][col], owners.get((row, col), [])) for col in order] for row in order]
    labels, rule = [stiffness.rows[at] for at in order], len(unrestrained)
    loads = w.named("P")
    if 0 < rule < count:
        yield Paragraph("The unrestrained labels come first, and the rules set them apart from the rest.")
    yield SideBySide([stiffness._replace(cells=coloured, rows=labels, cols=labels, row_rule=rule, column_rule=rule)])
    yield SideBySide([loads._replace(cells=[loads.cells[at] for at in order], rows=labels, row_rule=rule)])


def _owners(w: Writer) -> dict[tuple[int, int], list[str]]:
    """The members whose labels reach each entry of K. A support's spring has no name."""
    owners: dict[tuple[int, int], list[str]] = {}
    for name, indices in w.structure.member_indices.items():
        for place in {(row, col) for row in indices.tolist() for col in indices.tolist()}:
            owners.setdefault(place, []).append(name)
    for at in w.structure.springs:
        index = w.structure.numbering.index[at]
        owners.setdefault((index, index), []).append("")
    if len(w.structure.numbering.labels) <= WIDEST_MATRIX:
        for place in [place for place, names in owners.items() if len(names) > 1]:
            owners[place] = [name for name, _ in shares(w.g, Cell(w.g.step("K"), place))]
    return owners


def member_tone(w: Writer, name: str) -> str:
    """Its colour in K. What is no member has none."""
    names = list(w.model.members)
    return MEMBER_TONES[names.index(name) % len(MEMBER_TONES)] if name in names else ""


def _coloured(w: Writer, cell: Span, owners: Sequence[str]) -> Span:
    if len(owners) > 1:
        return cell._replace(tone="strong")
    return cell._replace(tone=member_tone(w, owners[0])) if owners and cell.text != "0" else cell


def _sum(w: Writer, kind: str, index: tuple[int, ...]) -> Text:
    """Empty unless the entry has several parts."""
    cell = Cell(w.g.step(kind), index)
    parts = shares(w.g, cell)
    if len(parts) < 2:
        return ""
    name = f"{kind}({','.join(str(w.structure.numbering.labels[at]) for at in index)})"
    terms = w.sum([(value.number, member_tone(w, owner)) for owner, value in parts])
    *others, last = (Span(_OTHER_OWNERS.get(owner, owner), member_tone(w, owner)) for owner, _ in parts)
    owners: list[str | Span] = [", from ", *separated(others, ", "), " and ", last]
    return [w.symbol(name), " = ", *terms, " = ", w.number(w.solver.value(cell)), *owners]


def displacements(w: Writer) -> Iterator[Block]:
    """K_uu d_u = P_u, and what it gives."""
    if w.structure.partition.unrestrained:
        yield from _system(w)
        yield Paragraph("Solving gives the displacements:")
    else:
        yield Paragraph("Every freedom is held, so there is nothing to solve.")
    if w.structure.inclined:
        yield from _one_by_one(w, ["d_u"])
    if lines := [w.result(name, _quotient(w, name)) for name in moving_names(w.solver)]:
        yield Equations(lines)


def _quotient(w: Writer, name: str) -> list[Span]:
    """The load over the stiffness, where this is the only unknown."""
    if len(w.structure.partition.unrestrained) != 1 or w.solver.cell(name).step.kind != "d_u":
        return []
    factors = [Factor(Span(""), effective_loads(w.g)[0]), Factor(Span(""), k_uu(w.g)[0, 0], -1)]
    return [Product(1, factors).written([bracketed(w.number(it.number), is_base=True) for it in factors], Span(""))]


def _system(w: Writer) -> Iterator[Block]:
    structure, is_settled = w.structure, any(imposed(w.g))
    unknowns = _displacement_names(w, structure.partition.unrestrained)
    equation = maths("K_uu d_u = P_u", "K_{uu} d_u = P_u")
    settled = [maths(" - K_ur d_r", "{} - K_{ur} d_r")] if is_settled else []
    yield Paragraph(["The unrestrained rows give ", equation, *settled, "."])
    if structure.numbering.has_followers:
        folded = maths("K_uu = Zᵀ K Z", "K_{uu} = Z^T K Z")
        yield Paragraph(["Labels that are tied to others, by d = Z d_u, are folded into those: ", folded, "."])
    if len(unknowns) > _LARGEST_WRITTEN:
        yield from _one_by_one(w, ["K_uu", "P_u", *(["d_r"] if is_settled else [])])
        return
    right = _operand(w, "P_u", "=")
    if is_settled:
        loads = tuple(Value(w.exact, load) for load in effective_loads(w.g))
        right = w.matrix("", Quantity("", (len(loads),), None, None, loads, ("",) * len(loads)))
        yield from _settlement_terms(w, loads)
    yield SideBySide([_operand(w, "K_uu"), Matrix("", [[name] for name in unknowns], relation=""), right])


def _settlement_terms(w: Writer, loads: Sequence[Value]) -> Iterator[Block]:
    yield Paragraph("The movements that are imposed go to the right-hand side.")
    structure, moved, lines = w.structure, imposed(w.g), []
    for index, load in zip(structure.partition.unrestrained, loads, strict=True):
        row = structure_matrix(w.g)[index]
        if not structure.numbering.has_followers and any(row * moved):
            working = w.products(zip(-row, moved, strict=True), load_vector(w.g)[index])
            lines.append([f"Row {structure.numbering.labels[index]} becomes ", *working, " = ", w.number(load)])
    if lines:
        yield Equations(lines)


def _displacement_names(w: Writer, indices: Sequence[int]) -> list[Span]:
    numbering = w.structure.numbering
    names = []
    for index in indices:
        node, freedom = w.structure.freedoms[list(numbering.index).index(index)]
        is_global = node in w.model.nodes and node not in w.structure.inclined
        names.append(w.symbol(f"{node}.{freedom}") if is_global else letter("d", str(numbering.labels[index])))
    return names


def reactions(w: Writer) -> Iterator[Block]:
    """From the restrained rows."""
    structure = w.structure
    if structure.conditions:
        yield Paragraph(
            "Rigid members and constraints bring forces that are not in K, so the joints' balance gives these."
        )
    elif structure.numbering.restrained:
        settled = [maths(" + K_rr d_r", "{} + K_{rr} d_r")] if any(imposed(w.g)) else []
        equation = [maths("R = K_ru d_u", "R = K_{ru} d_u"), *settled, maths(" - P_r", "{} - P_r")]
        yield Paragraph(
            ["Each restrained row of K, times the displacements, less its load, is a reaction: ", *equation, "."]
        )
    if structure.springs:
        yield Paragraph("A support's spring pushes back with its stiffness times the displacement.")
    yield Equations([w.result(name, _reaction_working(w, name)) for name in w.solver.reaction_names()])


def _reaction_working(w: Writer, name: str) -> list[str | Span]:
    """Empty where the reaction is not simply one row of K d - P."""
    structure, (node, _, force) = w.structure, name.rsplit(".", 2)
    at = structure.number[node, FREEDOM_OF[force]]
    index, moved = structure.numbering.index[at], w.g.value(w.g.step("d"))
    if structure.conditions or node in structure.inclined:
        return []
    if at in structure.springs:
        return w.products([(-w.exact.number(structure.springs[at]), moved[index])])
    if at not in structure.reaction_positions:
        return []
    return w.products(zip(structure_matrix(w.g)[index], moved, strict=True), -load_vector(w.g)[index])


def _operand(w: Writer, name: str, sign: str = "") -> Matrix:
    """A quantity's numbers alone, to stand in an equation after this sign."""
    return w.matrix("", w.solver.quantity(name), sign)._replace(rows=(), cols=(), unit="")


def _one_by_one(w: Writer, names: Sequence[str]) -> Iterator[Block]:
    for name in names:
        quantity = w.solver.quantity(name)
        is_written = min(quantity.shape) > 0 and max(quantity.shape) <= WIDEST_MATRIX
        yield SideBySide([w.named(name)]) if is_written else w.style.matrices(quantity)

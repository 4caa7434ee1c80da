"""Each member's geometry, its stiffness coefficients and its matrices. What two members share is given once."""

from collections.abc import Iterator

from exactstiff.algebra.values import Number, is_rational
from exactstiff.analysis.layouts import stiffness_dimension
from exactstiff.analysis.member_steps import cosines, k_local, length, span
from exactstiff.analysis.validation import rigidity_name
from exactstiff.model.types import ROTATIONS
from exactstiff.model.units import LENGTH, Dimension
from exactstiff.reporting.document import (
    Block,
    Equations,
    Heading,
    Matrix,
    Paragraph,
    SideBySide,
    Span,
    Text,
    separated,
)
from exactstiff.reporting.facts import listed
from exactstiff.reporting.symbols import letter
from exactstiff.reporting.worked.writer import Factor, Product, Writer, bracketed, latex_of, maths

# The whole numbers in a prismatic member's matrix, with its ends fixed, hinged or guided.
_TEXTBOOK_MULTIPLES = (1, 2, 3, 4, 6, 12)

Terms = dict[tuple[int, int], Product]


def is_turned(w: Writer, name: str) -> bool:
    """Whether the member's own axes differ from the global ones."""
    transformation = w.g.value(w.g.step("T", name))
    return bool((transformation != w.exact.identity(len(transformation))).any())


def is_truss_bar(w: Writer, name: str) -> bool:
    """Whether one axial stiffness and its direction are all that there is to it."""
    return w.model.type.is_truss and name not in w.structure.rigid_members


def direction(w: Writer, name: str) -> dict[str, Number]:
    """Its cosines, under the letters that textbooks give them."""
    axes = w.model.type.axes
    letters = ("c", "s") if axes == "xy" else [f"c_{axis}" for axis in axes]
    return {text: cosines(w.g, name)["xyz".index(axis)] for text, axis in zip(letters, axes, strict=True)}


def member_matrices(w: Writer) -> Iterator[Block]:
    """The general formulas, and then each member."""
    alike: dict[str, list[str]] = {}
    for name, first in w.structure.first_identical.items():
        alike.setdefault(first, []).append(name)
    yield from _general_formulas(w, list(alike))
    for number, names in enumerate(alike.values()):
        yield from _member(w, names, list(alike)[:number])


def _general_formulas(w: Writer, names: list[str]) -> Iterator[Block]:
    if w.model.type.is_truss and not w.model.type.is_line:
        yield from _truss_formula(w)
        return
    patterns: dict[tuple[tuple[Span, ...], ...], list[str]] = {}
    for name in names:
        if terms := _terms(w, name):
            patterns.setdefault(_pattern(w, name, terms), []).append(name)
    captions = [f"{freedom}{end + 1}" for end, freedom in w.structure.slots]
    for pattern, own in patterns.items():
        is_general = len(own) == len(names)
        yield Paragraph(f"In its own axes, {'every member' if is_general else 'a member like ' + own[0]} has")
        yield SideBySide([Matrix(letter("k'"), pattern, captions)])
    if any(is_turned(w, name) for name in names):
        turned = (
            maths("k = T k' Tᵀ", "k = T k' T^T")
            if w.model.convention.t_to_global
            else maths("k = Tᵀ k' T", "k = T^T k' T")
        )
        way = "local components to global" if w.model.convention.t_to_global else "global components to local"
        yield Paragraph([letter("T"), f" takes {way} ones, so in global axes ", turned, "."])


def _truss_formula(w: Writer) -> Iterator[Block]:
    letters = [letter(text) for text in direction(w, next(iter(w.model.members)))]
    along = dict(zip(w.model.type.freedoms, letters, strict=True))

    def entry(row: tuple[int, str], col: tuple[int, str]) -> Span:
        first, second = (along[freedom] for freedom in sorted((row[1], col[1])))
        factors = [Factor(first, 1, 2)] if first == second else [Factor(first, 1), Factor(second, 1)]
        return _signed(Product(1, factors).letters, row[0] != col[0])

    slots = w.structure.slots
    cells = [[entry(row, col) for col in slots] for row in slots]
    captions = [f"{freedom}{end + 1}" for end, freedom in slots]
    yield Paragraph(["In global axes, a bar with the direction cosines ", *separated(letters, ", "), " has"])
    yield SideBySide([Matrix(letter("k"), cells, captions, factor=maths("EA/L", r"\frac{EA}{L}"))])


def _signed(span: Span, is_negative: bool) -> Span:
    return Span("-" + span.text, latex="-" + span.latex) if is_negative else span


def _terms(w: Writer, name: str) -> Terms | None:
    """The size of each entry of k' as a formula such as 6EI/L². None unless every entry is one of the usual ones."""
    member, slots, stiffness = w.model.members[name], w.structure.slots, k_local(w.g, name)
    if not member.is_uniform:
        return None
    terms: Terms = {}
    for row, (_, freedom) in enumerate(slots):
        action = next(action for action in w.model.type.actions if freedom in action.freedoms)
        for col, (_, other) in enumerate(slots):
            if w.exact.is_zero(stiffness[row, col]):
                continue
            if member.is_spring:
                factors = [Factor(letter("k"), stiffness[row, row])]
            elif action.rigidity in member.rigidities:
                power = 3 - (freedom in ROTATIONS) - (other in ROTATIONS) if action.bends else 1
                factors = [*_rigidity(w, name, action.rigidity), Factor(letter("L"), length(w.g, name), -power)]
            else:
                return None
            multiple = stiffness[row, col] / Product(1, factors).number
            if not is_rational(multiple) or abs(multiple) not in _TEXTBOOK_MULTIPLES:
                return None
            terms[row, col] = Product(int(abs(multiple)), factors)
    return terms


def _rigidity(w: Writer, name: str, key: str) -> list[Factor]:
    """E and A, or E and I, where the case gives them apart."""
    member = w.model.members[name]
    written, rigidity = rigidity_name(key, w.model.type), w.exact.number(member.rigidities[key])
    section = letter("_".join(written[1:]))
    if member.modulus is None or written[0] != "E":
        return [Factor(Span(written, latex=written[0] + section.latex), rigidity)]
    modulus = w.exact.number(member.modulus)
    return [Factor(letter("E"), modulus), Factor(section._replace(text=written[1:]), rigidity / modulus)]


def _pattern(w: Writer, name: str, terms: Terms) -> tuple[tuple[Span, ...], ...]:
    stiffness, size = k_local(w.g, name), range(len(w.structure.slots))

    def cell(place: tuple[int, int]) -> Span:
        return _signed(terms[place].letters, stiffness[place] != terms[place].number) if place in terms else Span("0")

    return tuple(tuple(cell((row, col)) for col in size) for row in size)


def coefficients(w: Writer, name: str) -> list[tuple[Product, Dimension]]:
    """The different entries of k', each with its dimension, in the order in which a textbook works them out."""
    freedoms = [freedom for _, freedom in w.structure.slots]
    found = {
        term.letters.text: (term, stiffness_dimension(freedoms[row], freedoms[col]))
        for (row, col), term in (_terms(w, name) or {}).items()
    }
    return sorted(found.values(), key=lambda it: ("I" in it[0].letters.text, -it[0].above))


def _member(w: Writer, names: list[str], earlier: list[str]) -> Iterator[Block]:
    name, member = names[0], w.model.members[names[0]]
    yield Heading(f"Member {name}, from {member.start} to {member.end}", 3)
    is_bar, stiffness = is_truss_bar(w, name), k_local(w.g, name)
    same = None if is_bar else next((it for it in earlier if (k_local(w.g, it) == stiffness).all()), None)
    lines = list(_geometry(w, name))
    lines += [] if same else [w.worked_out(*coefficient) for coefficient in coefficients(w, name)]
    if lines := [line for line in lines if line]:
        yield Equations(lines)
    if same:
        yield Paragraph(f"In its own axes it has the same matrix as member {same}.")
    elif _terms(w, name) is None:
        yield Paragraph(
            "Its section or its ends are not the plain ones; `exactstiff derive --steps` derives such a matrix."
        )
    if name in w.structure.rigid_members:
        yield Paragraph("Where it is rigid it has no stiffness; a constraint ties its ends instead.")
    if not is_bar and is_turned(w, name):
        for key in ("T",) if same else ("k_local", "T"):
            yield SideBySide([w.named(f"{name}.{key}")._replace(cols=())])
    elif not w.model.type.is_truss and len(w.model.type.axes) > 1:
        yield Paragraph("Its own axes are the global ones, so it needs no turning.")
    yield SideBySide([w.named(f"{name}.k_global")])
    for other in names[1:]:
        labels = [str(w.structure.numbering.labels[index]) for index in w.structure.member_indices[other]]
        yield Paragraph(f"Member {other} is identical, and has this matrix at the labels {listed(labels)}.")


def _numerator(part: Span) -> Span:
    return bracketed(part) if part.formula is not None and part.formula.is_Add else part


def _geometry(w: Writer, name: str) -> Iterator[Text]:
    model, member = w.model, w.model.members[name]
    if not model.has_positions or (
        member.is_spring and (model.type.axes == "x" or model.nodes[member.start] == model.nodes[member.end])
    ):
        return
    size, parts = length(w.g, name), [span(w.g, name)["xyz".index(axis)] for axis in model.type.axes]
    line: list[str | Span] = [w.symbol(f"{name}.length"), " = "]
    squared = [bracketed(w.datum(part), is_base=True) for part in parts if not w.exact.is_zero(part)]
    if len(squared) > 1:
        text, latex = " + ".join(f"{it.text}²" for it in squared), "+".join(f"{{{latex_of(it)}}}^2" for it in squared)
        line += [Span(f"√({text})", latex=f"\\sqrt{{{latex}}}"), " = "]
    yield [*line, w.datum(size), w.unit(LENGTH)]
    if len(parts) == 1:
        return
    statements: list[Text] = []
    for (text, cosine), part in zip(direction(w, name).items(), parts, strict=True):
        ratio = Product(1, [Factor(Span(""), part), Factor(Span(""), size, -1)])
        quotient = ratio.written([_numerator(w.datum(part)), bracketed(w.datum(size))], Span(""))
        stages = [letter(text), quotient, w.number(cosine)] if len(squared) > 1 else [letter(text), w.number(cosine)]
        statements.append(separated(stages, " = "))
    yield separated(statements, ",  ")

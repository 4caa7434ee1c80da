"""The one structure that every report is built as. Renderers turn it into a format and decide nothing."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from exactstiff.text import visible as visible

if TYPE_CHECKING:
    from sympy import Expr

    from exactstiff.figures.canvas import Canvas


class Span(NamedTuple):
    """A run of text. Plain formats print `text`; the others typeset `latex` or `formula` if there is one."""

    text: str
    # "strong", "faint", "pass", "fail", a verdict, or one of MEMBER_TONES.
    tone: str = ""
    formula: Expr | None = None
    # Mathematics of our own making. No character that a user typed may reach it unchecked.
    latex: str = ""


Text = str | Span | Sequence[str | Span]

# So that no verdict relies on colour.
MARKS = {"slip": ("[", "]"), "carried": ("{", "}"), "drift": ("~", "")}
# Each member's share of K has a colour, and they are used again in turn.
MEMBER_COLOURS = ("#1f5fa8", "#b45309", "#146c2e", "#8e3aa8", "#0b7285", "#b0256b")
MEMBER_TONES = tuple(f"member{number}" for number in range(len(MEMBER_COLOURS)))


def spans(text: Text) -> list[Span]:
    parts = [text] if isinstance(text, str | Span) else text
    found = (Span(part) if isinstance(part, str) else part for part in parts)
    return [it if it.text.isprintable() else it._replace(text=visible(it.text).replace("\n", " ")) for it in found]


def plain(text: Text) -> str:
    return "".join(span.text for span in spans(text))


def separated(texts: Sequence[Text], separator: str) -> list[Span]:
    """The texts in a row, with this between them."""
    return [span for text in texts for span in (Span(separator), *spans(text))][1:]


class Heading(NamedTuple):
    text: Text
    level: int = 2


class Paragraph(NamedTuple):
    text: Text


class Items(NamedTuple):
    """A list. Each item has its own marker, such as "3." or "ok", or an empty one."""

    items: Sequence[tuple[Span, Text]]


class Equations(NamedTuple):
    """Lines of working, one under another."""

    lines: Sequence[Text]


class Verbatim(NamedTuple):
    """Lines to be copied into a file, which are never wrapped or restyled."""

    lines: Sequence[str]


class Table(NamedTuple):
    headers: Sequence[Text]
    rows: Sequence[Sequence[Text]]
    # The columns that hold numbers, which are set to the right.
    numeric: tuple[int, ...] = ()


class Matrix(NamedTuple):
    """`name = factor × [cells] unit`, with captions above the columns and to the right of the rows."""

    name: Text
    cells: Sequence[Sequence[Span]]
    rows: Sequence[str] = ()
    cols: Sequence[str] = ()
    factor: Span | None = None
    relation: str = "="
    unit: str = ""
    # A partition is ruled after so many rows, and after so many columns.
    row_rule: int = 0
    column_rule: int = 0
    # A terminal leaves it out unless it fits beside the matrix before it.
    is_optional: bool = False

    @property
    def lead(self) -> list[Span]:
        """What stands before the bracket."""
        parts: list[Text] = [self.name, self.relation, [self.factor, " ×"] if self.factor else ""]
        return separated([part for part in parts if plain(part)], " ")


class SideBySide(NamedTuple):
    """Matrices along a line, as in an equation. Those that do not fit go on to the next."""

    matrices: Sequence[Matrix]


class Figure(NamedTuple):
    """Drawn only by a format that can show it."""

    # A word that can stand in a file's name.
    name: str
    caption: str
    draw: Callable[[], Canvas]


class Listing(NamedTuple):
    """A user's own page, line by line after each line's number, with its entries marked. Only HTML shows it."""

    title: str
    legend: Text
    lines: Sequence[tuple[str, Text]]


Block = Heading | Paragraph | Items | Equations | Verbatim | Table | SideBySide | Figure | Listing


class Document(NamedTuple):
    title: str
    blocks: Sequence[Block]


def bullets(*texts: Text) -> Items:
    return Items([(Span(""), text) for text in texts])


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number} {noun if number == 1 else plural or noun + 's'}"


def joined(title: str, documents: Sequence[Document]) -> Document:
    """Several reports as one, each figure with a name of its own."""
    if len(documents) == 1:
        return documents[0]
    blocks = [
        block._replace(name=f"{number}-{block.name}") if isinstance(block, Figure) else block
        for number, document in enumerate(documents, 1)
        for block in document.blocks
    ]
    return Document(title, blocks)


def with_warnings(document: Document, warnings: Sequence[str]) -> Document:
    """A line for each warning, under the title and the paragraph that sums the report up."""
    top = 0
    for kind in (Heading, Paragraph):
        if top < len(document.blocks) and isinstance(document.blocks[top], kind):
            top += 1
        else:
            break
    lines = [Paragraph([Span("Warning:", "strong"), f" {warning}"]) for warning in warnings]
    return document._replace(blocks=[*document.blocks[:top], *lines, *document.blocks[top:]])


def reworded(document: Document, change: Callable[[str], str]) -> Document:
    """The same document for a terminal, with no figures or formulas, and with every piece of its text changed."""

    def changed(part: Any) -> Any:
        if isinstance(part, str):
            return change(part)
        if isinstance(part, Span):
            return Span(change(part.text), part.tone)
        if isinstance(part, Block | Matrix):
            return type(part)(*map(changed, part))
        return tuple(map(changed, part)) if isinstance(part, Sequence) else part

    shown = [block for block in document.blocks if not isinstance(block, Figure | Listing)]
    return Document(change(document.title), changed(shown))


def marked(cell: Span) -> str:
    before, after = MARKS.get(cell.tone, ("", ""))
    return before + plain(cell) + after

"""Results as a notebook shows them."""

from exactstiff.analysis.results import Function, Quantity
from exactstiff.analysis.structure import Structure
from exactstiff.deriving.formulas import Formula
from exactstiff.reporting import html, illustrations
from exactstiff.reporting.derivation_report import formula_blocks
from exactstiff.reporting.document import Block, Document, Heading
from exactstiff.reporting.facts import title_of
from exactstiff.reporting.values import Style


def displayed(result: object) -> str:
    blocks: list[Block] = []
    if isinstance(result, Quantity):
        blocks = [Style().matrices(result)] if result.shape else list(Style().quantity(result))
    elif isinstance(result, Function):
        blocks = [Style().function(result)]
    elif isinstance(result, Formula):
        blocks = list(formula_blocks(result))
    return html.fragment(Document("", blocks))


def model(structure: Structure) -> str:
    floats = structure.float_graph
    blocks: list[Block] = [
        Heading(title_of(structure.model), 3),
        illustrations.structure(floats),
        illustrations.freedoms(floats),
    ]
    return html.fragment(Document("", blocks))

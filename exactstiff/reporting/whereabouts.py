"""Where on the structure each finding lies."""

from collections.abc import Iterator, Sequence

from exactstiff.checking.figures import BoundClaim
from exactstiff.checking.records import Entry, Finding
from exactstiff.figures.marks import Mark
from exactstiff.model.structure import Freedom

_OF_A_NODE = ("displacement", "reaction")
_BY_LABEL = ("K", "P", "d", "P_joint", "P_fixed", "F")
_BY_UNRESTRAINED_LABEL = ("K_uu", "K_uu_inv", "P_u", "d_u")


def marks_of(findings: Sequence[Finding]) -> Iterator[Mark]:
    """For the entry at which each finding first shows."""
    for number, finding in enumerate(findings, 1):
        step, model = finding.first.cell.step, finding.first.claim.solver.model
        is_of_member = step.owner in model.members and step.kind not in _OF_A_NODE
        yield Mark(number, step.owner, ()) if is_of_member else Mark(number, "", _freedoms(finding.first))


def _freedoms(entry: Entry) -> tuple[Freedom, ...]:
    structure, (step, index) = entry.claim.solver.structure, entry.cell
    numbering = structure.numbering
    if entry.is_misplaced:
        return _in_wrong_partition(entry.claim)
    if step.kind in _OF_A_NODE:
        return ((step.owner, structure.model.type.freedoms[index[0]]),)
    if step.kind == "joint_loads":
        return (structure.freedoms[index[0]],)
    if step.kind in _BY_UNRESTRAINED_LABEL:
        index = tuple(structure.partition.unrestrained[at] for at in index)
    elif step.kind == "R":
        index = (numbering.restrained[index[0]],)
    elif step.kind not in _BY_LABEL:
        return ()
    return tuple(freedom for freedom, at in zip(structure.freedoms, numbering.index, strict=True) if at in index)


def _in_wrong_partition(claim: BoundClaim) -> tuple[Freedom, ...]:
    """The freedoms whose rows the claim lacks, or should not have."""
    structure, layouts = claim.solver.structure, (claim.layout, claim.solver.catalogue.layouts(claim.claim.of)[0])
    printed, due = ({line.label for line in (layout and layout.rows) or ()} for layout in layouts)
    labels = (structure.numbering.labels[at] for at in structure.numbering.index)
    return tuple(freedom for freedom, label in zip(structure.freedoms, labels, strict=True) if label in printed ^ due)

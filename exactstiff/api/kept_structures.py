"""A model's structure, kept with all that is known of it while its working is checked again and again."""

from exactstiff.analysis.structure import Structure
from exactstiff.model.structure import Model


class KeptStructures:
    """They are not for several threads at once."""

    def __init__(self, model: Model) -> None:
        self.model = model
        # Each with the number of signs that the model itself needed to assume.
        self._kept: dict[tuple[str | None, bool], tuple[Structure, int]] = {}

    def structure(self, case: str | None, closed_form: bool) -> Structure:
        """A new one if a check has assumed a sign since, which the next report would list as its own."""
        structure, assumed = self._kept.get((case, closed_form), (None, 0))
        if structure is None or _count_assumed(structure) > assumed:
            structure = Structure(self.model, closed_form)
            self._kept[case, closed_form] = structure, _count_assumed(structure)
        return structure


def _count_assumed(structure: Structure) -> int:
    return len(structure.exact.field.signs.assumed)

"""A new name for a node or a member, as it changes our own names for quantities, such as B.ux."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from exactstiff.model.types import FREEDOMS

_OF_NODE = re.compile(rf"({'|'.join(FREEDOMS)}|(reaction|force)\.\w+)\s*", re.IGNORECASE)
_AT_AN_END = re.compile(r"\w+_(?:local|global)\.(.+)\.\w+\s*")
# In 2.e3 and 2.EI the point belongs to the number.
_NO_NUMBER = r"(?!(?<=[0-9]\.)(?:[eE][-+]?[0-9]|E[AI]))"


@dataclass(frozen=True)
class Renaming:
    """The `kind`, "node" or "member", that was `old` is now `new`. `nodes` and `members` are the names before."""

    kind: str
    old: str
    new: str
    nodes: frozenset[str]
    members: frozenset[str]

    def of(self, kind: str, name: str) -> str:
        """What a node or a member is called now."""
        return self.new if (kind, name) == (self.kind, self.old) else name

    def starts_in(self, quantity: str) -> list[int]:
        """Where the old name stands in one of our own names. A node and a member may both be called 2."""
        owners = [name for name in self.nodes | self.members if quantity.lstrip().startswith(f"{name}.")]
        if not owners:
            return []
        owner = max(owners, key=len)
        start = quantity.index(owner)
        rest = quantity[start + len(owner) + 1 :]
        hinged, _, last = rest.rstrip().rpartition(".")
        is_hinge = hinged in self.members and last in FREEDOMS
        is_node = owner in self.nodes and (owner not in self.members or is_hinge or _OF_NODE.fullmatch(rest))
        named = [("node" if is_node else "member", owner, start)]
        if is_node and is_hinge:
            named.append(("member", hinged, len(quantity) - len(rest)))
        elif not is_node and (end := _AT_AN_END.fullmatch(rest)):
            named.append(("node", end[1], len(quantity) - len(rest) + end.start(1)))
        return [at for kind, name, at in named if (kind, name) == (self.kind, self.old)]

    def in_quantity(self, quantity: str) -> str:
        """In one of our own names, such as AB.f_local.B.mz."""
        return spliced(quantity, [(at, at + len(self.old), self.new) for at in self.starts_in(quantity)])

    def in_formula(self, text: str) -> str:
        """In each of our own names that a formula holds."""
        return self.quantities.sub(self.in_match, text)

    @property
    def quantities(self) -> re.Pattern[str]:
        """Finds our own names. A number may stand straight before one, as in 2C.uy, but 12.ux holds no 2.ux."""
        names = sorted(filter(None, self.nodes | self.members), key=len, reverse=True)
        owner = "|".join((r"(?<![\w.])" if it[0].isdigit() else r"(?<![^\W\d])") + re.escape(it) for it in names)
        inner = "|".join(map(re.escape, names))
        return re.compile(rf"(?:{owner})\.{_NO_NUMBER}(?:(?:{inner})\.|[A-Za-z_]+\.)*[A-Za-z]\w*")

    def in_match(self, match: re.Match[str]) -> str:
        """In one that `quantities` found. 2C.uy must not become 23.uy."""
        quantity = self.in_quantity(match[0])
        follows_number = match.string[match.start() - 1 : match.start()].isdigit()
        return f"*{quantity}" if follows_number and quantity != match[0] else quantity


def spliced(text: str, changes: Sequence[tuple[int, int, str]]) -> str:
    """With other text between each start and end."""
    for start, end, new in sorted(changes, reverse=True):
        text = text[:start] + new + text[end:]
    return text

"""What an array's name, captions and part in an equation say of each quantity that it might be, in bits."""

from dataclasses import dataclass, replace
from functools import cached_property

from exactstiff.documents import kinds
from exactstiff.documents.identifying.quantities import Candidate
from exactstiff.documents.members import MemberNames
from exactstiff.documents.pieces import Array
from exactstiff.documents.symbols import Symbol, symbol_of
from exactstiff.documents.vocabulary import Words, words_of

# A name that says whose a matrix is, or that it is in global axes, outweighs any values: they may be the slip.
BINDING = 25.0
# The bits of name and captions that identify an array whatever its values.
NAMED = 2.0
# The bits of a name that books keep for one role.
PLAINLY_NAMED = 4.0
_OTHER_ROLE = 12.0
# For and against, from the array's own line, the sentence before it, and the last heading.
_CAPTION_BITS = ((5.0, 8.0), (4.0, 4.0), (2.0, 1.0))
# Books use each of these for the unrestrained freedoms or for the restrained ones.
_SUBSCRIPTS_OF_A_PART = frozenset("ufFarR")
_SHARES = ("a", "b", "t", "ax", "axial", "bend", "bending", "flex", "torsion", "bar", "beam")
_ROLES_IN_EQUATION = {
    "matrix": {kinds.STIFFNESS: 4, kinds.TRANSFORMATION: 0, kinds.INVERSE: 0},
    "unknowns": {kinds.DISPLACEMENT: 4},
    "right side": {kinds.LOAD: 3, kinds.REACTION: 1, kinds.END_FORCE: 0},
}


@dataclass(frozen=True)
class Hints:
    """All that a page says of one array, besides its values and its place."""

    symbol: Symbol
    # The page's name or number for the member in its symbol.
    token: str
    words: tuple[Words, ...]
    roles: dict[str, int] | None
    is_transposed: bool
    # It is one term of a product, so the name in front is another quantity's.
    is_term: bool
    is_of_truss: bool

    @cached_property
    def habit(self) -> Symbol:
        """Its symbol without the member, which a page keeps for one kind of quantity."""
        return replace(self.symbol, scripts=(*self.symbol.scripts, "#" * bool(self.token)))

    @cached_property
    def is_of_a_part(self) -> bool:
        """Whether its name or its caption says that it runs over only some of the freedoms."""
        is_marked = bool(self.symbol.marks & {"u", "r"} or _SUBSCRIPTS_OF_A_PART.intersection(self.symbol.scripts))
        return is_marked or bool(self.stated_part)

    @cached_property
    def stated_part(self) -> str:
        """The freedoms that its caption says it runs over: "u", "r" or nothing."""
        return next((words.part for words in self.words[:2] if words.part), "")

    @cached_property
    def is_a_share(self) -> bool:
        """Whether its subscript or its caption says that it is one term of a stiffness matrix, as k_a and k_b are."""
        is_marked = any(script.lower() in _SHARES for script in self.symbol.scripts) and self.symbol.stem == "k"
        return not self.is_of_truss and (is_marked or any(words.is_a_share for words in self.words[:2]))

    def role_bits(self, role: str) -> float:
        """How far the symbol and the captions are for this role or against it."""
        tier = next((k for k, words in enumerate(self.words) if words.roles), None)
        said = 0.0
        if tier is not None:
            stated = self.words[tier].roles
            said = _CAPTION_BITS[tier][0] / min(2, len(stated)) if role in stated else -_CAPTION_BITS[tier][1]
        if self.roles is None:
            return said
        marked = 3.0 if role in self.symbol.marks else 0.0
        if role == kinds.FIXED_END and {"f", "F"} & set(self.symbol.scripts):
            marked = 3.0
        if role == kinds.LOAD and self.token and {"f", "F"} & set(self.symbol.scripts):
            # Of a member's vector, f means fixed and not free.
            marked = -_OTHER_ROLE
        return said + marked + self.roles.get(role, -_OTHER_ROLE if said < 4 else -2.0)

    def bits(self, candidate: Candidate, members: MemberNames) -> float:
        """For this candidate. A page's hundreds of candidates are of a few kinds."""
        sort = (candidate.kind, candidate.member, candidate.is_transposed, candidate.is_at_a_node, members)
        if sort not in self._bits:
            self._bits[sort] = self._bits_for(candidate, members)
        return self._bits[sort]

    @cached_property
    def _bits(self) -> dict[object, float]:
        return {}

    def _bits_for(self, candidate: Candidate, members: MemberNames) -> float:
        bits = self.role_bits(candidate.kind.role) - candidate.kind.rarity
        bits += self._axes_bits(candidate) + self._part_bits(candidate) + self._owner_bits(candidate, members)
        if candidate.is_transposed != self.is_transposed and candidate.kind.role == kinds.TRANSFORMATION:
            bits -= 1.0 if self.is_term else BINDING
        return bits

    def _axes_bits(self, candidate: Candidate) -> float:
        marked = self.symbol.marks & {kinds.LOCAL, kinds.GLOBAL}
        tier, stated = next(((k, it.axes) for k, it in enumerate(self.words) if it.axes), (0, ""))
        tier, stated = (0, min(marked)) if len(marked) == 1 else (tier, stated)
        axes = candidate.kind.axes
        # Most books prime what is in local axes.
        primed = 3.0 * (axes == kinds.LOCAL) if self.symbol.is_primed else 0.0
        if candidate.member and not self.symbol.is_primed:
            # With no mark, a bar's matrix is usually in global axes, and a beam's and any end forces in local ones.
            is_usually_global = candidate.kind.role in (kinds.STIFFNESS, kinds.DISPLACEMENT) and self.is_of_truss
            primed = 0.5 * (axes == (kinds.GLOBAL if is_usually_global else kinds.LOCAL))
        if not axes or not stated or axes == stated:
            return primed + (2.0 if axes and stated else 0.0)
        # "Local" is often said of any member's matrix, but "global" is meant.
        return primed - (BINDING if stated == kinds.GLOBAL and tier < 2 else 4.0)

    def _part_bits(self, candidate: Candidate) -> float:
        part = candidate.kind.part
        marked = self.symbol.marks & {"u", "r", "ur", "ru"}
        if marked == {"r"} and candidate.kind.role == kinds.LOAD:
            # The known loads are those on the unrestrained freedoms.
            marked = frozenset("ur")
        if marked:
            return 3.0 if part in marked else -_OTHER_ROLE
        stated = self.stated_part
        if _SUBSCRIPTS_OF_A_PART.intersection(self.symbol.scripts) and not self.token:
            return 2.0 if part in ("u", "r") else 0.0
        return 0.0 if not stated else 3.0 if part == stated else -6.0 if candidate.member else -2.0

    def _owner_bits(self, candidate: Candidate, members: MemberNames) -> float:
        if candidate.is_at_a_node:
            return 4.0
        if self.token:
            # The 1 of D_1 or K_11 may number a part of the structure's freedoms.
            may_be_part = self.token in ("1", "2", "11", "12", "21", "22") and candidate.kind.part != "a"
            is_of_structure = next((words.level for words in self.words if words.level), "") == "structure"
            if not candidate.member:
                return -8.0 if not may_be_part else 4.0 if is_of_structure or len(self.token) == 2 else -1.0
            if candidate.member != members.member(self.token):
                return -BINDING
            return 0.0 if is_of_structure and self.token.isdecimal() else 4.0
        levels = self.symbol.marks & {"member", "structure"} or {words.level for words in self.words[:2] if words.level}
        levels = levels or {self.words[2].level} - {"", "member"}
        if not levels and self.symbol.stem in ("k", "K"):
            return 1.0 if bool(candidate.member) == (self.symbol.stem == "k") else -1.0
        level = "member" if candidate.member else "structure"
        if len(levels) != 1:
            # A member's vector usually says whose it is.
            return -0.75 * bool(candidate.member)
        return 2.0 if level in levels else -8.0 if candidate.member and not self.is_term else -2.0


def hints_of(array: Array, members: MemberNames) -> Hints:
    """From the first of its names that is one symbol."""
    is_matrix = len(array.cuts[0].shape) == 2
    is_term = array.part == "term"
    symbol = next((symbol for name in array.names if (symbol := symbol_of(name)).stem), Symbol())
    own, previous, heading = array.setting.captions
    if not symbol.stem and not array.part:
        symbol = _named_in(own or previous)
    token, scripts = members.among(symbol.scripts)
    symbol = replace(symbol, scripts=scripts, is_inverted=symbol.is_inverted != array.is_inverted)
    words = tuple(words_of(text) for text in (" ".join((own, *array.names)), previous, heading))
    if array.part:
        # The captions speak of the whole equation.
        words = tuple(replace(it, roles=frozenset()) for it in words)
    roles = _ROLES_IN_EQUATION.get(array.part) or (symbol.roles(is_matrix) if symbol.stem else None)
    is_transposed = (symbol.is_transposed or words[0].is_transposed or words[1].is_transposed) != array.is_transposed
    return Hints(symbol, token, words, roles, is_transposed, is_term, members.model.type.is_truss)


def _named_in(caption: str) -> Symbol:
    """The symbol in a caption such as "The matrix [K_1] is:" or "Ke1:"."""
    words = caption.rstrip(" :=").split()
    marked = [word for word in words if word.startswith("[") or "_" in word or "^" in word]
    if len(words) == 1 and len(words[0]) <= 4:
        marked = words
    return symbol_of(marked[-1].strip(",.()")) if len(marked) == 1 else Symbol()

"""A printed name such as [k']_{AB}, K_ff, Ke2 or Δ_u, taken apart, and what each part of it suggests."""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache

from exactstiff.documents import kinds
from exactstiff.documents.kinds import AXIAL, DISPLACEMENT, END_FORCE, FIXED_END, LOAD, REACTION
from exactstiff.documents.vocabulary import words_of
from exactstiff.reading.notation import GREEK_LETTERS

# Follows a letter that has a bar, a hat or a tilde.
ACCENT = "¯"

_LETTER_OF = {name: letter for letter, name in GREEK_LETTERS.items()}
_SPELLED = re.compile(
    r"(?i:theta|delta|del(?=[^t])|lambda|sigma|epsilon|alpha|beta|gamma|phi|fe[mfa]|disp|cos|sin|inv)|JL|AML?|AJ|Δ[LlℓuU]"
)
_OTHER_SPELLINGS = {"del": "δ", "Del": "Δ", "disp": "d", "Disp": "d", "Δu": "Δ", "ΔU": "Δ", "Δl": "ΔL"}
_FORCES = {LOAD: 3, END_FORCE: 3, FIXED_END: 2, REACTION: 2, AXIAL: 2}
# For each stem, the roles of a vector that has it, with how usual each is in bits.
_VECTOR_ROLES: dict[str, dict[str, int]] = {
    **{stem: {DISPLACEMENT: 5} for stem in ("d", "D", "u", "U", "δ", "Δ")},
    **{stem: {DISPLACEMENT: 3} for stem in ("v", "a", "θ", "φ", "w", "x", "X")},
    **dict.fromkeys(("f", "F", "Q", "p"), _FORCES),
    **{stem: {FIXED_END: 6} for stem in ("FEM", "FEF", "FEA", "AML")},
    **{stem: {LOAD: 5} for stem in ("J", "JL", "AJ")},
    "P": _FORCES | {LOAD: 4, END_FORCE: 2},
    "q": _FORCES | {DISPLACEMENT: 3, LOAD: 2},
    "r": {REACTION: 3, DISPLACEMENT: 2, LOAD: 1},
    "R": {REACTION: 5, LOAD: 1, END_FORCE: 0, FIXED_END: 0},
    "M": {END_FORCE: 4, FIXED_END: 2, LOAD: 1},
    "AM": {END_FORCE: 5},
    "S": {END_FORCE: 3, AXIAL: 3, FIXED_END: 1},
    "N": {AXIAL: 5, END_FORCE: 1},
    "σ": {kinds.STRESS: 5},
    "ε": {kinds.STRAIN: 5},
    "L": {kinds.LENGTH: 3},
}
_MATRIX_ROLES: dict[str, dict[str, int]] = {
    **{stem: {kinds.STIFFNESS: 5} for stem in ("k", "K")},
    **{stem: {kinds.TRANSFORMATION: 3} for stem in ("R", "λ", "Λ", "β", "Γ", "L", "Q", "t")},
    "T": {kinds.TRANSFORMATION: 5},
    "S": {kinds.STIFFNESS: 3},
    **{stem: {DISPLACEMENT: 3} for stem in ("d", "u", "U")},
    **{stem: {kinds.DATA: 0} for stem in ("M", "m")},
}
_MARKS = {
    **dict.fromkeys(("l", "loc", "local", "lokal"), kinds.LOCAL),
    **dict.fromkeys(("g", "gl", "glob", "global"), kinds.GLOBAL),
    **dict.fromkeys(("uu", "ff", "aa", "pp", "red", "reduced", "free", "un", "unr", "active", "mod", "bc"), "u"),
    **dict.fromkeys(("rr", "ss", "cc", "bb", "k", "known", "s", "c"), "r"),
    **dict.fromkeys(("ur", "fs", "fr", "fc", "fp", "ar", "uk"), "ur"),
    **dict.fromkeys(("ru", "sf", "rf", "cf", "pf", "ra", "ku"), "ru"),
    **dict.fromkeys(("total", "tot", "sys", "full", "all", "struct", "structure"), "structure"),
    **dict.fromkeys(("e", "el", "elem", "element", "m", "member", "i"), "member"),
    **dict.fromkeys(("0", "o", "fe", "fem", "fef", "fixed", "fix"), FIXED_END),
    **dict.fromkeys(("eq", "equiv"), LOAD),
    **dict.fromkeys(("inv", "inverse"), kinds.INVERSE),
}


@dataclass(frozen=True)
class Symbol:
    """The parts of a printed name."""

    stem: str = ""
    # Its subscripts and superscripts, as runs of letters or of digits.
    scripts: tuple[str, ...] = ()
    is_primed: bool = False
    is_accented: bool = False
    is_transposed: bool = False
    is_inverted: bool = False

    def roles(self, is_matrix: bool) -> dict[str, int] | None:
        """What its stem usually stands for; None for a stem that says nothing."""
        if is_matrix and (self.is_inverted or kinds.INVERSE in self.marks):
            return {kinds.INVERSE: 6} if self.stem in "kKS" else {kinds.TRANSFORMATION: 3}
        return (_MATRIX_ROLES if is_matrix else _VECTOR_ROLES).get(self.stem)

    @cached_property
    def marks(self) -> frozenset[str]:
        """What its scripts say besides whose it is."""
        return frozenset(_MARKS[script.lower()] for script in self.scripts if script.lower() in _MARKS)


@lru_cache(maxsize=4096)
def symbol_of(text: str) -> Symbol:
    """A name's parts. Text that is a formula and no name, such as T^T k T, has none."""
    text, transposed = re.subn(r"\^\{?T\}?|\.T\b", "", text)
    text, inverted = re.subn(r"\^\{?-1\}?", "", text)
    bare = re.sub(rf"[\[\]'{ACCENT}]|\\(?=[a-z])|\A[({{]", "", text).strip()
    # A program's KK, FF and UU are the whole structure's.
    bare = re.sub(r"\A([KFU])\1\Z", r"\1_total", bare)
    outside_scripts = re.sub(r"[_^]\{[^{}]*\}|\([^()]*\)", "", bare)
    if not bare[:1].isalpha() or re.search(r"[-+*/×·]|[_^]\w+ +\S|\] *\[", outside_scripts) or text.count("[") > 1:
        return Symbol()
    word = re.match(r"[A-Za-z][a-z]{2,}", bare)
    # A program's variable may be a word, such as forces_2.
    spelled = _SPELLED.fullmatch(word[0]) or word if word and words_of(word[0]).roles else _SPELLED.match(bare)
    stem = spelled[0] if spelled else bare[0]
    scripts = re.findall(r"[0-9]+|[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[A-Z]|[^\W\d_]", _with_capitals_apart(bare[len(stem) :]))
    if stem == "inv" and scripts:
        return Symbol(scripts[0][0], (scripts[0][1:], *scripts[1:]), is_inverted=True)
    stem = stem.upper() if stem.lower().startswith("fe") else _OTHER_SPELLINGS.get(stem) or _LETTER_OF.get(stem, stem)
    is_accented = ACCENT in text or "bar" in map(str.lower, scripts)
    return Symbol(stem, tuple(scripts), "'" in text, is_accented, bool(transposed), bool(inverted))


def _with_capitals_apart(scripts: str) -> str:
    """The AB of ABx or fAB names a member, and the B of Bx a node."""
    return re.sub(r"([A-Z]+)(?=[a-z](?![a-z]))", r"\1 ", scripts)

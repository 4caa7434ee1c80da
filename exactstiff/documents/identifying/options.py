"""The quantities that a named value may be, by its symbol, its words and its row in a table."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from exactstiff.documents import kinds
from exactstiff.documents.identifying.coefficients import coefficient_of
from exactstiff.documents.members import MemberNames
from exactstiff.documents.pieces import Scalar
from exactstiff.documents.symbols import ACCENT, Symbol, symbol_of
from exactstiff.documents.vocabulary import MEMBER_WORDS, NODE_MENTION, with_spans_as_members, words_of
from exactstiff.model.claims import Meaning
from exactstiff.model.types import FORCE_OF, FREEDOM_OF

# The bits of a name that means one thing in every book, and of one that books use for several.
FIRM, LOOSE = 6.0, 3.0
DATA_KEYS = ("E", "A", "I", "EA", "EI", "GJ")

_LOOSE_STEMS = frozenset("FPQfpqrxXyYTSVMδΔdaw")
_MEMBER_STEMS = {
    **dict.fromkeys(("L", "l"), ("length", FIRM)),
    **dict.fromkeys(("θ", "α", "φ", "β"), ("angle", LOOSE)),
    **dict.fromkeys(("c", "C", "cos"), ("cx", FIRM)),
    **dict.fromkeys(("s", "sin"), ("cy", FIRM)),
    **dict.fromkeys(("F", "f", "P", "T", "Q", "q"), ("axial", LOOSE)),
    **dict.fromkeys(("δ", "Δ", "e"), ("elongation", LOOSE)),
    **{"N": ("axial", FIRM), "σ": ("stress", FIRM), "ε": ("strain", FIRM), "ΔL": ("elongation", FIRM)},
    **{key: (key, FIRM) for key in DATA_KEYS},
}
# What these stems mean besides, beside their first meaning above.
_ALSO = {"l": "cx", "m": "cy", "n": "cz"}
_UNRESTRAINED_VECTORS = {**dict.fromkeys("DdΔr", "d_u"), **dict.fromkeys("PQ", "P_u")}
# By stem, subscript and the number of indices after it.
_UNRESTRAINED_PARTS = {
    **{("K", part, 2): "K_uu" for part in ("uu", "ff")},
    **{(stem, part, 1): whole for stem, whole in (("d", "d_u"), ("P", "P_u")) for part in "uf"},
}
_KEY_OF_ROLE = {
    **{kinds.AXIAL: "axial", kinds.STRESS: "stress", kinds.STRAIN: "strain", kinds.ELONGATION: "elongation"},
    **{kinds.LENGTH: "length", kinds.ANGLE: "angle"},
}
_DATA_WORDS = {"E": r"modulus", "A": r"\barea\b", "I": r"inertia|second moment", "cx": r"\bcosine\b", "cy": r"\bsine\b"}
_DIRECTIONS = {
    "ux": r"horizontal|\bx\b|\bsway|lateral",
    "uy": r"vertical|\by\b|deflection",
    "uz": r"\bz\b",
    "rz": r"rotation|slope|moment",
    "rx": r"twist|torque",
}
_MEMBER_MENTION = re.compile(rf"\b(?i:{MEMBER_WORDS}|in) +\(?([A-Z]-?[A-Z]|[a-z]?[0-9]{{1,3}})\b(?![.,][0-9])")
# As in axial_AB or disp_2.
_OWNER_AFTER_A_WORD = re.compile(r"[a-z]{3}(?:_[xyz])?[_(\[]?\{?([A-Z]{1,2}|[0-9]{1,3})[})\]]?\Z")
# As in f'_AB(2).
_END_FORCE_ENTRY = re.compile(r"[fFqQ]'?_\S+\(([0-9]{1,2})\)")
_END_FORCES = {"M": "mz", "V": "fy", "Q": "fy", "N": "fx", "FEM": "mz"}
_ENDS = {**dict.fromkeys(("1", "i", "a", "start", "near"), 0), **dict.fromkeys(("2", "j", "b", "end", "far"), 1)}


@dataclass(frozen=True)
class Option:
    """One quantity that a value may be."""

    of: str
    bits: float
    # The quantity is this many times the printed value.
    multiple: str = ""
    member: str = ""

    @property
    def style(self) -> str:
        """The kind of quantity without its owner, which a page keeps one symbol for."""
        return re.sub(r"\A[^.]*\.|\(.*|\.[^.]*(?=\.[fm][xyz])", "", self.of)


class Options:
    """Lists the options for the values of one page."""

    def __init__(self, members: MemberNames, free: tuple[int, ...]) -> None:
        """`free` are the unrestrained labels."""
        self._model = members.model
        self._free = free
        self._members = members
        self._names = members.names

    def of(self, scalar: Scalar, nearby: Mapping[str, float]) -> list[Option]:
        """`nearby` has the bits for each member being the one that is meant, where the value names none."""
        words = " ".join(("" if scalar.is_in_table else scalar.setting.captions[0], scalar.name, scalar.row))
        node, member = self._owners(scalar, words)
        if member:
            nearby = {member: 0.0}
        elif node or not scalar.is_stated:
            nearby = {}
        name = scalar.name
        if name and member and not scalar.is_in_table:
            words = with_spans_as_members(words)
        # A symbol says more than the sentence around it, unless that names its owner. 4EI/L always does.
        owners = nearby if (member or not name) and not coefficient_of(name) else {}
        found = list(self._in_words(scalar, words, node, owners))
        found += self._by_symbol(_symbol_among_words(name), node, member, nearby)
        if (node or member) and not scalar.is_in_table:
            found += self._by_symbol(scalar.name, "", "", {})
        if scalar.row and not node and not member:
            found += self._by_symbol(_symbol_among_words(scalar.row), "", "", {})
        if scalar.row.isdecimal():
            found += self._by_label(scalar.name, words, scalar.row)
        best: dict[str, Option] = {}
        for option in sorted(found, key=lambda option: -option.bits):
            best.setdefault(option.of, option)
        return list(best.values())

    def _owners(self, scalar: Scalar, words: str) -> tuple[str, str]:
        """The node and the member that its row or its own words name."""
        if scalar.is_in_table:
            row = scalar.row.strip("()")
            member = self._members.member(scalar.member) if scalar.member else None
            node = self._names.node(scalar.node) if scalar.node else None
            if row and not (scalar.member or scalar.node):
                node, member = self._names.node(row), None if row.isdecimal() else self._members.member(row)
            return node or "", member or ""
        nodes = [node for token in NODE_MENTION.findall(words) if (node := self._names.node(token))]
        ending = _OWNER_AFTER_A_WORD.search(words.rstrip())
        if ending and not nodes and words_of(words).roles:
            is_of_node = words_of(words).roles <= {kinds.DISPLACEMENT, kinds.REACTION}
            owner = (self._names.node if is_of_node else self._members.member)(ending[1]) or ""
            return (owner, "") if is_of_node else ("", owner)
        members = [member for token in _MEMBER_MENTION.findall(words) if (member := self._members.member(token))]
        return nodes[-1] if nodes else "", members[-1] if members else ""

    def _in_words(self, scalar: Scalar, words: str, node: str, owners: Mapping[str, float]) -> Iterator[Option]:
        roles = words_of(words).roles
        # A column's heading may say too little, and "Node 2:" says nothing, of what the value is.
        is_an_owner = any(pattern.fullmatch(words.strip(" :")) for pattern in (NODE_MENTION, _MEMBER_MENTION))
        if not roles and (len(scalar.name) > 2 if scalar.is_in_table else is_an_owner):
            roles = next((said.roles for text in scalar.setting.captions if (said := words_of(text)).roles), roles)
        # A number in a sentence may be any number.
        bits = FIRM if scalar.is_stated else LOOSE
        keys = [_KEY_OF_ROLE[role] for role in roles if role in _KEY_OF_ROLE]
        if len(roles) > 2 and len(owners) > 1:
            # "Force" alone says neither which force nor whose.
            keys.clear()
        keys += [key for key, pattern in _DATA_WORDS.items() if re.search(pattern, words.lower())]
        if roles == {kinds.STIFFNESS} and self._model.type.is_truss:
            keys.append("k_local(1,1)")
        for member, nearness in owners.items():
            yield from (Option(f"{member}.{key}", bits + nearness, member=member) for key in keys)
        spoken = [freedom for freedom, pattern in _DIRECTIONS.items() if re.search(pattern, words.lower())]
        freedoms = [it for it in self._model.type.freedoms if it in spoken] or list(self._model.type.translations)
        for freedom in freedoms if node else ():
            own_bits = bits - LOOSE * (len(freedoms) > 1)
            if kinds.DISPLACEMENT in roles:
                yield Option(f"{node}.{freedom}", own_bits)
            if kinds.REACTION in roles:
                yield Option(f"{node}.reaction.{FORCE_OF[freedom]}", own_bits - LOOSE * (len(roles) > 1))

    def _by_label(self, name: str, words: str, label: str) -> Iterator[Option]:
        """In a table with a row for each freedom."""
        roles = words_of(words).roles or set(symbol_of(name).roles(is_matrix=False) or ())
        for role, vector in ((kinds.DISPLACEMENT, "d"), (kinds.REACTION, "R"), (kinds.LOAD, "P")):
            if role in roles:
                yield Option(f"{vector}({label})", LOOSE)

    def _by_symbol(self, name: str, node: str, member: str, owners: Mapping[str, float]) -> Iterator[Option]:
        symbol = _with_rigidity_whole(name, symbol_of(name))
        yield from self._by_our_name(f"{node} {name}" if node else name)
        yield from self._coefficients(name, owners)
        if not symbol.stem:
            return
        if not symbol.is_primed and not member:
            yield from self._by_usual_name(name, symbol, node)
        if member and (node or symbol.scripts):
            yield from self._end_forces(symbol, member, node)
        token, scripts = self._members.among(symbol.scripts)
        if token and not member:
            owners = {self._members.member(token) or "": 0.0}
        if token and len(scripts) == 1 and (index := _END_FORCE_ENTRY.fullmatch(name)):
            for vector in ["f_local"] if symbol.is_primed else ["f_local", "f_global"]:
                entry = f"{self._members.member(token)}.{vector}({index[1]})"
                yield Option(entry, FIRM if symbol.is_primed else LOOSE)
        scripts = tuple(script for script in scripts if script not in ("i", "e"))
        for key, bits in self._member_keys(symbol.stem, scripts, is_about_member=bool(member) or token.isalpha()):
            yield from (Option(f"{it}.{key}", bits + nearness, member=it) for it, nearness in owners.items())
        if "^" not in name:
            yield from self._entries(symbol)

    def _entries(self, symbol: Symbol) -> Iterator[Option]:
        """K_23 or D_2, by label or by position."""
        digits = "".join(symbol.scripts)
        part, *indices = symbol.scripts or ("",)
        if (whole := _UNRESTRAINED_PARTS.get((symbol.stem, part, len(indices)))) and "".join(indices).isdecimal():
            # K_uu(4,4) is by label, as a report prints it. Other subscripts are from books, which go by position.
            yield Option(f"{whole}({','.join(indices)})", FIRM if whole == f"{symbol.stem}_{part}" else LOOSE - 1)
            yield from self._among_unrestrained(whole, *indices)
        elif symbol.stem in ("K", "S", "k") and digits.isdecimal() and 2 in (len(digits), len(symbol.scripts)):
            row, col = symbol.scripts if len(symbol.scripts) == 2 else tuple(digits)
            yield Option(f"K({row},{col})", LOOSE)
            yield from self._among_unrestrained("K_uu", row, col)
        elif digits.isdecimal() and symbol.stem in _UNRESTRAINED_VECTORS:
            yield from self._among_unrestrained(_UNRESTRAINED_VECTORS[symbol.stem], digits)
        elif len(self._free) == 1:
            yield from self._of_the_one_freedom(symbol)

    def _of_the_one_freedom(self, symbol: Symbol) -> Iterator[Option]:
        """Where only one freedom can move, K_uu, P_u and d_u are single values."""
        (label,) = self._free
        # The u of Q_u is for unknown forces, which are the reactions.
        is_marked = "u" in symbol.marks or symbol.scripts in (("f",), ("k",) if symbol.stem == "Q" else ("u",))
        if symbol.stem in ("K", "S") and (is_marked or symbol.scripts in ((), ("r",))):
            yield Option(f"K_uu({label},{label})", FIRM if is_marked else LOOSE)
        elif symbol.stem == "F" and is_marked:
            yield Option(f"P_u({label})", LOOSE)
        elif symbol.stem in _UNRESTRAINED_VECTORS and is_marked:
            yield Option(f"{_UNRESTRAINED_VECTORS[symbol.stem]}({label})", FIRM)

    def _among_unrestrained(self, name: str, *positions: str) -> Iterator[Option]:
        """Many pages number only the freedoms that can move."""
        if all(0 < int(position[:6]) <= len(self._free) for position in positions):
            yield Option(f"{name}({','.join(str(self._free[int(position) - 1]) for position in positions)})", LOOSE - 1)

    def _by_our_name(self, name: str) -> Iterator[Option]:
        """rz_B, "B uy", mz(A) and the like."""
        parts = re.findall(r"[urfm][xyz]|[UFM][xyzXYZ]|[A-Z][0-9]*(?![a-z])|[0-9]+|\w+", re.sub(r"[_{}]", " ", name))
        for key, owner in (parts, parts[::-1]) if len(parts) == 2 else ():
            node, key = self._names.node(owner), key.lower()
            if node and key in self._model.type.freedoms:
                yield Option(f"{node}.{key}", FIRM)
            elif node and key in FREEDOM_OF:
                is_held = node in self._model.supports and FREEDOM_OF[key] in self._model.supports[node].fixed
                yield Option(f"{node}.reaction.{key}", FIRM if is_held else LOOSE)

    def _by_usual_name(self, name: str, symbol: Symbol, node: str) -> Iterator[Option]:
        stem, scripts = symbol.stem, "".join(symbol.scripts)
        if node and stem in ("x", "X", "y", "Y"):
            # A node's coordinates.
            return
        for spelling in [f"{stem}{node}{scripts}", name + node] if node else [re.sub(rf"[\[\]{ACCENT}]", "", name)]:
            meanings = self._names.meanings(spelling)
            bits = FIRM if self._names.is_declared(spelling) or _is_firm(stem, scripts, meanings) else LOOSE
            for rank, meaning in enumerate(meanings):
                owner = meaning.reference.name.partition(".")[0]
                member = owner if owner in self._model.members and not _is_of_a_node(meaning.reference.name) else ""
                yield Option(meaning.reference.text, bits - min(rank, 2), "-1" if meaning.sign < 0 else "", member)

    def _end_forces(self, symbol: Symbol, member: str, node: str) -> Iterator[Option]:
        """M_i, V_2 or N at a node, in a member's row."""
        force, end = _END_FORCES.get(symbol.stem), _ENDS.get("".join(symbol.scripts).lower())
        at = node or (end is not None and self._model.members[member].nodes[end])
        if force and at:
            vector = "fef_local" if symbol.stem == "FEM" else "f_local"
            yield Option(f"{member}.{vector}.{at}.{force}", LOOSE, member=member)

    def _member_keys(self, stem: str, scripts: tuple[str, ...], is_about_member: bool) -> Iterator[tuple[str, float]]:
        axis = scripts[-1] if scripts else ""
        if stem in ("c", "C", "λ", "l", "cos") and axis in ("x", "y", "z"):
            yield f"c{axis}", FIRM
        elif stem in ("cos", "sin") and len(scripts) == 1 and not axis.isdecimal():
            yield _MEMBER_STEMS[stem]
        elif not scripts:
            if stem in _MEMBER_STEMS:
                key, bits = _MEMBER_STEMS[stem]
                yield key, FIRM if is_about_member and (key != "axial" or self._model.type.is_truss) else bits
            if stem in _ALSO:
                yield _ALSO[stem], LOOSE
            if stem == "S":
                yield from (("cy", LOOSE), ("axial", LOOSE))
            if stem == "k" and len(self._model.type.freedoms) == len(self._model.type.translations):
                yield "k_local(1,1)", LOOSE + 1

    def _coefficients(self, name: str, owners: Mapping[str, float]) -> Iterator[Option]:
        coefficient = coefficient_of(name)
        if coefficient is None:
            return
        own = self._members.member(coefficient.token)
        for member, nearness in ({own: 0.0} if own else owners).items():
            if entry := coefficient.entry_of(self._model.members[member], self._model):
                yield Option(entry, FIRM + nearness, coefficient.multiple, member)


def _is_firm(stem: str, scripts: str, meanings: Sequence[Meaning]) -> bool:
    """F_2 may be a load, a reaction or a bar's force, but F_AB, Δ_Bx and M_A at a support are plain."""
    if stem not in _LOOSE_STEMS:
        return True
    if meanings and ".reaction." in meanings[0].reference.name and not scripts.isdecimal():
        return True
    return len(scripts) > 1 and stem not in "fxXyYa" and (len(meanings) == 1 or not scripts.isdecimal())


def _is_of_a_node(name: str) -> bool:
    return re.search(r"\.([ur][xyz]|(reaction|force)\.\w+)\Z", name) is not None


def _symbol_among_words(name: str) -> str:
    """The N of a heading such as "Axial force N"; nothing for one that is all words."""
    if not re.search(r"(?<![\\_{])\b[A-Za-z][a-z]{3,}\b", re.sub(r"(?i)theta|delta|sigma|alpha|lambda", "", name)):
        return name
    symbols = [word for word in re.split(r"[ ,]+", name) if not re.fullmatch(r"[A-Za-z][a-z-]+\.?", word)]
    return symbols[0] if len(symbols) == 1 and symbols[0] not in ("x", "y", "z", "X", "Y", "Z") else ""


def _with_rigidity_whole(name: str, symbol: Symbol) -> Symbol:
    rigidity = re.match(r"\(?(EA|AE|EI|GJ)\)?(?![A-Za-z/])", name)
    if not rigidity or not symbol.stem:
        return symbol
    rest = symbol_of("k" + name[rigidity.end() :])
    return replace(rest, stem=rigidity[1].replace("AE", "EA"))

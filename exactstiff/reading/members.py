"""[defaults] and [members]."""

from types import MappingProxyType

from sympy import Expr

from exactstiff.model.structure import Member
from exactstiff.model.types import FORCE_OF, FREEDOM_OF, ROTATIONS, Slot
from exactstiff.model.units import AREA, FLEXURAL_RIGIDITY, FORCE, MOMENT, PURE, SECOND_MOMENT, STRESS
from exactstiff.reading.context import Context
from exactstiff.reading.entries import Entry

PROPERTIES = {
    **{"E": STRESS, "G": STRESS, "A": AREA, "As": AREA, "EA": FORCE, "alpha": PURE},
    **dict.fromkeys(("I", "Iy", "Iz", "J"), SECOND_MOMENT),
    **dict.fromkeys(("EI", "EIy", "EIz", "GJ"), FLEXURAL_RIGIDITY),
}
DEFAULT_KEYS = (*PROPERTIES, "kind", "y_axis")
MEMBER_KEYS = ("from", "to", *DEFAULT_KEYS, "hinges", "releases", "end_springs")
_ALIASES = {"AE": "EA", "α": "alpha", "hinge": "hinges", "release": "releases"}
# For each rigidity: the keys that give it whole, its modulus, and the keys that give its section property.
_FACTORS = {
    "EA": (("EA",), "E", ("A",)),
    "GJ": (("GJ",), "G", ("J",)),
    "EIz": (("EIz", "EI"), "E", ("Iz", "I")),
    "EIy": (("EIy", "EI"), "E", ("Iy", "I")),
}


def read_members(context: Context, defaults: Entry | None) -> dict[str, Member]:
    shared = defaults.keyed(DEFAULT_KEYS, _ALIASES) if defaults else {}
    members = {}
    for name, entry in context.member_names.items():
        with entry.checked():
            if not name:
                raise entry.error("a member needs a name")
            members[name] = _MemberReader(context, name, entry, shared).read()
    return members


class _MemberReader:
    def __init__(self, context: Context, name: str, entry: Entry, defaults: dict[str, Entry]) -> None:
        self._context, self._name, self._entry, self._defaults = context, name, entry, defaults
        self._own = entry.keyed(MEMBER_KEYS, _ALIASES)
        self._fields = defaults | self._own
        entry.require(self._own, "from", "to")
        self._nodes = (context.node(self._own["from"]), context.node(self._own["to"]))

    def read(self) -> Member:
        kind = self._context.type
        is_bar = kind.is_truss or ("kind" in self._fields and self._fields["kind"].keyword(("bar", "beam")) == "bar")
        if is_bar and "ux" not in kind.freedoms:
            raise self._fields["kind"].error(f"a {kind.name} has no axial force for a bar to carry; use a frame")
        releases = self._releases() | ({(end, freedom) for end in (0, 1) for freedom in ROTATIONS} if is_bar else set())
        springs = self._end_springs(releases)
        releases |= {slot for slot, stiffness in springs.items() if stiffness == 0}
        wanted = ["EA"] if is_bar else [action.rigidity for action in kind.actions]
        found = {key: self._rigidity(key) for key in wanted}
        if found.get("GJ") == 0:
            releases |= {(0, "rx"), (1, "rx")}
            del found["GJ"]
        if "As" in self._fields and not is_bar:
            found["GAs"] = self._product("G", "As")
        rigid = "EA" in found and found["EA"] is None
        has_area = "A" in self._fields and not self._is_rigid("A") and "EA" in found
        return Member(
            self._name,
            *self._nodes,
            MappingProxyType({key: value for key, value in found.items() if value is not None}),
            self._optional("E"),
            self._value("A") if has_area else None,
            self._optional("alpha"),
            rigid,
            frozenset(releases),
            MappingProxyType({slot: stiffness for slot, stiffness in springs.items() if stiffness != 0}),
            self._y_axis(),
            self._entry.place,
        )

    def _value(self, key: str) -> Expr:
        if self._is_rigid(key):
            raise self._fields[key].error('only A and EA can be "rigid"; for a very stiff member give a large value')
        return self._context.value(self._fields[key], PROPERTIES[key])

    def _optional(self, key: str) -> Expr | None:
        return self._value(key) if key in self._fields else None

    def _is_rigid(self, key: str) -> bool:
        raw = self._fields[key].raw
        return isinstance(raw, str) and raw.strip().lower() == "rigid"

    def _rigidity(self, key: str) -> Expr | None:
        """None for a rigid member. What the member gives for itself, whole or in part, comes before any default."""
        wholes, modulus, sections = _FACTORS[key]
        section = next((it for fields in (self._own, self._defaults) for it in sections if it in fields), None)
        for fields in (self._own, self._defaults):
            whole = next((it for it in wholes if it in fields), None)
            if whole and section in fields and modulus in fields and not self._agree(whole, modulus, section):
                raise fields[whole].error(f"{whole} disagrees with {modulus} and {section}; give one or the other")
            if whole:
                return None if key == "EA" and self._is_rigid(whole) else self._value(whole)
            if section in fields or (modulus in fields and section):
                break
        if section == "A" and self._is_rigid("A"):
            return None
        if section == "J" and self._value("J") == 0:
            return self._value("J")
        return self._product(modulus, section or sections[0 if self._context.type.name == "frame3d" else -1])

    def _agree(self, whole: str, modulus: str, section: str) -> bool:
        if self._is_rigid(whole) or self._is_rigid(section):
            return False
        return bool(self._value(whole) == self._product(modulus, section))

    def _product(self, modulus: str, section: str) -> Expr:
        if missing := [key for key in (modulus, section) if key not in self._fields]:
            rigid = (
                ', or A = "rigid" to ignore axial strain' if "A" in missing and not self._context.type.is_truss else ""
            )
            raise self._entry.error(
                f"member {self._name} has no {' or '.join(missing)}; give it here or under [defaults]{rigid}"
            )
        return self._value(modulus) * self._value(section)

    def _end(self, entry: Entry) -> int:
        return self._nodes.index(entry.name(self._nodes, f"end of member {self._name} at node"))

    def _by_end(self, key: str) -> list[tuple[int, Entry]]:
        named = self._own[key].named() if key in self._own else {}
        return [(self._end(Entry(node, entry.source, entry.path)), entry) for node, entry in named.items()]

    def _releases(self) -> set[Slot]:
        hinges = self._own["hinges"].items() if "hinges" in self._own else []
        releases = {(self._end(node), freedom) for node in hinges for freedom in ("ry", "rz")}
        forces = [FORCE_OF[freedom] for freedom in self._context.type.freedoms]
        for end, entry in self._by_end("releases"):
            releases |= {(end, FREEDOM_OF[item.keyword(forces)]) for item in entry.items()}
        return releases

    def _end_springs(self, releases: set[Slot]) -> dict[Slot, Expr]:
        springs = {}
        for end, entry in self._by_end("end_springs"):
            if (end, "rz") in releases:
                raise entry.error("this end is hinged, so it cannot have a rotational spring too")
            springs[end, "rz"] = self._context.value(entry, MOMENT)
        return springs

    def _y_axis(self) -> tuple[Expr, Expr, Expr] | None:
        if "y_axis" not in self._fields:
            return None
        entry = self._fields["y_axis"]
        if len(self._context.type.axes) < 3:
            raise entry.error("y_axis turns a section in space; it needs a frame3d or a truss3d")
        x, y, z = (self._context.value(item) for item in entry.items(3, "[x, y, z]"))
        return x, y, z

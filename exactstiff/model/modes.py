"""The names of the quantities of buckling and vibration, and whether a case is about them."""

import re

from exactstiff.model.claims import Claim, Reference
from exactstiff.model.structure import Model

# Each of these takes a mode's number, as in omega(1).
OF_A_VIBRATION_MODE = ("omega", "omega_squared", "frequency", "period", "mode")
OF_A_BUCKLING_MODE = ("buckling", "buckling_mode", "critical")
CHARACTERISTIC = ("characteristic", "buckling_characteristic")
# Follows the name of a characteristic equation in a λ that may have had the symbols taken out of it.
IN_OWN_UNKNOWN = " in λ"
OF_VIBRATION = (*OF_A_VIBRATION_MODE, "mass", "mass_uu", "K_condensed", CHARACTERISTIC[0])
OF_BUCKLING = (*OF_A_BUCKLING_MODE, "K_geometric", "K_geometric_uu", CHARACTERISTIC[1])
MEMBER_MASSES = ("mass_local", "mass_global")
MEMBER_GEOMETRIC = ("k_geometric", "k_geometric_global")
DIVIDED = ("K_divided", "K_divided_uu")

_NUMBERED = re.compile(r"(\w+)\s*\(\s*([0-9]{1,9})\s*\)")


def name_and_mode(reference: Reference) -> tuple[str, tuple[int, ...]]:
    """("mode", (1, 3)) for mode(1)(3), which is the entry at label 3 of the first mode."""
    numbered = _NUMBERED.fullmatch(reference.name)
    return (numbered[1], (int(numbered[2]), *reference.index)) if numbered else (reference.name, reference.index)


def is_of_vibration(reference: Reference) -> bool:
    """Whether it names a mass matrix, or anything made from one."""
    name = name_and_mode(reference)[0]
    return name in OF_VIBRATION or name.rpartition(".")[2] in MEMBER_MASSES


def is_of_buckling(reference: Reference) -> bool:
    """Whether it names a geometric stiffness, or anything made from one."""
    name = name_and_mode(reference)[0]
    return name in OF_BUCKLING or name.rpartition(".")[2] in MEMBER_GEOMETRIC


def is_of_modes(reference: Reference) -> bool:
    """Whether it names anything that only the working of a mode has."""
    return is_of_vibration(reference) or is_of_buckling(reference) or name_and_mode(reference)[0] in DIVIDED


def has_any_scale(claim: Claim) -> bool:
    """Whether the claim gives a quantity that is only defined up to a factor."""
    name = name_and_mode(claim.of)[0]
    is_one_coefficient = name in CHARACTERISTIC and bool(claim.of.index or claim.entry)
    is_value = bool(claim.readings) and not claim.is_blank and not claim.parts and not claim.equation
    return is_value and name in ("mode", "buckling_mode", *CHARACTERISTIC) and not is_one_coefficient


def asks_for_vibration(model: Model) -> bool:
    """A member's mass may be there only for its weight, so a loaded case must show some other sign."""
    if not model.has_mass:
        return False
    has_sign = bool(model.masses) or model.is_lumped or model.is_divided or not model.loads
    return has_sign or any(is_of_vibration(claim.of) for claim in model.claims)


def asks_for_buckling(model: Model) -> bool:
    """Whether a claim names it, or a loaded structure that can buckle has `divisions`."""
    can_buckle = bool(model.loads) and {"ux", "uy"} <= set(model.type.freedoms)
    return (can_buckle and model.is_divided) or any(is_of_buckling(claim.of) for claim in model.claims)

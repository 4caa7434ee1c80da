"""What the words of a caption say that a piece is."""

import re
from dataclasses import dataclass
from functools import lru_cache

from exactstiff.documents import kinds

MEMBER_WORDS = (
    r"(?:members?|elements?|elem|bars?|beams?|springs?|spans?|rods?"
    r"|[eé]l[eé]mento?|barr[ae]|stab|viga|poutre|ressort|resorte|mola|corpo|feder)"
)
NODE_MENTION = re.compile(
    r"\b(?:(?i:node|joint|support|point|n[óo]|nodo|n[oœ]e?ud|knoten)|at|of)"
    r" +\(?([A-Z][0-9]{0,3}|[0-9]{1,3})\b(?![.,][0-9])"
)

# The first that matches takes its words out of the caption, so "fixed-end forces" are not also "end forces".
_ROLES = (
    (r"invers\w*( of)?( \w+){0,3} (stiffness|matrix)|invers|invert|\bflex(ibilit|\b)", (kinds.INVERSE,)),
    (
        r"fixed[- ]?(end|joint)( \w+)?|\bfe[mfa]s?\b|clamp\w+( \w+)?|restraining \w+|encastrement|empotr",
        (kinds.FIXED_END,),
    ),
    (r"(equivalent|consistent)( \w+){0,2} (load|force)", (kinds.LOAD,)),
    (
        r"(transformation|rotation|transform) matri"
        r"|\brot\b(?! [xyz]\b)|\btrans\b|\btransformation(?! *:)|direction cosine matri",
        (kinds.TRANSFORMATION,),
    ),
    (r"\bstiff|spring constant|constante el|rigidit|rigidez|steifigkeit|raideur", (kinds.STIFFNESS,)),
    (r"r[eé]ac[ct]i\w+( force| moment)?|\breact?s?\b|support (force|moment)|auflager", (kinds.REACTION,)),
    (r"(axial|normal|bar|spring) (force|load)|\baxial\b(?! (d|part|compo|term|contrib))|effort normal", (kinds.AXIAL,)),
    (r"end[- ](force|moment|action|shear)", (kinds.END_FORCE,)),
    (r"(member|element|internal) forces?|forces? in\b", (kinds.END_FORCE, kinds.AXIAL)),
    (r"\bloads?\b|loading|right[- ]hand side|\bcharges?\b|\bcargas?\b|applied force", (kinds.LOAD,)),
    (
        r"displace|\bdispl?s?\b|\bdefl|d[eé]placement|desplaz|desloc|verschieb|\brotations?\b|\bslope\b|\bsway",
        (kinds.DISPLACEMENT,),
    ),
    (r"\bstress|contrainte|spannung", (kinds.STRESS,)),
    (r"\bstrains?\b(?! energy)", (kinds.STRAIN,)),
    (r"elongation|extension|change in length", (kinds.ELONGATION,)),
    (
        r"\bforces?\b|\bmoments?\b(?! of)|fuerza|for[çc]as?\b|momento|\bkraft",
        (kinds.LOAD, kinds.END_FORCE, kinds.REACTION, kinds.AXIAL, kinds.FIXED_END),
    ),
    (r"\blen(gths?)?\b|\bspan\b|longueur|longitud|\blargo\b|comprimento", (kinds.LENGTH,)),
    (r"\bangles?\b|inclination|orientation", (kinds.ANGLE,)),
    (r"coordinates\b(?<!al coordinates)|connectiv|topolog|\blabels\b|\bedof\b|\bmass\b|code numbers", (kinds.DATA,)),
)
_PARTS = (
    (
        r"unrestrained|\bfree\b|reduced|r[eé]duit|\bactive\b|unconstrained|boundary conditions"
        r"|unknown disp|strik|struck",
        "u",
    ),
    (r"\brestrained|\bconstrained|prescribed|\bknown disp", "r"),
)
_OF_STRUCTURE = re.compile(r"structur|assembl|(?<!coordinate )(?<!local )system|overall|total|complete|whole|master")
_OF_MEMBER = re.compile(rf"\b{MEMBER_WORDS}\b(?!')")
_LOCAL = re.compile(r"\blocal|(member|element|own)('s)? (axes|coordinates)")
_GLOBAL = re.compile(
    r"global|(structur\w+|reference)('s)? (ax[ei]s|coordinate)( system)?|transformed|after (the )?(transform|rotat)"
)


@dataclass(frozen=True)
class Words:
    """What one caption says. Each field is empty where it says nothing, or says both."""

    roles: frozenset[str] = frozenset()
    axes: str = ""
    part: str = ""
    # "member" or "structure".
    level: str = ""
    is_transposed: bool = False
    # It speaks of the axial or the bending part of a stiffness.
    is_a_share: bool = False


@lru_cache(maxsize=4096)
def words_of(caption: str) -> Words:
    """Of one caption or heading."""
    text = rest = " ".join(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", caption).lower().split())
    roles: set[str] = set()
    for pattern, named in _ROLES:
        rest, count = re.subn(pattern, " ", rest)
        roles.update(named if count and not (len(named) > 2 and roles) else ())
    parts = [part for pattern, part in _PARTS if re.search(pattern, text)]
    return Words(
        frozenset(roles),
        _one_of({kinds.LOCAL: _LOCAL, kinds.GLOBAL: _GLOBAL}, text),
        parts[0] if len(parts) == 1 else "",
        _one_of({"structure": _OF_STRUCTURE, "member": _OF_MEMBER}, _GLOBAL.sub("", text)),
        "transpose" in text,
        re.search(r"(axial|bending|flexural|torsion\w*) (part|component|term|contribution|stiff)", text) is not None,
    )


def _one_of(patterns: dict[str, re.Pattern[str]], text: str) -> str:
    found = [name for name, pattern in patterns.items() if pattern.search(text)]
    return found[0] if len(found) == 1 else ""


def with_spans_as_members(caption: str) -> str:
    """For words that stand beside a symbol. There "span BC" only says whose it is, and not that it is a length."""
    return re.sub(r"(?i)\bspan(?= +\(?(?-i:[A-Z]-?[A-Z]|[0-9]))", "member", caption)

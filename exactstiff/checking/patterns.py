"""A matrix printed as a number times an exact pattern, such as 41500 [1 -1; -1 1]."""

import math
from dataclasses import replace

from exactstiff.algebra.values import ONE
from exactstiff.checking import thresholds
from exactstiff.checking.figures import Figure
from exactstiff.checking.laying import Scale
from exactstiff.model.claims import Printed

# One or two sizes can be in the true ratio by chance, so of those only the textbooks' own are taken as a pattern.
_USUAL_SIZES = ({1.0}, {0.5}, {1.0, 2.0}, {2.0, 4.0})


def with_exact_pattern(figures: list[Figure], factor: Printed | None, scale: Scale) -> list[Figure]:
    """Where the entries are in just the true ratios, only the factor can have been rounded.

    Otherwise each 1 would pass for anything up to 1.05, and with it a stiffness that is 5 % out.
    """
    if factor is None or _is_power_of_ten(factor) or not _is_exact_pattern(figures):
        return figures
    if scale.slacks:
        shares = tuple(slack / scale.value for slack in scale.slacks)
    else:
        # A whole number in front of any other matrix is exact.
        is_long = len(factor.digits) >= thresholds.FEWEST_FIGURES
        shares = (ONE / int(factor.digits),) if is_long else ()
    return [replace(it, slacks=tuple(share * it.number for share in shares if it.number)) for it in figures]


def _is_power_of_ten(factor: Printed) -> bool:
    """Alone or with symbols. Entries behind one are the values themselves, and are rounded like any others."""
    coefficient = abs(factor.value.as_coeff_Mul()[0])
    return all(str(part).rstrip("0") == "1" for part in coefficient.as_numer_denom())


def _is_exact_pattern(figures: list[Figure]) -> bool:
    if not all(it.printed.value.is_Rational for it in figures) or all(it.number == it.truth.number for it in figures):
        return False
    present = [it for it in figures if it.printed.value]
    sizes = {abs(float(it.printed.value)) for it in present}
    if len(present) < 2 or not (len(sizes) > 2 or sizes in _USUAL_SIZES):
        return False
    first, exact = present[0], present[0].truth.arithmetic
    if not all(math.isclose(it.claimed * first.truth.at_sample, first.claimed * it.truth.at_sample) for it in present):
        return False
    return all(exact.is_zero(it.number * first.truth.number - first.number * it.truth.number) for it in present)

"""Sums without rounding, so that an aggregate does not depend on the order of its rows.

Every finite float is a whole multiple of 2**-1074. Counted in that unit, floats are ints, which Python adds exactly.
Only the final division rounds.
"""

import math
from typing import Final

UNIT_BITS: Final = 1074


def in_units(number: float) -> int:
    """An int or a finite float, as a number of units."""
    numerator, denominator = number.as_integer_ratio()
    return numerator << (UNIT_BITS + 1 - denominator.bit_length())


def from_units(units: int, divisor: int = 1) -> float:
    """The float nearest to `units / divisor`."""
    try:
        return units / (divisor << UNIT_BITS)
    except OverflowError:
        return math.inf if units > 0 else -math.inf


def sum_in_units(finite: list[float]) -> int:
    """The exact sum. `fsum` rounds it once, so what that lost is summed in turn: two or three passes, all in C."""
    units, rest = 0, finite.copy()
    try:
        while part := math.fsum(rest):
            units += in_units(part)
            rest.append(-part)
    except OverflowError:
        return sum(map(in_units, finite))
    return units

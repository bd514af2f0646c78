"""A comparison with a number, as a range that any engine tests with plain `<` and `>`, and seeks in an index.

The ends are found by asking `less` itself, so they cannot drift from it.
"""

import math
import struct
from collections.abc import Callable
from functools import lru_cache

from ngqlite.values.comparison import EPSILON, less, same
from ngqlite.values.model import INT64_MAX, INT64_MIN

_DOUBLE = struct.Struct("<d")
_BITS = struct.Struct("<q")


def equal_ints(number: float) -> tuple[int, int] | tuple[float, float]:
    """`(low, high)` such that for every int x: `x < number` iff x < low, and `x > number` iff x > high.

    So `x == number` iff low <= x <= high, and if no int equals the number, low is above high. Both are 64-bit ints,
    or both infinite if the number is beyond them all. `number` is an int or a float other than NaN.
    """
    if not INT64_MIN <= number <= INT64_MAX:
        return (math.inf, math.inf) if number > 0 else (-math.inf, -math.inf)
    nearest = round(number)
    return (nearest, nearest) if same(nearest, number) else (math.ceil(number), math.floor(number))


@lru_cache(maxsize=256)
def equal_floats(number: float) -> tuple[float, float]:
    """As `equal_ints`, for every float x but NaN."""
    if math.isinf(number):
        return number, number
    below = math.nextafter(number - 2 * EPSILON, -math.inf)
    above = math.nextafter(number + 2 * EPSILON, math.inf)
    _, low = _boundary(below, above, lambda x: not less(x, number))
    high, _ = _boundary(below, above, lambda x: bool(less(number, x)))
    return low, high


def _boundary(before: float, after: float, is_after: Callable[[float], bool]) -> tuple[float, float]:
    """The two adjacent floats between which `is_after` becomes true, by bisection."""
    first, last = _position(before), _position(after)
    while last - first > 1:
        middle = (first + last) // 2
        if is_after(_float_at(middle)):
            last = middle
        else:
            first = middle
    return _float_at(first), _float_at(last)


def _position(number: float) -> int:
    """Numbers the floats in order, with zero at 0."""
    magnitude: int = _BITS.unpack(_DOUBLE.pack(abs(number)))[0]
    return -magnitude if number < 0 else magnitude


def _float_at(position: int) -> float:
    return math.copysign(_DOUBLE.unpack(_BITS.pack(abs(position)))[0], position)

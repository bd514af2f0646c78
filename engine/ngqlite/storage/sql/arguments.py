"""How values get into a SELECT: one as an argument, many as one JSON array that `json_each` unpacks."""

import math
import struct
from collections.abc import Callable, Sequence
from functools import lru_cache, partial

from ngqlite.values import INT64_MAX, INT64_MIN, Type, Value, less, to_bytes

_INFINITY_BITS = 0x7FF0000000000000


def text_argument(text: str | None) -> str | bytes | None:
    """For `CAST(? AS TEXT)`. SQLite's driver refuses a str with half a character in it, but takes its bytes."""
    return text if text is None or text.isascii() else to_bytes(text)


def list_argument(items: Sequence[Value]) -> str:
    """Ints, strings, NULLs or rows of them, as JSON."""
    from json import dumps

    return dumps(items, separators=(",", ":"))


def _float_at(place: int) -> float:
    """Numbers the floats in their order, with 0 for zero."""
    return math.copysign(struct.unpack("<d", struct.pack("<q", abs(place)))[0], place)


@lru_cache(maxsize=256, typed=True)
def _last_equal(kind: Type, side: int, number: float) -> float:
    """Of the numbers of a kind, the furthest to one `side` that does not lie beyond `number`, by nGQL's own `<`.

    It is found by bisection, so that SQL needs no definition of the tolerance for itself.
    """
    ends = (INT64_MIN, INT64_MAX) if kind is Type.INT else (-_INFINITY_BITS, _INFINITY_BITS)
    number_at: Callable[[int], float] = int if kind is Type.INT else _float_at

    def is_beyond(place: int) -> bool:
        return bool(less(number, number_at(place)) if side > 0 else less(number_at(place), number))

    inside, outside = ends if side > 0 else ends[::-1]
    if is_beyond(inside):
        return -side * math.inf
    outside += side
    while abs(outside - inside) > 1:
        middle = (inside + outside) // 2
        inside, outside = (inside, middle) if is_beyond(middle) else (middle, outside)
    return number_at(inside)


# For a stored type: the stored numbers from the one to the other equal a given number.
LOWEST_EQUAL = {kind: partial(_last_equal, kind, -1) for kind in (Type.INT, Type.FLOAT)}
HIGHEST_EQUAL = {kind: partial(_last_equal, kind, 1) for kind in (Type.INT, Type.FLOAT)}

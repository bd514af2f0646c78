"""The one definition each of equality, order and identity.

Equality and order are what `==` and `<` compute: floats have a tolerance, an int meets a float without being
rounded to one, strings go by their bytes, and NULL is unknown. `ranges.py` says the same in a form for SQL.
Identity is what DISTINCT, GROUP BY, joins and sets use. It is exact, so that it can be hashed: 1, 1.0 and true
are three values, and NULL is itself. `sort_key` extends the order to all values, for ORDER BY, min and max.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence, Set
from math import isnan
from typing import Any

from ngqlite.values.geography import Geography
from ngqlite.values.model import (
    BAD_TYPE,
    EMPTY,
    INT64_MAX,
    INT64_MIN,
    Edge,
    Path,
    Special,
    Value,
    Vertex,
    is_null,
    to_bytes,
)
from ngqlite.values.temporal import Date, DateTime, Duration, Time

EPSILON = 1e-8
NUMBERS = frozenset((int, float))


class ValueSet(Set[Value]):
    """An immutable set of any values, lists and maps included. It keeps the order in which items first came."""

    __slots__ = ("_items",)

    def __init__(self, items: Iterable[Value] = ()) -> None:
        self._items: dict[Hashable, Value] = {}
        for item in items:
            self._items.setdefault(identity_key(item), item)

    def __contains__(self, item: object) -> bool:
        return identity_key(item) in self._items

    def __iter__(self) -> Iterator[Value]:
        return iter(self._items.values())

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items))

    def __repr__(self) -> str:
        return f"ValueSet({list(self)!r})"


_IDENTITIES: dict[type, Callable[[Any], Hashable]] = {
    bool: lambda flag: (bool, flag),
    float: lambda number: (float, None if isnan(number) else number),
    list: lambda items: (list, row_key(items)),
    dict: lambda entries: (dict, frozenset([(name, identity_key(item)) for name, item in entries.items()])),
    ValueSet: lambda items: (ValueSet, frozenset(items._items)),
    Vertex: lambda vertex: (Vertex, vertex.vid),
    Edge: lambda edge: (Edge, edge.src, edge.dst, edge.type, edge.rank),
    Path: lambda path: (Path, *[vertex.vid for vertex in path.vertices], *[edge.key for edge in path.edges]),
    Date: lambda date: (Date, date.fields()),
    Time: lambda time: (Time, time.fields()),
    DateTime: lambda moment: (DateTime, moment.fields()),
    Duration: lambda duration: (Duration, duration.fields()),
}
_OWN_KEYS = frozenset((int, str, type(None)))


def identity_key(value: Value) -> Hashable:
    """A key that two values share only if they are the same value. Ints, strings and NULL are their own."""
    identity = _IDENTITIES.get(type(value))
    key: Hashable = value if identity is None else identity(value)
    return key


def row_key(row: Sequence[Value]) -> tuple[Hashable, ...]:
    for value in row:
        if type(value) not in _OWN_KEYS:
            return tuple(map(identity_key, row))
    return tuple(row)


# The first item of a key is the rank of the value's type; ints and floats share one.
_SORT_KEYS: dict[type, Callable[[Any], tuple[Any, ...]]] = {
    bool: lambda flag: (1, flag),
    int: lambda number: (2, number),
    float: lambda number: (3,) if isnan(number) else (2, number),
    # Latin-1 has one character for each byte.
    str: lambda text: (4, text if text.isascii() else to_bytes(text).decode("latin-1")),
    Date: lambda date: (5, date.fields()),
    Time: lambda time: (6, time.fields()),
    DateTime: lambda moment: (7, moment.fields()),
    Vertex: lambda vertex: (8, sort_key(vertex.vid)),
    Edge: lambda edge: (9, sort_key(edge.src), edge.type, edge.rank, sort_key(edge.dst)),
    Path: lambda path: (10, sort_key(path.vertices), sort_key(path.edges)),
    list: lambda items: (11, *map(sort_key, items)),
    dict: lambda entries: (12, *[(name, sort_key(entries[name])) for name in sorted(entries)]),
    ValueSet: lambda items: (13, *sorted(map(sort_key, items))),
    Geography: lambda geography: (14, ("point", "linestring", "polygon").index(geography.shape), geography.coordinates),
    Duration: lambda duration: (15, duration.fields()),
    type(None): lambda _: (16, 0),
    Special: lambda special: (0,) if special is EMPTY else (16, special.value),
}


def sort_key(value: Value) -> tuple[Any, ...]:
    """A total order: EMPTY first, then the types in NebulaGraph's order, and NULL last. NaN follows the numbers."""
    return _SORT_KEYS[type(value)](value)


def same(a: Value, b: Value) -> bool:
    """Equality that always decides, as between the items of two lists: here NULL equals NULL."""
    kind = type(a)
    if kind in NUMBERS and type(b) in NUMBERS:
        # Unequal numbers are 0 apart only where the subtraction has rounded an int beyond 2**53.
        return bool(a == b or 0 < abs(a - b) < EPSILON)
    if kind is not type(b):
        return is_null(a) and is_null(b)
    if kind is str:
        return bool(a == b)
    if kind is list:
        return len(a) == len(b) and all(map(same, a, b))
    if kind is dict:
        return a.keys() == b.keys() and all(same(item, b[name]) for name, item in a.items())
    if kind is Special:
        return (a is EMPTY) == (b is EMPTY)
    return identity_key(a) == identity_key(b)


def as_key(value: Value) -> Value:
    """The one int that a float equals, since it is ints that are looked up by key. Other values stay as they are."""
    if type(value) is float and INT64_MIN <= value <= INT64_MAX and same(round(value), value):
        return round(value)
    return value


def equal(a: Value, b: Value) -> Value:
    """`a == b`. Values of different types are unequal, and EMPTY equals only itself."""
    kind = type(a)
    if kind is type(b) and (kind is int or kind is str):
        return a == b
    if is_null(a) or is_null(b):
        return None
    return same(a, b)


def less(a: Value, b: Value) -> Value:
    """`a < b`. It is NULL between different types, and BAD_TYPE between durations, which have no order."""
    kind = type(a)
    if kind is type(b) and (kind is int or (kind is str and a.isascii())):
        return a < b
    if kind in NUMBERS and type(b) in NUMBERS:
        return a < b and not 0 < b - a < EPSILON
    if is_null(a) or is_null(b):
        return None
    if a is EMPTY or b is EMPTY:
        return EMPTY
    if kind is not type(b):
        return None
    return BAD_TYPE if kind is Duration else _precedes(a, b)


def _precedes(a: Value, b: Value) -> bool:
    if type(a) is list and type(b) is list:
        for mine, theirs in zip(a, b, strict=False):
            if not same(mine, theirs):
                return _precedes(mine, theirs)
        return len(a) < len(b)
    return sort_key(a) < sort_key(b)

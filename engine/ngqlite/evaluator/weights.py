"""How much memory values take, for the budget of a request."""

import sys
from collections.abc import Collection

from ngqlite.errors import LimitError
from ngqlite.values import Edge, Path, Value, ValueSet, Vertex
from ngqlite.values.limits import MAX_ITEMS

CONTAINERS = frozenset((list, dict, ValueSet))
MAX_VALUE_DEPTH = 512


def size_of(value: Value) -> int:
    """Roughly the bytes that a value takes. In a list, one item stands for all."""
    if isinstance(value, type):  # which marks the kind of a value in its identity key
        return 0
    size = sys.getsizeof(value)
    if isinstance(value, Vertex):
        return size + size_of(value.tags)
    if isinstance(value, Edge):
        return size + size_of(value.props)
    if isinstance(value, Path):
        return size + size_of(value.vertices) + size_of(value.edges)
    if isinstance(value, dict | tuple):
        return size + sum(map(size_of, _items(value)))
    if isinstance(value, list | ValueSet) and value:
        return size + len(value) * size_of(value[-1] if isinstance(value, list) else next(iter(value)))
    return size


def _items(container: Value) -> Collection[Value]:
    items: Collection[Value] = container.values() if type(container) is dict else container
    return items


def within_bounds(container: Value) -> Value:
    """Returns a new list, set or map. Lists may share parts, so a few steps could make one too large to ever print."""
    if not CONTAINERS.isdisjoint(map(type, _items(container))):
        _unfolded(container, {})
    return container


def _unfolded(container: Value, known: dict[int, tuple[int, int]]) -> tuple[int, int]:
    """The number of items at all depths, and the depth."""
    if id(container) not in known:
        count, depth = len(container), 1
        if not CONTAINERS.isdisjoint(map(type, _items(container))):
            for inner, below in [_unfolded(item, known) for item in _items(container) if type(item) in CONTAINERS]:
                count, depth = count + inner, max(depth, below + 1)
        if count > MAX_ITEMS or depth > MAX_VALUE_DEPTH:
            raise LimitError(f"A value may hold {MAX_ITEMS} items in all, and be nested {MAX_VALUE_DEPTH} levels deep.")
        known[id(container)] = count, depth
    return known[id(container)]

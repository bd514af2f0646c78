"""Finding what is `==` to a value without looking at everything, for joins and for IN.

Equality has a tolerance, so it cannot be hashed as it is. Numbers are put into cells much wider than the tolerance,
a search looks into each cell that an equal value could lie in, and `equal` has the last word.
"""

import math
from collections.abc import Hashable, Iterator, Sequence
from itertools import chain, islice, product
from typing import Generic, TypeVar

from ngqlite.result import Row
from ngqlite.values import Value, equal, identity_key, is_null

T = TypeVar("T")

_PLAIN = frozenset((int, str))
_MARGIN = 2e-8
# A long list is told from others by its start. Each number near the edge of a cell doubles the cells to look into.
_LEAVES = 12


class EqualityIndex(Generic[T]):
    """Holds `items`, each under a row of values. A NULL equals nothing."""

    def __init__(self, keys: Sequence[Row], items: Sequence[T]) -> None:
        self._keys, self._items = keys, items
        self._cells: dict[Hashable, list[int]] | None = None
        # Ints and strings equal only themselves, as long as no float is around.
        self._plain: dict[Row, list[T]] | None = None
        if _PLAIN.issuperset(set(map(type, chain.from_iterable(keys))) - {type(None)}):
            self._plain = {}
            for key, item in zip(keys, items, strict=True):
                self._plain.setdefault(key, []).append(item)

    def find(self, key: Row) -> Sequence[T]:
        """The items whose values equal those of `key`, in their order."""
        if self._plain is not None and _PLAIN.issuperset(map(type, key)):
            return self._plain.get(key, ())
        if any(map(is_null, key)):
            return ()
        if self._cells is None:
            self._cells = {}
            for place, known in enumerate(self._keys):
                self._cells.setdefault(tuple([_cell(leaf, 0) for leaf in _leaves(known)]), []).append(place)
        choices = [{_cell(leaf, -_MARGIN), _cell(leaf, _MARGIN)} for leaf in _leaves(key)]
        places = sorted([place for cell in product(*choices) for place in self._cells.get(cell, ())])
        return [self._items[place] for place in places if all(map(equal, key, self._keys[place]))]


def _leaves(key: Row) -> Iterator[Value]:
    return islice(chain.from_iterable(map(_flattened, key)), _LEAVES + len(key))


def _flattened(value: Value) -> Iterator[Value]:
    if type(value) is list:
        return chain.from_iterable(map(_flattened, value))
    if type(value) is dict:
        return chain.from_iterable(_flattened(value[name]) for name in sorted(value))
    return iter((value,))


def _cell(value: Value, shift: float) -> Hashable:
    if type(value) is not int and type(value) is not float:
        return None if is_null(value) else identity_key(value)
    # Beyond this, neighbouring floats are further apart than the tolerance. The offset keeps round numbers mid-cell.
    return math.floor((value + shift) * 2**20 + 0.5) if abs(value) < 2**30 + 0.25 else float(value)

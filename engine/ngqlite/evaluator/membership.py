"""IN. A long list that is met a second time gets an index, whether it is a constant or travels with the rows."""

from ngqlite.evaluator.environment import Compiled, Environment
from ngqlite.evaluator.equality import EqualityIndex
from ngqlite.result import Row
from ngqlite.values import BINARY, Value, ValueSet, is_null

_LONG = 8


class _Searched:
    """A list or set, and how often in a row it has been searched."""

    def __init__(self, items: Value) -> None:
        self.items = items
        self._searches = 0
        self._index: EqualityIndex[Value] | None = None
        self._has_null = False

    def holds(self, value: Value) -> Value:
        self._searches += 1
        if self._searches < 3 or is_null(value):
            return BINARY["IN"](value, self.items)
        if self._index is None:
            self._index = EqualityIndex([(item,) for item in self.items], list(self.items))
            self._has_null = any(map(is_null, self.items))
        if self._index.find((value,)):
            return True
        return None if self._has_null else False


def membership(item: Compiled, collection: Compiled) -> Compiled:
    search = BINARY["IN"]

    def test(row: Row, env: Environment) -> Value:
        value, items = item(row, env), collection(row, env)
        if (type(items) is not list and type(items) is not ValueSet) or len(items) <= _LONG:
            return search(value, items)
        searched = env.memo.get(test)
        if searched is None or searched.items is not items:
            searched = env.memo[test] = _Searched(items)
        return searched.holds(value)

    return test

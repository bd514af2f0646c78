"""The lifted literals and the parameters of a request, as the binder may see them.

A plan is reused for other values of the same types. So the binder gets an argument's type freely, but
reading its value pins it: the plan then serves only requests with that very value.
"""

from collections.abc import Mapping

from ngqlite.storage.fields import Argument, Constant
from ngqlite.values import Type, Value, type_of
from ngqlite_grammar.record import map_children
from ngqlite_grammar.syntax import Expr, Literal, Node, Placeholder

Key = int | str
_ITEM_TYPES = {frozenset({int}): Type.INT, frozenset({str}): Type.STRING}


def signature(value: Value) -> tuple[Type, Type]:
    """All that a plan may assume of an argument: its type, and that of its items."""
    if type(value) is list:
        return Type.LIST, _ITEM_TYPES.get(frozenset(map(type, value)), Type.ANY)
    # SQLite would take NaN for NULL, so no plan may count on it being a number.
    return (type_of(value) if value == value else Type.ANY), Type.ANY


class Arguments:
    def __init__(self, values: Mapping[Key, Value]) -> None:
        self._values = values
        self.pinned: set[Key] = set()

    def __contains__(self, key: Key) -> bool:
        return key in self._values

    def argument(self, key: Key) -> Argument:
        return Argument(key, *signature(self._values[key]))

    def pin(self, key: Key) -> Value:
        self.pinned.add(key)
        return self._values[key]

    def with_literals(self, expr: Expr) -> Expr:
        """A bound expression with constants in place of its lifted literals."""
        if isinstance(expr, Argument) and isinstance(expr.key, int):
            return Constant(-self.pin(expr.key) if expr.negated else self.pin(expr.key))
        return map_children(expr, Expr, self.with_literals)

    def restore(self, node: Node) -> Node:
        """`node` as it was written, with its literals back in."""
        if isinstance(node, Placeholder):
            return Literal(self.pin(node.index))
        return map_children(node, Node, self.restore)

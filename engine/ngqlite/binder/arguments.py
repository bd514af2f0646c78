"""The lifted literals and the parameters of a request, as the binder may see them.

A plan is used again for other values. So whatever the binder learns of an argument is recorded as an assumption,
which a later request must meet: its type always, and its value if the binder has pinned it.
"""

from collections.abc import Hashable
from typing import NamedTuple

from ngqlite.errors import CancelledError, Error
from ngqlite.evaluator.compiler import compile_expression
from ngqlite.evaluator.environment import Compiled, Environment, Key
from ngqlite.plan.expressions import Argument, Expr
from ngqlite.plan.text import text_of
from ngqlite.values import Type, Value, is_bad, type_of
from ngqlite_grammar.record import R, map_children
from ngqlite_grammar.syntax import Literal, Node, Placeholder

_ITEM_TYPES = {frozenset({int}): Type.INT, frozenset({str}): Type.STRING}


def signature(value: Value) -> tuple[Type, Type, Hashable]:
    """All that a plan may assume of an argument: its type, that of its items, and what else may change the plan."""
    if type(value) is list:
        # The best plan for a list that is many times as long is another.
        return Type.LIST, _ITEM_TYPES.get(frozenset(map(type, value)), Type.ANY), len(value).bit_length() // 4
    if is_bad(value):
        return Type.ANY, Type.ANY, value
    # SQLite would take NaN for NULL, so no plan may count on it being a number.
    return (type_of(value) if value == value else Type.ANY), Type.ANY, None


class _Derivation(NamedTuple):
    key: Key
    compute: Compiled
    signature: Hashable


class Assumptions(NamedTuple):
    """`pinned` has values as text, which unlike `==` tells 1 from 1.0 and 0.0 from -0.0."""

    derivations: tuple[_Derivation, ...]
    pinned: tuple[tuple[Key, str], ...]

    def hold(self, env: Environment) -> bool:
        """Whether the plan serves this request. On the way, the derived arguments are computed."""
        arguments = env.arguments
        for key, compute, expected in self.derivations:
            try:
                value = arguments[key] = compute((), env)
            except CancelledError:
                raise
            except Error:
                return False
            if signature(value) != expected:
                return False
        return not self.pinned or all(repr(arguments[key]) == text for key, text in self.pinned)


class Arguments:
    """Parameters are known by name, lifted literals by number, and derived arguments by a negative number."""

    def __init__(self, env: Environment) -> None:
        self._env = env
        self._values = env.arguments
        self._given: dict[Key, Argument] = {}
        self._derived: dict[Expr, Argument] = {}
        self._derivations: list[_Derivation] = []
        self._pinned: set[Key] = set()

    def __contains__(self, name: object) -> bool:
        return name in self._values

    def argument(self, key: Key) -> Argument:
        if key not in self._given:
            kind, item_type, _ = signature(self._values[key])
            self._given[key] = Argument(key, f"${key}", kind, item_type, from_parameter=isinstance(key, str))
        return self._given[key]

    def peek(self, expr: Expr) -> Value:
        """A constant's value in this request. No answer may depend on it, since nothing is assumed of it."""
        return compile_expression(expr)((), self._env)

    def derive(self, expr: Expr, value: Value, from_parameter: bool) -> Argument:
        """An argument for the constant `expr`, whose value is now `value`. Each request computes it before it runs."""
        if expr not in self._derived:
            key, (kind, item_type, _) = -1 - len(self._derived), (assumed := signature(value))
            self._values[key] = value
            self._derivations.append(_Derivation(key, compile_expression(expr), assumed))
            self._derived[expr] = Argument(key, _shortened(text_of(expr)), kind, item_type, from_parameter)
        return self._derived[expr]

    def pin(self, key: Key) -> Value:
        self._pinned.add(key)
        return self._values[key]

    def restore(self, node: R) -> R:
        """A piece of syntax as it was written, with its literals back in and pinned."""

        def restored(part: Node) -> Node:
            if isinstance(part, Placeholder):
                return Literal(self.pin(part.index)).at(part.offset)
            return map_children(part, Node, restored)

        return restored(node)  # type: ignore[arg-type, return-value]

    def assumptions(self) -> Assumptions:
        return Assumptions(tuple(self._derivations), tuple((key, repr(self._values[key])) for key in self._pinned))


def _shortened(text: str) -> str:
    return text if len(text) <= 80 else f"{text[:77]}..."

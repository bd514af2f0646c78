"""What an expression needs besides its row."""

from collections.abc import Callable
from typing import Any

from ngqlite.errors import LimitError
from ngqlite.evaluator.weights import CONTAINERS, size_of
from ngqlite.result import Row
from ngqlite.values import Value

Key = int | str
# An expression, ready to be called with a row and an `Environment`.
Compiled = Callable[[Row, Any], Value]

_LONG_TEXT = 1000


class Environment:
    """`arguments` holds the values of the plan's arguments. `check` raises if the request has to stop.

    `room` is what is left of the request's memory budget. Whoever lets go of values puts back the room that they
    found. `memo` keeps what is computed once for the whole request, each thing under a key of its own.
    """

    __slots__ = ("arguments", "check", "memo", "room")

    def __init__(self, check: Callable[[], None], memory_limit: int | None) -> None:
        self.arguments: dict[Key, Value] = {}
        self.check = check
        self.memo: dict[object, Any] = {}
        self.room = memory_limit

    def hold(self, values: list[Any]) -> None:
        """Count values or rows that stay in memory against the budget. One of them stands for all."""
        self.check()
        if self.room is not None and values:
            self.room -= len(values) * size_of(values[-1])
            if self.room < 0:
                raise LimitError("The query went past its memory limit. Narrow it, or raise the limit.")


def weighed(compute: Compiled) -> Compiled:
    """For values that stay in memory for a while: the large ones count against the budget as they are made."""

    def hold(row: Row, env: Environment) -> Value:
        value = compute(row, env)
        if type(value) in CONTAINERS or (type(value) is str and len(value) > _LONG_TEXT):
            env.hold([value])
        return value

    return hold

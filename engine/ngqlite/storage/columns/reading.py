"""Runs a piece of plan on the copies that match a session's snapshot."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from time import perf_counter
from typing import Any

from ngqlite.catalog.model import Space
from ngqlite.plan.expressions import Expr
from ngqlite.plan.operators import Operator
from ngqlite.result import Row
from ngqlite.storage.columns.ledger import Ledger
from ngqlite.storage.columns.needs import encoder_of
from ngqlite.storage.columns.sql.query import ColumnQuery
from ngqlite.storage.transactions.reader import Reader
from ngqlite.values import EMPTY, Type, Value

# Makes a function of an expression. It takes a row of the expression's `fields`.
Evaluator = Callable[[Expr], Callable[[Row], Value]]


class PreparedColumnRead:
    """`general` is its query for any copies. `seconds` is what its last run took, apart from making copies."""

    def __init__(self, space: Space, plan: Operator, keeps_order: bool) -> None:
        self.general = ColumnQuery(space, plan, keeps_order)
        self.seconds: float | None = None
        self._space, self._plan, self._keeps_order = space, plan, keeps_order
        # The query for the copies of the last run, which leaves out what those make needless.
        self._special: tuple[object, ColumnQuery] = None, self.general

    def batches(
        self, reader: Reader, seeds: list[Row], evaluator: Evaluator, now: int, memory: int
    ) -> Iterator[list[Row]]:
        """`seeds` are rows of `general.seeds`. The copies and the work on them take `memory` bytes at most.

        Raises `Declined`, but never after the first batch: to sort the rows, DuckDB has computed them all by then.
        """
        ledger = Ledger.of(reader.database)
        ledger.spend(self.general.needs)
        copies = ledger.copies()
        with ExitStack() as held:
            snapshot = held.enter_context(copies.snapshot(reader, self.general.needs, memory))
            held.enter_context(copies.engine.allowing(memory))
            if self._special[0] != snapshot.identity:
                self._special = snapshot.identity, ColumnQuery(self._space, self._plan, self._keeps_order, snapshot)
            started, query = perf_counter(), self._special[1]
            arguments: dict[str, Any] = {"now": now} if "now" in query.names else {}
            for (expr, encode), name in query.arguments.items():
                value = evaluator(expr)(())
                arguments[name] = value if encode is None else encode(value)
            for callback, name in query.callbacks.items():
                call = callback.on_stored_values(evaluator(callback.expr))
                calling = copies.engine.calling(callback.function, callback.takes, callback.gives, call)
                arguments[name] = held.enter_context(calling)
            frame = _frame(query, seeds) if query.is_fed else None
            sql = query.fed_with(frame.query) if frame else query.sql
            batches = held.enter_context(closing(copies.engine.batches(sql, arguments, reader.watch, frame)))
            rows = next(batches, None)
            self.seconds = perf_counter() - started
            while rows:
                yield rows if query.decode is None else query.decode(rows)
                rows = next(batches, None)


def _frame(query: ColumnQuery, seeds: list[Row]) -> Any:
    from ngqlite.storage.columns.engine import Frame

    frame = Frame()
    frame.add("position", Type.INT, range(len(seeds)))
    for place, kind in enumerate(query.seeds.values()):
        values = [None if row[place] is EMPTY else row[place] for row in seeds]
        encode = encoder_of(kind)
        frame.add(f"s{place}", kind, values if encode is None else list(map(encode, values)))
    return frame

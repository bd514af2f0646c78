"""ColumnRead: a race between the two engines, so that a wrong estimate cannot cost much.

The ordinary plan starts. If it has given no row by the time that the column engine would have made its copies and
answered, it is given up. When the column engine has won it goes alone for a while, each time for longer.
"""

from collections.abc import Callable, Iterator
from enum import Enum, auto
from itertools import chain
from time import perf_counter, thread_time

from ngqlite.evaluator.compiler import compile_expression
from ngqlite.evaluator.environment import Compiled
from ngqlite.executor.building import Builder, picker
from ngqlite.executor.run import Batch, Pipeline, Run
from ngqlite.plan.expressions import Expr
from ngqlite.plan.operators import ColumnRead
from ngqlite.plan.properties import is_ordered
from ngqlite.result import Row
from ngqlite.storage.columns.ledger import Debts, Ledger, query_seconds
from ngqlite.storage.columns.needs import Declined, Mistranslated
from ngqlite.storage.columns.reading import PreparedColumnRead
from ngqlite.values import Value

# For a session that has no limit.
_MEMORY = 2**33
_MOST_RUNS_ALONE = 100


class _Engine(Enum):
    ROWS = auto()
    COLUMNS = auto()


class _Overtaken(Exception):
    pass


def build_column_read(node: ColumnRead, builder: Builder) -> Pipeline:
    source, race = builder.build(node.input), _Race(node, builder)
    return lambda run, feed: race.batches(run, run.gather(source(run, feed)))


class _Race:
    def __init__(self, node: ColumnRead, builder: Builder) -> None:
        self._node = node
        self._by_rows = builder.build(node.query)
        self._read = PreparedColumnRead(builder.space, node.query, is_ordered(node.input))
        self._table_rows = dict(node.table_rows)
        self._meter = builder.meter(node)
        self._report("rows")
        self._compiled: dict[Expr, Compiled] = {}
        self._winner, self._runs_alone, self._streak = _Engine.ROWS, 0, 1
        self._lost = 0.0

    def batches(self, run: Run, rows: Batch) -> Iterator[Batch]:
        if not rows:
            return iter(self._by_rows(run, rows))
        if self._node.forced:
            return self._on_columns(run, rows)
        debts = Ledger.of(run.connection.database).debts(
            run.connection, self._read.general.needs, self._table_rows, _memory(run)
        )
        # There is no need to lose the time first, if the last run has shown that it would be lost.
        if self._runs_alone and (self._winner is _Engine.ROWS or sum(debts.values()) <= self._lost):
            self._runs_alone -= 1
            return self._on_columns(run, rows) if self._winner is _Engine.COLUMNS else iter(self._by_rows(run, rows))
        return self._raced(run, rows, debts)

    def _columns_won(self) -> None:
        # A win over a mere guess at their time says little.
        is_repeated = self._winner is _Engine.COLUMNS and self._read.seconds is not None
        self._streak = min(4 * self._streak, _MOST_RUNS_ALONE) if is_repeated else 1
        self._winner, self._runs_alone = _Engine.COLUMNS, self._streak

    def _raced(self, run: Run, rows: Batch, debts: Debts) -> Iterator[Batch]:
        expected, owed = self._read.seconds or query_seconds(self._table_rows), sum(debts.values())
        started, started_working = perf_counter(), thread_time()
        needs, room, memo = self._read.general.needs, run.room, dict(run.memo)

        def alarm() -> None:
            # Prices are in the processor's time, which a busy machine does not stretch.
            if perf_counter() - started > owed + expected and thread_time() - started_working > owed:
                raise _Overtaken

        try:
            run.session.alarm = alarm
            batches = iter(self._by_rows(run, rows))
            batch = next(batches, None)
        except _Overtaken:
            batches = None
        finally:
            run.session.alarm = None
        if batches is None:
            # What the plan has noted may be half done, and it starts over if the column engine declines.
            run.room, run.memo, self._lost = room, memo, owed
            self._columns_won()
            yield from self._on_columns(run, rows)
            return

        # It is too late to change engines. But the time that is lost counts for the next run.
        # It is booked before each batch, since a LIMIT above may never ask for the next.
        before = self._winner, self._streak
        seconds, work, self._lost = 0.0, 0.0, 0.0
        self._winner, self._runs_alone = _Engine.ROWS, 0
        while True:
            seconds, work = seconds + perf_counter() - started, work + thread_time() - started_working
            if (lost := min(seconds - expected, work)) > self._lost:
                Ledger.of(run.connection.database).pay(run.connection, needs, debts, lost - self._lost)
                self._winner, self._streak = before
                self._lost = lost
                self._columns_won()
            if not batch:
                return
            yield batch
            started, started_working = perf_counter(), thread_time()
            batch = next(batches, None)

    def _on_columns(self, run: Run, rows: Batch) -> Iterator[Batch]:
        def evaluator(expr: Expr) -> Callable[[Row], Value]:
            if expr not in self._compiled:
                self._compiled[expr] = compile_expression(expr, expr.fields)
            compute = self._compiled[expr]
            return lambda row: compute(row, run)

        node, query = self._node, self._read.general
        seeds = picker(node.input.fields, query.seeds)(rows)
        batches = self._read.batches(run.connection, seeds, evaluator, run.now, _memory(run))
        try:
            first = next(batches, None)
        except Declined as reason:
            if node.forced and isinstance(reason, Mistranslated):
                raise
            self._declined(reason)
            yield from self._by_rows(run, rows)
            return
        self._report("columns")
        fronts = picker(node.input.fields, query.carried)(rows)
        arranged = picker(query.carried + query.fetched, node.fields)
        for batch in chain([first], batches) if first else ():
            yield arranged([fronts[row[0]] + row[1:] for row in batch] if query.carried else batch)

    def _declined(self, reason: Declined) -> None:
        """The same is likely to happen again, and costs more than a lost race."""
        self._winner, self._runs_alone = _Engine.ROWS, _MOST_RUNS_ALONE
        self._report(f"rows ({str(reason).splitlines()[0]})")

    def _report(self, engine: str) -> None:
        if self._meter:
            self._meter.remarks["engine"] = engine


def _memory(run: Run) -> int:
    return _MEMORY if run.room is None else run.room

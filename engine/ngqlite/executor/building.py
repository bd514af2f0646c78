"""Turns operators into pipelines, and their expressions into closures. It happens once for each plan."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from operator import itemgetter
from time import perf_counter
from typing import Any

from ngqlite.catalog.model import Space
from ngqlite.evaluator.batches import CompiledColumn, compile_column
from ngqlite.evaluator.compiler import compile_expression
from ngqlite.evaluator.environment import Compiled
from ngqlite.executor.run import Batch, Pipeline, Run
from ngqlite.plan.expressions import Expr, Field
from ngqlite.plan.fields import Column
from ngqlite.plan.operators import Operator, Subquery
from ngqlite.result import Row
from ngqlite.values import Value

Build = Callable[[Any, "Builder"], Pipeline]
# Makes a batch of other rows, one for each row.
Mapper = Callable[[Batch, Run], Batch]

_MAX_REMEMBERED_TESTS = 2**16


class Meter:
    """What PROFILE counts for one operator. `seconds` includes the operators below it."""

    def __init__(self) -> None:
        self.rows = 0
        self.seconds = 0.0
        self.remarks: dict[str, str] = {}


class Builder:
    """`builds` has the function for each kind of operator. With `meters`, each operator gets one, under its `id`."""

    def __init__(
        self, builds: Mapping[type[Operator], Build], space: Space | None, meters: dict[int, Meter] | None = None
    ) -> None:
        self._builds = builds
        self._space = space
        self._meters = meters

    @property
    def space(self) -> Space:
        assert self._space is not None, "the binder lets nothing read without a space"
        return self._space

    def build(self, node: Operator) -> Pipeline:
        pipeline = self._builds[type(node)](node, self)
        return _metered(pipeline, meter) if (meter := self.meter(node)) else pipeline

    def meter(self, node: Operator) -> Meter | None:
        return None if self._meters is None else self._meters.setdefault(id(node), Meter())

    def compile(self, expr: Expr, source: Operator | None = None) -> Compiled:
        """`expr` for the rows of `source`."""
        return compile_expression(expr, source.fields if source else (), self._subquery)

    def compile_column(self, expr: Expr, source: Operator) -> CompiledColumn:
        """The values of `expr` on a batch of the rows of `source`."""
        return compile_column(expr, source.fields, self._subquery)

    def compile_rows(self, exprs: Sequence[Expr], source: Operator) -> Mapper:
        """The values of `exprs` on a batch of the rows of `source`, as rows."""
        if all(isinstance(expr, Field) for expr in exprs):
            pick = picker(source.fields, exprs)
            return lambda rows, run: pick(rows)
        columns = [self.compile_column(expr, source) for expr in exprs]
        return lambda rows, run: list(zip(*[column(rows, run) for column in columns]))  # noqa: B905 (hot path)

    def _subquery(self, subquery: Subquery, arguments: Sequence[Compiled]) -> Compiled:
        pipeline = self.build(subquery.plan)

        def answer(given: Row, run: Run) -> Value:
            room, batches = run.room, pipeline(run, [given])
            found = any(batches) if subquery.test else [path for (path,) in run.gather(batches)]
            run.room = room
            return found

        def query(row: Row, run: Run) -> Value:
            return answer(tuple([argument(row, run) for argument in arguments]), run)

        def remembered_query(row: Row, run: Run) -> Value:
            given, known = tuple([argument(row, run) for argument in arguments]), run.memo.setdefault(answer, {})
            if given not in known:
                if len(known) > _MAX_REMEMBERED_TESTS:
                    known.clear()
                known[given] = answer(given, run)
            return known[given]

        takes_keys = all(isinstance(argument, Column) and argument.is_key for argument in subquery.arguments)
        return remembered_query if subquery.test and takes_keys and not subquery.is_volatile else query


def picker(layout: Sequence[Expr], fields: Iterable[Expr]) -> Callable[[Batch], Batch]:
    """Turns rows of `layout` into rows of `fields`."""
    known = {field: place for place, field in enumerate(layout)}
    places = [known[field] for field in fields]
    if places == list(range(len(layout))):
        return lambda rows: rows
    # With fewer than two places, only a slice gives a tuple.
    start = places[0] if places else 0
    pick = itemgetter(*places) if len(places) > 1 else itemgetter(slice(start, start + len(places)))
    return lambda rows: list(map(pick, rows))


def _metered(pipeline: Pipeline, meter: Meter) -> Pipeline:
    def measured(run: Run, feed: Batch) -> Iterator[Batch]:
        resumed = perf_counter()
        for batch in pipeline(run, feed):
            meter.seconds += perf_counter() - resumed
            meter.rows += len(batch)
            yield batch
            resumed = perf_counter()
        meter.seconds += perf_counter() - resumed

    return measured

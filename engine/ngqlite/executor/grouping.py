"""The operators that tell rows apart: grouping, DISTINCT and the set operations."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import chain

from ngqlite.executor.building import Builder, builds
from ngqlite.executor.expressions import picker
from ngqlite.executor.run import ONE_EMPTY_ROW, Batch, Operator, Run, in_batches
from ngqlite.executor.weights import CONTAINERS, within_bounds
from ngqlite.functions import find_aggregate
from ngqlite.functions.registry import Accumulator
from ngqlite.planner import nodes
from ngqlite.result import Row
from ngqlite.storage.fields import AggregateCall, Constant
from ngqlite.values import Value, identity_key, row_key
from ngqlite_grammar.syntax import Expr


def distinct(batches: Iterable[Batch], run: Run) -> Iterator[Batch]:
    seen: set[Hashable] = set()
    for batch in batches:
        fresh = []
        for row, key in zip(batch, _keys(batch), strict=True):
            if key not in seen:
                seen.add(key)
                fresh.append(row)
        if fresh:
            run.hold(fresh)
            yield fresh


def _keys(rows: Batch) -> Iterable[Hashable]:
    """Rows of nothing but ints and strings are their own keys, which one look at the whole batch can tell."""
    return rows if set(map(type, chain.from_iterable(rows))) <= {int, str} else map(row_key, rows)


@builds(nodes.SetOperation)
def _set_operation(node: nodes.SetOperation, builder: Builder) -> Operator:
    left, right = builder.build(node.left), builder.build(node.right)

    def union(run: Run, feed: Batch) -> Iterator[Batch]:
        yield from left(run, ONE_EMPTY_ROW)
        yield from right(run, ONE_EMPTY_ROW)

    def compare(run: Run, feed: Batch) -> Iterator[Batch]:
        others, wanted = set(map(row_key, run.gather(right(run, ONE_EMPTY_ROW)))), node.operator == "INTERSECT"
        for batch in left(run, ONE_EMPTY_ROW):
            if rows := [row for row in batch if (row_key(row) in others) is wanted]:
                yield rows

    if node.operator == "UNION":
        return lambda run, feed: distinct(union(run, feed), run)
    return union if node.operator == "UNION ALL" else compare


class _OnceEach:
    """An aggregate with DISTINCT. It is given only values that it has not `seen`."""

    def __init__(self, inner: Accumulator) -> None:
        self._inner = inner
        self.seen: set[Hashable] = set()

    def add(self, value: Value) -> None:
        self.seen.add(identity_key(value))
        self._inner.add(value)

    def add_all(self, values: Iterable[Value]) -> None:
        for value in values:
            self.add(value)

    def result(self) -> Value:
        return self._inner.result()


def _starter(call: AggregateCall) -> Callable[[], Accumulator]:
    aggregate = find_aggregate(call.name)
    assert aggregate is not None
    return (lambda: _OnceEach(aggregate.start())) if call.distinct and call.argument else aggregate.start


def _computer(exprs: list[Expr], source: nodes.PlanNode, builder: Builder) -> Callable[[Batch, Run], Batch]:
    if set(exprs) <= set(source.fields):
        pick = picker(source.fields, exprs)
        return lambda rows, run: pick(rows)
    columns_of = builder.compile_values(exprs, source)
    return lambda rows, run: list(zip(*columns_of(rows, run), strict=True))


def _accumulate(call: AggregateCall, accumulators: list[Accumulator], values: list[Value], run: Run) -> None:
    kept = []
    for accumulator, value in zip(accumulators, values, strict=True):
        if type(accumulator) is not _OnceEach:
            accumulator.add(value)
        elif (key := identity_key(value)) not in accumulator.seen:
            accumulator.add(value)
            kept.append((key, value))
    run.hold(values if call.name.startswith("collect") and not call.distinct else kept)


def _result(accumulator: Accumulator) -> Value:
    result = accumulator.result()
    return within_bounds(result) if type(result) in CONTAINERS else result


@builds(nodes.Aggregate)
def _aggregate(node: nodes.Aggregate, builder: Builder) -> Operator:
    source, keys_of = builder.build(node.input), _computer([key for _, key in node.keys], node.input, builder)
    if not node.aggregates:
        return lambda run, feed: distinct((keys_of(batch, run) for batch in source(run, feed)), run)
    calls = [call for _, call in node.aggregates]
    starters = list(map(_starter, calls))
    arguments_of = builder.compile_values([call.argument or Constant(1) for call in calls], node.input)

    def aggregate(run: Run, feed: Batch) -> Iterator[Batch]:
        groups: dict[Hashable, tuple[Row, list[Accumulator]]] = {}
        if not node.keys:
            groups[()] = (), [start() for start in starters]
        for batch in source(run, feed):
            keys, fresh, members = keys_of(batch, run), [], []
            for key, identity in zip(keys, _keys(keys), strict=True):
                if (group := groups.get(identity)) is None:
                    group = groups[identity] = key, [start() for start in starters]
                    fresh.append(group)
                members.append(group[1])
            run.hold(fresh)
            for place, values in enumerate(arguments_of(batch, run)):
                _accumulate(calls[place], [accumulators[place] for accumulators in members], values, run)
        return in_batches(((*key, *map(_result, results)) for key, results in groups.values()), run)

    return aggregate

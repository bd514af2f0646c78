"""The operators that tell rows apart: grouping, DISTINCT and the set operations. They hold groups, never their rows."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import chain

from ngqlite.evaluator.weights import CONTAINERS, within_bounds
from ngqlite.executor.building import Builder
from ngqlite.executor.run import ONE_EMPTY_ROW, Batch, Pipeline, Run, in_batches
from ngqlite.functions import find_aggregate
from ngqlite.functions.registry import Accumulator
from ngqlite.plan import operators
from ngqlite.plan.expressions import AggregateCall
from ngqlite.result import Row
from ngqlite.values import Value, identity_key, is_missing, row_key

# A partial aggregate starts afresh when it has this many groups, so that it never runs out of memory.
_MAX_PARTIAL_GROUPS = 2**17
_PLAIN = frozenset((int, str))
_Groups = dict[Hashable, tuple[Row, list[Accumulator]]]
# For aggregates with DISTINCT: which accumulator has had which value.
_Seen = set[tuple[Accumulator, Hashable]]


def distinct(batches: Iterable[Batch], run: Run, *, partial: bool = False) -> Iterator[Batch]:
    seen: set[Hashable] = set()
    for batch in batches:
        fresh = []
        for row, identity in zip(batch, _identities(batch), strict=True):
            if identity not in seen:
                seen.add(identity)
                fresh.append(row)
        if not partial:
            run.hold(fresh)
        elif len(seen) > _MAX_PARTIAL_GROUPS:
            seen.clear()
        if fresh:
            yield fresh


def _identities(rows: Batch) -> Iterable[Hashable]:
    """Rows of nothing but ints and strings are their own, which one look at the whole batch can tell."""
    return rows if _PLAIN.issuperset(map(type, chain.from_iterable(rows))) else map(row_key, rows)


def build_set_operation(node: operators.SetOperation, builder: Builder) -> Pipeline:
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


class _Call:
    """One aggregate of an `Aggregate`: what it takes from a batch, and how it hands that to the groups."""

    def __init__(self, call: AggregateCall, source: operators.Operator, builder: Builder) -> None:
        # To count weighted rows is to sum their weights.
        aggregate = find_aggregate("sum" if call.weight else call.name)
        assert aggregate is not None
        self.start: Callable[[], Accumulator] = aggregate.start
        self._argument = builder.compile_column(call.argument, source) if call.argument else None
        self._weight = builder.compile_column(call.weight, source) if call.weight else None
        self._is_distinct = call.distinct and call.argument is not None
        self._keeps_values = call.name.startswith("collect")

    def add(self, rows: Batch, targets: Sequence[Accumulator], seen: _Seen, run: Run) -> None:
        """There is a target for each row, or one for all."""
        values = self._values(rows, run)
        if self._is_distinct:
            targets, values = _unseen(targets if len(targets) > 1 else [*targets] * len(rows), values, seen, run)
        elif self._keeps_values:
            run.hold(values)
        if len(targets) == 1:
            targets[0].add_all(values)
        else:
            for target, value in zip(targets, values, strict=True):
                target.add(value)

    def _values(self, rows: Batch, run: Run) -> list[Value]:
        values = self._argument(rows, run) if self._argument else [1] * len(rows)
        if not self._weight:
            return values
        return [
            0 if is_missing(value) else weight for value, weight in zip(values, self._weight(rows, run), strict=True)
        ]


def _unseen(
    targets: Sequence[Accumulator], values: list[Value], seen: _Seen, run: Run
) -> tuple[list[Accumulator], list[Value]]:
    identities = values if _PLAIN.issuperset(map(type, values)) else map(identity_key, values)
    fresh = []
    for pair, value in zip(zip(targets, identities, strict=True), values, strict=True):
        if pair not in seen:
            seen.add(pair)
            fresh.append((pair, value))
    run.hold(fresh)
    return [pair[0] for pair, _ in fresh], [value for _, value in fresh]


def build_aggregate(node: operators.Aggregate, builder: Builder) -> Pipeline:
    source, keys_of = builder.build(node.input), builder.compile_rows([key for _, key in node.keys], node.input)
    if not node.aggregates:
        return lambda run, feed: distinct((keys_of(rows, run) for rows in source(run, feed)), run, partial=node.partial)
    calls = [_Call(call, node.input, builder) for _, call in node.aggregates]

    def accumulators_of(rows: Batch, groups: _Groups, run: Run) -> list[list[Accumulator]]:
        """Those of each row's group, which is started if it is new."""
        keys, fresh, found = keys_of(rows, run), [], []
        for key, identity in zip(keys, _identities(keys), strict=True):
            if (group := groups.get(identity)) is None:
                group = groups[identity] = key, [call.start() for call in calls]
                fresh.append(group)
            found.append(group[1])
        if not node.partial:
            run.hold(fresh)
        return found

    def aggregate(run: Run, feed: Batch) -> Iterator[Batch]:
        groups: _Groups = {} if node.keys else {(): ((), [call.start() for call in calls])}
        seen: _Seen = set()
        for rows in source(run, feed):
            members = accumulators_of(rows, groups, run) if node.keys else [groups[()][1]]
            for place, call in enumerate(calls):
                call.add(rows, [accumulators[place] for accumulators in members], seen, run)
            if node.partial and len(groups) > _MAX_PARTIAL_GROUPS:
                yield from _results(groups, run)
                groups = {}
        yield from _results(groups, run)

    return aggregate


def _results(groups: _Groups, run: Run) -> Iterator[Batch]:
    return in_batches(((*key, *map(_result, accumulators)) for key, accumulators in groups.values()), run)


def _result(accumulator: Accumulator) -> Value:
    result = accumulator.result()
    return within_bounds(result) if type(result) in CONTAINERS else result

"""Joins."""

from collections.abc import Callable, Hashable, Iterator

from ngqlite.executor.building import Builder, builds
from ngqlite.executor.expressions import picker
from ngqlite.executor.run import ONE_EMPTY_ROW, Batch, Operator, Run, in_batches
from ngqlite.planner import nodes
from ngqlite.result import Row
from ngqlite.values import Value, as_key, identity_key
from ngqlite_grammar.record import walk


@builds(nodes.Join)
def _join(node: nodes.Join, builder: Builder) -> Operator:
    left, right = builder.build(node.input), builder.build(node.right)
    keys = node.keys and (builder.compile(node.keys[0], node.input), builder.compile(node.keys[1], node.right))

    def partners(run: Run) -> Callable[[Row], Batch]:
        rows = run.gather(right(run, ONE_EMPTY_ROW))
        if keys is None:
            return lambda row: rows
        left_key, right_key = keys
        table: dict[Hashable, Batch] = {}
        for row in rows:
            table.setdefault(_hashed(right_key(row, run)), []).append(row)
        return lambda row: table.get(_hashed(left_key(row, run)), [])

    def joined(run: Run, feed: Batch) -> Iterator[Row]:
        for batch in left(run, feed):
            # Not before there is a row to join, and only once even if this is a subplan.
            if partners not in run.memo:
                run.memo[partners] = partners(run)
            find = run.memo[partners]
            for row in batch:
                yield from map(row.__add__, find(row))

    return lambda run, feed: in_batches(joined(run, feed), run)


def _hashed(key: Value) -> Hashable:
    return identity_key(as_key(key))


@builds(nodes.OptionalJoin)
def _optional_join(node: nodes.OptionalJoin, builder: Builder) -> Operator:
    left, right = builder.build(node.input), builder.build(node.right)
    pick = picker((*node.input.fields, node.number), nodes.start_of(node.right).fields)
    nulls = (None,) * (len(node.right.fields) - 1)

    def join(run: Run, feed: Batch) -> Iterator[Batch]:
        for batch in left(run, feed):
            matched: set[int] = set()
            for found in right(run, pick([(*row, number) for number, row in enumerate(batch)])):
                matched.update([row[0] for row in found])
                yield [batch[row[0]] + row[1:] for row in found]
            if len(matched) < len(batch):
                yield [row + nulls for number, row in enumerate(batch) if number not in matched]

    def join_in_order(run: Run, feed: Batch) -> Iterator[Batch]:
        for batch in left(run, feed):
            room = run.room
            found: list[Batch] = [[] for _ in batch]
            for row in run.gather(right(run, pick([(*row, number) for number, row in enumerate(batch)]))):
                found[row[0]].append(row[1:])
            run.room = room
            yield [row + more for row, matches in zip(batch, found, strict=True) for more in matches or [nulls]]

    # Keeping the order of an earlier ORDER BY costs memory, and a LIMIT above has to wait for a whole batch.
    return join_in_order if any(isinstance(each, nodes.Sort) for each in walk(node.input, nodes.PlanNode)) else join

"""The hash join and the outer join."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import chain

from ngqlite.evaluator.equality import EqualityIndex
from ngqlite.executor.building import Builder, picker
from ngqlite.executor.run import ONE_EMPTY_ROW, Batch, Pipeline, Run, in_batches
from ngqlite.plan import operators
from ngqlite.plan.operators import chain_of
from ngqlite.plan.properties import is_ordered
from ngqlite.result import Row
from ngqlite.values import as_key, identity_key

# Gives the rows of the right side that have a key.
_Find = Callable[[Row], Sequence[Row]]


def build_join(node: operators.Join, builder: Builder) -> Pipeline:
    left, right = builder.build(node.input), builder.build(node.right)
    left_keys = builder.compile_rows([key for key, _ in node.keys], node.input)
    right_keys = builder.compile_rows([key for _, key in node.keys], node.right)

    def hashed(run: Run) -> _Find:
        rows = run.gather(right(run, ONE_EMPTY_ROW))
        if not node.keys or not rows:
            return lambda key: rows
        keys = right_keys(rows, run)
        run.hold(keys)
        return _by_identity(keys, rows) if node.nulls_match else EqualityIndex(keys, rows).find

    def partners(run: Run, feed: Batch) -> Iterator[Iterator[Row]]:
        for batch in left(run, feed):
            # Not before there is a row to join, and only once even if this is a subplan.
            if hashed not in run.memo:
                run.memo[hashed] = hashed(run)
            for row, found in zip(batch, map(run.memo[hashed], left_keys(batch, run)), strict=True):
                if found:
                    yield map(row.__add__, found)

    return lambda run, feed: in_batches(chain.from_iterable(partners(run, feed)), run)


def _by_identity(keys: Batch, rows: Batch) -> _Find:
    def identity(key: Row) -> Hashable:
        return tuple([identity_key(as_key(value)) for value in key])

    table: dict[Hashable, Batch] = {}
    for key, row in zip(keys, rows, strict=True):
        table.setdefault(identity(key), []).append(row)
    return lambda key: table.get(identity(key), ())


def build_outer_join(node: operators.OuterJoin, builder: Builder) -> Pipeline:
    """Each row of the right side starts with the number of the left row that it belongs to."""
    left, right = builder.build(node.input), builder.build(node.right)
    pick = picker((*node.input.fields, node.number), chain_of(node.right)[0].fields)
    nulls = (None,) * (len(node.right.fields) - 1)

    def matches(batch: Batch, run: Run) -> Iterator[Batch]:
        yield from right(run, pick([(*row, number) for number, row in enumerate(batch)]))

    def join(run: Run, feed: Batch) -> Iterator[Batch]:
        for batch in left(run, feed):
            matched: set[int] = set()
            for found in matches(batch, run):
                matched.update([row[0] for row in found])
                yield [batch[row[0]] + row[1:] for row in found]
            if len(matched) < len(batch):
                yield [row + nulls for number, row in enumerate(batch) if number not in matched]

    def join_in_order(run: Run, feed: Batch) -> Iterator[Batch]:
        for batch in left(run, feed):
            room = run.room
            found: list[Batch] = [[] for _ in batch]
            for row in run.gather(matches(batch, run)):
                found[row[0]].append(row[1:])
            run.room = room
            yield [row + more for row, own in zip(batch, found, strict=True) for more in own or [nulls]]

    # Keeping the order of an earlier ORDER BY costs memory, and a LIMIT above has to wait for a whole batch.
    return join_in_order if is_ordered(node.input) else join

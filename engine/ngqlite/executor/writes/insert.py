"""INSERT."""

from collections.abc import Callable, Iterable, Sequence
from operator import itemgetter
from typing import NamedTuple

from ngqlite.catalog.model import Property, Space
from ngqlite.evaluator.compiler import compile_expression
from ngqlite.evaluator.environment import Compiled
from ngqlite.executor.building import Builder
from ngqlite.executor.run import Batch, Pipeline, Run
from ngqlite.executor.writes.stored_rows import PropertyError, key_maker, row_computer, storer
from ngqlite.plan.expressions import Expr
from ngqlite.plan.writes import Insert, InsertInto
from ngqlite.storage import Draft, Table
from ngqlite.storage.transactions.rows import StoredRow
from ngqlite.values import Value


class Slot(NamedTuple):
    """One property of a target. `value` takes it from a row of values, or computes its default."""

    property: Property
    source: int | Expr | None
    value: Compiled
    store: Callable[[Value], Value]


class Target:
    def __init__(self, target: InsertInto) -> None:
        self.table = Table(target.schema)
        sources = zip(target.schema.properties, target.sources, strict=True)
        self.slots = [Slot(prop, source, _value_of(prop, source), storer(prop)) for prop, source in sources]


def _value_of(prop: Property, source: int | Expr | None) -> Compiled:
    def refuse(row: object, run: Run) -> Value:
        raise PropertyError(prop, "The not null field doesn't have a default value.", "it must be given")

    if isinstance(source, int):
        return lambda row, run: row[source]
    return refuse if source is None else compile_expression(source)


def build_insert(node: Insert, builder: Builder) -> Pipeline:
    source, space, kind = builder.build(node.input), builder.space, node.targets[0].schema.kind
    rows_of, key_of = row_computer(node.rows, 3 if kind == "edge" else 1, node.input), key_maker(space, kind)
    targets = list(map(Target, node.targets))

    def insert(run: Run, feed: Batch) -> Iterable[Batch]:
        rows = rows_of(run.gather(source(run, feed)), run)
        keys = list(map(key_of, rows))
        stored = [
            [
                (*key, *[store(value(row, run)) for _, _, value, store in target.slots])
                for key, row in zip(keys, rows, strict=True)
            ]
            for target in targets
        ]
        if rows:
            put_rows(targets, stored, space, run, keep_existing=node.keep_existing)
        return ()

    return insert


def put_rows(
    targets: Sequence[Target], stored: Sequence[Sequence[StoredRow]], space: Space, run: Run, *, keep_existing: bool
) -> None:
    """Writes the `stored` rows of each target. They have the same keys."""

    def work(draft: Draft) -> None:
        for target, rows in zip(targets, stored, strict=True):
            draft.put(target.table, rows, keep_existing=keep_existing)

    run.connection.write(work, space=space, partitions=map(itemgetter(0), stored[0]), lock_timeout=run.lock_timeout)

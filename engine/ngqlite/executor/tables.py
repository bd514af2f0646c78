"""The operators that need nothing but their input: sources, filters, new columns, order and limits."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count

from ngqlite.errors import ExecutionError
from ngqlite.executor.building import Builder, builds
from ngqlite.executor.expressions import holds, picker
from ngqlite.executor.run import BATCH_SIZE, Batch, Operator, Run, in_batches
from ngqlite.planner import nodes
from ngqlite.result import Row
from ngqlite.values import Type, Value, ValueSet, as_key, is_missing, sort_key, to_text


@builds(nodes.Start)
def _start(node: nodes.Start, builder: Builder) -> Operator:
    return lambda run, feed: (feed,)


@builds(nodes.Table)
def _table(node: nodes.Table, builder: Builder) -> Operator:
    return lambda run, feed: in_batches(run.tables[node.name], run)


@builds(nodes.Values)
def _values(node: nodes.Values, builder: Builder) -> Operator:
    rows = [list(map(builder.compile, row)) for row in node.rows]
    return lambda run, feed: ([tuple([value((), run) for value in row]) for row in rows],)


@builds(nodes.Project)
def _project(node: nodes.Project, builder: Builder) -> Operator:
    source, pick = builder.build(node.input), picker(node.input.fields, node.outputs)
    return lambda run, feed: map(pick, source(run, feed))


@builds(nodes.Stride)
def _stride(node: nodes.Stride, builder: Builder) -> Operator:
    return builder.build(node.input)


@builds(nodes.Filter)
def _filter(node: nodes.Filter, builder: Builder) -> Operator:
    source, condition, lenient = builder.build(node.input), builder.compile(node.condition, node.input), node.lenient

    def keep(run: Run, feed: Batch) -> Iterator[Batch]:
        for batch in source(run, feed):
            kept = [
                row
                for row in batch
                if (value := condition(row, run)) is True or (value is not False and holds(value, lenient))
            ]
            if kept:
                yield kept

    return keep


@builds(nodes.Compute)
def _compute(node: nodes.Compute, builder: Builder) -> Operator:
    source = builder.build(node.input)
    columns_of = builder.compile_values([expr for _, expr in node.values], node.input)

    def compute(run: Run, feed: Batch) -> Iterator[Batch]:
        for batch in source(run, feed):
            yield list(map(tuple.__add__, batch, zip(*columns_of(batch, run))))  # noqa: B905 (hot path)

    return compute


@builds(nodes.Number)
def _number(node: nodes.Number, builder: Builder) -> Operator:
    source = builder.build(node.input)

    def number(run: Run, feed: Batch) -> Iterator[Batch]:
        numbers = count()
        for batch in source(run, feed):
            yield [(*row, next(numbers)) for row in batch]

    return number


def _fanned_out(source: Operator, items_of: Callable[[Row, Run], Iterable[Value]]) -> Operator:
    """Each row once for each of its items."""
    return lambda run, feed: in_batches(
        ((*row, item) for batch in source(run, feed) for row in batch for item in items_of(row, run)), run
    )


@builds(nodes.Unwind)
def _unwind(node: nodes.Unwind, builder: Builder) -> Operator:
    compute = builder.compile(node.value, node.input)

    def items(row: Row, run: Run) -> Iterable[Value]:
        value = compute(row, run)
        return value if type(value) is list else () if is_missing(value) else (value,)

    return _fanned_out(builder.build(node.input), items)


@builds(nodes.Seek)
def _seek(node: nodes.Seek, builder: Builder) -> Operator:
    source, kind = builder.build(node.input), int if node.column.type is Type.INT else str
    values = [builder.compile(expr, node.input) for expr in node.values]
    lists = [builder.compile(expr, node.input) for expr in node.lists]

    def keys(row: Row, run: Run) -> Iterable[Value]:
        found = [value(row, run) for value in values] + [item for items in lists for item in _items(items(row, run))]
        return dict.fromkeys([key for each in found if type(key := as_key(each)) is kind])

    if lists or len(values) != 1:
        return _fanned_out(source, keys)
    (value,) = values

    def seek_one(run: Run, feed: Batch) -> Iterator[Batch]:
        for batch in source(run, feed):
            rows = [
                (*row, key) for row in batch if type(key := value(row, run)) is kind or type(key := as_key(key)) is kind
            ]
            if rows:
                yield rows

    return seek_one


def _items(collection: Value) -> Iterable[Value]:
    if isinstance(collection, list | ValueSet | dict):
        return collection
    if is_missing(collection):
        return ()
    raise ExecutionError(f"Failed to evaluate condition: IN needs a list, but got {to_text(collection)}.")


@builds(nodes.Sort)
def _sort(node: nodes.Sort, builder: Builder) -> Operator:
    source = builder.build(node.input)
    keys = [(builder.compile(key, node.input), descending) for key, descending in node.keys]

    def ordered(rows: Batch, run: Run) -> Batch:
        # Sorting is stable, so the last pass has the first say.
        for key, descending in reversed(keys):
            run.check()
            values = _comparable([key(row, run) for row in rows])
            rows = [rows[place] for place in sorted(range(len(rows)), key=values.__getitem__, reverse=descending)]
        return rows[: node.count]

    def sort(run: Run, feed: Batch) -> Iterator[Batch]:
        if node.count is None or node.count > 16 * BATCH_SIZE:
            return in_batches(ordered(run.gather(source(run, feed)), run), run)
        best: Batch = []
        for batch in source(run, feed):
            best += batch
            if len(best) > 2 * node.count + BATCH_SIZE:
                best = ordered(best, run)
        return in_batches(ordered(best, run), run)

    return sort


def _comparable(values: list[Value]) -> Sequence[Value]:
    return values if set(map(type, values)) in ({int}, {str}) else list(map(sort_key, values))


@builds(nodes.Limit)
def _limit(node: nodes.Limit, builder: Builder) -> Operator:
    source = builder.build(node.input)
    return lambda run, feed: page(source(run, feed), node.skip, node.count) if node.count != 0 else ()


def page(batches: Iterable[Batch], skip: int, wanted: int | None) -> Iterator[Batch]:
    for batch in batches:
        rows, skip = batch[skip:][:wanted], max(skip - len(batch), 0)
        if rows:
            yield rows
        if wanted is not None and (wanted := wanted - len(rows)) == 0:
            return


@builds(nodes.Sample)
def _sample(node: nodes.Sample, builder: Builder) -> Operator:
    source = builder.build(node.input)
    return lambda run, feed: drawn(source(run, feed), node.count, run)


def drawn(batches: Iterable[Batch], wanted: int, run: Run) -> Iterator[Batch]:
    from random import sample

    rows = run.gather(batches)
    return in_batches(rows if len(rows) <= wanted else sample(rows, wanted), run)

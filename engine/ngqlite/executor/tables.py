"""The operators that take each row by itself: sources, filters and new columns."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, compress, count

from ngqlite.evaluator.compiler import holds
from ngqlite.executor.building import Builder, picker
from ngqlite.executor.run import ONE_EMPTY_ROW, Batch, Pipeline, Run, in_batches
from ngqlite.plan import operators
from ngqlite.result import Row
from ngqlite.values import Type, Value, ValueSet, as_key, is_missing


def build_start(node: operators.Start, builder: Builder) -> Pipeline:
    return lambda run, feed: (feed,)


def build_table(node: operators.Table, builder: Builder) -> Pipeline:
    return lambda run, feed: in_batches(run.tables[node.name], run)


def build_values(node: operators.Values, builder: Builder) -> Pipeline:
    rows = [list(map(builder.compile, row)) for row in node.rows]
    return lambda run, feed: ([tuple([value((), run) for value in row]) for row in rows],)


def build_let(node: operators.Let, builder: Builder) -> Pipeline:
    value, body = builder.build(node.value), builder.build(node.body)

    def let(run: Run, feed: Batch) -> Iterable[Batch]:
        run.tables[node.name] = run.gather(value(run, ONE_EMPTY_ROW))
        if not run.connection.in_snapshot:  # a change has ended it
            run.connection.begin()
        return body(run, feed)

    return let


def build_output(node: operators.Output, builder: Builder) -> Pipeline:
    source, pick = builder.build(node.input), picker(node.input.fields, node.outputs)
    return lambda run, feed: map(pick, source(run, feed))


def build_filter(node: operators.Filter, builder: Builder) -> Pipeline:
    source, condition = builder.build(node.input), builder.compile_column(node.condition, node.input)

    def keep(run: Run, feed: Batch) -> Iterator[Batch]:
        for batch in source(run, feed):
            values = condition(batch, run)
            if kept := list(compress(batch, values if set(map(type, values)) == {bool} else map(holds, values))):
                yield kept

    return keep


def build_project(node: operators.Project, builder: Builder) -> Pipeline:
    source, values_of = builder.build(node.input), builder.compile_rows(node.expressions, node.input)
    return lambda run, feed: (list(map(tuple.__add__, batch, values_of(batch, run))) for batch in source(run, feed))


def build_number(node: operators.Number, builder: Builder) -> Pipeline:
    source = builder.build(node.input)

    def number(run: Run, feed: Batch) -> Iterator[Batch]:
        numbers = count()
        for batch in source(run, feed):
            yield [(*row, next(numbers)) for row in batch]

    return number


def build_unwind(node: operators.Unwind, builder: Builder) -> Pipeline:
    compute = builder.compile(node.value, node.input)

    def items(row: Row, run: Run) -> Iterable[Value]:
        value = compute(row, run)
        return value if type(value) is list else () if is_missing(value) else (value,)

    return _for_each_item(builder.build(node.input), items)


def build_seek(node: operators.Seek, builder: Builder) -> Pipeline:
    source, key_of = builder.build(node.input), _int_key if node.column.type is Type.INT else _string_key
    values = [builder.compile(expr, node.input) for expr in node.values]
    lists = [builder.compile(expr, node.input) for expr in node.lists]

    def keys(row: Row, run: Run) -> Iterable[Value]:
        found = [value(row, run) for value in values]
        for compute in lists:
            items = compute(row, run)
            found += items if isinstance(items, list | ValueSet | dict) else ()
        return [key for key in dict.fromkeys(map(key_of, found)) if key is not None]

    if lists or len(values) != 1:
        return _for_each_item(source, keys)
    (value,) = values

    def seek_one(run: Run, feed: Batch) -> Iterator[Batch]:
        for batch in source(run, feed):
            if rows := [(*row, key) for row in batch if (key := key_of(value(row, run))) is not None]:
                yield rows

    return seek_one


def _int_key(value: Value) -> int | None:
    key = value if type(value) is int else as_key(value)
    return key if type(key) is int else None


def _string_key(value: Value) -> str | None:
    """A string with half a character in it equals nothing that is stored."""
    if type(value) is not str:
        return None
    return value if value.isascii() or value.encode(errors="replace").decode() == value else None


def _for_each_item(source: Pipeline, items_of: Callable[[Row, Run], Iterable[Value]]) -> Pipeline:
    """Each row once for each of its items, with the item at its end."""

    def extend(run: Run, feed: Batch) -> Iterator[Batch]:
        rows = chain.from_iterable(source(run, feed))
        return in_batches(chain.from_iterable(map(row.__add__, zip(items_of(row, run))) for row in rows), run)

    return extend

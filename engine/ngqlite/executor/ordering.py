"""The operators that care for the place of a row: Sort, Limit and Sample."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from ngqlite.executor.building import Builder
from ngqlite.executor.run import BATCH_SIZE, Batch, Pipeline, Run, in_batches
from ngqlite.plan import operators
from ngqlite.plan.expressions import NULL, Expr
from ngqlite.values import Value, sort_key

# To find more rows than this, sorting once is quicker than keeping the best so far.
_MAX_BEST_ROWS = 16 * BATCH_SIZE


def build_sort(node: operators.Sort, builder: Builder) -> Pipeline:
    source, count_of = builder.build(node.input), _count(node.count, builder)
    keys = [(builder.compile_column(key, node.input), descending) for key, descending in node.keys]

    def ordered(rows: Batch, count: int | None, run: Run) -> Batch:
        # Sorting is stable, so the last pass has the first say.
        for key, descending in reversed(keys):
            run.check()
            values = _comparable(key(rows, run))
            rows = [rows[place] for place in sorted(range(len(rows)), key=values.__getitem__, reverse=descending)]
        return rows[:count]

    def sort(run: Run, feed: Batch) -> Iterator[Batch]:
        count = count_of(run)
        if count is None or count > _MAX_BEST_ROWS:
            return in_batches(ordered(run.gather(source(run, feed)), count, run), run)
        best: Batch = []
        for batch in source(run, feed):
            best += batch
            if len(best) > 2 * count + BATCH_SIZE:
                best = ordered(best, count, run)
        return in_batches(ordered(best, count, run), run)

    return sort


def _comparable(values: list[Value]) -> Sequence[Value]:
    """Python's own order is nGQL's for ints, and for ASCII."""
    types = set(map(type, values))
    if types == {int} or (types == {str} and all(map(str.isascii, values))):
        return values
    return list(map(sort_key, values))


def _count(expr: Expr | None, builder: Builder) -> Callable[[Run], int | None]:
    """SKIP and LIMIT may add up to an overflow, which is as good as no limit."""
    compute = builder.compile(expr or NULL)
    return lambda run: count if type(count := compute((), run)) is int else None


def build_limit(node: operators.Limit, builder: Builder) -> Pipeline:
    source, skip_of, count_of = builder.build(node.input), _count(node.skip, builder), _count(node.count, builder)

    def limit(run: Run, feed: Batch) -> Iterable[Batch]:
        count = count_of(run)
        return () if count == 0 else limited(source(run, feed), skip_of(run) or 0, count)

    return limit


def limited(batches: Iterable[Batch], skip: int, count: int | None) -> Iterator[Batch]:
    for batch in batches:
        rows, skip = batch[skip:][:count], max(skip - len(batch), 0)
        if rows:
            yield rows
        if count is not None and (count := count - len(rows)) == 0:
            return


def build_sample(node: operators.Sample, builder: Builder) -> Pipeline:
    source = builder.build(node.input)
    return lambda run, feed: sampled(source(run, feed), node.count, run)


def sampled(batches: Iterable[Batch], count: int, run: Run) -> Iterator[Batch]:
    from random import sample

    rows = run.gather(batches)
    return in_batches(rows if len(rows) <= count else sample(rows, count), run)

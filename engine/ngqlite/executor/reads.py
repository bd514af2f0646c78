"""The operators that read storage: one SELECT for a whole batch of input rows."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from ngqlite.catalog.model import Schema, Space
from ngqlite.evaluator.compiler import compile_expression
from ngqlite.evaluator.environment import Compiled
from ngqlite.executor.building import Builder, picker
from ngqlite.executor.run import Batch, Pipeline, Run
from ngqlite.plan.fields import HasTag, TagProperty, WholePath, WholeVertex, key_column
from ngqlite.plan.graph import Load
from ngqlite.plan.operators import Aggregate, Filter, Layout, Read, Start, chain_of
from ngqlite.plan.properties import is_single_row
from ngqlite.plan.reads import read_parts
from ngqlite.result import Row
from ngqlite.storage.sql.reading import Branch, PreparedRead, Sql
from ngqlite.values import Edge, Path, Value, Vertex

# A read's SELECTs, and for each of their arguments its name, its value and how that is bound.
_CompiledSql = tuple[list[Branch], list[tuple[str, Compiled, Callable[[Value], Value] | None]]]


def _compiled(sql: Sql) -> _CompiledSql:
    return sql.branches, [(name, compile_expression(expr), encode) for (expr, encode), name in sql.arguments.items()]


def _fetcher(read: PreparedRead) -> Pipeline:
    """Runs a read for rows of seeds."""
    compiled: dict[bool, _CompiledSql] = {}

    def fetch(run: Run, seeds: Batch) -> Iterator[Batch]:
        is_one = len(seeds) == 1
        if is_one not in compiled:
            compiled[is_one] = _compiled(read.for_one if is_one else read.for_many)
        branches, values = compiled[is_one]
        arguments = read.seed_arguments(seeds, run.now)
        for name, value, encode in values:
            arguments[name] = value((), run) if encode is None else encode(value((), run))
        for sql, decode in branches:
            for batch in run.connection.batches(sql, arguments):
                run.check()
                yield batch if decode is None else decode(batch)

    return fetch


def prepared_read(node: Read, space: Space) -> PreparedRead:
    seeds, carried, fetched = read_parts(node, node.fields)
    return PreparedRead(space, seeds, node.query, fetched, numbered=bool(carried))


def build_read(node: Read, builder: Builder) -> Pipeline:
    source, prepared = builder.build(node.input), prepared_read(node, builder.space)
    seeds, carried, _ = read_parts(node, node.fields)
    seeds_of, carried_of = picker(node.input.fields, seeds), picker(node.input.fields, carried)
    if is_single_row(node) and not carried:
        return _point_read(prepared, source, seeds_of)
    fetch = _fetcher(prepared)

    def read(run: Run, feed: Batch) -> Iterator[Batch]:
        for batch in source(run, feed):
            yield from fetch(run, seeds_of(batch))

    def read_and_carry(run: Run, feed: Batch) -> Iterator[Batch]:
        for batch in source(run, feed):
            fronts = carried_of(batch)
            for rows in fetch(run, seeds_of(batch)):
                if len(fronts) == 1:
                    yield list(map(fronts[0].__add__, rows))
                else:
                    yield [fronts[row[0]] + row[1:] for row in rows]

    def look_up(run: Run, feed: Batch) -> Iterator[Batch]:
        """A seed gives one row at most, so one that comes many times is read once."""
        for batch in source(run, feed):
            seeds = seeds_of(batch)
            distinct = list(dict.fromkeys(seeds))
            rows = [row for rows in fetch(run, distinct) for row in rows]
            found = {distinct[row[0]]: row[1:] for row in rows} if len(distinct) > 1 else dict(zip(distinct, rows))  # noqa: B905 (there may be no row)
            if found:
                yield [
                    front + found[seed] for front, seed in zip(carried_of(batch), seeds, strict=True) if seed in found
                ]

    if any(isinstance(each, Aggregate) and not each.partial for each in chain_of(node.query)):
        # A group must see all of its rows in one SELECT.
        return lambda run, feed: fetch(run, run.gather(map(seeds_of, source(run, feed))))
    if not carried:
        return read
    return look_up if all(isinstance(each, Start | Filter) for each in chain_of(node.query)) else read_and_carry


def _point_read(read: PreparedRead, source: Pipeline, seeds_of: Callable[[Batch], Batch]) -> Pipeline:
    """One seed that gives one row at most needs no cursor. Nothing is asked more often."""
    ((sql, decode),), values = _compiled(read.for_one)

    def point_read(run: Run, feed: Batch) -> Iterator[Batch]:
        for batch in source(run, feed):
            arguments = read.seed_arguments(seeds_of(batch), run.now)
            for name, value, encode in values:
                arguments[name] = value((), run) if encode is None else encode(value((), run))
            if rows := run.connection.rows(sql, arguments):
                yield rows if decode is None else decode(rows)

    return point_read


def vertex_loader(space: Space, tags: Sequence[Schema]) -> Callable[[Run, Iterable[Value]], dict[Value, Vertex]]:
    """Reads vertices by VID. One that has none of `tags` comes without tags."""
    vid = key_column("vid", space.vid_type.value_type)
    reads = []
    for tag in tags:
        fields = [TagProperty(vid, tag, prop) for prop in tag.properties]
        read = PreparedRead(
            space, (vid,), Filter(Start(frozenset({vid})), HasTag(vid, (tag,))), (*fields, vid), numbered=False
        )
        reads.append((tag.name, list(tag.by_name), _fetcher(read)))

    def load(run: Run, vids: Iterable[Value]) -> dict[Value, Vertex]:
        vertices = {each: Vertex(each, {}) for each in set(vids) if each is not None}
        seeds: Batch = [(each,) for each in vertices]
        for tag_name, names, fetch in reads:
            for batch in fetch(run, seeds):
                for row in batch:
                    vertices[row[-1]].tags[tag_name] = dict(zip(names, row))  # noqa: B905 (the VID is left over)
        return vertices

    return load


def build_load(node: Load, builder: Builder) -> Pipeline:
    source = builder.build(node.input)
    loaders = []
    for element in node.elements:
        if isinstance(element, WholeVertex):
            loaders.append(_vertices(element, node.input.fields, builder.space))
        else:
            loaders.append(_paths(element, node.input.fields, builder.space))

    def load(run: Run, feed: Batch) -> Iterator[Batch]:
        for batch in source(run, feed):
            added = zip(*[loader(run, batch) for loader in loaders], strict=True)
            yield list(map(tuple.__add__, batch, added))

    return load


def _vertices(element: WholeVertex, layout: Layout, space: Space) -> Callable[[Run, Batch], Iterable[Value]]:
    place, load = layout.index(element.vid), vertex_loader(space, element.tags)

    def vertices(run: Run, rows: Batch) -> Iterable[Value]:
        vids = [row[place] for row in rows]
        return map(load(run, vids).get, vids)

    return vertices


def _paths(element: WholePath, layout: Layout, space: Space) -> Callable[[Run, Batch], Iterable[Value]]:
    start, legs = layout.index(element.start), list(map(layout.index, element.legs))
    load = vertex_loader(space, element.tags)

    def route(row: Row) -> tuple[list[Value], list[Edge]] | None:
        """None where an OPTIONAL MATCH found nothing."""
        vids = [row[start]]
        edges: list[Edge] = []
        for leg in legs:
            if row[leg] is None:
                return None
            edges += row[leg] if type(row[leg]) is list else [row[leg]]
        for edge in edges:
            vids.append(edge.dst if edge.src == vids[-1] else edge.src)
        return None if row[start] is None else (vids, edges)

    def paths(run: Run, rows: Batch) -> Iterable[Value]:
        routes = list(map(route, rows))
        vertices = load(run, [vid for each in routes if each for vid in each[0]])
        return [each and Path([vertices[vid] for vid in each[0]], each[1]) for each in routes]

    return paths

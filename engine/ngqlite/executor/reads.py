"""The operators that read storage: one SELECT for a whole batch of input rows."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from ngqlite.binder.bound import WholePath, WholeVertex
from ngqlite.catalog.model import Schema, Space
from ngqlite.executor.building import Builder, builds
from ngqlite.executor.expressions import Compiled, compile_expression, picker
from ngqlite.executor.run import Batch, Operator, Run
from ngqlite.planner import nodes
from ngqlite.planner.building import key_column
from ngqlite.planner.layout import read_parts
from ngqlite.result import Row
from ngqlite.storage.fields import HasTag, TagProperty
from ngqlite.storage.query import Where, is_grouped
from ngqlite.storage.sql.reading import Branch, PreparedRead
from ngqlite.values import Edge, Path, Type, Value, Vertex

Fetch = Callable[[Run, Batch], Iterator[Batch]]
_Arguments = list[tuple[str, Compiled, Callable[[Value], Value] | None]]


def _fetcher(read: PreparedRead) -> Fetch:
    """Runs a read for rows of seeds."""
    compiled: dict[bool, list[tuple[Branch, _Arguments]]] = {}

    def fetch(run: Run, seeds: Batch) -> Iterator[Batch]:
        is_one = len(seeds) == 1
        if is_one not in compiled:
            compiled[is_one] = [
                (branch, [(name, compile_expression(expr), encode) for name, expr, encode in branch.arguments])
                for branch in (read.for_one if is_one else read.for_many)
            ]
        arguments = read.seed_arguments(seeds, run.now)
        for (sql, _, decode), values in compiled[is_one]:
            for name, value, encode in values:
                arguments[name] = value((), run) if encode is None else encode(value((), run))
            for batch in run.connection.batches(sql, arguments):
                run.check()
                yield batch if decode is None else decode(batch)

    return fetch


def prepared_read(node: nodes.Read, space: Space) -> PreparedRead:
    seeds, carried, fetched = read_parts(node, node.fields)
    return PreparedRead(space, seeds, node.steps, fetched, numbered=bool(carried))


@builds(nodes.Read)
def _read(node: nodes.Read, builder: Builder) -> Operator:
    source, fetch = builder.build(node.input), _fetcher(prepared_read(node, builder.space))
    seeds, carried, _ = read_parts(node, node.fields)
    seeds_of, carried_of = picker(node.input.fields, seeds), picker(node.input.fields, carried)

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

    if is_grouped(node.steps):
        # A group must see all of its rows in one SELECT.
        return lambda run, feed: fetch(run, run.gather(map(seeds_of, source(run, feed))))
    return read_and_carry if carried else read


def vertex_loader(space: Space, tags: Sequence[Schema]) -> Callable[[Run, Iterable[Value]], dict[Value, Vertex]]:
    """Reads vertices by VID. One that has none of `tags` comes without tags."""
    vid = key_column("vid", space.vid_type.value_type)
    reads = []
    for tag in tags:
        fields = [TagProperty(vid, tag, prop, None, Type.ANY) for prop in tag.properties]
        read = PreparedRead(space, (vid,), (Where(HasTag(vid, (tag,))),), (*fields, vid), numbered=False)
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


@builds(nodes.Load)
def _load(node: nodes.Load, builder: Builder) -> Operator:
    source = builder.build(node.input)
    loaders = []
    for element in node.elements:
        assert isinstance(element, WholeVertex | WholePath)
        if isinstance(element, WholeVertex):
            loaders.append(_vertices(element, node.input.fields, builder.space))
        else:
            loaders.append(_paths(element, node.input.fields, builder.space))

    def load(run: Run, feed: Batch) -> Iterator[Batch]:
        for batch in source(run, feed):
            added = zip(*[loader(run, batch) for loader in loaders], strict=True)
            yield list(map(tuple.__add__, batch, added))

    return load


def _vertices(element: WholeVertex, layout: nodes.Layout, space: Space) -> Callable[[Run, Batch], Iterable[Value]]:
    place, load = layout.index(element.vid), vertex_loader(space, element.tags)

    def vertices(run: Run, rows: Batch) -> Iterable[Value]:
        vids = [row[place] for row in rows]
        return map(load(run, vids).get, vids)

    return vertices


def _paths(element: WholePath, layout: nodes.Layout, space: Space) -> Callable[[Run, Batch], Iterable[Value]]:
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

"""GET SUBGRAPH."""

from collections.abc import Iterator

from ngqlite.executor.building import Builder
from ngqlite.executor.paths.neighbors import NeighborReader
from ngqlite.executor.reads import vertex_loader
from ngqlite.executor.run import ONE_EMPTY_ROW, Batch, Pipeline, Run
from ngqlite.plan import graph
from ngqlite.values import Edge, Value, Vertex


def build_subgraph(node: graph.Subgraph, builder: Builder) -> Pipeline:
    start, neighbors = builder.build(node.start), NeighborReader(node.neighbors, builder)
    load = vertex_loader(builder.space, node.tags)
    adjacencies = node.neighbors.step.adjacencies
    both_ways = {adjacency.schema.id for adjacency in adjacencies if adjacency.reversed() in adjacencies}

    def shown(vertex: Vertex) -> Vertex:
        return vertex if node.with_properties else Vertex(vertex.vid, {tag: {} for tag in vertex.tags})

    def levels(run: Run, feed: Batch) -> Iterator[Batch]:
        level = [vid for (vid,) in run.gather(start(run, ONE_EMPTY_ROW))]
        distances = dict.fromkeys(level, 0)
        for distance in range(node.steps + 1):
            if not level:
                return
            edges: list[Edge] = []
            reached: dict[Value, int] = {}
            for row in (row for batch in neighbors.rows(run, level) for row in batch):
                far, type_id = row[1:3]
                if far not in distances:
                    if distance == node.steps:
                        continue
                    reached[far] = distance + 1
                elif abs(type_id) in both_ways and (type_id < 0 or distances[far] < distance):
                    continue  # It is listed from its other end.
                edges.append(neighbors.edge(row))
            loaded = load(run, level)
            yield [([shown(loaded[vid]) for vid in level], edges)]
            distances.update(reached)
            level = list(reached)

    return levels

"""Shortest paths, by breadth-first search from both ends. The end with fewer new vertices takes the next step."""

from collections.abc import Iterator
from itertools import count, islice

from ngqlite.executor.building import Builder
from ngqlite.executor.paths.neighbors import NeighborReader, check_length
from ngqlite.executor.run import Batch, Pipeline, Run, in_batches
from ngqlite.plan import graph
from ngqlite.result import Row
from ngqlite.values import Edge, Value


class _Tree:
    """The vertices around `root` by their distance, each with the edges that lead to it from the level before."""

    def __init__(self, root: Value, neighbors: NeighborReader) -> None:
        self.levels: list[dict[Value, list[Row]]] = [{root: []}]
        self._seen = {root}
        self.neighbors = neighbors
        self.searches = 0

    @property
    def price(self) -> float:
        """Of the next step. A tree that has served many searches is likely to serve many more."""
        return len(self.levels[-1]) / self.searches

    @property
    def depth(self) -> int:
        return len(self.levels) - 1

    def grow(self, run: Run) -> None:
        level: dict[Value, list[Row]] = {}
        seen = self._seen
        for batch in self.neighbors.rows(run, self.levels[-1]):
            for row in batch:
                if row[1] not in seen:
                    level.setdefault(row[1], []).append(row)
        seen.update(level)
        self.levels.append(level)

    def ways_back(self, vid: Value, depth: int) -> Iterator[list[Edge]]:
        """Each list of edges from `vid` to the root."""
        pending: list[tuple[Value, list[Edge]]] = [(vid, [])]
        while pending:
            vid, edges = pending.pop()
            if len(edges) == depth:
                yield edges
            for row in self.levels[depth - len(edges)][vid]:
                pending.append((row[0], [*edges, self.neighbors.edge(row)]))


def _paths(forward: _Tree, backward: _Tree, longest: int | None, run: Run) -> Iterator[list[Edge]]:
    for length in islice(count(1), longest):
        if forward.depth + backward.depth < length:
            min(forward, backward, key=lambda tree: tree.price).grow(run)
        if any(not tree.levels[-1] and tree.depth <= length for tree in (forward, backward)):
            return
        check_length(length)
        ahead = min(forward.depth, length)
        # Every path of this length passes through exactly one of these.
        meetings = sorted(forward.levels[ahead].keys() & backward.levels[length - ahead].keys())
        for vid in meetings:
            for first in forward.ways_back(vid, ahead):
                for second in backward.ways_back(vid, length - ahead):
                    yield first[::-1] + second
        if meetings:
            return


def _cycles(forward: _Tree, backward: _Tree, longest: int | None, run: Run) -> Iterator[list[Edge]]:
    """The shortest ways from a vertex back to itself. One edge joins the two trees in the middle.

    There and back along one edge is no path, but as in NebulaGraph it ends the search.
    """
    for length in islice(count(1), longest):
        check_length(length)
        ahead, behind = (length - 1) // 2, length // 2
        for tree, depth in ((forward, ahead), (backward, behind)):
            if tree.depth < depth:
                tree.grow(run)
            if not tree.levels[depth]:
                return
        edges = (row for batch in forward.neighbors.rows(run, forward.levels[ahead]) for row in batch)
        middles = [row for row in edges if row[1] in backward.levels[behind]]
        for row in middles:
            for first in forward.ways_back(row[0], ahead):
                for second in backward.ways_back(row[1], behind):
                    cycle = [*first[::-1], forward.neighbors.edge(row), *second]
                    if len({edge.key for edge in cycle}) == length:
                        yield cycle
        if middles:
            return


def build_shortest_paths(node: graph.ShortestPaths, builder: Builder) -> Pipeline:
    source = builder.build(node.input)
    forward, backward = NeighborReader(node.neighbors, builder), NeighborReader(node.backward, builder)
    start, end = node.input.fields.index(node.start), node.input.fields.index(node.end)

    def found(run: Run, feed: Batch) -> Iterator[Row]:
        # Pairs that share an end share its tree.
        trees: dict[tuple[Value, NeighborReader], _Tree] = {}

        def tree_at(root: Value, neighbors: NeighborReader) -> _Tree:
            if (root, neighbors) not in trees:
                trees[root, neighbors] = _Tree(root, neighbors)
            trees[root, neighbors].searches += 1
            return trees[root, neighbors]

        for batch in source(run, feed):
            for row in batch:
                if row[start] is None or row[end] is None:
                    continue
                first, second = tree_at(row[start], forward), tree_at(row[end], backward)
                search = _cycles if row[start] == row[end] else _paths
                for edges in islice(search(first, second, node.longest, run), 1 if node.single else None):
                    yield (*row, edges)

    return lambda run, feed: in_batches(found(run, feed), run)

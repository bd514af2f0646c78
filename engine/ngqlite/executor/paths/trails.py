"""Lists every path that uses no edge twice, for MATCH with a variable length and for FIND ALL and NOLOOP PATH.

The search is depth first over batches of paths. So it reads many vertices' edges at once, holds few paths at a
time, and stops when a LIMIT has enough.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from ngqlite.executor.building import Builder
from ngqlite.executor.paths.neighbors import NeighborReader, check_length
from ngqlite.executor.run import BATCH_SIZE, ONE_EMPTY_ROW, Batch, Pipeline, Run
from ngqlite.plan import graph
from ngqlite.result import Row
from ngqlite.values import Edge, Value

# An input row, the vertex reached, the edges taken, and the marks of what may not be used again.
_Trail = tuple[Row, Value, tuple[Edge, ...], tuple[object, ...]]
# Whether a path of some length that has reached some vertex is worth keeping.
_Promising = Callable[[Value, int], bool]
_EDGES_PER_BATCH = 4 * BATCH_SIZE


class _Search:
    """A path is marked with its edges, or with `no_loops` its vertices. Each vertex's edges are read once."""

    def __init__(self, run: Run, neighbors: NeighborReader, no_loops: bool = False) -> None:
        self._run = run
        self._neighbors = neighbors
        self._no_loops = no_loops
        self._steps: dict[Value, list[tuple[Value, Edge, object]]] = {}
        self._edge_numbers: dict[object, int] = {}

    def trails(
        self, rows: Batch, start: int, longest: int | None, promising: _Promising | None = None
    ) -> Iterator[list[_Trail]]:
        """Batches of paths of one length each, from the vertex at the place `start` of each row."""
        first: list[_Trail] = [
            (row, vid, (), (vid,) if self._no_loops else ()) for row in rows if (vid := row[start]) is not None
        ]
        pending: list[Iterator[_Trail]] = [iter(first)]
        while pending:
            self._run.check()
            length = len(pending) - 1
            batch = list(islice(pending[-1], min(BATCH_SIZE, _EDGES_PER_BATCH // (length + 1))))
            if not batch:
                pending.pop()
                continue
            check_length(length)
            yield batch
            if longest is None or length < longest:
                longer = self._extended(batch)
                pending.append(longer if promising is None else _kept(longer, promising, length + 1))

    def _extended(self, trails: list[_Trail]) -> Iterator[_Trail]:
        steps = self._steps
        self._read(dict.fromkeys([end for _, end, _, _ in trails if end not in steps]))
        return (
            (row, far, (*edges, edge), (*marks, mark))
            for row, end, edges, marks in trails
            for far, edge, mark in steps[end]
            if mark not in marks
        )

    def _read(self, vids: Iterable[Value]) -> None:
        steps, numbers = self._steps, self._edge_numbers
        steps.update({vid: [] for vid in vids})
        for batch in self._neighbors.rows(self._run, vids):
            for row in batch:
                edge = self._neighbors.edge(row)
                mark = row[1] if self._no_loops else numbers.setdefault(edge.key, len(numbers))
                steps[row[0]].append((row[1], edge, mark))


def _kept(trails: Iterator[_Trail], promising: _Promising, length: int) -> Iterator[_Trail]:
    return (trail for trail in trails if promising(trail[1], length))


def build_expand_paths(node: graph.ExpandPaths, builder: Builder) -> Pipeline:
    source, neighbors = builder.build(node.input), NeighborReader(node.neighbors, builder)
    start = node.input.fields.index(node.start)

    def expand(run: Run, feed: Batch) -> Iterator[Batch]:
        # A subplan runs many times, and keeps what it has read.
        search: _Search = run.memo.setdefault(neighbors, _Search(run, neighbors))
        for rows in source(run, feed):
            for trails in search.trails(rows, start, node.longest):
                if found := _as_rows(trails, node):
                    yield found

    return expand


def build_expand_paths_to(node: graph.ExpandPathsTo, builder: Builder) -> Pipeline:
    source = builder.build(node.input)
    forward, backward = NeighborReader(node.neighbors, builder), NeighborReader(node.backward, builder)
    start, target, longest = (
        node.input.fields.index(node.start),
        node.input.fields.index(node.target),
        node.longest or 0,
    )

    def expand(run: Run, feed: Batch) -> Iterator[Batch]:
        search: _Search = run.memo.setdefault(forward, _Search(run, forward))
        for rows in source(run, feed):
            room, targets = run.room, {row[target] for row in rows} - {None}
            promising = _within_reach(targets, longest, backward, run)
            # What is known around the targets is dropped with their batch.
            run.room = room
            for trails in search.trails(rows, start, longest, promising):
                if found := _as_rows([trail for trail in trails if trail[1] == trail[0][target]], node):
                    yield found

    return expand


def _as_rows(trails: list[_Trail], node: graph.ExpandPaths) -> Batch:
    """The trails are of one length. Their edges are listed in the order in which the pattern was written."""
    if not trails or (length := len(trails[0][2])) < node.shortest:
        return []
    order, last = -1 if node.neighbors.step.mirrored else 1, (length,) if node.length else ()
    return [(*row, end, list(edges[::order]), *last) for row, end, edges, _ in trails]


def build_all_paths(node: graph.AllPaths, builder: Builder) -> Pipeline:
    source, targets = builder.build(node.input), builder.build(node.targets)
    forward, backward = NeighborReader(node.neighbors, builder), NeighborReader(node.backward, builder)
    start, longest = node.input.fields.index(node.start), node.longest or 0

    def find(run: Run, feed: Batch) -> Iterator[Batch]:
        ends = {vid for (vid,) in run.gather(targets(run, ONE_EMPTY_ROW))}
        promising, search = _within_reach(ends, longest, backward, run), _Search(run, forward, node.no_loops)
        for rows in source(run, feed):
            for trails in search.trails(rows, start, longest, promising):
                if found := [(*row, end, list(edges)) for row, end, edges, _ in trails if edges and end in ends]:
                    yield found

    return find


def _within_reach(targets: Iterable[Value], longest: int, backward: NeighborReader, run: Run) -> _Promising:
    """Half of the way is searched from the targets, which tells the other half where not to go."""
    distances, beyond = _distances(list(targets), longest // 2, backward, run)
    return lambda vid, length: length + distances.get(vid, beyond) <= longest


def _distances(vids: list[Value], most: int, neighbors: NeighborReader, run: Run) -> tuple[dict[Value, int], float]:
    """The vertices within `most` steps of `vids`, and the least distance of all others."""
    distances = dict.fromkeys(vids, 0)
    for distance in range(1, most + 1):
        level = {row[1]: distance for batch in neighbors.rows(run, vids) for row in batch if row[1] not in distances}
        if not level:
            return distances, float("inf")
        distances.update(level)
        vids = list(level)
    return distances, most + 1

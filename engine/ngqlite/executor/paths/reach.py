"""The ends of all paths from a vertex that use no edge twice, without listing those paths.

A shortest path uses no edge twice. So a breadth-first search settles every vertex whose distance is within the bounds,
and every one that is further. Those that are too near, and the start itself, may still end a longer path, and get a
search of their own.
"""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from itertools import chain, count, repeat
from math import inf

from ngqlite.executor.building import Builder
from ngqlite.executor.paths.neighbors import NeighborReader
from ngqlite.executor.run import Batch, Pipeline, Run, in_batches
from ngqlite.plan.graph import Reach
from ngqlite.result import Row
from ngqlite.values import Value

# Gives the vertices one step from some vertices. One may come several times.
_Expand = Callable[[list[Value]], Iterable[Value]]
# Some vertices, and the least length of a path to them. That of a detour is not known.
_Ends = tuple[list[Value], int | None]

_MAX_REMEMBERED_ENDS = 2**20


def build_reach(node: Reach, builder: Builder) -> Pipeline:
    source, frontier = builder.build(node.input), builder.build(node.frontier)
    neighbors, start = NeighborReader(node.neighbors, builder), node.input.fields.index(node.start)

    def ends(run: Run, feed: Batch) -> Iterator[Iterator[Row]]:
        if neighbors not in run.memo:  # A subplan runs many times, and keeps what it has read.
            run.memo[neighbors] = BreadthFirstSearch(node, run, neighbors, frontier)
        search: BreadthFirstSearch = run.memo[neighbors]
        for row in chain.from_iterable(source(run, feed)):
            if row[start] is not None:
                for found in search.ends(row[start]):
                    yield map(row.__add__, found)

    return lambda run, feed: in_batches(chain.from_iterable(ends(run, feed)), run)


class BreadthFirstSearch:
    def __init__(self, node: Reach, run: Run, neighbors: NeighborReader, frontier: Pipeline) -> None:
        self._shortest, self._longest = node.shortest, node.longest
        self._gives_length = node.length is not None
        self._is_undirected = node.neighbors.step.is_undirected
        self._run, self._neighbors, self._frontier = run, neighbors, frontier
        # For each vertex that has been read, the far end of each of its edges.
        self._edges: dict[Value, dict[Hashable, Value]] = {}
        self._is_first = True
        self._known_ends: dict[Value, Batch] = {}

    def ends(self, start: Value) -> Iterator[Batch]:
        """What is added to a row, for each end, the nearest first. A search with few results is remembered."""
        if start in self._known_ends:
            yield self._known_ends[start]
            return
        found: Batch = []
        for vids, length in self._search(start):
            ends: Batch = list(zip(vids, repeat(length)) if self._gives_length else zip(vids))
            found += ends
            yield ends
        if len(found) * len(self._known_ends) < _MAX_REMEMBERED_ENDS:
            self._known_ends[start] = found

    def levels(self, start: Value) -> Iterator[list[Value]]:
        """The vertices at each distance from 1 on. The start is among them if some walk leads back to it."""
        # For one search SQLite need not hand over the edges. Later ones are likely to meet the same vertices again.
        expand = self._expand_in_sql if self._is_first else self._expand
        self._is_first = False
        return self._levels(start, self._longest, expand)

    def _search(self, start: Value) -> Iterator[_Ends]:
        if self._shortest == 0:
            yield [start], 0
        too_near, way_back = [start], None
        for distance, level in enumerate(self.levels(start), 1):
            if start in level:
                way_back, level = distance, [vid for vid in level if vid != start]
            if distance >= self._shortest:
                yield level, distance
            else:
                too_near += level
        if self._shortest > 1:
            yield from ((vids, None) for vids in self._ends_of_detours(start, dict.fromkeys(too_near)))
        elif self._shortest == 1 and way_back is not None:
            cycle = self._shortest_cycle(start) if self._is_undirected else way_back
            if cycle is not None:
                yield [start], cycle

    def _levels(self, origin: Value, most: int | None, expand: _Expand) -> Iterator[list[Value]]:
        level, seen = [origin], set()
        for distance in count(1):
            if most is not None and distance > most:
                return
            self._run.check()
            level = [vid for vid in dict.fromkeys(expand(level)) if vid not in seen]
            if not level:
                return
            seen.update(level)
            yield level

    def _shortest_cycle(self, start: Value) -> int | None:
        """There and back along one edge is no cycle. Two searches that left by different edges must meet."""
        left_by: dict[Value, Hashable] = {}
        distances, level = {start: 0}, [start]
        shortest, allowed = inf, inf if self._longest is None else self._longest
        while level and shortest == inf and 2 * distances[level[0]] < allowed:
            self._read(level)
            reached = []
            for near in level:
                for edge, far in self._edges[near].items():
                    branch = left_by.get(near, edge)
                    if far not in distances:
                        distances[far], left_by[far] = distances[near] + 1, branch
                        reached.append(far)
                    elif near == far == start or left_by.get(far, edge) != branch:
                        shortest = min(shortest, distances[near] + 1 + distances[far])
            level = reached
        return int(shortest) if shortest < inf and shortest <= allowed else None

    def _ends_of_detours(self, start: Value, doubtful: dict[Value, None]) -> Iterator[list[Value]]:
        """Those of `doubtful` that end a path which is long enough.

        Such a path is one of the least length, followed by a shortest path over the edges that remain. The first part
        is tried depth first, and given up as soon as no doubtful vertex is within reach.
        """
        self._read([start])
        used: dict[Hashable, None] = {}
        pending = [iter(self._edges[start].items())]
        while pending and doubtful:
            edge, end = next(pending[-1], (None, None))
            if edge is None:
                pending.pop()
                if used:
                    used.popitem()
            elif edge not in used:
                used[edge] = None
                remaining = None if self._longest is None else self._longest - len(used)
                beyond = chain.from_iterable(
                    self._levels(end, remaining, lambda vids: self._expand_without(used, vids))
                )
                if len(used) == self._shortest:
                    yield _taken_from(doubtful, chain([end], beyond))
                elif any(vid in doubtful for vid in beyond):
                    pending.append(iter(self._edges[end].items()))
                    continue
                used.popitem()

    def _expand_in_sql(self, vids: list[Value]) -> Iterable[Value]:
        return [vid for batch in self._frontier(self._run, list(zip(vids))) for (vid,) in batch]

    def _expand(self, vids: list[Value]) -> Iterable[Value]:
        self._read(vids)
        return chain.from_iterable([self._edges[vid].values() for vid in vids])

    def _expand_without(self, used: Collection[Hashable], vids: list[Value]) -> Iterable[Value]:
        self._read(vids)
        return [far for vid in vids for edge, far in self._edges[vid].items() if edge not in used]

    def _read(self, vids: list[Value]) -> None:
        edges = self._edges
        unread = [vid for vid in vids if vid not in edges]
        edges.update({vid: {} for vid in unread})
        for batch in self._neighbors.rows(self._run, unread):
            for near, far, type_id, rank in batch:
                # An edge has the same key from both of its ends.
                edges[near][(near, far, type_id, rank) if type_id > 0 else (far, near, -type_id, rank)] = far


def _taken_from(doubtful: dict[Value, None], vids: Iterable[Value]) -> list[Value]:
    taken = []
    for vid in vids:
        if vid in doubtful:
            del doubtful[vid]
            taken.append(vid)
            if not doubtful:
                break
    return taken

"""Whether bound vertices are within some steps of each other, searched from both sides.

Each round takes the side with the smaller frontier one step further. So the first round in which the frontiers share a
vertex gives the distance.
"""

from collections.abc import Iterator
from itertools import chain, count

from ngqlite.executor.building import Builder
from ngqlite.executor.paths.neighbors import NeighborReader
from ngqlite.executor.paths.reach import BreadthFirstSearch
from ngqlite.executor.run import Batch, Pipeline, Run
from ngqlite.plan.graph import ReachTo
from ngqlite.values import Value


def build_reach_to(node: ReachTo, builder: Builder) -> Pipeline:
    source, frontier = builder.build(node.input), builder.build(node.frontier)
    forward, backward = NeighborReader(node.neighbors, builder), NeighborReader(node.backward, builder)
    start, end = node.input.fields.index(node.start), node.input.fields.index(node.end)

    def probe(run: Run, feed: Batch) -> Iterator[Batch]:
        if forward not in run.memo:  # A subplan runs many times, and keeps what it has read.
            run.memo[forward] = _Meeting(node, run, BreadthFirstSearch(node, run, forward, frontier), backward)
        meeting: _Meeting = run.memo[forward]
        for rows in source(run, feed):
            targets: dict[Value, set[Value]] = {row[start]: set() for row in rows}
            for row in rows:
                if row[start] is not None and row[end] is not None:
                    targets[row[start]].add(row[end])
            found = {vid: meeting.ends(vid, wanted) for vid, wanted in targets.items()}
            if kept := [row + found[row[start]][row[end]] for row in rows if row[end] in found[row[start]]]:
                yield kept

    return probe


class _Meeting:
    def __init__(self, node: ReachTo, run: Run, search: BreadthFirstSearch, backward: NeighborReader) -> None:
        self._node, self._run, self._search, self._backward = node, run, search, backward
        # For each vertex that has been read, those from which an edge leads to it.
        self._sources: dict[Value, list[Value]] = {}
        # The latest start with its levels so far, and the rest of them. The next batch may have the same start.
        self._start: Value = None
        self._levels: list[set[Value]] = []
        self._further: Iterator[list[Value]] = iter(())

    def ends(self, start: Value, targets: set[Value]) -> dict[Value, tuple[Value, ...]]:
        """Those of `targets` that end a path, each with what is added to its row."""
        distances = self._distances(start, targets)
        ends: dict[Value, tuple[Value, ...]] = {
            vid: (distance,) if self._node.length else ()
            for vid, distance in distances.items()
            if distance >= self._node.shortest
        }
        # A target that is too near may still end a cycle or a detour.
        if doubtful := distances.keys() - ends.keys():
            rows = chain.from_iterable(self._search.ends(start))
            ends.update((row[0], row[1:]) for row in rows if row[0] in doubtful)
        return ends

    def _distances(self, start: Value, targets: set[Value]) -> dict[Value, int]:
        """Of the targets that are no further than the longest path."""
        distances: dict[Value, int] = {}
        # For each target that has not been met, the frontier of the search from it, and all that this has seen.
        frontiers, seen = {vid: {vid} for vid in targets}, {vid: {vid} for vid in targets}
        ahead, steps_ahead = {start}, 0
        for distance in count():
            self._run.check()
            distances.update((vid, distance) for vid, behind in frontiers.items() if not behind.isdisjoint(ahead))
            frontiers = {vid: behind for vid, behind in frontiers.items() if behind and vid not in distances}
            if not frontiers or not ahead or distance == self._node.longest:
                break
            is_known = start == self._start and steps_ahead < len(self._levels)
            if is_known or len(ahead) <= sum(map(len, frontiers.values())):
                steps_ahead += 1
                ahead = self._level(start, steps_ahead)
            else:
                frontiers = self._stepped_back(frontiers, seen)
        return distances

    def _level(self, start: Value, distance: int) -> set[Value]:
        if start != self._start:
            self._start, self._levels, self._further = start, [], self._search.levels(start)
        while len(self._levels) < distance:
            self._levels.append(set(next(self._further, ())))
        return self._levels[distance - 1]

    def _stepped_back(
        self, frontiers: dict[Value, set[Value]], seen: dict[Value, set[Value]]
    ) -> dict[Value, set[Value]]:
        sources = self._sources
        unread = set().union(*frontiers.values()) - sources.keys()
        sources.update({vid: [] for vid in unread})
        for batch in self._backward.rows(self._run, unread):
            for near, far, _, _ in batch:
                sources[near].append(far)
        further = {}
        for target, behind in frontiers.items():
            further[target] = set().union(*map(sources.__getitem__, behind)) - seen[target]
            seen[target] |= further[target]
        return further

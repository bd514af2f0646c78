"""A brute-force MATCH: it tries every vertex and every edge, and shares nothing with the engine.

A row maps each variable to a VID, an `EdgeKey`, a tuple of them, or a path, which is a pair of VIDs and keys.
"""

from typing import NamedTuple

from support.queries.random_graph import literal

ARROWS = {"out": ("-", "->"), "in": ("<-", "-"), "both": ("-", "-")}


def _demand(value):
    return "" if value is None else f"{{i: {literal(value)}}}"


class NodePattern(NamedTuple):
    """`i` is a value that the first tag's property `i` must have."""

    name: str
    tags: str
    i: int | None

    def __str__(self):
        labels = [f":{tag}{_demand(self.i) if place == 0 else ''}" for place, tag in enumerate(self.tags)]
        return f"({self.name}{''.join(labels)})"

    def admits(self, graph, vid, may_dangle):
        if may_dangle and not self.name and not self.tags:
            return True
        tags = graph.vertices.get(vid, {})
        if not tags or not set(self.tags) <= tags.keys():
            return False
        return not self.tags or self.i is None or tags[self.tags[0]]["i"] == self.i


class EdgePattern(NamedTuple):
    name: str
    types: str
    direction: str
    hops: tuple[int, int] | None
    i: int | None

    def __str__(self):
        left, right = ARROWS[self.direction]
        types = f":{'|'.join(self.types)}" if self.types else ""
        hops = "*{}..{}".format(*self.hops) if self.hops else ""
        return f"{left}[{self.name}{types}{hops}{_demand(self.i)}]{right}"

    def leaving(self, graph, vid):
        for key, properties in graph.edges.items():
            if key.type in (self.types or key.type) and self.i in (None, properties["i"]):
                if key.src == vid and self.direction != "in":
                    yield key, key.dst
                elif key.dst == vid and self.direction != "out":
                    yield key, key.src

    def extensions(self, graph, path, taken=0):
        """`path` with each run of edges that fits. Only the ends of a run have to exist as vertices."""
        least, most = self.hops or (1, 1)
        vids, edges = path
        if taken >= least:
            yield path
        for key, far in self.leaving(graph, vids[-1]) if taken < most else ():
            if key not in edges:
                yield from self.extensions(graph, ((*vids, far), (*edges, key)), taken + 1)


class Pattern(NamedTuple):
    name: str
    nodes: list[NodePattern]
    steps: list[EdgePattern]

    def __str__(self):
        chain = str(self.nodes[0]) + "".join(map("{}{}".format, self.steps, self.nodes[1:]))
        return f"{self.name} = {chain}" if self.name else chain

    def matches(self, graph, row, in_expression=False):
        # Where there are only single edges and no path is built, `()` also stands for a VID without a vertex.
        may_dangle = self.steps and not (in_expression or self.name or any(step.hops for step in self.steps))
        for vid in graph.vids:
            yield from self._from(graph, row, ((vid,), ()), 0, may_dangle)

    def _from(self, graph, row, path, place, may_dangle):
        node, (vids, edges) = self.nodes[place], path
        if not node.admits(graph, vids[-1], may_dangle) or (row := _bound(row, node.name, vids[-1])) is None:
            return
        if place == len(self.steps):
            yield _bound(row, self.name, path)
            return
        step = self.steps[place]
        for longer in step.extensions(graph, path):
            run = longer[1][len(edges) :]
            if (extended := _bound(row, step.name, run if step.hops else run[0])) is not None:
                yield from self._from(graph, extended, longer, place + 1, may_dangle)


def _bound(row, name, value):
    """None if the variable holds something else."""
    if not name:
        return row
    return {**row, name: value} if row.get(name, value) == value else None


def match(graph, rows, patterns, condition=None, optional_names=None):
    """With `optional_names`, a row without a match is kept, and those of the names that are new are NULL."""
    for row in rows:
        found = [row]
        for pattern in patterns:
            found = [longer for each in found for longer in pattern.matches(graph, each)]
        if condition:
            found = [each for each in found if condition(each)]
        yield from found if found or optional_names is None else [dict.fromkeys(optional_names) | row]

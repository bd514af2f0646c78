"""GO: each step expands the distinct vertices that the step before it reached."""

from ngqlite.binder.go import Traverse
from ngqlite.binder.native import Hop
from ngqlite.planner.building import another, another_edge, expanded, filtered, is_single_row, key_column
from ngqlite.planner.nodes import Aggregate, Limit, Number, PlanNode, Sample, Start, Walk
from ngqlite.storage.fields import Column
from ngqlite.values import Type

# Up to this many leading steps are written out, so that they can become one SELECT. More are a loop.
_MAX_UNROLLED = 3


def plan_go(node: PlanNode, go: Traverse) -> PlanNode:
    if go.last == 0:
        return Limit(expanded(node, go.hop), 0, 0)
    carried = go.carried or ()
    if go.carried is not None and go.last > 1:
        # Equal rows of the input must not be merged along with their vertices.
        carried = (*carried, key_column("row", Type.INT))
        node = Number(node, carried[-1])
    node, reached = _leading_steps(node, go, carried)
    if go.first < go.last:
        limits = go.limits and go.limits[go.first - 1 :]
        node = _walk(node, go, reached, go.hop, carried, go.last - go.first + 1, limits, every_step=True)
        return filtered(node, [go.where], lenient=True)
    if go.last > 1 or (go.carried is None and not is_single_row(node)):
        node = _frontier(node, reached, go.hop.near, carried)
    node = filtered(expanded(node, go.hop), [go.where], lenient=True)
    if go.limits is None:
        return node
    return Sample(node, go.limits[-1]) if go.sample else Limit(node, 0, go.limits[-1])


def _leading_steps(node: PlanNode, go: Traverse, carried: tuple[Column, ...]) -> tuple[PlanNode, Column]:
    """The steps before the first whose edges are wanted, and the column of the vertices that they reach."""
    count, reached = go.first - 1, go.start
    if count > _MAX_UNROLLED or (count and go.limits):
        hop = _another_hop(go.hop, another(reached))
        return _walk(node, go, reached, hop, carried, count, go.limits, every_step=False), hop.far
    for _ in range(count):
        if not is_single_row(node):
            node = _frontier(node, reached, reached, carried)
        hop = _another_hop(go.hop, reached)
        node, reached = expanded(node, hop), hop.far
    return node, reached


def _another_hop(hop: Hop, near: Column) -> Hop:
    return Hop(hop.ways, near, another_edge(hop.edge), another(hop.far))


def _frontier(node: PlanNode, reached: Column, near: Column, carried: tuple[Column, ...]) -> PlanNode:
    return Aggregate(node, ((near, reached), *((column, column) for column in carried)))


def _walk(
    node: PlanNode,
    go: Traverse,
    start: Column,
    hop: Hop,
    carried: tuple[Column, ...],
    count: int,
    limits: tuple[int, ...] | None,
    every_step: bool,
) -> PlanNode:
    step = expanded(Start(frozenset({hop.near, *carried})), hop)
    return Walk(node, start, step, hop.near, hop.far, carried, count, every_step, limits, go.sample)

"""Writes a path of a fixed length out as single steps, which can become one SELECT, if its edges are not needed."""

from collections import Counter
from collections.abc import Mapping

from ngqlite.binder.elements import edges_differ
from ngqlite.catalog.model import Schema
from ngqlite.planner.building import another, another_edge, filtered
from ngqlite.planner.nodes import ExpandPaths, PlanNode, Project, Start
from ngqlite.storage.fields import Column, EdgeVariable
from ngqlite_grammar.record import Record, map_children, walk

# Each pair of steps needs a condition, and several edge types or both directions multiply the SELECTs.
_MAX_STEPS = 4


def unroll_paths(node: PlanNode) -> PlanNode:
    # Only a projection says what is needed of all that is below it.
    if not isinstance(node, Project) or not any(isinstance(each, ExpandPaths) for each in walk(node, PlanNode)):
        return node
    mentions = Counter(each for each in walk(node, Record) if isinstance(each, Column))

    def rewritten(plan: PlanNode) -> PlanNode:
        plan = map_children(plan, PlanNode, rewritten)
        if not isinstance(plan, ExpandPaths) or mentions[plan.edges] > 1:
            return plan
        return _unrolled(plan) if plan.shortest == plan.longest and 1 <= plan.shortest <= _MAX_STEPS else plan

    return rewritten(node)


def _unrolled(paths: ExpandPaths) -> PlanNode:
    stride, plan, near = paths.forward, paths.input, paths.start
    edges: list[EdgeVariable] = []
    for step in range(paths.shortest):
        edge = another_edge(stride.edge).replace(name=f"{stride.edge.name}#{step + 1}")
        is_last = step == paths.shortest - 1
        far = paths.end if is_last else another(paths.end).replace(name=f"{paths.end.name}#{step + 1}")
        plan = _copied(stride.input, plan, {stride.near: near, stride.edge: edge, stride.far: far})
        plan = filtered(plan, [edges_differ(earlier, edge, near.type) for earlier in edges])
        edges.append(edge)
        near = far
    return plan


def _copied(step: PlanNode, source: PlanNode, names: Mapping[Record, Record]) -> PlanNode:
    """The subplan `step` on top of `source`, with other columns and another edge."""

    def renamed(record: Record) -> Record:
        if isinstance(record, Start):
            return source
        if isinstance(record, Column | EdgeVariable):
            return names.get(record, record)
        return record if isinstance(record, Schema) else map_children(record, Record, renamed)

    return map_children(step, Record, renamed)

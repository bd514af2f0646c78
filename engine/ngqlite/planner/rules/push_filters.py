"""Moves each part of an AND down to the first node that binds all that it uses."""

from ngqlite.binder.expressions import is_pure
from ngqlite.planner import nodes
from ngqlite.planner.building import conjuncts, filtered
from ngqlite.planner.nodes import Filter, PlanNode
from ngqlite.storage.fields import Anchor, anchors_of
from ngqlite_grammar.syntax import Expr

# These treat each input row by itself, so it makes no difference when a row is dropped.
_ROW_BY_ROW = (
    nodes.Compute,
    nodes.Unwind,
    nodes.Seek,
    nodes.Read,
    nodes.Sort,
    nodes.Join,
    nodes.OptionalJoin,
    nodes.PathOperator,
)


def push_filters(node: PlanNode) -> PlanNode:
    if not isinstance(node, Filter):
        return node
    source, staying = node.input, []
    for condition in conjuncts(node.condition):
        pushed = _pushed(source, condition, anchors_of(condition), node.lenient) if is_pure(condition) else None
        if pushed is None:
            staying.append(condition)
        source = pushed or source
    return filtered(source, staying, node.lenient)


def _pushed(node: PlanNode, condition: Expr, anchors: set[Anchor], lenient: bool) -> PlanNode | None:
    """`node` with the condition somewhere below it; None if it cannot go there."""

    def below(child: PlanNode) -> PlanNode:
        if pushed := _pushed(child, condition, anchors, lenient):
            return pushed
        if isinstance(child, Filter) and child.lenient == lenient:
            return filtered(child.input, [*conjuncts(child.condition), condition], lenient)
        return Filter(child, condition, lenient)

    if isinstance(node, Filter):
        # Passing a filter is worth it only on the way to something else, and the first may guard the second.
        pushed = _pushed(node.input, condition, anchors, lenient)
        return pushed and node.replace(input=pushed)
    if isinstance(node, _ROW_BY_ROW) and anchors <= node.input.bound:
        return node.replace(input=below(node.input))
    if isinstance(node, nodes.Join) and anchors <= node.right.bound:
        return node.replace(right=below(node.right))
    return None

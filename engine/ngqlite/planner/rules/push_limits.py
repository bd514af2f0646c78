"""Tells the sort and the read below a LIMIT how many rows are wanted. The LIMIT itself stays."""

from ngqlite.planner.nodes import Compute, Limit, PlanNode, Sort
from ngqlite.planner.rules.reads import can_grow
from ngqlite.storage.fields import anchors_of
from ngqlite.storage.query import Top
from ngqlite.storage.sql.conditions import is_exact
from ngqlite_grammar.syntax import Expr


def push_limits(node: PlanNode) -> PlanNode:
    if not isinstance(node, Limit) or node.count is None:
        return node
    return node.replace(input=_first(node.input, (), node.skip + node.count))


def _first(node: PlanNode, order: tuple[tuple[Expr, bool], ...], count: int) -> PlanNode:
    keys = [key for key, _ in order]
    if isinstance(node, Sort) and not order:
        return Sort(_first(node.input, node.keys, count), node.keys, count)
    if isinstance(node, Compute) and anchors_of(*keys) <= node.input.bound:
        return node.replace(input=_first(node.input, order, count))
    if all(map(is_exact, keys)) and can_grow(node, anchors_of(*keys)):
        return node.replace(steps=(*node.steps, Top(order, count)))
    return node

"""Turns a cross product under `left == right` into a join by key. The filter stays, and has the last word."""

from ngqlite.binder.expressions import is_pure
from ngqlite.planner.building import conjuncts
from ngqlite.planner.nodes import Filter, Join, PlanNode
from ngqlite.storage.fields import anchors_of
from ngqlite.storage.sql.conditions import stored_type
from ngqlite.values import Type
from ngqlite_grammar.syntax import Binary


def hash_join(node: PlanNode) -> PlanNode:
    if not isinstance(node, Filter) or not isinstance(join := node.input, Join) or join.keys:
        return node
    for condition in conjuncts(node.condition):
        if not isinstance(condition, Binary) or condition.operator != "==" or not is_pure(condition):
            continue
        for left, right in ((condition.left, condition.right), (condition.right, condition.left)):
            # Two floats can be equal and yet differ, so one side has to be exact.
            is_exact = not {Type.INT, Type.STRING}.isdisjoint(map(stored_type, (left, right)))
            if is_exact and anchors_of(left) <= join.input.bound and anchors_of(right) <= join.right.bound:
                return node.replace(input=join.replace(keys=(left, right)))
    return node

"""Lets SQLite group, count and remove duplicates."""

from ngqlite.planner.nodes import Aggregate, PlanNode
from ngqlite.planner.rules.reads import can_grow
from ngqlite.storage.query import Group, branch_count, uses
from ngqlite.storage.sql.conditions import aggregate_translates, is_exact


def group_in_sql(node: PlanNode) -> PlanNode:
    if not isinstance(node, Aggregate):
        return node
    if not all(is_exact(key) for _, key in node.keys) or not all(aggregate_translates(c) for _, c in node.aggregates):
        return node
    group = Group(node.keys, node.aggregates)
    if not can_grow(read := node.input, uses(group)) or branch_count(read.steps) != 1:
        return node
    return read.replace(steps=(*read.steps, group))

"""Makes one SELECT of two reads in a row, so that the rows between them never reach Python."""

from ngqlite.planner.nodes import PlanNode, Read
from ngqlite.planner.rules.reads import can_grow
from ngqlite.storage.query import branch_count, taken_by

# Each branch repeats the steps before its own, so many branches cost more than they save.
_MAX_BRANCHES = 4


def join_reads(node: PlanNode) -> PlanNode:
    if not isinstance(node, Read) or not can_grow(first := node.input, taken_by(node.steps)):
        return node
    steps = first.steps + node.steps
    return first.replace(steps=steps) if branch_count(steps) <= max(_MAX_BRANCHES, branch_count(first.steps)) else node

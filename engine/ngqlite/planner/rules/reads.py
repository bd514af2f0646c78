"""What the rules that add steps to a `Read` have in common."""

from typing import TypeGuard

from ngqlite.planner.nodes import PlanNode, Read
from ngqlite.storage.fields import Anchor, Column
from ngqlite.storage.query import Top, bound_by

# Keeps one SELECT well within SQLite's limits on tables and on the depth of expressions.
_MAX_STEPS = 40


def can_grow(node: PlanNode, anchors: set[Anchor]) -> TypeGuard[Read]:
    """Whether `node` is a read that can take a further step which uses `anchors`.

    Of its input, SQLite can be given only key columns.
    """
    if not isinstance(node, Read) or len(node.steps) >= _MAX_STEPS or any(isinstance(s, Top) for s in node.steps):
        return False
    return all(isinstance(anchor, Column) and anchor.key for anchor in anchors - bound_by(node.steps))

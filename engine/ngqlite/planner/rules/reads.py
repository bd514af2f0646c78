"""What the rules that hand operators to SQLite have in common."""

from typing import TypeGuard

from ngqlite.plan.expressions import Anchor
from ngqlite.plan.fields import Column
from ngqlite.plan.graph import Expand, Scan, ScanEdges
from ngqlite.plan.operators import Limit, Operator, Read, UnaryOperator, chain_of, reading
from ngqlite.plan.reads import own_anchors
from ngqlite.storage.sql.support import MAX_OPERATORS


def as_read(node: Operator) -> Operator:
    """Not a rule that could be left out: only SQLite can run the operators that read tables."""
    return grown(reading(node.input), node) if isinstance(node, Scan | ScanEdges | Expand) else node


def grown(read: Read, node: UnaryOperator) -> Read:
    """The read with `node` at the end of its query."""
    return read.replace(query=node.replace(input=read.query))


def can_grow(node: Operator, anchors: frozenset[Anchor], by: int = 1) -> TypeGuard[Read]:
    """Whether `node` is a read that can take further operators which use `anchors`.

    Of its input, SQLite can be given only key columns.
    """
    if not isinstance(node, Read) or isinstance(node.query, Limit) or len(chain_of(node.query)) + by > MAX_OPERATORS:
        return False
    return all(isinstance(anchor, Column) and anchor.is_key for anchor in anchors - own_anchors(node))

"""Lets SQLite group, count and remove duplicates.

    Aggregate group by a.p.city: count(*)
      Read scan (a:p)                            =>      Read scan (a:p), group by a.p.city: count(*)

It is safe because only exact keys and aggregates go (`storage/sql/aggregates.py`). One SELECT must see all the rows
of a group, so the read's input is gathered first. If that could be large, Python groups the rows as they stream by.
"""

from ngqlite.plan.expressions import anchors_of, fields_of
from ngqlite.plan.fields import VertexField
from ngqlite.plan.operators import Aggregate, Operator, Read, reading
from ngqlite.plan.properties import is_in_memory, is_ordered
from ngqlite.planner.rules.reads import can_grow, grown
from ngqlite.storage.sql.support import branch_count, can_aggregate, has_room_for


def group_in_sql(node: Operator) -> Operator:
    if not isinstance(node, Aggregate):
        return node
    read = node.input
    # Groups of sorted rows come in the order of their first rows, which SQLite would not keep.
    may_start_read = not isinstance(read, Read) and not (node.keys and is_ordered(read))
    if may_start_read and any(isinstance(field, VertexField) for field in fields_of(*node.expressions)):
        read = reading(read)
    if not can_grow(read, anchors_of(*node.expressions)) or branch_count(read.query) == 0 or not can_aggregate(node):
        return node
    if not has_room_for(read.query, fields_of(*node.expressions)):
        return node
    return grown(read, node) if node.partial or is_in_memory(read.input) else node

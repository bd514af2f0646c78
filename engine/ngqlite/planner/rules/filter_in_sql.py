"""Hands SQLite the conditions that it evaluates as nGQL does. This is also how indexes come to be used.

    Filter a.p.age > 30 AND a.p.name =~ "T.*"        Filter a.p.name =~ "T.*"
      Read scan (a:p)                           =>     Read scan (a:p), where a.p.age > 30

It is safe because only safe conditions go, and only those whose SQL is exact (`storage/sql/scalars.py`).
"""

from ngqlite.plan.conditions import all_of, conjuncts, filtered
from ngqlite.plan.expressions import Expr
from ngqlite.plan.fields import VertexField
from ngqlite.plan.operators import Filter, Operator, has_subquery, reading
from ngqlite.planner.rules.reads import can_grow, grown
from ngqlite.storage.sql.support import MAX_CONJUNCTS, can_filter, has_room_for


def filter_in_sql(node: Operator) -> Operator:
    if not isinstance(node, Filter):
        return node
    source, staying = node.input, []
    for condition in conjuncts(node.condition):
        taken = _taken(source, node, condition) if can_filter(condition) else None
        if taken is None:
            staying.append(condition)
        source = taken or source
    return node if source is node.input else filtered(source, staying)


def _taken(node: Operator, origin: Filter, condition: Expr) -> Operator | None:
    if can_grow(node, condition.anchors) and has_room_for(node.query, condition.fields):
        last = node.query
        if type(last) is type(origin) is Filter and len(earlier := conjuncts(last.condition)) < MAX_CONJUNCTS:
            return node.replace(query=last.replace(condition=all_of([*earlier, condition])))
        return grown(node, origin.replace(condition=condition))
    if isinstance(node, Filter) and (below := _taken(node.input, origin, condition)):
        return node.replace(input=below)
    # A condition on properties or on a pattern needs a read anyway.
    needs_read = has_subquery(condition) or any(isinstance(field, VertexField) for field in condition.fields)
    if needs_read and can_grow(read := reading(node), condition.anchors):
        return grown(read, origin.replace(condition=condition))
    return None

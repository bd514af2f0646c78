"""Hands SQLite the conditions that it evaluates as nGQL does. This is also how indexes come to be used."""

from ngqlite.planner.building import conjuncts, filtered
from ngqlite.planner.nodes import Filter, PlanNode, Read
from ngqlite.planner.rules.reads import can_grow
from ngqlite.storage.fields import VertexField, anchors_of, fields_of
from ngqlite.storage.query import Where
from ngqlite.storage.sql.conditions import translates
from ngqlite_grammar.syntax import Expr


def filter_in_sql(node: PlanNode) -> PlanNode:
    if not isinstance(node, Filter):
        return node
    source, staying = node.input, []
    for condition in conjuncts(node.condition):
        taken = _taken(source, condition) if translates(condition) else None
        if taken is None:
            staying.append(condition)
        source = taken or source
    return filtered(source, staying, node.lenient)


def _taken(node: PlanNode, condition: Expr) -> PlanNode | None:
    anchors = anchors_of(condition)
    if can_grow(node, anchors):
        return node.replace(steps=(*node.steps, Where(condition)))
    if isinstance(node, Filter) and (below := _taken(node.input, condition)):
        return node.replace(input=below)
    # A condition on properties needs a read anyway.
    if any(isinstance(field, VertexField) for field in fields_of(condition)) and can_grow(Read(node, ()), anchors):
        return Read(node, (Where(condition),))
    return None

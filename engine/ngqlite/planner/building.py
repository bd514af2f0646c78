"""Small pieces that the planners of all statements build with."""

from collections.abc import Iterable
from itertools import count

from ngqlite.binder.native import Hop
from ngqlite.planner.nodes import Aggregate, Compute, Filter, PlanNode, Read, Seek, Start, Stride
from ngqlite.storage.fields import Column, EdgeField, EdgeVariable
from ngqlite.storage.query import Expand, Way
from ngqlite.values import Type
from ngqlite_grammar.record import map_children
from ngqlite_grammar.syntax import Expr, Logical

# The binder counts upwards.
_ids = count(-1, -1)
_OTHER_END = {"near": "far", "far": "near"}


def another(column: Column) -> Column:
    return column.replace(id=next(_ids))


def another_edge(edge: EdgeVariable) -> EdgeVariable:
    return edge.replace(id=next(_ids))


def key_column(name: str, kind: Type) -> Column:
    return Column(next(_ids), name, kind, key=True)


def conjuncts(condition: Expr) -> list[Expr]:
    if isinstance(condition, Logical) and condition.operator == "AND":
        return [part for operand in condition.operands for part in conjuncts(operand)]
    return [condition]


def filtered(node: PlanNode, conditions: Iterable[Expr | None], lenient: bool = False) -> PlanNode:
    present = tuple(condition for condition in conditions if condition is not None)
    if not present:
        return node
    return Filter(node, present[0] if len(present) == 1 else Logical("AND", present), lenient)


def is_single_row(node: PlanNode) -> bool:
    """Whether it is sure to give one row at most."""
    if isinstance(node, Seek):
        return len(node.values) == 1 and not node.lists and is_single_row(node.input)
    if isinstance(node, Compute | Filter):
        return is_single_row(node.input)
    return node == Start()


def distinct(node: PlanNode, column: Column) -> PlanNode:
    return node if is_single_row(node) else Aggregate(node, ((column, column),))


def turned(ways: tuple[Way, ...]) -> tuple[Way, ...]:
    return tuple(Way(way.schema, not way.backwards) for way in ways)


def expanded(node: PlanNode, hop: Hop, mirrored: bool = False) -> PlanNode:
    return Read(node, (Expand(hop.ways, hop.near, hop.edge, hop.far, mirrored),))


def stride(hop: Hop, conditions: Iterable[Expr | None], mirrored: bool = False) -> Stride:
    """The hop as a subplan; if `mirrored`, from its far end to its near one."""
    if mirrored:
        hop = Hop(turned(hop.ways), hop.far, hop.edge, hop.near)
        conditions = [condition and _with_ends_swapped(condition) for condition in conditions]
    plan = filtered(expanded(Start(frozenset({hop.near})), hop, mirrored), conditions, lenient=True)
    return Stride(plan, hop.near, hop.edge, hop.far)


def _with_ends_swapped(expr: Expr) -> Expr:
    if isinstance(expr, EdgeField):
        return expr.replace(name=_OTHER_END.get(expr.name, expr.name))
    return map_children(expr, Expr, _with_ends_swapped)

"""Moves each safe part of an AND down to the first operator that binds all that it uses.

    Filter a.p.age > 30 AND x.kind STARTS WITH "a"        Filter x.kind STARTS WITH "a"
      Unwind a.p.items AS x                         =>      Unwind a.p.items AS x
        Scan (a:p)                                            Filter a.p.age > 30
                                                                Scan (a:p)

It is safe because the operators that it passes treat each row by itself, and a safe condition may see any row.
One that can fail stays, in its order, since whatever lies below may be its guard: it would meet rows that it was
never meant for. In its place goes a copy that lets a row pass where it fails. A volatile one stays altogether.
"""

from ngqlite.plan import graph, operators
from ngqlite.plan.conditions import conjuncts, filtered
from ngqlite.plan.expressions import Expr, Tolerant
from ngqlite.plan.operators import Aggregate, Filter, Join, Operator

_MULTIPLY_ROWS = (
    operators.Unwind,
    operators.Seek,
    operators.Join,
    operators.OuterJoin,
    graph.Scan,
    graph.ScanEdges,
    graph.Expand,
    graph.PathSearch,
)
_ROW_BY_ROW = (*_MULTIPLY_ROWS, operators.Filter, operators.Project, operators.Sort)


def push_filters(node: Operator) -> Operator:
    if not isinstance(node, Filter):
        return node
    source, staying = node.input, []
    for condition in conjuncts(node.condition):
        if condition.is_safe_condition:
            source = _with(source, condition)
            continue
        staying.append(condition)
        if not condition.is_volatile and _passes_more_rows(source, condition):
            source = _with(source, Tolerant(condition, True))
    return filtered(source, staying)


def _with(node: Operator, condition: Expr) -> Operator:
    """`node` with the condition as far down as it can go."""
    if isinstance(node, Filter) and node.condition.is_safe_condition and not _can_pass(node.input, condition):
        return filtered(node.input, [*conjuncts(node.condition), condition])
    if _can_pass(node, condition):
        assert isinstance(node, operators.UnaryOperator)
        return node.replace(input=_with(node.input, condition))
    if isinstance(node, Join) and condition.anchors <= node.right.bound:
        return node.replace(right=_with(node.right, condition))
    return Filter(node, condition)


def _can_pass(node: Operator, condition: Expr) -> bool:
    if isinstance(node, Aggregate):
        # The rows of a group agree in its keys. Only in key columns are they also exactly the same.
        keys = {column for column, key in node.keys if column == key and column.is_key}
        return bool(keys) and condition.anchors <= keys
    return isinstance(node, _ROW_BY_ROW) and condition.anchors <= node.input.bound


def _passes_more_rows(node: Operator, condition: Expr) -> bool:
    while isinstance(node, operators.UnaryOperator) and _can_pass(node, condition):
        if isinstance(node, _MULTIPLY_ROWS):
            return True
        node = node.input
    return False

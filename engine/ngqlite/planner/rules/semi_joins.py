"""Makes an operator of each pattern that stands as a condition, after the cheaper conditions beside it.

    Filter NOT (a)-[:k]->(b) AND a.p.age > 30        AntiJoin (a)-[:k]->(b)
                                                =>     Filter a.p.age > 30

It is safe because only safe conditions change places, and those that can fail still come last.
"""

from ngqlite.plan.conditions import conjuncts, filtered
from ngqlite.plan.expressions import Expr, Unary
from ngqlite.plan.operators import AntiJoin, Filter, Operator, SemiJoin, Subquery


def semi_joins(node: Operator) -> Operator:
    if not isinstance(node, Filter):
        return node
    conditions = conjuncts(node.condition)
    joins = [(kind, condition) for condition in conditions if (kind := _join_for(condition))]
    if not joins:
        return node
    rows = filtered(node.input, [each for each in conditions if each.is_safe_condition and not _join_for(each)])
    for kind, condition in joins:
        rows = kind(rows, condition)
    return filtered(rows, [each for each in conditions if not each.is_safe_condition])


def _join_for(condition: Expr) -> type[Filter] | None:
    match condition:
        case Subquery(test=True) if condition.is_safe_condition:
            return SemiJoin
        case Unary("NOT", Subquery(test=True)) if condition.is_safe_condition:
            return AntiJoin
    return None

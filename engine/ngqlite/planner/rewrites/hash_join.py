"""Turns a cross product under an equality into a join by key.

    Filter lower(a.p.name) == lower(b.p.name)        Join on lower(a.p.name) == lower(b.p.name)
      Join                                     =>      Scan (a:p)
        Scan (a:p)                                     Scan (b:p)
        Scan (b:p)

It is safe because a Join's keys are compared by `==` itself, whatever their types, and because only a safe condition
is taken: its two sides are computed for every row, also for one that has no partner.
"""

from collections.abc import Sequence

from ngqlite.plan.expressions import Binary, Expr
from ngqlite.plan.operators import Join


def hash_join(join: Join, conditions: Sequence[Expr]) -> tuple[Join, list[Expr]]:
    """The join with keys, and the conditions that remain."""
    keys, remaining = list(join.keys), []
    for condition in conditions:
        key = _as_key(condition, join)
        if key is None:
            remaining.append(condition)
        else:
            keys.append(key)
    return join.replace(keys=tuple(keys)), remaining


def _as_key(condition: Expr, join: Join) -> tuple[Expr, Expr] | None:
    if isinstance(condition, Binary) and condition.operator == "==" and condition.is_safe_condition:
        for left, right in ((condition.left, condition.right), (condition.right, condition.left)):
            if left.anchors and left.anchors <= join.input.bound and right.anchors <= join.right.bound:
                return left, right
    return None

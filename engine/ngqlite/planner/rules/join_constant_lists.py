"""Joins by key with a list that is the same for each row, instead of going through all of it each time.

    Filter a.p.name == x.name             Join on a.p.name == x.name
      Unwind $rows AS x            =>       Scan (a:p)
        Scan (a:p)                          Unwind $rows AS x

It is safe because unwinding a constant is a cross product with its items, in the order that a Join keeps too.
"""

from ngqlite.plan.conditions import conjuncts, filtered
from ngqlite.plan.operators import Filter, Join, Operator, Start, Unwind
from ngqlite.plan.properties import is_single_row
from ngqlite.planner.rewrites.hash_join import hash_join


def join_constant_lists(node: Operator) -> Operator:
    if not isinstance(node, Filter) or not isinstance(unwind := node.input, Unwind):
        return node
    if not unwind.value.is_constant or is_single_row(unwind.input):
        return node
    join, remaining = hash_join(Join(unwind.input, unwind.replace(input=Start())), conjuncts(node.condition))
    return filtered(join, remaining) if join.keys else node

"""Tells SQLite how many rows are wanted, and in which order.

    Sort a.p.age, count 3             Sort a.p.age, count 3
      Read scan (a:p)           =>      Read scan (a:p), order a.p.age, count 3

It is safe because the first rows of all are among the first rows of each SELECT, and the operator itself stays to
pick them. Only keys that SQL sorts as nGQL does go.
"""

from ngqlite.plan.expressions import anchors_of
from ngqlite.plan.operators import Limit, Operator, Sort
from ngqlite.planner.rules.push_limits import rows_wanted
from ngqlite.planner.rules.reads import can_grow, grown
from ngqlite.storage.sql.support import can_sort


def limit_in_sql(node: Operator) -> Operator:
    if not isinstance(node, Limit | Sort) or node.count is None:
        return node
    if not can_grow(read := node.input, anchors_of(*node.expressions), by=2):
        return node
    if isinstance(node, Limit):
        return node.replace(input=grown(read, Limit(read, None, rows_wanted(node))))
    if not can_sort(node.keys):
        return node
    return node.replace(input=grown(grown(read, Sort(read, node.keys)), Limit(read, None, node.count)))

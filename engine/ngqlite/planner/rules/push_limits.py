"""Computes columns only for the rows that a LIMIT keeps, and tells the sort below it how many those are.

    Limit 3                        Project lower(a.p.name)
      Sort a.p.age           =>      Limit 3
        Project lower(a.p.name)        Sort a.p.age, count 3

It is safe because a Project neither adds, drops nor reorders rows, and it is passed only if the sort does not use it.
"""

from ngqlite.plan.expressions import Binary, Expr, anchors_of
from ngqlite.plan.operators import Limit, Operator, Project, Sort


def push_limits(node: Operator) -> Operator:
    if not isinstance(node, Limit) or node.count is None:
        return node
    below = node.input
    if isinstance(below, Project):
        return below.replace(input=push_limits(node.replace(input=below.input)))
    if not isinstance(below, Sort) or below.count is not None:
        return node
    if isinstance(project := below.input, Project) and anchors_of(*below.expressions) <= project.input.bound:
        return project.replace(input=push_limits(node.replace(input=below.replace(input=project.input))))
    return node.replace(input=below.replace(count=rows_wanted(node)))


def rows_wanted(limit: Limit) -> Expr:
    assert limit.count is not None
    return limit.count if limit.skip is None else Binary("+", limit.skip, limit.count)

"""Tests `all(x IN edges WHERE ...)` on each edge as a path grows, instead of on every finished path.

    Filter all(x IN e WHERE x.w > 0)            ExpandPaths (a)-[e:k*]->(b)
      ExpandPaths (a)-[e:k*]->(b)        =>       Neighbors
        Neighbors                                   Filter e.w > 0

It is safe because no path through an edge that fails the test could pass, and the test uses nothing but that edge.
If the test can fail, the edge is kept on a failure and the filter stays, to have the last word.
"""

from ngqlite.plan.conditions import conjuncts, filtered
from ngqlite.plan.expressions import Attribute, Expr, Local, Loop, Quantifier, Tolerant
from ngqlite.plan.fields import EdgeField, EdgeProperty, EdgeVariable
from ngqlite.plan.graph import Expand, ExpandPaths, Neighbors, Scan, ScanEdges
from ngqlite.plan.operators import Filter, Operator, Subquery
from ngqlite_grammar.record import map_children, walk


def filter_while_expanding(node: Operator) -> Operator:
    if not isinstance(node, Filter):
        return node
    source, staying = node.input, []
    for condition in conjuncts(node.condition):
        is_edge_test = isinstance(condition, Quantifier) and condition.name == "all" and _is_simple(condition.condition)
        moved = _moved(source, condition) if isinstance(condition, Quantifier) and is_edge_test else None
        source = moved or source
        if moved is None or not condition.is_safe_condition:
            staying.append(condition)
    return node if source is node.input else filtered(source, staying)


def _moved(node: Operator, test: Quantifier) -> Operator | None:
    """`node` with the test inside the search that lists its edges; None if that is not in the same pattern."""
    if isinstance(node, ExpandPaths) and node.edges == test.source:
        step = node.neighbors.step
        on_edge = _on_edge(test.condition, step.edge)
        sieve = on_edge if on_edge.is_safe_condition else Tolerant(on_edge, True)
        return node.replace(neighbors=Neighbors.over(step, [*node.neighbors.conditions, sieve]))
    if isinstance(node, Filter | Scan | ScanEdges | Expand | ExpandPaths) and (below := _moved(node.input, test)):
        return node.replace(input=below)
    return None


def _is_simple(test: Expr) -> bool:
    """Whether it uses nothing but the quantifier's variable."""
    is_nested = any(isinstance(part, Loop | Subquery) for part in walk(test, Expr))
    return not is_nested and not test.fields and not test.is_volatile


def _on_edge(expr: Expr, edge: EdgeVariable) -> Expr:
    match expr:
        case Attribute(Local(), name, None) if not name.startswith("_"):
            return EdgeProperty(edge, name)
        case Local():
            return EdgeField(edge, "whole")
    return map_children(expr, Expr, lambda part: _on_edge(part, edge))

"""Tests `all(x IN edges WHERE ...)` on each edge as a path grows, instead of on every finished path."""

from ngqlite.binder.bound import Local, PatternQuery
from ngqlite.binder.expressions import is_pure
from ngqlite.planner.building import conjuncts, filtered
from ngqlite.planner.nodes import ExpandPaths, Filter, PlanNode
from ngqlite.storage.fields import EdgeField, EdgeProperty, EdgeVariable, fields_of
from ngqlite.values import Type
from ngqlite_grammar.record import map_children, walk
from ngqlite_grammar.syntax import Attribute, Comprehension, Expr, Quantifier, Reduce


def filter_while_expanding(node: PlanNode) -> PlanNode:
    if not isinstance(node, Filter) or not isinstance(paths := node.input, ExpandPaths):
        return node
    stride, staying = paths.forward, []
    for condition in conjuncts(node.condition):
        match condition:
            case Quantifier("all", _, source, test) if source == paths.edges and _is_simple(test):
                stride = stride.replace(input=Filter(stride.input, _on_edge(test, stride.edge), node.lenient))
            case _:
                staying.append(condition)
    return filtered(paths.replace(forward=stride), staying, node.lenient)


def _is_simple(test: Expr) -> bool:
    """Whether it uses nothing but the quantifier's variable."""
    nested = any(isinstance(part, Comprehension | Quantifier | Reduce | PatternQuery) for part in walk(test, Expr))
    return not nested and not any(fields_of(test)) and is_pure(test)


def _on_edge(expr: Expr, edge: EdgeVariable) -> Expr:
    match expr:
        case Attribute(Local(), name) if not name.startswith("_"):
            return EdgeProperty(edge, name, Type.ANY)
        case Local():
            return EdgeField(edge, "whole", Type.EDGE)
    return map_children(expr, Expr, lambda child: _on_edge(child, edge))

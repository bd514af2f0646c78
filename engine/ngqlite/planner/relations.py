"""Turns a bound query into a first plan, clause by clause."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from ngqlite.binder import bound
from ngqlite.planner import nodes
from ngqlite.planner.nodes import PlanNode, Start

# Module and function for the clauses that read the graph, loaded on first use like the binder's.
_GRAPH_CLAUSES = {
    "Traverse": ("go", "plan_go"),
    "AllVertices": ("lookup", "plan_all_vertices"),
    "AllEdges": ("lookup", "plan_all_edges"),
    "FetchEdge": ("lookup", "plan_fetch_edge"),
    "SearchPaths": ("paths", "plan_find_path"),
    "Neighbourhood": ("paths", "plan_subgraph"),
    "MatchPatterns": ("match", "plan_match"),
}


def plan_outputs(node: PlanNode, relation: bound.Relation) -> PlanNode:
    return nodes.Project(plan_clauses(node, relation), tuple(output.expr for output in relation.outputs))


def plan_clauses(node: PlanNode, relation: bound.Relation) -> PlanNode:
    clauses = relation.clauses
    if any(type(clause).__name__ == "MatchPatterns" for clause in clauses):
        from ngqlite.planner.match import merge_matches

        clauses = merge_matches(clauses)
    for clause in clauses:
        node = _plan_clause(node, clause)
    return node


def _plan_clause(node: PlanNode, clause: bound.Clause) -> PlanNode:
    match clause:
        case bound.ReadTable(name, columns):
            return nodes.Table(columns, name)
        case bound.ValueRows(columns, rows):
            return nodes.Values(columns, rows)
        case bound.Keys(column, value):
            return nodes.Seek(node, column, (value,))
        case bound.Keep(condition, lenient):
            return nodes.Filter(node, condition, lenient)
        case bound.Assign(values):
            return nodes.Compute(node, values)
        case bound.GroupRows(keys, aggregates):
            return nodes.Aggregate(node, keys, aggregates)
        case bound.Order(keys):
            return nodes.Sort(node, keys)
        case bound.Page(skip, count):
            return nodes.Limit(node, skip, count)
        case bound.Draw(count):
            return nodes.Sample(node, count)
        case bound.Flatten(column, value):
            return nodes.Unwind(node, column, value)
        case bound.Combine(operator, left, right, columns):
            return nodes.SetOperation(columns, operator, plan_outputs(Start(), left), plan_outputs(Start(), right))
        case bound.JoinWith(right, left_key, right_key):
            return nodes.Join(node, plan_clauses(Start(), right), (left_key, right_key))
    module, name = _GRAPH_CLAUSES[type(clause).__name__]
    plan: Callable[[PlanNode, Any], PlanNode] = getattr(import_module(f"ngqlite.planner.{module}"), name)
    return plan(node, clause)

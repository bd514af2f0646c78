"""Chooses the binder of each of NebulaGraph's own query statements."""

from ngqlite.binder.context import Context
from ngqlite.binder.native import fetch, go, lookup, paths, pipes, subgraph
from ngqlite.binder.relation import Relation
from ngqlite_grammar import syntax


def bind_native(statement: syntax.Statement, piped: Relation | None, context: Context) -> Relation:
    match statement:
        case syntax.Go():
            return go.bind_go(statement, piped, context)
        case syntax.FetchVertices():
            return fetch.bind_fetch_vertices(statement, piped, context)
        case syntax.FetchEdges():
            return fetch.bind_fetch_edges(statement, piped, context)
        case syntax.Lookup():
            return lookup.bind_lookup(statement, context)
        case syntax.FindPath():
            return paths.bind_find_path(statement, piped, context)
        case syntax.Subgraph():
            return subgraph.bind_subgraph(statement, piped, context)
        case syntax.Yield():
            return pipes.bind_yield(statement, piped, context)
        case syntax.GroupBy():
            return pipes.bind_group_by(statement, piped, context)
        case syntax.OrderBy():
            return pipes.bind_order_by(statement, piped, context)
        case syntax.Limit() | syntax.Sample():
            return pipes.bind_limit(statement, piped)
        case syntax.Unwind():
            return pipes.bind_unwind(statement, piped, context)
    assert isinstance(statement, syntax.Join)
    return pipes.bind_join(statement, context)

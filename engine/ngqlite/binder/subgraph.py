"""GET SUBGRAPH."""

from ngqlite.binder.bound import Clause, Keep, Output, Relation
from ngqlite.binder.context import Context
from ngqlite.binder.keys import vertex_set
from ngqlite.binder.native import Hop, new_hop, ways_over
from ngqlite.binder.paths import ElementScope, bind_edge_filter
from ngqlite.binder.projection import bind_items, project, required_yields
from ngqlite.catalog.model import Schema
from ngqlite.errors import SemanticError
from ngqlite.storage.fields import Column, Constant
from ngqlite.storage.query import Way
from ngqlite.values import Type
from ngqlite_grammar import syntax
from ngqlite_grammar.syntax import Expr


class Neighbourhood(Clause):
    """One row for each distance from `start` up to `steps`: the vertices there, and their edges."""

    start: Relation
    hop: Hop
    where: Expr | None
    steps: int
    tags: tuple[Schema, ...]
    with_properties: bool
    vertices: Column
    edges: Column


def bind_subgraph(statement: syntax.Subgraph, piped: Relation | None, context: Context) -> Relation:
    start = vertex_set(statement.vids, piped, context)
    hop = new_hop(_ways(statement, context), context)
    where = bind_edge_filter(statement.where, hop, ("$$",), context)
    yields = required_yields(statement.yields, (), context)
    vertices, edges = context.column("vertices", Type.LIST), context.column("edges", Type.LIST)
    outputs = bind_items(yields.items, ElementScope(context, Output("VERTICES", vertices), Output("EDGES", edges)))
    if any(not isinstance(item.expr, syntax.Element) for item in yields.items):
        raise SemanticError("GET SUBGRAPH can only YIELD `vertices' and `edges'.")
    clause = Neighbourhood(
        start, hop, where, statement.steps, context.all_tags, statement.with_properties, vertices, edges
    )
    rows = Relation((clause,))
    if all(output.expr == edges for output in outputs):
        # NebulaGraph leaves out a row that has nothing in it.
        rows = rows.then(Keep(syntax.Binary(">", syntax.Call("size", (edges,)), Constant(0))))
    return project(rows, outputs, context, distinct=yields.distinct)


def _ways(statement: syntax.Subgraph, context: Context) -> tuple[Way, ...]:
    named = {"in": statement.incoming, "out": statement.outgoing, "both": statement.both}
    if not any(named.values()):
        return ways_over(context.edge_types(()), "both")
    ways: list[Way] = []
    for direction, names in named.items():
        ways += ways_over(tuple(context.schema("edge", name) for name in names), direction)
    return tuple(dict.fromkeys(ways))

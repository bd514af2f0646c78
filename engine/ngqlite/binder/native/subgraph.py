"""GET SUBGRAPH."""

from ngqlite.binder.context import Context
from ngqlite.binder.elements import call
from ngqlite.binder.native.paths import ElementScope, bind_neighbors, distinct_vertices
from ngqlite.binder.projection import bind_items, project, required_yields
from ngqlite.binder.relation import Relation
from ngqlite.errors import SemanticError
from ngqlite.plan.expressions import Binary, Constant
from ngqlite.plan.fields import list_column
from ngqlite.plan.graph import Adjacency, Subgraph, adjacencies_of
from ngqlite.plan.operators import Filter, Operator, Output
from ngqlite.values import Type
from ngqlite_grammar import syntax


def bind_subgraph(statement: syntax.Subgraph, piped: Relation | None, context: Context) -> Relation:
    start, vid = distinct_vertices(statement.vids, piped, context)
    neighbors = bind_neighbors(statement, _adjacencies(statement, context), ("$$",), context)
    yields = required_yields(statement.yields, (), context)
    vertices, edges = list_column("vertices", Type.VERTEX), list_column("edges", Type.EDGE)
    outputs = bind_items(yields.items, ElementScope(context, {"VERTICES": vertices, "EDGES": edges}))
    if any(not isinstance(item.expr, syntax.Element) for item in yields.items):
        raise SemanticError("GET SUBGRAPH can only YIELD `vertices' and `edges'.")
    rows: Operator = Subgraph(
        (vertices, edges),
        Output(start, (vid,)),
        neighbors,
        statement.steps,
        context.all_tags,
        statement.with_properties,
    )
    if all(output.expr == edges for output in outputs):
        # NebulaGraph leaves out a row that has nothing in it.
        rows = Filter(rows, Binary(">", call("size", edges), Constant(0)))
    return project(rows, outputs, distinct=yields.distinct)


def _adjacencies(statement: syntax.Subgraph, context: Context) -> tuple[Adjacency, ...]:
    named = {"in": statement.incoming, "out": statement.outgoing, "both": statement.both}
    if not any(named.values()):
        return adjacencies_of(context.edge_types(()), "both")
    found: list[Adjacency] = []
    for direction, names in named.items():
        found += adjacencies_of([context.schema("edge", name) for name in names], direction)
    return tuple(dict.fromkeys(found))

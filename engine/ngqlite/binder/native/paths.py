"""FIND PATH, and what it shares with GET SUBGRAPH."""

from collections.abc import Sequence

from ngqlite.binder.context import Context
from ngqlite.binder.expressions import bind_condition
from ngqlite.binder.keys import start_vertices
from ngqlite.binder.native.edges import EdgeScope, new_step
from ngqlite.binder.projection import bind_items, project, required_yields
from ngqlite.binder.relation import Relation
from ngqlite.binder.scope import Scope, tables_named
from ngqlite.errors import SemanticError
from ngqlite.plan.conditions import lenient
from ngqlite.plan.expressions import Expr
from ngqlite.plan.fields import Column, EdgeProperty, WholePath, list_column
from ngqlite.plan.graph import Adjacency, AllPaths, Neighbors, ShortestPaths, adjacencies_of
from ngqlite.plan.operators import Aggregate, Join, Operator, Output
from ngqlite.plan.properties import is_single_row
from ngqlite.values import Type
from ngqlite_grammar import syntax

_DEFAULT_STEPS = 5


class ElementScope(Scope):
    """Only the given words, such as `PATH`."""

    def __init__(self, context: Context, elements: dict[str, Expr]) -> None:
        super().__init__(context)
        self._elements = elements

    def element(self, expr: syntax.Element) -> Expr:
        return self._elements.get(expr.word) or super().element(expr)


def distinct_vertices(vids: Sequence[syntax.Expr], piped: Relation | None, context: Context) -> tuple[Operator, Column]:
    (rows, _), vid = start_vertices(vids, piped, context)
    return rows if is_single_row(rows) else Aggregate(rows, ((vid, vid),)), vid


def bind_neighbors(
    statement: syntax.FindPath | syntax.Subgraph,
    adjacencies: tuple[Adjacency, ...],
    ends: tuple[str, ...],
    context: Context,
) -> Neighbors:
    """The edges that meet the statement's WHERE, which may also read the `ends`."""
    if tables_named([statement.where], context):
        raise SemanticError("The WHERE of FIND PATH and GET SUBGRAPH cannot use an input or a variable.")
    step = new_step(adjacencies, context)
    scope = EdgeScope(context, step, ends=ends, closed=bool(ends))
    where = bind_condition(statement.where, scope) if statement.where else None
    neighbors = Neighbors.over(step, lenient(where))
    if statement.with_properties:
        return neighbors
    # Without WITH PROP, NebulaGraph's edges still have the properties that the WHERE has read.
    read = [field for field in (where.fields if where else ()) if isinstance(field, EdgeProperty)]
    shown = [(schema.name, field.name) for field in read for schema in step.edge.types if field.only in (None, schema)]
    return neighbors.replace(shown=frozenset(shown))


def bind_find_path(statement: syntax.FindPath, piped: Relation | None, context: Context) -> Relation:
    # Both ends may read the pipe, and must see the same rows.
    if piped and "-" in tables_named(statement.sources + statement.targets, context):
        piped = context.materialized(piped)
    sources, start = distinct_vertices(statement.sources, piped, context)
    targets, end = distinct_vertices(statement.targets, piped, context)
    adjacencies = adjacencies_of(context.edge_types(statement.over.types), statement.over.direction)
    forward = bind_neighbors(statement, adjacencies, (), context)
    longest = _DEFAULT_STEPS if statement.upto is None else statement.upto
    edges, backward = list_column("edges", Type.EDGE), forward.reversed()
    rows: Operator
    if "shortest" in statement.kind:
        single = statement.kind == "single shortest"
        rows = ShortestPaths(Join(sources, targets), start, end, forward, longest, backward, edges, single)
    else:
        ends, no_loops = Output(targets, (end,)), statement.kind == "noloop"
        rows = AllPaths(sources, start, end.another(), forward, longest, backward, edges, ends, no_loops)
    yields = required_yields(statement.yields, (), context)
    path = WholePath(start, (edges,), context.all_tags if statement.with_properties else ())
    return project(rows, bind_items(yields.items, ElementScope(context, {"PATH": path})), distinct=yields.distinct)

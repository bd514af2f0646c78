"""FIND PATH."""

from ngqlite.binder.bound import Clause, Output, Relation, WholePath
from ngqlite.binder.context import Context
from ngqlite.binder.expressions import bind_condition
from ngqlite.binder.keys import vertex_set
from ngqlite.binder.native import EdgeScope, Hop, new_hop, ways_over
from ngqlite.binder.projection import bind_items, project, required_yields
from ngqlite.binder.scope import Scope, tables_named
from ngqlite.errors import SemanticError
from ngqlite.storage.fields import Column
from ngqlite.values import Type
from ngqlite_grammar import syntax
from ngqlite_grammar.syntax import Expr

_DEFAULT_STEPS = 5


class SearchPaths(Clause):
    """The paths of one `kind` from any of `sources` to any of `targets`, over edges for which `where` holds.

    Each row has a path's `start` and its list of `edges`.
    """

    kind: str
    sources: Relation
    targets: Relation
    hop: Hop
    where: Expr | None
    upto: int
    with_properties: bool
    start: Column
    edges: Column


class ElementScope(Scope):
    """Only the given words, such as `PATH`."""

    def __init__(self, context: Context, *outputs: Output) -> None:
        super().__init__(context)
        self._elements = dict(outputs)

    def element(self, expr: syntax.Element) -> Expr:
        return self._elements.get(expr.word) or super().element(expr)


def bind_edge_filter(where: Expr | None, hop: Hop, ends: tuple[str, ...], context: Context) -> Expr | None:
    if tables_named([where], context):
        raise SemanticError("The WHERE of FIND PATH and GET SUBGRAPH cannot use an input or a variable.")
    return where and bind_condition(where, EdgeScope(context, hop, ends=ends, closed=bool(ends)))


def bind_find_path(statement: syntax.FindPath, piped: Relation | None, context: Context) -> Relation:
    # Both ends may read the pipe, and must see the same rows.
    if piped and "-" in tables_named(statement.sources + statement.targets, context):
        piped = context.materialized(piped)
    sources, targets = vertex_set(statement.sources, piped, context), vertex_set(statement.targets, piped, context)
    hop = new_hop(ways_over(context.edge_types(statement.over.types), statement.over.direction), context)
    where = bind_edge_filter(statement.where, hop, (), context)
    yields = required_yields(statement.yields, (), context)
    start, edges = sources.outputs[0].expr, context.column("edges", Type.LIST)
    assert isinstance(start, Column)
    path = WholePath(start, (edges,), context.all_tags if statement.with_properties else ())
    outputs = bind_items(yields.items, ElementScope(context, Output("PATH", path)))
    upto = _DEFAULT_STEPS if statement.upto is None else statement.upto
    search = SearchPaths(statement.kind, sources, targets, hop, where, upto, statement.with_properties, start, edges)
    return project(Relation((search,)), outputs, context, distinct=yields.distinct)

"""Binds a statement of any kind, by handing each part of it to the module of its topic."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from ngqlite.binder.bound import BoundCommand, BoundStatement, BoundWrite, Relation, Shape, Stage
from ngqlite.binder.context import Context, shape_of
from ngqlite.binder.permissions import check_permission
from ngqlite.binder.pipes import combine
from ngqlite.errors import QuerySyntaxError, SemanticError
from ngqlite.values import Type
from ngqlite_grammar import syntax

# Module and function for each query. A module is loaded when it is first needed, to keep start-up short.
_QUERIES: dict[type[syntax.Statement], tuple[str, str]] = {
    syntax.Yield: ("pipes", "bind_yield"),
    syntax.GroupBy: ("pipes", "bind_group_by"),
    syntax.OrderBy: ("pipes", "bind_order_by"),
    syntax.Limit: ("pipes", "bind_limit"),
    syntax.Sample: ("pipes", "bind_limit"),
    syntax.Unwind: ("pipes", "bind_unwind"),
    syntax.Join: ("pipes", "bind_join"),
    syntax.Go: ("go", "bind_go"),
    syntax.FetchVertices: ("fetch", "bind_fetch_vertices"),
    syntax.FetchEdges: ("fetch", "bind_fetch_edges"),
    syntax.Lookup: ("lookup", "bind_lookup"),
    syntax.FindPath: ("paths", "bind_find_path"),
    syntax.Subgraph: ("subgraph", "bind_subgraph"),
    syntax.Cypher: ("cypher", "bind_cypher"),
}


def bind_statement(statement: syntax.Statement, context: Context) -> BoundStatement:
    variable = None
    if isinstance(statement, syntax.Assignment):
        variable, statement = statement.variable, statement.statement
        if variable in context.arguments:
            raise QuerySyntaxError(f"Variable definition conflicts with a parameter near `${variable}'")
        if variable in context.variables:
            raise SemanticError(f"Variable `{variable}' already exists")
    last = _bind(statement, None, context)
    space = context.catalog.spaces.get(context.space_name or "")
    shape = _shape(last.work)
    headers = tuple(map(context.header, shape.names))
    return BoundStatement(space, (*context.stages, last.replace(into=variable)), headers, shape)


def _bind(statement: syntax.Statement, piped: Relation | None, context: Context) -> Stage:
    if isinstance(statement, syntax.Pipe):
        return _bind(statement.right, _table(statement.left, piped, context), context)
    if isinstance(statement, syntax.SetOperation):
        left, right = _table(statement.left, None, context), _table(statement.right, None, context)
        return Stage(combine(statement.operator, left, right, context))
    check_permission(statement, context)
    if isinstance(statement, syntax.Command):
        from ngqlite.binder.commands import bind_command

        context.input_columns = piped.columns if piped else None
        source = (context.stage(Stage(piped)), piped.columns) if piped else None
        return Stage(bind_command(statement, context), piped=source)
    if isinstance(statement, syntax.Write):
        from ngqlite.binder.writes import bind_write

        # A write sees its whole input before it changes anything.
        return Stage(bind_write(statement, piped and context.materialized(piped), context))
    module, name = _QUERIES[type(statement)]
    bind: Callable[[Any, Relation | None, Context], Relation] = getattr(import_module(f"ngqlite.binder.{module}"), name)
    return Stage(bind(statement, piped, context))


def _table(statement: syntax.Statement, piped: Relation | None, context: Context) -> Relation:
    stage = _bind(statement, piped, context)
    if isinstance(stage.work, Relation):
        return stage.work
    if not stage.work.columns:
        raise SemanticError("This statement returns no table, so nothing can take its rows.", offset=statement.offset)
    return context.table(context.stage(stage), _shape(stage.work))


def _shape(work: Relation | BoundCommand | BoundWrite) -> Shape:
    return shape_of(work) if isinstance(work, Relation) else Shape(work.columns, (Type.ANY,) * len(work.columns))
